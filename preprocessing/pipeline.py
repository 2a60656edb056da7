"""`peg`: from a `--pegging` value to a `Reduction`."""

from collections.abc import Callable, Sequence

from regretpath.network.budget import Budget
from regretpath.network.errors import InputError, shown
from regretpath.network.problem import Problem
from regretpath.network.subnetwork import Subnetwork
from regretpath.preprocessing import path_rules
from regretpath.preprocessing.reduction import Reduction
from regretpath.preprocessing.trees import rules as tree_rules
from regretpath.preprocessing.trees.destinations import PathProver

STRONG = ("strong",)
_PATH_RULES = ("test1", "test2", "test4", "test2_arcs", "test4_reverse", "bound_fixing", "scratch_copy")


def rule_names(pegging: str | Sequence[str], criterion: str | None) -> tuple[str, ...]:
    """The rules that a `--pegging` value stands for, or `STRONG`. The criterion is None for a path."""
    parts = pegging.split(",") if isinstance(pegging, str) else pegging
    if not isinstance(parts, Sequence):
        raise InputError(f"pegging must be a name or a list of rules, not {shown(pegging)}")
    names = tuple(str(part).strip() for part in parts)
    presets = {"none": (), "strong": STRONG, "paper": tree_rules.PAPER if criterion else path_rules.PAPER}
    if len(names) == 1 and names[0] in presets:
        return presets[names[0]]
    known = (*tree_rules.PAPER, *tree_rules.EXACT[criterion]) if criterion else _PATH_RULES
    for name in names:
        if name not in known:
            subject = f"a tree under {criterion}" if criterion else "a path"
            raise InputError(
                f"unknown pegging {shown(name)} for {subject}: "
                f"choose strong, paper or none, or rules from {', '.join(known)}"
            )
    return names


def peg(
    problem: Problem,
    names: tuple[str, ...],
    budget: Budget,
    prove: PathProver | None = None,
    enough: Callable[[Subnetwork], bool] | None = None,
) -> Reduction:
    """Run the rules in order.

    prove: an exact method for paths. It sharpens the bounds that tree rules take from path problems.
    enough: given if a compiled method follows. Strong pegging then leaves out what only helps a model.
    """
    fixings = problem.network.fixings
    reduction = Reduction(problem.given, budget, flow_arcs=fixings.flow_arcs, rival_arcs=fixings.rival_arcs)
    if fixings.by_hand:
        return reduction
    if names == STRONG:
        if problem.criterion:
            tree_rules.strong(reduction, problem.criterion, prove, for_model=enough is None)
        else:
            path_rules.strong(reduction, enough)
        return reduction
    if problem.criterion:
        rules = tree_rules.rules(reduction, problem.criterion, prove)
        reduction.exact = set(names).isdisjoint(tree_rules.PAPER)
    else:
        rules = path_rules.rules(reduction)
    for name in names:
        reduction.apply(name, rules[name])
    return reduction
