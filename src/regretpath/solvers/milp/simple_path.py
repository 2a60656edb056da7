"""Subtour elimination for a Pyomo model: rows that make its flow a simple path, added as cycles appear."""

from collections import Counter
from typing import Any

import numpy as np

from regretpath.network.cycles import entry_cuts
from regretpath.network.indexing import Indices, where
from regretpath.solvers.milp.formulation import Formulation

_BLOCK = "regretpath_simple_path"


class SimplePathRows:
    def __init__(self, form: Formulation) -> None:
        self._form = form
        self._open = where(~form.sub.fixed_zero & (form.sub.tail != form.sub.head))
        self._in_cycles: Counter[int] = Counter()
        self.reached_nodes: list[int] = []  # in the user's numbers: those that have a flow of their own

    def cut_off(self, chosen: Indices) -> None:
        """Add rows that forbid the cycles among the chosen arcs.

        A node that is in a cycle a second time is probably one that must be visited. It gets a flow of its
        own from the source, which forbids every cycle through it at once.
        """
        sub, rows = self._form.sub, self._block().rows
        for nodes, entering in entry_cuts(sub, chosen):
            members = where(nodes).tolist()
            for node in members:
                rows.add(self._sum(entering) >= self._sum(self._into(node)))
            self._in_cycles.update(members)
            node = max(members, key=self._in_cycles.__getitem__)
            if self._in_cycles[node] > 1:
                self.reach(int(sub.node_ids[node]))

    def reach(self, node_id: int) -> None:
        """Require that if the path enters the node, a unit can flow to it from the source along the path."""
        import pyomo.environ as pyo

        from regretpath.models.blocks import unit_flow

        sub, block = self._form.sub, self._block()
        node = int(np.searchsorted(sub.node_ids, node_id))
        if node_id in self.reached_nodes or not len(self._into(node)):
            return
        self.reached_nodes.append(node_id)
        arcs = self._open.tolist()
        flow = pyo.Var(arcs, bounds=(0, 1))
        block.add_component(f"to_{node}", flow)
        for arc in arcs:
            block.rows.add(flow[arc] <= self._sum([arc]))
        ends = zip(sub.tail[arcs].tolist(), sub.head[arcs].tolist(), strict=True)
        amount = self._sum(self._into(node))
        for _, row in unit_flow(zip(ends, flow.values(), strict=True), sub.source, node, amount):
            block.rows.add(row)

    def _block(self) -> Any:
        import pyomo.environ as pyo

        sub, instance = self._form.sub, self._form.instance
        if (block := instance.component(_BLOCK)) is None:
            block = pyo.Block(concrete=True)
            instance.add_component(_BLOCK, block)
            block.rows = pyo.ConstraintList()
            for node in np.unique(sub.head[self._open]).tolist():
                block.rows.add(self._sum(self._into(node)) <= int(node != sub.source))
            for loop in where(sub.tail == sub.head).tolist():  # one with a key runs through its helper
                if self._form.names[loop] in self._form.choice:
                    block.rows.add(self._sum([loop]) == 0)
        return block

    def _into(self, node: int) -> Indices:
        star, sub = self._form.sub.inward, self._form.sub
        arcs = star.arc[star.start[node] : star.start[node + 1]]
        return arcs[~sub.fixed_zero[arcs] & (sub.tail[arcs] != node)]

    def _sum(self, arcs: Any) -> Any:
        return sum(self._form.choice[self._form.names[arc]] for arc in arcs)
