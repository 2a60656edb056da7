"""The kernel of the sweep for `restricted`: Pareto labels, advanced through a `StateLayout` in order.

A label stands for a prefix. For each state of the cut, it holds the rival's distance there with the prefix at
u, less u(prefix). It ends with the prefix's share of each limit, negated so that greater is better. As in
`labels.py`, a label dominates another label at the same place if none of its entries is smaller.
"""

from __future__ import annotations

import cython
import numpy as np

from regretpath.kernels.arrays import IndexArray, grown
from regretpath.kernels.pareto import Labels
from regretpath.kernels.state_layout import StateLayout

if not cython.compiled:
    from regretpath.kernels.arrays import INFINITY, NONE


class StatePass:
    """One pass from the source to the target. All the labels of a place take one step after another."""

    def __init__(
        self, layout: StateLayout, cutoff: float, beam: cython.int, tie: float, signed_from: cython.int
    ) -> None:
        self.layout, self.cutoff, self.resource_count = layout, cutoff, layout.multiplier.shape[0]
        self.labels = Labels(
            layout.bound_ahead.shape[0], layout.widest_cut + self.resource_count, beam, tie, signed_from
        )
        self.labels.vector[0, :], self.labels.bound[0] = 0.0, layout.bound_ahead[0]
        self.history_parent, self.history_step = np.full((2, 1024), NONE, np.int32)
        self.reach = np.full(layout.place.shape[0], np.inf)
        self.place = self.step = self.first = self.pending = self.past = self.first_past = self.work = 0
        self.history_size = 1

    @property
    def size_in_bytes(self) -> int:
        return self.labels.size_in_bytes + 8 * len(self.history_step)

    @property
    def total_work(self) -> int:
        return self.work + self.labels.work

    @property
    def least_dropped(self) -> float:
        return self.labels.least_dropped

    def walks(self) -> list[tuple[IndexArray, float]]:
        """After the pass: the arcs of each label at the target with its relaxed value, the best first."""
        found, slot, past = [], self.first, self.first_past
        while slot != NONE:
            steps, earlier = [], past
            while earlier > 0:
                steps.append(self.history_step[earlier])
                earlier = self.history_parent[earlier]
            found.append((self.layout.arcs_of(steps), self.labels.bound[slot]))
            slot, past = self.labels.following[slot], past + 1
        return found

    def advance(self, effort: cython.longlong) -> bool:
        """Extend labels until the pass ends (True) or the effort is spent."""
        last_place = self.layout.bound_ahead.shape[0] - 1
        effort += self.work + self.labels.work
        while self.place < last_place and self.work + self.labels.work < effort:
            self.labels.make_room(1)
            if self.history_size + self.labels.longest > len(self.history_step):
                room = 2 * (self.history_size + self.labels.longest)
                self.history_parent = grown(self.history_parent, room)
                self.history_step = grown(self.history_step, room)
            with cython.nogil:
                while self.place < last_place and self._has_room() and self.work + self.labels.work < effort:
                    if self.first == NONE or self.step == self.layout.step_start[self.place + 1]:
                        self._begin_next_place()
                    else:
                        self._go_on_with_step(effort)
        return self.place == last_place

    def _has_room(self) -> cython.bint:
        is_history_full: cython.bint = self.history_size + self.labels.longest > self.history_step.shape[0]
        return self.labels.has_room(1) and not is_history_full

    def _begin_next_place(self) -> cython.void:
        """Free this place's labels, and enter those of the next place in the history."""
        while self.first != NONE:
            slot, self.first = self.first, self.labels.following[self.first]
            self.labels.release(slot)
        self.place += 1
        self.step, self.first_past = self.layout.step_start[self.place], self.history_size
        self.first = self.pending = slot = self.labels.take_all(self.place)
        self.past = self.first_past
        while slot != NONE:
            self.history_parent[self.history_size] = self.labels.parent[slot]
            self.history_step[self.history_size] = self.labels.step[slot]
            self.history_size, slot = self.history_size + 1, self.labels.following[slot]

    def _go_on_with_step(self, effort: cython.longlong) -> cython.void:
        """The labels are in order of bound, so the step ends at the first for which it is too dear."""
        allowance = self.cutoff - self.layout.reduced_cost[self.step]
        if self.labels.bound[self.pending] < allowance:
            self.layout.take_step(self.place, self.step)
            while self.pending != NONE and self.labels.bound[self.pending] < allowance:
                if self._is_within_limits(self.pending):
                    self._extend(self.pending)
                self.pending, self.past = self.labels.following[self.pending], self.past + 1
                if not self.labels.has_room(1) or self.work + self.labels.work > effort:
                    break
            self.layout.forget_step(self.place)
        if self.pending == NONE or not self.labels.bound[self.pending] < allowance:
            self.step, self.pending, self.past = self.step + 1, self.first, self.first_past

    def _consumed(self, slot: cython.int, resource: cython.int) -> float:
        """The label's share of a limit after the step."""
        width = self.layout.cut_start[self.place + 1] - self.layout.cut_start[self.place]
        return self.layout.consumption[self.step, resource] - self.labels.vector[slot, width + resource]

    def _is_within_limits(self, slot: cython.int) -> cython.bint:
        """Whether the label can take the step and still reach the target within each limit, taken alone."""
        head = self.layout.step_head[self.step]
        for resource in range(self.resource_count):
            if self._consumed(slot, resource) + self.layout.least_consumption[head, resource] > 1.0:
                return False
        return True

    def _extend(self, slot: cython.int) -> cython.void:
        """Move the rival on to the step's head, and insert the new label there."""
        head, new = self.layout.step_head[self.step], self.labels.free
        offset = self.layout.cut_start[self.place]
        for entry in range(self.layout.cut_start[self.place + 1] - offset):
            state = self.layout.cut_state[offset + entry]
            self.reach[state] = self.labels.vector[slot, entry] + self.layout.rise[entry]
        for state in range(self.layout.state_start[self.place], self.layout.state_start[head]):
            here = self._settle(state)
            for link in range(self.layout.link_start[state], self.layout.link_start[state + 1]):
                end = self.layout.link_head[link]
                self.reach[end] = min(self.reach[end], here + self.layout.link_length[link])
        offset, bound = self.layout.cut_start[head], self.layout.bound_ahead[head]
        width = self.layout.cut_start[head + 1] - offset
        for entry in range(width):
            lead = self._settle(self.layout.cut_state[offset + entry]) - self.layout.cost[self.step]
            self.labels.vector[new, entry] = lead
            bound -= self.layout.cut_share[offset + entry] * lead
        for resource in range(self.resource_count):
            consumed = self._consumed(slot, resource)
            self.labels.vector[new, width + resource] = -consumed
            if head < self.layout.bound_ahead.shape[0] - 1:  # at the target, only the value counts
                bound += self.layout.multiplier[resource] * consumed
        self.work += width + self.layout.first_link(head) - self.layout.first_link(self.place)
        if bound < self.cutoff:
            self.labels.insert(head, width + self.resource_count, bound, self.past, self.step)

    def _settle(self, state: cython.int) -> float:
        """Return the rival's distance to the state, pass it on to the wider state, and forget it."""
        distance, wider = self.reach[state], self.layout.wider[state]
        self.reach[state] = INFINITY
        if wider != NONE:
            self.reach[wider] = min(self.reach[wider], distance)
        return distance
