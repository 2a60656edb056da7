"""The one place that says when two sums of lengths differ, and what counts as proved.

Throughout, `value` is a solution's value under its criterion, such as its regret. `magnitude` is the sum of
the lengths that the value was computed from. `integral` is a whole number that divides every solution's
value, or 0 if values need not be whole.
"""

import math
import sys
from typing import Any

import numpy as np

from regretpath.network.indexing import Floats

# Shares of the magnitude, never of the value, which may be 0.
MARGIN = 1e-9  # a pegging rule fires only beyond this
ROUNDING = 1e-14  # how far a sum of floats may be off
SOLVER_NOISE = 1e-7  # how far a solver's bound may be off
NEGLIGIBLE = 1e-12  # a solver may take a length below this for 0, since its bound is far less precise
# Shares of the value.
PROOF = 1e-6  # a bound that may be further below the value than this proves nothing
MOST_SPAN = 1e5  # a magnitude of more times the value than this is ill-conditioned

EXACT_SUMS = 2.0**48  # up to this magnitude, a computed bound is off by less than a half
WHOLE_SUMS = 2.0**53  # beyond this magnitude every float is whole, so whole lengths count as any others

MAX_LENGTH = 1e100  # sums of lengths stay far from overflow
GREATEST_RATIO = 1e150  # of a length to the shortest path's, so that relative regrets do too
RATIO_STEP = 1e-11  # the share to which a relative regret is computed
ROUNDING_OF_A_LIMIT = 1e-11  # a share of it, so that tolls of 0.1 and 0.2 are within a limit of 0.3
BEYOND_A_TIE = (1 + MARGIN) / (1 - MARGIN)


def exceeds(left: Any, right: Any) -> Any:
    """Whether one sum of lengths is above another by more than the margin. Infinity exceeds any number."""
    return left > right * BEYOND_A_TIE


def tie_between_sums(magnitude: float, integral: int) -> float:
    """The difference below which `classify` takes two sums of this size for equal. It is never 0."""
    tie = max(10 * ROUNDING * magnitude, sys.float_info.min)
    return min(tie, 0.5) if integral and magnitude < 2.0**50 else tie


def net_regret(paid: Floats, saved: Floats) -> float:
    """Σ paid − Σ saved, rounded once. It is 0 where the decimals tie, as 0.1 + 0.2 does with 0.3."""
    terms = np.concatenate((paid, -saved))
    regret = math.fsum(terms.tolist())
    inexact = np.abs(terms[(terms != np.floor(terms)) | (np.abs(terms) > 2.0**53)]).sum()
    return regret if regret > 2.0**-52 * inexact else 0.0


def are_integers(values: Floats) -> bool:
    return all((part == np.floor(part)).all() for part in (values[..., :64], values))  # a few usually decide


def common_divisor(*lengths: Floats) -> int:
    """The greatest whole number that divides all these lengths, or 0 if they are not all whole."""
    if not all(map(are_integers, lengths)):
        return 0
    if max(each.max(initial=0) for each in lengths) >= 2.0**63:
        return 1
    divisor = 0
    for part in (*(each[..., :64] for each in lengths), *lengths):  # a few usually decide
        if divisor != 1:
            divisor = math.gcd(divisor, int(np.gcd.reduce(part.astype(np.int64), axis=None)))
    return divisor or 1


def are_coarse_decimals(lengths: Floats, magnitude: float) -> bool:
    """Whether the lengths have so few decimal places that sums of this size tie or else differ plainly."""
    scaled = lengths * 10.0 ** min(math.floor(-math.log10(100 * ROUNDING * magnitude)), 22)
    return bool((np.abs(scaled - np.round(scaled)) <= 2.0**-51 * scaled).all())


def hides_a_step(error: float, magnitude: float, integral: int) -> bool:
    """Whether values are whole, and a bound with this error could not tell one value from the next."""
    return 0 < integral <= error and magnitude < WHOLE_SUMS


def is_resolved(value: float, magnitude: float) -> bool:
    """Whether a MILP solver's tolerances are fine enough to prove a value of this size."""
    return magnitude <= MOST_SPAN * value


def is_ill_conditioned(value: float, magnitude: float, upper: Floats) -> bool:
    """Whether the lengths are too great to resolve a value. A value of 0 is judged by the least length."""
    if value > 0:
        return not is_resolved(value, magnitude)
    return bool(ROUNDING * magnitude > PROOF * upper.min(where=upper > 0, initial=np.inf))


def doubt_of_a_search(value: float, magnitude: float, upper: Floats, integral: int) -> float:
    """How much of a value a search in plain floating point may have missed, or 0 if that cannot matter."""
    noise = 100 * ROUNDING * magnitude
    least = value or upper.min(where=upper > 0, initial=np.inf)
    return 0.0 if noise < integral or (not integral and noise <= PROOF * least) else noise


def suits_a_solver(upper: Floats) -> bool:
    """Whether a solver's absolute tolerances, near 1e-6, can be trusted on these lengths as they are."""
    lengths = upper[upper > 0]
    if not len(lengths):
        return True
    usual, most = np.quantile(lengths, 0.25, method="lower"), lengths.max()
    return bool(usual >= 1e-3 and most <= 1e7 and most <= MOST_SPAN * usual)


def cutoff(value: float, magnitude: float, integral: int, gap: float = 0.0) -> float:
    """The value below which a new solution would be worth finding."""
    step = 1 - MARGIN * magnitude if integral else 0.0
    noise = min(ROUNDING * magnitude, 0.5 if integral and magnitude < EXACT_SUMS else math.inf)
    return value - max(noise, step, gap * (1 - MARGIN) * value)


def pegging_threshold(value: float, magnitude: float) -> float:
    """Pegging closes an arc only where its bound is above this, so that ties stay open."""
    return value + 2 * MARGIN * magnitude


def believed_bound(
    bound: float, value: float, magnitude: float, finished: bool, gap: float = 0.0, integral: int = 0
) -> float | None:
    """The lower bound that follows from a solver's bound, once its tolerances are allowed for.

    None if the solver's bound is above a value that is known to be achievable, and so is wrong.
    """
    noise = SOLVER_NOISE * magnitude
    if bound > value + max(PROOF * value, noise):
        return None
    is_sharp = finished and is_resolved(value, magnitude)
    doubt = max(value - bound, 0.0) + noise
    if is_sharp and bound >= value * (1 - PROOF) and not hides_a_step(doubt, magnitude, integral):
        return value
    is_sharp = is_sharp and not hides_a_step(noise, magnitude, integral)
    if is_sharp and gap and bound >= value * (1 - gap - PROOF):
        return max(bound - noise, min(bound, cutoff(value, magnitude, False, gap)))
    return min(bound, value) - noise


def certified_bound(bound: float, value: float, magnitude: float, integral: int) -> float:
    """The bound to report beside a value that was recomputed. It equals the value only if proved."""
    noise = ROUNDING * magnitude
    if integral and magnitude < EXACT_SUMS:
        return min(value, max(0.0, math.ceil(bound - min(0.5, MARGIN * magnitude))))
    if 10 * noise > PROOF * value or hides_a_step(10 * noise, magnitude, integral):
        return max(0.0, min(bound, value) - 4 * noise)
    # The method summed the same lengths in another order.
    return value if bound >= value - min(100 * noise, PROOF * value / 2) else bound


def contradicts(bound: float, value: float) -> bool:
    """Whether one run's bound is above another run's value by more than two proofs can differ."""
    return bound > value * (1 + 2 * PROOF)
