"""The paper's tests against step-by-step NetworkX versions of its Figures 1, 4, 5 and 6, and its examples."""

import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from helpers.files import CASES
from helpers.networks import arcs_of, network_of, random_arcs
from helpers.oracle import graph_of, last_node

import regretpath as rp
from regretpath.game.bounds import Bounds
from regretpath.preprocessing.proposal import Context
from regretpath.preprocessing.rules import test1, test2, test3, test4
from regretpath.questions.question import ask
from regretpath.runtime.control import Control

CONTEXT = Context(None, Bounds(), Control())


def scenario(arcs, at_upper=()):
    """In exact decimals, so that a tie is a tie."""
    return [Fraction(str(arc[3] if number in at_upper else arc[2])) for number, arc in enumerate(arcs)]


def distance(arcs, lengths, start, end, without=None):
    graph = graph_of(arcs)
    if without is not None:
        graph.remove_edge(*arcs[without][:2], without)
    try:
        return nx.dijkstra_path_length(graph, start, end, lambda i, j, keys: min(lengths[a] for a in keys))
    except nx.NetworkXNoPath:
        return math.inf


def longest(arcs, end):
    return distance(arcs, scenario(arcs, range(len(arcs))), 1, end)


def path_in(arcs, tree, end):
    path = []
    while end != 1:
        path.append(tree[end])
        end = arcs[tree[end]][0]
    assert sum(scenario(arcs, path)[a] for a in path) == longest(arcs, arcs[path[0]][1])
    return path


def persists(arcs, path, arc):
    lengths = scenario(arcs, path)
    return distance(arcs, lengths, 1, arcs[path[0]][1], without=arc) > sum(lengths[a] for a in path)


def figure_1(arcs, tree):
    path = path_in(arcs, tree, last_node(arcs))
    return {arc for arc in path if persists(arcs, path, arc)}


def figure_4(arcs):
    lower, end = scenario(arcs), last_node(arcs)
    through = {k: distance(arcs, lower, 1, k) + distance(arcs, lower, k, end) for k in graph_of(arcs)}
    return {k for k, length in through.items() if length > longest(arcs, end)}


def figure_5(arcs, tree):
    return {arc for end, arc in tree.items() if persists(arcs, path_in(arcs, tree, end), arc)}


def figure_6(arcs):
    lower = scenario(arcs)
    return {
        arc
        for arc, (k, r, *_) in enumerate(arcs)
        if r == 1 or longest(arcs, r) < distance(arcs, lower, 1, k) + lower[arc]
    }


def posed(arcs, problem="msp"):
    """The subnetwork, its nodes' labels, and the tree under u that it chose among those that tie."""
    network = network_of(arcs)
    sub = ask(network, problem=problem).legs[0].given
    labels = [network.nodes[node] for node in sub.node_ids]
    return sub, labels, {labels[k]: int(sub.arc_ids[a]) for k, a in enumerate(sub.upper_tree) if a >= 0}


@pytest.mark.parametrize("block", range(4))
def test_each_rule_matches_its_figure(block):
    fired = np.zeros(4, int)
    for seed in range(60 * block, 60 * block + 60):
        arcs = random_arcs(seed, nodes=(3, 10))
        sub, labels, tree = posed(arcs)
        whole, _, spanning = posed(arcs, "mss")
        ours = [
            set(sub.arc_ids[test1.propose(sub, CONTEXT).fixed_one]),
            {labels[k] for k in np.flatnonzero(test2.propose(sub, CONTEXT).removed_nodes)},
            set(whole.arc_ids[test3.propose(whole, CONTEXT).fixed_one]),
            set(sub.arc_ids[test4.propose(sub, CONTEXT).removed_arcs]),
        ]
        assert ours == [figure_1(arcs, tree), figure_4(arcs), figure_5(arcs, spanning), figure_6(arcs)], arcs
        fired += [bool(found) for found in ours]
    assert fired.min() > 10


def pegged(arcs, rule):
    report = rp.reduce(network_of(arcs), pegging=rule).to_pandas()
    return set(zip(report["tail"], report["head"], strict=True))


def test_example_1():
    arcs = [(1, 2, 1, 2), (2, 4, 2, 4), (1, 3, 5, 6), (3, 4, 2, 3), (2, 3, 2, 5)]
    lengths = scenario(arcs, (0, 1))
    assert [distance(arcs, lengths, 1, 4, without) for without in (None, 0, 1)] == [6, 7, 6]
    assert pegged(arcs, "test1") == {(1, 2)}


def test_example_2():
    """Arc (1, 2) is on a shortest path in every scenario, and the test cannot tell."""
    arcs = [(1, 2, 1, 3), (2, 4, 2, 4), (1, 3, 5, 6), (3, 4, 2, 3), (2, 3, 1, 2)]
    lengths = scenario(arcs, (0, 1))
    assert (lengths[0] + lengths[1], distance(arcs, lengths, 1, 4, without=0)) == (7, 7)
    assert pegged(arcs, "test1") == set()


def test_example_3():
    arcs = [(1, 2, 1, 2), (2, 3, 2, 2), (3, 2, 4, 5), (1, 3, 5, 6), (3, 4, 2, 3), (2, 4, 3, 4)]
    assert distance(arcs, scenario(arcs), 1, 3) == 3
    assert [longest(arcs, node) for node in (2, 3, 4)] == [2, 4, 6]
    assert pegged(arcs, "test4") == {(3, 2), (1, 3)}


@pytest.mark.parametrize("rule", ["test1", "test2", "test4", "test2_arcs", "test4_reverse"])
def test_a_tie_up_to_rounding_is_a_tie(rule):
    assert pegged(arcs_of(rp.read(CASES / "decimal-tie.dat")), rule) == set()
