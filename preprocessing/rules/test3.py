"""Pegging test 3 of Catanzaro, Labbé and Salazar-Neumann (2011): arcs on every shortest-path tree."""

import numpy as np

from regretpath.kernels.dijkstra import Dijkstra, tree_path
from regretpath.network.indexing import Floats
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import exceeds
from regretpath.preprocessing.proposal import Context, Proposal
from regretpath.preprocessing.rules.test1 import detour
from regretpath.runtime.control import Control


def propose(sub: Subnetwork, context: Context) -> Proposal:
    """Fix arc (k, r) of the shortest-path tree under u to one if test 1 would, for destination r.

    The arc is then on every shortest-path tree of every scenario. An optimal regret tree need not be one of
    those, so this rule can change the optimum.
    """
    return Proposal(fixed_one=exceeds(detours(sub, context.control), sub.upper_from_source[sub.head]))


def detours(sub: Subnetwork, control: Control) -> Floats:
    """For each arc of that tree, the length of the shortest other way to its head, and 0 for other arcs."""
    scenario = sub.lower.copy()
    search = Dijkstra(sub.inward, sub.lower_from_source)
    lengths = np.zeros(sub.arc_count)
    for node in np.flatnonzero(sub.upper_tree >= 0).tolist():
        if control.must_stop:
            break
        path = tree_path(sub.outward, sub.upper_tree, node)
        scenario[path] = sub.upper[path]
        lengths[path[-1]] = detour(sub, scenario, path[-1], node, search)
        scenario[path] = sub.lower[path]
    return lengths
