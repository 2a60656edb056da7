"""The package's array types, and conversions between masks and lists of positions."""

from typing import Any

import numpy as np

from regretpath.kernels.arrays import Floats, Indices, Mask

__all__ = ["Floats", "Indices", "Mask", "indices", "mask_of", "where"]


def indices(values: Any) -> Indices:
    return np.ascontiguousarray(values, dtype=np.int32)


def where(mask: Mask) -> Indices:
    return mask.nonzero()[0].astype(np.int32)


def mask_of(members: Any, size: int) -> Mask:
    mask = np.zeros(size, dtype=np.bool_)
    mask[members] = True
    return mask


def ranges_of(starts: Indices, sizes: Indices) -> tuple[Indices, Indices]:
    """All the ranges from starts[i] of sizes[i] numbers, end to end: each entry's i, and the entry."""
    owners = np.repeat(np.arange(len(sizes)), sizes)
    return owners, np.arange(len(owners)) + (starts - (np.cumsum(sizes) - sizes))[owners]
