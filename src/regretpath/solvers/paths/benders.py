"""Benders decomposition on HiGHS. The master chooses a path, and each reply of the adversary adds a cut.

For the regret it is a baseline, because it needs many cuts. With a few listed scenarios, the first master
is already the whole model.
"""

import contextlib
from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from regretpath.criteria.path_game import PathGame
from regretpath.criteria.regret import PathRegret
from regretpath.game.bounds import Bounds
from regretpath.game.reply_game import known_replies
from regretpath.game.strategies import Reply
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.runtime.highs import FROM_A_GOOD_START, SparseModel, resolved_by, unit_for
from regretpath.solvers.method import GameMethod, Steps, TimeShare, Traits
from regretpath.solvers.paths.flow_model import FlowModel


class Benders(GameMethod):
    name, uses_threads, rests_on_a_solver = "benders", True, True
    asked_as: str | None = "benders"

    @classmethod
    def answers(cls, traits: Traits) -> bool:
        return isinstance(traits.criterion, PathGame)

    @classmethod
    def helps_auto(cls, traits: Traits) -> bool:
        return False

    def time_share(self, sub: Subnetwork) -> TimeShare:
        return TimeShare(tuning.BENDERS_SHARE, 0.0)

    def steps(self, sub: Subnetwork, control: Control) -> Steps:
        replies, self.nodes = known_replies(self.criterion, sub, self.bounds).replies, 0
        master = _Master(sub, replies[0], self.bounds, control)
        while master.add_cuts(replies):
            replies, seen, earlier_nodes = [], None, self.nodes
            with contextlib.closing(master.solver.solving(master.ones(self.bounds))) as answers:
                for answer in answers:
                    self.nodes = earlier_nodes + answer.nodes
                    if answer.values is not None and answer.values is not seen:
                        seen = answer.values
                        if (path := master.flow.path(seen)) is not None:
                            self.bounds = self.criterion.with_path(sub, self.bounds, path)
                            replies.append(self.criterion.reply_to(sub, path))
                    bound, magnitude = (
                        answer.bound * master.unit,
                        resolved_by(master.unit, self.bounds.magnitude),
                    )
                    self.bounds = self.bounds.with_solver_bound(bound, answer.proven, control.gap, magnitude)
                    yield
            if answer.bound == np.inf and self.bounds.solution is None:  # the cuts exclude no path
                self.bounds = self.bounds.with_bound(np.inf)
            if answer.proven and answer.values is not None:
                master.has_changed = master.flow.cut_off(answer.values)


class BendersAfterFixing(Benders):
    """Under `auto`, this goes on if a sweep's labels outgrow their memory. It first runs bound fixing."""

    asked_as = None

    @classmethod
    def helps_auto(cls, traits: Traits) -> bool:
        return not isinstance(traits.criterion, PathRegret) and traits.user_sets is None

    def steps(self, sub: Subnetwork, control: Control) -> Steps:
        yield from self.play_once(sub, control)
        sub = replace(sub, fixed_zero=self.criterion.excluded_arcs(sub, self.bounds))
        if np.count_nonzero(~sub.fixed_zero) <= tuning.MILP_MOST_OPEN_ARCS:
            yield from super().steps(sub, control)


class _Master:
    """Minimises the first reply's payoff, plus the most by which another reply's payoff is greater.

    Two replies often differ on few arcs, so the cuts are sparse in this form.
    """

    def __init__(self, sub: Subnetwork, first: Reply, bounds: Bounds, control: Control) -> None:
        self.unit, self._cap = unit_for(bounds.magnitude or float(first.costs.max())), bounds.length_cap
        self.solver, self._first = SparseModel(control, control.gap, **FROM_A_GOOD_START), self._scaled(first)
        self.flow = FlowModel(self.solver, sub, self._first.costs)
        self._rest = self.solver.add_columns([1.0], most=np.inf, least=-self._first.constant)
        self._names: set[Hashable] = {first.name}
        self.has_changed = True

    def add_cuts(self, replies: list[Reply]) -> bool:
        """Add a cut for each new reply, and return whether the master has changed since it was solved."""
        for reply in replies:
            if reply.name not in self._names:
                self._names.add(reply.name)
                scaled = self._scaled(reply)
                excess = scaled.costs - self._first.costs
                arcs = self.flow.arcs[excess[self.flow.arcs] != 0]
                terms = (0, self.flow.y[arcs], excess[arcs]), (0, self._rest, -1)
                self.solver.add_rows(1, -np.inf, scaled.constant, *terms)
                self.has_changed = True
        has_changed, self.has_changed = self.has_changed, False
        return has_changed

    def ones(self, bounds: Bounds) -> np.ndarray | None:
        """The incumbent's columns, if the master has them all."""
        path = None if bounds.solution is None else self.flow.sub.local_arcs(bounds.solution)
        return None if path is None or (self.flow.y[path] < 0).any() else self.flow.y[path]

    def _scaled(self, reply: Reply) -> Reply:
        return reply._replace(
            costs=reply.costs.clip(max=self._cap) / self.unit, constant=reply.constant / self.unit
        )
