"""Laying a network out for the sweep, and relaxing it where cycles forbid an order."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from regretpath.network.arrays import Floats, Indices, Mask, indices, where
from regretpath.network.dijkstra import Star, build_star, distances, heap_drop_first, heap_push
from regretpath.network.jit import kernel
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.trees import strong_components
from regretpath.preprocessing.bound_fixing import priced
from regretpath.solvers.paths.excursions import NO_EXCURSIONS, Excursions, cheapest_excursions
from regretpath.solvers.paths.labels import Course, fill_cuts

_MOST_CUT_ENTRIES = 30_000_000


class Layout(NamedTuple):
    course: Course
    original: Indices  # by arc of the course: its number in the subnetwork, or past those for an excursion
    excursions: Excursions


def acyclic_ranks(sub: Subnetwork) -> Indices | None:
    """Each node's place in an order by levels in which all arcs lead forwards; None if there is none."""
    rank = _topological_ranks(sub.outward, np.zeros(0))
    return rank if rank.min() >= 0 else None


def block_ranks(sub: Subnetwork, needed: Mask, usage: Floats) -> Indices:
    """Each node's block, in an order in which no needed arc leads backwards, and few others do."""
    tail, head, block = sub.tail[needed], sub.head[needed], strong_components(sub, needed)
    length = sub.upper - (sub.upper - sub.lower) * np.minimum(usage + sub.fixed_zero / 2, 1)
    progress = distances(sub.outward, length, sub.source) - distances(sub.inward, length, sub.target)
    progress[sub.source], progress[sub.target] = -np.inf, np.inf
    priority = np.bincount(block, progress) / np.bincount(block)
    between = block[tail] != block[head]
    star = build_star(indices(block[tail[between]]), indices(block[head[between]]), len(priority))
    return _topological_ranks(star, priority)[block]


@kernel
def _topological_ranks(star: Star, priority: Floats) -> Indices:
    """Of the nodes that are ready, the least priority goes first, or with no priorities the first ready."""
    count = len(star.start) - 1
    waiting_for = np.zeros(count, np.int32)
    for end in star.far:
        waiting_for[end] += 1
    rank = np.empty(count, np.int32)
    keys, ready, size = np.empty(count + 1), np.empty(count + 1, np.int32), 0
    for node in range(count):
        rank[node] = -1
        if waiting_for[node] == 0:
            size = heap_push(keys, ready, size, priority[node] if len(priority) else -1.0, node)
    placed = 0
    while size > 0:
        node = ready[0]
        size = heap_drop_first(keys, ready, size)
        rank[node] = placed
        placed += 1
        for slot in range(star.start[node], star.start[node + 1]):
            end = star.far[slot]
            waiting_for[end] -= 1
            if waiting_for[end] == 0:
                size = heap_push(keys, ready, size, priority[end] if len(priority) else float(placed), end)
    return rank


def mean_cut(sub: Subnetwork, rank: Indices) -> float:
    return float(_cut_sizes(rank[sub.tail], rank[sub.head], sub.node_count)[1].mean())


def _cut_sizes(tail: Indices, head: Indices, node_count: int) -> tuple[Indices, Indices]:
    """Each node's earliest tail, and how many nodes from each place on have a tail before it."""
    first_tail = np.full(node_count, node_count, np.int32)
    np.minimum.at(first_tail, head, tail)
    first_tail[0] = -1
    entered = np.flatnonzero(first_tail < np.arange(node_count))
    change = np.bincount(first_tail[entered] + 1, minlength=node_count + 1)
    change[entered + 1] -= 1
    return first_tail, np.cumsum(change[:-1])


def lay_out(sub: Subnetwork, rank: Indices, usage: Floats, cutoff: float) -> Layout | None:
    """The course for these blocks, or None if it would not fit in memory.

    Every arc of `sub` must lie on a walk from the source to the target, with none into the source or out of
    the target. The rival loses its backward arcs. Ours become excursions. Both can only lower a regret.
    """
    forward = rank[sub.tail] <= rank[sub.head]
    original, excursions = where(forward), NO_EXCURSIONS
    if not forward.all():
        if (relaxed := _relaxed(sub, rank, forward, usage, cutoff)) is None:
            return None
        sub, usage, original, excursions = relaxed
    order = np.argsort(rank, kind="stable")
    place = indices(np.argsort(order))
    tail, head = place[sub.tail], place[sub.head]
    by_ends = np.argsort(tail.astype(np.int64) << 32 | head, kind="stable")
    weight = priced(sub, usage)
    left = distances(sub.inward, weight, sub.target)
    with np.errstate(invalid="ignore"):  # an arc that leads nowhere gets NaN, which no label takes
        detour = weight + left[sub.head] - left[sub.tail]
    tail, head, usage, rival = tail[by_ends], head[by_ends], usage[by_ends], sub.for_rival(sub.lower)[by_ends]
    start = indices(np.searchsorted(tail, np.arange(sub.node_count + 1)))
    block_start, block_end = (
        indices(np.searchsorted(rank[order], rank[order], side)) for side in ("left", "right")
    )
    rivals_pay = np.append(np.cumsum((sub.lower[by_ends] * usage)[::-1])[::-1], 0.0)

    first_tail, sizes = _cut_sizes(tail[rival < np.inf], head[rival < np.inf], sub.node_count)
    sizes[block_start != np.arange(sub.node_count)] = 0
    if (entries := int(sizes.sum())) > _MOST_CUT_ENTRIES:
        return None
    cuts = indices(np.append(0, np.cumsum(sizes))), np.empty(entries, np.int32), np.empty(entries)
    fill_cuts(start, head, usage, first_tail, *cuts)
    cost = sub.for_solution(sub.upper)[by_ends]
    ahead = left[order] - rivals_pay[start[block_start]]
    course = Course(start, head, cost, rival, detour[by_ends], block_start, block_end, ahead, *cuts)
    return Layout(course, original[by_ends], excursions)


def _relaxed(
    sub: Subnetwork, rank: Indices, forward: Mask, usage: Floats, cutoff: float
) -> tuple[Subnetwork, Floats, Indices, Excursions] | None:
    """The forward arcs, and an arc for each excursion, which the rival cannot use."""
    onward = np.where(forward, sub.lower, np.inf)
    tracked = forward & (distances(sub.outward, onward, sub.source)[sub.tail] < np.inf)
    tracked &= distances(sub.inward, onward, sub.target)[sub.head] < np.inf
    excursions = cheapest_excursions(sub, rank, np.where(tracked, sub.lower, sub.upper), usage, cutoff)
    if excursions is None:
        return None
    costs, start, arcs = excursions
    kept = where(forward & (tracked | ~sub.fixed_zero))

    def extended(values: np.ndarray, extra: object) -> np.ndarray:
        return np.append(values[kept], np.broadcast_to(np.asarray(extra, values.dtype), len(costs)))

    original = extended(np.arange(sub.arc_count, dtype=np.int32), sub.arc_count + np.arange(len(costs)))
    relaxed = replace(
        sub,
        tail=extended(sub.tail, sub.tail[arcs[start[1:] - 1]]),
        head=extended(sub.head, sub.head[arcs[start[:-1]]]),
        lower=extended(sub.lower, costs),
        upper=extended(sub.upper, costs),
        arc_ids=original,
        fixed_zero=extended(sub.fixed_zero, False),
        rival_closed=extended(~tracked, True),
        _memo={},
    )
    return relaxed, extended(usage, 0.0), original, excursions
