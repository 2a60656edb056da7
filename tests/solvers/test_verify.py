"""No false claim: wild lengths, sets fixed by hand, and every method, criterion and pegging, mixed."""

import random
from dataclasses import replace

import numpy as np
import pytest
from helpers.checks import TREE_CRITERIA, check_claims, problem_options
from helpers.effort import effort, require, thorough
from helpers.files import ANSWERS, MIDPOINT
from helpers.networks import network_of, random_arcs, wild_arcs
from helpers.oracle import exact_regrets
from helpers.path_cases import OTHER_CRITERIA, check_case_claims, random_case, solve_case

import regretpath as rp
from regretpath.network.fixings import Fixings
from regretpath.solvers import registry

SOLVERS = ["auto", "search", "sweep", "benders", "midpoint", "highs", "cbc", "glpk"]
ABLE = [(s, c) for s in SOLVERS for c in (None, *TREE_CRITERIA) if s not in registry.OWN_METHODS[1:] or not c]
ABLE.append(("search", "destination"))
ABLE = [thorough(s, c) if c and s in ("cbc", "glpk") else (s, c) for s, c in ABLE]


@pytest.mark.parametrize(("solver", "criterion"), ABLE)
def test_lengths_of_every_size_in_one_network(solver, criterion):
    quick = 8 if criterion else 15 if solver in ("cbc", "glpk", "highs", "benders") else 25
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
    for seed in range(20 if criterion or solver in ("cbc", "glpk", "highs") else effort(25, 100)):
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


def test_whole_lengths_are_judged_before_pegging():
    result = rp.solve(ANSWERS / "paper-whole-arcs.csv", problem="mss", criterion="arcs", pegging="paper")
    assert (result.regret, result.status, result.bound) == (0.5, "feasible", 0)


@pytest.mark.parametrize("solver", ["auto", "search", "sweep", "highs", "cbc", "glpk"])
def test_a_bridge_widens_no_tolerance(solver):
    result = rp.solve(ANSWERS / "bridge-path.dat", solver=require(solver))
    assert (result.regret, result.status) == (pytest.approx(0.079), "optimal")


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


@pytest.mark.parametrize("solver", ["auto", "search", "benders", "glpk"])
@pytest.mark.parametrize("claims_to_be_reduced", [False, True])
@pytest.mark.parametrize("criterion", OTHER_CRITERIA)
def test_fixed_sets_are_honoured(criterion, solver, claims_to_be_reduced):
    solved = 0
    for seed in range(effort(8, 40)):
        case = random_case(
            seed, criterion, nodes=(4, 8), **({"make_arcs": wild_arcs} if seed % 3 == 0 else {})
        )
        rng = random.Random(seed)
        zero, one = rng.sample(range(len(case.arcs)), seed % 2), [rng.choice(rng.choice(case.paths))]
        allowed = [path for path in case.paths if set(one) <= set(path) and not set(zero) & set(path)]
        tag = f"msp-{criterion}" if claims_to_be_reduced else None
        fixings = Fixings(
            fixed_zero=np.array(zero, np.int32), fixed_one=np.array(one, np.int32), reduced_for=tag
        )
        network = replace(case.network, fixings=fixings, gamma=case.gamma)
        try:
            result = solve_case(case, network, solver=require(solver), pegging="none")
        except rp.InputError:
            assert not allowed, (seed, zero, one)
        else:
            check_case_claims(case, result, allowed)
            solved += result.status == "optimal"
    assert solved >= 4
