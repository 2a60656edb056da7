"""`StateLayout`: our steps and the rival's states in one order, as the sweep for `restricted` reads them.

Our steps lead forwards, and so do the links between the rival's
states. The cut at a place holds the states, from that place on, that a link from an earlier place reaches.

A link that our step shares costs the rival u in place of l. If the link begins at the step's own place, that
is exact. If it begins earlier, the rival has passed it already, and every state of the cut that the link
leads on to rises by u − l. No true distance rises by more, so the regret in a layout is a lower bound.
"""

from __future__ import annotations

from typing import NamedTuple

import cython
import numpy as np

from regretpath.kernels.arrays import FloatArray, IndexArray, require_indices, require_size
from regretpath.kernels.forward_steps import ForwardSteps

if not cython.compiled:
    from regretpath.kernels.arrays import INFINITY, NONE


class StateGraph(NamedTuple):
    """The rival's states in order of place, with the source's first, and their links in order of tail."""

    place: IndexArray  # by state
    wider: IndexArray  # by state: a later state at the same node that allows no less of any resource, or −1
    link_tail: IndexArray
    link_head: IndexArray
    link_lower: FloatArray
    link_usage: FloatArray  # the probability that the game's mixed rival takes the link
    arc_start: IndexArray  # the links that hold arc a are arc_links[arc_start[a]:arc_start[a + 1]]
    arc_links: IndexArray


class StateLayout:
    """The bounds are those of the game's mixed rival, with a Lagrangian `multiplier` for each limit.

    `cut_share` is the probability that the rival enters the cut at a state. `bound_ahead` is the part of a
    bound that lies ahead of a place, and `reduced_cost` is the least that a step adds to a bound.
    `least_consumption` has a row for each place, with the least of each resource on to the target.
    """

    def __init__(
        self,
        states: StateGraph,
        steps: ForwardSteps,
        width: FloatArray,
        multiplier: FloatArray,
        most_cut_entries: int,
    ) -> None:
        """`width` is u − l for each arc. The last state is the only one at the last place, the target.

        If the cuts would hold more entries than allowed, `fits` is false and the layout must not be used.
        """
        count, links, places = len(states.place), len(states.link_tail), int(states.place.max()) + 1
        require_size(count, states.wider)
        require_size(links, states.link_head, states.link_lower, states.link_usage)
        require_size(len(steps.tail), steps.head, steps.cost, steps.consumption)
        require_size(len(multiplier), steps.consumption.T)
        require_indices(count, states.link_tail, states.link_head)
        require_indices(places, steps.tail, steps.head)
        require_indices(len(width), steps.arcs)
        self.place, self.wider, self.link_tail, self.link_head = states[:4]
        self.link_lower, self.link_usage, self.arc_start, self.arc_links = states[4:]
        self.step_head, self.cost, self.consumption, self.step_arc_start, self.step_arcs = steps[1:]
        self.width, self.multiplier, self.link_length = width, multiplier, states.link_lower.copy()
        self.state_start = _starts(states.place, places)
        self.link_start, self.step_start = _starts(states.link_tail, count), _starts(steps.tail, places)
        self.is_marked = np.zeros(count, np.bool_)
        self._find_first_cuts()
        self.fits = np.subtract(self.place, self.first_cut).sum(dtype=np.int64) + count <= most_cut_entries
        if not self.fits:
            return
        self._list_cuts()
        self.rise, self.reduced_cost = np.zeros(self.widest_cut), np.empty(len(steps.tail))
        self.bound_ahead = np.full(places, np.inf)
        self.least_consumption = np.full((places, len(multiplier)), np.inf)
        with cython.nogil:
            self._set_cut_shares()
            self._set_bounds()

    def arcs_of(self, steps: list[int]) -> IndexArray:
        """The arcs that these steps stand for, in no order."""
        arcs = np.asarray(self.step_arcs)
        return np.concatenate(
            [arcs[self.step_arc_start[step] : self.step_arc_start[step + 1]] for step in steps]
        )

    def _find_first_cuts(self) -> None:
        """A state is in the cuts after the earliest link into it, or into a narrower state at its node."""
        self.first_cut = np.asarray(self.place).copy()
        for link in range(self.link_tail.shape[0]):
            head = self.link_head[link]
            self.first_cut[head] = min(self.first_cut[head], self.place[self.link_tail[link]] + 1)
        for state in range(self.place.shape[0]):
            if self.wider[state] != NONE:
                wider = self.wider[state]
                self.first_cut[wider] = min(self.first_cut[wider], self.first_cut[state])

    def _list_cuts(self) -> None:
        self.cut_start = np.zeros(self.state_start.shape[0] + 1, np.int32)
        for state in range(self.place.shape[0]):
            for place in range(self.first_cut[state], self.place[state] + 1):
                self.cut_start[place + 2] += 1
        self.widest_cut = np.max(self.cut_start)
        self.cut_start = np.cumsum(self.cut_start, dtype=np.int32)
        self.cut_state = np.empty(self.cut_start[self.cut_start.shape[0] - 1], np.int32)
        self.cut_share, self.inflow = np.empty(len(self.cut_state)), np.zeros(len(self.place))
        for state in range(self.place.shape[0]):
            for place in range(self.first_cut[state], self.place[state] + 1):
                self.cut_state[self.cut_start[place + 1]] = state
                self.cut_start[place + 1] += 1

    def _set_cut_shares(self) -> cython.void:
        self.inflow[0] = 1.0
        for place in range(self.bound_ahead.shape[0]):
            for entry in range(self.cut_start[place], self.cut_start[place + 1]):
                self.cut_share[entry] = self.inflow[self.cut_state[entry]]
            for link in range(self.first_link(place), self.first_link(place + 1)):
                self.inflow[self.link_head[link]] += self.link_usage[link]

    def first_link(self, place: cython.int) -> cython.int:
        return self.link_start[self.state_start[place]]

    def _set_bounds(self) -> cython.void:
        """From a place on, we pay at least the least price, and the rival pays its mean length under l."""
        last = self.bound_ahead.shape[0] - 1
        self.bound_ahead[last] = 0.0
        self.least_consumption[last, :] = 0.0
        for place in range(last - 1, -1, -1):
            for step in range(self.step_start[place], self.step_start[place + 1]):
                head = self.step_head[step]
                self.reduced_cost[step] = self._price(place, step) + self.bound_ahead[head]
                self.bound_ahead[place] = min(self.bound_ahead[place], self.reduced_cost[step])
                for resource in range(self.multiplier.shape[0]):
                    least = self.consumption[step, resource] + self.least_consumption[head, resource]
                    self.least_consumption[place, resource] = min(
                        self.least_consumption[place, resource], least
                    )
        ahead = 0.0
        for resource in range(self.multiplier.shape[0]):
            ahead += self.multiplier[resource]
        for place in range(last - 1, -1, -1):
            for step in range(self.step_start[place], self.step_start[place + 1]):
                if self.reduced_cost[step] < INFINITY:
                    self.reduced_cost[step] -= self.bound_ahead[place]
            for link in range(self.first_link(place), self.first_link(place + 1)):
                ahead += self.link_usage[link] * self.link_lower[link]
            self.bound_ahead[place] -= ahead

    def _price(self, place: cython.int, step: cython.int) -> float:
        """The step's cost and penalty, less what it costs the mixed rival."""
        price: float = self.cost[step]
        for resource in range(self.multiplier.shape[0]):
            price += self.multiplier[resource] * self.consumption[step, resource]
        self.take_step(place, step)
        for link in range(self.first_link(place), self.first_link(place + 1)):
            price -= self.link_usage[link] * (self.link_length[link] - self.link_lower[link])
        for entry in range(self.cut_start[place], self.cut_start[place + 1]):
            price -= self.cut_share[entry] * self.rise[entry - self.cut_start[place]]
        self.forget_step(place)
        return price

    def take_step(self, place: cython.int, step: cython.int) -> cython.void:
        """Set `link_length` and `rise` to what the rival pays once our path has taken this step."""
        for position in range(self.step_arc_start[step], self.step_arc_start[step + 1]):
            arc, first_marked = self.step_arcs[position], self.place.shape[0]
            for entry in range(self.arc_start[arc], self.arc_start[arc + 1]):
                link = self.arc_links[entry]
                if link >= self.first_link(place):
                    self.link_length[link] += self.width[arc]
                else:
                    self.is_marked[self.link_head[link]] = True
                    first_marked = min(first_marked, self.link_head[link])
            if first_marked < self.place.shape[0]:
                self._raise_cut(place, first_marked, self.width[arc])

    def forget_step(self, place: cython.int) -> cython.void:
        for link in range(self.first_link(place), self.first_link(place + 1)):
            self.link_length[link] = self.link_lower[link]
        for entry in range(self.cut_start[place + 1] - self.cut_start[place]):
            self.rise[entry] = 0.0

    def _raise_cut(self, place: cython.int, first_marked: cython.int, width: float) -> cython.void:
        """Raise the states of the cut that the marked states lead to, and clear the marks."""
        for state in range(first_marked, self.state_start[place]):
            if self._pass_on_mark(state):
                for link in range(self.link_start[state], self.link_start[state + 1]):
                    self.is_marked[self.link_head[link]] = True
        for entry in range(self.cut_start[place], self.cut_start[place + 1]):
            if self._pass_on_mark(self.cut_state[entry]):
                self.rise[entry - self.cut_start[place]] += width

    def _pass_on_mark(self, state: cython.int) -> cython.bint:
        """Move the state's mark to its wider state, and return whether it had one."""
        if not self.is_marked[state]:
            return False
        self.is_marked[state] = False
        if self.wider[state] != NONE:
            self.is_marked[self.wider[state]] = True
        return True


def _starts(ascending: IndexArray, count: int) -> IndexArray:
    """For each number up to `count`, the position of the first entry that is no less."""
    return np.searchsorted(ascending, np.arange(count + 1)).astype(np.int32)
