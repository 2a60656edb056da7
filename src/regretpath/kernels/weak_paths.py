"""The search for a weak path through a given arc. A path is weak if it is shortest in some scenario.

A path is weak exactly if none of its stretches is longer at l than some other way between the same nodes is
at u. The search grows a stretch from the arc, backwards to the source and forwards to the target.

One side of a stretch can be completed exactly by a single run of Dijkstra's algorithm with two kinds of
label. The path's labels start at the stretch's end and pay l. The rivals' labels start at the stretch's
other nodes and pay u. Each node keeps the smaller label, and the path wins ties. If the path reaches the end
point, the labels are potentials that prove the path weak. Otherwise a rival beats every completion.

A tree's arc has only a backward side, so one run decides that arc. A path's arc has two sides, whose
completions may conflict. The search then branches on the next arc of one side.
"""

from __future__ import annotations

import cython
import numpy as np

from regretpath.kernels.arrays import FloatArray, MaskArray, Star, require_indices, require_size
from regretpath.kernels.dijkstra import Heap

if not cython.compiled:
    from regretpath.kernels.arrays import INFINITY, Floats

BACKWARD = 0
FORWARD = 1


class WeakPathSearch:
    """A depth-first search that is begun for one arc at a time, and remembers what it has decided.

    Tables have a row for each side. On a side, a label is a distance at l from the first arc's tail.
    """

    def __init__(
        self,
        *,
        inward: Star,
        outward: Star,
        source: cython.int,
        target: cython.int,
        lower: Floats,
        upper: Floats,
        lower_from_source: FloatArray,
        lower_to_target: FloatArray,
    ) -> None:
        """The search branches on arcs in the stars' order. For a tree, the target is -1, at distance 0."""
        nodes, arcs = len(inward.start) - 1, len(lower)
        require_size(arcs, upper, inward.arc, outward.arc)
        require_size(nodes, lower_from_source, lower_to_target, outward.start[1:])
        require_indices(nodes, source, max(target, 0))
        self.start = np.stack((inward.start, outward.start))
        self.arc, self.far = np.stack((inward.arc, outward.arc)), np.stack((inward.far, outward.far))
        self.remaining = np.stack((lower_from_source, lower_to_target))
        self.end_point = np.array((source, target), np.int32)
        self.tail, self.lower, self.upper = outward.near, lower, upper
        self.is_excluded, self.witness = np.zeros(arcs, np.bool_), np.full(arcs, np.inf)
        self.conflict = np.full((2, arcs), np.inf)
        self.size, self.least_end, self.best_beaten = np.zeros(2, np.int32), np.zeros(2), np.zeros(3)
        self.stretch_node, self.stretch_arc, self.branch_size = np.zeros((3, 2, nodes + 1), np.int32)
        self.stretch_label, self.branch_least_end = np.zeros((2, 2, nodes + 1))
        self.branch_side, self.branch_slot = np.zeros((2, nodes + 1), np.int32)
        self.via, self.previous, self.touched = np.zeros((3, nodes), np.int32)
        self.on_stretch, self.is_ours, self.is_settled = np.zeros((3, nodes), np.bool_)
        self.label, self.rival_start = np.full((2, nodes), np.inf)
        self.heap, self.touched_count, self.first_arc = Heap(arcs + nodes + 2), 0, -1

    def findings(self) -> tuple[MaskArray, FloatArray, FloatArray]:
        """The fields `is_excluded`, `witness` and `conflict`, which the search goes on filling in."""
        return np.asarray(self.is_excluded), np.asarray(self.witness), np.asarray(self.conflict)

    def begin(self, arc: cython.int, head: cython.int, longest: float, tie: float) -> None:
        """Start anew from an arc that is not a loop. Sums that differ by less than `tie` count as equal."""
        require_indices(len(self.lower), arc)
        require_indices(len(self.label), head)
        self._shorten(BACKWARD, 0)
        self._shorten(FORWARD, 0)
        self._lengthen(BACKWARD, self.tail[arc], arc, 0.0)
        self._lengthen(FORWARD, head, arc, self.lower[arc])
        self.least_end[BACKWARD] = self.remaining[BACKWARD, self.tail[arc]]
        self.least_end[FORWARD] = self.lower[arc] + self.remaining[FORWARD, head]
        self.first_arc, self.longest, self.tie, self.depth, self.is_new = arc, longest, tie, 0, True

    def advance(self, effort: cython.long) -> bool:
        """Search on for about this many visits to arcs. Returns whether the arc has been decided."""
        require_indices(len(self.lower), self.first_arc)
        arc, self.visits = self.first_arc, 0
        with cython.nogil:
            while self.visits < effort and not self.is_excluded[arc] and self.witness[arc] == INFINITY:
                if self.is_new:
                    self.is_new = False
                    self._examine()
                elif self.depth > 0:
                    self._take_next_branch()
                else:
                    self.is_excluded[arc] = True
        return bool(self.is_excluded[arc] or self.witness[arc] < INFINITY)

    def _examine(self) -> cython.void:
        """Complete the stretch to a weak path, or show that this is impossible, or else open a branch."""
        for side in range(2):
            if not self._can_complete(side):
                return
            size = self.size[side]
            self._complete(side)
            self.least_end[side] = self.stretch_label[side, self.size[side] - 1]
            if self.end_point[FORWARD] < 0:
                self._record_witness()
                return
            if self._can_complete(1 - side):
                self._complete(1 - side)
                self._record_witness()
                return
            self._shorten(side, size)
        # The side with fewer ways to go on gives the smaller tree of branches.
        chosen = BACKWARD if self._count_branches(BACKWARD) <= self._count_branches(FORWARD) else FORWARD
        self.branch_side[self.depth] = chosen
        self.branch_slot[self.depth] = self.start[chosen, self._end(chosen)]
        for side in range(2):
            self.branch_size[side, self.depth] = self.size[side]
            self.branch_least_end[side, self.depth] = self.least_end[side]
        self.depth += 1

    def _take_next_branch(self) -> cython.void:
        level = self.depth - 1
        for each in range(2):
            self._shorten(each, self.branch_size[each, level])
            self.least_end[each] = self.branch_least_end[each, level]
        side = self.branch_side[level]
        for slot in range(self.branch_slot[level], self.start[side, self._end(side) + 1]):
            if self._may_take(side, slot):
                arc = self.arc[side, slot]
                label = self.stretch_label[side, self.size[side] - 1] + self.lower[arc]
                self._lengthen(side, self.far[side, slot], arc, label)
                self.branch_slot[level], self.is_new = slot + 1, True
                return
        self.depth -= 1

    def _count_branches(self, side: cython.int) -> cython.int:
        count: cython.int = 0
        for slot in range(self.start[side, self._end(side)], self.start[side, self._end(side) + 1]):
            count += self._may_take(side, slot)
        return count

    def _may_take(self, side: cython.int, slot: cython.int) -> cython.bint:
        arc, node = self.arc[side, slot], self.far[side, slot]
        if self.is_excluded[arc] or self.on_stretch[node] or node == self.end_point[1 - side]:
            return False
        least = self.stretch_label[side, self.size[side] - 1] + self.lower[arc] + self.remaining[side, node]
        return least + self.least_end[1 - side] <= self.longest + self.tie

    def _can_complete(self, side: cython.int) -> cython.bint:
        """Whether the path's labels reach this side's end point before the rivals' labels do."""
        self._start_labels(side)
        goal, is_beaten = self.end_point[side], False
        while self.ours_waiting > 0 and not self.is_settled[goal] and not is_beaten:
            node = self.heap.pop()
            if self.is_settled[node]:
                continue
            self.is_settled[node] = True
            self.ours_waiting -= self.is_ours[node]
            if node != goal:
                is_beaten = self._scan(side, node)
        if self.is_settled[goal] and self.is_ours[goal]:
            return True
        if self.conflict[0, self.first_arc] == INFINITY and self.best_beaten[0] < INFINITY:
            self.conflict[0, self.first_arc] = self.best_beaten[1]
            self.conflict[1, self.first_arc] = self.best_beaten[2]
        return False

    def _start_labels(self, side: cython.int) -> cython.void:
        for place in range(self.touched_count):
            node = self.touched[place]
            self.label[node], self.is_ours[node], self.is_settled[node] = INFINITY, False, False
        self.touched_count, self.ours_waiting, self.heap.size = 0, 0, 0
        self.best_beaten[0] = INFINITY
        other, last = 1 - side, self.size[side] - 1
        for place in range(last):
            self._start_rival(side, self.stretch_node[side, place], self.stretch_label[side, place])
        for place in range(self.size[other]):
            self._start_rival(side, self.stretch_node[other, place], -self.stretch_label[other, place])
        if self.end_point[other] >= 0 and not self.on_stretch[self.end_point[other]]:
            self._start_rival(side, self.end_point[other], -self.least_end[other])
        # This head start lets the path win ties.
        self._set_label(side, self._end(side), self.stretch_label[side, last] - self.tie, True)
        self.visits += self.touched_count

    def _start_rival(self, side: cython.int, node: cython.int, label: float) -> cython.void:
        self._set_label(side, node, label, False)
        self.rival_start[node] = label

    def _scan(self, side: cython.int, node: cython.int) -> cython.bint:
        """Relax the arcs at a node. Returns whether a rival has beaten a part of the stretch itself."""
        is_ours = self.is_ours[node]
        self.visits += self.start[side, node + 1] - self.start[side, node]
        for slot in range(self.start[side, node], self.start[side, node + 1]):
            arc, end = self.arc[side, slot], self.far[side, slot]
            if self.is_excluded[arc]:
                continue
            if is_ours:
                label = self.label[node] + self.lower[arc]
                if self.on_stretch[end] or end == self.end_point[1 - side]:
                    continue
                if label < self.label[end] and not self.is_settled[end]:
                    self._set_label(side, end, label, True)
                    self.via[end], self.previous[end] = arc, node
                elif not self.is_ours[end]:
                    self._note_conflict(side, end, label + self.tie, self.label[end], self.rival_start[end])
                continue
            label = self.label[node] + self.upper[arc]
            if label >= self.label[end]:
                continue
            if self.on_stretch[end] and not self.is_ours[end]:
                if label < self.label[end] - self.tie:
                    self.best_beaten[0] = INFINITY
                    self._note_conflict(side, end, self.label[end], label, self.rival_start[node])
                    return True
            elif not self.is_settled[end]:
                if self.is_ours[end]:
                    self._note_conflict(side, end, self.label[end] + self.tie, label, self.rival_start[node])
                self._set_label(side, end, label, False)
                self.rival_start[end] = self.rival_start[node]
        return False

    def _set_label(
        self, side: cython.int, node: cython.int, label: float, is_ours: cython.int
    ) -> cython.void:
        if self.label[node] == INFINITY:
            self.touched[self.touched_count] = node
            self.touched_count += 1
        self.ours_waiting += is_ours
        if self.is_ours[node]:
            self.ours_waiting -= 1
        self.label[node], self.is_ours[node] = label, is_ours
        self.heap.push(label + self.remaining[side, node], node)

    def _note_conflict(
        self, side: cython.int, node: cython.int, ours: float, rivals: float, parted_at: float
    ) -> cython.void:
        key = ours + self.remaining[side, node]
        if key < self.best_beaten[0]:
            self.best_beaten[0] = key
            self.best_beaten[1], self.best_beaten[2] = ours - parted_at, rivals - parted_at

    def _complete(self, side: cython.int) -> cython.void:
        """Lengthen the stretch by the completion that `_can_complete` has just found."""
        first, end, node = self.size[side], self._end(side), self.end_point[side]
        while node != end:
            self.size[side] += 1
            node = self.previous[node]
        node = self.end_point[side]
        for place in range(self.size[side] - 1, first - 1, -1):
            self.stretch_node[side, place], self.stretch_arc[side, place] = node, self.via[node]
            self.on_stretch[node], node = True, self.previous[node]
        for place in range(first, self.size[side]):
            step = self.lower[self.stretch_arc[side, place]]
            self.stretch_label[side, place] = self.stretch_label[side, place - 1] + step

    def _record_witness(self) -> cython.void:
        before = self.stretch_label[BACKWARD, self.size[BACKWARD] - 1]
        length = before + self.stretch_label[FORWARD, self.size[FORWARD] - 1]
        for side in range(2):
            for place in range(self.size[side]):
                if self.end_point[FORWARD] < 0 and place > 0:  # in a tree, the path ends at the arc's head
                    path_length = before - self.stretch_label[BACKWARD, place - 1]
                else:
                    path_length = length
                arc = self.stretch_arc[side, place]
                self.witness[arc] = min(self.witness[arc], path_length)

    def _end(self, side: cython.int) -> cython.int:
        return self.stretch_node[side, self.size[side] - 1]

    def _lengthen(self, side: cython.int, node: cython.int, arc: cython.int, label: float) -> cython.void:
        place = self.size[side]
        self.stretch_node[side, place], self.stretch_arc[side, place] = node, arc
        self.stretch_label[side, place], self.on_stretch[node] = label, True
        self.size[side] += 1

    def _shorten(self, side: cython.int, size: cython.int) -> cython.void:
        for place in range(size, self.size[side]):
            self.on_stretch[self.stretch_node[side, place]] = False
        self.size[side] = size
