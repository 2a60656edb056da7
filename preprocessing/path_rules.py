"""The rules for a path, and the order in which strong pegging runs them."""

from collections.abc import Callable

from regretpath.network.subnetwork import Subnetwork
from regretpath.preprocessing import (
    bound_fixing,
    scratch_copy,
    test1,
    test2,
    test2_arcs,
    test4,
    test4_reverse,
)
from regretpath.preprocessing.proposal import Rule
from regretpath.preprocessing.reduction import Reduction

PAPER = ("test1", "test2", "test4")
_ALWAYS_PEGGED = 5_000  # arcs; up to here the removal tests cost next to nothing


def rules(reduction: Reduction) -> dict[str, Rule]:
    return {
        "test1": lambda sub: test1.propose(sub, reduction.budget),
        "test2": test2.propose,
        "test4": test4.propose,
        "test2_arcs": test2_arcs.propose,
        "test4_reverse": test4_reverse.propose,
        "bound_fixing": lambda sub: bound_fixing.propose(sub, reduction.standing, reduction.budget),
        "scratch_copy": scratch_copy.propose,
    }


def strong(reduction: Reduction, enough: Callable[[Subnetwork], bool] | None = None) -> None:
    """`enough` says when the method that follows is quicker than more pegging."""
    known, names = rules(reduction), ["test4", "test2", "test2_arcs", "test4_reverse"]
    if enough and reduction.sub.arc_count > _ALWAYS_PEGGED:
        if enough(reduction.sub):
            return
        del names[2:]  # `scratch_copy` makes these tests later, to more effect
    for name in names:
        reduction.apply(name, known[name])
    fix_by_bounds(reduction, enough)


def fix_by_bounds(reduction: Reduction, enough: Callable[[Subnetwork], bool] | None = None) -> None:
    """The rules that stay safe whichever arcs are closed to the path, and for whatever reason."""
    known = rules(reduction)

    def one_round() -> None:
        if not (enough and (reduction.standing.settled(reduction.budget.gap) or enough(reduction.sub))):
            reduction.apply("bound_fixing", known["bound_fixing"])
            reduction.apply("scratch_copy", known["scratch_copy"])

    reduction.repeat(one_round, worthwhile=0.3 if enough else 0.1)
