"""How much a bound in a solver's floating-point arithmetic proves."""

from regretpath.preprocessing.standing import Standing
from regretpath.solvers.milp.embedded import TOLERANCE

NOISE = 1e-7  # how far a solver's bound may be off, as a share of the lengths summed in its objective
TRUSTED = 1e-5  # a regret below this share of them is too near the solver's tolerances


def with_solver_bound(standing: Standing, bound: float, finished: bool, gap: float) -> Standing | None:
    """The standing with as much of the bound as can be believed. None if it exceeds a known regret."""
    regret, noise = standing.regret, NOISE * standing.size
    if bound > regret + max(TOLERANCE * regret, noise):
        return None
    if finished and bound >= regret * (1 - TOLERANCE) and regret >= TRUSTED * standing.size:
        return standing.raised(regret)
    if finished and gap and bound >= regret * (1 - gap - TOLERANCE):
        standing = standing.raised(min(bound, standing.cutoff(gap)))
    return standing.raised(min(bound, regret) - noise)
