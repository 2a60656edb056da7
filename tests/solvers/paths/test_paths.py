"""Every method for paths, under every pegging, against enumeration."""

import itertools

import pytest
from helpers.checks import check_optimal, same
from helpers.effort import effort
from helpers.files import CASES, MIDPOINT, OPTIMA
from helpers.networks import arcs_of, network_of, numbers_of, random_arcs
from helpers.oracle import path_regrets

import regretpath as rp

PEGGINGS = ["none", "paper", "strong"]


@pytest.mark.parametrize("acyclic", [False, True])
def test_compiled_methods_agree_with_enumeration(acyclic):
    for seed in range(120):
        arcs = random_arcs(seed, nodes=(3, effort(11, 13) if acyclic else 13), acyclic=acyclic)
        regrets = path_regrets(arcs)
        for solver, pegging in itertools.product(["auto", "search", "sweep"], PEGGINGS):
            check_optimal(arcs, regrets=regrets, solver=solver, pegging=pegging)


@pytest.mark.parametrize("pegging", PEGGINGS)
def test_milp_solvers_agree_with_enumeration(milp, pegging):
    for seed in range(effort(16, 25)):
        check_optimal(random_arcs(seed, nodes=(4, 10)), solver=milp, pegging=pegging)


@pytest.mark.parametrize("name", OPTIMA)
def test_known_cases(name, milp):
    network = rp.read(CASES / f"{name}.dat")
    for solver in (milp, "auto", "search", "sweep"):
        for pegging in PEGGINGS:
            result = rp.solve(network, solver=solver, pegging=pegging)
            assert (result.regret, result.status) == (pytest.approx(OPTIMA[name][0], abs=1e-12), "optimal")


@pytest.mark.parametrize("scale", [1e-7, 1e-3, 1e4, 1e8])
def test_the_optimum_scales_with_the_lengths(milp, scale):
    for seed in range(3):
        arcs = arcs_of(rp.generate("layered", nodes=12, width=3, seed=seed))
        best = min(path_regrets(arcs).values())
        scaled = network_of([(i, j, lower * scale, upper * scale) for i, j, lower, upper in arcs])
        for solver, pegging in [(milp, "none"), (milp, "paper"), ("search", "none"), ("auto", "strong")]:
            result = rp.solve(scaled, solver=solver, pegging=pegging)
            assert (result.regret / scale, result.status) == (pytest.approx(best, rel=1e-9), "optimal")


@pytest.mark.parametrize(
    "shape",
    [
        {"family": "grid", "rows": 11},
        {"family": "grid", "rows": 14, "one_way": True},
        {"family": "layered", "nodes": 80, "width": 4},
        {"family": "random", "nodes": 150, "density": 0.02},
    ],
)
def test_compiled_methods_agree_with_the_model_beyond_enumeration(shape):
    for seed in range(effort(2, 3)):
        network = rp.generate(**shape, seed=seed)
        best = rp.solve(network, solver="highs", pegging="none").regret
        for solver in ("auto", "search", "sweep"):
            result = rp.solve(network, solver=solver)
            assert (result.regret, result.status) == (pytest.approx(best, rel=1e-6), "optimal")


def test_evaluate_agrees_with_enumeration_and_its_rival_causes_the_regret():
    for seed in range(80):
        arcs = random_arcs(seed)
        network = network_of(arcs)
        for path, regret in list(path_regrets(arcs).items())[:5]:
            found = rp.evaluate(network, arcs=[network.arc_label(arc) for arc in path])
            rival = numbers_of(network, found.rival_arcs)
            in_worst_case = sum(arcs[a][3 if a in path else 2] for a in rival)
            assert same(found.regret, regret) and same(found.length.upper - in_worst_case, regret)


def test_a_named_solver_really_runs_unless_nothing_is_left_to_decide(milp):
    assert rp.solve(rp.read(MIDPOINT), solver=milp, pegging="none").solver == milp
    result = rp.solve(network_of([(1, 2, 1, 2), (1, 3, 9, 9), (2, 3, 1, 2)]), solver=milp)
    assert result.solver == "pegging" and "nothing" in f"{result}{result.notes}"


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
