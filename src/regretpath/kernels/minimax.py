"""A label-setting algorithm for the path whose greatest cost, over several linear costs, is least.

A label stands for a prefix, and holds its sum under each cost. Any mixture of the costs gives the label
a bound: its mixed sum, plus the least that remains to the target under that mixture. Different prefixes get
their best bounds from different mixtures, so a label's bound is the greatest over many mixtures.

Labels are settled in order of bound, so the first label that reaches the target is optimal. A label is
dropped if an earlier label at its node has no greater sum under any cost. That also drops every walk with a
cycle, because no cost is negative. As in `pareto.py`, signatures spare most comparisons. Each bit says
whether one of the label's sums is above the same sum of the first label at its node. A label can dominate
another only if it has no bit that the other lacks.
"""

from __future__ import annotations

import cython
import numpy as np

from regretpath.kernels.arrays import FloatArray, IndexArray, Star, grown, require_indices, require_size
from regretpath.kernels.dijkstra import Adjacency, Heap

if not cython.compiled:
    from regretpath.kernels.arrays import BITS, INFINITY, NONE, Bits, Indices

# A limit on a resource is a cost so steep that the least excess is beyond any value, and still finite.
STEEPNESS, BEYOND_ANY_VALUE = 1e250, 1e200


class MinimaxSearch:
    """A candidate is a settled label and one more arc. Its sums are stored only once it is settled."""

    def __init__(
        self,
        *,
        outward: Star,
        head: Indices,
        source: cython.int,
        target: cython.int,
        cost: FloatArray,
        mixtures: FloatArray,
        remaining: FloatArray,
    ) -> None:
        """`mixtures` has a row of weights for each cost, and a column for each mixture.

        `cost` has a row for each arc, and `remaining` has one for each node, with the distance to the target
        plus the constant term. Both have a column for each cost, and then one for each mixture.
        """
        nodes, room, columns = len(outward.start) - 1, 1024, sum(mixtures.shape)
        require_size(len(outward.arc), head, cost)
        require_size(nodes, remaining)
        require_size(columns, cost.T, remaining.T)
        require_indices(nodes, head, source, target)
        self.outward, self.head, self.source, self.target = Adjacency(outward), head, source, target
        self.cost, self.mixtures, self.remaining = cost, mixtures, remaining
        self.current, self.first_sums = np.empty(columns), np.empty((nodes, min(columns, BITS)))
        self.queue, self.most_arcs = Heap(room), np.diff(outward.start).max()
        self.sums, self.signature = np.empty((room, len(mixtures))), np.empty(room, np.uint64)
        self.candidate_parent, self.candidate_arc = np.full((2, room), NONE, np.int32)
        self.candidate_of, self.earlier = np.empty((2, room), np.int32)
        self.latest = np.full(nodes, NONE, np.int32)
        self.bound, self.candidate_count, self.label_count, self.work = remaining[source].max(), 1, 0, 0
        self.queue.push(self.bound, 0)

    @property
    def size_in_bytes(self) -> int:
        return np.asarray(self.sums).nbytes + 16 * len(self.earlier) + 20 * len(self.candidate_arc)

    def path(self) -> IndexArray | None:
        """Once the search has ended: the optimal path, or None if no path is below the cutoff."""
        label, arcs = self.latest[self.target], []
        while label > 0:
            arcs.append(self.candidate_arc[self.candidate_of[label]])
            label = self.candidate_parent[self.candidate_of[label]]
        return None if label == NONE else np.array(arcs[::-1], np.int32)

    def advance(self, cutoff: float, effort: cython.longlong) -> bool:
        """Settle labels until the search ends (True) or the effort is spent. The cutoff must never rise."""
        self._make_room()
        effort += self.work
        with cython.nogil:
            while not self._has_ended(cutoff) and self.work < effort and self._has_room():
                self.bound = max(self.bound, self.queue.keys[0])
                self._settle(self.queue.pop(), cutoff)
        return self._has_ended(cutoff)

    def _make_room(self) -> None:
        if self.label_count == len(self.earlier):
            room = 2 * self.label_count
            self.sums, self.earlier = grown(self.sums, room), grown(self.earlier, room)
            self.candidate_of, self.signature = grown(self.candidate_of, room), grown(self.signature, room)
        if not self._has_room():
            room = 2 * (self.candidate_count + self.most_arcs)
            self.candidate_parent = grown(self.candidate_parent, room)
            self.candidate_arc = grown(self.candidate_arc, room)
            self.queue.keys, self.queue.items = grown(self.queue.keys, room), grown(self.queue.items, room)

    def _has_room(self) -> cython.bint:
        return (
            self.label_count < self.earlier.shape[0]
            and self.candidate_count + self.most_arcs < self.candidate_arc.shape[0]
        )

    def _has_ended(self, cutoff: float) -> cython.bint:
        return self.latest[self.target] != NONE or self.queue.size == 0 or self.queue.keys[0] >= cutoff

    def _settle(self, candidate: cython.int, cutoff: float) -> cython.void:
        parent, arc, label = self.candidate_parent[candidate], self.candidate_arc[candidate], self.label_count
        node = self.source if arc == NONE else self.head[arc]
        for column in range(self.sums.shape[1]):
            self.current[column] = 0.0 if arc == NONE else self.sums[parent, column] + self.cost[arc, column]
            self.sums[label, column] = self.current[column]
        self._mix()
        if self._is_dominated(label, node):
            return
        self.candidate_of[label], self.earlier[label] = candidate, self.latest[node]
        self.latest[node], self.label_count = label, label + 1
        for slot in range(self.outward.start[node], self.outward.start[node + 1]):
            bound = self._bound_after(self.outward.arc[slot], cutoff)
            if bound < cutoff:
                self.candidate_parent[self.candidate_count] = label
                self.candidate_arc[self.candidate_count] = self.outward.arc[slot]
                self.queue.push(bound, self.candidate_count)
                self.candidate_count += 1
            self.work += self.current.shape[0]

    def _mix(self) -> cython.void:
        costs, count = self.mixtures.shape[0], self.mixtures.shape[1]
        for mixture in range(count):
            self.current[costs + mixture] = 0.0
        for column in range(costs):
            total = self.current[column]
            for mixture in range(count):
                self.current[costs + mixture] += total * self.mixtures[column, mixture]
        self.work += costs * count // 2

    def _is_dominated(self, label: cython.int, node: cython.int) -> cython.bint:
        other, costs = self.latest[node], self.sums.shape[1]
        signature: Bits = 0
        for column in range(self.first_sums.shape[1]):
            if other == NONE:
                self.first_sums[node, column] = self.current[column]
            signature <<= 1
            signature |= 1 if self.current[column] > self.first_sums[node, column] else 0
        self.signature[label] = signature
        while other != NONE:
            if self.signature[other] & signature == self.signature[other]:
                column = 0
                while column < costs and self.sums[other, column] <= self.current[column]:
                    column += 1
                if column == costs:
                    return True
                self.work += 10
            other, self.work = self.earlier[other], self.work + 2
        return False

    def _bound_after(self, arc: cython.int, cutoff: float) -> float:
        """The label's bound with this arc added. The computation stops once the bound reaches the cutoff."""
        head = self.head[arc]
        bound: float = -INFINITY
        for column in range(self.current.shape[0]):
            bound = max(bound, self.current[column] + self.cost[arc, column] + self.remaining[head, column])
            if bound >= cutoff:
                break
        return bound
