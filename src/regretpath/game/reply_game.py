"""The double oracle for any criterion under which the adversary picks a linear function of our path.

A path's value is its greatest payoff over the adversary's replies. So it is at least its mean payoff against
a mixed strategy, and a shortest path under the mean costs bounds every value from below. The algorithm solves
the matrix game between the paths and the replies found so far, adds each side's best answer, and repeats. As
in `kernels/game.py`, which does this for the regret alone, each side answers a blend of the other's current
strategy and its best one yet.

Each limit r(p) ≤ b enters the game as a Lagrangian penalty: a further reply with the payoff Λ·(r(p) − b) for
a large Λ. That is never positive for an allowed path, so every bound still holds for those. The weight that
the adversary gives this reply sets the Lagrangian multiplier of the limit, so the matrix game finds the best
multipliers too.
"""

from dataclasses import replace
from typing import Protocol

import numpy as np

from regretpath.game.bounds import Bounds
from regretpath.game.strategies import MixedReply, Reply, mixture
from regretpath.kernels.matrix_game import MatrixGame
from regretpath.network.distances import shortest_path
from regretpath.network.indexing import Floats, Indices, where
from regretpath.network.products import dot
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime import tuning
from regretpath.runtime.control import Control

_NEGLIGIBLE = 1e-6  # a probability in a mixed strategy


class Adversary(Protocol):
    """What the game needs of a criterion. `PathGame` describes these methods."""

    def first_replies(self, sub: Subnetwork) -> list[Reply]: ...

    def best_reply(self, sub: Subnetwork, flow: Floats) -> Reply: ...

    def length_of_one(self, sub: Subnetwork) -> float: ...

    def with_path(self, sub: Subnetwork, bounds: Bounds, path: Indices) -> Bounds: ...


def known_replies(adversary: Adversary, sub: Subnetwork, bounds: Bounds) -> MixedReply:
    """The replies of the last game with their probabilities, and the adversary's first replies."""
    earlier = bounds.replies and bounds.replies.within(sub)
    replies, weight = ([*earlier.replies], [*earlier.weight]) if earlier else ([], [])
    names = {reply.name for reply in replies}
    first = [reply for reply in adversary.first_replies(sub) if reply.name not in names]
    weight += [0.0 if earlier else 1 / len(first) for _ in first]
    prices = [reply for reply in _prices(adversary, sub) if reply.name not in names]
    return MixedReply(sub.arc_ids, replies + first + prices, np.array(weight + [0.0] * len(prices)))


def _prices(adversary: Adversary, sub: Subnetwork) -> list[Reply]:
    """A reply for each limit on a resource."""
    if not sub.limits:
        return []
    size = float(sub.upper_from_source[sub.target] or sub.upper.max()) / adversary.length_of_one(sub)
    price, shares = tuning.GREATEST_PRICE * size, sub.limit_shares()
    return [Reply(("limit", row), price * share, price, resource=row) for row, share in enumerate(shares)]


def reply_game(
    adversary: Adversary, sub: Subnetwork, bounds: Bounds, control: Control, rounds: int, closeness: float
) -> Bounds:
    """Improve the strategies, the incumbent and the bound, which holds for the paths that are open in `sub`.

    It stops when the gap is closed, when the bound can gain no more than `closeness` of the gap, or after
    `rounds` rounds.
    """
    rounds = min(rounds, 1 + tuning.MOST_REPLY_COSTS // sub.arc_count)
    game = _Game(adversary, sub, bounds, rounds)
    if not game.our_turn(damping=1.0):
        return replace(bounds, bound=bounds.value)
    damping = tuning.REPLY_DAMPING
    for _ in range(rounds):
        gap = game.bounds.cutoff(control.gap) - game.floor
        if gap <= 0 or game.ceiling - game.floor <= closeness * gap < np.inf or control.must_stop:
            break
        size = game.size
        game.adversarys_turn(damping)
        game.our_turn(damping)
        if game.size == size and not damping:
            break
        damping = 0.0 if game.size == size else tuning.REPLY_DAMPING
    return game.outcome()


class _Game:
    """The matrix game so far. Its value lies between `floor` and `ceiling`."""

    def __init__(self, adversary: Adversary, sub: Subnetwork, bounds: Bounds, rounds: int) -> None:
        self._adversary, self._sub, self.bounds = adversary, sub, bounds
        known, ours = known_replies(adversary, sub, bounds), bounds.ours.within(sub)
        capacity = max(len(known.weight), len(ours.weight)) + rounds + 1
        self._matrix, self._costs = MatrixGame(capacity), np.empty((capacity, sub.arc_count))
        self._constants = np.empty(capacity)
        self._replies: list[Reply] = []
        self._prices = [reply for reply in known.replies if reply.is_price]
        self._paths: dict[bytes, Indices] = {}
        self._best_replies, self._best_paths = np.zeros((2, capacity))  # the strategies that gave the two
        self._best_replies[: len(known.weight)] = known.weight
        self.floor, self.ceiling = -np.inf, np.inf
        self._unit = bounds.value if 0 < bounds.value < np.inf else float(known.mean().costs.max()) or 1.0
        for reply in known.replies:
            self._add_reply(reply)
        for path in ours.paths():
            if not sub.fixed_zero[path].any():
                self._add_path(path)

    @property
    def size(self) -> int:
        return len(self._paths) + len(self._replies)

    def our_turn(self, damping: float) -> bool:
        """Add our best path against the adversary's blend. Returns False if no path is open."""
        sub, count = self._sub, len(self._replies)
        blend = self._best_replies[:count].copy()
        if damping < 1:
            blend += (1 - damping) * (self._matrix.strategy(False) - blend)
        costs = sub.for_solution(dot(blend, self._costs[:count]))
        path = shortest_path(sub.outward, costs, sub.source, sub.target)
        if path is None:
            return False
        value = float(costs[path].sum() - dot(blend, self._constants[:count]))
        if value > self.floor:
            self.floor, self._best_replies[:count] = value, blend
        if self._add_path(path) < self.bounds.value:
            self.bounds = self._adversary.with_path(sub, self.bounds, path)
        return True

    def adversarys_turn(self, damping: float) -> None:
        """Add the adversary's best reply to our blend."""
        blend, flow = self._matrix.strategy(True), np.zeros(self._sub.arc_count)
        if self.ceiling < np.inf:
            blend += damping * (self._best_paths[: len(blend)] - blend)
        for path, weight in zip(self._paths.values(), blend.tolist(), strict=True):
            if weight:
                flow[path] += weight
        reply = self._adversary.best_reply(self._sub, flow)
        value = max(each.against(flow) for each in (reply, *self._prices))
        if value < self.ceiling:
            self.ceiling, self._best_paths[: len(blend)] = value, blend
        if all(known.name != reply.name for known in self._replies):
            self._add_reply(reply)

    def outcome(self) -> Bounds:
        """The bounds, with each side's best strategy for the next game to start from."""
        arc_ids, bounds = self._sub.arc_ids, self.bounds.with_bound(self.floor)
        used = where(self._best_replies > _NEGLIGIBLE)
        weight = self._best_replies[used] / self._best_replies[used].sum()
        replies = MixedReply(arc_ids, [self._replies[at] for at in used], weight)
        bounds = replace(bounds, replies=replies, rivals=replies.rivals() or bounds.rivals)
        paths, used = list(self._paths.values()), where(self._best_paths > _NEGLIGIBLE)
        if not len(used):
            return bounds
        return replace(bounds, ours=mixture([arc_ids[paths[at]] for at in used], self._best_paths[used]))

    def _add_path(self, path: Indices) -> float:
        """Returns the path's greatest payoff so far, or infinity if the game has the path already."""
        if path.tobytes() in self._paths:
            return np.inf
        count, self._paths[path.tobytes()] = len(self._replies), path
        payoffs = self._costs[:count].take(path, axis=1).sum(axis=1) - self._constants[:count]
        self._matrix.add_ours(1 + payoffs / self._unit)
        return float(payoffs.max())

    def _add_reply(self, reply: Reply) -> None:
        self._costs[len(self._replies)], self._constants[len(self._replies)] = reply.costs, reply.constant
        self._replies.append(reply)
        payoffs = np.array([reply.costs.take(path).sum() for path in self._paths.values()]) - reply.constant
        self._matrix.add_reply(1 + payoffs / self._unit)
