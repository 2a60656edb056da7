"""`Arena`: arrays for kernels that hold no GIL.

NumPy needs the GIL to make an array. A computation of many short stages would then take the GIL between any
two stages, and two threads would spend much of their time waiting for each other.
"""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from regretpath.kernels.arrays import Floats, Indices, Mask


class Arena:
    """Cuts arrays from pools of `room` entries, and takes the GIL only when a pool runs out.

    Floats and indices are not initialised. A pool is freed when the last of its arrays is.
    """

    def __init__(self, room: cython.Py_ssize_t = 0) -> None:
        self.float_pool, self.index_pool = np.empty(room), np.empty(room, np.int32)
        self.mask_pool, self.room = np.empty(room, np.bool_), room
        self.floats_used = self.indices_used = self.masks_used = 0

    def floats(self, count: cython.Py_ssize_t) -> Floats:
        if self.floats_used + count > self.float_pool.shape[0]:
            with cython.gil:
                self.float_pool, self.floats_used = np.empty(max(count, self.room)), 0
        self.floats_used += count
        return self.float_pool[self.floats_used - count : self.floats_used]

    def indices(self, count: cython.Py_ssize_t) -> Indices:
        if self.indices_used + count > self.index_pool.shape[0]:
            with cython.gil:
                self.index_pool, self.indices_used = np.empty(max(count, self.room), np.int32), 0
        self.indices_used += count
        return self.index_pool[self.indices_used - count : self.indices_used]

    def mask(self, count: cython.Py_ssize_t) -> Mask:
        """A mask that is false throughout."""
        if self.masks_used + count > self.mask_pool.shape[0]:
            with cython.gil:
                self.mask_pool, self.masks_used = np.empty(max(count, self.room), np.bool_), 0
        self.masks_used += count
        self.mask_pool[self.masks_used - count : self.masks_used] = False
        return self.mask_pool[self.masks_used - count : self.masks_used]

    def more_floats(self, old: Floats, count: cython.Py_ssize_t) -> Floats:
        """A longer array that begins with the old array's entries."""
        new = self.floats(count)
        for entry in range(old.shape[0]):
            new[entry] = old[entry]
        return new

    def more_indices(self, old: Indices, count: cython.Py_ssize_t) -> Indices:
        new = self.indices(count)
        for entry in range(old.shape[0]):
            new[entry] = old[entry]
        return new
