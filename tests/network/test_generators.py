"""Kernels against NetworkX, and the generators against their definitions."""

import networkx as nx
import numpy as np
import pytest
from helpers.networks import arcs_of, network_of, random_arcs
from helpers.oracle import graph_of

import regretpath as rp
from regretpath.questions.question import ask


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


@pytest.mark.parametrize("density", [0.05, 0.25, 1.0])
def test_random_networks_follow_the_papers_recipe(density):
    network = rp.generate("random", nodes=40, density=density, c_max=100, deviation=0.3, seed=5)
    pairs = {arc[:2] for arc in arcs_of(network)}
    assert len(pairs) == network.arc_count == round(density * 40 * 39) and all(i != j for i, j in pairs)
    assert len(nx.descendants(network.to_networkx(), 1)) == 39
    assert network.lower.min() >= 0.7 and 90 < network.upper.max() <= 130
    assert (network.upper <= network.lower * 1.3 / 0.7 + 1e-5).all()


def test_layered_networks_and_grids():
    layered = rp.generate("layered", nodes=12, width=3, seed=1)
    assert [len(layer) for layer in nx.topological_generations(layered.to_networkx())] == [1, 3, 3, 3, 3, 1]
    assert layered.arc_count == 3 + 3 * 9 + 3
    assert [
        rp.generate("grid", rows=3, columns=4, one_way=way, seed=1).arc_count for way in (True, False)
    ] == [17, 34]


def test_a_seed_decides_the_network():
    first, again, other = (rp.generate("grid", rows=4, seed=seed).lower for seed in (1, 1, 2))
    assert np.array_equal(first, again) and not np.array_equal(first, other)


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        ({"family": "random", "nodes": 10**6, "density": 1.0}, "limit"),
        ({"family": "grid", "rows": 10**9}, "limit"),
        ({"family": "random", "nodes": 10, "density": 1.5}, "density"),
        ({"family": "grid", "rows": 3, "width": 2}, "width"),
    ],
)
def test_a_bad_or_oversized_shape_is_refused(shape, message):
    with pytest.raises(rp.InputError, match=message):
        rp.generate(**shape, seed=1)
