"""`Bounds`: the best solution and the best lower bound so far, which pegging and the methods hand on."""

import math
from dataclasses import dataclass, replace

import numpy as np

from regretpath.game.strategies import NO_STRATEGY, MixedReply, MixedStrategy
from regretpath.network import tolerances
from regretpath.network.indexing import Indices
from regretpath.network.subnetwork import Subnetwork


@dataclass(frozen=True, eq=False)
class Bounds:
    """The incumbent, which is the best solution found so far, and a lower bound on the optimum.

    Bounds never change. Each `with_` method returns new ones, or the same ones if there is nothing to gain.
    """

    solution: Indices | None = None  # the user's arc numbers; a path's are in order
    value: float = math.inf  # of that solution under the criterion, or an upper bound on it
    bound: float = 0.0
    magnitude: float = 0.0  # the sum of the lengths in that value, which decides what counts as rounding
    integral: int = 0  # a whole number that divides every solution's value, or 0 if there is none
    ours: MixedStrategy = NO_STRATEGY  # for a path: the two mixed strategies of the last game
    rivals: MixedStrategy = NO_STRATEGY
    replies: MixedReply | None = None  # the adversary's mixed strategy, from `reply_game`

    def with_incumbent(self, solution: Indices, value: float, magnitude: float) -> "Bounds":
        """These bounds with another solution, if its value is lower than the incumbent's."""
        if value >= self.value:
            return self
        value = float(value)
        return replace(
            self, solution=solution, value=value, magnitude=float(magnitude), bound=min(self.bound, value)
        )

    def arcs_in(self, sub: Subnetwork) -> Indices:
        """The solution in the numbers of a subnetwork that holds it."""
        assert self.solution is not None
        return np.searchsorted(sub.arc_ids, self.solution).astype(np.int32)

    def with_bound(self, bound: float) -> "Bounds":
        """These bounds with another lower bound, if that is higher."""
        return replace(self, bound=min(bound, self.value)) if bound > self.bound else self

    def with_incumbent_of(self, other: "Bounds") -> "Bounds":
        """These bounds with the other's solution, if that is better.

        The other's lower bound is not taken, because it may hold for only a part of the solutions.
        """
        return (
            self
            if other.solution is None
            else self.with_incumbent(other.solution, other.value, other.magnitude)
        )

    def with_findings_of(self, other: "Bounds") -> "Bounds":
        """These bounds with all that is better in other bounds for the same problem."""
        return self.with_incumbent_of(other).with_bound(other.bound)

    def with_solver_bound(
        self,
        bound: float,
        finished: bool,
        gap: float = 0.0,
        magnitude: float | None = None,
        offset: float = 0.0,
    ) -> "Bounds":
        """These bounds with as much of a MILP solver's bound as its tolerances let us believe.

        A model may minimise the value less an `offset`, and then sum lengths of a smaller `magnitude`.
        """
        if self.solution is None or not bound > -math.inf:
            return self
        magnitude, rest = self.magnitude if magnitude is None else magnitude, self.value - offset
        believed = tolerances.believed_bound(bound, rest, magnitude, finished, gap, self.integral)
        return (
            self
            if believed is None
            else self.with_bound(self.value if believed >= rest else offset + believed)
        )

    def cutoff(self, gap: float = 0.0) -> float:
        """The value below which a new solution would be worth finding."""
        if self.solution is None:
            return math.inf
        return tolerances.cutoff(self.value, self.magnitude, self.integral, gap)

    def is_closed(self, gap: float = 0.0) -> bool:
        """Whether the lower bound has reached the incumbent's value, to within the gap."""
        return self.solution is not None and self.bound >= self.cutoff(gap)

    def is_ill_conditioned(self, sub: Subnetwork) -> bool:
        """Whether the lengths are so great beside the value that floating point cannot resolve it."""
        return self.solution is not None and tolerances.is_ill_conditioned(
            self.value, self.magnitude, sub.upper
        )

    def proven_bound(self, value: float) -> float:
        """The lower bound to report beside a value that was recomputed on the network as given."""
        bound = self.value if self.is_closed() else self.bound
        return tolerances.certified_bound(bound, value, self.magnitude, self.integral)

    def after_full_search(self, gap: float) -> "Bounds":
        """The bounds once a complete search has shown that no value is below the cutoff."""
        return self.with_bound(self.value if self.cutoff(gap) == self.cutoff() else self.cutoff(gap))

    @property
    def threshold(self) -> float:
        """The bound above which pegging may close an arc. Ties with the incumbent stay open."""
        return tolerances.pegging_threshold(self.value, self.magnitude)

    @property
    def length_cap(self) -> float:
        """The length at which a model may cap its arcs.

        A solution with so long an arc loses to the incumbent.
        """
        return 4 * self.magnitude if self.solution is not None and self.magnitude else math.inf
