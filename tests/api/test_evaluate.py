"""`evaluate`, against enumeration."""

import random

import numpy as np
import pytest
from helpers.checks import TREE_CRITERIA, same
from helpers.effort import effort
from helpers.files import VILLAGE_NODES
from helpers.networks import arcs_of, network_of, numbers_of, random_arcs
from helpers.oracle import all_trees, arcs_along, arcs_in, last_node, path_regrets, route_values, tree_regrets
from helpers.path_cases import PATH_CRITERIA
from helpers.route_cases import random_trip, route_of

import regretpath as rp


def test_evaluate_agrees_with_enumeration_and_its_rival_causes_the_regret():
    for seed in range(80):
        arcs = random_arcs(seed)
        network = network_of(arcs)
        for path, regret in list(path_regrets(arcs).items())[:5]:
            found = rp.evaluate(network, arcs=[network.arc_label(arc) for arc in path])
            rival = numbers_of(network, found.rival_arcs)
            in_worst_case = sum(arcs[a][3 if a in path else 2] for a in rival)
            assert same(found.regret, regret) and same(found.length.upper - in_worst_case, regret)


@pytest.mark.parametrize("criterion", TREE_CRITERIA)
def test_evaluate_agrees_with_enumeration_on_any_tree(criterion):
    for seed in range(40):
        arcs = random_arcs(seed, nodes=(3, 6))
        network = network_of(arcs)
        for tree, regret in list(tree_regrets(arcs, criterion).items())[::3][:6]:
            labels = [network.arc_label(arc) for arc in tree]
            assert same(rp.evaluate(network, tree=labels, criterion=criterion).regret, regret)


def evaluated(trip, route, **changes):
    labels = [trip.network.arc_label(arc) for arc in arcs_along(route)]
    return rp.evaluate(trip.network, arcs=labels, **trip.case.keywords, **trip.asked | changes)


def some_of(solutions, count=4):
    return random.Random(0).sample(list(solutions), min(count, len(solutions)))


@pytest.mark.parametrize("criterion", PATH_CRITERIA)
def test_routes_with_closures_stops_and_limits_have_the_oracles_values(criterion):
    with_stops = 0
    for seed in range(effort(36, 200)):
        trip = random_trip(seed, criterion, stops=seed % 3, limits=seed % 2, closures=seed // 2 % 2)
        arcs = trip.case.arcs
        regrets = route_values(arcs, [1, *trip.asked["via"], last_node(arcs)], trip.closed, "regret")
        for route in some_of(trip.values):
            found = evaluated(trip, route)
            assert route_of(trip.network, found) == route, seed
            assert same(found.value, trip.values[route]) and same(found.regret, regrets[route]), seed
            with_stops += len(route) > 1
    assert with_stops >= 5


def test_a_route_beyond_a_limit_is_refused():
    refused = 0
    for seed in range(effort(20, 100)):
        trip = random_trip(seed, "regret", stops=seed % 3, limits=1 + seed % 2)
        for route in some_of(trip.beyond_a_limit):
            with pytest.raises(rp.InputError, match=r"its (toll|fuel) is [\d.]+, above the limit of"):
                evaluated(trip, route)
            refused += 1
    assert refused >= 10


def test_a_route_over_a_closed_arc_is_refused():
    refused = 0
    for seed in range(effort(20, 100)):
        trip = random_trip(seed, "regret", closures=1 + seed % 2)
        for path in some_of([path for path in trip.case.paths if trip.closed.intersection(path)]):
            i, j, *_ = trip.case.arcs[next(arc for arc in path if arc in trip.closed)]
            with pytest.raises(rp.InputError, match=rf"arc \({i}, {j}\b.* is closed by --avoid"):
                evaluated(trip, [path])
            refused += 1
    assert refused >= 10


@pytest.mark.parametrize(
    ("path", "via", "message"),
    [
        ("abd", "c", "does not reach the stop 'c'$"),
        ("abacd", "cb", "does not reach the stop 'b' after the stops before it"),
        ("abacd", "c", "visits node 'a' twice on one leg"),
        ("abacd", "", "visits node 'a' twice$"),
    ],
)
def test_a_route_that_does_not_fit_its_stops_is_refused(tolled_square, path, via, message):
    with pytest.raises(rp.InputError, match=message):
        rp.evaluate(tolled_square, path=list(path), via=list(via))


def test_a_limit_counts_a_street_each_time_that_it_is_used(tolled_square):
    route = {"path": list("ababd"), "via": ["b", "a"]}
    assert rp.evaluate(tolled_square, **route, limit={"toll": 12}).regret == 1
    with pytest.raises(rp.InputError, match="its toll is 12, above the limit of 11"):
        rp.evaluate(tolled_square, **route, limit={"toll": 11})


def test_stops_by_place_have_the_oracles_values(village):
    network = rp.read("arcs.csv", coordinates=VILLAGE_NODES)
    near_b = {"via_at": [(40.7601, -73.98)]}
    (value,) = route_values(arcs_of(network), ["a", "b", "c"], set(), "regret").values()
    found = rp.evaluate(network, path=["a", "b", "c"], **near_b)
    assert (found.regret, [leg.destination for leg in found.legs]) == (value, ["b", "c"])
    with pytest.raises(rp.InputError, match="does not reach the stop 'b'"):
        rp.evaluate(network, path=["a", "c"], **near_b)


@pytest.mark.parametrize("criterion", TREE_CRITERIA)
def test_a_tree_under_closures_is_judged_without_the_closed_arcs(criterion):
    judged = refused = 0
    for seed in range(effort(15, 100)):
        trip = random_trip(seed, "regret", closures=1, nodes=(4, 6))
        network, arcs = trip.network, trip.case.arcs
        left = [arc for arc in range(len(arcs)) if arc not in trip.closed]
        asked = {"criterion": criterion, "avoid": trip.asked["avoid"]}
        if trip.values:
            regrets = tree_regrets([arcs[arc] for arc in left], criterion)
            for tree in some_of(regrets):
                labels = [network.arc_label(left[arc]) for arc in tree]
                assert same(rp.evaluate(network, tree=labels, **asked).regret, regrets[tree]), seed
                judged += 1
        for tree in some_of(
            [tree for tree in map(arcs_in, all_trees(arcs)) if trip.closed.intersection(tree)]
        ):
            with pytest.raises(rp.InputError, match="is closed by --avoid"):
                rp.evaluate(network, tree=[network.arc_label(arc) for arc in tree], **asked)
            refused += 1
    assert min(judged, refused) >= 10


@pytest.mark.parametrize("asked", [{"via": ["b"]}, {"limit": {"toll": 99}}], ids=["via", "limit"])
def test_a_tree_takes_no_stop_and_no_limit(tolled_square, asked):
    with pytest.raises(rp.InputError, match="is for a path"):
        rp.evaluate(tolled_square, tree=[("a", "b"), ("a", "c"), ("c", "d")], **asked)


def test_a_tree_may_be_an_array_of_arcs():
    network = rp.Network.from_arcs([(1, 2, 1, 2), (2, 3, 1, 2), (1, 3, 1, 9)])
    assert rp.evaluate(network, problem="mss", arcs=np.array([(1, 2), (2, 3)])).regret == 3
