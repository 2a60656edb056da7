"""Pegging test 3 of Catanzaro, Labbé and Salazar-Neumann (2011): arcs on every shortest-path tree."""

import numpy as np

from regretpath.network.budget import Budget
from regretpath.network.dijkstra import tree_path, workspace
from regretpath.network.subnetwork import Subnetwork
from regretpath.preprocessing.proposal import Proposal
from regretpath.preprocessing.test1 import is_unavoidable


def propose(sub: Subnetwork, budget: Budget | None = None) -> Proposal:
    """Fix arc (k, r) of the shortest-path tree under u to one if test 1 would, for destination r.

    The arc is then on every shortest-path tree of every scenario. An optimal regret tree need not be one of
    those, so this rule can change the optimum.
    """
    scenario = sub.lower.copy()
    work = workspace(sub.inward)
    fixed = np.zeros(sub.arc_count, np.bool_)
    for node in np.flatnonzero(sub.upper_tree >= 0).tolist():
        if budget and budget.spent:
            break
        path = tree_path(sub.outward, sub.upper_tree, node)
        scenario[path] = sub.upper[path]
        fixed[path[-1]] = is_unavoidable(sub, scenario, path[-1], node, work)
        scenario[path] = sub.lower[path]
    return Proposal(fixed_one=fixed)
