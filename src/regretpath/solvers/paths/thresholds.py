"""The exact method under `budgeted`: bisection on the threshold of Bertsimas and Sim.

By LP duality, the sum of a path's Γ greatest widths d = u − l is the least, over θ ≥ 0, of
Γ·θ + Σ max(d − θ, 0). So the optimum is the least, over θ among 0 and the widths, of

    f(θ) = Γ·θ + the distance under l + max(d − θ, 0).

That takes a shortest-path search for each width, but a bound rules out most of them. For θ from a to b, count
only the arcs with d ≥ b. Each path's cost is then linear in θ, so it is least at a or at b.

Under limits on resources, the distance is that of the shortest allowed path. A route with stops has a
threshold for each leg, so the ranges become boxes, and a path's cost is least at one of the corners.
"""

import heapq
import itertools
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from regretpath.criteria.budgeted import Budgeted
from regretpath.criteria.worst_case import WORST_CASE
from regretpath.game.bounds import Bounds
from regretpath.network.indexing import Floats, Indices
from regretpath.network.paths import best_path
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.solvers.method import GameMethod, Steps, TimeShare, Traits
from regretpath.solvers.paths.minimax_labels import MinimaxLabels

Box = tuple[tuple[int, int], ...]  # for each leg: the places of its least and its greatest threshold
Bounding = Generator[None, None, float]


class Thresholds(GameMethod):
    name = "bisection"
    criterion: Budgeted

    @classmethod
    def answers(cls, traits: Traits) -> bool:
        return isinstance(traits.criterion, Budgeted) and traits.user_sets is None

    def time_share(self, sub: Subnetwork) -> TimeShare:
        """It is usually far quicker than the others, but its boxes multiply with the stops."""
        return TimeShare(1.0, tuning.BISECTION_HEAD_START + tuning.BISECTION_SECONDS_PER_ARC * sub.arc_count)

    def steps(self, sub: Subnetwork, control: Control) -> Steps:
        self._whole, self._sub, self._control = sub, sub.keep(~sub.fixed_zero), control
        self._width, self._leg = self._sub.upper - self._sub.lower, self._sub.leg_of_nodes()[self._sub.tail]
        legs = range(self._leg.max() + 1)
        self._thresholds = [np.unique(np.append(self._width[self._leg == leg], 0.0)) for leg in legs]
        self._known: dict[Box, float] = {}
        self._ours = self.bounds.ours  # from the last game under limits, for the next to start from
        boxes = [(self.bounds.bound, tuple((0, len(listed) - 1) for listed in self._thresholds))]
        unsettled = np.inf  # the least f(θ) whose path is not known, or lacks a fixed-one arc
        while boxes and boxes[0][0] < self.bounds.cutoff(control.gap):
            self.bounds = self.bounds.with_bound(min(boxes[0][0], unsettled))
            yield
            bound, box = heapq.heappop(boxes)
            if all(low == high for low, high in box):
                unsettled = min(unsettled, (yield from self._settled(box)))
                continue
            for half in self._halves(box):
                heapq.heappush(boxes, (max(bound, (yield from self._bound_in(half))), half))
        if unsettled >= self.bounds.cutoff(control.gap):
            self.bounds = self.bounds.after_full_search(control.gap)

    def _halves(self, box: Box) -> list[Box]:
        spans = [
            listed[high] - listed[low] for listed, (low, high) in zip(self._thresholds, box, strict=True)
        ]
        leg = int(np.argmax(spans))
        low, high = box[leg]
        middle = (low + high) // 2
        return [(*box[:leg], half, *box[leg + 1 :]) for half in ((low, middle), (middle + 1, high))]

    def _bound_in(self, box: Box) -> Bounding:
        least = np.inf
        for corner in itertools.product(*({(low, high), (high, high)} for low, high in box)):
            if corner not in self._known:
                self._known[corner] = self._relaxed(corner)
                yield
            least = min(least, self._known[corner])
        return least

    def _costs(self, corner: Box) -> tuple[float, Floats]:
        """Γ·θ and the arcs' lengths. Each leg has the places of its θ and of the least width that counts."""
        pairs = np.array(
            [listed[list(places)] for listed, places in zip(self._thresholds, corner, strict=True)]
        )
        threshold, least_width = pairs[0] if len(pairs) == 1 else pairs[self._leg].T
        lengths = self._sub.lower + np.where(self._width >= least_width, self._width - threshold, 0.0)
        return self.criterion.gamma * float(pairs[:, 0].sum()), lengths

    def _relaxed(self, corner: Box) -> float:
        """A lower bound at a corner. The paths that turn up are tried as the incumbent."""
        sub, (constant, lengths) = self._sub, self._costs(corner)
        path = best_path(sub, lengths)
        assert path is not None
        self._try(sub.arc_ids[path])
        bound = constant + float(lengths[path].sum())
        if sub.is_within_limits(path) or bound >= self.bounds.cutoff(self._control.gap):
            return bound
        return constant + self._played(sub.with_lengths(lengths, lengths), constant).bound

    def _played(self, certain: Subnetwork, constant: float) -> Bounds:
        """The Lagrangian bound on the shortest allowed path. Only one that beats the incumbent is sought."""
        start = replace(self.bounds, value=self.bounds.value - constant, bound=0.0, integral=0)
        start = replace(start, ours=self._ours, replies=None)
        found = WORST_CASE.play(certain, start, self._control, tuning.PRICED_FIXING_ROUNDS)
        self._ours = found.ours
        self._try(found.solution)
        return found

    def _settled(self, point: Box) -> Bounding:
        """Find the best allowed path at one threshold. Returns infinity, or a bound if that has failed."""
        sub, (constant, lengths) = self._sub, self._costs(point)
        path = best_path(sub, lengths)
        assert path is not None
        self._try(sub.arc_ids[path])
        if sub.allows(path):
            return np.inf
        certain, control = sub.with_lengths(lengths, lengths), self._control.part()
        search = MinimaxLabels(self._played(certain, constant), WORST_CASE)
        yield from search.steps(certain, control)
        self._try(search.bounds.solution)
        return np.inf if search.bounds.is_closed() else constant + search.bounds.bound

    def _try(self, arc_ids: Indices | None) -> None:
        if arc_ids is not None and arc_ids is not self.bounds.solution:
            path = self._whole.local_arcs(arc_ids)
            self.bounds = (
                self.bounds if path is None else self.criterion.with_path(self._whole, self.bounds, path)
            )
