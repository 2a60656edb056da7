"""`Overlap`: the limit on the length that a further route shares with an earlier one."""

import math
from collections.abc import Sequence

import numpy as np

from regretpath.network.core import Network
from regretpath.network.indexing import Floats, Indices
from regretpath.network.limit import Limit


class Overlap:
    """Lengths are midpoints, and arcs have the user's numbers. Unlike a `Limit`, it lists no other arcs."""

    def __init__(self, network: Network, legs: Sequence[Indices], share: float) -> None:
        self._network, self.legs, self._arcs = network, legs, np.concatenate(legs)
        self.most = share * math.fsum(self._midpoints(self._arcs).tolist())

    def take(self, arcs: Indices) -> Limit:
        """The overlap as a limit on a network that has only these arcs."""
        return Limit("overlap", self._midpoints(arcs) * np.isin(arcs, self._arcs), self.most)

    def shared_with(self, legs: Sequence[Indices]) -> float:
        """The length that a route shares. An arc counts once, however many legs use it."""
        return math.fsum(self._midpoints(np.intersect1d(np.concatenate(legs), self._arcs)).tolist())

    def allows(self, legs: Sequence[Indices]) -> bool:
        return self.shared_with(legs) <= self.take(self._arcs[:0]).ceiling

    def _midpoints(self, arcs: Indices) -> Floats:
        return (self._network.lower[arcs] + self._network.upper[arcs]) / 2
