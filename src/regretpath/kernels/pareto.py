"""The sweep's live labels: for each node, a Pareto set of vectors in order of bound.

Most of the sweep's time goes to dominance tests, so the labels of a large set have signatures. Each of the 64
bits of a signature says whether one entry of the vector is above a threshold. A label can dominate another
only if it has all of the other's bits, and that rules out most pairs without a look at their vectors.
"""

from __future__ import annotations

import cython
import numpy as np

from regretpath.kernels.arrays import grown

if not cython.compiled:
    from regretpath.kernels.arrays import BITS, INFINITY, NONE, Bits

FIRST_SLOTS = 1024
FIRST_ROWS = 128


class Labels:
    """Each label occupies a slot, and each node that has labels occupies a row of `member`.

    A slot holds the label's `vector`, its `bound`, its last `step`, and its `parent`'s place in the pass's
    history. `following` chains the free slots, and also the labels that wait to be extended. A node keeps at
    most `beam` labels, and `least_dropped` is the least bound of a label that the beam has dropped.
    """

    def __init__(
        self, nodes: cython.int, width: cython.int, beam: cython.int, tie: float, signed_from: cython.int
    ) -> None:
        """Slot 0 holds the label of the empty prefix. A set gets signatures at the size `signed_from`."""
        slots, rows, columns = FIRST_SLOTS, min(nodes, FIRST_ROWS), min(beam, FIRST_ROWS) + 1
        self.vector, self.bound = np.empty((slots, width)), np.empty(slots)
        self.following, self.parent, self.step = np.empty((3, slots), np.int32)
        self.row_of, self.free_rows, self.count, self.recalibrate_at = np.empty((4, nodes), np.int32)
        self.member = np.empty((rows, columns), np.int32)
        self.signature = np.empty((rows, columns), np.uint64)
        self.threshold, self.row_of[:] = np.empty((rows, BITS)), NONE
        self.vector[0, 0], self.following[0], self.parent[0], self.step[0] = 0.0, NONE, NONE, NONE
        self.free, self.free_count, self.free_row_count, self.longest = NONE, 0, rows, 0
        self.beam, self.tie, self.signed_from = beam, tie, signed_from
        self.least_dropped, self.work = INFINITY, 0
        for slot in range(slots - 1, 0, -1):
            self.release(slot)
        for row in range(rows):
            self.free_rows[row] = row

    @property
    def size_in_bytes(self) -> int:
        return np.asarray(self.vector).nbytes + 20 * len(self.bound) + 3 * np.asarray(self.member).nbytes

    def has_room(self, insertions: cython.int) -> cython.bint:
        return (
            self.free_count >= insertions
            and (self.free_row_count >= insertions or self.member.shape[0] == self.row_of.shape[0])
            and self.member.shape[1] > min(self.beam, self.longest + insertions)
        )

    def make_room(self, insertions: cython.int) -> None:
        used = self.bound.shape[0]
        if self.free_count < insertions:
            room = used + max(used, 2 * insertions)
            self.vector, self.bound = grown(self.vector, room), grown(self.bound, room)
            self.following = grown(self.following, room)
            self.parent, self.step = grown(self.parent, room), grown(self.step, room)
            for slot in range(room - 1, used - 1, -1):
                self.release(slot)
        rows, columns = self.member.shape[0], self.member.shape[1]
        if self.free_row_count < insertions:
            for row in range(rows, min(len(self.row_of), rows + rows // 2 + insertions)):
                self.free_rows[self.free_row_count], self.free_row_count = row, self.free_row_count + 1
                rows = row + 1
        if columns <= self.longest + insertions:
            columns = min(self.beam, 2 * (self.longest + insertions) + self.signed_from) + 1
        if rows > self.member.shape[0] or columns > self.member.shape[1]:
            self.member = grown(self.member, rows, columns)
            self.signature = grown(self.signature, rows, columns)
            self.threshold = grown(self.threshold, rows)

    def release(self, slot: cython.int) -> cython.void:
        self.following[slot], self.free = self.free, slot
        self.free_count += 1

    def occupy(self, bound: float, parent: cython.int, step: cython.int, following: cython.int) -> cython.int:
        """Make a label of the first free slot, whose vector has been written already."""
        slot = self.free
        self.free, self.free_count = self.following[slot], self.free_count - 1
        self.bound[slot], self.following[slot] = bound, following
        self.parent[slot], self.step[slot] = parent, step
        return slot

    def take_all(self, node: cython.int) -> cython.int:
        """Chain the node's labels in order of bound, free its row, and return the first label or NONE."""
        row, first = self.row_of[node], NONE
        if row != NONE:
            for place in range(self.count[row] - 1, -1, -1):
                self.following[self.member[row, place]], first = first, self.member[row, place]
            self.row_of[node], self.free_rows[self.free_row_count] = NONE, row
            self.free_row_count += 1
        return first

    def insert(
        self, node: cython.int, width: cython.int, bound: float, parent: cython.int, step: cython.int
    ) -> cython.void:
        """Keep the vector in the first free slot as a new label, unless another label dominates it.

        A label with a greater bound cannot dominate the new label, so only the start of the row is searched.
        """
        if self.row_of[node] == NONE:
            self.free_row_count -= 1
            self.row_of[node] = self.free_rows[self.free_row_count]
            self.count[self.row_of[node]], self.recalibrate_at[self.row_of[node]] = 0, self.signed_from
        row = self.row_of[node]
        place = self._count_up_to(row, bound + self.tie)
        if place >= self.beam and bound >= self.least_dropped:
            return
        signature: Bits = self._signature_of(row, self.free, width)
        self.work += place >> 2
        for other in range(place):
            if signature & self.signature[row, other] != signature:
                continue
            if self._dominates(self.member[row, other], self.free, width):
                return
        if place >= self.beam:
            self.least_dropped = bound
        else:
            self._put(row, place, self.occupy(bound, parent, step, NONE), signature, width)

    def _count_up_to(self, row: cython.int, bound: float) -> cython.int:
        low, high = 0, self.count[row]
        while low < high:
            middle = (low + high) >> 1
            if self.bound[self.member[row, middle]] <= bound:
                low = middle + 1
            else:
                high = middle
        return low

    def _dominates(self, one: cython.int, other: cython.int, width: cython.int) -> cython.bint:
        entry = 0
        while entry < width and self.vector[one, entry] + self.tie >= self.vector[other, entry]:
            entry += 1
        self.work += 4
        return entry == width

    def _put(
        self, row: cython.int, place: cython.int, slot: cython.int, signature: Bits, width: cython.int
    ) -> cython.void:
        """Put a label at this place. Drop the later labels that it dominates or pushes out of the beam."""
        held, kept = slot, place
        held_signature: Bits = signature
        for later in range(place, self.count[row]):
            other = self.member[row, later]
            other_signature: Bits = self.signature[row, later]
            if other_signature & signature == other_signature and self._dominates(slot, other, width):
                self.release(other)
            else:
                self.member[row, kept], self.signature[row, kept] = held, held_signature
                held, held_signature, kept = other, other_signature, kept + 1
        self.work += self.count[row] - place
        if kept < self.beam:
            self.member[row, kept], self.signature[row, kept], kept = held, held_signature, kept + 1
        else:
            self.least_dropped = min(self.least_dropped, self.bound[held])
            self.release(held)
        self.count[row], self.longest = kept, max(self.longest, kept)
        if kept >= self.recalibrate_at[row]:
            self._recalibrate(row, width)

    def _signature_of(self, row: cython.int, slot: cython.int, width: cython.int) -> Bits:
        signature: Bits = 0
        for bit in range(BITS if self.recalibrate_at[row] > self.signed_from and width > 0 else 0):
            signature <<= 1
            signature |= 1 if self.vector[slot, (bit * width) >> 6] > self.threshold[row, bit] else 0
        return signature

    def _recalibrate(self, row: cython.int, width: cython.int) -> cython.void:
        """Take the thresholds from a sample of the labels. This is done each time that the set doubles."""
        count = self.count[row]
        self.recalibrate_at[row] = 2 * count
        for bit in range(BITS if width > 0 else 0):
            sample = self.member[row, (bit * 39 % BITS) * count // BITS]  # 39 spreads neighbouring bits
            self.threshold[row, bit] = self.vector[sample, (bit * width) >> 6] + 4 * self.tie
        for place in range(count):
            self.signature[row, place] = self._signature_of(row, self.member[row, place], width)
