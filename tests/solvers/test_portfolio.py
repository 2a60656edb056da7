"""Each method of `auto` is exact alone, and together they suit every shape."""

import pytest
from helpers.checks import check_optimal
from helpers.effort import effort
from helpers.files import CASES
from helpers.networks import random_arcs
from helpers.path_cases import (
    OTHER_CRITERIA,
    PATH_CRITERIA,
    check_case_claims,
    check_case_optimal,
    random_case,
    solve_case,
)
from helpers.route_cases import check_trip, random_trip

import regretpath as rp
from regretpath.criteria.registry import CRITERIA
from regretpath.runtime import tuning
from regretpath.solvers import dispatch, registry
from regretpath.solvers.method import Traits
from regretpath.solvers.paths.acyclic_sweep import AcyclicSweep
from regretpath.solvers.paths.core_sweep import CoreSweep
from regretpath.solvers.paths.registry import PATH_METHODS
from regretpath.solvers.paths.search import Search


@pytest.mark.parametrize("method", [CoreSweep, Search])
def test_each_member_of_the_portfolio_is_exact_alone(method, monkeypatch):
    monkeypatch.setattr(registry, "METHODS", (method,))
    for seed in range(effort(30, 80)):
        check_optimal(random_arcs(seed, nodes=(5, 13)), pegging="none")
    for seed in range(effort(1, 3)):
        network = rp.generate("grid", rows=9, seed=seed)
        best = rp.solve(network, solver="highs", pegging="none").regret
        assert rp.solve(network).regret == pytest.approx(best)


@pytest.mark.parametrize(("name", "regret"), [("ladder84", 19.834), ("backdag55", 218.77), ("grid10-01", 18)])
def test_shapes_that_suit_a_milp(name, regret):
    result = rp.solve(CASES / "faults" / "slow" / f"{name}.dat", time_limit=100)
    assert (result.regret, result.status) == (pytest.approx(regret), "optimal")


@pytest.mark.parametrize(
    ("method", "name"),
    [
        (each, name)
        for each in PATH_METHODS
        for name in OTHER_CRITERIA
        if each.runs_under("auto", Traits(CRITERIA[name]))
    ],
)
def test_each_member_is_exact_alone_under_the_other_criteria(method, name, monkeypatch):
    """The game is cut short and the steps are tiny, so that the method does the work."""
    monkeypatch.setattr(registry, "METHODS", (method,))
    for constant in (
        "SWEEP_EFFORT",
        "SLOW_PASS_EFFORT",
        "FIRST_BEAM",
        "LATER_FIXING_ROUNDS",
        "FIRST_SCENARIOS",
    ):
        monkeypatch.setattr(tuning, constant, 1)
    monkeypatch.setattr(tuning, "SLOW_PASS_GAME_ROUNDS", 1)
    for seed in range(effort(3 if method.uses_threads else 10, 60 if method.uses_threads else 200)):
        case = (
            random_case(seed, name, nodes=(6, 9), acyclic=True)
            if method is AcyclicSweep
            else random_case(seed, name, nodes=(7, 12))
        )
        check_case_optimal(case, solve_case(case, pegging="none"))
        near = solve_case(case, pegging="none", gap=0.2)
        check_case_claims(case, near)
        assert near.gap <= 0.2


@pytest.mark.parametrize(
    ("method", "name"),
    [
        (method, name)
        for method in PATH_METHODS
        for name in PATH_CRITERIA
        if method.runs_under("auto", Traits(CRITERIA[name], has_limits=True))
    ],
)
def test_each_member_is_exact_alone_under_a_limit(method, name, monkeypatch):
    """The game is cut short and the steps are tiny, so that the method does the work under the limits."""
    usual = dispatch.methods_for
    monkeypatch.setattr(
        dispatch,
        "methods_for",
        lambda solver, traits: [method] if traits.has_limits else usual(solver, traits),
    )
    for constant in (
        "SWEEP_EFFORT",
        "SLOW_PASS_EFFORT",
        "PLAIN_LABELS_EFFORT",
        "FIRST_BEAM",
        "DETOUR_EFFORT",
    ):
        monkeypatch.setattr(tuning, constant, 1)
    for constant in ("LATER_FIXING_ROUNDS", "SLOW_PASS_GAME_ROUNDS", "LABEL_MIXTURES"):
        monkeypatch.setattr(tuning, constant, 3)
    for seed in range(effort(3, 30) if method.uses_threads else effort(6, 100)):
        trip = random_trip(seed, name, limits=1, nodes=(9, 11))
        check_trip(trip, pegging="none")
        check_trip(trip, pegging="none", gap=0.2)
