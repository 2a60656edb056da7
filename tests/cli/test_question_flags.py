"""The flags that make up a question: closures, stops, limits and alternatives."""

import json
from pathlib import Path

import pandas as pd
import pytest
from helpers.files import TOWN, TOWN_ENDS, VILLAGE_TRIP
from helpers.networks import arcs_of
from helpers.oracle import arcs_along, route_values

import regretpath as rp


def test_the_flags_keep_their_columns_and_agree_with_the_keywords(cli, town):
    flags = (
        "--avoid",
        "street=Street 4",
        "--avoid",
        2,
        "--via",
        12,
        "--limit",
        "toll=3",
        "--alternatives",
        3,
    )
    shown = json.loads(cli("solve", *TOWN, *TOWN_ENDS, *flags, "--overlap", 0.8, "--json").out)
    asked = {"avoid": [{"street": "Street 4"}, 2], "via": [12], "limit": {"toll": 3}}
    result = rp.solve(town, origin=1, destination=71, **asked, alternatives=3, overlap=0.8)
    assert [each["path"] for each in (shown, *shown["alternatives"])] == [
        each.path for each in (result, *result.alternatives)
    ]
    table = result.to_pandas()
    assert table.toll.sum() <= 3 and "Street 4" not in set(table.street) and 2 not in result.path
    assert len(result.alternatives) == 2 and [leg.destination for leg in result.legs] == [12, 71]
    assert result.regret == sum(leg.regret for leg in result.legs)


def test_a_node_whose_label_has_an_equals_sign(cli):
    Path("a.csv").write_text("from,to,lower,upper,kind\n1,x=1,1,1,p\nx=1,3,1,1,p\n1,3,5,5,q\n1,3,7,7,r\n")
    flags = ("--origin", 1, "--destination", 3, "--avoid", "x=1", "--avoid", "kind=q", "--json")
    assert json.loads(cli("solve", "a.csv", *flags).out)["length"]["upper"] == 7


@pytest.fixture
def square_file(cli, tolled_square):
    rp.write(tolled_square, "a.csv")
    return "a.csv"


@pytest.mark.parametrize(
    ("path", "flags", "visits", "closed"),
    [
        ("a,c,d", "--limit toll=3", "ad", set()),
        ("a,c,d", "--avoid b", "ad", {0, 1, 4}),
        ("a,c,d", "--avoid noise=1", "ad", {1}),
        ("a,b,a,c,d", "--via b --via a --limit toll=7", "abad", set()),
    ],
)
def test_evaluate_and_compare_take_the_flags(cli, tolled_square, square_file, path, flags, visits, closed):
    """Each path is the best that its flags allow."""
    arcs = arcs_of(tolled_square)
    (regret,) = [
        value
        for route, value in route_values(arcs, visits, closed, "regret").items()
        if ["a", *(arcs[arc][1] for arc in arcs_along(route))] == path.split(",")
    ]
    words = (square_file, "--origin", "a", "--destination", "d", *flags.split(), "--json")
    assert json.loads(cli("evaluate", *words, "--path", path).out)["regret"] == regret
    rows = json.loads(cli("compare", *words, "--solver", "auto,highs").out)
    assert [(row["regret"], row["status"]) for row in rows] == [(regret, "optimal")] * 6


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--path a,b,d --avoid noise=1", "arc (b, d) is closed by --avoid"),
        ("--path a,b,d --via c", "does not reach the stop 'c'"),
        ("--path a,b,a,c,d --via c --via b", "the stop 'b' after the stops before it"),
        ("--path a,b,d --limit toll=7", "its toll is 8, above the limit of 7"),
    ],
)
def test_evaluate_refuses_a_route_that_breaks_a_flag(cli, square_file, flags, cause):
    ran = cli("evaluate", square_file, *flags.split(), "--quiet")
    assert (ran.status, ran.out, ran.err.count("\n")) == (2, "", 1) and cause in ran.err


def test_evaluate_takes_a_closure_on_a_tree(cli, square_file):
    Path("tree.csv").write_text("tail,head\na,b\na,c\nc,d\n")
    words = ("evaluate", square_file, "--tree", "tree.csv", "--origin", "a", "--json")
    assert [json.loads(cli(*words, *more).out)["regret"] for more in ((), ("--avoid", "noise=1"))] == [6, 0]
    assert "is closed by --avoid" in cli(*words, "--avoid", "b").err


def test_evaluate_and_compare_take_a_stop_by_place(cli, village):
    """By way of b there is one route. Without the stop, the same route has a regret of 5."""
    words = (*VILLAGE_TRIP, "--via-at", "40.7601,-73.98", "--json")
    assert json.loads(cli("evaluate", *words, "--path", "a,b,c").out)["regret"] == 0
    assert [row["regret"] for row in json.loads(cli("compare", *words, "--solver", "auto").out)] == [0] * 3


@pytest.mark.parametrize(("closure", "closed"), [("b", [0, 1, 4]), ("noise=1", [1])])
def test_classify_takes_a_closure(cli, square_file, closure, closed):
    pd.read_csv(square_file).drop(index=closed).to_csv("without.csv", index=False)
    words = ("--origin", "a", "--destination", "d", "--json")
    rows = json.loads(cli("classify", square_file, *words, "--avoid", closure).out)
    without = json.loads(cli("classify", "without.csv", *words).out)
    assert [arc for arc, row in enumerate(rows) if row["reason"] == "--avoid closes this arc"] == closed
    assert [row for arc, row in enumerate(rows) if arc not in closed] == without
