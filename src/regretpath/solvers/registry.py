"""Which method can take which problem. Under `auto`, all the methods that fit share the time.

To add a method for trees, write its file and give it a line here. Those for paths are in `paths/registry.py`.
"""

from regretpath.criteria.base import Criterion
from regretpath.game.bounds import Bounds
from regretpath.preprocessing.reduction import Reduction
from regretpath.runtime.errors import InputError
from regretpath.solvers.paths.registry import PATH_METHODS
from regretpath.solvers.portfolio import Method, MethodEntry, UserSets
from regretpath.solvers.trees.arcs_cuts import ArcsCuts
from regretpath.solvers.trees.joint_cuts import JointCuts
from regretpath.solvers.trees.local_search import Annealing
from regretpath.solvers.trees.path_choice import PathChoice

METHODS = (
    *PATH_METHODS,
    MethodEntry(PathChoice, ("destination",), "search", uses_threads=True),
    MethodEntry(Annealing, ("destination",)),
    MethodEntry(JointCuts, ("joint",)),
    MethodEntry(ArcsCuts, ("arcs",)),
)
OWN_METHODS = ("auto", *sorted({entry.solver for entry in METHODS if entry.solver and entry.in_auto}))
OWN_METHODS = tuple(dict.fromkeys((*OWN_METHODS, *(entry.solver for entry in METHODS if entry.solver))))


def user_sets_of(reduction: Reduction) -> UserSets | None:
    """The kind of set in this problem that not every method can honour, if there is one."""
    if not reduction.has_user_sets:
        return None
    sub = reduction.sub
    if not sub.is_tree and sub.fixed_one.any():
        return UserSets.FIXED_ONE_AMONG_CYCLES if sub.acyclic_ranks is None else UserSets.FIXED_ONE
    has_lists = reduction.flow_arcs is not None or reduction.rival_arcs is not None
    if reduction.problem.network.fixings.by_hand and (has_lists or sub.rival_closed.any()):
        return UserSets.PER_SIDE
    return None


def fitting(
    solver: str, criterion: Criterion, sets: UserSets | None = None, has_limits: bool = False
) -> list[MethodEntry]:
    """The methods that this value of `--solver` runs.

    If there is none for `auto`, only the Pyomo model fits. For a named method, that is an InputError.
    """
    named = [entry for entry in METHODS if (entry.in_auto if solver == "auto" else entry.solver == solver)]
    able = [entry for entry in named if criterion.name in entry.criteria]
    able = [entry for entry in able if (entry.with_limits if has_limits else entry.without_limits)]
    found = [entry for entry in able if sets is None or sets in entry.honours]
    if not found and solver != "auto":
        task = f"honour {sets.value}" if able and sets else f"find {criterion.description}"
        task += " within a limit or an overlap" if has_limits else ""
        raise InputError(f"the solver {solver} cannot {task}: choose auto or a MILP solver, such as highs")
    return found


def methods_for(solver: str, reduction: Reduction, bounds: Bounds) -> list[Method]:
    """The methods that fit what pegging left, each starting from these bounds."""
    has_limits = reduction.sub.resources is not None
    entries = fitting(solver, reduction.problem.criterion, user_sets_of(reduction), has_limits)
    return [entry.make.under(reduction.problem.criterion, bounds) for entry in entries]


def checkers_for(reduction: Reduction, bounds: Bounds) -> list[Method]:
    """The methods that can check a solver's answer: those of `auto`, or else any that honour the sets."""
    criterion, sets = reduction.problem.criterion, user_sets_of(reduction)
    others = [entry for entry in METHODS if criterion.name in entry.criteria and sets in entry.honours]
    others = [entry for entry in others if entry.with_limits or reduction.sub.resources is None]
    return methods_for("auto", reduction, bounds) or [entry.make.under(criterion, bounds) for entry in others]


def last_resorts(criterion: Criterion, bounds: Bounds) -> list[Method]:
    return [
        entry.make.under(criterion, bounds)
        for entry in METHODS
        if entry.is_last_resort and criterion.name in entry.criteria
    ]
