"""Shortcuts: the stretches of unknown arcs that a good path may take between the nodes of the known arcs."""

from __future__ import annotations

import cython

from regretpath.kernels.dijkstra import Heap
from regretpath.kernels.priced import PricedNetwork

if not cython.compiled:
    from regretpath.kernels.arrays import INFINITY, Mask


class ShortcutSearch:
    """Finds the shortest paths between core nodes that use no known arc and pass no other core node.

    Such a path is called direct. Dijkstra's algorithm runs from each core node, with the direct paths in one
    queue and all other paths in a second. The indirect paths serve only to show that a direct path is not
    shortest, so the search stops when the first queue is empty. Direct paths win ties. Otherwise two
    shortcuts that are joined by arcs of length zero could each be dropped in favour of the other.

    The kept arcs stay in the core as they are, and neither kind of path uses them. Every arc that consumes a
    resource must be kept, so that a shortest path is as good as the stretch that it replaces in every way.

    The core nodes are those of the known arcs and of the open kept arcs. `tail`, `head` and `length` hold the
    `count` shortcuts found.
    """

    def __init__(self, network: PricedNetwork, is_known: Mask, is_kept: Mask) -> None:
        self.network, self.arena, self.outward = network, network.arena, network.outward
        self.is_known, self.is_kept, self.direct, self.indirect = is_known, is_kept, Heap(), Heap()

    def prepare(self) -> cython.void:
        nodes, self.next_root, self.count = self.network.node_count, 0, 0
        self.direct.prepare(self.arena, self.network.arc_count + 1)
        self.indirect.prepare(self.arena, self.network.arc_count + 1)
        self.is_core, self.is_direct = self.arena.mask(nodes), self.arena.mask(nodes)
        self.is_settled, self.touched = self.arena.mask(nodes), self.arena.indices(nodes)
        self.distance, self.length = self.arena.floats(nodes), self.arena.floats(2 * nodes)
        self.tail, self.head = self.arena.indices(2 * nodes), self.arena.indices(2 * nodes)
        self.distance[:] = INFINITY
        for arc in range(self.network.arc_count):
            if self.is_link(arc):
                self.is_core[self.network.tail[arc]] = self.is_core[self.network.head[arc]] = True

    def is_link(self, arc: cython.int) -> cython.bint:
        """Whether the arc itself is in the core."""
        return self.is_known[arc] or (self.is_kept[arc] and self.network.price[arc] < INFINITY)

    def search(self, effort: cython.longlong) -> cython.bint:
        """Search from one core node after another until all are done (True) or the effort is spent."""
        self.work = 0
        while self.next_root < self.network.node_count and self.work < effort:
            if self.count + self.network.node_count > self.tail.shape[0]:
                self.tail = self.arena.more_indices(self.tail, 2 * self.tail.shape[0])
                self.head = self.arena.more_indices(self.head, self.tail.shape[0])
                self.length = self.arena.more_floats(self.length, self.tail.shape[0])
            if self.is_core[self.next_root] and self.next_root != self.network.target:
                self._search_from(self.next_root, self.network.allowance(self.next_root))
            self.next_root += 1
        return self.next_root == self.network.node_count

    def _search_from(self, root: cython.int, allowance: float) -> cython.void:
        self.direct.size = self.indirect.size = 0
        self.distance[root], self.is_settled[root] = 0.0, True
        self.touched[0], self.touched_count = root, 1
        self._relax(root, True, allowance)
        while self.direct.size > 0:
            if self.is_settled[self.direct.items[0]] or not self.is_direct[self.direct.items[0]]:
                self.direct.pop()
                continue
            if self.indirect.size > 0 and self.indirect.keys[0] < self.direct.keys[0]:
                node = self.indirect.pop()
            else:
                node = self.direct.pop()
            if self.is_settled[node]:
                continue
            self.is_settled[node] = True
            if self.is_direct[node] and self.is_core[node] and node != self.network.source:
                self.tail[self.count], self.head[self.count] = root, node
                self.length[self.count] = self.distance[node]
                self.count += 1
            self._relax(node, self.is_direct[node] and not self.is_core[node], allowance)
        for place in range(self.touched_count):
            self.distance[self.touched[place]], self.is_settled[self.touched[place]] = INFINITY, False
        self.work += self.touched_count

    def _relax(self, node: cython.int, is_direct: cython.bint, allowance: float) -> cython.void:
        for slot in range(self.outward.start[node], self.outward.start[node + 1]):
            arc, end = self.outward.arc[slot], self.outward.far[slot]
            there = self.distance[node] + self.network.cost(arc)
            if there > self.distance[end] or self.is_settled[end] or self.is_kept[arc]:
                continue
            stays_direct: cython.bint = is_direct and not self.is_known[arc]
            if there == self.distance[end] and (self.is_direct[end] or not stays_direct):
                continue
            if not there + self.network.price_after[end] < allowance:
                continue
            if self.distance[end] == INFINITY:
                self.touched[self.touched_count] = end
                self.touched_count += 1
            self.distance[end], self.is_direct[end] = there, stays_direct
            if stays_direct:
                self.direct.push(there, end)
            else:
                self.indirect.push(there, end)
