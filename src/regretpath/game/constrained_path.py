"""The resource-constrained shortest path, by Lagrangian relaxation and label setting.

The shortest path without the limits is tried first. Otherwise cutting planes find the Lagrangian multipliers,
as in Handler and Zang (1980). Their bound then guides an A* search over Pareto labels, which is exact.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from regretpath.kernels.dijkstra import tree_path
from regretpath.kernels.matrix_game import MatrixGame
from regretpath.kernels.minimax import BEYOND_ANY_VALUE, STEEPNESS, MinimaxSearch
from regretpath.network.distances import distances, shortest_path, shortest_tree
from regretpath.network.indexing import Floats, Indices
from regretpath.network.limit import Limit
from regretpath.network.products import dot
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime import tuning
from regretpath.runtime.control import Control


class Shortest(NamedTuple):
    """What a search found. Without a path, a bound of infinity proves that there is none."""

    path: Indices | None  # within the limits
    bound: float  # no path within the limits is shorter
    is_proved: bool


class ConstrainedPaths:
    """Searches under changing lengths. Each starts from the multipliers that the last one used."""

    def __init__(self, sub: Subnetwork, limits: Sequence[Limit]) -> None:
        self._outward, self._inward, self._head = sub.outward, sub.inward, sub.head
        self._source, self._target, self.limits = sub.source, sub.target, limits
        self._shares = np.array([limit.shares() for limit in limits])
        self._least_shares: list[Floats] = []
        self._multipliers: Floats | None = None

    def allow(self, path: Indices) -> bool:
        return all(limit.allows(path) for limit in self.limits)

    def shortest(self, length: Floats, control: Control, is_brief: bool = False) -> Shortest:
        """Search until the control says stop. A brief search also stops after a bounded effort."""
        remaining, via = shortest_tree(self._inward, length, self._target)
        if remaining[self._source] == math.inf:
            return Shortest(None, math.inf, True)
        path = tree_path(self._inward, via, self._source)[::-1].copy()
        if self.allow(path):
            return Shortest(path, float(remaining[self._source]), True)
        if self._multipliers is not None:
            found = self._by_labels(
                length, remaining, self._multipliers, tuning.OLD_MULTIPLIERS_EFFORT, control
            )
            if found.is_proved:
                return found
        self._multipliers, spare = self._best_multipliers(length, path, control)
        effort = tuning.CONSTRAINED_PATH_EFFORT if is_brief else math.inf
        found = self._by_labels(length, remaining, self._multipliers, effort, control)
        return found if found.is_proved else found._replace(path=spare)

    def _best_multipliers(
        self, length: Floats, path: Indices, control: Control
    ) -> tuple[Floats, Indices | None]:
        """The multipliers with the best bound, and the shortest allowed path that was met on the way.

        As in `reply_game`, they are the adversary's weights in a matrix game, where each limit is a reply.
        """
        count, rounds = len(self.limits), tuning.MULTIPLIER_ROUNDS
        frugal = self._path_under(np.where(length < np.inf, self._shares.sum(axis=0), np.inf))
        unit = float(length[frugal].sum()) or float(length.max(where=length < np.inf, initial=0.0)) or 1.0
        game, seen = MatrixGame(count + rounds + 2), dict[bytes, Indices]()
        for _ in range(count + 1):
            game.add_reply(np.empty(0))
        best, best_bound, new_paths = np.zeros(count), -math.inf, [path, frugal]
        for _ in range(rounds):
            for new in new_paths:
                seen[new.tobytes()] = new
                excess = np.append(0.0, self._shares.take(new, axis=1).sum(axis=1) - 1)
                game.add_ours(1 + length[new].sum() / unit + tuning.GREATEST_PRICE * excess)
            multipliers = tuning.GREATEST_PRICE * unit * game.strategy(False)[1:]
            priced = length + dot(multipliers, self._shares)
            new_paths = [path := self._path_under(priced)]
            if (bound := priced[path].sum() - multipliers.sum()) > best_bound:
                best, best_bound = multipliers, bound
            if path.tobytes() in seen or control.must_stop:
                break
        allowed = filter(self.allow, seen.values())
        return best, min(allowed, key=lambda each: length[each].sum(), default=None)

    def _path_under(self, length: Floats) -> Indices:
        path = shortest_path(self._outward, length, self._source, self._target)
        assert path is not None
        return path

    def _by_labels(
        self,
        length: Floats,
        remaining: Floats,
        multipliers: Floats,
        effort: float,
        control: Control,
    ) -> Shortest:
        if not self._least_shares:
            self._least_shares = [distances(self._inward, share, self._target) for share in self._shares]
        priced = length + dot(multipliers, self._shares)
        search = MinimaxSearch(
            outward=self._outward,
            head=self._head,
            source=self._source,
            target=self._target,
            cost=np.column_stack((length, *(STEEPNESS * self._shares), priced)),
            mixtures=np.append(1.0, multipliers / STEEPNESS)[:, None],
            remaining=np.column_stack(
                (
                    remaining,
                    *(STEEPNESS * (least - 1) for least in self._least_shares),
                    distances(self._inward, priced, self._target) - multipliers.sum(),
                )
            ),
        )
        while not search.advance(BEYOND_ANY_VALUE, min(effort, tuning.SWEEP_EFFORT)):
            is_spent = search.work >= effort or search.size_in_bytes > tuning.SWEEP_MOST_BYTES
            if is_spent or control.must_stop:
                return Shortest(None, search.bound, False)
        path = search.path()
        return Shortest(path, math.inf if path is None else float(length[path].sum()), True)
