"""`OrderedNetwork`: a network as the sweep reads it, with its nodes in order and the cut of each block."""

from __future__ import annotations

import cython
import numpy as np

from regretpath.kernels.arrays import IndexArray
from regretpath.kernels.excursions import Explorer

if not cython.compiled:
    from regretpath.kernels.arrays import INFINITY, Floats, Indices


class OrderedNetwork:
    """The nodes are numbered by rank, and the steps are sorted by tail and then by head.

    A step is an arc that does not lead backwards, or an excursion. `original` gives its arc's number, or the
    number of arcs plus its excursion's number. A step has five lengths:

    - `cost` is what we pay, which is u, or infinity if the step is closed to us.
    - `rival` is l, or infinity if the step is closed to the rival, as every excursion is.
    - `raised` is the same with u in place of l. The rival pays it once we have taken the step.
    - `detour` is what the step adds to a label's bound, at least.
    - `rise` is the width of an excursion's last arc. We pay that arc in full, and it can raise only the
      rival's distance at its own head.

    For each node, `ahead` is the part of the bound that lies ahead. For each node of a cut, `cut_share` is
    the probability that the rival enters there. With limits, `use` has each step's use of each resource, and
    `least_use` has the least from each node to the target.
    """

    def __init__(self, excursions: Explorer) -> None:
        """The network is the explorer's. If it is acyclic, the explorer need not have run."""
        self.net, self.excursions = excursions.net, excursions

    def arrange(self, rank: Indices) -> cython.void:
        """Number the nodes and sort the steps. Nodes of equal rank form a block."""
        nodes, steps = self.net.node_count, self.net.arc_count + self.excursions.count
        self.place, self.start = self.net.arena.indices(nodes), self.net.arena.indices(nodes + 1)
        self.block_start, self.block_end = self.net.arena.indices(nodes), self.net.arena.indices(nodes)
        self.head, self.original = self.net.arena.indices(steps), self.net.arena.indices(steps)
        self.cost, self.rival = self.net.arena.floats(steps), self.net.arena.floats(steps)
        self.detour, self.rise = self.net.arena.floats(steps), self.net.arena.floats(steps)
        self.raised, self.ahead = self.net.arena.floats(steps), self.net.arena.floats(nodes)
        filled = self.net.arena.indices(nodes + 1)
        self.use = self.net.arena.floats(steps * self.net.resources)
        self.start[:], self.ahead[:], self.use[:] = 0, 0.0, 0.0
        self._place_nodes(rank, filled)
        self._sort_steps(rank, self.net.arena.indices(steps), filled)
        self._bound_ahead()
        self._bound_uses()

    def find_cuts(self, most_entries: cython.int) -> cython.bint:
        """Compute the cut of each block. Returns False if the cuts have too many entries in all.

        Each cut is the previous cut without the nodes that were passed, and with the nodes that those newly
        reach.
        """
        nodes, previous, size = self.net.node_count, 0, 1
        inflow, listed = self.net.arena.floats(nodes), self.net.arena.mask(nodes)
        self.cut_node, self.cut_share = self.net.arena.indices(16 * nodes), self.net.arena.floats(16 * nodes)
        self.cut_start, self.widest_cut, inflow[:] = self.net.arena.indices(nodes + 1), 1, 0.0
        self.cut_start[0], self.cut_start[1], self.cut_node[0], self.cut_share[0] = 0, 1, 0, 1.0
        for node in range(1, nodes):
            if self.block_start[node] == node and size <= most_entries:
                if size + nodes > self.cut_node.shape[0]:
                    self.cut_node = self.net.arena.more_indices(self.cut_node, 2 * size + nodes)
                    self.cut_share = self.net.arena.more_floats(self.cut_share, 2 * size + nodes)
                for entry in range(self.cut_start[previous], self.cut_start[previous + 1]):
                    if self.cut_node[entry] >= node:
                        self.cut_node[size], size = self.cut_node[entry], size + 1
                for slot in range(self.start[previous], self.start[node]):
                    end = self.head[slot]
                    if self.rival[slot] < INFINITY:
                        inflow[end] += self.net.usage[self.original[slot]]
                        if end >= node and not listed[end]:
                            listed[end], self.cut_node[size], size = True, end, size + 1
                for entry in range(self.cut_start[node], size):
                    self.cut_share[entry] = inflow[self.cut_node[entry]]
                previous, self.widest_cut = node, max(self.widest_cut, size - self.cut_start[node])
            self.cut_start[node + 1] = size
        return size <= most_entries

    def walk_of(self, slots: Indices) -> IndexArray:
        """The arcs for which these steps stand."""
        spare = self.excursions.start[self.excursions.count] if self.excursions.count else 0
        arcs: Indices = np.empty(len(slots) + spare, np.int32)
        size = 0
        for position in range(slots.shape[0]):
            step = self.original[slots[position]]
            excursion = step - self.net.arc_count
            if excursion < 0:
                arcs[size], size = step, size + 1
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
        nodes, self.most_arcs = rank.shape[0], 0
        filled[:] = 0
        for step in range(by_head.shape[0]):
            if self._is_kept(step, rank):
                filled[self.place[self._end_of(step, True)] + 1] += 1
                self.start[self.place[self._end_of(step, False)] + 1] += 1
        for place in range(nodes):
            self.most_arcs = max(self.most_arcs, self.start[place + 1])
            filled[place + 1] += filled[place]
            self.start[place + 1] += self.start[place]
        for step in range(by_head.shape[0]):
            if self._is_kept(step, rank):
                place = self.place[self._end_of(step, True)]
                by_head[filled[place]], filled[place] = step, filled[place] + 1
        for place in range(nodes):
            filled[place] = self.start[place]
        for position in range(self.start[nodes]):
            place = self.place[self._end_of(by_head[position], False)]
            self._measure(filled[place], by_head[position])
            filled[place] += 1

    def _end_of(self, step: cython.int, is_head: cython.bint) -> cython.int:
        excursion = step - self.net.arc_count
        if excursion >= 0 and is_head:
            step = self.excursions.arcs[self.excursions.start[excursion]]
        elif excursion >= 0:
            step = self.excursions.arcs[self.excursions.start[excursion + 1] - 1]
        return self.net.head[step] if is_head else self.net.tail[step]

    def _is_kept(self, step: cython.int, rank: Indices) -> cython.bint:
        if step >= self.net.arc_count:
            return True
        if rank[self.net.tail[step]] > rank[self.net.head[step]]:
            return False
        return self.net.price[step] < INFINITY or not self.net.rival_closed[step]

    def _measure(self, slot: cython.int, step: cython.int) -> cython.void:
        """Set the step's lengths. For now, `detour` gets the step's price."""
        excursion = step - self.net.arc_count
        self.original[slot], self.head[slot] = step, self.place[self._end_of(step, True)]
        self.rival[slot], self.raised[slot], self.rise[slot] = INFINITY, INFINITY, 0.0
        if excursion < 0:
            self.detour[slot], self.cost[slot] = self.net.price[step], self.net.cost(step)
            self._add_use(slot, step)
            if not self.net.rival_closed[step]:
                self.rival[slot] = self.net.marked_up(step, False)
                self.raised[slot] = self.net.marked_up(step, True)
            return
        last, entering = self.excursions.arcs[self.excursions.start[excursion]], 0.0
        if not self.net.rival_closed[last]:
            self.rise[slot], head = self.net.upper[last] - self.net.lower[last], self.net.head[last]
            for entry in range(self.net.inward.start[head], self.net.inward.start[head + 1]):
                entering += self.net.usage[self.net.inward.arc[entry]]
        self.cost[slot] = self.excursions.cost[excursion] + self.rise[slot]
        self.detour[slot] = self.cost[slot] - self.rise[slot] * min(entering, 1.0)
        for place in range(self.excursions.start[excursion], self.excursions.start[excursion + 1]):
            self._add_use(slot, self.excursions.arcs[place])
            self.detour[slot] += self.net.surcharge(self.excursions.arcs[place])

    def _add_use(self, slot: cython.int, arc: cython.int) -> cython.void:
        count = self.net.resources
        for resource in range(count):
            self.use[slot * count + resource] += self.net.use[arc * count + resource]

    def _bound_uses(self) -> cython.void:
        count = self.net.resources
        self.least_use = self.net.arena.floats(self.net.node_count * count)
        for resource in range(count):
            least = self._least_sums(self.use, count, resource)
            for node in range(self.net.node_count):
                self.least_use[node * count + resource] = least[node]

    def _least_sums(self, by_step: Floats, stride: cython.int, offset: cython.int) -> Floats:
        """Each node's least sum to the target, of by_step[step × stride + offset] over our open steps."""
        left, end = self.net.arena.floats(self.net.node_count), self.net.node_count - 1
        left[:] = INFINITY
        left[end] = 0.0
        while end > 0:
            first = self.block_start[end - 1]
            changed: cython.bint = True
            while changed:
                changed = False
                for node in range(end - 1, first - 1, -1):
                    for slot in range(self.start[node], self.start[node + 1]):
                        total = by_step[slot * stride + offset] + left[self.head[slot]]
                        if total < left[node] and self.cost[slot] < INFINITY:
                            left[node], changed = total, end - first > 1
            end = first
        return left

    def _bound_ahead(self) -> cython.void:
        """From a node, we pay at least its least price, and the rival pays Σ l·π from the node's block on.

        The network's own `after` would not be valid. It discounts an arc behind a turn only by the arc's π,
        whereas a label holds the rival's shortest distances, which may rely on that arc in full.
        """
        left = self._least_sums(self.detour, 1, 0)
        for arc in range(self.net.arc_count):
            self.ahead[self.place[self.net.tail[arc]]] -= self.net.marked_up(arc, False) * self.net.usage[arc]
        for node in range(self.net.node_count - 2, -1, -1):
            self.ahead[node] += self.ahead[node + 1]
        for node in range(self.net.node_count):
            self.ahead[node] = self.ahead[self.block_start[node]]
        for node in range(self.net.node_count):
            self.ahead[node] += left[node] - self.net.price_of_the_limits()
            for slot in range(self.start[node], self.start[node + 1] if left[node] < INFINITY else 0):
                self.detour[slot] += left[self.head[slot]] - left[node]
