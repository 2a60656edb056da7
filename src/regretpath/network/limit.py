"""`Limit`: the most that a path may use of a resource, such as its tolls."""

import math
from dataclasses import dataclass

import numpy as np

from regretpath.network.indexing import Floats, Indices
from regretpath.network.tolerances import ROUNDING_OF_A_LIMIT

ROW_LIMIT = 65_536  # the right-hand side of every limit's row in a MILP


@dataclass(frozen=True, eq=False)
class Limit:
    """A path is allowed only if its sum of `use` is at most `most`.

    A user's limit on a column, an overlap with an earlier route and a modeller's budget row all take this
    form.
    """

    name: str  # of what is summed, for messages
    use: Floats  # for each arc, and never negative
    most: float

    @property
    def ceiling(self) -> float:
        """The greatest sum that still counts as within the limit, once rounding is allowed for."""
        return self.most * (1 + ROUNDING_OF_A_LIMIT)

    def take(self, arcs: Indices) -> "Limit":
        """The same limit on a network that has only these arcs."""
        return Limit(self.name, self.use.take(arcs), self.most)

    def total(self, path: Indices) -> float:
        return math.fsum(self.use.take(path).tolist())

    def allows(self, path: Indices) -> bool:
        return self.total(path) <= self.ceiling

    def shares(self) -> Floats:
        """Each arc's use as a share of the limit. An arc that exceeds the limit alone counts as 2."""
        ceiling = self.ceiling
        return np.where(self.use > ceiling, 2.0, np.minimum(self.use, ceiling) / (ceiling or 1.0))

    def row(self) -> Floats:
        """For a MILP solver: each arc's use as a whole number, whose sum may be at most ROW_LIMIT.

        A solver can misjudge a sum that is only just beyond a limit, and then lose the optimum. Rounding down
        leaves no such sum. It lets a few paths pass that are not allowed, which the caller must cut off.
        """
        return np.floor(ROW_LIMIT * self.shares())
