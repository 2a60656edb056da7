"""The true values of paths, trees and routes, by trying them all. This file shares no code with the package.

A network is a list `arcs` of rows (tail, head, lower, upper), and an arc's number is its place in the list.
A path is a tuple of arc numbers, and a route is a tuple of paths, one for each leg. The origin is node 1
unless another is given.
"""

import functools
import itertools
import math
from fractions import Fraction

import networkx as nx
import numpy as np

UNIT = 2**100  # every length in the tests is a whole number of these parts, so that sums are exact


def last_node(arcs):
    return max(max(i, j) for i, j, *_ in arcs)


def bounds_of(arcs):
    """The lower lengths and the upper lengths."""
    return [arc[2] for arc in arcs], [arc[3] for arc in arcs]


def total(numbers, lengths):
    """The sum of the lengths of the arcs with these numbers."""
    return sum(map(lengths.__getitem__, numbers))


def whole_units(lengths):
    return [int(length * float(UNIT)) for length in lengths]


def graph_of(arcs):
    graph = nx.MultiDiGraph()
    graph.add_edges_from((i, j, number) for number, (i, j, *_) in enumerate(arcs))
    return graph


# Paths


def all_paths(arcs, destination, origin=1):
    """The paths that repeat no node."""
    return list(_paths_between(tuple((i, j) for i, j, *_ in arcs), origin, destination))


@functools.lru_cache(maxsize=4096)  # many tests use the same seeds, and the grids differ only in length
def _paths_between(ends, origin, destination):
    found = nx.all_simple_edge_paths(graph_of(ends), origin, destination)
    return tuple(tuple(number for _, _, number in path) for path in found)


def losses(path, rivals, lower, upper):
    """The most that each rival can beat the path by: u(path without rival) − l(rival without path)."""
    ours = set(path)
    return [total(ours - rival, upper) - total(rival - ours, lower) for rival in map(set, rivals)]


def path_regrets(arcs, destination=None):
    """Each path's regret, which is the most that any other path can beat it by."""
    paths, (lower, upper) = all_paths(arcs, destination or last_node(arcs)), bounds_of(arcs)
    return {path: max(losses(path, paths, lower, upper)) for path in paths}


def restricted_regrets(arcs, allowed):
    """Each allowed path's regret against the allowed paths."""
    holds = np.zeros((len(allowed), len(arcs)), object if len(arcs) < 30 else float)  # exact if small
    for row, path in enumerate(allowed):
        holds[row, list(path)] = 1
    lower, upper = (np.array(whole_units(each), holds.dtype) for each in bounds_of(arcs))
    lost = (holds * upper) @ (1 - holds).T - (1 - holds) @ (holds * lower).T
    return {path: float(row.max() / UNIT) for path, row in zip(allowed, lost, strict=True)}


def budgeted_length(path, gamma, lower, upper):
    """The path's longest length if Γ of its arcs are raised. A fraction of Γ raises one more arc in part."""
    whole, part = divmod(Fraction(gamma), 1)
    widths = [upper[arc] - lower[arc] for arc in path]
    rises = []
    for raised in itertools.combinations(range(len(path)), min(whole, len(path))):
        others = [width for place, width in enumerate(widths) if place not in raised]
        rises.append(total(raised, widths) + part * max(others, default=0))
    return total(path, lower) + max(rises)


def path_value(arcs, path, rivals, criterion, gamma=None, scenarios=()):
    """A path's value under a criterion. `rivals` are all the open paths between its ends."""
    lower, upper = map(whole_units, bounds_of(arcs))
    if criterion in ("regret", "restricted"):
        return max(losses(path, rivals, lower, upper)) / UNIT
    if criterion == "relative":
        lost = zip(losses(path, rivals, lower, upper), rivals, strict=True)
        return max(loss / total(rival, lower) for loss, rival in lost)
    if criterion == "worst_case":
        return total(path, upper) / UNIT
    if criterion == "budgeted":
        return float(budgeted_length(path, gamma, lower, upper) / UNIT)
    listed = map(whole_units, scenarios)
    if criterion == "scenario_worst":
        return max(total(path, lengths) for lengths in listed) / UNIT
    assert criterion == "scenario_regret"
    return max(total(path, each) - min(total(rival, each) for rival in rivals) for each in listed) / UNIT


def path_values(arcs, paths, criterion, gamma=None, scenarios=()):
    """Each path's value. There is no relative regret if some path can have the length 0."""
    lower, _ = bounds_of(arcs)
    if criterion == "relative" and any(total(path, lower) == 0 for path in paths):
        return {}
    return {path: path_value(arcs, path, paths, criterion, gamma, scenarios) for path in paths}


# Routes


def route_values(arcs, visits, closed, criterion, gamma=None, scenarios=()):
    """The value of each route that goes to the nodes `visits` in order, and uses no arc in `closed`.

    Each leg is judged on its own. The legs' values add up, except that the worst relative regret counts.
    """
    legs = []
    for origin, destination in itertools.pairwise(visits):
        paths = [path for path in all_paths(arcs, destination, origin) if closed.isdisjoint(path)]
        legs.append(path_values(arcs, paths, criterion, gamma, scenarios))
    combine = max if criterion == "relative" else sum
    return {
        route: combine(leg[path] for leg, path in zip(legs, route, strict=True))
        for route in itertools.product(*legs)
    }


def arcs_along(route):
    """The route's arc numbers in order. An arc that two legs use is listed twice."""
    return sum(route, ())


def routes_unlike(arcs, routes, earlier, overlap):
    """The routes that share at most the share `overlap` of an earlier route's length at the midpoints.

    An arc is shared once, however many legs of either route use it.
    """
    midpoints, used = [(lower + upper) / 2 for *_, lower, upper in arcs], arcs_along(earlier)
    most, shared = overlap * total(used, midpoints) * (1 + 1e-11), set(used).intersection
    return [
        route for route in routes if route != earlier and total(shared(arcs_along(route)), midpoints) <= most
    ]


def differs_enough(arcs, route, earlier, overlap):
    return bool(routes_unlike(arcs, [route], earlier, overlap))


# Trees


def path_to(arcs, node, parent_arc):
    """Follow each node's parent arc back to node 1. None if that leads into a cycle."""
    path = ()
    while node != 1:
        if parent_arc[node] in path:
            return None
        path = (parent_arc[node], *path)
        node = arcs[path[0]][0]
    return path


def all_trees(arcs):
    """Each tree as a dict that gives the path to each node that node 1 reaches."""
    nodes = sorted(nx.descendants(graph_of(arcs), 1))
    entering = [[a for a, (i, j, *_) in enumerate(arcs) if j == node and i in (1, *nodes)] for node in nodes]
    for choice in itertools.product(*entering):
        parent_arc = dict(zip(nodes, choice, strict=True))
        tree = {node: path_to(arcs, node, parent_arc) for node in nodes}
        if None not in tree.values():
            yield tree


def arcs_in(tree):
    return tuple(sorted(path[-1] for path in tree.values()))


def loads(arcs, tree, criterion):
    """How often a tree pays for each arc: once under "arcs", and once for each path on it under "joint"."""
    paid = arcs_in(tree) if criterion == "arcs" else sum(tree.values(), ())
    return [paid.count(arc) for arc in range(len(arcs))]


def tree_regrets(arcs, criterion, kind=float):
    """Each tree's regret, by the sorted tuple of its arc numbers. The `kind` object keeps sums exact."""
    trees = list(all_trees(arcs))
    if criterion == "destination":
        regrets = {node: path_regrets(arcs, node) for node in trees[0]}
        return {arcs_in(tree): sum(regrets[node][path] for node, path in tree.items()) for tree in trees}
    lower, upper = np.array(bounds_of(arcs), kind)
    all_loads, found = np.array([loads(arcs, tree, criterion) for tree in trees], kind), {}
    for tree, ours in zip(trees, all_loads, strict=True):
        more = ours - all_loads  # a row for each rival: how much more often we pay for each arc
        found[arcs_in(tree)] = float(np.where(more > 0, more * upper, more * lower).sum(axis=1).max())
    return found


# Paths or trees


def regrets_of(arcs, criterion=None):
    """The regrets of the trees under a criterion for trees, or of the paths under None."""
    return tree_regrets(arcs, criterion) if criterion else path_regrets(arcs)


def exact_regrets(arcs, criterion=None):
    """The same in whole numbers of a common unit, so that no length drowns another."""
    parts = math.lcm(*(Fraction(length).denominator for arc in arcs for length in arc[2:]))
    exact = [
        (i, j, int(Fraction(lower) * parts), int(Fraction(upper) * parts)) for i, j, lower, upper in arcs
    ]
    regrets = tree_regrets(exact, criterion, object) if criterion else path_regrets(exact)
    return {solution: regret / parts for solution, regret in regrets.items()}
