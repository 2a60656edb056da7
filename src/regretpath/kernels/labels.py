"""The sweep's kernel: Pareto labels, advanced through the network in order.

Nodes are numbered in the order of the sweep and grouped into blocks. Arcs lead forwards or stay inside a
block; in an acyclic network each block is one node. The cut of a block is the nodes, from that block on, that
the rival reaches by an arc from before it. A label stands for a prefix. It holds, for each node of the cut,
the rival's distance there with the prefix at u, less u(prefix). That is all that the future depends on, so a
label that is nowhere smaller than another at the same node dominates it. At the destination it is −regret.

Inside a block a label keeps the vector that it entered with, and the ways through are enumerated.

With limits on resources, a vector ends with the prefix's use of each, negated so that greater is better.
"""

from __future__ import annotations

import cython
import numpy as np

from regretpath.kernels.arrays import IndexArray, grown
from regretpath.kernels.ordered import OrderedNetwork
from regretpath.kernels.pareto import Labels

if not cython.compiled:
    from regretpath.kernels.arrays import INFINITY, NONE, Indices


class Pass:
    """One pass from the source to the destination. A label that has been extended moves to the history."""

    def __init__(
        self, net: OrderedNetwork, cutoff: float, beam: cython.int, tie: float, signed_from: cython.int
    ) -> None:
        nodes = net.ahead.shape[0]
        self.net, self.labels = net, Labels(nodes, net.widest_cut + net.net.resources, beam, tie, signed_from)
        self.resources, self.spent = net.net.resources, np.empty(net.net.resources)
        self.labels.vector[0, :] = 0.0
        self.labels.bound[0], self.cutoff, self.headroom = net.ahead[0], cutoff, net.most_arcs + 1
        self.next_node, self.pending, self.history_size, self.work = 1, 0, 0, 0
        self.history_parent, self.history_arc = np.empty((2, 8 * nodes), np.int32)
        self.reach, self.direct, self.carried = np.empty((3, nodes))
        self.reach[:], self.direct[:], self.carried[:] = INFINITY, INFINITY, INFINITY
        self.length = net.rival[: net.start[nodes]].copy()

    @property
    def size_in_bytes(self) -> int:
        return self.labels.size_in_bytes + 8 * len(self.history_arc)

    @property
    def total_work(self) -> int:
        return self.work + self.labels.work

    @property
    def least_dropped(self) -> float:
        return self.labels.least_dropped

    def best_walk(self) -> tuple[IndexArray, float] | None:
        """After the pass: the walk of the best label at the destination, and its relaxed regret."""
        row = self.labels.row_of[self.next_node]
        if row == NONE:
            return None
        slot = self.labels.member[row, 0]
        steps: Indices = np.empty(self.next_node, np.int32)
        first, past = self.next_node - 1, self.labels.parent[slot]
        steps[first] = self.labels.arc[slot]
        while past > 0:
            first -= 1
            steps[first], past = self.history_arc[past], self.history_parent[past]
        return self.net.walk_of(steps[first:]), self.labels.bound[slot]

    def advance(self, effort: cython.longlong) -> bool:
        """Extend labels until the pass ends (True), the effort is spent, or more room is needed."""
        self.labels.make_room(self.headroom)
        if self.history_size == len(self.history_arc):
            self.history_parent = grown(self.history_parent, 2 * self.history_size)
            self.history_arc = grown(self.history_arc, 2 * self.history_size)
        last_node, effort = self.net.ahead.shape[0] - 1, effort + self.work + self.labels.work
        with cython.nogil:
            while self.labels.has_room(self.headroom) and self.history_size < self.history_arc.shape[0]:
                while self.pending == NONE and self.next_node < last_node:
                    self.pending = self.labels.take_all(self.next_node)
                    self.next_node += 1
                if self.pending == NONE or self.work + self.labels.work > effort:
                    break
                self._extend(self.pending)
        return self.pending == NONE and self.next_node == last_node

    def _extend(self, slot: cython.int) -> cython.void:
        self.pending, past = self.labels.following[slot], self.history_size
        self.history_parent[past], self.history_arc[past] = self.labels.parent[slot], self.labels.arc[slot]
        self.history_size += 1
        self.node = 0 if self.labels.arc[slot] == NONE else self.net.head[self.labels.arc[slot]]
        entered = self._load(slot, past)
        for arc in range(self.net.start[self.node], self.net.start[self.node + 1]):
            bound = self.labels.bound[slot] + self.net.detour[arc]
            if not bound < self.cutoff or not self._is_within_limits(arc):
                continue
            if self.net.head[arc] >= self.net.block_end[self.node]:
                self._leave_block(arc, past)
            elif not self._has_visited(self.net.head[arc], past, entered):
                self._copy_vector(slot, arc)
                self.pending = self.labels.occupy(bound, past, arc, self.pending)
                self.work += 50
        self._unload(past, entered)
        self.labels.release(slot)

    def _copy_vector(self, slot: cython.int, arc: cython.int) -> cython.void:
        """Write the label's vector into the first free slot, for a step by this arc inside the block."""
        block = self.net.block_start[self.node]
        offset = self.net.cut_start[block]
        for entry in range(self.net.cut_start[block + 1] - offset):
            rise = self.net.rise[arc] if self.net.cut_node[offset + entry] == self.net.head[arc] else 0.0
            self.labels.vector[self.labels.free, entry] = self.labels.vector[slot, entry] + rise
        self._write_use(arc, self.net.cut_start[block + 1] - offset)

    def _is_within_limits(self, arc: cython.int) -> cython.bint:
        """Whether the label can take this arc and still reach the target within each limit, taken alone."""
        step, onward = arc * self.resources, self.net.head[arc] * self.resources
        for resource in range(self.resources):
            least = (
                self.spent[resource] + self.net.use[step + resource] + self.net.least_use[onward + resource]
            )
            if least > self.net.net.capacity:
                return False
        return True

    def _write_use(self, arc: cython.int, width: cython.int) -> float:
        """End the first free slot's vector with the resources used after this arc. Returns their price."""
        price = 0.0
        for resource in range(self.resources):
            spent = self.spent[resource] + self.net.use[arc * self.resources + resource]
            self.labels.vector[self.labels.free, width + resource] = -spent
            price += self.net.net.multiplier[resource] * spent
        return price

    def _load(self, slot: cython.int, past: cython.int) -> cython.int:
        """Set the rival's distances, and raise the arcs taken inside this block. Returns where it entered."""
        self.passed, self.paid = self.net.block_start[self.node], 0.0
        offset = self.net.cut_start[self.passed]
        for entry in range(self.net.cut_start[self.passed + 1] - offset):
            node = self.net.cut_node[offset + entry]
            if node < self.net.block_end[self.node]:
                self.reach[node] = self.labels.vector[slot, entry]
            else:
                self.carried[node] = self.labels.vector[slot, entry]
        for resource in range(self.resources):
            self.spent[resource] = -self.labels.vector[
                slot, self.net.cut_start[self.passed + 1] - offset + resource
            ]
        while self.history_arc[past] >= self.net.start[self.passed]:
            arc, past = self.history_arc[past], self.history_parent[past]
            self.paid += self.net.cost[arc]
            self.length[arc] = self.net.raised[arc]
        return past

    def _unload(self, past: cython.int, entered: cython.int) -> cython.void:
        for node in range(self.net.block_start[self.node], self.passed):
            self.reach[node] = self.direct[node] = self.carried[node] = INFINITY
        for entry in range(self.net.cut_start[self.passed], self.net.cut_start[self.passed + 1]):
            node = self.net.cut_node[entry]
            self.reach[node] = self.direct[node] = self.carried[node] = INFINITY
        while past != entered:
            self.length[self.history_arc[past]] = self.net.rival[self.history_arc[past]]
            past = self.history_parent[past]

    def _has_visited(self, node: cython.int, past: cython.int, entered: cython.int) -> cython.bint:
        while past != entered and self.net.head[self.history_arc[past]] != node:
            past = self.history_parent[past]
        return self.history_arc[past] != NONE and self.net.head[self.history_arc[past]] == node

    def _leave_block(self, arc: cython.int, past: cython.int) -> cython.void:
        """Extend the label by an arc that leaves the block, and insert the new label at the arc's head."""
        goal, new = self.net.head[arc], self.labels.free
        while self.passed < self.net.block_start[goal]:
            self._move_rival_through_block()
        direct, carried = self.direct[goal], self.carried[goal]
        self.direct[goal] = self.reach[self.node] + self._rival_length(arc)
        self.carried[goal] = carried + self.net.rise[arc]
        offset, bound, paid = (
            self.net.cut_start[self.passed],
            self.net.ahead[goal],
            self.paid + self.net.cost[arc],
        )
        width = self.net.cut_start[self.passed + 1] - offset
        for entry in range(width):
            far = self.net.cut_node[offset + entry]
            value = min(self.reach[far], self.direct[far], self.carried[far]) - paid
            self.labels.vector[new, entry] = value
            bound -= self.net.cut_share[offset + entry] * value
        self.direct[goal], self.carried[goal] = direct, carried
        self.work += width
        if goal == self.net.ahead.shape[0] - 1:  # at the target, only the regret counts
            bound += self.net.net.price_of_the_limits()
        else:
            bound += self._write_use(arc, width)
            width += self.resources
        if bound < self.cutoff:
            self.labels.insert(goal, width, bound, past, arc)

    def _rival_length(self, arc: cython.int) -> float:
        """The rival's length between the ends of an arc that we take: the arc's u, or the l of a parallel
        arc.
        """
        length, goal, twin = self.net.raised[arc], self.net.head[arc], arc
        while twin > self.net.start[self.node] and self.net.head[twin - 1] == goal:
            twin -= 1
        while twin < self.net.start[self.node + 1] and self.net.head[twin] == goal:
            length, twin = length if twin == arc else min(length, self.net.rival[twin]), twin + 1
        return length

    def _move_rival_through_block(self) -> cython.void:
        first, stop = self.passed, self.net.block_end[self.passed]
        changed: cython.bint = True
        while changed:
            changed = False
            for tail in range(first, stop):
                here = min(self.reach[tail], self.direct[tail], self.carried[tail])
                for arc in range(self.net.start[tail], self.net.start[tail + 1] if here < INFINITY else 0):
                    there, far = here + self.length[arc], self.net.head[arc]
                    if far < stop:
                        changed = changed or there < self.reach[far]
                    if far >= stop and tail == self.node:
                        self.direct[far] = min(self.direct[far], there)
                    else:
                        self.reach[far] = min(self.reach[far], there)
            self.work += self.net.start[stop] - self.net.start[first]
        self.passed = stop
