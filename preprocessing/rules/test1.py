"""Pegging test 1 of Catanzaro, Labbé and Salazar-Neumann (2011): arcs on every shortest path."""

import numpy as np

from regretpath.kernels.dijkstra import Dijkstra, tree_path
from regretpath.network.indexing import Floats
from regretpath.network.paths import worst_scenario
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import exceeds
from regretpath.preprocessing.proposal import Context, Proposal
from regretpath.runtime.control import Control


def propose(sub: Subnetwork, context: Context) -> Proposal:
    """Fix arc a of the shortest path p under u to one if, with p at u and the rest at l, every path
    without a is longer than p.

    No scenario favours those paths more, so a is on every shortest path of every scenario. An optimal path
    is shortest in some scenario, so it holds a.
    """
    return Proposal(fixed_one=exceeds(detours(sub, context.control), sub.upper_from_source[sub.target]))


def detours(sub: Subnetwork, control: Control) -> Floats:
    """For each arc of p, the length of the shortest way without it, and 0 for other arcs."""
    path = tree_path(sub.outward, sub.upper_tree, sub.target)
    scenario = worst_scenario(sub, path)
    search = Dijkstra(sub.inward, sub.lower_from_source)
    lengths = np.zeros(sub.arc_count)
    for arc in path:
        if control.must_stop:
            break
        lengths[arc] = detour(sub, scenario, arc, sub.target, search)
    return lengths


def detour(sub: Subnetwork, scenario: Floats, arc: int, end: int, search: Dijkstra) -> float:
    """The length in the scenario of the shortest way to `end` without the arc."""
    length, scenario[arc] = scenario[arc], np.inf
    distance = search.search(scenario, end, sub.source)
    scenario[arc] = length
    return distance
