"""Row generation under `restricted`: the rival's distances for only the states that known rivals need.

The model with all the states needs one column of whole numbers, and is large. This one takes any limits. It
bounds the value from below, so it is solved again with the true rival of each path that it underrates.
"""

from typing import Any

import numpy as np

from regretpath.criteria.base import Criterion
from regretpath.criteria.restricted import RestrictedRegret
from regretpath.game.bounds import Bounds
from regretpath.game.rival_states import RivalStates
from regretpath.network.indexing import Indices, where
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime.control import Control

_BLOCK = "regretpath_rivals"


class RivalRows:
    """Takes an instance of `msp_restricted` without limits, and replaces the rows of its free rival.

    `names` has the instance's index for each arc of `sub`.
    """

    def __init__(
        self,
        instance: Any,
        names: list[Any],
        sub: Subnetwork,
        criterion: Criterion,
        bounds: Bounds,
        control: Control,
    ) -> None:
        assert isinstance(criterion, RestrictedRegret)
        self._instance, self._names, self._sub, self._criterion = instance, names, sub, criterion
        self._states = RivalStates.of_the_game(sub, criterion.rivals_in(sub), bounds, control)
        instance.rival.deactivate()
        self._write_rows()

    def learn_from(self, path: Indices, best: Bounds, control: Control) -> tuple[Bounds, bool]:
        """Add the rows of the path's true rival.

        Returns the bounds with the path as their incumbent if it is better, and whether the rival was new.
        """
        found = self._criterion.assess_fully(self._sub, path, control)
        if is_new := found.rival is not None and not control.must_stop and self._states.add(found.rival):
            self._write_rows()
        return self._criterion.with_solution(self._sub, best, path, found.value), is_new

    def _write_rows(self) -> None:
        import pyomo.environ as pyo

        m, block = self._instance, pyo.Block(concrete=True)
        if m.component(_BLOCK) is not None:
            m.del_component(_BLOCK)
        m.add_component(_BLOCK, block)
        rivals_length = m.x[m.destination.value, 0]
        block.rows = pyo.ConstraintList()
        block.rows.add(rivals_length <= sum(m.upper[arc] * y for arc, y in m.y.items()))
        if self._states.is_empty:
            return
        graph = self._states.graph()
        x = block.x = pyo.Var(range(len(graph.place)), within=pyo.NonNegativeReals)
        x[0].setub(0)
        block.rows.add(rivals_length <= x[len(graph.place) - 1])
        for state in where(graph.wider >= 0).tolist():
            block.rows.add(x[int(graph.wider[state])] <= x[state])
        lengths: list[Any] = [0] * len(graph.link_tail)
        arcs = np.repeat(np.arange(self._sub.arc_count), np.diff(graph.arc_start))
        for arc, link in zip(arcs.tolist(), graph.arc_links.tolist(), strict=True):
            name = self._names[arc]
            lengths[link] = lengths[link] + m.lower[name] + (m.upper[name] - m.lower[name]) * m.y[name]
        for tail, head, length in zip(
            graph.link_tail.tolist(), graph.link_head.tolist(), lengths, strict=True
        ):
            block.rows.add(x[head] <= x[tail] + length)
