"""`Regions`: the parts of a large network in which a route's legs are solved together under limits.

A limit may push the best route beyond the trip's first region, so these regions grow until they are enough.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from regretpath.game.constrained_path import ConstrainedPaths
from regretpath.network.distances import distances
from regretpath.network.tolerances import MARGIN, exceeds
from regretpath.questions.chain import Chain, chained
from regretpath.questions.overlap import Overlap
from regretpath.questions.problem import Problem
from regretpath.questions.question import Question
from regretpath.questions.trip import stars_of
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.runtime.errors import NoPathError, StoppedEmpty
from regretpath.solvers.verify import Answer


class TooNarrow(NoPathError):
    """The regions must widen, although it is not proved that they hold no allowed route."""


class Regions:
    """`legs` has the problem of each leg. Where regions are not used, those are the question's own."""

    def __init__(self, question: Question, are_used: bool) -> None:
        self._question, self._horizons = question, [0.0] * len(question.legs)
        self._are_used = are_used and any(leg.trip for leg in question.legs)

    @property
    def legs(self) -> list[Problem]:
        legs = self._question.legs
        return list(map(Problem.region, legs, self._horizons)) if self._are_used else legs

    @cached_property
    def chain(self) -> Chain:
        return chained(self.legs)

    def widening(self, solve: Callable[[], Answer], overlaps: Sequence[Overlap], control: Control) -> Answer:
        """Solve in ever wider regions while NoPathError is raised, until they hold every path."""
        while True:
            try:
                return solve()
            except NoPathError:
                if self.hold_every_path() or any(map(self._is_unavoidable, overlaps)):
                    raise
            # The arcs multiply each time, so all the vain attempts cost little beside the last.
            wanted, growth = tuning.REGION_ARCS_GROWTH * self._arc_count(), tuning.REGION_GROWTH
            if wanted >= len(self._horizons) * self._question.network.arc_count:
                growth = math.inf
            while (count := self._arc_count()) <= wanted and not self.hold_every_path():
                if control.must_stop:
                    raise StoppedEmpty("the search was stopped before it found a route within the limits")
                least = min((leg.horizon for leg in self.legs if leg.horizon), default=math.inf)
                self._widen([growth * (leg.horizon or least) for leg in self.legs])
                if self._arc_count() < tuning.REGION_SLOW_GROWTH * count:
                    growth *= growth  # the next arcs may be far longer, or there may be none

    def widen_for(self, answer: Answer, room: float = 1.0) -> bool:
        """Make sure that no route beyond the regions is better than this one. True if they had to grow."""
        if not self._are_used:
            return False
        criterion, legs, horizons = self._question.criterion, self._question.legs, []
        arcs, subs = np.concatenate([leg.arcs for leg in answer.legs]), [leg.region().judged for leg in legs]
        network = self._question.network
        greatest = criterion.scenarios_in(network)[:, arcs].max(axis=0, initial=0.0)
        upper = math.fsum(np.maximum(network.upper[arcs], greatest).tolist())
        for at, leg in enumerate(legs):
            others = math.fsum(sub.lower_from_source[sub.target] for sub in subs[:at] + subs[at + 1 :])
            own = upper - others * (1 - MARGIN)
            needed = criterion.horizon(own, answer.value, leg.trip.shortest_upper) if leg.trip else math.inf
            horizons.append(room * needed)
        if all(map(Problem.reaches, self.legs, horizons)):
            return False
        self._widen(horizons)
        return True

    def widen_for_an_allowed_path(self, room: float, control: Control) -> None:
        """Widen the one leg's region for the shortest path under u that it holds within the limits."""
        (leg,) = self.legs
        if leg.horizon is not None:
            sub = leg.given
            search = ConstrainedPaths(sub, [limit.take(sub.arc_ids) for limit in self._question.limits])
            found = search.shortest(sub.upper, control, is_brief=True)
            if found.path is not None:
                self._widen([room * float(sub.upper[found.path].sum())])

    def _is_unavoidable(self, overlap: Overlap) -> bool:
        """Whether a route shares too much even if all beyond the region is free, as it does in a dead end."""
        leg, *others = self.legs
        if others:
            return False
        sub, limit, least = leg.given, overlap.take(leg.given.arc_ids), 0.0
        shared = distances(sub.outward, limit.use, sub.source), distances(sub.inward, limit.use, sub.target)
        for own, whole, side in zip((sub.outward, sub.inward), stars_of(leg.network), shared, strict=True):
            has_way_out = np.diff(own.start) < whole.start[sub.node_ids + 1] - whole.start[sub.node_ids]
            least += side.min(where=has_way_out, initial=np.inf)
        return exceeds(min(least, shared[0][sub.target]), limit.ceiling)

    def _widen(self, horizons: list[float]) -> None:
        self._horizons = list(map(max, self._horizons, horizons))
        vars(self).pop("chain", None)

    def hold_every_path(self) -> bool:
        return all(leg.reaches(math.inf) for leg in self.legs)

    def _arc_count(self) -> int:
        return sum(leg.given.arc_count for leg in self.legs)
