"""Many trips: in order, on any number of workers, whatever goes wrong with one."""

import json
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from helpers.batches import GRID, PAIRS
from helpers.files import MIDPOINT, SIX_OPTIMA

import regretpath as rp


def test_workers_give_the_rows_of_one_core():
    pairs = [*PAIRS[:5], (1, "nowhere"), (None, 3), *PAIRS[5:]]
    alone, shared = (rp.solve_pairs(GRID, pairs, workers=count) for count in (1, 2))
    pd.testing.assert_frame_equal(alone.drop(columns="solver"), shared.drop(columns="solver"))
    assert list(zip(alone.origin, alone.destination, strict=True)) == pairs
    assert alone.status.tolist() == ["optimal"] * 5 + ["unknown_node"] * 2 + ["optimal"] * 9
    result = rp.solve(GRID, origin=PAIRS[0][0], destination=PAIRS[0][1])
    assert (alone.regret[0], alone.path[0], alone.length_upper[0]) == (
        result.regret,
        result.path,
        result.length.upper,
    )


def test_the_users_columns_are_kept(cli):
    Path("pairs.csv").write_text("id,origin,destination,status\n007,1,5,new\n=x,1,9,old\n")
    ran = cli("solve", MIDPOINT, "--pairs", "pairs.csv", "-o", "trips.csv")
    trips = pd.read_csv("trips.csv", dtype=str)
    assert ran.status == 0 and "9 is not a node" in ran.err
    assert trips[["id", "status", "trip_status"]].values.tolist() == [
        ["007", "optimal", "new"],
        ["'=x", "unknown_node", "old"],
    ]
    assert trips.loc[0, ["path", "length_lower", "length_upper"]].tolist() == ["1 > 2 > 3 > 5", "14", "15"]
    frame = pd.DataFrame({"from": [1], "to": [5], "driver": ["A"]}, ["first"])
    assert rp.solve_pairs(MIDPOINT, frame).loc["first", ["regret", "driver"]].tolist() == [
        8,
        "A",
    ]


@pytest.mark.parametrize("settings", [{"workers": 0}, {"pegging": "nosuch"}, {"origin": 1}, {"gap": 7}])
def test_what_is_wrong_for_every_trip_is_an_error(settings):
    with pytest.raises(rp.InputError):
        rp.solve_pairs(GRID, PAIRS, **settings)


def test_trips_take_every_question(tolled_square, cli):
    table = rp.solve_pairs(tolled_square, [("a", "d"), ("a", "b")], limit={"toll": 3}, alternatives=2)
    assert table.status.tolist() == ["optimal", "no_path"] and table.alternative_1_path.isna().all()
    assert "the least is 4" in table.message[1]
    assert rp.solve_pairs(tolled_square, [("a", "d")], alternatives=2).alternative_1_path[0] == [
        "a",
        "c",
        "d",
    ]
    assert rp.solve_pairs(tolled_square, [("b", "d")], via=["c"], avoid=[{"noise": 1}]).path[0] == [
        "b",
        "a",
        "c",
        "d",
    ]
    with pytest.raises(rp.InputError, match="--via 'e'"):
        rp.solve_pairs(tolled_square, [("a", "d")], via=["e"])


def test_trips_under_other_criteria(six):
    trips = pd.DataFrame({"origin": ["s", "s", "t"], "destination": ["t", "s", "s"], "value": [7, 8, 9]})
    table = rp.solve_pairs(six, trips, criterion="relative")
    assert table.status.tolist() == ["optimal", "undefined", "no_path"]
    assert (table.value[0], table.trip_value[0]) == (pytest.approx(SIX_OPTIMA["relative"]), 7)
    assert rp.solve_pairs(six, trips).value.tolist() == [7, 8, 9]
    assert rp.solve_pairs(six, [("s", "t")], criterion="budgeted", gamma=0).value[0] == 4
    with pytest.raises(rp.InputError, match="needs Γ"):
        rp.solve_pairs(replace(six, gamma=None), trips, criterion="budgeted")


@pytest.mark.parametrize("flags", [(), ("--alternatives", "2"), ("--criterion", "worst_case")])
def test_a_table_is_the_same_with_or_without_json_beside_it(cli, flags):
    Path("arcs.csv").write_text("from,to,lower,upper\na,b,4,12\na,b,6,7\nb,c,3,5\na,c,21,24\n")
    Path("trips.csv").write_text("origin,destination\na,c\nc,a\na,a\n")
    words = ("solve", "arcs.csv", "--pairs", "trips.csv", *flags)
    alone, beside = cli(*words, "-o", "alone.csv"), cli(*words, "-o", "beside.csv", "-o", "all.json")
    assert alone.out == beside.out and Path("alone.csv").read_text() == Path("beside.csv").read_text()
    assert "a > b (key 1) > c" in Path("alone.csv").read_text()
    assert json.loads(Path("all.json").read_text())[0]["rival"] == ["a", "b", "c"]
