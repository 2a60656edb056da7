"""The rescue for ill-conditioned problems, whose lengths are too great for a method to resolve the value.

The problem is solved again on the criterion's reduced lengths, which are about as small as the regret. A
bound that is found there holds for the true lengths, and each solution is evaluated on the true lengths. Any
method can be wrapped in this way.
"""

from collections.abc import Callable
from dataclasses import replace

from regretpath.game.bounds import Bounds
from regretpath.network.subnetwork import Subnetwork
from regretpath.questions.problem import Problem
from regretpath.runtime import tuning
from regretpath.runtime.control import Control

Solve = Callable[[Subnetwork], Bounds]


def rescued(
    problem: Problem, sub: Subnetwork, known: Bounds, control: Control, method: Solve, heuristic: Solve | None
) -> tuple[Bounds, bool]:
    """Run `method` on reduced lengths, starting from the solution in `known`.

    A `heuristic` first brings the regret down cheaply. Returns the bounds, and whether a gap remains only
    because truncating the intervals changed the optimum.
    """

    def with_solution(best: Bounds, found: Bounds) -> Bounds:
        arcs = None if found.solution is None else sub.local_arcs(found.solution)
        return best if arcs is None else best.with_incumbent_of(problem.bounds_of(sub, arcs, control))

    def until_stable(solve: Solve, best: Bounds, width: float) -> tuple[Bounds, Bounds]:
        """Solve again while the value falls far, since a solution that rounding chose sets a poor scale."""
        while True:
            scale, found = best.value, solve(problem.criterion.reduced_lengths(sub, width * best.value))
            best = with_solution(best, found)
            if not 0 < best.value < scale / tuning.RESCUE_RESCALING or control.must_stop:
                return best, found

    best = result = with_solution(Bounds(integral=sub.integral), known)
    for width in tuning.TRUNCATED_WIDTHS:
        if heuristic and best.value > 0:
            best = until_stable(heuristic, best, width)[0]
        if best.value == 0:
            return best, False
        best, found = until_stable(method, best, width)
        if found.solution is None:
            return best, False
        result = replace(best, magnitude=found.magnitude).with_bound(found.proven_bound(best.value))
        if result.is_closed(control.gap) or not found.is_closed(control.gap) or control.must_stop:
            return result, False
    return replace(best, bound=result.bound), True
