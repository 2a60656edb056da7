"""`solve`: what it takes, what it says, and the ends of its range."""

import json

import networkx as nx
import numpy as np
import pytest
from helpers.files import CASES, MIDPOINT
from helpers.networks import network_of

import regretpath as rp


@pytest.mark.parametrize("solver", ["auto", "highs"])
def test_origin_equal_to_destination_gives_the_empty_path(solver):
    result = rp.solve(rp.read(CASES / "zero-cycle.dat"), origin=2, destination=2, solver=solver)
    assert (result.path, result.arcs, result.regret, result.status) == ([2], [], 0, "optimal")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"origin": 99}, "99"),
        ({"origin": 5, "destination": 1}, "no path"),
        ({"pegging": "test3"}, "the rule test3 is not safe for a path"),
        ({"problem": "tsp"}, "tsp"),
        ({"time_limit": -1}, "time limit"),
        ({"gap": float("nan")}, "gap"),
        ({"solver_options": {"a": 1}}, "MILP solver"),
    ],
)
def test_a_bad_request_is_named(settings, message):
    with pytest.raises(rp.InputError, match=message):
        rp.solve(rp.read(MIDPOINT), **settings)


def test_unreached_nodes_are_left_out_and_counted():
    result = rp.solve(network_of([(1, 2, 1, 2), (3, 2, 0, 0), (4, 3, 1, 1)]), problem="mss")
    assert result.to_pandas()[["node", "parent", "path_regret"]].to_numpy().tolist() == [[2, 1, 0]]
    assert any("2 nodes" in note for note in result.notes)


def test_numpy_labels_and_keys_give_valid_json():
    graph, (one, two) = nx.MultiDiGraph(), np.arange(1, 3)
    graph.add_edge(one, two, np.int32(7), lower=1, upper=2)
    graph.add_edge(one, two, np.str_("b"), lower=5, upper=6)
    direct = rp.Network([one, two], [0, 0], [1, 1], [1, 5], [2, 6], {0: np.int32(7), 1: np.str_("b")})
    for network in (graph, direct):
        for problem in ("msp", "mss"):
            assert json.loads(json.dumps(rp.solve(network, problem=problem).to_dict()))["arcs"] == [[1, 2, 7]]
        assert json.loads(json.dumps(rp.reduce(network).to_dict()))["origin"] == 1
