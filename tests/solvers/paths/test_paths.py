"""Every method for paths, under every pegging, against enumeration."""

import itertools

import pytest
from helpers.checks import check_optimal
from helpers.effort import effort, milp_when_quick
from helpers.files import CASES, OPTIMA
from helpers.networks import arcs_of, network_of, random_arcs
from helpers.oracle import path_regrets

import regretpath as rp

PEGGINGS = ["none", "paper", "strong"]


@pytest.mark.parametrize("acyclic", [False, True])
def test_compiled_methods_agree_with_enumeration(acyclic):
    for seed in range(effort(30, 120)):
        arcs = random_arcs(seed, nodes=(3, effort(11, 13) if acyclic else 13), acyclic=acyclic)
        regrets = path_regrets(arcs)
        for solver, pegging in itertools.product(["auto", "search", "sweep"], PEGGINGS):
            check_optimal(arcs, regrets=regrets, solver=solver, pegging=pegging)


@pytest.mark.parametrize("pegging", PEGGINGS)
@milp_when_quick("highs")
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
@milp_when_quick("highs")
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


def test_the_baselines():
    for seed in range(40):
        arcs = random_arcs(seed, nodes=(4, 10))
        best = check_optimal(arcs, solver="benders", pegging="none").regret
        quick = rp.solve(network_of(arcs), solver="midpoint", pegging="none")
        assert quick.regret / 2 - 1e-9 <= quick.bound <= best + 1e-9 <= quick.regret + 2e-9
