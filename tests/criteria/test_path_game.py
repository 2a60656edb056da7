"""The criteria for paths other than the regret, against enumeration, on every method, solver and pegging."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from helpers.checks import same
from helpers.effort import effort, require
from helpers.files import CASES
from helpers.networks import numbers_of, wild_arcs
from helpers.oracle import total
from helpers.path_cases import (
    OTHER_CRITERIA,
    check_case_claims,
    check_case_optimal,
    random_case,
    regret_in,
    solve_case,
)

import regretpath as rp
from regretpath.criteria.registry import CRITERIA
from regretpath.network.fixings import Fixings
from regretpath.questions.question import ask
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.solvers import registry
from regretpath.solvers.method import Traits
from regretpath.solvers.paths.acyclic_sweep import AcyclicSweep
from regretpath.solvers.paths.registry import PATH_METHODS
from regretpath.solvers.rules import rules_for

OWN = ("auto", "sweep", "search", "benders")
MILP = ("highs", "cbc", "glpk", "scip")
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture(params=OTHER_CRITERIA)
def criterion(request):
    return request.param


def test_the_relative_regret_is_the_worst_ratio_over_all_extreme_scenarios():
    for seed in range(effort(20, 80)):
        case = random_case(seed, "relative", nodes=(3, 4), per_node=1.8)
        scenarios = list(itertools.product(*(arc[2:] for arc in case.arcs)))
        shortest = [min(total(path, scenario) for path in case.paths) for scenario in scenarios]
        for path, value in case.values.items():
            assert same(
                value, max(total(path, s) / least - 1 for s, least in zip(scenarios, shortest, strict=True))
            )


def test_the_usual_worst_scenario_does_not_decide_the_relative_regret():
    result = rp.solve(CASES / "relative.dat", criterion="relative")
    assert (result.value, result.path, result.status) == (5.75, [1, 2, 4], "optimal")


def test_values_replies_and_the_games_bounds(criterion):
    for seed in range(effort(40, 200)):
        case = random_case(seed, criterion)
        problem = ask(case.network, **case.keywords).legs[0]
        judge, sub = problem.criterion, problem.judged
        bounds = judge.play(sub, judge.start(case.network, sub, Control()), Control(), seed % 6)
        through, smaller = judge.bounds_through(sub, bounds), judge.reduced_lengths(sub, bounds.value)
        assert bounds.bound - 1e-9 <= min(case.values.values()) <= bounds.value + 1e-9
        flows = {path: np.bincount(path, minlength=sub.arc_count).astype(float) for path in case.paths[:8]}
        for path, flow in flows.items():
            arcs, value = np.array(path, np.int32), case.values[path]
            assert (
                same(judge.assess(sub, arcs).value, value)
                and judge.assess(smaller, arcs).value <= value + 1e-9
            )
            assert through[arcs].max() <= value + 1e-9
            for reply in (judge.reply_to(sub, arcs), judge.best_reply(sub, flow)):
                assert same(reply.against(flow), value)
                assert all(reply.against(flows[other]) <= case.values[other] + 1e-9 for other in flows)


@pytest.mark.parametrize("solver", [*OWN, *MILP])
def test_every_solver_under_every_pegging(criterion, solver):
    for seed in range(effort(10, 120) if solver in OWN[:3] else effort(2, 25)):
        case = random_case(seed, criterion, nodes=(4, 11 if seed % 4 else 8), acyclic=seed % 4 == 0)
        for pegging in ("none", "paper", "strong"):
            check_case_optimal(case, solve_case(case, solver=require(solver), pegging=pegging))


@pytest.mark.parametrize(
    ("method", "name"),
    [
        (each, name)
        for each in PATH_METHODS
        for name in OTHER_CRITERIA
        if each.runs_under("auto", Traits(CRITERIA[name]))
    ],
)
def test_each_member_of_the_portfolio_is_exact_alone(method, name, monkeypatch):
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
    for seed in range(effort(6 if method.uses_threads else 20, 60 if method.uses_threads else 200)):
        case = (
            random_case(seed, name, nodes=(6, 9), acyclic=True)
            if method is AcyclicSweep
            else random_case(seed, name, nodes=(7, 12))
        )
        check_case_optimal(case, solve_case(case, pegging="none"))
        near = solve_case(case, pegging="none", gap=0.2)
        check_case_claims(case, near)
        assert near.gap <= 0.2


def test_each_rule_keeps_an_optimum_with_its_value_and_its_regret(criterion):
    fired = dict.fromkeys([*rules_for(CRITERIA[criterion]), "bound_fixing,scratch_copy,test1", "strong"], 0)
    for seed in range(effort(8, 100)):
        case = random_case(seed, criterion, nodes=(4, 11))
        for pegging in fired:
            reduced = rp.reduce(case.network, **case.keywords, pegging=pegging, keep_removed=True)
            sets = reduced.network.fixings
            closed, required = {*sets.removed_arcs, *sets.fixed_zero}, set(sets.fixed_one)
            left = [path for path in case.paths if closed.isdisjoint(path) and required <= set(path)]
            assert same(min(map(case.values.get, left)), min(case.values.values())), (seed, pegging)
            for path in left[:3]:
                arcs = case.network.arc_labels(np.array(path))
                again = rp.evaluate(reduced.network, arcs=arcs, criterion=criterion)
                assert same(again.value, case.values[path]) and same(again.regret, regret_in(case, path))
            fired[pegging] += len(reduced.to_pandas()) > 0
    del fired["scratch_copy"]  # it acts only after bound fixing
    assert min(fired.values()) > 0


@pytest.mark.parametrize("solver", [*OWN, *MILP[:3]])
def test_lengths_of_every_size_in_one_network(criterion, solver):
    seeds, proved = range(effort(10, 120) if solver in OWN[:3] else effort(3, 25)), 0
    for seed in seeds:
        case = random_case(seed, criterion, make_arcs=wild_arcs)
        for pegging in ("none", "strong"):
            result = solve_case(case, solver=require(solver), pegging=pegging)
            check_case_claims(case, result)
        proved += result.status == "optimal"
    assert proved >= 0.6 * len(seeds)


@pytest.mark.parametrize("solver", ["auto", "search", "benders", "glpk"])
@pytest.mark.parametrize("claims_to_be_reduced", [False, True])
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


@pytest.mark.parametrize("pegging", ["none", "strong"])
def test_a_toll_budget_on_the_model(criterion, pegging, monkeypatch):
    monkeypatch.setattr(tuning, "RESTRICTED_FIRST_ARCS", 1)
    monkeypatch.setattr(tuning, "RESTRICTED_GROWTH", 2)
    for seed in range(effort(5, 40)):
        case, rng = random_case(seed, criterion, nodes=(5, 11)), random.Random(seed)
        toll = [rng.randint(0, 5) for _ in case.arcs]
        most = total(rng.choice(case.paths), toll)
        network = replace(case.network, columns={"toll": np.array(toll, float)})
        instance = rp.build_model(network, **case.keywords)
        spent = sum(instance.toll[arc] * instance.y[arc] for arc in instance.arc_index.arcs())
        if not isinstance(spent, int):
            instance.budget = pyo.Constraint(expr=spent <= most)
        result = rp.solve_model(instance, pegging=pegging)
        check_case_optimal(case, result, [path for path in case.paths if total(path, toll) <= most])
        assert pyo.value(instance.regret) == pytest.approx(result.value, abs=1e-5)
        for row in instance.component_data_objects(pyo.Constraint):
            assert min(row.lslack(), row.uslack()) > -1e-5, row.name
        assert total(numbers_of(network, result.arcs), toll) <= most


@pytest.mark.parametrize(
    "family", [{"family": "grid", "rows": 7}, {"family": "layered", "nodes": 40, "width": 4}]
)
def test_mid_size_networks_agree_with_the_plain_model(criterion, family):
    for seed in range(effort(1, 6)):
        network = rp.generate(**family, seed=seed)
        shares = np.random.default_rng(seed).random((6, network.arc_count))
        scenarios = network.lower + shares * (network.upper - network.lower)
        network = replace(network, scenarios=scenarios, gamma=2.5)
        ours = rp.solve(network, criterion=criterion)
        plain = rp.solve(network, criterion=criterion, solver="highs", pegging="none")
        assert (ours.value, ours.status) == (
            pytest.approx(plain.value),
            "optimal",
        ) and plain.solver == "highs"


@pytest.mark.parametrize("solver", ["auto", "search", "highs"])
def test_no_time_at_all_still_gives_a_path_and_a_valid_bound(criterion, solver):
    for seed in range(10):
        case = random_case(seed, criterion, nodes=(6, 11))
        result = solve_case(case, solver=solver, time_limit=0)
        check_case_claims(case, result)
        assert result.status == "optimal" or result.stopped == "time_limit"
