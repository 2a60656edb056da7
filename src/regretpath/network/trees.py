"""Trees from the source: their loads, and their regrets under `destination` and `arcs`.

A tree is the ascending numbers of its arcs.
"""

import numpy as np

from regretpath.kernels import components, orders
from regretpath.kernels.arborescence import Edmonds
from regretpath.kernels.dijkstra import tree_path
from regretpath.kernels.regrets import Tree
from regretpath.network.distances import shortest_tree
from regretpath.network.indexing import Floats, Indices, Mask, mask_of, where
from regretpath.network.paths import precise_path, regret_against, regret_meter, worst_scenario
from regretpath.network.products import dot
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import is_ill_conditioned
from regretpath.runtime import tuning


def measured_tree(sub: Subnetwork, tree: Indices) -> Tree:
    """The tree as the kernel holds it, with the regret of the path to each node."""
    known = sub.known_regrets(tree)
    measured = Tree(regret_meter(sub), sub.outward, sub.parents(tree), known, first_sample=tuning.MOVE_SAMPLE)
    node = 0
    while known is None and node < sub.node_count:
        node = measured.measure_from(node, tuning.TREE_EFFORT)
    sub.remember_regrets(tree, measured.regrets())
    return measured


def path_regrets(sub: Subnetwork, tree: Indices) -> Floats:
    """The regret of the tree's path to each node."""
    regrets = measured_tree(sub, tree).regrets()
    if regrets.min() >= 0 and is_ill_conditioned(
        regrets.sum(), float(dot(sub.upper, loads(sub, tree))), sub.upper
    ):
        via = sub.parents(tree)
        for node in range(sub.node_count):
            path = tree_path(sub.outward, via, node)
            rival = precise_path(sub, sub.for_rival(worst_scenario(sub, path)), node)
            regrets[node] = regret_against(sub, path, rival)
    return regrets


def arcs_of(via: Indices) -> Indices:
    return np.sort(via[via >= 0])


def shortest_path_tree(sub: Subnetwork, length: Floats) -> tuple[Indices, Floats]:
    """The tree, and each node's distance."""
    distance, via = shortest_tree(sub.outward, length, sub.source)
    return arcs_of(via), distance


def loads(sub: Subnetwork, tree: Indices) -> Floats:
    """For each arc of `sub`, the number of destinations that the tree routes through it."""
    return orders.tree_loads(sub.outward, sub.parents(tree))


def path_sums(sub: Subnetwork, arcs: Indices, length: Floats) -> Floats:
    """Each node's distance from the source by these arcs alone, or infinity.

    An arc number of -1 is skipped.
    """
    arcs, only = arcs[arcs >= 0], np.full(sub.arc_count, np.inf)
    only[arcs] = length[arcs]
    return shortest_tree(sub.outward, only, sub.source)[0]


def strong_components(sub: Subnetwork, arcs: Mask) -> Indices:
    """For each node, the number of its strong component under these arcs."""
    return components.strong_components(sub.outward, arcs)


def cycles_in(sub: Subnetwork, arcs: Indices) -> list[Mask]:
    """The nodes of each strong component of these arcs that has more than one node."""
    component = strong_components(sub, mask_of(arcs, sub.arc_count))
    return [component == number for number in np.flatnonzero(np.bincount(component) > 1)]


def lightest_arborescence(sub: Subnetwork, weight: Floats) -> tuple[Indices, Floats]:
    """The minimum-weight arborescence by Edmonds' algorithm, and each arc's reduced cost.

    The reduced cost is the least that using the arc adds to the weight. Arcs of infinite weight are closed,
    and the source must reach every node by the others. NetworkX has this algorithm too, but gives no reduced
    costs. On a complete network of 100 nodes it also took 1 s, where this takes 2 ms.
    """
    usable = where((weight < np.inf) & sub.is_proper)
    usable = usable[np.lexsort((weight[usable], sub.head[usable]))]
    via, paid = Edmonds(sub.tail[usable], sub.head[usable], weight[usable], sub.node_count).solve(sub.source)
    extra = np.full(sub.arc_count, np.inf)
    extra[usable] = np.maximum(weight[usable] - paid, 0.0)
    return np.sort(usable[via[via >= 0]]), extra


def arcs_regret(sub: Subnetwork, tree: Indices) -> tuple[float, Indices]:
    """The regret under `arcs`, and the rival: the lightest arborescence with the tree at u, the rest at l."""
    rival = lightest_arborescence(sub, sub.for_rival(worst_scenario(sub, tree)))[0]
    return regret_against(sub, tree, rival), rival
