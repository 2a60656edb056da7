"""`RivalStates`: a network of states, in which every path is a rival within the limits.

A state is a node with the most of each resource that the rival may have used there. The states come from the
rivals that have been added. A link follows a stretch of a known rival, from a state to another that allows
for the stretch's use. So known rivals combine wherever their amounts allow, and a few of them stand for very
many. The regret against these rivals is a lower bound on the restricted regret.
"""

from collections.abc import Sequence
from itertools import pairwise
from operator import add, le
from typing import Any, NamedTuple

import numpy as np

from regretpath.game.bounds import Bounds
from regretpath.game.constrained_path import ConstrainedPaths
from regretpath.game.path_bounds import RegretCutoff, priced, rival_usage
from regretpath.kernels.arrays import NONE
from regretpath.kernels.state_layout import StateGraph
from regretpath.network.indexing import Floats, Indices, Mask, indices, mask_of, ranges_of, where
from regretpath.network.limit import Limit
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import are_integers
from regretpath.runtime import tuning
from regretpath.runtime.control import Control


class _Stretch(NamedTuple):
    """Consecutive arcs of a rival. It is one arc wherever the rival keeps to the order of the places.

    `graph` also uses one of these for all the stretches, with an array in each field.
    """

    arcs: Any
    tail: Any  # a place
    head: Any
    open_until: Any  # the last place from which our path is followed exactly if it shares one of the arcs
    lower: Any
    use: Any  # of each resource


class RivalStates:
    """`place` gives each node's position on the way, with the source first and the target last."""

    def __init__(self, sub: Subnetwork, limits: Sequence[Limit], place: Indices) -> None:
        self._sub, self._limits, self.place = sub, limits, place
        self._use = np.column_stack([limit.use for limit in limits])
        self._ceilings = np.array([limit.ceiling for limit in limits])
        self._has_whole_amounts = len(limits) == 1 and are_integers(limits[0].use)
        self._stretches: list[_Stretch] = []
        self._numbers: dict[tuple[bytes, bool], int] = {}  # of the stretches
        self._rivals: set[tuple[bytes, bool]] = set()
        # The place and the amounts of each state. The source and the target have one state each.
        self._table = [(0, *(0 * self._ceilings)), (len(place) - 1, *self._ceilings)]
        self._states: dict[int, dict[tuple[float, ...], int]] = {}  # their numbers, by place and amounts
        self._usage: dict[tuple[int, int, int], float] = {}  # of the rivals' own links (tail, head, stretch)

    @classmethod
    def of_the_game(
        cls, sub: Subnetwork, rivals: ConstrainedPaths, bounds: Bounds, control: Control
    ) -> "RivalStates":
        """The states of the last game's mixed rival, or without one of the shortest rival under l."""
        states, mixed = cls(sub, rivals.limits, _places(sub, bounds)), bounds.rivals.within(sub)
        for rival, weight in zip(mixed.paths(), mixed.weight.tolist(), strict=True):
            states.add(rival, weight)
        if states.is_empty and (shortest := rivals.shortest(sub.lower, control).path) is not None:
            states.add(shortest, 1.0)
        return states

    @property
    def is_empty(self) -> bool:
        return not self._usage

    def add(self, rival: Indices, weight: float = 0.0, as_one_stretch: bool = False) -> bool:
        """Add a rival with its probability in the mixed strategy, and return whether any of it was new.

        The sweep's regret against a rival that is one stretch is exact, whatever excursions our path makes.
        """
        assert all(limit.allows(rival) for limit in self._limits)
        if (key := (rival.tobytes(), as_one_stretch)) in self._rivals and not weight:
            return False
        self._rivals.add(key)
        visits = self.place[np.append(self._sub.source, self._sub.head[rival])]
        so_far, from_now_on = np.maximum.accumulate(visits), np.minimum.accumulate(visits[::-1])[::-1]
        ends = [0, len(rival)] if as_one_stretch else where(so_far == from_now_on).tolist()
        numbers = [self._number_of(rival[start:end], as_one_stretch) for start, end in pairwise(ends)]
        states, known = self._states_along([self._stretches[each] for each in numbers]), len(self._usage)
        for link in zip(states, states[1:], numbers, strict=False):
            self._usage[link] = self._usage.get(link, 0.0) + weight
        return len(self._usage) > known

    def _states_along(self, stretches: list[_Stretch]) -> list[int]:
        """The rival's states. It spends its slack on rounding amounts up, so that rivals share few states.

        It takes the narrowest known state that it can afford. At a node with no state yet, it leaves a
        share of its slack for later rivals.
        """
        uses = np.array([stretch.use for stretch in stretches])
        used = np.cumsum(uses, axis=0)
        slack = np.maximum([limit.most for limit in self._limits] - used[-1], 0.0)
        spread = np.linspace(0, slack, len(used) + 1)[1:]
        roomy = used + (np.floor(spread) if self._has_whole_amounts else spread)
        amounts, states = (0.0,) * len(slack), [0]
        rows = zip(stretches[:-1], uses.tolist(), roomy.tolist(), (used + slack).tolist(), strict=False)
        for stretch, use, with_room, most in rows:
            least, known = tuple(map(add, amounts, use)), self._states.setdefault(stretch.head, {})
            fitting = (each for each in known if all(map(le, least, each)) and all(map(le, each, most)))
            amounts = min(fitting, default=least if known else tuple(map(max, least, with_room)))
            if amounts not in known:
                known[amounts] = len(self._table)
                self._table.append((stretch.head, *amounts))
            states.append(known[amounts])
        return [*states, 1]

    def _number_of(self, arcs: Indices, stays_open: bool) -> int:
        """As a rule a stretch closes at its last tail, since only an excursion can share an arc later."""
        if (key := (arcs.tobytes(), stays_open)) not in self._numbers:
            sub, self._numbers[key] = self._sub, len(self._stretches)
            tails, head = self.place[sub.tail[arcs]].tolist(), int(self.place[sub.head[arcs[-1]]])
            lower, use = float(sub.lower[arcs].sum()), self._use[arcs].sum(axis=0)
            open_until = head - 1 if stays_open else max(tails)
            self._stretches.append(_Stretch(arcs, tails[0], head, open_until, lower, use))
        return self._numbers[key]

    def known_arcs(self) -> Mask:
        """The arcs that these rivals may use."""
        return mask_of(np.concatenate([stretch.arcs for stretch in self._stretches]), self._sub.arc_count)

    def graph(self) -> StateGraph:
        """The states and the links, as the kernels read them. There must be a rival."""
        arcs, *fields = zip(*self._stretches, strict=True)
        stretches, (place, amounts) = _Stretch(arcs, *map(np.array, fields)), self._all_states()
        links = np.vstack((list(self._usage), self._combinations(place, amounts, stretches)))
        usage = np.append(list(self._usage.values()), np.zeros(len(links) - len(self._usage)))
        codes = np.ravel_multi_index(tuple(links.T), (len(place), len(place), len(arcs)))
        distinct = np.unique(codes, return_index=True)[1]  # a rival's own link comes first, with its usage
        (tail, head, stretch), usage = links[distinct].T, usage[distinct]
        size, wider = self._size(amounts), self._wider_states(place, amounts)

        # While a stretch is open, its link waits in a state of its own, which only its own arcs raise.
        waits = where(stretches.open_until[stretch] > place[tail])
        waiting, zeros = len(place) + np.arange(len(waits)), np.zeros(len(waits))
        place, size = np.append(place, stretches.open_until[stretch[waits]]), np.append(size, zeros)
        tail, head = np.append(tail, waiting), np.append(head, head[waits])
        usage, lower = np.append(usage, usage[waits]), np.append(stretches.lower[stretch], zeros)
        head[waits], wider = waiting, np.append(wider, np.full(len(waits), NONE))

        by_place = np.lexsort((size, place))
        number = indices(np.append(np.argsort(by_place), NONE))  # the last entry keeps NONE as it is
        by_tail = np.argsort(number[tail], kind="stable")
        return StateGraph(
            indices(place[by_place]),
            number[wider[by_place]],
            number[tail[by_tail]],
            number[head[by_tail]],
            lower[by_tail],
            usage[by_tail],
            *self._links_by_arc(arcs, stretch, np.argsort(by_tail)),
        )

    def _all_states(self) -> tuple[Indices, Floats]:
        """The place and the amounts of each state, with the rivals' own states first.

        With one resource of whole numbers, the amounts between those at a node get states too, so that more
        rivals combine.
        """
        table = np.array(self._table)
        if self._has_whole_amounts:
            place, amount = table[np.lexsort(table.T[::-1])].T
            gaps = np.where(np.diff(place) == 0, np.diff(amount) - 1, 0)
            sizes = indices(np.where(gaps <= tuning.MOST_AMOUNTS_BETWEEN, gaps, 0))
            below, steps = ranges_of(np.ones_like(sizes), sizes)
            table = np.vstack((table, np.column_stack((place[below], amount[below] + steps))))
        return indices(table[:, 0]), table[:, 1:]

    def _size(self, amounts: Floats) -> Floats:
        """A number that orders the states of a node. It rises with each amount, and is at most 1/2."""
        return (amounts / np.where(self._ceilings > 0, self._ceilings, 1.0)).mean(axis=1) / 2

    def _wider_states(self, place: Indices, amounts: Floats) -> Indices:
        """For each state, the next one at its node, if that allows no less of any resource."""
        order, wider = np.lexsort((self._size(amounts), place)), np.full(len(place), NONE)
        narrow, wide = order[:-1], order[1:]
        follows = (place[narrow] == place[wide]) & (amounts[narrow] <= amounts[wide]).all(axis=1)
        wider[narrow[follows]] = wide[follows]
        return wider

    def _combinations(self, place: Indices, amounts: Floats, stretches: _Stretch) -> Indices:
        """The links (tail, head, stretch) into each state at a stretch's head, from the widest tail."""
        key = place + self._size(amounts)
        order = np.argsort(key, kind="stable")
        first, stop = (np.searchsorted(key[order], stretches.head + side) for side in (0, 1))
        stretch, heads = ranges_of(first, stop - first)
        head, use = order[heads], stretches.use[stretch]
        wanted = stretches.tail[stretch] + self._size(amounts[head] - use)
        tail = order[np.searchsorted(key[order], wanted, "right") - 1]
        fits = (place[tail] == stretches.tail[stretch]) & (amounts[tail] + use <= amounts[head]).all(axis=1)
        links = np.column_stack((tail, head, stretch))[fits]
        # Of the links from one tail along one stretch, that to the narrowest head is enough.
        return links[np.diff(links[:, ::2], axis=0, prepend=NONE).any(axis=1)]

    def _links_by_arc(
        self, arcs_of_stretches: Sequence[Indices], stretch: Indices, number: Indices
    ) -> tuple[Indices, Indices]:
        """`arc_start` and `arc_links` for the links that follow these stretches and get these numbers."""
        sizes = np.array(list(map(len, arcs_of_stretches)))
        link, entries = ranges_of((np.cumsum(sizes) - sizes)[stretch], sizes[stretch])
        arcs = np.concatenate(arcs_of_stretches)[entries]
        start = np.append(0, np.cumsum(np.bincount(arcs, minlength=self._sub.arc_count)))
        return indices(start), indices(number[link[np.argsort(arcs, kind="stable")]])


def _places(sub: Subnetwork, bounds: Bounds) -> Indices:
    """A topological order if there is one, and otherwise the order of progress from source to target."""
    ranks = sub.acyclic_ranks
    if ranks is None:
        progress = priced(sub, rival_usage(sub, bounds), RegretCutoff(0.0)).progress()
    else:
        progress = ranks.astype(float)
    progress[sub.source], progress[sub.target] = -np.inf, np.inf
    return indices(np.argsort(np.argsort(progress, kind="stable")))
