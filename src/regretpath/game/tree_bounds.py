"""Quick trees and valid bounds, for the criteria under which a tree costs the sum of its paths."""

from collections.abc import Callable

import numpy as np

from regretpath.game.bounds import Bounds
from regretpath.kernels.regrets import Growth, Tree
from regretpath.network.indexing import Floats, Indices
from regretpath.network.paths import regret_meter
from regretpath.network.products import dot
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.trees import arcs_of, loads, path_regrets, shortest_path_tree
from regretpath.runtime import tuning
from regretpath.runtime.control import Control, clock


def greedy_start(sub: Subnetwork, control: Control, at_least: Callable[[Indices, float], float]) -> Bounds:
    """The better of the midpoint tree and a greedy tree, each valued by the sum of its paths' regrets.

    The midpoint tree has at most twice the least regret, so half of its regret is a bound. `at_least` is
    given that tree and its sum, and returns a lower bound on the tree's regret under the criterion.
    """
    tree = shortest_path_tree(sub, sub.for_solution(sub.lower + sub.upper))[0]
    started = clock()
    bounds = with_tree(sub, Bounds(integral=sub.integral), tree, path_regrets(sub, tree).sum())
    control.reserve(clock() - started)  # the answer will be measured in the same way
    bounds = bounds.with_bound(at_least(tree, bounds.value) / 2)
    return bounds if bounds.is_closed() else with_measured_tree(sub, bounds, least_regret_first(sub, control))


def with_tree(sub: Subnetwork, bounds: Bounds, tree: Indices, regret: float) -> Bounds:
    """The bounds with this tree as their incumbent, if it is better. Each arc counts once for each path."""
    return bounds.with_incumbent(
        sub.arc_ids[tree], regret, float(dot(sub.upper[tree], loads(sub, tree)[tree]))
    )


def least_regret_first(sub: Subnetwork, control: Control) -> Tree | None:
    """A greedy tree, grown as in Dijkstra's algorithm with regret for distance. None if time runs out."""
    no_parents = np.full(sub.node_count, -1, np.int32)
    tree = Tree(regret_meter(sub), sub.outward, no_parents, first_sample=tuning.MOVE_SAMPLE)
    growth = Growth(tree, sub.for_solution(against_lower_tree(sub)))
    while not control.must_stop:
        if growth.grow(tuning.TREE_EFFORT):
            return tree
    return None


def with_measured_tree(sub: Subnetwork, bounds: Bounds, tree: Tree | None) -> Bounds:
    """As `with_tree`, for a tree whose paths' regrets the kernel has measured already."""
    if tree is None:
        return bounds
    arcs, regrets = arcs_of(tree.parents()), tree.regrets()
    sub.remember_regrets(arcs, regrets)
    return with_tree(sub, bounds, arcs, float(regrets.sum()))


def against_lower_tree(sub: Subnetwork) -> Floats:
    """A scenario in which every distance is d_l: the shortest-path tree under l at l, and the rest at u."""
    tree = sub.lower_tree[sub.lower_tree >= 0]
    scenario = sub.upper.copy()
    scenario[tree] = sub.lower[tree]
    return scenario


def bad_scenario(sub: Subnetwork, load: Floats) -> tuple[float, Floats]:
    """A high `joint` regret for a tree with these loads, and the scenario that gives it.

    This is a local search. The worst scenario against a given rival has u wherever our load is above the
    rival's, and the best rival in a given scenario is its shortest-path tree. The two alternate until the
    regret stops rising.
    """
    best, scenario = -np.inf, np.where(load > 0.5, sub.upper, sub.lower)
    worst = scenario
    while True:
        rival, distance = shortest_path_tree(sub, sub.for_rival(scenario))
        regret = float(dot(scenario, load) - distance.sum())
        if regret <= best:
            return best, worst
        best, worst = regret, scenario
        scenario = np.where(load > loads(sub, rival), sub.upper, sub.lower)
