"""The path model, given to HiGHS without Pyomo. On some networks its cuts beat the other methods.

On a large network the `rival` rows are generated as they are needed. At first only the arcs of known rivals
have a row. Leaving rows out can only lower a regret, so the model's bound holds. When a path turns out worse
than the model says, the arcs of its true rival get rows too.
"""

import contextlib
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from regretpath.criteria.regret import REGRET
from regretpath.game.bounds import Bounds
from regretpath.game.path_bounds import RegretCutoff, rival_usage, with_bound_fixing, with_path
from regretpath.network.distances import distances
from regretpath.network.indexing import Floats, Indices, Mask
from regretpath.network.paths import path_regret, worst_scenario
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.runtime.highs import FROM_A_GOOD_START, SparseModel, unit_for
from regretpath.solvers.paths.flow_model import FlowModel
from regretpath.solvers.portfolio import Method, Steps, TimeShare


class DirectMilp(Method):
    name = "highs"

    def time_share(self, sub: Subnetwork) -> TimeShare:
        """A large share on a small network, where a sweep ends at once or not at all.

        HiGHS is slow on a large one.
        """
        return TimeShare(tuning.MILP_SHARE.at(sub.arc_count), 0.0)

    def steps(self, sub: Subnetwork, control: Control) -> Steps:
        known = (rival_usage(sub, self.bounds) > 0) | (sub.arc_count <= tuning.ALL_RIVAL_ROWS_ARCS)
        self.nodes, learnt = 0, True
        while learnt:
            if sub.resources is not None:
                sub = replace(sub, fixed_zero=REGRET.excluded_arcs(sub, self.bounds))
            elif self.bounds.solution is not None:
                sub = with_bound_fixing(sub, self.bounds, RegretCutoff(self.bounds.threshold))
            if np.count_nonzero(~sub.fixed_zero) > tuning.MILP_MOST_OPEN_ARCS:
                return
            learnt = yield from self._solve(_Model(sub, known.copy(), self.bounds, control), known, control)

    def _solve(self, model: "_Model", known: Mask, control: Control) -> Generator[None, None, bool]:
        """Solve one model. Returns True if more arcs became known, so that the model must be built again."""
        sub, seen, earlier_nodes = model.flow.sub, None, self.nodes or 0
        with contextlib.closing(model.solver.solving(start=model.start(self.bounds))) as answers:
            for answer in answers:
                self.nodes = earlier_nodes + answer.nodes
                if answer.values is not None and answer.values is not seen:
                    path, seen = model.flow.path(answer.values), answer.values
                    regret, rival = path_regret(sub, path) if path is not None else (np.inf, np.arange(0))
                    self.bounds = self.bounds if path is None else with_path(sub, self.bounds, path, regret)
                    if path is not None and model.value(path) < min(regret, self.bounds.cutoff(control.gap)):
                        known[rival] = True
                self.bounds = self.bounds.with_solver_bound(
                    answer.bound * model.unit, answer.proven, control.gap
                )
                if (known != model.known).any():
                    return True
                yield
        if answer.proven and answer.values is not None and model.flow.cut_off(answer.values):
            return (yield from self._solve(model, known, control))
        if answer.bound == np.inf and self.bounds.solution is None:
            self.bounds = self.bounds.after_full_search(control.gap)
        return False


class _Model:
    def __init__(self, sub: Subnetwork, known: Mask, bounds: Bounds, control: Control) -> None:
        self.known, self.unit = known, unit_for(bounds.magnitude or float(sub.upper.max()))
        self.lower, self.upper = np.minimum((sub.lower, sub.upper), bounds.length_cap) / self.unit
        # The rival's distances lie between these, which makes many of its rows tighter or needless.
        rival_upper = np.where(sub.fixed_zero, self.lower, self.upper)
        self.least, self.most = (self._distances(sub, length) for length in (self.lower, rival_upper))
        self.solver = solver = SparseModel(control, control.gap, **FROM_A_GOOD_START)
        self.flow = FlowModel(solver, sub, self.upper)
        is_target = np.arange(sub.node_count) == sub.target
        self.x = x = solver.add_columns(np.where(is_target, -1.0, 0.0), self.most, least=self.least)
        room = self.most[sub.head] - self.least[sub.tail] - self.lower
        arcs = np.flatnonzero(known & sub.is_proper & (room > 0))
        rows, rises = np.arange(len(arcs)), self.flow.y[arcs] >= 0
        rise = np.minimum(self.upper - self.lower, room)[arcs[rises]]
        step = (rows, x[sub.head[arcs]], 1), (rows, x[sub.tail[arcs]], -1)
        solver.add_rows(
            len(rows), -np.inf, self.lower[arcs], *step, (rows[rises], self.flow.y[arcs[rises]], -rise)
        )

    def _distances(self, sub: Subnetwork, length: Floats) -> Floats:
        found = distances(sub.outward, np.where(self.known, length, np.inf), sub.source)
        return np.minimum(found, found[sub.target])

    def value(self, path: Indices) -> float:
        """The path's regret against the known arcs."""
        sub = self.flow.sub
        return sub.upper[path].sum() - self._distances(sub, worst_scenario(sub, path))[sub.target]

    def start(self, bounds: Bounds) -> Floats | None:
        sub = self.flow.sub
        path = None if bounds.solution is None else sub.local_arcs(bounds.solution)
        if path is None or (self.flow.y[path] < 0).any():
            return None
        values, scenario = np.zeros(self.x[-1] + 1), self.lower.copy()
        values[self.flow.y[path]], scenario[path] = 1.0, self.upper[path]
        values[self.x] = self._distances(sub, scenario)
        return values
