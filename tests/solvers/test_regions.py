"""Solves in a trip's region, against solves on the whole network and against enumeration."""

import random
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from helpers.effort import effort
from helpers.path_cases import PATH_CRITERIA, check_case_optimal, random_case, solve_case

import regretpath as rp
from regretpath.experiments.measuring import pegging_facts
from regretpath.preprocessing.pipeline import peg
from regretpath.questions.chain import chained
from regretpath.questions.question import ask
from regretpath.questions.trip import Trip
from regretpath.runtime import tuning
from regretpath.runtime.control import Control


def streets(seed, side=7):
    """A grid with few different lengths, so that paths tie on the region's boundary."""
    draw, arcs, unit = random.Random(seed), [], (1, 0.1)[seed % 2]
    for node in range(side * side):
        ahead = [node + 1] * (node % side < side - 1) + [node + side] * (node + side < side * side)
        for ends in (pair for other in ahead for pair in ((node, other), (other, node))):
            for _ in range(draw.choice([0, 1, 1, 1, 1, 1, 1, 2])):
                lower = draw.choice([0, 1, 2, 2, 3, 3])
                arcs.append((*ends, lower * unit, (lower + draw.choice([0, 0, 1, 2])) * unit))
    network, numbers = rp.Network.from_arcs(arcs), np.random.default_rng(seed)
    return replace(
        network,
        zones=np.array(sorted(draw.sample(range(network.node_count), draw.choice([0, 3]))), np.int32),
        columns={name: numbers.choice([0.0, 0, 1, 2, 5], len(arcs)) for name in ("toll", "kind")},
        scenarios=numbers.choice([0.5, 1, 1, 2], (3, len(arcs))) * network.upper,
    )


def random_question(network, seed, criterion):
    draw = random.Random(f"question {seed}")
    origin, destination, stop, closed = draw.choices(network.nodes, k=4)
    asked = {"origin": origin, "destination": destination, "criterion": criterion, "gamma": 1.5}
    if seed % 5 == 0:
        return asked | {"via": [stop], **draw.choice([{"limit": {"toll": 6}}, {"alternatives": 2}])}
    extras = {
        "avoid": draw.choice([[closed], [{"kind": 5}], [closed, {"kind": 5}]]),
        "via": [stop],
        "limit": {"toll": draw.choice([0, 2, 5, 9])},
        "alternatives": 2,
    }
    return asked | {name: extras[name] for name in draw.sample(sorted(extras), draw.choice([0, 1, 1, 2]))}


def outcome(network, asked):
    try:
        return rp.solve(network, **asked)
    except (rp.InputError, rp.NoPathError) as error:
        return str(error)


@pytest.mark.parametrize("criterion", [*PATH_CRITERIA, "restricted"])
def test_a_region_gives_the_answer_of_the_whole_network(criterion, monkeypatch):
    monkeypatch.setattr(tuning, "REGION_ROOM", 1.0)  # so that regions often have to grow
    smaller = 0
    for seed in range(effort(60, 500)):
        asked = random_question(network := streets(seed), seed, criterion)
        monkeypatch.setattr(tuning, "REGION_LEAST_ARCS", 10**9)
        whole = outcome(network, asked)
        monkeypatch.setattr(tuning, "REGION_LEAST_ARCS", 0)
        monkeypatch.setattr(tuning, "REGION_MOST_SHARE", 1.0 if seed % 3 else 0.5)  # some legs get no region
        near = outcome(network, asked)
        if isinstance(whole, str):
            assert near == whole, seed
            continue
        assert (near.status, near.value) == ("optimal", pytest.approx(whole.value, abs=1e-12)), seed
        if near.arcs == whole.arcs:  # or else a tie gave the second route another one to differ from
            assert near.regret == pytest.approx(whole.regret, abs=1e-12), seed
            seconds = [[each.value for each in result.alternatives] for result in (near, whole)]
            assert seconds[0] == pytest.approx(seconds[1], abs=1e-12), seed
            assert all(each.status == "optimal" for each in near.alternatives), seed
        smaller += any(rule.name == "region" and rule.nodes_removed for rule in near.pegging.rules)
    assert smaller > 10


@pytest.mark.parametrize("criterion", PATH_CRITERIA)
def test_regions_against_enumeration(criterion, monkeypatch):
    monkeypatch.setattr(tuning, "REGION_LEAST_ARCS", 0)
    monkeypatch.setattr(tuning, "REGION_MOST_SHARE", 1.0)
    for seed in range(effort(60, 400)):
        case = random_case(seed, criterion)
        check_case_optimal(case, solve_case(case))


@pytest.fixture(scope="module")
def grid():
    return rp.generate("grid", rows=200, seed=1, deviation=0.3)


def test_only_strong_pegging_uses_the_region_and_its_report_adds_up(grid):
    ends = {"origin": 5050, "destination": 5455}
    report = rp.solve(grid, **ends).pegging
    assert report.rules[0].name == "region" and report.rules[0].arcs_removed > 0.99 * grid.arc_count
    assert report.arcs_given - sum(rule.arcs_removed for rule in report.rules) == report.arcs_left
    paper = rp.solve(grid, **ends, pegging="paper").pegging
    assert [rule.name for rule in paper.rules] == ["test1", "test2", "test4"]
    assert rp.solve(grid, **ends, pegging="none").pegging.arcs_left == grid.arc_count


@pytest.mark.parametrize(
    "asked",
    [{}, {"avoid": [5051]}, {"via": [5252]}, {"alternatives": 2}, {"limit": {"lower": 1e6}}],
)
def test_a_short_trip_takes_no_memory_for_the_network_s_arcs(grid, asked):
    rp.solve(grid, origin=1, destination=203, **asked | {"via": None})
    tracemalloc.start()
    try:
        rp.solve(grid, origin=5050, destination=5455, **asked)
        assert tracemalloc.get_traced_memory()[1] < 8 * grid.arc_count
    finally:
        tracemalloc.stop()


def test_threads_share_a_network(grid):
    def regret(origin):
        return rp.solve(grid, origin=origin, destination=origin + 2010, avoid=[origin + 1]).regret

    origins = range(50, 30_000, 1000)
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(regret, origins)) == list(map(regret, origins))


@pytest.mark.parametrize(("criterion", "value"), [("regret", 9), ("relative", 9), ("scenario_regret", 8)])
def test_a_region_that_lacks_the_rival_cannot_hide_regret(criterion, value, monkeypatch):
    """Under `scenario_regret` the region has the rival of the intervals, but not that of the scenario."""
    arcs = [("s", "t", 10, 10), ("s", "t", 1, 50), ("s", "a", 1, 50), ("a", "t", 1, 50)]
    network, true_region = rp.Network.from_arcs(arcs, origin="s", destination="t"), Trip.region
    network = replace(network, scenarios=np.array([[10.0, 50, 1, 1]]))

    def faulty_region(trip, horizon):
        sub, horizon = true_region(trip, horizon)
        return sub.keep(sub.arc_ids <= (criterion == "scenario_regret")), horizon

    monkeypatch.setattr(tuning, "REGION_LEAST_ARCS", 0)
    monkeypatch.setattr(Trip, "region", faulty_region)
    result = rp.solve(network, criterion=criterion)
    assert (result.value, result.status) == (value, "feasible")


def with_a_far_part(arcs):
    """A network of these arcs and many more, with a toll of 1 on each."""
    network = rp.Network.from_arcs(
        [*arcs, *((100 + i, 101 + i, 1, 1) for i in range(2050))], origin=0, destination=1
    )
    return replace(
        network, columns={"toll": np.ones(network.arc_count)}, scenarios=network.upper[None].copy()
    )


def test_changed_lengths_and_replaced_columns_are_seen():
    network = with_a_far_part([(0, 1, 1, 2), (0, 2, 50, 50), (2, 1, 50, 50)])
    assert rp.solve(network, criterion="scenario_worst", limit={"toll": 5}).value == 2
    network.columns["toll"] = np.array([9, *[1] * 2052])
    assert rp.solve(network, limit={"toll": 5}).path == [0, 2, 1]
    network.columns["toll"][0] = 1
    assert rp.solve(network, limit={"toll": 5}).path == [0, 1]
    for tolls, path in (([7, 1], [0, 2, 1]), ([1, 7], [0, 1])):
        network.columns["toll"][:2] = tolls
        assert rp.solve(network, avoid={"toll": 7}).path == path
    network.scenarios[0, 0] = 1000
    assert rp.solve(network, criterion="scenario_worst").value == 100


def test_a_region_reaches_a_very_long_arc_in_few_steps(monkeypatch):
    network = with_a_far_part([(0, 1, 1e-200, 1e-200), (0, 100, 1, 1), (2150, 1, 1e12, 1e12)])
    horizons, true_region = [], Trip.region
    monkeypatch.setattr(Trip, "region", lambda trip, most: horizons.append(most) or true_region(trip, most))
    (second,) = rp.solve(network, alternatives=2).alternatives
    assert second.regret == 1e12 + 2051 and len(horizons) < 20


def test_a_dead_end_is_shown_to_have_no_second_route_nearby(grid, monkeypatch):
    arcs = zip(*(part.tolist() for part in (grid.tail, grid.head, grid.lower, grid.upper)), strict=True)
    network = rp.Network.from_arcs([*arcs, (5050, "a", 1, 2), ("a", "b", 1, 2), ("b", "a", 1, 2)])
    horizons, true_region = [], Trip.region
    monkeypatch.setattr(Trip, "region", lambda trip, most: horizons.append(most) or true_region(trip, most))
    assert "no further route" in rp.solve(network, origin=5050, destination="b", alternatives=2).notes[-1]
    assert max(horizons) < 10


def test_a_comparison_counts_the_arcs_beyond_the_regions_of_a_chain(grid):
    question = ask(grid, origin=1, destination=3, via=[202])
    chain = chained([leg.region() for leg in question.legs])
    facts = pegging_facts([peg(chain.problem, (), Control())])
    assert (facts["arcs"], facts["model_unchanged"]) == (2 * grid.arc_count + 1, False)


def test_the_report_counts_each_leg_s_network_when_a_limit_ties_the_legs():
    network = with_a_far_part([(0, 2, 1, 1), (2, 1, 1, 1), (2, 3, 1, 1), (3, 1, 1, 1)])
    network.columns["toll"][1] = 9
    report = rp.solve(network, via=[2], limit={"toll": 5}).pegging
    assert report.rules[0].name == "region" and report.arcs_given == 2 * network.arc_count + 1
    assert report.arcs_given - sum(rule.arcs_removed for rule in report.rules) == report.arcs_left


@pytest.mark.parametrize("length", [-5.0, np.nan, np.inf])
def test_a_scenario_that_is_edited_to_a_bad_length_is_refused(length):
    scenarios = np.array([[1.0, 2.0], [2.0, 4.0]])
    network = rp.Network([0, 1], [0, 0], [1, 1], [1, 2], [2, 4], keys={0: 0, 1: 1}, scenarios=scenarios)
    assert rp.solve(network, origin=0, destination=1, criterion="scenario_worst").value == 2
    network.scenarios[:, 0] = length
    with pytest.raises(rp.InputError, match="a length is finite and not negative"):
        rp.solve(network, origin=0, destination=1, criterion="scenario_worst")


@pytest.mark.parametrize("kind", [str, object])
def test_an_edit_to_a_column_of_text_is_seen(kind):
    state = np.array(["shut", "open", "open"], kind)
    network = rp.Network([0, 1, 2], [0, 1, 0], [1, 2, 2], [1, 1, 5], [2, 2, 6], columns={"state": state})
    assert rp.solve(network, origin=0, destination=2, avoid=[{"state": "shut"}]).path == [0, 2]
    network.columns["state"][:] = ["open", "open", "shut"]
    assert rp.solve(network, origin=0, destination=2, avoid=[{"state": "shut"}]).path == [0, 1, 2]
