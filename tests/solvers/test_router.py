"""Closures, stops, limits and alternatives against enumeration, under every criterion for paths."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from helpers.effort import effort, require
from helpers.networks import wild_arcs
from helpers.path_cases import PATH_CRITERIA
from helpers.route_cases import check_trip, random_trip

import regretpath as rp
from regretpath.solvers.paths.search import Search

OWN = ("auto", "sweep", "search")
SOLVERS = (*OWN, "benders", "highs", "cbc", "glpk")


@pytest.fixture(params=PATH_CRITERIA)
def criterion(request):
    return request.param


def seeds_for(solver):
    return range(3, effort(11, 80) if solver in OWN else effort(6, 20))


@pytest.mark.parametrize("solver", SOLVERS)
def test_limits(criterion, solver):
    trips = (
        random_trip(seed, criterion, limits=1 + seed % 2, closures=seed % 3 // 2)
        for seed in seeds_for(solver)
    )
    peggings = itertools.cycle(["strong", "none", "paper", "strong"])
    assert sum(check_trip(trip, solver=require(solver), pegging=next(peggings)) for trip in trips)


@pytest.mark.parametrize("solver", SOLVERS)
def test_alternatives(criterion, solver):
    for seed in seeds_for(solver):
        trip = random_trip(seed, criterion, limits=seed % 3 // 2)
        check_trip(
            trip,
            3,
            (0.7, 1, 0.4, 0)[seed % 4],
            solver=require(solver),
            pegging=("strong", "none")[seed % 5 == 0],
        )


def test_closures_and_stops(criterion):
    trips = (
        random_trip(seed, criterion, stops=seed % 3, closures=1 + seed % 2) for seed in range(effort(20, 150))
    )
    assert sum(check_trip(trip) for trip in trips) >= 5


@pytest.mark.parametrize("solver", [*OWN, "benders", "highs"])
def test_stops_with_limits_and_alternatives(criterion, solver):
    solved = 0
    for seed in seeds_for(solver):
        trip = random_trip(seed, criterion, stops=1 + seed % 4 // 3, limits=seed % 2, nodes=(4, 6))
        if solver == "highs" and criterion not in ("regret", "worst_case"):
            if trip.values:
                with pytest.raises(rp.InputError, match="has no MILP model for --via"):
                    check_trip(trip, 2, solver=solver)
            solved += 1
        else:
            solved += check_trip(trip, 2 + seed % 2, (0.7, 1, 0.5)[seed % 3], solver=solver)
    assert solved


@pytest.mark.parametrize("solver", ["auto", "highs"])
def test_lengths_of_every_size_in_one_network(criterion, solver):
    for seed in seeds_for(solver):
        trip = random_trip(seed, criterion, limits=1, nodes=(4, 8), make_arcs=wild_arcs)
        check_trip(trip, 2, is_wild=True, solver=solver)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_route_just_beyond_a_limit_is_never_taken(solver):
    network = rp.Network.from_arcs(
        [(1, 2, 1, 2), (2, 4, 1, 2), (1, 3, 5, 6), (3, 4, 5, 6), (1, 2, 4, 4), (2, 4, 4, 5)]
    )
    tolls = np.array([0.5, 0.5 + 1e-9, 0.1, 0.2, 0.1, 0.1])
    result = rp.solve(
        replace(network, columns={"toll": tolls}), limit={"toll": 1}, solver=require(solver), pegging="none"
    )
    assert (result.arcs, result.regret, result.status) == ([(1, 2, 1), (2, 4, 0)], 3, "optimal")


def test_a_method_that_gives_up_does_not_claim_that_there_is_no_route(monkeypatch):
    """Each of three steps costs 4 of toll or 4 of fuel. Only a mix of routes meets both limits."""
    network = rp.Network.from_arcs([(i, i + 1, 1, upper) for i in (1, 2, 3) for upper in (2, 3)])
    tolls = np.array([4.0, 0.0] * 3)
    network = replace(network, columns={"toll": tolls, "fuel": 4 - tolls})
    question = {"limit": {"toll": 7, "fuel": 7}, "solver": "search", "pegging": "none"}
    with pytest.raises(rp.NoPathError, match="toll at most 7 and fuel at most 7"):
        rp.solve(network, **question)
    monkeypatch.setattr(Search, "steps", lambda *_: (step for step in ()))
    with pytest.raises(rp.SolverError, match="stopped before it found any solution"):
        rp.solve(network, **question)


def test_mid_size_networks_agree_with_the_plain_model(criterion):
    for seed in range(effort(1, 6)):
        network, rng = rp.generate("grid", rows=7, seed=seed), np.random.default_rng(seed)
        scenarios = network.lower + rng.random((4, network.arc_count)) * (network.upper - network.lower)
        tolls = rng.integers(1, 11, network.arc_count).astype(float)
        network = replace(network, scenarios=scenarios, gamma=2, columns={"toll": tolls})
        least = rp.solve(replace(network, lower=tolls, upper=tolls), criterion="worst_case").value
        asked = {"criterion": criterion, "limit": {"toll": least + 8}, "alternatives": 2}
        ours, plain = rp.solve(network, **asked), rp.solve(network, **asked, solver="highs", pegging="none")
        for one, other in zip((ours, *ours.alternatives), (plain, *plain.alternatives), strict=True):
            assert (one.value, one.status) == (pytest.approx(other.value), "optimal")


def test_a_street_may_repeat_between_stops(tolled_square):
    result = rp.solve(tolled_square, via=["b", "a"])
    assert (result.path, result.regret) == (["a", "b", "a", "b", "d"], 1)
    assert result.to_pandas()[["earliest", "latest"]].values.tolist() == [[1, 2], [2, 3], [3, 5], [4, 8]]
    assert rp.solve(tolled_square, via=["b", "a"], limit={"toll": 7}).path == ["a", "b", "a", "c", "d"]
    assert sum(arc.adds for arc in rp.explain(tolled_square, result).arcs) == result.regret


def test_too_few_alternatives_and_no_time_are_said(tolled_square):
    result = rp.solve(tolled_square, alternatives=5)
    assert len(result.alternatives) == 1 and result.notes[-1].startswith(
        "found 2 routes of the 5 asked for: no further"
    )
    assert "was stopped" in rp.solve(tolled_square, alternatives=2, time_limit=0).notes[-1]
    assert rp.solve(tolled_square, destination="a", alternatives=2).alternatives == []
    assert "--overlap is not used" in rp.solve(tolled_square, overlap=0.5).notes[0]
    hurried = rp.solve(tolled_square, limit={"toll": 3}, time_limit=0)
    assert hurried.path == ["a", "c", "d"] and hurried.bound <= hurried.regret == 6
