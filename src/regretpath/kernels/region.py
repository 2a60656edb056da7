"""Searches for one trip that stop early, and so cost nothing for the parts of a network that they miss.

`Dijkstra` needs one array of lengths with the closed arcs at infinity, and to make that takes a pass over the
network. So these searches have loops of their own, which look up zones, closures and scenarios as they go.
"""

from __future__ import annotations

import cython
import numpy as np

from regretpath.kernels.arrays import IndexArray, Star, require_indices, require_size
from regretpath.kernels.dijkstra import Adjacency, Heap

if not cython.compiled:
    from regretpath.kernels.arrays import INFINITY, Floats, FloatTable, Indices, Mask


class TripSearch:
    """The arrays for one thread's searches on a network. Each search resets only what the last one touched.

    No search leaves a zone other than the source, enters a closed node or uses a closed arc.
    """

    def __init__(self, outward: Star, inward: Star, is_zone: Mask) -> None:
        nodes, arcs = len(is_zone), len(outward.arc)
        require_size(nodes + 1, outward.start, inward.start)
        require_size(arcs, inward.arc)
        self.outward, self.inward, self.is_zone = Adjacency(outward), Adjacency(inward), is_zone
        self.heap, self.is_closed = Heap(arcs + 1), np.zeros(nodes, np.bool_)
        self.closed_nodes, self.closed_arcs = self.outward.arc[:0], is_zone[:0]
        self.before, self.after = np.full(nodes, np.inf), np.full(nodes, np.inf)
        self.via, self.own_arc = np.empty(nodes, np.int32), np.full(nodes, -1, np.int32)
        self.touched, self.found = np.empty(nodes, np.int32), np.empty(arcs, np.int32)
        self.scenarios = np.empty((0, arcs))
        self.source = self.target = self.touched_count = 0

    def begin(self, source: cython.int, target: cython.int, closed_nodes: Indices, closed_arcs: Mask) -> None:
        """Set the trip for the searches that follow. `closed_arcs` may be empty, if none is closed."""
        require_indices(len(self.via), source, target, closed_nodes)
        if len(closed_arcs):
            require_size(len(self.found), closed_arcs)
        for place in range(self.closed_nodes.shape[0]):
            self.is_closed[self.closed_nodes[place]] = False
        self.source, self.target = source, target
        self.closed_nodes, self.closed_arcs = closed_nodes, closed_arcs
        for place in range(closed_nodes.shape[0]):
            self.is_closed[closed_nodes[place]] = True

    def distance(self, length: Floats, scenarios: FloatTable) -> float:
        """The distance from the source to the target, with each arc at the greatest of these lengths."""
        self._take(length, scenarios, True)
        with cython.nogil:
            self._forwards(length, self.target, INFINITY)
        return self.before[self.target]

    def nearer_count(self) -> int:
        """After `distance`, how many nodes are nearer to the source than the target is."""
        count: cython.int = 0
        for place in range(self.touched_count):
            count += self.before[self.touched[place]] < self.before[self.target]
        return count

    def rival(self, lower: Floats, upper: Floats, markup: float, path: Indices) -> IndexArray:
        """A shortest path, from its end backwards, if this simple path is at u and all else is at l.

        Every arc costs `markup` × l more.
        """
        self._take(lower, self.scenarios[:0], False)
        require_size(len(self.found), upper)
        require_indices(len(self.found), path)
        self.markup = markup
        count: cython.int = 0
        node: cython.int = self.target
        with cython.nogil:
            for step in range(path.shape[0]):
                self.own_arc[self.outward.near[path[step]]] = path[step]
            self._forwards(upper, self.target, INFINITY)
            for step in range(path.shape[0]):
                self.own_arc[self.outward.near[path[step]]] = -1
            while node != self.source and self.before[node] < INFINITY:
                self.found[count], count = self.via[node], count + 1
                node = self.outward.near[self.via[node]]
        return np.array(self.found[:count])

    def region(
        self, lower: Floats, scenarios: FloatTable, horizon: float
    ) -> tuple[IndexArray, IndexArray, bool]:
        """The nodes and arcs on walks no longer than the horizon, and whether the horizon left any out.

        Each arc has the least of these lengths.
        """
        self._take(lower, scenarios, False)
        with cython.nogil:
            self._forwards(lower, -1, horizon)
            count: cython.int = self._backwards(horizon)
        reached = np.asarray(self.touched[: self.touched_count])
        return reached[np.asarray(self.after)[reached] < INFINITY], np.array(self.found[:count]), self.was_cut

    def spare_indices(self) -> IndexArray:
        """An array with an entry for each node, which the caller may use until the next search."""
        return np.asarray(self.via)

    def _take(self, length: Floats, scenarios: FloatTable, takes_greatest: bool) -> None:
        require_size(len(self.found), length, range(scenarios.shape[1]))
        self.length, self.scenarios, self.takes_greatest = length, scenarios, takes_greatest
        self.markup = 0.0

    def _length_of(self, arc: cython.int) -> float:
        length: float = self.length[arc]
        for scenario in range(self.scenarios.shape[0]):
            other = self.scenarios[scenario, arc]
            length = max(length, other) if self.takes_greatest else min(length, other)
        return length

    def _forwards(self, upper: Floats, stop: cython.int, horizon: float) -> cython.void:
        """Dijkstra's algorithm from the source. The arcs in `own_arc` are at their upper lengths."""
        for place in range(self.touched_count):
            self.before[self.touched[place]] = self.after[self.touched[place]] = INFINITY
        self.before[self.source], self.touched[0], self.touched_count = 0.0, self.source, 1
        self.heap.size, self.was_cut = 0, False
        has_closed_arcs: cython.bint = self.closed_arcs.shape[0] > 0
        self.heap.push(0.0, self.source)
        while self.heap.size > 0:
            here = self.heap.keys[0]
            node = self.heap.pop()
            if node == stop:
                return
            if here > self.before[node] or (self.is_zone[node] and node != self.source):
                continue
            own = self.own_arc[node]
            for slot in range(self.outward.start[node], self.outward.start[node + 1]):
                arc, end = self.outward.arc[slot], self.outward.far[slot]
                there = (
                    here
                    + (upper[arc] if arc == own else self._length_of(arc))
                    + self.markup * self.length[arc]
                )
                if not here <= there < self.before[end] or self.is_closed[end]:
                    continue
                if there > horizon:
                    self.was_cut = True
                elif not (has_closed_arcs and self.closed_arcs[arc]):
                    if self.before[end] == INFINITY:
                        self.touched[self.touched_count] = end
                        self.touched_count += 1
                    self.before[end], self.via[end] = there, arc
                    self.heap.push(there, end)

    def _backwards(self, horizon: float) -> cython.int:
        """Dijkstra's algorithm from the target, among the nodes that were reached. Counts the arcs found."""
        count: cython.int = 0
        has_closed_arcs: cython.bint = self.closed_arcs.shape[0] > 0
        if self.before[self.target] < INFINITY:
            self.after[self.target] = 0.0
            self.heap.push(0.0, self.target)
        while self.heap.size > 0:
            here = self.heap.keys[0]
            node = self.heap.pop()
            if here > self.after[node]:
                continue
            for slot in range(self.inward.start[node], self.inward.start[node + 1]):
                arc, tail = self.inward.arc[slot], self.inward.far[slot]
                if self.before[tail] == INFINITY or (self.is_zone[tail] and tail != self.source):
                    continue
                there = here + self._length_of(arc)
                if self.before[tail] + there > horizon:
                    self.was_cut = True
                elif not (has_closed_arcs and self.closed_arcs[arc]):
                    self.found[count], count = arc, count + 1
                    if here <= there < self.after[tail]:
                        self.after[tail] = there
                        self.heap.push(there, tail)
        return count
