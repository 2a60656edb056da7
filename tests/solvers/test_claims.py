"""What an answer claims is true: its overlaps, its proof with whole lengths, its gap and its limits."""

import ast
import itertools
import math
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers.checks import TREE_CRITERIA, check_claims, problem_options
from helpers.effort import effort, quick_only_with, require, thorough
from helpers.files import CASES
from helpers.networks import network_of, numbers_of, random_arcs, solution_of
from helpers.oracle import exact_regrets
from helpers.path_cases import PATH_CRITERIA, Case, solve_case
from helpers.route_cases import check_trip, random_trip, route_of

import regretpath as rp
from regretpath.game.bounds import Bounds
from regretpath.models import msp_scenario_worst
from regretpath.models.deadline import StoppableData, building_within
from regretpath.network import tolerances
from regretpath.questions.question import ask
from regretpath.runtime import tuning
from regretpath.runtime.control import Control, OutOfTime
from regretpath.runtime.errors import NoPathError
from regretpath.solvers.paths.registry import PATH_METHODS


def test_an_arc_on_two_legs_is_shared_once():
    loop = CASES / "faults" / "reading" / "loop.csv"
    for overlap in (1, 0.9):
        result = rp.solve(loop, origin=1, destination=4, via=[3], alternatives=2, overlap=overlap)
        assert [(other.regret, other.status) for other in result.alternatives] == [(11, "optimal")]


@pytest.mark.parametrize("time_limit", [thorough(None), 1000])
@pytest.mark.parametrize("criterion", quick_only_with(["regret", "relative", "budgeted"], PATH_CRITERIA))
def test_routes_with_many_stops_at_any_overlap(criterion, time_limit):
    for seed in range(effort(30, 100)):
        trip = random_trip(
            seed, criterion, stops=2 + seed % 2, limits=seed % 3 // 2, nodes=(4, 6), per_node=4
        )
        check_trip(trip, 3, (0, 0.3, 0.5, 0.7, 0.9, 1, 0.6)[seed % 7], time_limit=time_limit)


def nearly_tied(seed, size, nodes=(4, 7)):
    """Whole lengths that are multiples of `size`, plus a little."""
    rng, arcs = random.Random(seed), []
    for i, j, *_ in random_arcs(seed, nodes, per_node=3.5):
        lower = rng.randint(0, 2) * size + rng.randint(0, 9)
        arcs.append((i, j, lower, lower + rng.randint(0, 2) * size + rng.randint(0, 9)))
    return arcs


@pytest.mark.parametrize("solver", ["auto", "benders", "highs", "cbc", "glpk"])
@pytest.mark.parametrize("criterion", [name for name in PATH_CRITERIA if name != "relative"])
def test_whole_lengths_give_exact_claims(criterion, solver):
    for seed in range(effort(10, 60)):
        size = (10**7, 10**6, 10**10, 10**13, 2 * 10**14)[seed % 5]
        arcs, rng = nearly_tied(seed, size), random.Random(seed)
        case = Case(arcs, criterion, 2, [[rng.choice(arc[2:]) for arc in arcs] for _ in range(3)])
        result, best = solve_case(case, solver=require(solver), pegging="none"), min(case.values.values())
        assert result.bound <= best <= result.value == case.values[numbers_of(case.network, result.arcs)]
        assert (result.status == "optimal") == (result.bound == result.value), seed
        assert result.status == "optimal" or (size > 10**13 and result.notes), seed


@pytest.mark.parametrize("solver", ["auto", "highs"])
@pytest.mark.parametrize("criterion", TREE_CRITERIA)
def test_whole_lengths_give_exact_claims_for_trees(criterion, solver):
    for seed in range(effort(10, 40)):
        arcs = nearly_tied(seed, 10 ** (5 + seed % 3), (3, 5))
        regrets, network = exact_regrets(arcs, criterion), network_of(arcs)
        result = rp.solve(network, **problem_options(criterion), solver=solver, pegging="none")
        own, best = regrets[solution_of(network, result)], min(regrets.values())
        assert result.bound <= best <= own <= result.regret, seed
        assert own == result.regret or not result.regret_exact, seed
        assert result.regret == best if result.status == "optimal" else result.notes, seed


def test_a_solver_proves_a_whole_value_only_if_it_can_tell_it_from_the_next():
    assert tolerances.believed_bound(80_000_033, 80_000_033, 1e8, True, integral=1) < 80_000_032
    assert tolerances.believed_bound(8e7, 8e7, 1e8, True, integral=10**7) == 8e7
    assert tolerances.common_divisor(np.array([0.0, 6e9]), np.array([4e9])) == 2 * 10**9


def spiked(seed, pairs):
    """Lengths near 1e-3, with 1e6 added to some. With an odd seed they are whole thousandths."""
    rng, arcs = random.Random(seed), []

    def length(share):
        return (rng.randint(0, 9) * 1e-3 if seed % 2 else rng.random() * 9e-3) + 1e6 * (rng.random() < share)

    for i, j in pairs:
        lower = length(0.15)
        arcs.append((i, j, lower, lower + length(0.15 if seed % 4 < 2 else 0.03)))
    return arcs


@pytest.mark.parametrize("gap", [0, thorough(0.1)])
def test_long_arcs_that_nearly_tie_are_solved_to_the_gap(gap, monkeypatch):
    monkeypatch.setattr(tuning, "ENUMERATION_ARC_VISITS", 0)
    for seed in range(effort(300, 1500)):
        arcs = spiked(seed, [arc[:2] for arc in random_arcs(seed, (6, 9))])
        result = rp.solve(network_of(arcs), gap=gap)
        assert result.gap <= gap, seed
        check_claims(arcs, exact_regrets(arcs), replace(result, stopped="finished"))


def test_a_ladder_with_such_lengths_is_proved():
    pairs = [(i, i + 2) for i in range(1, 67)] + [(i, i + 1) for i in range(1, 68, 2)]
    for seed in range(effort(60, 300)):
        arcs = spiked(seed, pairs + [(j, i) for i, j in pairs])
        result = rp.solve(network_of(arcs))
        assert result.status == "optimal", seed
        if seed % 2:
            whole = [(i, j, round(1000 * lower), round(1000 * upper)) for i, j, lower, upper in arcs]
            assert 1000 * result.regret == pytest.approx(rp.solve(network_of(whole)).regret, abs=1e-4)


@pytest.mark.parametrize("method", PATH_METHODS)
def test_no_method_has_an_endless_head_start(method):
    leg = ask(rp.generate("grid", rows=4, seed=0)).legs[0]
    assert method(Bounds(), leg.criterion).time_share(leg.judged).head_start < math.inf


@pytest.mark.parametrize("criterion", PATH_CRITERIA)
def test_benders_proves_that_two_limits_cannot_both_be_met(criterion):
    arcs = [(i, i + 1, 1, 2 + k) for i in (1, 2, 3) for k in (0, 1)]
    case = Case(arcs, criterion, 1, [[arc[3] for arc in arcs]])
    network = replace(case.network, columns={"a": np.array([1.0, 0] * 3), "b": np.array([0, 1.0] * 3)})
    with pytest.raises(NoPathError, match="a at most 1 and b at most 1"):
        solve_case(case, network, limit={"a": 1, "b": 1}, solver="benders")


@pytest.mark.parametrize("criterion", PATH_CRITERIA)
def test_a_route_is_found_without_the_chain_if_there_is_no_time_for_it(criterion, monkeypatch):
    monkeypatch.setattr(tuning, "CHAIN_SECONDS_PER_ARC", 1e9)
    monkeypatch.setattr("regretpath.solvers.regions.chained", None)
    for seed in range(effort(25, 80)):
        trip = random_trip(seed, criterion, stops=2, limits=1)
        if trip.values:
            result = solve_case(trip.case, trip.network, **trip.asked, time_limit=1000, alternatives=2)
            assert result.value == pytest.approx(trip.values[route_of(trip.network, result)])
            assert result.bound <= min(trip.values.values()) + 1e-9
            assert result.status == "optimal" or result.stopped == "time_limit"


def test_reading_the_scenarios_into_a_model_can_be_stopped():
    control, read = Control(), []

    class Watched(StoppableData):
        def items(self):
            for entry in super().items():
                read.append(entry)
                control.interrupt()
                yield entry

    data = {"NODES": {None: [1, 2]}, "ARCS": {None: [(1, 2)]}, "SCENARIOS": {None: [1, 2, 3]}}
    data |= {"lower": {(1, 2): 1}, "upper": {(1, 2): 2}}
    data["scenario_length"] = Watched({(k, 1, 2): 1.0 for k in (1, 2, 3)})
    with pytest.raises(OutOfTime), building_within(control):
        msp_scenario_worst.create_model().create_instance({None: data})
    assert len(read) == 1


def test_no_method_multiplies_arrays_through_blas_which_would_take_every_core():
    folders = (Path(rp.__file__).parent / name for name in ("game", "criteria", "solvers", "preprocessing"))
    for path in itertools.chain.from_iterable(folder.rglob("*.py") for folder in folders):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        assert not any(isinstance(node, ast.MatMult) for node in nodes), path
