"""Pegging test 1 of Catanzaro, Labbé and Salazar-Neumann (2011): arcs on every shortest path."""

import numpy as np

from regretpath.network.arrays import Floats, exceeds
from regretpath.network.budget import Budget
from regretpath.network.dijkstra import Workspace, dijkstra, tree_path, workspace
from regretpath.network.subnetwork import Subnetwork
from regretpath.preprocessing.proposal import Proposal


def propose(sub: Subnetwork, budget: Budget | None = None) -> Proposal:
    """Fix arc a of the shortest path p under u to one if, with p at u and the rest at l, every path
    without a is longer than p.

    No scenario is kinder to those paths, so a is on every shortest path of every scenario. An optimal path
    is shortest in some scenario, so it holds a.
    """
    path = tree_path(sub.outward, sub.upper_tree, sub.target)
    scenario = sub.lower.copy()
    scenario[path] = sub.upper[path]
    work = workspace(sub.inward)
    fixed = np.zeros(sub.arc_count, np.bool_)
    for arc in path:
        if budget and budget.spent:
            break
        fixed[arc] = is_unavoidable(sub, scenario, arc, sub.target, work)
    return Proposal(fixed_one=fixed)


def is_unavoidable(sub: Subnetwork, scenario: Floats, arc: int, end: int, work: Workspace) -> bool:
    """Whether every way to `end` without the arc is longer than d_u(s, end) in the scenario."""
    length, scenario[arc] = scenario[arc], np.inf
    detour = dijkstra(sub.inward, scenario, end, sub.source, sub.lower_from_source, work)
    scenario[arc] = length
    return bool(exceeds(detour, sub.upper_from_source[end]))
