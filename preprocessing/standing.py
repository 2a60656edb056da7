"""`Standing`: the best solution and the best bound so far, which pegging and the methods hand on."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from regretpath.network.arrays import MARGIN, ROUNDING, Floats, Indices
from regretpath.network.subnetwork import Subnetwork


class Mix(NamedTuple):
    """Paths with probabilities. Path i is arcs[start[i]:start[i + 1]], in the user's arc numbers."""

    arcs: Indices
    start: Indices
    weight: Floats

    def within(self, sub: Subnetwork) -> "Mix":
        """The paths that survive in `sub`, in its numbers, with weights that sum to 1 again."""
        if not len(self.weight) or not sub.arc_count:
            return NO_MIX
        arcs = np.minimum(np.searchsorted(sub.arc_ids, self.arcs), sub.arc_count - 1).astype(np.int32)
        present = sub.arc_ids[arcs] == self.arcs
        if present.all():
            return Mix(arcs, self.start, self.weight)
        whole = np.logical_and.reduceat(present, self.start[:-1])
        sizes = np.diff(self.start)
        start = np.append(0, np.cumsum(sizes[whole])).astype(np.int32)
        return Mix(arcs[np.repeat(whole, sizes)], start, self.weight[whole] / self.weight[whole].sum())

    def usage(self, sub: Subnetwork) -> Floats | None:
        """The probability of each arc of `sub`, or None if no path survives there."""
        local = self.within(sub)
        if not len(local.weight):
            return None
        weights = np.repeat(local.weight, np.diff(local.start))
        return np.asarray(np.bincount(local.arcs, weights, sub.arc_count), float)


NO_MIX = Mix(np.empty(0, np.int32), np.zeros(1, np.int32), np.empty(0))


def pure(path: Indices) -> Mix:
    return Mix(path, np.array([0, len(path)], np.int32), np.ones(1))


@dataclass(frozen=True, eq=False)
class Standing:
    solution: Indices | None = None  # the user's arc numbers; a path's are in order
    regret: float = math.inf  # of the solution, or an upper bound on it
    bound: float = 0.0
    size: float = 0.0  # the lengths summed in the regret, which set what counts as rounding
    whole: bool = False  # all lengths are integers, so all regrets are
    ours: Mix = NO_MIX  # paths: the two sides of the last game
    rivals: Mix = NO_MIX

    def offered(self, solution: Indices, regret: float, size: float) -> "Standing":
        if regret >= self.regret:
            return self
        regret = float(regret)
        return replace(
            self, solution=solution, regret=regret, size=float(size), bound=min(self.bound, regret)
        )

    def arcs_in(self, sub: Subnetwork) -> Indices:
        """The solution in the numbers of a subnetwork that holds it."""
        assert self.solution is not None
        return np.searchsorted(sub.arc_ids, self.solution).astype(np.int32)

    def raised(self, bound: float) -> "Standing":
        return replace(self, bound=min(bound, self.regret)) if bound > self.bound else self

    def cutoff(self, gap: float = 0.0) -> float:
        """Only a regret below this would be worth finding."""
        if self.solution is None:
            return math.inf
        step = 1 - MARGIN * self.size if self.whole else 0.0
        return self.regret - max(ROUNDING * self.size, step, gap * (1 - MARGIN) * self.regret)

    def settled(self, gap: float = 0.0) -> bool:
        return self.bound >= self.cutoff(gap)

    def exhausted(self, gap: float) -> "Standing":
        """The standing once it is known that no regret is below the cutoff."""
        return self.raised(self.regret if self.cutoff(gap) == self.cutoff() else self.cutoff(gap))

    @property
    def threshold(self) -> float:
        """Pegging closes an arc only where its bound is above this, so that ties stay open."""
        return self.regret + 2 * MARGIN * self.size

    @property
    def length_cap(self) -> float:
        """A solution with a longer arc than this is worse than the incumbent, capped or not."""
        return 4 * self.size if self.solution is not None and self.size else math.inf


def has_whole_lengths(sub: Subnetwork) -> bool:
    parts = (sub.lower[:64], sub.lower, sub.upper)  # a glance at the first few settles most networks
    return all((part == np.floor(part)).all() for part in parts)
