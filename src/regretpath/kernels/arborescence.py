"""The lightest arborescence and its duals, by Edmonds' method with Tarjan's mergeable heaps."""

from __future__ import annotations

import cython
import numpy as np

from regretpath.kernels.arrays import FloatArray, IndexArray, require_indices, require_size

if not cython.compiled:
    from regretpath.kernels.arrays import NONE, Floats, Indices


class SkewHeaps:
    """Heaps of arcs, each named by its top arc. `pending` is yet to be added to a subheap's keys."""

    def __init__(self, weight: FloatArray, head: IndexArray) -> None:
        self.key, self.pending = weight.copy(), np.zeros(len(weight))
        follows = np.diff(head, append=NONE) == 0  # a sorted chain is a heap
        self.left = np.where(follows, np.arange(1, len(head) + 1), NONE).astype(np.int32)
        self.right = np.full(len(head), NONE, np.int32)

    def settle(self, arc: cython.int) -> cython.void:
        self.key[arc] += self.pending[arc]
        if self.left[arc] != NONE:
            self.pending[self.left[arc]] += self.pending[arc]
        if self.right[arc] != NONE:
            self.pending[self.right[arc]] += self.pending[arc]
        self.pending[arc] = 0.0

    def merge(self, first: cython.int, second: cython.int) -> cython.int:
        top = above = NONE
        while first != NONE or second != NONE:
            if first == NONE or (
                second != NONE
                and self.key[second] + self.pending[second] < self.key[first] + self.pending[first]
            ):
                first, second = second, first
            if above == NONE:
                top = first
            else:
                self.left[above] = first
            if second == NONE:
                break
            self.settle(first)
            above, first = first, self.right[first]
            self.right[above] = self.left[above]
        return top


class Edmonds:
    """Edmonds' algorithm.

    A group is a node or a contracted cycle, and the cycles are numbered after the nodes.
    """

    def __init__(self, tail: Indices, head: IndexArray, weight: FloatArray, node_count: cython.int) -> None:
        """The arcs are sorted by head and then weight."""
        require_size(len(tail), head, weight)
        require_indices(node_count, tail, head)
        self.tail, self.head, self.heaps = tail, head, SkewHeaps(weight, head)
        self.node_count = self.group_count = node_count
        heap, self.chosen, self.outer = np.full((3, 2 * node_count), NONE, np.int32)
        heap[head[::-1]] = np.arange(len(head))[::-1]
        self.heap, self.dual = heap, np.zeros(2 * node_count)
        self.leader = np.arange(2 * node_count, dtype=np.int32)
        self.seen_from = np.zeros(2 * node_count, np.int32)
        self.joined_to, self.joined_in = np.full((2, node_count), 2 * node_count, np.int32)
        self.group_of = np.arange(node_count, dtype=np.int32)
        self.members, self.trail = np.ones((2, node_count), np.int32)

    def solve(self, source: cython.int) -> tuple[IndexArray, FloatArray]:
        """The arc into each node, and for each arc the duals of the groups that it enters."""
        require_indices(self.node_count, source)
        self.seen_from[source], reached = NONE, True
        with cython.nogil:
            for start in range(self.node_count):
                reached = reached and self._follow_cheapest(start)
        if not reached:
            raise ValueError("the source does not reach every node")
        return self._parents(), self._paid()

    def _follow_cheapest(self, start: cython.int) -> cython.bint:
        """Follow the cheapest entering arcs backwards, contracting cycles, until a finished group is met.

        Returns False if some group has no entering arc.
        """
        group, depth = start, 0
        while self.seen_from[group] == 0:
            self.seen_from[group], self.trail[depth] = start + 1, group
            depth += 1
            before = self._choose_entry(group)
            if before == NONE:
                return False
            group = before
            if self.seen_from[before] == start + 1:
                group, depth = self.group_count, self._contract(before, depth)
                self.group_count += 1
        return True

    def _choose_entry(self, group: cython.int) -> cython.int:
        """Take the cheapest arc from outside the group. Returns the group that it comes from."""
        before, arc = group, NONE
        while before == group:
            arc = self.heap[group]
            if arc == NONE:
                return NONE
            self.heaps.settle(arc)
            self.heap[group] = self.heaps.merge(self.heaps.left[arc], self.heaps.right[arc])
            node = self.tail[arc]
            while self.joined_to[node] < self.node_count:
                node = self.joined_to[node]
            before = self.group_of[node]
        self.chosen[group], self.dual[group] = arc, self.heaps.key[arc]
        if self.heap[group] != NONE:
            self.heaps.pending[self.heap[group]] -= self.dual[group]
        return before

    def _contract(self, first: cython.int, depth: cython.int) -> cython.int:
        """Contract the groups on the trail from `first` onwards into a new group.

        Returns the trail's new depth.
        """
        group, large, member = self.group_count, self.leader[first], NONE
        while member != first:
            depth -= 1
            member = self.trail[depth]
            self.outer[member] = group
            self.heap[group] = self.heaps.merge(self.heap[group], self.heap[member])
            if member != first:
                small = self.leader[member]
                if self.members[small] > self.members[large]:
                    small, large = large, small
                self.joined_to[small], self.joined_in[small] = large, group
                self.members[large] += self.members[small]
        self.leader[group], self.group_of[large] = large, group
        return depth

    def _parents(self) -> IndexArray:
        via: Indices = np.full(self.node_count, NONE, np.int32)
        opened: Indices = np.zeros(self.group_count, np.int32)
        with cython.nogil:
            for group in range(self.group_count - 1, -1, -1):
                if self.chosen[group] != NONE and not opened[group]:
                    inner = self.head[self.chosen[group]]
                    via[inner] = self.chosen[group]
                    while inner != group:
                        opened[inner], inner = 1, self.outer[inner]
        return np.asarray(via)

    def _paid(self) -> FloatArray:
        apart = 2 * self.node_count
        above: Floats = np.zeros(apart + 1)  # the duals of a group and of all that hold it
        paid: Floats = np.empty(len(self.tail))
        with cython.nogil:
            for group in range(self.group_count - 1, -1, -1):
                above[group] = self.dual[group] + above[apart if self.outer[group] < 0 else self.outer[group]]
            for arc in range(self.tail.shape[0]):
                one, other, shared = self.tail[arc], self.head[arc], 0
                while one != other and shared < apart:
                    if self.joined_in[other] < self.joined_in[one]:
                        one, other = other, one
                    shared, one = self.joined_in[one], self.joined_to[one]
                paid[arc] = above[self.head[arc]] - above[shared]
        return np.asarray(paid)
