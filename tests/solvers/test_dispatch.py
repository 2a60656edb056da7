"""Which method runs, and what it hands back when it is stopped."""

import pytest
from helpers.effort import effort
from helpers.files import MIDPOINT
from helpers.networks import network_of, random_arcs
from helpers.oracle import path_regrets
from helpers.path_cases import OTHER_CRITERIA, check_case_claims, random_case, solve_case

import regretpath as rp


@pytest.mark.parametrize("solver", ["auto", "search", "highs"])
@pytest.mark.parametrize("criterion", OTHER_CRITERIA)
def test_no_time_at_all_still_gives_a_path_and_a_valid_bound(criterion, solver):
    for seed in range(10):
        case = random_case(seed, criterion, nodes=(6, 11))
        result = solve_case(case, solver=solver, time_limit=0)
        check_case_claims(case, result)
        assert result.status == "optimal" or result.stopped == "time_limit"


def test_a_named_solver_really_runs_unless_nothing_is_left_to_decide(milp):
    assert rp.solve(rp.read(MIDPOINT), solver=milp, pegging="none").solver == milp
    result = rp.solve(network_of([(1, 2, 1, 2), (1, 3, 9, 9), (2, 3, 1, 2)]), solver=milp)
    assert result.solver == "pegging" and "nothing" in f"{result}{result.notes}"


@pytest.mark.parametrize("solver", ["auto", "search", "sweep", "highs"])
@pytest.mark.parametrize("settings", [{"time_limit": 1e-9}, {"time_limit": 1e-3}, {"gap": 0.3}])
def test_the_bound_is_valid_wherever_a_method_stops(solver, settings):
    for seed in range(effort(15, 60)):
        arcs = random_arcs(seed, nodes=(8, 14))
        best, result = min(path_regrets(arcs).values()), rp.solve(network_of(arcs), solver=solver, **settings)
        assert result.bound - 1e-9 <= best <= result.regret + 1e-9
        assert result.status == "feasible" or result.regret == pytest.approx(best)


def test_the_search_at_its_time_limit(hard):
    result = rp.solve(hard[0], solver="search", time_limit=0.5)
    assert result.stopped == "time_limit" and 0 < result.bound <= hard[1] <= result.regret


def test_auto_names_no_method_where_the_starting_path_is_already_proved():
    result = rp.solve(rp.read(MIDPOINT), criterion="worst_case", gamma=0, pegging="none")
    assert (result.solver, result.status) == ("heuristic", "optimal")
    assert "the starting solution meets the lower bound" in str(result)
