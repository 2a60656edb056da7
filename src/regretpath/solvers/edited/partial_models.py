"""Pegging under side constraints, by solving partial models of growing size.

Constraints on the solution leave the rival free, so the game's bounds still hold. A partial model opens
only the arcs that a solution with a regret up to some level can use. If its optimum is within that level, it
is the optimum of the whole model. Tests 1, 2 and 4 prefer one route to another, which a constraint may
forbid, so they close nothing to the solution here.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regretpath.criteria.destination import DESTINATION
from regretpath.criteria.path_game import PathGame
from regretpath.criteria.registry import PATH_GAMES
from regretpath.game.bounds import Bounds
from regretpath.network.indexing import Indices, indices
from regretpath.network.limit import Limit
from regretpath.network.subnetwork import has_solution
from regretpath.network.tolerances import MARGIN, pegging_threshold
from regretpath.preprocessing.proposal import Findings
from regretpath.preprocessing.reduction import Reduction
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.solvers.trees.destinations import Destinations


class PartialModel:
    """The base case, in which the model is whole."""

    least = 0.0  # no solution has a regret below this
    level = math.inf  # no solution outside the partial model has a regret below this

    def __init__(self, whole: Reduction, control: Control, limits: Sequence[Limit]) -> None:
        self._whole, self._sub, self._control = whole, whole.sub, control

    def part(self) -> Reduction:
        """The part of the network on which to build the next model."""
        return self._whole

    def grow(self, found: Indices | None, best: Bounds) -> bool:
        """Enlarge the model after a solve that found these arcs. Returns False if it stays the same."""
        return False

    def _reduced(self, findings: Findings) -> Reduction:
        part = replace(self._whole, control=Control(), effects={}, log=[])
        part.apply("bound_fixing", lambda *_: findings)
        return part


class PartialPathModel(PartialModel):
    """Opens the arcs with the lowest bounds.

    The rival may use only the open arcs and those of known rivals, which can only lower a regret.
    """

    def __init__(self, whole: Reduction, control: Control, limits: Sequence[Limit]) -> None:
        super().__init__(whole, control, limits)
        sub = replace(self._sub, fixed_one=np.zeros(self._sub.arc_count, np.bool_))
        criterion = whole.problem.criterion
        assert isinstance(criterion, PathGame)
        self._criterion = criterion
        network, bounding = whole.problem.network, control.part(tuning.PARTIAL_BOUNDING_SHARE)
        bounds = criterion.play(
            sub, criterion.start(network, sub, control), bounding, tuning.PARTIAL_GAME_ROUNDS, 0.0
        )
        through = criterion.bounds_through(sub, bounds) * (1 - MARGIN)
        self._known, self._magnitude, path = (
            criterion.rivals_arcs(sub, bounds),
            bounds.magnitude,
            indices([]) if bounds.solution is None else bounds.arcs_in(sub),
        )
        binding = [limit for limit in limits if limit.most > 0 and not limit.allows(path)]
        if binding:
            limited = replace(sub, limits=tuple(binding[: tuning.MOST_RELAXED_RESOURCES]))
            bounding = control.part(tuning.PARTIAL_BOUNDING_SHARE)
            start = criterion.resume(network, limited, Bounds(), control)
            priced = criterion.play(limited, start, bounding, tuning.PARTIAL_GAME_ROUNDS)
            through = np.maximum(through, criterion.bounds_through(limited, priced) * (1 - MARGIN))
            self._known |= criterion.rivals_arcs(limited, priced)
        self._through = np.where(sub.is_proper & (sub.tail != sub.target), through, np.inf)
        self._ranked = np.sort(self._through[self._through < np.inf])
        self.least = max(0.0, float(self._ranked[0]))
        self._set_level(self._level_of(max(tuning.PARTIAL_FIRST_ARCS, tuning.PARTIAL_GROWTH * len(path))))
        while not has_solution(replace(sub, fixed_zero=~self._is_open())):
            self._set_level(self._level_of(2 * int(self._is_open().sum())))

    def part(self) -> Reduction:
        sub = replace(self._sub, fixed_zero=~self._is_open() & ~self._sub.fixed_one)
        gone = sub.fixed_zero & (~self._known | self._criterion.on_no_rival(sub))
        return self._reduced(Findings(~sub.touched(~gone), gone, sub.fixed_zero))

    def grow(self, found: Indices | None, best: Bounds) -> bool:
        known, opened = self._known | self._is_open(), np.count_nonzero(self._is_open())
        rival = (
            found if found is None else self._criterion.assess_fully(self._sub, found, self._control).rival
        )
        learns = rival is not None and not known[rival].all()
        if learns:
            self._known[rival] = True
        level = self.level
        # One last solve on twice the arcs is quicker than two more solves.
        is_near = (
            best.value <= self._level_of(2 * tuning.PARTIAL_GROWTH * int(opened))
            and best.solution is not None
        )
        self._set_level(
            max(level, best.value if is_near else self._level_of(tuning.PARTIAL_GROWTH * int(opened)))
        )
        return learns or self.level > level

    def _level_of(self, arcs: int) -> float:
        return float(self._ranked[arcs]) if arcs < len(self._ranked) else math.inf

    def _set_level(self, level: float) -> None:
        self.level = math.inf if level >= self._ranked[-1] else level

    def _is_open(self) -> np.ndarray:
        return (self._through <= pegging_threshold(self.level, self._magnitude)) & (self._through < np.inf)


class PartialTreeModel(PartialModel):
    """Opens each destination's corridor.

    In a tree whose regret is within Σ R_k + Δ, the path to each k has a regret within R_k + Δ.
    """

    def __init__(self, whole: Reduction, control: Control, limits: Sequence[Limit]) -> None:
        super().__init__(whole, control, limits)
        bounds, bounding = (
            DESTINATION.start(whole.problem.network, self._sub, control),
            control.part(tuning.PARTIAL_BOUNDING_SHARE),
        )
        self._destinations = Destinations(self._sub, bounds)
        for _ in self._destinations.improve(bounding):
            if bounding.must_stop:
                break
        self.least = float(self._destinations.least_regrets.sum())
        self.level, self._magnitude = max(bounds.value, self.least), bounds.magnitude
        self._step = bounds.magnitude / self._sub.node_count / tuning.PARTIAL_GROWTH**2

    def part(self) -> Reduction:
        slack = pegging_threshold(self.level, self._magnitude) * (1 + MARGIN) - self.least
        lists = self._destinations.open_lists(slack, self._control) if slack < self._sub.upper.sum() else None
        if lists is None:
            self.level = math.inf
            return self._whole
        closed = lists.fixed_zero
        return self._reduced(Findings(fixed_zero=closed, flow_arcs=lists.flows, rival_arcs=lists.rivals))

    def grow(self, found: Indices | None, best: Bounds) -> bool:
        level = self.level
        wider = self.least + max(tuning.PARTIAL_GROWTH * (level - self.least), self._step)
        self.level = max(level, min(best.value, wider if wider > level else math.inf))
        return self.level > level


# By criterion. Under any other, `solve_model` solves the whole model, and says so.
PARTIAL_MODELS: dict[str, type[PartialModel]] = {
    **dict.fromkeys(PATH_GAMES, PartialPathModel),
    "destination": PartialTreeModel,
}
