"""Unit flows: that of a mixed strategy of paths, and an exact one from an LP solver's approximate flow."""

from __future__ import annotations

import cython
import numpy as np

from regretpath.kernels.arrays import FloatArray, Star, require_indices, require_size

if not cython.compiled:
    from regretpath.kernels.arrays import Floats, Indices, Mask


def mixed_flow(arcs: Indices, start: Indices, weight: Floats, arc_count: cython.int) -> FloatArray:
    """For each arc, the summed weight of the paths that use it. Path i is arcs[start[i]:start[i + 1]]."""
    require_size(len(weight) + 1, start)
    result = np.zeros(arc_count)
    flow: Floats = result
    for path in range(weight.shape[0]):
        for place in range(max(start[path], 0), min(start[path + 1], arcs.shape[0])):
            if not 0 <= arcs[place] < arc_count:
                require_indices(arc_count, arcs[place])
            flow[arcs[place]] += weight[path]
    return result


def unit_flow(outward: Star, rough: Floats, source: cython.int, target: cython.int) -> FloatArray | None:
    """An acyclic unit flow from the source to the target, or None if `rough` does not join them.

    The flow splits at each node in the proportions of `rough`. A depth-first search first leaves out the arcs
    that close a cycle or lead to a dead end.
    """
    start: Indices = outward.start
    arc: Indices = outward.arc
    far: Indices = outward.far
    count = start.shape[0] - 1
    require_size(len(arc), rough)
    require_indices(count, source, target)
    flow: Floats = np.zeros(len(arc))
    leaving: Floats = np.zeros(count)  # the sum of `rough` over the arcs that are kept
    arriving: Floats = np.zeros(count)
    next_slot: Indices = outward.start.copy()
    trail: Indices = np.empty(count, np.int32)
    finished: Indices = np.empty(count, np.int32)  # in reverse topological order
    is_entered: Mask = np.zeros(count, np.bool_)
    is_finished: Mask = np.zeros(count, np.bool_)
    with cython.nogil:
        is_entered[target] = is_finished[target] = True
        leaving[target] = arriving[source] = 1.0
        trail[0], depth, finished_count = source, 0 if source == target else 1, 0
        while depth > 0:
            node = trail[depth - 1]
            is_entered[node], slot = True, next_slot[node]
            if slot == start[node + 1]:
                is_finished[node], finished[finished_count] = True, node
                depth, finished_count = depth - 1, finished_count + 1
            elif rough[arc[slot]] > 0.0 and not is_entered[far[slot]]:  # this arc is looked at again later
                trail[depth], depth = far[slot], depth + 1
            else:
                if rough[arc[slot]] > 0.0 and is_finished[far[slot]] and leaving[far[slot]] > 0.0:
                    flow[arc[slot]] = rough[arc[slot]]
                    leaving[node] += rough[arc[slot]]
                next_slot[node] += 1
        for place in range(finished_count - 1, -1, -1):
            node = finished[place]
            for slot in range(start[node], start[node + 1] if leaving[node] > 0.0 else 0):
                flow[arc[slot]] = arriving[node] * (flow[arc[slot]] / leaving[node])
                arriving[far[slot]] += flow[arc[slot]]
    return np.asarray(flow) if leaving[source] > 0.0 else None
