"""Explanations against enumeration, and the tables that a notebook shows."""

import json
import random

import pandas as pd
import pytest
from helpers.checks import TREE_CRITERIA, problem_options
from helpers.files import MIDPOINT
from helpers.networks import arcs_of, numbers_of, random_arcs
from helpers.oracle import all_paths, all_trees, last_node, regrets_of

import regretpath as rp


def with_scenarios(seed, nodes):
    rng, arcs = random.Random(seed), random_arcs(seed, nodes)
    rows = [(i, j, *(rng.randint(0, 9) for _ in range(3))) for i, j, *_ in arcs]
    frame = pd.DataFrame(rows, columns=["from", "to", "h1", "h2", "h3"])
    return rp.Network.from_pandas(frame, scenarios="h*"), frame[["h1", "h2", "h3"]].to_numpy().T


@pytest.mark.parametrize("criterion", [None, *TREE_CRITERIA])
def test_each_route_is_what_its_name_says(criterion):
    for seed in range(10 if criterion else 40):
        network, scenarios = with_scenarios(seed, (4, 5) if criterion else (4, 8))
        arcs = arcs_of(network)
        if criterion:  # each solution as the arcs that it pays for, as often as it does
            paid = [
                [a for p in tree.values() for a in (p[-1:] if criterion == "arcs" else p)]
                for tree in all_trees(arcs)
            ]
            paid = {tuple(sorted(set(some))): some for some in paid}
        else:
            paid = {path: list(path) for path in all_paths(arcs, last_node(arcs))}
        result, regrets = rp.solve(network, **problem_options(criterion)), regrets_of(arcs, criterion)
        lengths = {"lower": network.lower, "midpoint": network.lower + network.upper, "upper": network.upper}
        lengths["mean"] = scenarios.mean(axis=0)
        explanation = rp.explain(network, result)
        assert [route.name for route in explanation.routes] == ["regret", *lengths]
        for route in explanation.routes:
            own = numbers_of(network, route.arcs)
            own = tuple(sorted(own)) if criterion else own

            def excess(length, own=own, paid=paid):
                return length[paid[own]].sum() - min(length[other].sum() for other in paid.values())

            lost = list(map(excess, scenarios))
            assert route.regret == pytest.approx(regrets[own])
            assert (route.observed_worst, route.observed_mean) == pytest.approx((max(lost), sum(lost) / 3))
            assert route.name == "regret" or excess(lengths[route.name]) == pytest.approx(0, abs=1e-9)
        adds = [arc.adds for arc in explanation.arcs]
        assert adds == sorted(adds, reverse=True)
        assert criterion in ("destination", "joint") or sum(adds) == pytest.approx(result.regret)
        served = [node.path_regret for node in explanation.nodes]
        assert served == sorted(served, reverse=True) and len(served) == len(result.tree or [])


def test_the_command_explains_a_route_of_your_own(cli):
    words = ("evaluate", MIDPOINT, "--path", "1,3,5", "--explain")
    routes = json.loads(cli(*words, "--json").out)["explanation"]["routes"]
    assert (routes[0]["path"], routes[0]["regret"]) == ([1, 3, 5], 10) and "observed_worst" not in routes[0]
    assert "shortest under midpoints" in cli(*words).out
    assert "worst-served" in cli("solve", MIDPOINT, "--problem", "mss", "--explain").out


def test_a_result_of_another_network_is_refused():
    result = rp.solve(rp.generate("grid", rows=3, seed=1))
    with pytest.raises(rp.InputError, match="another network"):
        rp.explain(rp.generate("grid", rows=3, seed=2), result)


@pytest.mark.parametrize("problem", ["msp", "mss"])
def test_labels_stay_text_in_a_notebook(problem):
    mark = "<script>&"
    network = rp.Network.from_arcs(
        [(mark, "b", 1, 5), (mark, "b", 2, 3), ("b", mark * 2, 0, 1)], origin=mark, destination="b"
    )
    result = rp.solve(network, problem=problem)
    for shown in (network, result, rp.explain(network, result), rp.reduce(network, problem=problem)):
        page = shown._repr_html_()
        assert page.startswith("<table") and "&lt;script&gt;&amp;" in page and "<script" not in page
    assert rp.explain(network, result).to_pandas().regret["regret"] == result.regret


def test_a_baseline_that_breaks_the_files_sets_is_marked(tmp_path):
    text = "set NODES := 1 2 3;\nparam : ARCS : lower upper := 1 2 1 2  2 3 1 9  1 3 7 9;\n"
    (tmp_path / "a.dat").write_text(text + "set FIXED_ONE := (1,3);")
    network = rp.read(tmp_path / "a.dat")
    explanation = rp.explain(network, rp.solve(network))
    marked = {route.name: route.breaks for route in explanation.routes if route.breaks}
    assert marked.keys() == {"lower", "midpoint"} and "not allowed: arc (1, 3)" in str(explanation)
    for route in explanation.routes:
        if route.breaks:
            with pytest.raises(rp.InputError, match="FIXED_ONE"):
                rp.evaluate(network, path=route.path)
        else:
            assert rp.evaluate(network, path=route.path).regret == route.regret


def test_the_explanation_respects_the_question(town):
    result = rp.solve(town, origin=1, destination=71, avoid=[2], limit={"toll": 1})
    explanation = rp.explain(town, result)
    assert all(2 not in route.path for route in explanation.routes)
    assert [route.breaks is None for route in explanation.routes] == [
        rp.evaluate(town, path=route.path).to_pandas().toll.sum() <= 1 for route in explanation.routes
    ]
    assert all(row.least <= row.value for row in explanation.criteria)
