"""The kernels' array types in Python, and the checks on their arguments. `arrays.pxd` has the C types.

Once compiled, `Floats`, `Indices`, `Mask` and the tables are memory views, which need no GIL but have none of
NumPy's methods. `FloatArray`, `IndexArray` and `MaskArray` stay NumPy arrays, so results have these types.
"""

from collections.abc import Sized
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
FloatTable = NDArray[np.float64]
Indices = NDArray[np.integer[Any]]  # int32 wherever a kernel sees them
IndexTable = NDArray[np.int32]
Mask = NDArray[np.bool_]
FloatArray = Floats
IndexArray = Indices
MaskArray = Mask
Bits = int  # a set of `BITS` bits
BITS = 64
NONE = -1  # in place of an index
INFINITY = float("inf")
_INTEGERS = (int, np.integer)
_Entry = TypeVar("_Entry", bound=np.generic)


class Star(NamedTuple):
    """A forward or backward star. The arcs at node v are in the slots from start[v] up to start[v + 1]."""

    start: Indices
    arc: Indices  # by slot
    far: Indices  # by slot: the node at the other end
    near: Indices  # by arc: the node that owns it


class WeightedPaths(NamedTuple):
    """Paths with probabilities. Path i is arcs[start[i]:start[i + 1]]."""

    arcs: Indices
    start: Indices
    weight: Floats


def require_size(size: int, *arrays: Sized) -> None:
    for array in arrays:
        if len(array) != size:
            raise ValueError(f"a kernel needs arrays of {size} entries")


def require_indices(size: int, *values: int | Indices) -> None:
    """Raise an error unless each value, which is an index or an int32 array of indices, is within range."""
    for value in values:
        if isinstance(value, _INTEGERS):
            sound = 0 <= value < size
        else:  # as unsigned, a negative index is a huge one
            sound = not len(value) or np.asarray(value).view(np.uint32).max() < size
        if not sound:
            raise IndexError(f"a kernel was given an index outside 0 to {size - 1}")


def grown(array: NDArray[_Entry], *sizes: int) -> NDArray[_Entry]:
    """A copy with room for this many rows, or rows and columns."""
    old = np.asarray(array)
    new = np.empty((*sizes, *old.shape[len(sizes) :]), old.dtype)
    new[tuple(map(slice, old.shape))] = old
    return new
