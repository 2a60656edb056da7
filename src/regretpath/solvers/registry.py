"""The package's own methods. Under `auto`, all those that suit a problem share the time.

To add a method for trees, write its file and name it here. Those for paths are in `paths/registry.py`.
"""

import functools

from regretpath.preprocessing.reduction import Reduction
from regretpath.runtime.errors import InputError
from regretpath.solvers.method import Method, Traits, UserSets
from regretpath.solvers.paths.registry import PATH_METHODS
from regretpath.solvers.trees.arcs_cuts import ArcsCuts
from regretpath.solvers.trees.joint_cuts import JointCuts
from regretpath.solvers.trees.local_search import Annealing
from regretpath.solvers.trees.path_choice import PathChoice

METHODS: tuple[type[Method], ...] = (*PATH_METHODS, PathChoice, Annealing, JointCuts, ArcsCuts)
_ASKED_AS = (method.asked_as for method in METHODS if method.asked_as)
OWN_METHODS = tuple(dict.fromkeys(("auto", "search", *_ASKED_AS)))  # in the order of `solvers --json`


def methods_for(solver: str, traits: Traits) -> list[type[Method]]:
    """The methods that this value of `--solver` runs.

    If there is none for `auto`, only the Pyomo model fits. For a named method, that is an InputError.
    """
    found = list(_running(METHODS, solver, traits))
    if found or solver == "auto":
        return found
    job = f"find {traits.criterion.description}"
    if traits.user_sets and any(each.runs_under(solver, traits._replace(user_sets=None)) for each in METHODS):
        job = f"honour {traits.user_sets.value}"
    job += " within a limit or an overlap" if traits.has_limits else ""
    raise InputError(f"the solver {solver} cannot {job}: choose auto or a MILP solver, such as highs")


@functools.lru_cache(maxsize=32)
def _running(methods: tuple[type[Method], ...], solver: str, traits: Traits) -> tuple[type[Method], ...]:
    return tuple(method for method in methods if method.runs_under(solver, traits))


def checkers_for(traits: Traits) -> list[type[Method]]:
    """The methods that can check a MILP solver's answer: those of `auto`, or else any valid named one."""
    return methods_for("auto", traits) or [each for each in METHODS if each.asked_as and each.answers(traits)]


def traits_of(reduction: Reduction) -> Traits:
    sub = reduction.sub
    return Traits(
        reduction.problem.criterion, bool(sub.limits), sub.legs is not None, _user_sets_of(reduction)
    )


def _user_sets_of(reduction: Reduction) -> UserSets | None:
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
