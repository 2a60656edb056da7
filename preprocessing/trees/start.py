"""A quick tree and a valid bound, under each criterion."""

import heapq

import numpy as np

from regretpath.network.arborescence import lightest_arborescence
from regretpath.network.arrays import Floats, Indices, indices
from regretpath.network.budget import Budget
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.trees import RegretMeter, arcs_regret, loads, shortest_path_tree
from regretpath.preprocessing.standing import Standing, has_whole_lengths


def open_start(sub: Subnetwork, standing: Standing, criterion: str, budget: Budget) -> Standing:
    """The standing, or a new start if it has no tree or a rule has since closed one of the tree's arcs."""
    tree = None if standing.solution is None else sub.local_arcs(standing.solution)
    if tree is None or sub.fixed_zero[tree].any():
        return starting_tree(sub, criterion, budget).raised(standing.bound)
    return standing


def starting_tree(sub: Subnetwork, criterion: str, budget: Budget) -> Standing:
    """The best tree under midpoints has at most twice the least regret, whatever the criterion.

    Under `joint` the standing's regret is the tree's `destination` regret, which is an upper bound.
    """
    middle = sub.for_solution((sub.lower + sub.upper) / 2)
    standing = Standing(whole=has_whole_lengths(sub))
    if criterion == "arcs":
        tree = lightest_arborescence(sub, middle)[0]
        standing = offer_tree(sub, standing, criterion, tree)
        return standing.raised(standing.regret / 2)
    tree = shortest_path_tree(sub, middle)[0]
    standing = offer_tree(sub, standing, criterion, tree)
    at_least = standing.regret if criterion == "destination" else bad_scenario(sub, loads(sub, tree))[0]
    standing = standing.raised(at_least / 2)
    if not standing.settled() and (greedy := least_regret_first(sub, budget)):
        standing = offer_tree(sub, standing, criterion, greedy[0], float(greedy[1].sum()))
    return standing


def offer_tree(
    sub: Subnetwork, standing: Standing, criterion: str, tree: Indices, regret: float | None = None
) -> Standing:
    """The standing with this tree as its incumbent, if it is better."""
    if criterion == "arcs":
        size = sub.upper[tree].sum()
        regret = arcs_regret(sub, tree)[0] if regret is None else regret
    else:
        size = sub.upper[tree] @ loads(sub, tree)[tree]
        regret = RegretMeter(sub).of_tree(tree).sum() if regret is None else regret
    return standing.offered(sub.arc_ids[tree], regret, size)


def least_regret_first(sub: Subnetwork, budget: Budget) -> tuple[Indices, Floats] | None:
    """Grow a tree as Dijkstra would, by regret, which never falls as a path grows.

    Returns the tree and each node's regret, or None if the budget runs out. An arc waits in the queue under
    a cheap lower bound, and its regret is measured only once it comes first.
    """
    meter, star = RegretMeter(sub), sub.outward
    cost = sub.for_solution(against_lower_tree(sub))
    regret, spent = np.full(sub.node_count, np.inf), np.zeros(sub.node_count)
    paths = {sub.source: indices([])}
    queue: list[tuple[float, bool, int]] = []

    def settle(node: int) -> None:
        slots = slice(star.start[node], star.start[node + 1])
        arcs, heads = star.arc[slots], star.far[slots]
        at_least = np.maximum(spent[node] + cost[arcs] - sub.lower_from_source[heads], regret[node])
        useful = at_least < regret[heads]
        for bound, arc in zip(at_least[useful].tolist(), arcs[useful].tolist(), strict=True):
            heapq.heappush(queue, (bound, True, arc))

    regret[sub.source] = 0.0
    settle(sub.source)
    while len(paths) < sub.node_count:
        if budget.spent:
            return None
        _, is_estimate, arc = heapq.heappop(queue)
        tail, head = int(sub.tail[arc]), int(sub.head[arc])
        if head in paths:
            continue
        path = np.append(paths[tail], np.int32(arc))
        if not is_estimate:
            paths[head], spent[head] = path, spent[tail] + cost[arc]
            settle(head)
        elif (measured := meter.of_path(path)) < regret[head]:
            regret[head] = measured
            heapq.heappush(queue, (measured, False, arc))
    return np.sort(indices([path[-1] for path in paths.values() if len(path)])), regret


def against_lower_tree(sub: Subnetwork) -> Floats:
    """A scenario in which every distance is d_l: the shortest-path tree under l at l, all else at u."""
    tree = sub.lower_tree[sub.lower_tree >= 0]
    scenario = sub.upper.copy()
    scenario[tree] = sub.lower[tree]
    return scenario


def bad_scenario(sub: Subnetwork, load: Floats) -> tuple[float, Floats]:
    """A scenario in which these loads have a high `joint` regret, and that regret.

    Against a given rival the worst scenario is u wherever we carry more than it, so the two reply in turn.
    """
    best, scenario = -np.inf, np.where(load > 0.5, sub.upper, sub.lower)
    worst = scenario
    while True:
        rival, distance = shortest_path_tree(sub, sub.for_rival(scenario))
        regret = float(scenario @ load - distance.sum())
        if regret <= best:
            return best, worst
        best, worst = regret, scenario
        scenario = np.where(load > loads(sub, rival), sub.upper, sub.lower)
