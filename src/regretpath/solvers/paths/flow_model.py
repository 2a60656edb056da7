"""A path as a binary unit flow in HiGHS, which the master of Benders decomposition builds on."""

import numpy as np

from regretpath.network.cycles import entry_cuts, path_among
from regretpath.network.indexing import Floats, Indices, where
from regretpath.network.limit import ROW_LIMIT
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime.highs import SparseModel


class FlowModel:
    def __init__(self, model: SparseModel, sub: Subnetwork, cost: Floats) -> None:
        self.model, self.sub = model, sub
        self.arcs = arcs = where((~sub.fixed_zero | sub.fixed_one) & sub.is_proper)
        self.y = np.full(sub.arc_count, -1)  # each arc's column
        y = self.y[arcs] = model.add_columns(cost[arcs], integer=True, least=sub.fixed_one[arcs])
        nodes = np.arange(sub.node_count)
        supply = (nodes == sub.source).astype(float) - (nodes == sub.target)
        model.add_rows(sub.node_count, supply, supply, (sub.tail[arcs], y, 1), (sub.head[arcs], y, -1))
        if sub.fixed_one.any():
            model.add_rows(sub.node_count, 0, 1, (sub.head[arcs], y, 1))
        for use in (limit.row() for limit in sub.limits):
            used = arcs[use[arcs] > 0]
            model.add_rows(1, -np.inf, ROW_LIMIT, (0, self.y[used], use[used]))

    def chosen(self, values: Floats) -> Indices:
        return self.arcs[values[self.y[self.arcs]] > 0.5]

    def path(self, values: Floats) -> Indices | None:
        return path_among(self.sub, self.chosen(values))

    def cut_off(self, values: Floats) -> bool:
        """Add rows that forbid a solution that is not allowed, and return whether that was needed.

        It may be beyond a limit by the rounding of its row. Or it may have a cycle, which can only
        pay if it holds a fixed-one arc.
        """
        sub, path = self.sub, self.path(values)
        if path is not None and not sub.is_within_limits(path):
            self.model.add_rows(1, -np.inf, len(path) - 1, (0, self.y[path], 1))
            return True
        cuts = entry_cuts(sub, self.chosen(values)) if sub.fixed_one.any() else []
        for nodes, entering in cuts:
            entering = entering[self.y[entering] >= 0]
            for node in where(nodes).tolist():
                inner = self.arcs[(sub.head[self.arcs] == node) & nodes[sub.tail[self.arcs]]]
                others = entering[sub.head[entering] != node]
                self.model.add_rows(1, 0, np.inf, (0, self.y[others], 1), (0, self.y[inner], -1))
        return bool(cuts)
