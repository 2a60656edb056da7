"""Our side of the sweep for `restricted`: the open arcs as steps that all lead forwards in an order.

A *place* is a node's position in that order. A simple path is a sequence of steps, each of which ends at the
path's next node whose place is beyond all its earlier places. A step is one arc, or an excursion through
nodes of earlier places. A label-setting search from each node finds its steps.

One walk dominates another walk between the same nodes if it uses no more of any resource, and is no longer
even when the known rivals share all that they can of the other walk. That also drops every cycle.
"""

from __future__ import annotations

from typing import NamedTuple

import cython
import numpy as np

from regretpath.kernels.arrays import FloatArray, IndexArray, Star, grown, require_indices, require_size
from regretpath.kernels.dijkstra import Adjacency, Heap

if not cython.compiled:
    from regretpath.kernels.arrays import INFINITY, NONE

FIRST_ROOM = 1024


class ForwardSteps(NamedTuple):
    """Our steps in order of tail."""

    tail: IndexArray  # a place
    head: IndexArray
    cost: FloatArray  # the sum of u
    consumption: FloatArray  # a row for each step, with its share of each limit
    arc_start: IndexArray  # step i is arcs[arc_start[i]:arc_start[i + 1]], from its last arc to its first
    arcs: IndexArray


class StepSearch:
    """Finds the steps whose bound is below a cutoff. A label is a walk from the current node.

    A label's `sums` are its price, its length under u, its length with the known rivals' arcs at l, and then
    its share of each limit. Labels are settled in order of bound, and at most `beam` of them from each node
    are extended. `least_dropped` is the least bound of a label that was not.
    """

    def __init__(
        self,
        *,
        outward: Star,
        place: IndexArray,
        amounts: FloatArray,
        bound_before: FloatArray,
        price_after: FloatArray,
        cutoff: float,
        beam: cython.int,
    ) -> None:
        """`amounts` has a row for each arc, with the terms of `sums`. A closed arc's price is infinite.

        A walk's bound is `bound_before` at its start, plus its price, plus `price_after` at its end.
        """
        require_size(len(outward.start) - 1, place, bound_before, price_after)
        require_size(len(outward.arc), amounts)
        require_indices(len(place), place)
        self.outward, self.place, self.node_at = Adjacency(outward), place, np.argsort(place).astype(np.int32)
        self.amounts, self.bound_before, self.price_after = amounts, bound_before, price_after
        self.cutoff, self.beam, self.least_dropped = cutoff, beam, INFINITY
        self.most_arcs, self.latest = np.diff(outward.start).max(), np.full(len(place), NONE, np.int32)
        self.queue, self.sums = Heap(FIRST_ROOM), np.zeros((FIRST_ROOM, amounts.shape[1]))
        self.parent, self.arc, self.node, self.earlier = np.empty((4, FIRST_ROOM), np.int32)
        self.step_tail, self.step_head, self.step_start, self.step_arcs = np.zeros((4, FIRST_ROOM), np.int32)
        self.step_sums = np.empty((FIRST_ROOM, amounts.shape[1]))
        self.here, self.label_count, self.extended, self.step_count, self.work = -1, 0, 0, 0, 0

    @property
    def size_in_bytes(self) -> int:
        return 2 * (np.asarray(self.sums).nbytes + np.asarray(self.step_sums).nbytes) + 4 * len(
            self.step_arcs
        )

    def steps(self) -> ForwardSteps:
        """Once the search has ended: all that it found."""
        count = self.step_count
        sums, start = np.asarray(self.step_sums)[:count], np.asarray(self.step_start)[: count + 1]
        tail, head = np.asarray(self.step_tail)[:count], np.asarray(self.step_head)[:count]
        arcs = np.asarray(self.step_arcs)[: self.step_start[count]]
        return ForwardSteps(tail, head, sums[:, 1].copy(), sums[:, 3:].copy(), start, arcs)

    def advance(self, effort: cython.longlong) -> bool:
        """Search from one node after another until all are done (True) or the effort is spent."""
        last_place, effort = self.place.shape[0] - 1, effort + self.work
        while self.here < last_place and self.work < effort:
            self._make_room()
            with cython.nogil:
                while self.here < last_place and self.work < effort and self._has_room():
                    if self.queue.size == 0:
                        self._begin_next_place()
                    else:
                        self._settle_next_label()
        return self.here == last_place

    def _has_room(self) -> cython.bint:
        return (
            self.label_count + self.most_arcs < self.parent.shape[0]
            and self.step_count + 1 < self.step_start.shape[0]
            and self.step_start[self.step_count] + self.extended < self.step_arcs.shape[0]
        )

    def _make_room(self) -> None:
        if self.label_count + self.most_arcs >= len(self.parent):
            room = 2 * (self.label_count + self.most_arcs)
            self.sums, self.parent = grown(self.sums, room), grown(self.parent, room)
            self.arc, self.node = grown(self.arc, room), grown(self.node, room)
            self.earlier = grown(self.earlier, room)
            self.queue.keys, self.queue.items = grown(self.queue.keys, room), grown(self.queue.items, room)
        if self.step_count + 1 >= len(self.step_start):
            room = 2 * len(self.step_start)
            self.step_tail, self.step_head = grown(self.step_tail, room), grown(self.step_head, room)
            self.step_start, self.step_sums = grown(self.step_start, room), grown(self.step_sums, room)
        if self.step_start[self.step_count] + self.extended >= len(self.step_arcs):
            self.step_arcs = grown(self.step_arcs, 2 * (self.step_start[self.step_count] + self.extended))

    def _begin_next_place(self) -> cython.void:
        for label in range(self.label_count):
            self.latest[self.node[label]] = NONE
        self.here, self.label_count, self.extended = self.here + 1, 1, 0
        self.node[0] = root = self.node_at[self.here]
        self.queue.push(self.bound_before[root] + self.price_after[root], 0)

    def _settle_next_label(self) -> cython.void:
        bound = self.queue.keys[0]
        label = self.queue.pop()
        node = self.node[label]
        if self._is_dominated(label):
            return
        self.earlier[label], self.latest[node] = self.latest[node], label
        if self.place[node] > self.here:
            self._add_step(label)
        elif self.extended < self.beam:
            self._extend(label)
        else:
            self.least_dropped = min(self.least_dropped, bound)

    def _is_dominated(self, label: cython.int) -> cython.bint:
        other = self.latest[self.node[label]]
        while other != NONE and not self._dominates(other, label):
            other, self.work = self.earlier[other], self.work + 2
        return other != NONE

    def _dominates(self, one: cython.int, other: cython.int) -> cython.bint:
        """The walks are compared from the label at which they part."""
        for column in range(3, self.sums.shape[1]):
            if self.sums[one, column] > self.sums[other, column]:
                return False
        if self.sums[one, 1] > self.sums[other, 1]:
            return False
        fork, further = min(one, other), max(one, other)
        while fork != further:
            fork, further = min(fork, self.parent[further]), max(fork, self.parent[further])
            self.work += 1
        return self.sums[one, 1] - self.sums[fork, 1] <= self.sums[other, 2] - self.sums[fork, 2]

    def _extend(self, label: cython.int) -> cython.void:
        node, paid = self.node[label], self.bound_before[self.node[0]] + self.sums[label, 0]
        for slot in range(self.outward.start[node], self.outward.start[node + 1]):
            arc, end, new = self.outward.arc[slot], self.outward.far[slot], self.label_count
            bound = paid + self.amounts[arc, 0] + self.price_after[end]
            if bound < self.cutoff:
                for column in range(self.sums.shape[1]):
                    self.sums[new, column] = self.sums[label, column] + self.amounts[arc, column]
                self.parent[new], self.arc[new], self.node[new], self.label_count = label, arc, end, new + 1
                self.queue.push(bound, new)
            self.work += 10
        self.extended += 1

    def _add_step(self, label: cython.int) -> cython.void:
        step, size = self.step_count, self.step_start[self.step_count]
        self.step_tail[step], self.step_head[step] = self.here, self.place[self.node[label]]
        for column in range(self.sums.shape[1]):
            self.step_sums[step, column] = self.sums[label, column]
        while label > 0:
            self.step_arcs[size], size = self.arc[label], size + 1
            label = self.parent[label]
        self.step_start[step + 1], self.step_count = size, step + 1
