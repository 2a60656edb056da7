"""The strategies of the game between our path and the adversary, pure and mixed."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from regretpath.kernels.arrays import WeightedPaths
from regretpath.kernels.orders import places_in
from regretpath.network.indexing import Floats, Indices
from regretpath.network.products import dot
from regretpath.network.subnetwork import Subnetwork


class MixedStrategy(WeightedPaths):
    """Paths with probabilities. Path i is arcs[start[i]:start[i + 1]], in the user's arc numbers."""

    def within(self, sub: Subnetwork) -> "MixedStrategy":
        """The paths that lie wholly in `sub`, in its arc numbers, with their weights rescaled to sum to 1."""
        if not len(self.weight) or not sub.arc_count:
            return NO_STRATEGY
        arcs, missing = places_in(sub.arc_ids, self.arcs)
        if not missing:
            return MixedStrategy(arcs, self.start, self.weight)
        whole = np.logical_and.reduceat(arcs >= 0, self.start[:-1])
        sizes = np.diff(self.start)
        start = np.append(0, np.cumsum(sizes[whole])).astype(np.int32)
        return MixedStrategy(
            arcs[np.repeat(whole, sizes)], start, self.weight[whole] / self.weight[whole].sum()
        )

    def paths(self) -> list[Indices]:
        return np.split(self.arcs, self.start[1:-1]) if len(self.weight) else []

    def usage(self, sub: Subnetwork) -> Floats | None:
        """The probability that each arc of `sub` is used, or None if no path lies wholly in `sub`."""
        local = self.within(sub)
        if not len(local.weight):
            return None
        weights = local.weight.repeat(local.start[1:] - local.start[:-1])
        return np.bincount(local.arcs, weights, sub.arc_count).astype(float, copy=False)


NO_STRATEGY = MixedStrategy(np.empty(0, np.int32), np.zeros(1, np.int32), np.empty(0))


def pure(path: Indices) -> MixedStrategy:
    """The strategy that always takes this path."""
    return MixedStrategy(path, np.array([0, len(path)], np.int32), np.ones(1))


def mixture(paths: list[Indices], weight: Floats) -> MixedStrategy:
    """The strategy that takes each path with a probability in proportion to its weight."""
    start = np.append(0, np.cumsum(list(map(len, paths)))).astype(np.int32)
    return MixedStrategy(np.concatenate(paths), start, weight / weight.sum())


class Reply(NamedTuple):
    """A pure strategy of the adversary. No path's value is less than its sum of `costs`, less `constant`."""

    name: Hashable  # tells the replies apart, also after arcs have been removed
    costs: Floats  # by arc, and never negative
    constant: float = 0.0
    rival: Indices | None = None  # in the user's arc numbers, if the reply is a path
    rivals_weight: float = 1.0  # the factor by which the payoff differs from the regret against that path
    resource: int | None = None  # if it prices a limit; it is then never positive for an allowed path

    @property
    def is_price(self) -> bool:
        return self.resource is not None

    def against(self, flow: Floats) -> float:
        """The mean payoff of a mixed strategy of paths that uses each arc with this probability."""
        return float(dot(self.costs, flow)) - self.constant


@dataclass(frozen=True, eq=False)
class MixedReply:
    """Replies with probabilities. Their costs are for the arcs that have the user's numbers `arc_ids`."""

    arc_ids: Indices
    replies: list[Reply]
    weight: Floats

    def __iter__(self) -> Iterator[tuple[Reply, float]]:
        return zip(self.replies, self.weight.tolist(), strict=True)

    def within(self, sub: Subnetwork) -> "MixedReply | None":
        """The same replies for the arcs of `sub`, or None if it has arcs that they lack."""
        if sub.arc_ids is self.arc_ids:
            return self
        arcs, missing = places_in(self.arc_ids, sub.arc_ids)
        replies = [reply._replace(costs=reply.costs.take(arcs)) for reply in self.replies]
        return None if missing else MixedReply(sub.arc_ids, replies, self.weight)

    def mean(self) -> Reply:
        """A greatest payoff is at least any mean of payoffs, so this is a valid reply too.

        The prices may have any weights, so only those of the other replies are made to sum to 1.
        """
        costs, constant = np.zeros(len(self.arc_ids)), 0.0
        for reply, weight in self:
            if weight:
                costs += weight * reply.costs
                constant += weight * reply.constant
        return Reply(None, costs / self.total, constant / self.total)

    @property
    def total(self) -> float:
        """The weight of the replies that are not prices, or 1 if they have none."""
        return sum(weight for reply, weight in self if not reply.is_price) or 1.0

    def prices(self, resources: int) -> Floats:
        """The price of all of each resource, in the units of the regret against `rivals`."""
        prices = np.zeros(resources)
        for reply, weight in self:
            if reply.resource is not None:
                prices[reply.resource] = weight * reply.constant
        return prices / (
            sum(weight * each.rivals_weight for each, weight in self if not each.is_price) or np.inf
        )

    def rivals(self) -> MixedStrategy | None:
        """The replies as a mixed strategy of rival paths, if they are paths."""
        pairs = [
            (reply.rival, weight * reply.rivals_weight) for reply, weight in self if reply.rival is not None
        ]
        return (
            mixture([rival for rival, _ in pairs], np.array([weight for _, weight in pairs]))
            if pairs
            else None
        )
