"""A question that has no answer is refused with its cause."""

from dataclasses import replace

import numpy as np
import pytest
from helpers.files import TOWN, TOWN_ENDS

import regretpath as rp


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"limit": {"toll": 2}}, "no route from 'a' to 'd' has toll at most 2: the least is 3$"),
        ({"limit": {"toll": 3, "noise": 1}}, "taken alone, the least is 3 for toll and 1 for noise"),
        ({"limit": {"toll": 6}, "via": ["b"]}, "by its stops has toll at most 6: the least is 7"),
        ({"limit": {"tol": 2}}, "no column 'tol'; it has .*'toll'"),
        ({"limit": {"toll": -1}}, "must be a number, 0 or more"),
        ({"limit": 3}, "limit takes a dict"),
        ({"avoid": ["e"]}, "--avoid 'e' is not a node"),
        ({"avoid": ["d"]}, "closes 'd', where the route must end"),
        ({"avoid": ["b"], "via": ["b"]}, "closes 'b', where the route must stop"),
        ({"avoid": ["b", "c"]}, "no path .* the closures"),
        ({"avoid": [{"toll": 9}]}, "no arc .* has '9' in the column 'toll'"),
        ({"via": ["e"]}, "--via 'e' is not a node"),
        ({"via": ["d", "b"]}, "no path from 'd' to 'b'"),
        ({"via": ["b"], "via_at": [(52, 5)]}, "so that their order is clear"),
        ({"alternatives": 1.5}, "whole number"),
        ({"alternatives": 2, "overlap": 70}, "share from 0 to 1"),
        ({"alternatives": 2, "solver": "midpoint"}, "midpoint cannot find a path within a limit"),
        ({"problem": "mss", "alternatives": 2}, "--alternatives is for a path"),
        ({"problem": "mss", "limit": {"toll": 9}}, "--limit is for a path"),
        ({"problem": "mss", "via": ["b"]}, "--via is for a path"),
    ],
)
def test_questions_without_an_answer(tolled_square, options, message):
    with pytest.raises(rp.InputError, match=message):
        rp.solve(tolled_square, **options)


def test_an_iterator_counts_as_the_list_of_its_items(tolled_square):
    frame, ends = tolled_square.to_pandas(), {"origin": "a", "destination": "d"}
    assert rp.solve(tolled_square, via=iter("c")).path == ["a", "c", "d"]
    assert rp.solve(frame, avoid=iter("b"), **ends).path == ["a", "c", "d"]
    assert rp.classify(frame, avoid=iter("b"), **ends).persistence[0] == "0-persistent"
    table = rp.compare([tolled_square] * 2, avoid=iter("b"), solver="auto", pegging="none")
    assert table.regret.tolist() == [0, 0]


def test_compare_refuses_limits_that_no_route_meets(tolled_square):
    with pytest.raises(rp.NoPathError, match="the least is 3"):
        rp.compare(tolled_square, limit={"toll": 2}, solver="auto")


def test_a_place_at_a_closed_node_names_the_closure():
    network = rp.Network.from_arcs([(1, 2, 1, 2), (2, 3, 1, 2), (1, 3, 1, 9), (3, 1, 1, 1)])
    placed = replace(network, coordinates=np.array([(5.0, 52.0), (5.01, 52.02), (5.02, 52.0)]))
    with pytest.raises(rp.InputError, match="is at node 2, which --avoid closes"):
        rp.solve(placed, via_at=(52.02, 5.01), avoid=[2])


def test_a_reduced_network_is_refused_and_an_unknown_column_is_named(tolled_square, cli):
    for options in ({"avoid": ["c"]}, {"via": ["b"]}, {"limit": {"toll": 9}}, {"alternatives": 2}):
        with pytest.raises(rp.InputError, match="was reduced without"):
            rp.solve(rp.reduce(tolled_square, keep_removed=True).network, **options)
    with pytest.raises(rp.InputError, match="was reduced without --avoid"):
        rp.classify(rp.reduce(tolled_square).network, avoid=["c"])
    ran = cli("solve", *TOWN, *TOWN_ENDS, "--limit", "tol=3")
    assert ran.status == 2 and "no column 'tol'" in ran.err and "'toll'" in ran.err


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"gamma": None}, {"criterion": "budgeted"}, "give one with --gamma"),
        *(
            ({}, {"criterion": "budgeted", "gamma": bad}, "0 or more")
            for bad in (-1, np.nan, np.inf, "2", True)
        ),
        ({"scenarios": None}, {"criterion": "scenario_regret"}, "needs scenarios"),
        (
            {"scenarios": np.full((1, 8), np.nan)},
            {"criterion": "scenario_worst"},
            r"\(s, a\) in scenario 1 is nan",
        ),
        ({"scenarios": np.ones((2, 7))}, {"criterion": "scenario_worst"}, "one length for each arc"),
        ({"lower": np.zeros(8)}, {"criterion": "relative"}, "from 's' to 't' can be 0"),
        ({}, {"criterion": "relative", "problem": "mss"}, "relative is for paths"),
        ({}, {"criterion": "budgeted", "pegging": "test3"}, "test3 is not safe for a path under budgeted"),
        ({}, {"criterion": "worst_case", "solver": "midpoint"}, "cannot find a path under worst_case"),
    ],
)
def test_bad_questions(six, changes, options, message):
    with pytest.raises(rp.InputError, match=message):
        rp.solve(replace(six, **changes), **options)


def test_a_budget_that_is_not_used_gets_a_note(six):
    assert any("Γ plays no part" in note for note in rp.solve(six, gamma=2).notes)
    assert not any("Γ" in note for note in rp.solve(six).notes)


def test_a_path_may_name_its_criterion_and_a_tree_may_not_take_it():
    network = rp.generate("grid", rows=3)
    named, default = rp.solve(network, criterion="regret"), rp.solve(network)
    assert (named.criterion, named.regret, named.notes) == (None, default.regret, default.notes)
    with pytest.raises(rp.InputError, match="regret is for paths"):
        rp.solve(network, problem="mss", criterion="regret")
