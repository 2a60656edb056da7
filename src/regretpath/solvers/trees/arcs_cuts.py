"""The exact method of `auto` under `arcs`: Benders decomposition, with subtour elimination in the master."""

import numpy as np

from regretpath.criteria.arcs import ARCS
from regretpath.game.rival_costs import rival_costs
from regretpath.network.indexing import Floats, Indices, where
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.trees import arcs_regret, cycles_in, lightest_arborescence, strong_components
from regretpath.runtime.control import Control
from regretpath.runtime.highs import SparseModel, unit_for
from regretpath.solvers.method import Method, Steps, Traits


class ArcsCuts(Method):
    """The rival's choices in different strong components are independent, so each has its own cuts."""

    name = "highs"

    @classmethod
    def answers(cls, traits: Traits) -> bool:
        return traits.criterion is ARCS and traits.user_sets is None

    def steps(self, sub: Subnetwork, control: Control) -> Steps:
        arcs = where(~sub.fixed_zero & sub.is_proper)
        component = strong_components(sub, ~sub.rival_closed & (sub.head != sub.source))
        owner, count = component[sub.head[arcs]], int(component.max()) + 1
        unit, model = unit_for(self.bounds.value), SparseModel(control)
        z = model.add_columns(np.zeros(len(arcs)), integer=True)
        regrets = model.add_columns(np.ones(count), most=np.inf)
        needs_parent = np.arange(sub.node_count) != sub.source
        model.add_rows(sub.node_count, needs_parent, needs_parent, (sub.head[arcs], z, 1))
        # An arc that costs more than this spoils any tree, and capping it keeps the numbers small.
        most = 2 * self.bounds.magnitude
        cuts_made: set[bytes] = set()
        most_negative = np.zeros(sub.node_count)  # the costs that cancel in a cut, by head

        def add_cuts(tree: Indices) -> bool:
            regret, rival = arcs_regret(sub, tree)
            self.bounds = ARCS.with_solution(sub, self.bounds, tree, regret)
            cost: Floats = np.minimum(rival_costs(sub, rival, component)[arcs], most) / unit
            np.minimum.at(most_negative, sub.head[arcs], cost * unit)
            fresh = np.zeros(count, np.bool_)
            for part in np.unique(owner).tolist():
                mark = part.to_bytes(4) + cost[owner == part].tobytes()
                fresh[part] = mark not in cuts_made
                cuts_made.add(mark)
            row, kept = np.cumsum(fresh) - 1, fresh[owner]
            terms = (row[fresh], regrets[fresh], 1), (row[owner[kept]], z[kept], -cost[kept])
            model.add_rows(int(fresh.sum()), 0, np.inf, *terms)
            return bool(fresh.any())

        def cut_off(chosen: Indices) -> bool:
            cycles = cycles_in(sub, chosen)
            for nodes in cycles:
                inside = nodes[sub.tail[arcs]] & nodes[sub.head[arcs]]
                model.add_rows(1, -np.inf, nodes.sum() - 1, (0, z[inside], 1))
            if cycles:
                weight = sub.for_solution(sub.upper)
                weight[chosen] = -sub.upper.max()
                chosen = lightest_arborescence(sub, weight)[0]
            return add_cuts(chosen) or bool(cycles)

        add_cuts(self.bounds.arcs_in(sub))
        points = model.keep_points()
        while True:
            answer = model.solve(z[np.isin(sub.arc_ids[arcs], self.bounds.solution)])  # type: ignore[arg-type]
            magnitude = self.bounds.value - most_negative.sum()
            learnt = answer.values is not None and cut_off(arcs[answer.values[z] > 0.5])
            while points and not control.must_stop:  # a cut costs far less than a solve
                cut_off(arcs[points.pop()[z] > 0.5])
            self.bounds = self.bounds.with_solver_bound(
                answer.bound * unit, answer.proven, magnitude=magnitude
            )
            if not learnt:
                return
            yield
