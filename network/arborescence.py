"""The lightest arborescence and its reduced costs, by Edmonds' method with Tarjan's mergeable heaps.

NetworkX has one, but it gives no reduced costs and is too slow for a loop (see docs/performance.md).
"""

from typing import NamedTuple

import numpy as np

from regretpath.network.arrays import Floats, Indices, Whole, indices, where
from regretpath.network.jit import kernel
from regretpath.network.subnetwork import Subnetwork

NONE = -1


class _Heaps(NamedTuple):
    """Skew heaps of arcs. `pending` is still to be added to the keys of an arc and all below it."""

    key: Floats
    pending: Floats
    left: Indices
    right: Indices


class _Groups(NamedTuple):
    """The nodes, and after them one group for each contracted cycle."""

    heap: Indices
    chosen: Indices  # the cheapest arc into the group
    dual: Floats
    outer: Indices  # the group that this one was contracted into
    joined_to: Indices  # by node: a union-find forest, never compressed
    joined_in: Indices  # by node: the group whose contraction made that link


def lightest_arborescence(sub: Subnetwork, weight: Floats) -> tuple[Indices, Floats]:
    """Its arcs, ascending, and for each arc of `sub` the least that using it adds to the weight.

    Arcs of infinite weight are closed. The source must reach every node by the others.
    """
    usable = where((weight < np.inf) & (sub.tail != sub.head) & (sub.head != sub.source))
    usable = usable[np.lexsort((weight[usable], sub.head[usable]))]
    tail, head, count = sub.tail[usable], sub.head[usable], sub.node_count
    # A sorted chain is a heap.
    chain = indices(np.where(np.diff(head, append=NONE) == 0, np.arange(1, len(usable) + 1), NONE))
    heaps = _Heaps(weight[usable], np.zeros(len(usable)), chain, np.full(len(usable), NONE, np.int32))
    heap, chosen, outer = np.full((3, 2 * count), NONE, np.int32)
    heap[head[::-1]] = np.arange(len(usable))[::-1]
    groups = _Groups(heap, chosen, np.zeros(2 * count), outer, *np.full((2, count), 2 * count, np.int32))
    total = _contract(tail, sub.source, heaps, groups)
    via, paid = _expand(tail, head, groups, total)
    extra = np.full(sub.arc_count, np.inf)
    extra[usable] = np.maximum(weight[usable] - paid, 0.0)
    return np.sort(usable[via[via != NONE]]), extra


@kernel
def _merge(heaps: _Heaps, first: Whole, second: Whole) -> Whole:
    key, pending, left, right = heaps
    top: Whole = NONE
    above: Whole = NONE
    while first != NONE or second != NONE:
        if first == NONE or (second != NONE and key[second] + pending[second] < key[first] + pending[first]):
            first, second = second, first
        if above == NONE:
            top = first
        else:
            left[above] = first
        if second == NONE:
            break
        _settle(heaps, first)
        above, first = first, np.int64(right[first])
        right[above] = left[above]
    return top


@kernel
def _settle(heaps: _Heaps, arc: Whole) -> None:
    key, pending, left, right = heaps
    key[arc] += pending[arc]
    if left[arc] != NONE:
        pending[left[arc]] += pending[arc]
    if right[arc] != NONE:
        pending[right[arc]] += pending[arc]
    pending[arc] = 0.0


@kernel
def _contract(tail: Indices, source: int, heaps: _Heaps, groups: _Groups) -> int:
    """Follow cheapest arcs backwards from each node, contracting cycles. Returns the number of groups."""
    heap, chosen, dual, outer, joined_to, joined_in = groups
    count = total = len(joined_to)
    group_of, leader = np.empty(count, np.int64), np.empty(2 * count, np.int64)
    members, seen_from = np.zeros(count, np.int64), np.zeros(2 * count, np.int64)
    trail = np.empty(count, np.int64)
    for node in range(count):
        group_of[node], leader[node], members[node] = node, node, 1
    seen_from[source] = NONE
    for start in range(count):
        group, depth = start, 0
        while seen_from[group] == 0:
            seen_from[group] = start + 1
            trail[depth] = group
            depth += 1
            before = group
            while before == group:
                arc = np.int64(heap[group])
                if arc == NONE:
                    raise ValueError("the source does not reach every node")
                _settle(heaps, arc)
                heap[group] = _merge(heaps, np.int64(heaps.left[arc]), np.int64(heaps.right[arc]))
                node = tail[arc]
                while joined_to[node] < count:
                    node = joined_to[node]
                before = group_of[node]
            chosen[group], dual[group] = arc, heaps.key[arc]
            if heap[group] != NONE:
                heaps.pending[heap[group]] -= dual[group]
            group = before
            if seen_from[before] == start + 1:
                group, total, large, member = total, total + 1, leader[before], NONE
                while member != before:
                    depth -= 1
                    member = trail[depth]
                    outer[member] = group
                    heap[group] = _merge(heaps, np.int64(heap[group]), np.int64(heap[member]))
                    if member != before:
                        small = leader[member]
                        if members[small] > members[large]:
                            small, large = large, small
                        joined_to[small], joined_in[small] = large, group
                        members[large] += members[small]
                leader[group], group_of[large] = large, group
    return total


@kernel
def _expand(tail: Indices, head: Indices, groups: _Groups, total: int) -> tuple[Indices, Floats]:
    """The arc into each node, and for each arc the duals of the groups that it enters."""
    _, chosen, dual, outer, joined_to, joined_in = groups
    count = len(joined_to)
    via, opened, above = np.empty(count, np.int32), np.zeros(total, np.int64), np.zeros(2 * count + 1)
    for group in range(total - 1, -1, -1):
        above[group] = dual[group] + (above[outer[group]] if outer[group] != NONE else 0.0)
        if chosen[group] == NONE:
            via[group] = NONE
        elif not opened[group]:
            inner = head[chosen[group]]
            via[inner] = chosen[group]
            while inner != group:
                opened[inner], inner = 1, outer[inner]
    paid = np.empty(len(tail))
    for arc in range(len(tail)):
        one, other, shared = tail[arc], head[arc], 0
        while one != other and shared < 2 * count:
            if joined_in[other] < joined_in[one]:
                one, other = other, one
            shared, one = joined_in[one], joined_to[one]
        paid[arc] = above[head[arc]] - above[shared]
    return via, paid
