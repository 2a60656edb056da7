"""Trees from the source: their loads, and their regrets under `destination` and `arcs`.

A tree is the ascending numbers of its arcs.
"""

import numpy as np

from regretpath.network.arborescence import lightest_arborescence
from regretpath.network.arrays import Floats, Indices, Mask
from regretpath.network.dijkstra import Star, Workspace, dijkstra, shortest_tree, tree_path, workspace
from regretpath.network.jit import kernel
from regretpath.network.regret import regret_against
from regretpath.network.subnetwork import Subnetwork

_EPSILON = float(np.finfo(float).eps)


class RegretMeter:
    """The regrets of many paths from the source, each in time that depends on its surroundings only."""

    def __init__(self, sub: Subnetwork) -> None:
        self._sub = sub
        self._scenario = sub.for_rival(sub.lower)
        self._ours = np.zeros(sub.arc_count, np.bool_)
        self._work = workspace(sub.inward)

    def of_path(self, path: Indices) -> float:
        sub = self._sub
        lengths = (sub.lower, sub.upper, self._scenario, self._ours)
        return _regret(sub.inward, *lengths, path, sub.source, sub.lower_from_source, self._work)

    def of_tree(self, tree: Indices) -> Floats:
        """The regret of the tree's path to each node."""
        via = self._sub.parents(tree)
        return np.array([self.of_path(tree_path(self._sub.outward, via, node)) for node in range(len(via))])


@kernel
def _regret(
    inward: Star,
    lower: Floats,
    upper: Floats,
    scenario: Floats,
    ours: Mask,
    path: Indices,
    source: int,
    estimate: Floats,
    work: Workspace,
) -> float:
    if len(path) == 0:
        return 0.0
    for arc in path:
        scenario[arc], ours[arc] = max(scenario[arc], upper[arc]), True
    end = np.int64(inward.near[path[-1]])
    saved = 0.0 if dijkstra(inward, scenario, end, source, estimate, work) < np.inf else np.inf
    node = source
    while node != end and saved < np.inf:
        arc = work.via[node]
        saved += 0.0 if ours[arc] else lower[arc]
        ours[arc], node = False, inward.near[arc]
    paid = 0.0
    for arc in path:
        paid += upper[arc] if ours[arc] else 0.0
        scenario[arc], ours[arc] = lower[arc] if scenario[arc] < np.inf else np.inf, False
    return paid - saved if abs(paid - saved) > (2 + len(path)) * _EPSILON * paid else 0.0


def shortest_path_tree(sub: Subnetwork, length: Floats) -> tuple[Indices, Floats]:
    """The tree, and each node's distance."""
    distance, via = shortest_tree(sub.outward, length, sub.source)
    return np.sort(via[via >= 0]), distance


def loads(sub: Subnetwork, tree: Indices) -> Floats:
    """For each arc of `sub`, the number of destinations that the tree routes through it."""
    return _loads(sub.tail, sub.parents(tree))


@kernel
def _loads(tail: Indices, via: Indices) -> Floats:
    load, below, waiting = np.zeros(len(tail)), np.zeros(len(via)), np.zeros(len(via), np.int32)
    for arc in via:
        if arc >= 0:
            waiting[tail[arc]] += 1
    for leaf in range(len(via)):
        node = leaf
        while waiting[node] == 0 and via[node] >= 0:
            load[via[node]], waiting[node] = below[node] + 1, -1
            parent = tail[via[node]]
            below[parent] += below[node] + 1
            waiting[parent] -= 1
            node = parent
    return load


def path_sums(sub: Subnetwork, arcs: Indices, length: Floats) -> Floats:
    """Each node's distance from the source by these arcs alone, or infinity. Entries of -1 are skipped."""
    arcs, only = arcs[arcs >= 0], np.full(sub.arc_count, np.inf)
    only[arcs] = length[arcs]
    return shortest_tree(sub.outward, only, sub.source)[0]


def strong_components(sub: Subnetwork, arcs: Mask | Indices) -> Indices:
    """For each node, the number of its strong component under these arcs."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    tail, head = sub.tail[arcs], sub.head[arcs]
    pattern = csr_array((np.ones(len(tail)), (tail, head)), shape=(sub.node_count, sub.node_count))
    return connected_components(pattern, connection="strong")[1]


def cycles_in(sub: Subnetwork, arcs: Indices) -> list[Mask]:
    """The nodes of each cycle, among arcs that give no node two parents."""
    component = strong_components(sub, arcs)
    return [component == number for number in np.flatnonzero(np.bincount(component) > 1)]


def arcs_regret(sub: Subnetwork, tree: Indices) -> tuple[float, Indices]:
    """The regret under `arcs`, and the rival: the lightest arborescence with the tree at u, the rest at l."""
    scenario = sub.lower.copy()
    scenario[tree] = sub.upper[tree]
    rival = lightest_arborescence(sub, sub.for_rival(scenario))[0]
    return regret_against(sub, tree, rival), rival
