"""Array types, and the one place that says when two sums of lengths differ."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.integer[Any]]  # int32 wherever a kernel sees them, so that each compiles once
Mask = NDArray[np.bool_]
Whole = int | np.int64  # one kernel passes another np.int64(…), so that the callee compiles once

# Both are shares of the lengths summed in a comparison, never of the regret, which may be 0.
MARGIN = 1e-9  # a pegging rule fires only beyond this
ROUNDING = 1e-14  # two regrets closer than this are the same number


def exceeds(left: Any, right: Any) -> Any:
    """Whether one sum of lengths is above another by more than the margin. Infinity exceeds any number."""
    return left * (1 - MARGIN) > right * (1 + MARGIN)


def indices(values: Any) -> Indices:
    return np.ascontiguousarray(values, dtype=np.int32)


def where(mask: Mask) -> Indices:
    return indices(np.flatnonzero(mask))


def mask_of(members: Any, size: int) -> Mask:
    mask = np.zeros(size, dtype=np.bool_)
    mask[members] = True
    return mask
