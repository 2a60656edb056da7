"""`Resources`: limits on sums along our path, such as its tolls. They leave the rival free."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from regretpath.network.indexing import Floats, Indices
from regretpath.network.tolerances import ROUNDING_OF_A_LIMIT

ROW_LIMIT = 65_536  # of a solver's row


@dataclass(frozen=True, eq=False)
class Resources:
    """A path is allowed only if, for each resource r, its sum of use[r] is at most most[r]."""

    use: Floats  # a row for each resource and a column for each arc; never negative
    most: Floats

    @classmethod
    def of(cls, limits: Sequence[tuple[Floats, float]]) -> "Resources | None":
        """From each resource's use by arc and its limit. None if there is no resource."""
        if not limits:
            return None
        use, most = zip(*limits, strict=True)
        return cls(np.array(use, float), np.array(most, float) * (1 + ROUNDING_OF_A_LIMIT))

    def take(self, arcs: Indices) -> "Resources":
        return replace(self, use=self.use.take(arcs, axis=1))

    def allow(self, path: Indices) -> bool:
        return bool((self.use.take(path, axis=1).sum(axis=1) <= self.most).all())

    def shares(self) -> Floats:
        """Each arc's use as a share of the limit. An arc that exceeds the limit alone counts as 2."""
        most = self.most[:, None]
        return np.where(self.use > most, 2.0, np.minimum(self.use, most) / np.where(most > 0, most, 1.0))

    def rows(self) -> Floats:
        """For a MILP solver: each arc's use as a whole number, whose sum may be at most ROW_LIMIT.

        A solver can misjudge a sum that is only just beyond a limit, and then lose the optimum. Rounding down
        leaves no such sum. It lets a few paths pass that are not allowed, which the caller must cut off.
        """
        return np.floor(ROW_LIMIT * self.shares())
