"""The criteria for paths other than the regret, against enumeration, on every method, solver and pegging."""

from dataclasses import replace

import numpy as np
import pytest
from helpers.checks import same
from helpers.effort import MILP_SOLVERS, effort, require
from helpers.networks import wild_arcs
from helpers.path_cases import OTHER_CRITERIA, check_case_claims, check_case_optimal, random_case, solve_case

import regretpath as rp
from regretpath.questions.question import ask
from regretpath.runtime.control import Control

OWN = ("auto", "sweep", "search", "benders")


@pytest.fixture(params=OTHER_CRITERIA)
def criterion(request):
    return request.param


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


@pytest.mark.parametrize("solver", [*OWN, *MILP_SOLVERS])
def test_every_solver_under_every_pegging(criterion, solver):
    for seed in range(effort(10, 120) if solver in OWN[:3] else effort(2, 25)):
        case = random_case(seed, criterion, nodes=(4, 11 if seed % 4 else 8), acyclic=seed % 4 == 0)
        for pegging in ("none", "paper", "strong"):
            check_case_optimal(case, solve_case(case, solver=require(solver), pegging=pegging))


@pytest.mark.parametrize("solver", [*OWN, *MILP_SOLVERS[:3]])
def test_lengths_of_every_size_in_one_network(criterion, solver):
    seeds, proved = range(effort(10, 120) if solver in OWN[:3] else effort(3, 25)), 0
    for seed in seeds:
        case = random_case(seed, criterion, make_arcs=wild_arcs)
        for pegging in ("none", "strong"):
            result = solve_case(case, solver=require(solver), pegging=pegging)
            check_case_claims(case, result)
        proved += result.status == "optimal"
    assert proved >= 0.6 * len(seeds)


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
