"""`Trip`: the searches between two nodes that spare a solve the rest of a large network.

Let p be an allowed path. A path whose lower length is above u(p) is longer than p in every scenario, so it is
neither optimal nor anyone's rival. The *region* for a *horizon* H holds the arcs of all the paths whose lower
length is at most H. With H = d_u(s, t), that is what the paper's test 2 leaves when it is applied to arcs.
"""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from regretpath.kernels.arrays import Star
from regretpath.kernels.dijkstra import build_star
from regretpath.kernels.region import TripSearch
from regretpath.network.core import Network
from regretpath.network.indexing import Floats, Indices, indices, mask_of
from regretpath.network.remembered import per_network
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import MARGIN, common_divisor
from regretpath.questions.closures import Closures


@dataclass(frozen=True, eq=False)
class Trip:
    """The network must have no removed or fixed sets."""

    network: Network
    scenarios: Floats  # a row for each that the criterion lists; the intervals are widened to hold them
    source: int
    target: int
    closures: Closures | None

    @property
    def shortest_upper(self) -> float:
        """d_u(s, t), which is infinite if there is no path."""
        return self._first_search[0]

    @property
    def share_touched(self) -> float:
        """The share of the network's nodes that are nearer to the source than the target is."""
        return self._first_search[1] / self.network.node_count

    @cached_property
    def _first_search(self) -> tuple[float, int]:
        with self._search() as search:
            return search.distance(self.network.upper, self.scenarios), search.nearer_count()

    def distance(self, length: Floats) -> float:
        with self._search() as search:
            return search.distance(length, self.scenarios[:0])

    def region(self, horizon: float) -> tuple[Subnetwork, float]:
        """The region with the network's own lengths, and its horizon: infinity if it holds every path."""
        network = self.network
        with self._search() as search:
            nodes, arcs, was_cut = search.region(network.lower, self.scenarios, horizon * (1 + MARGIN))
            nodes, arcs, number = np.sort(nodes), np.sort(arcs), search.spare_indices()
            number[nodes] = np.arange(len(nodes), dtype=np.int32)
            ends = number.take(network.tail.take(arcs)), number.take(network.head.take(arcs))
            source, target = int(number[self.source]), int(number[self.target])
        lower, upper, unfixed = (
            network.lower.take(arcs),
            network.upper.take(arcs),
            np.zeros(len(arcs), np.bool_),
        )
        masks, divisor = (unfixed, unfixed.copy(), unfixed.copy()), common_divisor(lower, upper)
        sub = Subnetwork(*ends, lower, upper, source, target, nodes, arcs, *masks, divisor)
        return sub, horizon if was_cut else math.inf

    def rival_of(self, path: Indices, lower: Floats, upper: Floats, markup: float = 0.0) -> Indices:
        """The arcs of a shortest path, from a search that knows no region.

        The arcs of `path` are at `upper` and all others at `lower`, and each costs `markup` × `lower` more.
        """
        with self._search() as search:
            return search.rival(lower, upper, markup, indices(path))

    @contextlib.contextmanager
    def _search(self) -> Iterator[TripSearch]:
        """Borrow a search from the network, so that no two threads share one."""
        network, idle = self.network, _idle_searches(self.network)
        try:
            search = idle.pop()
        except IndexError:
            search = TripSearch(*stars_of(network), mask_of(network.zones, network.node_count))
        nodes, arcs = (self.closures.nodes, self.closures.by_column) if self.closures else (indices([]), None)
        search.begin(self.source, self.target, nodes, np.empty(0, np.bool_) if arcs is None else arcs)
        yield search
        idle.append(search)


@per_network
def stars_of(network: Network) -> tuple[Star, Star]:
    """The arcs that leave each node, and those that enter it."""
    tail, head, count = network.tail, network.head, network.node_count
    return build_star(tail, head, count), build_star(head, tail, count)


@per_network
def _idle_searches(_: Network) -> list[TripSearch]:
    return []
