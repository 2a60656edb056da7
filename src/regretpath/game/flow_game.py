"""The game over flows, which bounds the least regret of a long path from below.

A long trip is made of many independent local choices. A mixed strategy of whole paths has to combine them, so
the double oracle converges slowly there. A flow makes each choice on its own. This game solves the LP
relaxation of the path model on the arcs seen so far. Its solution is our flow y, and the duals of its `rival`
rows are the rival's flow π. The arcs of each side's best reply are then added, until there are no new ones.

The bound is never the LP's value. It comes from our best reply to π, once π has been made an exact unit flow.
"""

import contextlib
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from regretpath.game.bounds import Bounds
from regretpath.game.path_bounds import mean_lengths, rival_usage, with_path
from regretpath.game.strategies import RivalFlow
from regretpath.kernels.flows import unit_flow
from regretpath.network.indexing import Floats, Indices, where
from regretpath.network.paths import best_path
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.runtime.highs import SparseModel, unit_for

_NEGLIGIBLE = 1e-7  # a dual below this is the LP solver's noise


class FlowGame:
    """The LP on the arcs seen so far. HiGHS starts each solve from the basis of the last."""

    def __init__(self, sub: Subnetwork, bounds: Bounds, control: Control) -> None:
        """`bounds` must have an incumbent. The first arcs are those of its mixed strategies."""
        self._sub, self._model = sub, SparseModel(control)
        self._unit, self._length_cap = unit_for(bounds.magnitude), bounds.length_cap
        self._x, self._balance_row = np.full((2, sub.node_count), -1)
        self._y, self._rival_row = np.full((2, sub.arc_count), -1)
        self._values: Floats | None = None
        usage = rival_usage(sub, bounds)
        reply, self.bound = _best_reply(sub, usage)  # the best bound that any flow has given
        self.ceiling = np.inf  # no flow gives a bound above this
        self._is_over = reply is None
        if reply is not None:
            self._add(np.concatenate((where(usage > 0), bounds.ours.within(sub).arcs, reply)))

    def can_gain(self, bounds: Bounds, closeness: float = tuning.GAME_CLOSENESS) -> bool:
        """Whether another round could raise the game's bound by more than this share of its gap."""
        return not self._is_over and self.ceiling - self.bound > closeness * (bounds.value - self.bound)

    def solve(self) -> Generator[None, None, None]:
        """Solve the LP, and yield while HiGHS runs."""
        with contextlib.closing(self._model.solving()) as answers:
            for answer in answers:
                if not answer.proven:
                    yield
        self._values = answer.values if answer.proven else None

    def improved(self, bounds: Bounds) -> Bounds:
        """Add each side's best reply to the LP's solution, and return the bounds with what that shows."""
        sub, self._is_over = self._sub, True
        if self._values is None:
            return bounds
        duals = np.where(self._rival_row >= 0, -self._model.row_duals()[self._rival_row], 0.0)
        usage = unit_flow(sub.outward, np.where(duals > _NEGLIGIBLE, duals, 0.0), sub.source, sub.target)
        if usage is None:
            return bounds
        ours = np.where(self._y >= 0, self._values[self._y].clip(0, 1), 0.0)
        scenario = sub.lower + (sub.upper - sub.lower) * ours
        rival, (reply, bound) = best_path(sub, scenario), _best_reply(sub, usage)
        assert reply is not None and rival is not None
        self.ceiling = min(self.ceiling, float(sub.upper @ ours - scenario[rival].sum()))
        self._is_over = not self._add(np.append(reply, rival))
        bounds = with_path(sub, bounds, reply).with_bound(bound)
        # The LP's flow is a vertex, which prunes less than the double oracle's blend does at an equal bound.
        if bound - self.bound > tuning.GAME_CLOSENESS * (bounds.value - bound):
            used = where(usage > 0)
            bounds = replace(bounds, rival_flow=RivalFlow(sub.arc_ids[used], usage[used], bound))
        self.bound = max(self.bound, bound)
        return bounds

    def _add(self, arcs: Indices) -> bool:
        """Give each new arc its variable y and its `rival` row. Returns whether any arc was new."""
        sub, model = self._sub, self._model
        arcs = np.unique(arcs[self._rival_row[arcs] < 0])
        tail, head = sub.tail[arcs], sub.head[arcs]
        nodes = np.unique(np.append(tail, head))
        self._add_nodes(nodes[self._x[nodes] < 0])
        lower, upper = np.minimum((sub.lower[arcs], sub.upper[arcs]), self._length_cap) / self._unit
        new = np.arange(len(arcs))
        balance = (self._balance_row[tail], new, 1), (self._balance_row[head], new, -1)
        self._y[arcs] = model.add_columns(upper, np.where(sub.fixed_zero[arcs], 0.0, np.inf), terms=balance)
        step = (new, self._x[head], 1), (new, self._x[tail], -1), (new, self._y[arcs], lower - upper)
        self._rival_row[arcs] = model.add_rows(len(arcs), -np.inf, lower, *step)
        return bool(len(arcs))

    def _add_nodes(self, nodes: Indices) -> None:
        is_source, is_target = nodes == self._sub.source, nodes == self._sub.target
        most, supply = np.where(is_source, 0.0, np.inf), is_source.astype(float) - is_target
        self._x[nodes] = self._model.add_columns(np.where(is_target, -1.0, 0.0), most, least=-most)
        self._balance_row[nodes] = self._model.add_rows(len(nodes), supply, supply)


def _best_reply(sub: Subnetwork, usage: Floats) -> tuple[Indices | None, float]:
    """Our best path against this flow, and its mean regret, which is a lower bound."""
    weight = mean_lengths(sub, usage)
    reply = best_path(sub, weight)
    return reply, np.inf if reply is None else float(weight[reply].sum() - sub.lower @ usage)
