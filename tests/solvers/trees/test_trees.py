"""Every criterion on every solver against enumeration, and what the published tests do to trees."""

import random

import pytest
from helpers.checks import TREE_CRITERIA, check_optimal, same
from helpers.effort import effort, milp_when_quick, thorough
from helpers.files import ANSWERS, CASES, OPTIMA
from helpers.networks import arcs_of, network_of, numbers_of, random_arcs
from helpers.oracle import path_regrets, tree_regrets

import regretpath as rp
from regretpath.criteria.destination import DESTINATION
from regretpath.questions.question import ask
from regretpath.runtime import memory, tuning
from regretpath.runtime.control import Control
from regretpath.solvers.method import TimeShare
from regretpath.solvers.trees import destinations, path_choice


@pytest.mark.parametrize("criterion", TREE_CRITERIA)
def test_auto_agrees_with_enumeration(criterion):
    for seed in range(effort(25 if criterion == "joint" else 80, 200)):
        arcs = random_arcs(seed, nodes=(3, 7))
        regrets = tree_regrets(arcs, criterion)
        for pegging in ("none", "strong"):
            check_optimal(arcs, criterion, regrets, pegging=pegging)


@pytest.mark.parametrize("criterion", TREE_CRITERIA)
@milp_when_quick("highs")
def test_milp_solvers_agree_with_enumeration(milp, criterion):
    count = effort(8 if milp == "scip" or criterion == "joint" else 15, 30 if milp == "scip" else 200)
    for seed in range(1000, 1000 + count):
        arcs = random_arcs(seed, nodes=(3, 5))
        regrets = tree_regrets(arcs, criterion)
        for pegging in ("none", "strong"):
            check_optimal(arcs, criterion, regrets, solver=milp, pegging=pegging)


@pytest.mark.parametrize("criterion", TREE_CRITERIA)
@milp_when_quick("highs")
def test_known_cases(milp, criterion):
    for name, (_, *optima) in OPTIMA.items():
        network = rp.read(CASES / f"{name}.dat")
        for solver, pegging in [(milp, "none"), (milp, "strong"), ("auto", "strong")]:
            result = rp.solve(network, problem="mss", criterion=criterion, solver=solver, pegging=pegging)
            assert same(result.regret, optima[TREE_CRITERIA.index(criterion)]) and result.status == "optimal"


@pytest.mark.parametrize(
    "shape",
    [
        {"family": "random", "nodes": 10, "density": 1.0},
        {"family": "random", "nodes": 18, "density": 0.4},
        thorough({"family": "random", "nodes": 25, "density": 0.2}),
        {"family": "grid", "rows": 4},
        {"family": "layered", "nodes": 15, "width": 3},
    ],
)
def test_the_search_agrees_with_the_unpegged_flow_model(shape):
    for seed in range(effort(1 if shape.get("nodes", 0) > 15 else 2, 2)):
        network = rp.generate(**shape, seed=seed)
        search = rp.solve(network, problem="mss", solver="search")
        model = rp.solve(network, problem="mss", solver="highs", pegging="none")
        assert (search.solver, search.status, model.status) == ("search", "optimal", "optimal")
        assert search.regret == pytest.approx(model.regret, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "criterion", "rule"),
    [
        ("tree-test4", "destination", "test4"),
        ("tree-test3", "joint", "test3"),
        ("tree-arcs", "arcs", "test4"),
    ],
)
def test_a_published_test_can_lose_the_optimum_and_the_result_says_so(name, criterion, rule):
    best = OPTIMA[name][1 + TREE_CRITERIA.index(criterion)]
    result = rp.solve(rp.read(CASES / f"{name}.dat"), problem="mss", criterion=criterion, pegging=rule)
    assert result.bound <= best < result.regret
    assert (result.status, result.stopped, result.pegging.exact) == ("feasible", "finished", False)
    assert any("optimum" in note or "optimal" in note for note in result.notes)


@pytest.mark.parametrize("criterion", TREE_CRITERIA)
@pytest.mark.parametrize("settings", [{"pegging": "paper"}, {"time_limit": 1e-9}, {"gap": 0.5}])
def test_the_bound_and_the_regret_hold_for_the_network_as_given(criterion, settings):
    for seed in range(effort(15 if criterion == "joint" else 30, 80)):
        arcs = random_arcs(seed, nodes=(4, 7))
        regrets, network = tree_regrets(arcs, criterion), network_of(arcs)
        result = rp.solve(network, problem="mss", criterion=criterion, **settings)
        own, best = regrets[tuple(sorted(numbers_of(network, result.arcs)))], min(regrets.values())
        assert same(result.regret, own) if result.regret_exact else result.regret >= own - 1e-9
        assert result.bound <= best + 1e-9
        assert result.status == "feasible" or same(own, best)


@pytest.mark.parametrize("criterion", TREE_CRITERIA)
@pytest.mark.parametrize("scale", [1e-7, 1e8])
@milp_when_quick("highs")
def test_the_optimum_scales_with_the_lengths(milp, criterion, scale):
    arcs = [
        (i, j, lower * scale, upper * scale)
        for i, j, lower, upper in arcs_of(rp.read(CASES / "tree-test3.dat"))
    ]
    for solver in (milp, "auto"):
        result = rp.solve(network_of(arcs), problem="mss", criterion=criterion, solver=solver, pegging="none")
        assert result.regret / scale == pytest.approx(
            OPTIMA["tree-test3"][1 + TREE_CRITERIA.index(criterion)]
        )
        assert result.status == "optimal"


@pytest.mark.parametrize("criterion", TREE_CRITERIA)
def test_nothing_false_is_claimed_where_a_few_lengths_dwarf_the_rest(criterion):
    for seed in range(effort(20 if criterion == "joint" else 50, 100)):
        draw, arcs = random.Random(seed), []
        for i, j, lower, upper in random_arcs(seed, nodes=(3, 6)):
            more = 10.0 ** draw.randint(5, 12) if draw.random() < 0.2 else 0
            arcs.append((i, j, lower + draw.choice((0, more)), upper + more))
        regrets, network = tree_regrets(arcs, criterion), network_of(arcs)
        result = rp.solve(network, problem="mss", criterion=criterion)
        own, best = regrets[tuple(sorted(numbers_of(network, result.arcs)))], min(regrets.values())
        slack = 1e-3 + 1e-6 * own  # enumeration rounds too, at these sizes
        assert own - slack <= result.regret and (result.regret <= own + slack or not result.regret_exact)
        assert result.bound <= best + slack
        assert result.status == "feasible" or own <= best + slack


@pytest.mark.parametrize("threads", [1, 3])
def test_each_destinations_bound_is_valid_at_every_stage_of_a_large_network(threads, monkeypatch):
    monkeypatch.setattr(tuning, "DESTINATION_TURN_SECONDS", 0)
    budget = Control()
    budget.threads = threads
    for seed in range(60):
        arcs = random_arcs(seed, nodes=(6, 11))
        network = network_of(arcs)
        sub = ask(network, problem="mss").legs[0].given
        each = destinations.Destinations(sub, DESTINATION.start(network, sub, Control()))
        least = [min(path_regrets(arcs, network.nodes[sub.node_ids[k]]).values()) for k in each.nodes]
        for _ in each.improve(budget):
            assert (each.least_regrets[each.nodes] - least).max() < 1e-9
        assert each.least_regrets.sum() == pytest.approx(sum(least), abs=1e-9)


def test_a_model_too_large_for_memory_is_refused_before_it_is_built(monkeypatch):
    monkeypatch.setattr(memory, "free_memory", lambda: 2e9)
    network = rp.generate("random", nodes=300, density=1.0, seed=1)
    with pytest.raises(rp.TooLargeError, match=r"variables.*GB.*(auto|strong)"):
        rp.solve(network, problem="mss", solver="highs", pegging="none")


@pytest.mark.parametrize("limit", [(memory, "free_memory", lambda: 6e7), (tuning, "JOINT_MOST_ARCS", 9000)])
def test_a_joint_master_too_large_gives_the_starting_tree_at_a_time_limit(limit, monkeypatch):
    monkeypatch.setattr(*limit)
    network = rp.generate("random", nodes=100, density=1.0, seed=1)
    with pytest.raises(rp.TooLargeError, match="--criterion destination"):
        rp.solve(network, problem="mss", criterion="joint", pegging="none")
    result = rp.solve(network, problem="mss", criterion="joint", pegging="none", time_limit=2)
    assert len(result.arcs) == 99 and any("starting tree" in note for note in result.notes)


def test_a_search_among_ties_with_little_effort_and_annealing(monkeypatch):
    monkeypatch.setattr(tuning, "LISTING_EFFORT", 2)
    monkeypatch.setattr(path_choice.PathChoice, "time_share", lambda *_: TimeShare(1.0, 0.0))
    for seed in range(25):
        grid = arcs_of(rp.generate("grid", rows=2, columns=4))
        draw = random.Random(seed)
        check_optimal(
            [(i, j, draw.choice([1, 1, 0]), 1 + 1.5 ** (seed % 2)) for i, j, *_ in grid], "destination"
        )
    for name, (_, best, *_) in OPTIMA.items():
        assert same(rp.solve(CASES / f"{name}.dat", problem="mss", pegging="none", threads=2).regret, best)


def test_joint_gives_a_true_reason_to_stop():
    question = {"problem": "mss", "criterion": "joint"}
    assert rp.solve(ANSWERS / "joint-bigM-unproved.dat", **question).status == "optimal"
    assert rp.solve(ANSWERS / "joint-overrun201.dat", **question, time_limit=0.2).stopped == "time_limit"


@pytest.mark.parametrize("pegging", ["none", "strong"])
@pytest.mark.parametrize("criterion", TREE_CRITERIA)
def test_an_origin_that_reaches_no_other_node_has_the_empty_tree(criterion, pegging):
    network = network_of([(2, 1, 1, 2), (2, 3, 1, 4)])
    result = rp.solve(network, problem="mss", origin=1, criterion=criterion, pegging=pegging)
    assert (result.arcs, result.regret, result.status) == ([], 0, "optimal")
