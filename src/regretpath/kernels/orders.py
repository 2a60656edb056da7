"""Traversals of paths and trees that need no distances."""

from __future__ import annotations

import cython
import numpy as np

from regretpath.kernels.arrays import FloatArray, IndexArray, Star, require_indices, require_size
from regretpath.kernels.dijkstra import Heap

if not cython.compiled:
    from regretpath.kernels.arrays import INFINITY, Floats, Indices, Mask


def follow_prefix(
    outward: Star, inward: Star, closed: Mask, source: cython.int, target: cython.int
) -> IndexArray:
    """Walk from the source while only one arc is open, closing every other way into the nodes passed."""
    out_start: Indices = outward.start
    out_arc: Indices = outward.arc
    in_start: Indices = inward.start
    in_arc: Indices = inward.arc
    head: Indices = inward.near
    require_size(len(out_arc), closed, in_arc)
    require_size(len(out_start), in_start)
    require_indices(len(out_start) - 1, source, target)
    prefix: Indices = np.empty(len(out_start), np.int32)
    size, node, taken = 0, source, -1
    with cython.nogil:
        while node != target:
            for slot in range(in_start[node], in_start[node + 1]):
                closed[in_arc[slot]] = in_arc[slot] != taken
            choices = 0
            for slot in range(out_start[node], out_start[node + 1]):
                if not closed[out_arc[slot]]:
                    choices, taken = choices + 1, out_arc[slot]
            if choices != 1:
                break
            prefix[size], size, node = taken, size + 1, head[taken]
    return np.asarray(prefix)[:size]


def tree_loads(outward: Star, via: Indices) -> FloatArray:
    """For each arc, the number of nodes that the tree reaches through it."""
    tail: Indices = outward.near
    require_size(len(outward.start) - 1, via)
    require_indices(len(tail) + 1, np.asarray(via) + np.int32(1))
    load: Floats = np.zeros(len(tail))
    below: Floats = np.zeros(len(via))
    children_left: Indices = np.zeros(len(via), np.int32)
    with cython.nogil:
        for node in range(via.shape[0]):
            if via[node] >= 0:
                children_left[tail[via[node]]] += 1
        for leaf in range(via.shape[0]):
            node = leaf
            while children_left[node] == 0 and via[node] >= 0:
                load[via[node]], children_left[node] = below[node] + 1, -1
                parent = tail[via[node]]
                below[parent] += below[node] + 1
                children_left[parent] -= 1
                node = parent
    return np.asarray(load)


def forward_ranks(
    outward: Star, lower: Floats, via: Indices, ideal: Floats, source: cython.int
) -> IndexArray:
    """Each node's rank in an order that puts every node after its parent in the tree `via`.

    A node goes early if its two cheapest entering arcs already come from ranked nodes.
    """
    start: Indices = outward.start
    arc: Indices = outward.arc
    far: Indices = outward.far
    require_size(len(start) - 1, via, ideal)
    require_size(len(arc), lower)
    require_indices(len(via), source)
    parent: Indices = np.append(outward.near, np.int32(source))[np.asarray(via)]
    rank: Indices = np.full(len(via), -1, np.int32)
    cheapest: Floats = np.full(len(via), np.inf)
    second: Floats = np.full(len(via), np.inf)
    ready, placed = Heap(len(arc) + 1), 0
    with cython.nogil:
        ready.push(0.0, source)
        while ready.size > 0:
            node = ready.pop()
            if rank[node] >= 0:
                continue
            rank[node], placed = placed, placed + 1
            for slot in range(start[node], start[node + 1]):
                end, length = far[slot], lower[arc[slot]]
                if rank[end] < 0:
                    second[end] = min(second[end], max(cheapest[end], length))
                    cheapest[end] = min(cheapest[end], length)
                    if rank[parent[end]] >= 0:
                        ready.push(second[end] - ideal[end], end)
    return np.asarray(rank)


def places_in(ascending: Indices, values: Indices) -> tuple[IndexArray, int]:
    """The position of each value among ascending distinct numbers, or -1, and how many are missing."""
    places: Indices = np.empty(values.shape[0], np.int32)
    count = ascending.shape[0]
    missing: cython.Py_ssize_t = 0
    with cython.nogil:
        for entry in range(values.shape[0] if count else 0):
            # A number's position is at most the number, and at least that less the count of absent numbers.
            value = values[entry]
            low: cython.Py_ssize_t = max(0, value - (ascending[count - 1] - count + 1))
            high: cython.Py_ssize_t = min(count - 1, value)
            while low < high:
                middle = (low + high) >> 1
                if ascending[middle] < value:
                    low = middle + 1
                else:
                    high = middle
            places[entry] = low if low == high and ascending[low] == value else -1
            missing += places[entry] < 0
    return (np.asarray(places), missing) if count else (np.full(len(values), -1, np.int32), len(values))


def bottlenecks(star: Star, is_closed: Mask, height: Floats, source: cython.int) -> FloatArray:
    """For each node, the least over the open paths from the source of the greatest height on the path."""
    start: Indices = star.start
    arc: Indices = star.arc
    far: Indices = star.far
    require_size(len(star.start) - 1, height)
    require_size(len(star.arc), is_closed)
    require_indices(len(height), source)
    least: Floats = np.full(len(height), np.inf)
    waiting = Heap(len(height))
    with cython.nogil:
        least[source] = height[source]
        waiting.push(least[source], source)
        while waiting.size > 0:
            node = waiting.pop()
            for slot in range(start[node], start[node + 1]):
                if least[far[slot]] == INFINITY and height[far[slot]] < INFINITY and not is_closed[arc[slot]]:
                    least[far[slot]] = max(least[node], height[far[slot]])
                    waiting.push(least[far[slot]], far[slot])
    return np.asarray(least)
