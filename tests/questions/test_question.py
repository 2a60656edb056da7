"""An analyst's questions, as a user asks them: the flags, trips by place, the messages and the outputs."""

import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest
from helpers.files import DATA

import regretpath as rp

TOWN = (DATA / "town-times.csv", "--scenarios", "h*", "--coordinates", DATA / "town-nodes.csv")
ENDS = ("--origin", 1, "--destination", 71)
A_TO_D = {"origin": "a", "destination": "d"}


@pytest.fixture(scope="module")
def town():
    return rp.read(TOWN[0], scenarios="h*", coordinates=TOWN[-1], keep="toll,street")


@pytest.fixture
def small():
    arcs = [("a", "b", 1, 2), ("b", "d", 1, 3), ("a", "c", 2, 4), ("c", "d", 2, 4), ("b", "a", 1, 1)]
    columns = {"toll": np.array([4.0, 4, 1, 2, 0]), "noise": np.array([0.0, 1, 5, 5, 0])}
    return replace(rp.Network.from_arcs(arcs, **A_TO_D), columns=columns)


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
    shown = json.loads(cli("solve", *TOWN, *ENDS, *flags, "--overlap", 0.8, "--json").out)
    asked = {"avoid": [{"street": "Street 4"}, 2], "via": [12], "limit": {"toll": 3}}
    result = rp.solve(town, origin=1, destination=71, **asked, alternatives=3, overlap=0.8)
    assert [each["path"] for each in (shown, *shown["alternatives"])] == [
        each.path for each in (result, *result.alternatives)
    ]
    table = result.to_pandas()
    assert table.toll.sum() <= 3 and "Street 4" not in set(table.street) and 2 not in result.path
    assert len(result.alternatives) == 2 and [leg.destination for leg in result.legs] == [12, 71]
    assert result.regret == sum(leg.regret for leg in result.legs)


def test_a_file_or_a_frame_keeps_the_columns_by_itself(small, tmp_path):
    rp.write(small, tmp_path / "a.csv")
    for network in (tmp_path / "a.csv", small.to_pandas()):
        assert rp.solve(network, **A_TO_D, limit={"toll": 3}).path == ["a", "c", "d"]


def test_a_node_whose_label_has_an_equals_sign(cli):
    Path("a.csv").write_text("from,to,lower,upper,kind\n1,x=1,1,1,p\nx=1,3,1,1,p\n1,3,5,5,q\n1,3,7,7,r\n")
    flags = ("--origin", 1, "--destination", 3, "--avoid", "x=1", "--avoid", "kind=q", "--json")
    assert json.loads(cli("solve", "a.csv", *flags).out)["length"]["upper"] == 7


def test_a_street_may_repeat_between_stops(small):
    result = rp.solve(small, via=["b", "a"])
    assert (result.path, result.regret) == (["a", "b", "a", "b", "d"], 1)
    assert result.to_pandas()[["earliest", "latest"]].values.tolist() == [[1, 2], [2, 3], [3, 5], [4, 8]]
    assert rp.solve(small, via=["b", "a"], limit={"toll": 7}).path == ["a", "b", "a", "c", "d"]
    assert sum(arc.adds for arc in rp.explain(small, result).arcs) == result.regret


def test_stops_and_ends_by_place_pass_over_closed_nodes(town):
    place = town.coordinates[town.find_node(12)][::-1].tolist()
    assert rp.solve(town, origin=1, destination=71, via_at=[place]).legs[0].destination == 12
    assert rp.solve(town, origin=1, destination=71, via_at=place, avoid=[12]).legs[0].destination != 12


def test_a_closure_on_a_tree(small):
    result = rp.solve(small, problem="mss", avoid=["b"])
    assert result.arcs == [("a", "c"), ("c", "d")] and result.regret == 0
    assert "Per node a mean regret of 2, and at worst 6, at" in str(
        rp.evaluate(small, tree=[("a", "b"), ("a", "c"), ("c", "d")])
    )


def test_too_few_alternatives_and_no_time_are_said(small):
    result = rp.solve(small, alternatives=5)
    assert len(result.alternatives) == 1 and result.notes[-1].startswith(
        "found 2 routes of the 5 asked for: no further"
    )
    assert "was stopped" in rp.solve(small, alternatives=2, time_limit=0).notes[-1]
    assert rp.solve(small, destination="a", alternatives=2).alternatives == []
    assert "--overlap is not used" in rp.solve(small, overlap=0.5).notes[0]
    hurried = rp.solve(small, limit={"toll": 3}, time_limit=0)
    assert hurried.path == ["a", "c", "d"] and hurried.bound <= hurried.regret == 6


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
def test_questions_without_an_answer(small, options, message):
    with pytest.raises(rp.InputError, match=message):
        rp.solve(small, **options)


@pytest.mark.parametrize(("cell", "message"), [(np.nan, "has no value"), (-1, "has -1")])
def test_a_gap_or_a_negative_value_in_a_limited_column(small, cell, message):
    with pytest.raises(rp.InputError, match=rf"arc \(b, d\) {message}.* in the column 'toll'"):
        rp.solve(replace(small, columns={"toll": np.array([1, cell, 1, 1, 1])}), limit={"toll": 9})


def test_a_reduced_network_is_refused_and_an_unknown_column_is_named(small, cli):
    for options in ({"avoid": ["c"]}, {"via": ["b"]}, {"limit": {"toll": 9}}, {"alternatives": 2}):
        with pytest.raises(rp.InputError, match="was reduced without"):
            rp.solve(rp.reduce(small, keep_removed=True).network, **options)
    ran = cli("solve", *TOWN, *ENDS, "--limit", "tol=3")
    assert ran.status == 2 and "no column 'tol'" in ran.err and "'toll'" in ran.err


def test_the_explanation_respects_the_question(town):
    result = rp.solve(town, origin=1, destination=71, avoid=[2], limit={"toll": 1})
    explanation = rp.explain(town, result)
    assert all(2 not in route.path for route in explanation.routes)
    assert [route.breaks is None for route in explanation.routes] == [
        rp.evaluate(town, path=route.path).to_pandas().toll.sum() <= 1 for route in explanation.routes
    ]
    assert all(row.least <= row.value for row in explanation.criteria)


def test_the_map_and_the_picture_show_alternatives_and_baselines(cli):
    assert (
        cli(
            "solve", *TOWN, *ENDS, "--alternatives", 2, "--explain", "-o", "a.geojson", "--plot", "a.svg"
        ).status
        == 0
    )
    lines = geopandas.read_file("a.geojson")
    assert lines.role.tolist() == ["route", "rival", "alternative", *["baseline"] * 4]
    picture = Path("a.svg").read_text("utf-8")
    assert all(text in picture for text in ("route (14 arcs)", "alternative 1 (", "shortest under lower ("))


def test_auto_needs_no_pyomo():
    script = (
        f"import sys, regretpath as rp; town = rp.read({str(TOWN[0])!r}, scenarios='h*', keep='toll');"
        "rp.solve(town, origin=1, destination=71, avoid=[2], via=[12], limit={'toll': 2}, alternatives=2);"
        "print([name for name in sys.modules if 'pyomo' in name])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


def test_trips_take_every_question(small, cli):
    table = rp.solve_pairs(small, [("a", "d"), ("a", "b")], limit={"toll": 3}, alternatives=2)
    assert table.status.tolist() == ["optimal", "no_path"] and table.alternative_1_path.isna().all()
    assert "the least is 4" in table.message[1]
    assert rp.solve_pairs(small, [("a", "d")], alternatives=2).alternative_1_path[0] == ["a", "c", "d"]
    assert rp.solve_pairs(small, [("b", "d")], via=["c"], avoid=[{"noise": 1}]).path[0] == [
        "b",
        "a",
        "c",
        "d",
    ]
    with pytest.raises(rp.InputError, match="--via 'e'"):
        rp.solve_pairs(small, [("a", "d")], via=["e"])


@pytest.mark.parametrize(
    "header",
    [
        "start_lat,start_lng,end_lat,end_lng",
        "pickup_latitude,pickup_longitude,dropoff_latitude,dropoff_longitude",
        "Start Station Latitude,Start Station Longitude,End Station Latitude,End Station Longitude",
        "lat1,lon1,lat2,lon2",
        "OriginLat,OriginLon,DestLat,DestLon",
        "lat_from,lon_from,lat_to,lon_to",
    ],
)
def test_trips_by_place(header, town, cli):
    rows = ["52.02,5.0,52.0025,5.028", "52.03,5.0,52.0025,5.028", "5.0,52.02,52.0025,5.028", ",,52,5"]
    text = f"start_station_id,end_station_id,{header}\n" + "".join(f"3,4,{row}\n" for row in rows)
    Path("a.csv").write_text(text)
    Path("b.csv").write_text(text.replace(",", ";").replace(".", ","))
    for trips in ("a.csv", "b.csv", pd.read_csv("a.csv")):
        table = rp.solve_pairs(town, trips)
        assert (table.origin.tolist()[:2], table.destination[0]) == ([1, 1], 71)
        assert table.status.tolist() == ["optimal", "optimal", "unknown_node", "unknown_node"]
        assert table.far.tolist() == [False, True, True, False] and table.origin_metres[0] == pytest.approx(
            22, abs=1
        )
        assert "far from the network" in table.message[1] and "look swapped" in table.message[2]


def test_nodes_beside_places_are_used_with_a_note_and_places_need_coordinates(town, small):
    trips = pd.DataFrame({"start_lat": [52.02], "start_lon": 5.0, "end_lat": 52.0, "end_lon": 5.0})
    table = rp.solve_pairs(town, trips.assign(origin=3, destination=4))
    assert table.origin[0] == 3 and "took the nodes" in table.attrs["notes"][0]
    with pytest.raises(rp.InputError, match="give --coordinates"):
        rp.solve_pairs(small, trips)
