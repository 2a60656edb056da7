"""The sweep's stand-ins for paths that turn back: from a node, by a backward arc, to beyond its block."""

from typing import NamedTuple

import numpy as np

from regretpath.network.arrays import Floats, Indices, indices
from regretpath.network.dijkstra import Star, distances, heap_drop_first, heap_push
from regretpath.network.jit import kernel
from regretpath.network.subnetwork import Subnetwork
from regretpath.preprocessing.bound_fixing import priced

_MOST_ROOM = 20_000_000


class Excursions(NamedTuple):
    """Excursion e stands for the arcs from start[e] up to start[e + 1], which are in reverse order."""

    cost: Floats
    start: Indices
    arcs: Indices

    def walk(self, excursion: int) -> Indices:
        return self.arcs[self.start[excursion] : self.start[excursion + 1]][::-1]


NO_EXCURSIONS = Excursions(np.empty(0), indices([0]), indices([]))


def cheapest_excursions(
    sub: Subnetwork, rank: Indices, least_cost: Floats, usage: Floats, cutoff: float
) -> Excursions | None:
    """One for each pair of ends that the bound leaves open, or None if they outgrow their memory.

    The sweep has forgotten whether the rival shares an arc behind it, so such an arc costs us only l.
    """
    price = priced(sub, usage)
    allowance = cutoff + (sub.lower * usage).sum() - distances(sub.outward, price, sub.source)
    left = distances(sub.inward, price, sub.target)
    turns = indices(np.unique(sub.tail[~sub.fixed_zero & (rank[sub.head] < rank[sub.tail])]))
    room = min(64 * sub.arc_count, _MOST_ROOM)
    while room <= _MOST_ROOM:
        found = Excursions(np.empty(room), np.empty(room + 1, np.int32), np.empty(room, np.int32))
        count = _explore(sub.outward, rank, turns, least_cost, price, left, allowance, found)
        if count >= 0:
            return Excursions(found.cost[:count], found.start[: count + 1], found.arcs[: found.start[count]])
        room *= 4
    return None


@kernel
def _explore(
    star: Star,
    rank: Indices,
    turns: Indices,
    cost: Floats,
    price: Floats,
    left: Floats,
    allowance: Floats,
    found: Excursions,
) -> int:
    """From each turn, walks in order of cost. Returns how many it found, or −1 if there is no room."""
    room = len(found.arcs)
    keys, queue = np.empty(room + 1), np.empty(room + 1, np.int32)
    price_of, end_of = np.empty(room), np.empty(room, np.int32)
    last_arc, prefix = np.empty(room, np.int32), np.empty(room, np.int32)
    least_price = np.empty(len(rank))
    for node in range(len(rank)):
        least_price[node] = np.inf
    count = used = found.start[0] = 0
    for turn in turns:
        price_of[0], end_of[0], walks = 0.0, turn, 1
        keys[0], queue[0], size = 0.0, 0, 1
        while size > 0:
            spent, walk = keys[0], queue[0]
            size = heap_drop_first(keys, queue, size)
            node, so_far = end_of[walk], price_of[walk]
            # A costlier walk still counts if its price is lower, since the bound may cut off the other.
            if so_far >= least_price[node]:
                continue
            if rank[node] > rank[turn]:
                least_price[node] = -np.inf
                while walk > 0:
                    if used == room:
                        return -1
                    found.arcs[used], walk = last_arc[walk], prefix[walk]
                    used += 1
                found.cost[count], found.start[count + 1] = spent, used
                count += 1
                continue
            least_price[node] = so_far
            for slot in range(star.start[node], star.start[node + 1]):
                arc, head = star.arc[slot], star.far[slot]
                there = so_far + price[arc]
                may_take = walk > 0 or rank[head] < rank[turn]
                if may_take and there + left[head] < allowance[turn] and there < least_price[head]:
                    if walks == room:
                        return -1
                    price_of[walks], end_of[walks], last_arc[walks], prefix[walks] = there, head, arc, walk
                    size = heap_push(keys, queue, size, spent + cost[arc], walks)
                    walks += 1
        for walk in range(walks):
            least_price[end_of[walk]] = np.inf
    return count
