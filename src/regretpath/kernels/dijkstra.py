"""Dijkstra's algorithm and A*, which serve every shortest-path search.

An arc of infinite length is closed.
"""

from __future__ import annotations

import cython
import numpy as np

from regretpath.kernels.arena import Arena
from regretpath.kernels.arrays import FloatArray, IndexArray, MaskArray, Star, require_indices, require_size

if not cython.compiled:
    from regretpath.kernels.arrays import INFINITY, Floats, Indices, Mask


def build_star(near: Indices, far: Indices, node_count: cython.int) -> Star:
    require_size(len(near), far)
    require_indices(node_count, near, far)
    star, arena = Adjacency(), Arena()
    with cython.nogil:
        star.build(arena, near, far, node_count)
    return Star(np.asarray(star.start), np.asarray(star.arc), np.asarray(star.far), np.asarray(near))


class Adjacency:
    """The arrays of a `Star`, in a form that a kernel can read and build without the GIL."""

    def __init__(self, star: Star | None = None) -> None:
        if star is not None:
            self.start, self.arc, self.far, self.near = star

    def build(self, arena: Arena, near: Indices, far: Indices, node_count: cython.int) -> cython.void:
        start = arena.indices(node_count + 2)
        self.start, self.near = start[: node_count + 1], near
        self.arc, self.far = arena.indices(near.shape[0]), arena.indices(near.shape[0])
        start[:] = 0
        for arc in range(near.shape[0]):
            start[near[arc] + 2] += 1
        for node in range(node_count):
            start[node + 2] += start[node + 1]
        for arc in range(near.shape[0]):
            slot = start[near[arc] + 1]
            start[near[arc] + 1] = slot + 1
            self.arc[slot], self.far[slot] = arc, far[arc]


class Heap:
    """A binary heap of fixed room. An item may be in it more than once."""

    def __init__(self, room: cython.Py_ssize_t = -1) -> None:
        """A heap that is given no room here needs `prepare`."""
        if room >= 0:
            self.keys, self.items, self.size = np.empty(room + 1), np.empty(room + 1, np.int32), 0

    def prepare(self, arena: Arena, room: cython.Py_ssize_t) -> cython.void:
        self.keys, self.items, self.size = arena.floats(room + 1), arena.indices(room + 1), 0

    def push(self, key: float, item: cython.int) -> cython.void:
        hole = self.size
        while hole > 0 and self.keys[(hole - 1) >> 1] > key:
            parent = (hole - 1) >> 1
            self.keys[hole], self.items[hole] = self.keys[parent], self.items[parent]
            hole = parent
        self.keys[hole], self.items[hole] = key, item
        self.size += 1

    def pop(self) -> cython.int:
        first, last = self.items[0], self.size - 1
        key = self.keys[last]
        hole: cython.int = 0
        child: cython.int = 1
        while child < last:
            child += self.keys[child + 1] < self.keys[child]
            if self.keys[child] >= key:
                break
            self.keys[hole], self.items[hole] = self.keys[child], self.items[child]
            hole, child = child, 2 * child + 1
        self.keys[hole], self.items[hole] = key, self.items[last]
        self.size = last
        return first


class Dijkstra:
    """A search that can be run many times, and resets only the nodes that it reached.

    With `estimate`, which must be a consistent lower bound on the distance left, it is A*. A kernel may
    lower `horizon`, and the search then reaches no node whose distance plus estimate is above `horizon`.
    """

    def __init__(self, star: Star | None = None, estimate: FloatArray | None = None) -> None:
        """A search that is given no star here needs `prepare`."""
        self.heap = Heap()
        if star is not None:
            self.prepare(Arena(), Adjacency(star))
            if estimate is not None:
                require_size(len(star.start) - 1, estimate)
                self.estimate = estimate

    def prepare(self, arena: Arena, star: Adjacency) -> cython.void:
        nodes = star.start.shape[0] - 1
        self.start, self.arc, self.far, self.near = star.start, star.arc, star.far, star.near
        self.distance, self.estimate = arena.floats(nodes), arena.floats(nodes)
        self.via, self.touched, self.settled = arena.indices(nodes), arena.indices(nodes), arena.mask(nodes)
        self.distance[:], self.estimate[:], self.via[:] = INFINITY, 0.0, -1
        self.touched_count, self.horizon = 0, INFINITY
        self.heap.prepare(arena, star.arc.shape[0] + 1)  # a node is settled once, so an arc is queued once

    def search(self, length: Floats, source: cython.int, target: cython.int = -1) -> float:
        """The distance from the source to the target. Without a target, every node is settled."""
        require_size(len(self.arc), length)
        require_indices(len(self.via), source, max(target, 0))
        with cython.nogil:
            distance = self.run(length, source, target)
        return distance

    def tree(self) -> tuple[FloatArray, IndexArray]:
        """After a search with no target: each node's distance, and the arc that reaches it or -1."""
        return np.asarray(self.distance), np.asarray(self.via)

    def run(self, length: Floats, source: cython.int, target: cython.int) -> float:
        for position in range(self.touched_count):
            node = self.touched[position]
            self.distance[node], self.via[node], self.settled[node] = INFINITY, -1, False
        self.distance[source], self.touched[0], self.touched_count = 0.0, source, 1
        self.heap.size = 0
        self.heap.push(0.0, source)
        while self.heap.size > 0:
            node = self.heap.pop()
            if self.settled[node]:
                continue
            if node == target:
                break
            self.settled[node], here = True, self.distance[node]
            for slot in range(self.start[node], self.start[node + 1]):
                end, there = self.far[slot], here + length[self.arc[slot]]
                if there < self.distance[end] and not self.settled[end]:
                    if there + self.estimate[end] > self.horizon:
                        continue
                    if self.distance[end] == INFINITY:
                        self.touched[self.touched_count] = end
                        self.touched_count += 1
                    self.distance[end], self.via[end] = there, self.arc[slot]
                    self.heap.push(there + self.estimate[end], end)
        return self.distance[target] if target >= 0 else 0.0

    def trace(self, node: cython.int, arcs: Indices) -> cython.int:
        """Write the arcs that lead from the node back to the source, and count them."""
        count = 0
        while self.via[node] >= 0:
            arcs[count] = self.via[node]
            node = self.near[self.via[node]]
            count += 1
        return count


def tree_path(star: Star, via: Indices, node: cython.int) -> IndexArray:
    """The arcs from the root of a tree to the node, in order."""
    near: Indices = star.near
    require_size(len(star.start) - 1, via)
    require_indices(len(via), node)
    arcs: Indices = np.empty(len(via), np.int32)
    first = via.shape[0]
    while via[node] >= 0:
        if first == 0 or via[node] >= near.shape[0]:
            raise IndexError("these parents are no tree")
        first -= 1
        arcs[first], node = via[node], near[via[node]]
    return np.asarray(arcs)[first:].copy()


def precise_tree(star: Star, length: Floats, source: cython.int) -> tuple[FloatArray, FloatArray, IndexArray]:
    """Distances to about 32 digits, each as a sum of two floats, and the arc that reaches each node."""
    rough = Dijkstra(star)
    rough.search(length, source)
    order: Indices = np.argsort(rough.distance, kind="stable").astype(np.int32)
    high: Floats = np.full(len(order), np.inf)
    low: Floats = np.zeros(len(order))
    via: Indices = np.full(len(order), -1, np.int32)
    waiting: Mask = np.zeros(len(order), np.bool_)
    high[source], waiting[source] = 0.0, True
    while np.any(waiting):  # the rough order is wrong only where distances tie in their first 16 digits
        with cython.nogil:
            for place in range(order.shape[0]):
                node = order[place]
                if not waiting[node]:
                    continue
                waiting[node] = False
                for slot in range(rough.start[node], rough.start[node + 1]):
                    end, step = rough.far[slot], length[rough.arc[slot]]
                    if not 0.0 <= step < INFINITY:
                        continue
                    total = high[node] + step
                    rest = low[node] + (min(high[node], step) - (total - max(high[node], step)))
                    leading = total + rest
                    rest -= leading - total
                    if leading < high[end] or (leading == high[end] and rest < low[end]):
                        high[end], low[end], via[end], waiting[end] = leading, rest, rough.arc[slot], True
    return np.asarray(high), np.asarray(low), np.asarray(via)


def overshoots(near: Indices, far: Indices, length: Floats, earliest: Floats, latest: Floats) -> MaskArray:
    """For each arc, whether earliest[near] + length is above latest[far], or is infinite."""
    require_size(len(near), far, length)
    require_size(len(earliest), latest)
    require_indices(len(earliest), near, far)
    result = np.empty(len(near), np.bool_)
    late: Mask = result
    with cython.nogil:
        for arc in range(near.shape[0]):
            arrival = earliest[near[arc]] + length[arc]
            late[arc] = (arrival > latest[far[arc]]) | (arrival == INFINITY)
    return result
