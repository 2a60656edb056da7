"""The nodes for a trip between places, where the nearest nodes have no path between them."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from regretpath.kernels.arrays import Star
from regretpath.kernels.components import strong_components
from regretpath.kernels.dijkstra import build_star
from regretpath.network.core import Network
from regretpath.network.distances import distances
from regretpath.network.indexing import Floats, Mask, indices, mask_of


class Connections:
    """Which nodes have a path between them, under the network's zones, its own sets and some closures."""

    def __init__(self, network: Network, closed: Mask | None) -> None:
        sets, count = network.fixings, network.node_count
        gone = mask_of(sets.removed_nodes, count)
        is_open = ~mask_of(np.append(sets.removed_arcs, sets.fixed_zero), network.arc_count)
        is_open &= ~gone[network.tail] & ~gone[network.head] & (True if closed is None else ~closed)
        self._tail, self._head, self._count = network.tail[is_open], network.head[is_open], count
        self._leaves_no_zone = ~mask_of(network.zones, count)[self._tail]
        self._component = strong_components(build_star(self._tail, self._head, count), self._leaves_no_zone)

    def surely_join(self, nodes: Sequence[int]) -> bool:
        return all(self._component[one] == self._component[other] for one, other in pairwise(nodes))

    def nearest_joined(self, metres: Sequence[Floats]) -> list[int] | None:
        """A node for each waypoint, with a path from each to the next, whose distances have the least sum.

        `metres` has each node's distance from each waypoint, and infinity where it cannot stand for that.
        """
        sums = [metres[0]]
        for own in metres[1:]:
            sums.append(own + self._least_before(sums[-1]))
        if sums[-1].min() == np.inf:
            return None
        nodes = [int(sums[-1].argmin())]
        for own in sums[-2::-1]:
            reaches = distances(self._inward, self._lengths, nodes[-1]) == 0
            nodes.append(
                int(np.where(mask_of(self._tail[reaches[self._head]], self._count), own, np.inf).argmin())
            )
        return nodes[::-1]

    def _least_before(self, costs: Floats) -> Floats:
        """For each node, the least cost of another that has a path to it."""
        lengths = np.append(self._lengths, costs[self._tail])
        return distances(self._from_a_new_node, lengths, self._count)[:-1]

    @cached_property
    def _lengths(self) -> Floats:
        return np.where(self._leaves_no_zone, 0.0, np.inf)

    @cached_property
    def _inward(self) -> Star:
        return build_star(self._head, self._tail, self._count)

    @cached_property
    def _from_a_new_node(self) -> Star:
        """The arcs, and then a copy of each from a new node that starts all the paths."""
        start = indices(np.full(len(self._tail), self._count))
        return build_star(np.append(self._tail, start), np.tile(self._head, 2), self._count + 1)


def only_at(node: int, node_count: int) -> Floats:
    """The distances from a waypoint that was given as a node."""
    return np.where(np.arange(node_count) == node, 0.0, np.inf)
