"""Strong components, and topological orders of nodes or of whole components."""

from __future__ import annotations

import cython
import numpy as np

from regretpath.kernels.arena import Arena
from regretpath.kernels.arrays import IndexArray, Star, require_size
from regretpath.kernels.dijkstra import Adjacency, Heap

if not cython.compiled:
    from regretpath.kernels.arrays import Floats, Indices, Mask


def strong_components(star: Star, is_open: Mask) -> IndexArray:
    """Each node's component under the open arcs. No open arc leads to a component with a higher number.

    Importing SciPy for this would outlast a whole solve.
    """
    require_size(len(star.arc), is_open)
    return np.asarray(Blocks(Arena(), Adjacency(star)).components(is_open))


def topological_ranks(star: Star) -> IndexArray:
    """Each node's place in a topological order, or -1 on or after a cycle. Loops are ignored."""
    every_arc, nodes = np.ones(len(star.arc), np.bool_), np.arange(len(star.start) - 1, dtype=np.int32)
    return np.asarray(Blocks(Arena(), Adjacency(star)).ranks(every_arc, nodes, np.zeros(0)))


class Blocks:
    """Finds the strong components of a network, and sorts blocks of nodes topologically."""

    def __init__(self, arena: Arena, star: Adjacency) -> None:
        self.arena, self.star, self.ready = arena, star, Heap()

    def components(self, is_open: Mask) -> Indices:
        """Each node's strong component under the open arcs, by Tarjan's method."""
        count = self.star.start.shape[0] - 1
        next_slot = self.arena.more_indices(self.star.start, count + 1)
        entered, earliest = self.arena.indices(count), self.arena.indices(count)
        trail, unassigned = self.arena.indices(count), self.arena.indices(count)
        component = self.arena.indices(count)
        entered[:], component[:] = 0, -1
        visits = components = waiting = 0
        for root in range(count):
            trail[0], depth = root, 1 if entered[root] == 0 else 0
            while depth > 0:
                node = trail[depth - 1]
                if entered[node] == 0:
                    visits += 1
                    entered[node] = earliest[node] = visits
                    unassigned[waiting], waiting = node, waiting + 1
                if next_slot[node] < self.star.start[node + 1]:
                    end = self.star.far[next_slot[node]] if is_open[self.star.arc[next_slot[node]]] else node
                    if entered[end] == 0:  # this arc is looked at again on the way back
                        trail[depth], depth = end, depth + 1
                        continue
                    if component[end] < 0:
                        earliest[node] = min(earliest[node], earliest[end])
                    next_slot[node] += 1
                    continue
                depth -= 1
                if earliest[node] == entered[node]:
                    while component[node] < 0:
                        waiting -= 1
                        component[unassigned[waiting]] = components
                    components += 1
        return component

    def ranks(self, is_open: Mask, block_of: Indices, priority: Floats) -> Indices:
        """For each node, the place of its block in a topological order of the blocks under the open arcs.

        Among the blocks that are ready, the block whose nodes have the least mean priority goes first. With
        no priorities, the blocks go in the order in which they became ready.
        """
        count, placed = self.star.start.shape[0] - 1, 0
        waiting_for, size = self.arena.indices(count), self.arena.indices(count)
        first_member, next_member = self.arena.indices(count), self.arena.indices(count)
        rank, total = self.arena.indices(count), self.arena.floats(count)
        waiting_for[:], size[:], total[:] = 0, 0, 0.0
        self.ready.prepare(self.arena, count)
        for node in range(count):
            block, rank[node] = block_of[node], -1
            next_member[node], first_member[block] = first_member[block] if size[block] else -1, node
            size[block] += 1
            total[block] += priority[node] if priority.shape[0] else -1.0
            for slot in range(self.star.start[node], self.star.start[node + 1]):
                if is_open[self.star.arc[slot]] and block_of[self.star.far[slot]] != block:
                    waiting_for[block_of[self.star.far[slot]]] += 1
        for block in range(count):
            if size[block] and waiting_for[block] == 0:
                self.ready.push(total[block] / size[block], block)
        while self.ready.size > 0:
            block = self.ready.pop()
            node, placed = first_member[block], placed + 1
            while node >= 0:
                for slot in range(self.star.start[node], self.star.start[node + 1]):
                    other = block_of[self.star.far[slot]]
                    if is_open[self.star.arc[slot]] and other != block:
                        waiting_for[other] -= 1
                        if waiting_for[other] == 0:
                            self.ready.push(
                                total[other] / size[other] if priority.shape[0] else placed, other
                            )
                rank[node], node = placed - 1, next_member[node]
        return rank
