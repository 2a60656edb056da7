"""The generators, against their definitions."""

import networkx as nx
import numpy as np
import pytest
from helpers.networks import arcs_of

import regretpath as rp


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


@pytest.mark.parametrize("family", ["grid", "layered", "random", "K-30-20-0.9-2"])
def test_uses_and_a_limit_leave_the_intervals_as_they_are(family):
    plain, limited = rp.generate(family, seed=3), rp.generate(family, seed=3, max_use=4, limit_factor=1.5)
    assert np.array_equal(plain.upper, limited.upper) and set(limited.columns["use"]) == {1, 2, 3, 4}
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(zip(limited.tail, limited.head, limited.columns["use"], strict=True))
    assert limited.column_limits == {"use": 3 * nx.dijkstra_path_length(graph, 0, plain.node_count - 1) // 2}
    assert not rp.generate(family, max_use=4).column_limits
    with pytest.raises(rp.InputError, match="limit_factor must be a number from 1"):
        rp.generate(family, limit_factor=0.9)
