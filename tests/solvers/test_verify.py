"""No false claim: wild lengths, sets fixed by hand, and every method, criterion and pegging, mixed."""

import random
from dataclasses import replace

import numpy as np
import pytest
from helpers.checks import TREE_CRITERIA, check_claims, check_optimal, problem_options
from helpers.effort import effort, require
from helpers.files import ANSWERS, CASES, MIDPOINT
from helpers.networks import network_of, random_arcs, wild_arcs
from helpers.oracle import exact_regrets, path_regrets

import regretpath as rp
from regretpath.network.fixings import Fixings
from regretpath.runtime import tuning
from regretpath.solvers import registry
from regretpath.solvers.paths.core_sweep import CoreSweep
from regretpath.solvers.paths.search import Search

SOLVERS = ["auto", "search", "sweep", "benders", "midpoint", "highs", "cbc", "glpk"]
ABLE = [(s, c) for s in SOLVERS for c in (None, *TREE_CRITERIA) if s not in registry.OWN_METHODS[1:] or not c]
ABLE.append(("search", "destination"))


@pytest.mark.parametrize(("solver", "criterion"), ABLE)
def test_lengths_of_every_size_in_one_network(solver, criterion):
    quick = 8 if criterion else 15 if solver in ("cbc", "glpk", "highs", "benders") else 60
    seeds, proved = range(effort(quick, 15 if criterion or solver in ("cbc", "glpk", "highs") else 80)), 0
    for seed in seeds:
        arcs = wild_arcs(seed, (3, 5) if criterion else (3, 8))
        regrets = exact_regrets(arcs, criterion)
        for pegging in ("none", "paper", "strong"):
            result = rp.solve(
                network_of(arcs), **problem_options(criterion), solver=require(solver), pegging=pegging
            )
            check_claims(arcs, regrets, result)
        proved += result.status == "optimal"
    assert solver == "midpoint" or proved >= effort(0.7, 0.8) * len(seeds)


@pytest.mark.parametrize(("solver", "criterion"), ABLE)
def test_sets_fixed_by_hand_are_honoured_or_refused(solver, criterion):
    solved = 0
    for seed in range(20 if criterion or solver in ("cbc", "glpk", "highs") else 100):
        rng = random.Random(seed)
        arcs = (wild_arcs if seed % 3 == 0 else random_arcs)(seed, (3, 5) if criterion else (4, 8))
        chosen = rng.sample(range(len(arcs)), 3)
        zero, one = chosen[: rng.randint(0, 1)], chosen[1 : rng.randint(1, 3)]
        allowed = {
            solution: regret
            for solution, regret in exact_regrets(arcs, criterion).items()
            if set(one) <= set(solution) and not set(zero) & set(solution)
        }
        fixings = Fixings(fixed_zero=np.array(zero, np.int32), fixed_one=np.array(one, np.int32))
        try:
            network = replace(network_of(arcs), fixings=fixings)
            result = rp.solve(network, **problem_options(criterion), solver=require(solver))
        except rp.InputError as error:
            assert not allowed or f"the solver {solver} cannot honour" in str(error), (arcs, zero, one)
        else:
            check_claims(arcs, allowed, result)
            solved += 1
    assert solved >= 5


@pytest.mark.parametrize("method", [CoreSweep, Search])
def test_each_member_of_the_portfolio_is_exact_alone(method, monkeypatch):
    monkeypatch.setattr(registry, "METHODS", (method,))
    for seed in range(80):
        check_optimal(random_arcs(seed, nodes=(5, 13)), pegging="none")
    for seed in range(3):
        network = rp.generate("grid", rows=9, seed=seed)
        best = rp.solve(network, solver="highs", pegging="none").regret
        assert rp.solve(network).regret == pytest.approx(best)


@pytest.mark.parametrize("gap", [0, 0.1])
def test_narrow_beams_and_windows_keep_a_valid_bound(gap, monkeypatch):
    monkeypatch.setattr(registry, "METHODS", (CoreSweep,))
    for name in ("SWEEP_EFFORT", "DETOUR_EFFORT", "SLOW_PASS_EFFORT", "FIRST_BEAM", "LATER_FIXING_ROUNDS"):
        monkeypatch.setattr(tuning, name, 1)
    for seed in range(effort(30, 60)):
        arcs = random_arcs(seed, nodes=(9, 14))
        best, result = min(path_regrets(arcs).values()), rp.solve(network_of(arcs), pegging="none", gap=gap)
        assert result.bound - 1e-9 <= best <= result.regret + 1e-9 and result.gap <= gap


def test_the_baselines():
    for seed in range(40):
        arcs = random_arcs(seed, nodes=(4, 10))
        best = check_optimal(arcs, solver="benders", pegging="none").regret
        quick = rp.solve(network_of(arcs), solver="midpoint", pegging="none")
        assert quick.regret / 2 - 1e-9 <= quick.bound <= best + 1e-9 <= quick.regret + 2e-9


def test_whole_lengths_are_judged_before_pegging():
    result = rp.solve(ANSWERS / "paper-whole-arcs.csv", problem="mss", criterion="arcs", pegging="paper")
    assert (result.regret, result.status, result.bound) == (0.5, "feasible", 0)


@pytest.mark.parametrize("solver", ["auto", "search", "sweep", "highs", "cbc", "glpk"])
def test_a_bridge_widens_no_tolerance(solver):
    result = rp.solve(ANSWERS / "bridge-path.dat", solver=require(solver))
    assert (result.regret, result.status) == (pytest.approx(0.079), "optimal")


def test_the_sweep_and_fixed_arcs():
    for solver in ("auto", "search", "highs"):
        result = rp.solve(ANSWERS / "sweep-fixed-one-nopath.dat", solver=solver)
        assert (result.path, result.regret) == ([1, 2, 3], 7)
    assert rp.solve(ANSWERS / "sweep-fixed-one-nopath.dat", solver="sweep").regret == 7
    with pytest.raises(rp.NoPathError):
        rp.solve(ANSWERS / "sweep-fixed-one-broken.dat", solver="sweep")


def test_joint_gives_a_true_reason_to_stop():
    question = {"problem": "mss", "criterion": "joint"}
    assert rp.solve(ANSWERS / "joint-bigM-unproved.dat", **question).status == "optimal"
    assert rp.solve(ANSWERS / "joint-overrun201.dat", **question, time_limit=0.2).stopped == "time_limit"


def test_reduce_warns_of_lengths_that_mislead_a_stock_solver():
    assert any("rescale" in note for note in rp.reduce(ANSWERS / "stock-bigM.dat").notes)
    assert not any("rescale" in note for note in rp.reduce(MIDPOINT).notes)


@pytest.mark.parametrize(("name", "regret"), [("ladder84", 19.834), ("backdag55", 218.77), ("grid10-01", 18)])
def test_shapes_that_suit_a_milp(name, regret):
    result = rp.solve(CASES / "faults" / "slow" / f"{name}.dat", time_limit=100)
    assert (result.regret, result.status) == (pytest.approx(regret), "optimal")


def test_after_inexact_pegging_the_bound_is_the_whole_networks():
    result = rp.solve(rp.generate("random", nodes=20, seed=1), problem="mss", pegging="paper")
    assert (result.gap, result.status, result.pegging.exact) == (0, "optimal", False)


def test_a_size_refusal_during_the_check_keeps_the_answer(monkeypatch, cbc):
    def refuse(*_):
        raise rp.TooLargeError("it is too large")

    monkeypatch.setattr("regretpath.solvers.dispatch._run_own", refuse)
    monkeypatch.setattr("regretpath.network.tolerances.believed_bound", lambda *_: None)
    result = rp.solve(MIDPOINT, solver=cbc, pegging="none")
    assert (result.regret, result.status) == (8, "feasible") and "too large" in result.notes[-1]
