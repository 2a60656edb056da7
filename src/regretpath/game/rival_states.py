"""`RivalStates`: a network of states, in which every path is a rival within the limits.

A state is a node with the most of each resource that the rival may have used there. The states are those of
the rivals that have been added. A link follows a stretch of a known rival, from any state to any other that
allows for the stretch's use. So known rivals combine wherever their amounts allow, and a few of them stand
for very many. The regret against these rivals is a lower bound on the restricted regret.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from regretpath.kernels.state_layout import StateGraph
from regretpath.network.indexing import Floats, Indices, Mask, indices, mask_of, ranges_of, where
from regretpath.network.limit import Limit
from regretpath.network.subnetwork import Subnetwork

_NONE = -1


class _Stretch(NamedTuple):
    """Consecutive arcs of a rival, whose inner nodes all have places between those of its two ends."""

    arcs: Indices
    tail: int  # a place
    head: int
    last_tail: int  # the last place at which one of its arcs begins
    lower: float
    use: Floats


class RivalStates:
    """`place` gives each node's position in the order of the sweep, with the source first and the target last.

    A stretch is one arc wherever a rival keeps to that order.
    """

    def __init__(self, sub: Subnetwork, limits: Sequence[Limit], place: Indices) -> None:
        self._sub, self._place, self._use = sub, place, np.column_stack([limit.use for limit in limits])
        self._ceilings = tuple(limit.ceiling for limit in limits)
        self._stretches: list[_Stretch] = []
        self._numbers: dict[bytes, int] = {}  # of the stretches, by their arcs
        self._states: dict[tuple[float, ...], int] = {}  # by place and amounts
        self._usage: dict[tuple[int, int, int], float] = {}  # by a known rival's tail state, head state, stretch

    def add(self, rival: Indices, weight: float = 0.0, as_one_stretch: bool = False) -> bool:
        """Add a rival with its probability in the mixed strategy, and return whether any of it was new.

        The sweep's regret against a rival that is one stretch is exact, whatever excursions our path makes.
        """
        visits = self._place[np.append(self._sub.source, self._sub.head[rival])]
        is_in_order = (visits == np.maximum.accumulate(visits)) & (
            visits == np.minimum.accumulate(visits[::-1])[::-1]
        )
        ends = [0, len(rival)] if as_one_stretch else where(is_in_order).tolist()
        numbers = [self._number_of(rival[start:end]) for start, end in zip(ends, ends[1:], strict=False)]
        used = np.cumsum([np.zeros(len(self._ceilings)), *(self._stretches[n].use for n in numbers)], axis=0)
        used[-1] = self._ceilings
        keys = map(tuple, np.column_stack((visits[ends], used)).tolist())
        states, known = [self._states.setdefault(key, len(self._states)) for key in keys], len(self._usage)
        for link in zip(states, states[1:], numbers, strict=False):
            self._usage[link] = self._usage.get(link, 0.0) + weight
        return len(self._usage) > known

    def _number_of(self, arcs: Indices) -> int:
        if (key := arcs.tobytes()) not in self._numbers:
            sub, self._numbers[key] = self._sub, len(self._stretches)
            tails, head = self._place[sub.tail[arcs]].tolist(), int(self._place[sub.head[arcs[-1]]])
            lower, use = float(sub.lower[arcs].sum()), self._use[arcs].sum(axis=0)
            self._stretches.append(_Stretch(arcs, tails[0], head, max(tails), lower, use))
        return self._numbers[key]

    def known_arcs(self) -> Mask:
        """The arcs that these rivals may use."""
        return mask_of(np.concatenate([stretch.arcs for stretch in self._stretches]), self._sub.arc_count)

    def graph(self) -> StateGraph:
        """The states and the links, as the kernels read them."""
        table = np.array(list(self._states))
        place, amounts = indices(table[:, 0]), table[:, 1:]
        stretches = _Stretch(*(np.array(part) if at else part for at, part in enumerate(zip(*self._stretches, strict=True))))
        own, others = np.array(list(self._usage)), self._combinations(place, amounts, stretches)
        links = np.vstack((own, others))
        _, first = np.unique(links[:, 2] * len(place) ** 2 + links[:, 0] * len(place) + links[:, 1], return_index=True)
        tail, head, stretch = links[first].T
        usage = np.append(list(self._usage.values()), np.zeros(len(others)))[first]
        wider, size = self._wider_states(place, amounts), self._size(amounts)

        # Our path may still share a longer stretch until its last tail, so its link waits there in a state.
        waits = where(stretches.last_tail[stretch] > place[tail])
        waiting, count = len(place) + np.arange(len(waits)), len(tail)
        place = np.append(place, stretches.last_tail[stretch[waits]])
        wider, size = np.append(wider, np.full(len(waits), _NONE)), np.append(size, np.zeros(len(waits)))
        tail, head, usage = np.append(tail, waiting), np.append(head, head[waits]), np.append(usage, usage[waits])
        head[waits], lower = waiting, np.append(stretches.lower[stretch], np.zeros(len(waits)))

        by_place = np.lexsort((size, place))
        number = np.append(np.argsort(by_place), _NONE)
        by_tail = np.argsort(number[tail], kind="stable")
        sizes = np.array(list(map(len, stretches.arcs)))
        holder, entries = ranges_of((np.cumsum(sizes) - sizes)[stretch], sizes[stretch])
        arcs = np.concatenate(stretches.arcs)[entries]
        arc_start = np.append(0, np.cumsum(np.bincount(arcs, minlength=self._sub.arc_count)))
        arc_links = np.argsort(by_tail)[:count][holder[np.argsort(arcs, kind="stable")]]
        return StateGraph(
            indices(place[by_place]),
            indices(number[wider[by_place]]),
            indices(number[tail[by_tail]]),
            indices(number[head[by_tail]]),
            lower[by_tail],
            usage[by_tail],
            indices(arc_start),
            indices(arc_links),
        )

    def _size(self, amounts: Floats) -> Floats:
        """A number from 0 to 1/2 that orders the states of a node. It rises with each amount."""
        return (amounts / np.maximum(self._ceilings, 1e-300)).mean(axis=1) / 2

    def _wider_states(self, place: Indices, amounts: Floats) -> Indices:
        """For each state, the next one at its node, if that allows no less of any resource."""
        order, wider = np.lexsort((self._size(amounts), place)), np.full(len(place), _NONE)
        narrow, wide = order[:-1], order[1:]
        follows = (place[narrow] == place[wide]) & (amounts[narrow] <= amounts[wide]).all(axis=1)
        wider[narrow[follows]] = wide[follows]
        return wider

    def _combinations(self, place: Indices, amounts: Floats, stretches: _Stretch) -> Indices:
        """Rows (tail, head, stretch): each state at a stretch's head, with the widest tail that it allows."""
        key = place + self._size(amounts)
        order = np.argsort(key, kind="stable")
        first, stop = (np.searchsorted(key[order], stretches.head + side) for side in (0, 1))
        stretch, heads = ranges_of(first, stop - first)
        head, use = order[heads], stretches.use[stretch]
        wanted = stretches.tail[stretch] + self._size(amounts[head] - use)
        tail = order[np.searchsorted(key[order], wanted, "right") - 1]
        fits = (place[tail] == stretches.tail[stretch]) & (amounts[tail] + use <= amounts[head]).all(axis=1)
        tail, head, stretch = tail[fits], head[fits], stretch[fits]
        is_first = np.append(True, (np.diff(tail) != 0) | (np.diff(stretch) != 0))[: len(tail)]
        return np.column_stack((tail, head, stretch))[is_first]
