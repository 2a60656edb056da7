"""Bound fixing under `arcs`."""

import numpy as np

from regretpath.network.arborescence import lightest_arborescence
from regretpath.network.arrays import MARGIN, Floats, Indices
from regretpath.network.budget import Budget
from regretpath.network.dijkstra import Star, heap_drop_first, heap_push
from regretpath.network.jit import kernel
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.trees import arcs_regret
from regretpath.preprocessing.proposal import Proposal
from regretpath.preprocessing.standing import Standing
from regretpath.preprocessing.trees.start import offer_tree

_ROUNDS = 30


def propose(sub: Subnetwork, standing: Standing, budget: Budget) -> Proposal:
    """Fix an arc to zero if every tree that holds it has a greater regret than the incumbent.

    Each `rival_costs` sums over a tree to at most its regret, so any mean w of them does. The lightest
    arborescence under w is a bound, and an arc adds at least its reduced cost to it.
    """
    tree = standing.arcs_in(sub)
    mean, fixed = np.zeros(sub.arc_count), np.zeros(sub.arc_count, np.bool_)
    for played in range(_ROUNDS):
        regret, rival = arcs_regret(sub, tree)
        standing = offer_tree(sub, standing, "arcs", tree, regret)
        if budget.spent:
            break
        mean += 2 / (played + 2) * (rival_costs(sub, rival) - mean)
        tree, extra = lightest_arborescence(sub, sub.for_solution(mean))
        bound = float(mean[tree].sum())
        standing = standing.raised(bound)
        fixed |= (bound + extra) * (1 - MARGIN) > standing.threshold
        if standing.settled():
            break
    return Proposal(fixed_zero=fixed, standing=standing)


def rival_costs(sub: Subnetwork, rival: Indices, component: Indices | None = None) -> Floats:
    """A cost for each arc, which sums over any tree to at most its regret, and to exactly that if `rival` is
    the tree's own.

    Order the nodes so that the rival's arcs lead forwards. Any choice of one forward arc into each node is
    an arborescence, so the rival can answer our arc into a node with the cheapest one, node by node. An arc
    between two of the rival's strong components closes no cycle, and so counts as forward too.
    """
    lower = sub.for_rival(np.where((sub.tail == sub.head) | (sub.head == sub.source), np.inf, sub.lower))
    ideal = _two_cheapest(sub, lower)[1]
    rank = _forward_order(
        sub.outward, lower, sub.parents(rival), np.minimum(ideal, sub.upper.max()), sub.source
    )
    ahead = rank[sub.tail] < rank[sub.head]
    if component is not None:
        ahead |= component[sub.tail] != component[sub.head]
    forward = np.where(ahead, lower, np.inf)
    first, second = (values[sub.head] for values in _two_cheapest(sub, forward))
    return sub.upper - np.where(forward == first, np.minimum(sub.upper, second), first)


def _two_cheapest(sub: Subnetwork, length: Floats) -> tuple[Floats, Floats]:
    """The least and the second least length into each node."""
    first, second = np.full((2, sub.node_count), np.inf)
    np.minimum.at(first, sub.head, length)
    is_first = length == first[sub.head]
    is_first &= np.bincount(sub.head[is_first], minlength=sub.node_count)[sub.head] == 1
    np.minimum.at(second, sub.head, np.where(is_first, np.inf, length))
    return first, second


@kernel
def _forward_order(star: Star, lower: Floats, via: Indices, ideal: Floats, source: int) -> Indices:
    """Ranks with each node after its parent. First go nodes whose two cheapest arcs already lead forwards."""
    count = len(via)
    rank, first, second = np.empty(count, np.int32), np.empty(count), np.empty(count)
    for node in range(count):
        rank[node], first[node], second[node] = -1, np.inf, np.inf
    keys, ready = np.empty(len(lower) + 2), np.empty(len(lower) + 2, np.int32)
    size, placed = heap_push(keys, ready, 0, 0.0, source), 0
    while size > 0:
        node = ready[0]
        size = heap_drop_first(keys, ready, size)
        if rank[node] >= 0:
            continue
        rank[node], placed = placed, placed + 1
        for slot in range(star.start[node], star.start[node + 1]):
            end, length = star.far[slot], lower[star.arc[slot]]
            if rank[end] < 0:
                second[end], first[end] = min(second[end], max(first[end], length)), min(first[end], length)
                if rank[star.near[via[end]]] >= 0:
                    size = heap_push(keys, ready, size, second[end] - ideal[end], end)
    return rank
