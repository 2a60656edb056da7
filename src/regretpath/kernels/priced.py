"""`PricedNetwork`: a path problem with the game's bound on it, which the sweep's other kernels work on.

If the rival uses arc a with probability π_a, the arc's price is w_a = u_a − (u_a − l_a)·π_a. A path's regret
is at least its price less Σ l·π. Only the paths whose bound is below a cutoff are of interest.

With a markup ρ, the rival pays ρ·l more on every arc, so a regret may be negative. A path's regret is then
below 0 exactly if its relative regret is below ρ.

With limits, each resource has a Lagrangian multiplier λ. An arc's price then includes a penalty of λ
times its consumption, and λ times the limit is taken off the bound.
"""

from __future__ import annotations

import cython
import numpy as np

from regretpath.kernels.arena import Arena
from regretpath.kernels.arrays import FloatArray, MaskArray, Star, require_indices, require_size
from regretpath.kernels.dijkstra import Adjacency, Dijkstra

if not cython.compiled:
    from regretpath.kernels.arrays import INFINITY, Floats, Indices, Mask


ARENA_ROOM = 1 << 20  # a larger network's arrays are made one by one, so that each can be freed


class PricedNetwork:
    """The price is infinite on an arc that is closed to us.

    `price_before` and `price_after` give each node's least price from the source and to the target. They may
    be infinite at a node that no path of interest passes. A path's bound is its price less `bound_offset`.
    """

    def __init__(self, arena: Arena | None = None) -> None:
        """Make an empty network, which `load` or another kernel then fills."""
        self.arena, self.forwards, self.backwards = arena or Arena(), Dijkstra(), Dijkstra()
        self.outward, self.inward, self.resource_count = Adjacency(), Adjacency(), 0

    def load(
        self,
        *,
        outward: Star,
        inward: Star,
        source: cython.int,
        target: cython.int,
        lower: Floats,
        upper: Floats,
        usage: Floats,
        closed: Mask,
        rival_closed: Mask,
        lower_from_source: Floats,
        cutoff: float,
        markup: float,
    ) -> None:
        """`usage` is π, and `closed` marks the arcs that are closed to us."""
        nodes = len(lower_from_source)
        require_size(len(outward.arc), inward.arc, lower, upper, usage, closed, rival_closed)
        require_size(nodes + 1, outward.start, inward.start)
        require_indices(nodes, source, target)
        self.outward, self.inward = Adjacency(outward), Adjacency(inward)
        self.source, self.target, self.cutoff, self.markup = source, target, cutoff, markup
        self.lower, self.upper, self.usage = lower, upper, usage
        self.closed, self.rival_closed, self.lower_from_source = closed, rival_closed, lower_from_source
        self.arena = Arena(min(ARENA_ROOM, 16 * (nodes + len(lower)) + 20_000))

    def limit(self, consumption: Floats, multiplier: Floats, capacity: float) -> None:
        """Limit each resource to `capacity`. `consumption` has a row for each arc, and is flattened."""
        require_size(len(self.lower) * len(multiplier), consumption)
        self.consumption, self.multiplier = consumption, multiplier
        self.capacity, self.resource_count = capacity, len(multiplier)

    def excluded_arcs(self) -> MaskArray:
        """The arcs that are closed to us, or whose bound reaches the cutoff."""
        with cython.nogil:
            self.set_prices()
            self.close_by_bound()
        return np.isinf(self.price)

    def progress(self) -> FloatArray:
        """How far each node is along the way, from 0 at the source to 1 at the target."""
        return np.array(self.shares_of_the_way())

    def set_prices(self) -> cython.void:
        self.tail, self.head = self.outward.near, self.inward.near
        self.node_count, self.arc_count = self.outward.start.shape[0] - 1, self.lower.shape[0]
        self.price, self.bound_offset = self.arena.floats(self.arc_count), self.penalty_of_limits()
        for arc in range(self.arc_count):
            price = self.upper[arc] - (self.upper[arc] - self.lower[arc]) * self.usage[arc]
            self.price[arc] = (
                INFINITY if self.closed[arc] else max(price, self.lower[arc]) + self.penalty(arc)
            )
            self.bound_offset += self.rival_length(arc, False) * self.usage[arc]

    def close_by_bound(self) -> cython.void:
        """Compute `price_before` and `price_after`, and close each arc whose bound reaches the cutoff."""
        horizon = self.cutoff + self.bound_offset
        self.backwards.prepare(self.arena, self.inward)
        self.backwards.estimate, self.backwards.horizon = self.lower_from_source, horizon
        self.backwards.run(self.price, self.target, -1)
        self.price_after = self.backwards.distance
        self.forwards.prepare(self.arena, self.outward)
        self.forwards.estimate, self.forwards.horizon = self.price_after, horizon
        self.forwards.run(self.price, self.source, -1)
        self.price_before = self.forwards.distance
        for arc in range(self.arc_count):
            if not self.price[arc] + self.price_after[self.head[arc]] < self.allowance(self.tail[arc]):
                self.price[arc] = INFINITY

    def shares_of_the_way(self) -> Floats:
        """Each node's distance from the source, as a share of the shortest way through that node.

        By this measure, every step away from the source leads forwards near the source, and every step
        towards the target leads forwards near the target. The lengths are the prices without penalties, and
        an arc that is closed to us counts at half its width less.
        """
        length = self.arena.floats(self.lower.shape[0])
        for arc in range(length.shape[0]):
            lowered = min(self.usage[arc] + (0.5 if self.closed[arc] else 0.0), 1.0)
            length[arc] = self.upper[arc] - (self.upper[arc] - self.lower[arc]) * lowered
        self.forwards.prepare(self.arena, self.outward)
        self.backwards.prepare(self.arena, self.inward)
        self.forwards.run(length, self.source, -1)
        self.backwards.run(length, self.target, -1)
        share = self.forwards.distance
        for node in range(share.shape[0]):
            through = share[node] + self.backwards.distance[node]
            share[node] = share[node] / through if 0.0 < through < INFINITY else 0.0
        return share

    def without_cycles(self, walk: Indices) -> Indices:
        """The simple path inside a walk from the source to the target. Dropping a cycle never adds regret."""
        last_exit, path = self.arena.indices(self.node_count), self.arena.indices(walk.shape[0])
        for step in range(walk.shape[0]):
            last_exit[self.tail[walk[step]]] = walk[step]
        size, node = 0, self.source
        while node != self.target:
            path[size] = last_exit[node]
            node, size = self.head[path[size]], size + 1
        return path[:size]

    def rival_of(self, path: Indices) -> Indices:
        """The shortest path by any arcs, when this path is at u and all else is at l."""
        scenario, rival = self.arena.floats(self.arc_count), self.arena.indices(self.node_count)
        for arc in range(self.arc_count):
            scenario[arc] = self.rival_length(arc, False)
        for step in range(path.shape[0]):
            scenario[path[step]] = self.rival_length(path[step], True)
        self.backwards.prepare(self.arena, self.inward)
        self.backwards.estimate = self.lower_from_source
        self.backwards.run(scenario, self.target, self.source)
        return rival[: self.backwards.trace(self.source, rival)]

    def rival_length(self, arc: cython.int, is_shared: cython.bint) -> float:
        """What the rival pays for the arc: u if our path shares it and l if not, with the markup."""
        return (self.upper[arc] if is_shared else self.lower[arc]) + self.markup * self.lower[arc]

    def penalty(self, arc: cython.int) -> float:
        """The Lagrangian penalty for the arc's consumption, which is part of its price."""
        total = 0.0
        for resource in range(self.resource_count):
            total += self.multiplier[resource] * self.consumption[arc * self.resource_count + resource]
        return total

    def penalty_of_limits(self) -> float:
        """The Lagrangian penalty of a path that consumes the whole of each resource."""
        total = 0.0
        for resource in range(self.resource_count):
            total += self.multiplier[resource] * self.capacity
        return total

    def cost(self, arc: cython.int) -> float:
        """The arc's u, or infinity if it is closed to us."""
        return self.upper[arc] if self.price[arc] < INFINITY else INFINITY

    def allowance(self, node: cython.int) -> float:
        """The price from this node to the target that a path of interest must stay below."""
        return self.cutoff + self.bound_offset - self.price_before[node]
