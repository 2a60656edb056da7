"""Every method, solver and pegging under `restricted`, against enumeration."""

import networkx as nx
import numpy as np
import pytest
from helpers.effort import effort
from helpers.networks import wild_arcs
from helpers.restricted_cases import check_claims, check_solve, grid_arcs, limited_case, small_arcs

import regretpath as rp
from regretpath.game import rival_states
from regretpath.questions.question import ask
from regretpath.runtime import tuning
from regretpath.solvers import registry
from regretpath.solvers.paths.loose_limits import SweepWithoutLimits

PEGGINGS = ("none", "paper", "strong", "resources", "bound_fixing", "scratch_copy,persistence,test4")


@pytest.mark.parametrize("solver", ["auto", "sweep", "search", "benders"])
def test_each_method_under_each_pegging(solver):
    for seed in range(effort(90, 900) // (3 if solver == "benders" else 1)):
        case = limited_case(seed, small_arcs if seed % 5 else grid_arcs)
        check_solve(case, 1 + seed % 4 // 3, solver=solver, pegging=PEGGINGS[seed % len(PEGGINGS)])


def test_each_milp_solver_takes_any_limits(milp):
    for seed in range(effort(12, 90)):
        case = limited_case(seed, small_arcs if seed % 4 else grid_arcs)
        check_solve(case, 1 + seed % 5 // 4, solver=milp, pegging=PEGGINGS[seed % 3])


@pytest.mark.parametrize("has_random_order", [False, True])
def test_the_sweep_alone_with_a_narrow_beam(has_random_order, monkeypatch):
    """A short game leaves the sweep all the work. In a random order, most paths make excursions."""

    def random_places(sub, _):
        progress = np.random.default_rng(sub.arc_count).random(sub.node_count)
        progress[sub.source], progress[sub.target] = -1, 2
        return np.argsort(np.argsort(progress)).astype(np.int32)

    monkeypatch.setattr(tuning, "FIRST_BEAM", 1)
    monkeypatch.setattr(tuning, "SIGNED_LABELS", 2)
    monkeypatch.setattr(tuning, "SWEEP_EFFORT", 50)
    monkeypatch.setattr(tuning, "LATER_FIXING_ROUNDS", 1)
    if has_random_order:
        monkeypatch.setattr(rival_states, "_places", random_places)
    swept = 0
    for seed in range(effort(110, 1500)):
        case = limited_case(seed, grid_arcs if seed % 3 else small_arcs)
        result = check_solve(case, 1 + seed % 4 // 3, solver="sweep", pegging="none")
        swept += result is not None and result.solver == "sweep"
    assert swept > 50


def test_the_sweep_without_limits_proves_only_what_holds(monkeypatch):
    monkeypatch.setattr(registry, "METHODS", (SweepWithoutLimits,))
    statuses = []
    for seed in range(effort(120, 1200)):
        case = limited_case(seed, grid_arcs, limits=1)
        if case.values:
            check_claims(case, result := rp.solve(case.network, **case.asked, pegging="none"))
            statuses.append((result.solver, result.status))
    assert {("sweep", "optimal"), ("sweep", "feasible")} <= set(statuses)


def test_a_limit_that_no_path_can_exceed_leaves_the_plain_regret():
    network = rp.generate("layered", nodes=50, seed=1, max_use=10)
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(zip(network.tail, network.head, network.columns["use"], strict=True))
    for spare, is_plain in ((1, True), (-1, False)):
        limit = {"use": int(nx.dag_longest_path_length(graph)) + spare}
        result = rp.solve(network, criterion="restricted", limit=limit, pegging="test4")
        assert result.value == rp.solve(network).value and bool(result.pegging.rules) == is_plain


def test_regions_hold_the_rivals_within_the_limits(monkeypatch):
    monkeypatch.setattr(tuning, "REGION_LEAST_ARCS", 0)
    monkeypatch.setattr(tuning, "REGION_MOST_SHARE", 1.0)
    monkeypatch.setattr(tuning, "REGION_ROOM", 0.5)  # so that regions often have to grow
    for seed in range(effort(150, 1500)):
        check_solve(limited_case(seed, small_arcs if seed % 3 else grid_arcs), 1 + seed % 2)


@pytest.mark.parametrize("solver", ["auto", "search", "highs"])
def test_lengths_far_apart_are_proved_too(solver):
    for seed in range(effort(40, 400)):
        if (case := limited_case(seed, wild_arcs)).values:
            result = rp.solve(case.network, **case.asked, solver=solver)
            check_claims(case, result, tie=1e-16 * sum(arc[3] for arc in case.arcs))
            assert result.status == "optimal", seed


@pytest.mark.parametrize("solver", ["auto", "search", "benders"])
@pytest.mark.parametrize("early", [{"gap": 0.2}, {"time_limit": 0}, {}])
def test_stopping_early_gives_no_false_claim(solver, early, monkeypatch):
    monkeypatch.setattr(tuning, "CONSTRAINED_PATH_EFFORT", 1)  # the game then knows only bounds on a value
    monkeypatch.setattr(tuning, "OLD_MULTIPLIERS_EFFORT", 1)
    for seed in range(effort(15, 150)):
        if (case := limited_case(seed, grid_arcs, limits=1)).values:
            check_claims(case, rp.solve(case.network, **case.asked, solver=solver, **early))


@pytest.mark.parametrize(
    "shape", [{"family": "layered", "nodes": 60, "width": 3}, {"family": "grid", "rows": 6}]
)
def test_the_sweep_agrees_with_the_model_on_longer_paths(shape):
    for seed in range(effort(2, 15)):
        network = rp.generate(**shape, seed=seed, c_max=200, limit_factor=1.15)
        ours, instance = (
            rp.solve(network, criterion="restricted"),
            rp.build_model(network, criterion="restricted"),
        )
        theirs = rp.solve_model(instance, solver="highs", pegging="none")
        assert (ours.status, ours.value) == ("optimal", pytest.approx(theirs.value))


def test_a_rival_that_is_added_twice_keeps_both_weights():
    question = ask(rp.generate("layered", nodes=4, width=2, limit_factor=5))
    sub, rival = question.legs[0].given, np.array([0, 2, 6], np.int32)
    states = rival_states.RivalStates(sub, question.limits, sub.acyclic_ranks)
    assert states.add(rival, 0.5) and not states.add(rival, 0.5)
    assert states.graph().link_usage.tolist() == [1, 1, 1]
