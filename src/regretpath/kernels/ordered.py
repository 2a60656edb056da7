"""`OrderedNetwork`: a network as the sweep reads it, with its nodes in order and the cut of each block."""

from __future__ import annotations

import cython
import numpy as np

from regretpath.kernels.arrays import IndexArray
from regretpath.kernels.excursions import ExcursionSearch

if not cython.compiled:
    from regretpath.kernels.arrays import INFINITY, Floats, Indices


class OrderedNetwork:
    """The nodes are numbered by rank, and the steps are sorted by tail and then by head.

    A step is an arc that does not lead backwards, or an excursion. `original` gives the arc's number, or the
    number of arcs plus the excursion's number. A step has five lengths:

    - `cost` is what we pay, which is u, or infinity if the step is closed to us.
    - `rival_lower` is l, or infinity if the step is closed to the rival, as every excursion is.
    - `rival_upper` is the same with u in place of l. The rival pays this once we have taken the step.
    - `reduced_cost` is the least that the step adds to a label's bound.
    - `rise` is the width of an excursion's last arc. We pay that arc in full, and the arc can raise the
      rival's distance only at its own head.

    For each node, `bound_ahead` is the part of the bound that lies ahead. For each node of a cut, `cut_share`
    is the probability that the rival enters there. With limits, `consumption` has a row for each step, and
    `least_consumption` has a row for each node, with the least of each resource on to the target.
    """

    def __init__(self, excursions: ExcursionSearch) -> None:
        """Take the network of this search. If that network is acyclic, the search need not have run."""
        self.network, self.arena, self.excursions = excursions.network, excursions.arena, excursions

    def arrange(self, rank: Indices) -> cython.void:
        """Number the nodes and sort the steps. Nodes of equal rank form a block."""
        nodes, steps = self.network.node_count, self.network.arc_count + self.excursions.count
        self.place, self.start = self.arena.indices(nodes), self.arena.indices(nodes + 1)
        self.block_start, self.block_end = self.arena.indices(nodes), self.arena.indices(nodes)
        self.head, self.original = self.arena.indices(steps), self.arena.indices(steps)
        self.cost, self.rival_lower = self.arena.floats(steps), self.arena.floats(steps)
        self.reduced_cost, self.rise = self.arena.floats(steps), self.arena.floats(steps)
        self.rival_upper, self.bound_ahead = self.arena.floats(steps), self.arena.floats(nodes)
        filled = self.arena.indices(nodes + 1)
        self.consumption = self.arena.floats(steps * self.network.resource_count)
        self.start[:], self.bound_ahead[:], self.consumption[:] = 0, 0.0, 0.0
        self._place_nodes(rank, filled)
        self._sort_steps(rank, self.arena.indices(steps), filled)
        self._set_bound_ahead()
        self._set_least_consumption()

    def find_cuts(self, most_entries: cython.int) -> cython.bint:
        """Compute the cut of each block. Returns False if the cuts have too many entries in all.

        Each cut is the previous cut without the nodes of the previous block, and with the later nodes that
        the rival reaches from that block.
        """
        nodes, previous, size = self.network.node_count, 0, 1
        inflow, listed = self.arena.floats(nodes), self.arena.mask(nodes)
        self.cut_node, self.cut_share = self.arena.indices(16 * nodes), self.arena.floats(16 * nodes)
        self.cut_start, self.widest_cut, inflow[:] = self.arena.indices(nodes + 1), 1, 0.0
        self.cut_start[0], self.cut_start[1], self.cut_node[0], self.cut_share[0] = 0, 1, 0, 1.0
        for node in range(1, nodes):
            if self.block_start[node] == node and size <= most_entries:
                if size + nodes > self.cut_node.shape[0]:
                    self.cut_node = self.arena.more_indices(self.cut_node, 2 * size + nodes)
                    self.cut_share = self.arena.more_floats(self.cut_share, 2 * size + nodes)
                for entry in range(self.cut_start[previous], self.cut_start[previous + 1]):
                    if self.cut_node[entry] >= node:
                        self.cut_node[size], size = self.cut_node[entry], size + 1
                for step in range(self.start[previous], self.start[node]):
                    end = self.head[step]
                    if self.rival_lower[step] < INFINITY:
                        inflow[end] += self.network.usage[self.original[step]]
                        if end >= node and not listed[end]:
                            listed[end], self.cut_node[size], size = True, end, size + 1
                for entry in range(self.cut_start[node], size):
                    self.cut_share[entry] = inflow[self.cut_node[entry]]
                previous, self.widest_cut = node, max(self.widest_cut, size - self.cut_start[node])
            self.cut_start[node + 1] = size
        return size <= most_entries

    def walk_of(self, steps: Indices) -> IndexArray:
        """The arcs for which these steps stand."""
        spare = self.excursions.start[self.excursions.count] if self.excursions.count else 0
        arcs: Indices = np.empty(len(steps) + spare, np.int32)
        size = 0
        for position in range(steps.shape[0]):
            original = self.original[steps[position]]
            excursion = original - self.network.arc_count
            if excursion < 0:
                arcs[size], size = original, size + 1
                continue
            for entry in range(
                self.excursions.start[excursion + 1] - 1, self.excursions.start[excursion] - 1, -1
            ):
                arcs[size], size = self.excursions.arcs[entry], size + 1
        return np.asarray(arcs)[:size]

    def _place_nodes(self, rank: Indices, filled: Indices) -> cython.void:
        nodes = rank.shape[0]
        filled[:] = 0
        for node in range(nodes):
            filled[rank[node] + 1] += 1
        for level in range(nodes):
            filled[level + 1] += filled[level]
            for place in range(filled[level], filled[level + 1]):
                self.block_start[place], self.block_end[place] = filled[level], filled[level + 1]
        for node in range(nodes):
            self.place[node] = filled[rank[node]]
            filled[rank[node]] += 1

    def _sort_steps(self, rank: Indices, by_head: Indices, filled: Indices) -> cython.void:
        """Sort the steps by counting, first by head and then by tail."""
        nodes, self.most_steps = rank.shape[0], 0
        filled[:] = 0
        for original in range(by_head.shape[0]):
            if self._is_kept(original, rank):
                filled[self.place[self._end_of(original, True)] + 1] += 1
                self.start[self.place[self._end_of(original, False)] + 1] += 1
        for place in range(nodes):
            self.most_steps = max(self.most_steps, self.start[place + 1])
            filled[place + 1] += filled[place]
            self.start[place + 1] += self.start[place]
        for original in range(by_head.shape[0]):
            if self._is_kept(original, rank):
                place = self.place[self._end_of(original, True)]
                by_head[filled[place]], filled[place] = original, filled[place] + 1
        for place in range(nodes):
            filled[place] = self.start[place]
        for position in range(self.start[nodes]):
            place = self.place[self._end_of(by_head[position], False)]
            self._measure(filled[place], by_head[position])
            filled[place] += 1

    def _end_of(self, original: cython.int, is_head: cython.bint) -> cython.int:
        arc, excursion = original, original - self.network.arc_count
        if excursion >= 0 and is_head:
            arc = self.excursions.arcs[self.excursions.start[excursion]]
        elif excursion >= 0:
            arc = self.excursions.arcs[self.excursions.start[excursion + 1] - 1]
        return self.network.head[arc] if is_head else self.network.tail[arc]

    def _is_kept(self, original: cython.int, rank: Indices) -> cython.bint:
        if original >= self.network.arc_count:
            return True
        if rank[self.network.tail[original]] > rank[self.network.head[original]]:
            return False
        return self.network.price[original] < INFINITY or not self.network.rival_closed[original]

    def _measure(self, step: cython.int, original: cython.int) -> cython.void:
        """Set the step's lengths. For now, `reduced_cost` gets the step's price."""
        excursion = original - self.network.arc_count
        self.original[step], self.head[step] = original, self.place[self._end_of(original, True)]
        self.rival_lower[step], self.rival_upper[step], self.rise[step] = INFINITY, INFINITY, 0.0
        if excursion < 0:
            self.cost[step] = self.network.cost(original)
            self.reduced_cost[step] = self.network.price[original]
            self._add_consumption(step, original)
            if not self.network.rival_closed[original]:
                self.rival_lower[step] = self.network.rival_length(original, False)
                self.rival_upper[step] = self.network.rival_length(original, True)
            return
        last, entering = self.excursions.arcs[self.excursions.start[excursion]], 0.0
        if not self.network.rival_closed[last]:
            head = self.network.head[last]
            self.rise[step] = self.network.upper[last] - self.network.lower[last]
            for entry in range(self.network.inward.start[head], self.network.inward.start[head + 1]):
                entering += self.network.usage[self.network.inward.arc[entry]]
        self.cost[step] = self.excursions.cost[excursion] + self.rise[step]
        self.reduced_cost[step] = self.cost[step] - self.rise[step] * min(entering, 1.0)
        for place in range(self.excursions.start[excursion], self.excursions.start[excursion + 1]):
            self._add_consumption(step, self.excursions.arcs[place])
            self.reduced_cost[step] += self.network.penalty(self.excursions.arcs[place])

    def _add_consumption(self, step: cython.int, arc: cython.int) -> cython.void:
        count = self.network.resource_count
        for resource in range(count):
            self.consumption[step * count + resource] += self.network.consumption[arc * count + resource]

    def _set_least_consumption(self) -> cython.void:
        count = self.network.resource_count
        self.least_consumption = self.arena.floats(self.network.node_count * count)
        for resource in range(count):
            least = self._least_sums(self.consumption, count, resource)
            for node in range(self.network.node_count):
                self.least_consumption[node * count + resource] = least[node]

    def _least_sums(self, by_step: Floats, stride: cython.int, offset: cython.int) -> Floats:
        """Each node's least sum to the target, of by_step[step × stride + offset] over our open steps."""
        remaining, end = self.arena.floats(self.network.node_count), self.network.node_count - 1
        remaining[:] = INFINITY
        remaining[end] = 0.0
        while end > 0:
            first = self.block_start[end - 1]
            changed: cython.bint = True
            while changed:
                changed = False
                for node in range(end - 1, first - 1, -1):
                    for step in range(self.start[node], self.start[node + 1]):
                        total = by_step[step * stride + offset] + remaining[self.head[step]]
                        if total < remaining[node] and self.cost[step] < INFINITY:
                            remaining[node], changed = total, end - first > 1
            end = first
        return remaining

    def _set_bound_ahead(self) -> cython.void:
        """From a node, we pay at least its least price, and the rival pays Σ l·π from the node's block on.

        The network's `price_after` would not be valid. It discounts an arc behind a turn only by the arc's π,
        whereas a label holds the rival's shortest distances, which may rely on that arc in full.
        """
        remaining = self._least_sums(self.reduced_cost, 1, 0)
        for arc in range(self.network.arc_count):
            self.bound_ahead[self.place[self.network.tail[arc]]] -= (
                self.network.rival_length(arc, False) * self.network.usage[arc]
            )
        for node in range(self.network.node_count - 2, -1, -1):
            self.bound_ahead[node] += self.bound_ahead[node + 1]
        for node in range(self.network.node_count):
            self.bound_ahead[node] = self.bound_ahead[self.block_start[node]]
        for node in range(self.network.node_count):
            self.bound_ahead[node] += remaining[node] - self.network.penalty_of_limits()
            for step in range(self.start[node], self.start[node + 1] if remaining[node] < INFINITY else 0):
                self.reduced_cost[step] += remaining[self.head[step]] - remaining[node]
