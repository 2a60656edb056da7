"""The kernels check what they are given, and agree with NetworkX."""

import os

import networkx as nx
import numpy as np
import pytest
from helpers.networks import network_of, random_arcs
from helpers.oracle import graph_of

import regretpath as rp
from regretpath import kernels
from regretpath.kernels.dijkstra import Dijkstra, build_star, tree_path
from regretpath.network.paths import regret_meter
from regretpath.network.trees import arcs_of, measured_tree, path_regrets, shortest_path_tree
from regretpath.questions.question import ask


def numbers(*values):
    return np.array(values, np.int32)


def test_ci_runs_on_current_extensions_that_check_bounds():
    if os.environ.get("REGRETPATH_CHECK_BOUNDS") != "1":
        pytest.skip("this is no build with bounds checks")
    assert kernels.build_kind() == "compiled with bounds checks"


def test_no_extension_is_stale():
    assert not [note for note in kernels.slowness_notes() if "edited" in note]


def test_distances():
    for seed in range(50):
        arcs = random_arcs(seed, nodes=(3, 30))
        network, graph = network_of(arcs), graph_of(arcs)
        sub = ask(network).legs[0].given
        weight = lambda i, j, edges, arcs=arcs: min(arcs[arc][2] for arc in edges)  # noqa: E731
        expected = nx.single_source_dijkstra_path_length(graph, 1, weight=weight)
        assert dict(zip(network.nodes, sub.lower_from_source, strict=True)) == pytest.approx(expected)


def test_moving_subtrees_keeps_a_tree_and_its_regrets():
    gained = 0
    for seed in range(60):
        sub = ask(network_of(random_arcs(seed, nodes=(8, 25))), problem="mss").legs[0].given
        tree = measured_tree(sub, shortest_path_tree(sub, sub.lower)[0])
        before, arcs = tree.regrets().sum(), np.flatnonzero(sub.is_proper).astype(np.int32)
        assert tree.move_subtrees(arcs, 0, 1e-9, 10**9) == len(arcs)
        assert tree.regrets() == pytest.approx(path_regrets(sub, arcs_of(tree.parents())))
        assert tree.regrets().sum() <= before
        gained += tree.regrets().sum() < before
    assert gained > 20


@pytest.mark.parametrize(
    "call",
    [
        lambda sub: build_star(numbers(0, 9), numbers(1, 0), 2),
        lambda sub: build_star(numbers(0, 1), numbers(1, -1), 2),
        lambda sub: Dijkstra(sub.outward).search(sub.lower, 99),
        lambda sub: Dijkstra(sub.outward).search(sub.lower[:1], 0),
        lambda sub: tree_path(sub.outward, sub.lower_tree + np.int32(99), 1),
        lambda sub: regret_meter(sub).of_path(numbers(99)),
    ],
)
def test_an_index_out_of_range_is_refused(call):
    with pytest.raises((IndexError, ValueError)):
        call(ask(network_of(random_arcs(1))).legs[0].given)


def test_distances_agree_with_networkx():
    for seed in range(100):
        arcs = random_arcs(seed, nodes=(3, 40))
        network = network_of(arcs)
        sub = ask(network, problem="mss").legs[0].given
        theirs = nx.single_source_dijkstra_path_length(
            graph_of(arcs), 1, weight=lambda i, j, keys, arcs=arcs: min(arcs[a][2] for a in keys)
        )
        labels = [network.nodes[node] for node in sub.node_ids]
        assert dict(zip(labels, sub.lower_from_source, strict=True)) == pytest.approx(theirs)


def test_the_lightest_arborescence_agrees_with_networkx():
    for seed in range(20):
        arcs = [(i, j, lower, lower) for i, j, lower, _ in random_arcs(seed, nodes=(8, 25), per_node=4)]
        graph = nx.MultiDiGraph()
        graph.add_weighted_edges_from((i, j, length + 1) for i, j, length, _ in arcs if j not in (1, i))
        lightest = nx.minimum_spanning_arborescence(graph).size("weight") - (len(graph) - 1)
        result = rp.solve(network_of(arcs), problem="mss", criterion="arcs", pegging="none")
        assert (result.length.lower, result.regret) == pytest.approx((lightest, 0), abs=1e-9)
