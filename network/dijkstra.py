"""The one shortest-path kernel. An arc of infinite length is closed."""

from typing import NamedTuple

import numpy as np

from regretpath.network.arrays import Floats, Indices, Whole
from regretpath.network.jit import inlined, kernel

EVERYWHERE = -1  # as a target: settle every node


class Star(NamedTuple):
    """The arcs at each node, in one direction. Node v owns the slots from start[v] up to start[v + 1]."""

    start: Indices
    arc: Indices  # by slot
    far: Indices  # by slot: the node at the other end
    near: Indices  # by arc: the node that owns it


class Workspace(NamedTuple):
    """The outcome of the last run. The next one resets only the nodes that this one touched."""

    distance: Floats
    via: Indices
    touched: Indices  # the nodes; the last entry is their count
    heap_key: Floats
    heap_node: Indices


@kernel
def build_star(near: Indices, far: Indices, node_count: int) -> Star:
    start = np.zeros(node_count + 2, np.int32)
    for arc in range(len(near)):
        start[near[arc] + 2] += 1
    for node in range(node_count):
        start[node + 2] += start[node + 1]
    arcs = np.empty(len(near), np.int32)
    ends = np.empty(len(near), np.int32)
    for arc in range(len(near)):
        slot = start[near[arc] + 1]
        start[near[arc] + 1] = slot + 1
        arcs[slot] = arc
        ends[slot] = far[arc]
    return Star(start[:-1], arcs, ends, near)


def workspace(star: Star) -> Workspace:
    nodes, arcs = len(star.start) - 1, len(star.arc)
    return Workspace(
        np.full(nodes, np.inf),
        np.full(nodes, -1, np.int32),
        np.zeros(nodes + 1, np.int32),
        np.empty(arcs + 2),
        np.empty(arcs + 2, np.int32),
    )


@inlined
def heap_push(keys: Floats, items: Indices, size: int, key: float, item: int) -> int:
    hole = size
    while hole > 0:
        parent = (hole - 1) >> 1
        if keys[parent] <= key:
            break
        keys[hole] = keys[parent]
        items[hole] = items[parent]
        hole = parent
    keys[hole] = key
    items[hole] = item
    return size + 1


@inlined
def heap_drop_first(keys: Floats, items: Indices, size: int) -> int:
    last = size - 1
    key = keys[last]
    hole = 0
    child = 1
    while child < last:
        child += keys[child + 1] < keys[child]
        if keys[child] >= key:
            break
        keys[hole] = keys[child]
        items[hole] = items[child]
        hole = child
        child = 2 * hole + 1
    keys[hole] = key
    items[hole] = items[last]
    return last


@kernel
def dijkstra(
    star: Star, length: Floats, source: Whole, target: int, estimate: Floats, work: Workspace
) -> float:
    """Distance from source to target, by A* with `estimate`, a consistent lower bound on what is left."""
    start, arcs, far, _ = star
    distance, via, touched, keys, nodes = work
    for position in range(touched[-1]):
        distance[touched[position]] = np.inf
    distance[source] = 0.0
    via[source] = -1
    touched[0] = source
    count = 1
    keys[0] = estimate[source]
    nodes[0] = source
    size = 1
    while size > 0:
        key, node = keys[0], nodes[0]
        size = heap_drop_first(keys, nodes, size)
        here = distance[node]
        if key > here + estimate[node]:
            continue
        if node == target:
            break
        for slot in range(start[node], start[node + 1]):
            end = far[slot]
            there = here + length[arcs[slot]]
            if there < distance[end]:
                if distance[end] == np.inf:
                    touched[count] = end
                    count += 1
                elif distance[end] + estimate[end] <= key:
                    continue  # settled already: only rounding in the estimate can lead here
                distance[end] = there
                via[end] = arcs[slot]
                size = heap_push(keys, nodes, size, there + estimate[end], end)
    touched[-1] = count
    return distance[target] if target >= 0 else 0.0


@kernel
def trace(near: Indices, via: Indices, node: int, arcs: Indices) -> int:
    """Write the arcs that lead from `node` back to the source into `arcs`, and count them."""
    count = 0
    while via[node] >= 0:
        arcs[count] = via[node]
        node = near[via[node]]
        count += 1
    return count


def shortest_tree(star: Star, length: Floats, source: int) -> tuple[Floats, Indices]:
    """Each node's distance from the source, and the arc that reaches it (-1 for none)."""
    work = workspace(star)
    dijkstra(star, length, int(source), EVERYWHERE, np.zeros(len(work.distance)), work)
    return work.distance, work.via


def distances(star: Star, length: Floats, source: int) -> Floats:
    return shortest_tree(star, length, source)[0]


def tree_path(star: Star, via: Indices, node: int) -> Indices:
    """The arcs from the root of a tree to `node`, in order."""
    arcs = np.empty(len(via), np.int32)
    return arcs[: trace(star.near, via, int(node), arcs)][::-1].copy()


def shortest_path(
    star: Star, length: Floats, source: int, target: int, estimate: Floats | None = None
) -> Indices | None:
    work = workspace(star)
    estimate = np.zeros(len(work.distance)) if estimate is None else estimate
    if dijkstra(star, length, int(source), int(target), estimate, work) == np.inf:
        return None
    return tree_path(star, work.via, target)
