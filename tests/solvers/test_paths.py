"""Every method for paths, under every pegging, against enumeration."""

import pytest
from reference import CASES, OPTIMA, arcs_of, check_optimal, network_of, path_regrets, random_arcs

import regretpath as rp

PEGGINGS = ["none", "paper", "strong"]


@pytest.mark.parametrize("solver", ["auto", "search", "sweep"])
@pytest.mark.parametrize("acyclic", [False, True])
def test_compiled_methods_agree_with_enumeration(solver, acyclic):
    for seed in range(120):
        arcs = random_arcs(seed, nodes=(3, 13), acyclic=acyclic)
        regrets = path_regrets(arcs)
        for pegging in PEGGINGS:
            check_optimal(arcs, regrets=regrets, solver=solver, pegging=pegging)


@pytest.mark.parametrize("pegging", PEGGINGS)
def test_milp_solvers_agree_with_enumeration(milp, pegging):
    for seed in range(25):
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
