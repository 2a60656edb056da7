"""The sweep's kernel: Pareto labels, advanced through the network in order.

Nodes are numbered in the order of the sweep and grouped into blocks. Steps lead forwards or stay inside a
block; in an acyclic network each block is one node. The cut of a block is the nodes, from that block on, that
the rival reaches by a step from an earlier block. A label stands for a prefix. For each node of the cut, the
label holds the rival's distance there with the prefix at u, less u(prefix). The rest of the path depends on
nothing else, so a label dominates another label at the same node if none of its entries is smaller. At the
target, a label's only entry is −regret.

Inside a block, a label keeps the vector that it entered with, and the ways through the block are enumerated.

With limits, a vector ends with the prefix's consumption of each resource, negated so that greater is better.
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
    """One pass from the source to the target. A label that has been extended moves to the history."""

    def __init__(
        self, ordered: OrderedNetwork, cutoff: float, beam: cython.int, tie: float, signed_from: cython.int
    ) -> None:
        self.ordered, self.network, nodes = ordered, ordered.network, ordered.bound_ahead.shape[0]
        self.resource_count = self.network.resource_count
        self.labels = Labels(nodes, ordered.widest_cut + self.resource_count, beam, tie, signed_from)
        self.consumed = np.empty(self.resource_count)
        self.labels.vector[0, :], self.labels.bound[0] = 0.0, ordered.bound_ahead[0]
        self.cutoff, self.headroom = cutoff, ordered.most_steps + 1
        self.next_node, self.pending, self.history_size, self.work = 1, 0, 0, 0
        self.history_parent, self.history_step = np.empty((2, 8 * nodes), np.int32)
        self.reach, self.direct, self.carried = np.empty((3, nodes))
        self.reach[:], self.direct[:], self.carried[:] = INFINITY, INFINITY, INFINITY
        self.rival_length = ordered.rival_lower[: ordered.start[nodes]].copy()

    @property
    def size_in_bytes(self) -> int:
        return self.labels.size_in_bytes + 8 * len(self.history_step)

    @property
    def total_work(self) -> int:
        return self.work + self.labels.work

    @property
    def least_dropped(self) -> float:
        return self.labels.least_dropped

    def best_walk(self) -> tuple[IndexArray, float] | None:
        """After the pass: the walk of the best label at the target, and its relaxed regret."""
        row = self.labels.row_of[self.next_node]
        if row == NONE:
            return None
        slot = self.labels.member[row, 0]
        steps: Indices = np.empty(self.next_node, np.int32)
        first, past = self.next_node - 1, self.labels.parent[slot]
        steps[first] = self.labels.step[slot]
        while past > 0:
            first -= 1
            steps[first], past = self.history_step[past], self.history_parent[past]
        return self.ordered.walk_of(steps[first:]), self.labels.bound[slot]

    def advance(self, effort: cython.longlong) -> bool:
        """Extend labels until the pass ends (True), the effort is spent, or more room is needed."""
        self.labels.make_room(self.headroom)
        if self.history_size == len(self.history_step):
            self.history_parent = grown(self.history_parent, 2 * self.history_size)
            self.history_step = grown(self.history_step, 2 * self.history_size)
        last_node, effort = self.ordered.bound_ahead.shape[0] - 1, effort + self.work + self.labels.work
        with cython.nogil:
            while self.labels.has_room(self.headroom) and self.history_size < self.history_step.shape[0]:
                while self.pending == NONE and self.next_node < last_node:
                    self.pending = self.labels.take_all(self.next_node)
                    self.next_node += 1
                if self.pending == NONE or self.work + self.labels.work > effort:
                    break
                self._extend(self.pending)
        return self.pending == NONE and self.next_node == last_node

    def _extend(self, slot: cython.int) -> cython.void:
        self.pending, past = self.labels.following[slot], self.history_size
        self.history_parent[past], self.history_step[past] = self.labels.parent[slot], self.labels.step[slot]
        self.history_size += 1
        self.node = 0 if self.labels.step[slot] == NONE else self.ordered.head[self.labels.step[slot]]
        entered = self._load(slot, past)
        for step in range(self.ordered.start[self.node], self.ordered.start[self.node + 1]):
            bound = self.labels.bound[slot] + self.ordered.reduced_cost[step]
            if not bound < self.cutoff or not self._is_within_limits(step):
                continue
            if self.ordered.head[step] >= self.ordered.block_end[self.node]:
                self._leave_block(step, past)
            elif not self._has_visited(self.ordered.head[step], past, entered):
                self._copy_vector(slot, step)
                self.pending = self.labels.occupy(bound, past, step, self.pending)
                self.work += 50
        self._unload(past, entered)
        self.labels.release(slot)

    def _copy_vector(self, slot: cython.int, step: cython.int) -> cython.void:
        """Write the label's vector into the first free slot, for a step inside the block."""
        block = self.ordered.block_start[self.node]
        offset = self.ordered.cut_start[block]
        width, head = self.ordered.cut_start[block + 1] - offset, self.ordered.head[step]
        for entry in range(width):
            rise = self.ordered.rise[step] if self.ordered.cut_node[offset + entry] == head else 0.0
            self.labels.vector[self.labels.free, entry] = self.labels.vector[slot, entry] + rise
        self._write_consumption(step, width)

    def _is_within_limits(self, step: cython.int) -> cython.bint:
        """Whether the label can take this step and still reach the target within each limit, taken alone."""
        count, head = self.resource_count, self.ordered.head[step]
        for resource in range(count):
            consumed = self.consumed[resource] + self.ordered.consumption[step * count + resource]
            if consumed + self.ordered.least_consumption[head * count + resource] > self.network.capacity:
                return False
        return True

    def _write_consumption(self, step: cython.int, width: cython.int) -> float:
        """End the first free slot's vector with the consumption after this step, and return its penalty."""
        penalty, count = 0.0, self.resource_count
        for resource in range(count):
            consumed = self.consumed[resource] + self.ordered.consumption[step * count + resource]
            self.labels.vector[self.labels.free, width + resource] = -consumed
            penalty += self.network.multiplier[resource] * consumed
        return penalty

    def _load(self, slot: cython.int, past: cython.int) -> cython.int:
        """Set the rival's distances, and raise the steps that the label took inside this block to u.

        Returns the place in the history at which the label entered the block.
        """
        self.passed, self.paid = self.ordered.block_start[self.node], 0.0
        offset = self.ordered.cut_start[self.passed]
        width = self.ordered.cut_start[self.passed + 1] - offset
        for entry in range(width):
            node = self.ordered.cut_node[offset + entry]
            if node < self.ordered.block_end[self.node]:
                self.reach[node] = self.labels.vector[slot, entry]
            else:
                self.carried[node] = self.labels.vector[slot, entry]
        for resource in range(self.resource_count):
            self.consumed[resource] = -self.labels.vector[slot, width + resource]
        while self.history_step[past] >= self.ordered.start[self.passed]:
            step, past = self.history_step[past], self.history_parent[past]
            self.paid += self.ordered.cost[step]
            self.rival_length[step] = self.ordered.rival_upper[step]
        return past

    def _unload(self, past: cython.int, entered: cython.int) -> cython.void:
        for node in range(self.ordered.block_start[self.node], self.passed):
            self.reach[node] = self.direct[node] = self.carried[node] = INFINITY
        for entry in range(self.ordered.cut_start[self.passed], self.ordered.cut_start[self.passed + 1]):
            node = self.ordered.cut_node[entry]
            self.reach[node] = self.direct[node] = self.carried[node] = INFINITY
        while past != entered:
            self.rival_length[self.history_step[past]] = self.ordered.rival_lower[self.history_step[past]]
            past = self.history_parent[past]

    def _has_visited(self, node: cython.int, past: cython.int, entered: cython.int) -> cython.bint:
        while past != entered and self.ordered.head[self.history_step[past]] != node:
            past = self.history_parent[past]
        return self.history_step[past] != NONE and self.ordered.head[self.history_step[past]] == node

    def _leave_block(self, step: cython.int, past: cython.int) -> cython.void:
        """Extend the label by a step that leaves the block, and insert the new label at the step's head."""
        goal, new = self.ordered.head[step], self.labels.free
        while self.passed < self.ordered.block_start[goal]:
            self._move_rival_through_block()
        direct, carried = self.direct[goal], self.carried[goal]
        self.direct[goal] = self.reach[self.node] + self._rival_length_beside(step)
        self.carried[goal] = carried + self.ordered.rise[step]
        offset = self.ordered.cut_start[self.passed]
        bound, paid = self.ordered.bound_ahead[goal], self.paid + self.ordered.cost[step]
        width = self.ordered.cut_start[self.passed + 1] - offset
        for entry in range(width):
            far = self.ordered.cut_node[offset + entry]
            value = min(self.reach[far], self.direct[far], self.carried[far]) - paid
            self.labels.vector[new, entry] = value
            bound -= self.ordered.cut_share[offset + entry] * value
        self.direct[goal], self.carried[goal] = direct, carried
        self.work += width
        if goal == self.ordered.bound_ahead.shape[0] - 1:  # at the target, only the regret counts
            bound += self.network.penalty_of_limits()
        else:
            bound += self._write_consumption(step, width)
            width += self.resource_count
        if bound < self.cutoff:
            self.labels.insert(goal, width, bound, past, step)

    def _rival_length_beside(self, step: cython.int) -> float:
        """What the rival pays between the ends of a step that we take: its u, or a parallel step's l."""
        least, goal, twin = self.ordered.rival_upper[step], self.ordered.head[step], step
        while twin > self.ordered.start[self.node] and self.ordered.head[twin - 1] == goal:
            twin -= 1
        while twin < self.ordered.start[self.node + 1] and self.ordered.head[twin] == goal:
            if twin != step:
                least = min(least, self.ordered.rival_lower[twin])
            twin += 1
        return least

    def _move_rival_through_block(self) -> cython.void:
        first, stop = self.passed, self.ordered.block_end[self.passed]
        changed: cython.bint = True
        while changed:
            changed = False
            for tail in range(first, stop):
                here = min(self.reach[tail], self.direct[tail], self.carried[tail])
                end = self.ordered.start[tail + 1] if here < INFINITY else 0
                for step in range(self.ordered.start[tail], end):
                    there, far = here + self.rival_length[step], self.ordered.head[step]
                    if far < stop:
                        changed = changed or there < self.reach[far]
                    if far >= stop and tail == self.node:
                        self.direct[far] = min(self.direct[far], there)
                    else:
                        self.reach[far] = min(self.reach[far], there)
            self.work += self.ordered.start[stop] - self.ordered.start[first]
        self.passed = stop
