"""Tables as other tools write them: directions, values for each direction, identifiers and durations."""

import datetime
import json
import random
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest
from helpers.files import READING
from helpers.networks import arcs_in_short, arcs_of

import regretpath as rp
from regretpath.formats.tables.conventions import CONVENTIONS


def one(column):
    return {"length_column": column, "deviation": 0.2}


@pytest.mark.parametrize(
    ("name", "options", "path", "length"),
    [
        ("osmnx-gpkg-edges.csv", one("length"), [1, 2, 3], (160, 240)),
        ("dir-column.csv", one("distance"), [1, 2, 3], (16, 24)),
        ("cost-s.csv", one("cost_s"), [1, 2, 3], (17.6, 26.4)),
        ("pathways.txt", {"deviation": 0.2}, ["door", "hall", "quay"], (40, 60)),
        ("ab-wildcard.csv", {"scenarios": "time*"}, [1, 2, 3], (8, 10)),
        ("ab-prefix.csv", one("ab_time"), [1, 3], (16, 24)),
        ("all-with-id.csv", {"scenarios": "all"}, [1, 2, 3], (4, 6)),
        ("obs-two-links.csv", {"observations": "minutes"}, [1, 2], (4, 5)),
        ("no-header.csv", {}, ["home", "mill", "quay"], (4, 6)),
        ("u-and-upper.csv", {}, [1, 2, 3], (2, 6)),
        ("grouped.xlsx", {}, [1, 2, 3], (2, 8)),
        ("ampl-commands.mod", {}, [1, 2, 3], (2, 8)),
        ("flow-bounds.dat", one("c"), [1, 2, 3], (16, 24)),
        ("psql.txt", {"deviation": 0.2}, [1, 2, 3], (17.6, 26.4)),
        ("clock.csv", {}, [1, 2, 3], (180, 330)),
    ],
)
def test_the_right_route(name, options, path, length):
    result = rp.solve(rp.read(READING / name, **options), origin=path[0], destination=path[-1])
    assert (result.path, (result.length.lower, result.length.upper)) == (path, pytest.approx(length))


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("parameter-line.txt", one(4), "line 1: this has text where"),
        ("clock.csv", {}, "read as seconds"),
        ("flow-bounds.dat", one("c"), "took c as the length; ignored param l, param u"),
        ("all-with-id.csv", {"scenarios": "all"}, "left unused: 'link_id'"),
        ("obs-two-links.csv", {"observations": "minutes"}, "'link_id' tells parallel links apart"),
        ("arcs.csv", {"coordinates": READING / "nodes-noheader.csv"}, "no header, so the order node, x, y"),
    ],
)
def test_a_note_says_what_was_assumed(name, options, words):
    assert sum(words in note for note in rp.read(READING / name, **options).notes) == 1


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("no-to.csv", {}, "head column is missing.*--head-column"),
        ("flow-bounds.dat", {"deviation": 0.2}, "--length-column.*: c,"),
        ("arcs.csv", {"coordinates": READING / "links.gpkg"}, "needs the columns node, x and y"),
    ],
)
def test_refusals(name, options, message):
    with pytest.raises(rp.InputError, match=message):
        rp.read(READING / name, **options)


@pytest.mark.parametrize(
    "convention", [each for each in CONVENTIONS if each.codes], ids=lambda each: each.tool
)
def test_every_convention_gives_the_arcs_that_its_codes_mean(read_text, convention):
    for seed in range(10):
        draw, rows, arcs = random.Random(seed), [], []
        codes = list(convention.codes) * 2
        draw.shuffle(codes)
        for number, code in enumerate(codes):
            tail, head = f"n{number}", f"n{number + 1}"
            rows.append(
                f"{tail},{head},{draw.choice([code, code.upper()]) if len(code) > 1 else code},{number}\n"
            )
            forwards, backwards = convention.codes[code]
            arcs += [f"{tail}{head}{number}"] * forwards + [f"{head}{tail}{number}"] * backwards
        name = draw.choice(convention.direction_columns)
        ends = ",".join(convention.ends or ("from", "to"))
        assert arcs_in_short(
            read_text(f"{ends},{draw.choice([name, name.upper()])},length\n{''.join(rows)}", deviation=0)
        ) == sorted(arcs)


@pytest.mark.parametrize(("keep", "name"), [("toll_ab", "toll_ab"), ("toll", "toll"), ("all", "toll_ab")])
def test_a_reversed_arc_keeps_its_own_directions_value(keep, name):
    network = rp.read(READING / "keep-ab.csv", keep=keep, **one("time_ab"))
    assert rp.solve(network, origin=1, destination=3).to_pandas()[name].tolist() == [4, 1]


def test_bounds_for_each_direction(read_text):
    network = read_text("a_node,b_node,direction,min_ab,max_ab,min_ba,max_ba\n1,2,0,1,2,3,4\n")
    assert arcs_of(network) == [(1, 2, 1, 2), (2, 1, 3, 4)]


def test_a_table_gives_the_key_of_an_arc_that_has_no_parallel(cli):
    ran = cli("solve", READING / "keyed.csv", "-o", "out.csv", "--json")
    assert json.loads(ran.out)["arcs"] == [[1, 2], [2, 3, 1]] and pd.read_csv("out.csv").key.tolist() == [
        0,
        1,
    ]
    assert (
        json.loads(cli("evaluate", READING / "keyed.csv", "--arcs", "out.csv", "--json").out)["regret"] == 0
    )
    cli("solve", READING / "keyed.csv", "--problem", "mss", "-o", "tree.csv")
    cli("convert", READING / "keyed.csv", "again.csv")
    assert pd.read_csv("tree.csv").key.tolist() == [0, 1] and pd.read_csv("again.csv").key.tolist() == [
        0,
        0,
        1,
    ]


@pytest.mark.parametrize(
    "names", ["OBJECTID", "Unnamed: 0", "index", "linkID", "id_arc", "osmid", "Link No", "gid", "FID"]
)
def test_an_identifier_is_no_scenario(read_text, names):
    text = f"{names},u,v,from,to,street,h1,h2\n900,1,2,1,2,High St,2,3\n"
    for options in ({}, {"scenarios": "all"}):
        assert arcs_of(read_text(text, **options)) == [(1, 2, 2, 3)]


def test_observations_with_an_id_for_each_row_stay_one_arc(read_text):
    for name, has_note in (("id", False), ("link_id", True)):
        network = read_text(f"{name},from,to,time\n1,a,b,4\n2,a,b,9\n", observations="time")
        assert arcs_of(network) == [("a", "b", 4, 9)]
        assert any("--key-column" in note for note in network.notes) == has_note


@pytest.mark.parametrize("name", ["WKT", "geom", "shape"])
def test_a_line_is_found_under_any_name(cli, name):
    Path("a.csv").write_text((READING / "geom-wkt.csv").read_text().replace("WKT", name))
    assert (
        cli("solve", "a.csv", "--coordinates", READING / "nodes-plain.csv", "-o", "out.geojson").status == 0
    )
    assert len(json.loads(Path("out.geojson").read_text())["features"][0]["geometry"]["coordinates"]) == 5


def test_a_table_as_gdal_writes_it(tmp_path):
    geopandas.read_file(READING / "links.geojson").to_file(tmp_path / "a.csv", GEOMETRY="AS_WKT")
    assert rp.read(tmp_path / "a.csv").column_roles["WKT"] == "geometry"


@pytest.mark.parametrize(
    "given",
    [
        READING / "stops.txt",
        READING / "nodes-objectid.csv",
        "FID,code,POINT_X,POINT_Y\n1,3,5.02,52.02\n2,2,5.01,52.01\n3,1,5,52\n",
        "id,node,x,y\n1,3,5.02,52.02\n2,2,5.01,52.01\n3,1,5,52\n",
        "stop_id,stop_lat,stop_lon\n3,52.02,5.02\n1,52,5\n2,,\n",
        pd.DataFrame({"code": [3, 2, 1], "x": [5.02, 5.01, 5], "y": [52.02, 52.01, 52]}, index=[1, 2, 3]),
    ],
    ids=range(6),
)
def test_a_row_number_is_no_node(given, tmp_path):
    if isinstance(given, str):
        (tmp_path / "nodes.csv").write_text(given)
        given = tmp_path / "nodes.csv"
    network = rp.read(READING / "arcs.csv", coordinates=given)
    assert rp.solve(network, origin_at=(52, 5), destination_at=(52.02, 5.02)).path == [1, 2, 3]


def test_two_columns_that_fit_the_nodes_equally_are_both_named(tmp_path):
    (tmp_path / "nodes.csv").write_text("id,code,x,y\n1,3,0,0\n2,2,1,1\n3,1,2,2\n")
    with pytest.raises(rp.InputError, match="'id' or 'code'"):
        rp.read(READING / "arcs.csv", coordinates=tmp_path / "nodes.csv")


def test_trips_in_an_index_or_under_other_names():
    frame = pd.read_csv(READING / "od-index.csv", index_col=[0, 1])
    unnamed = frame.rename_axis([None, None])
    for pairs in (frame, frame.cars, frame.reset_index("destination"), unnamed + 50, READING / "demand.csv"):
        trips = rp.solve_pairs(READING / "arcs.csv", pairs)
        assert list(zip(trips.origin, trips.destination, strict=True)) == [(1, 3), (3, 1)]
    with pytest.raises(rp.InputError, match="index or the columns cars and vans"):
        rp.solve_pairs(READING / "arcs.csv", unnamed)


@pytest.mark.parametrize(
    "text",
    [
        "| from | to | lower | upper |\n|:-----|---:|---|---|\n| a | b | 1 | 2 |\n",
        "+------+----+\n| from | to | lower | upper |\n+------+----+\n| a | b | 1 | 2 |\n"
        "+--+\n1 row in set (0.00 sec)\n",
        "┌──────┬────┐\n│ from │ to │ lower │ upper │\n├──────┼────┤\n│ a │ b │ 1 │ 2 │\n└──────┴────┘\n",
        "from  to  lower  upper\n----  --  -----  -----\na     b   1      2\n",
        "from|to|lower|upper\na|b|1|2\n(1 row)\n",
        ",,min,max\nfrom,to,,\na,b,1,2\n",
    ],
)
def test_printed_tables(read_text, text):
    assert arcs_of(read_text(text)) == [("a", "b", 1, 2)]


def test_a_ruled_table_keeps_its_line_numbers(read_text):
    with pytest.raises(rp.InputError, match="line 4"):
        read_text(" from | to | lower | upper\n---+---\n a | b | 1 | 2\n b | c | x | 2\n(2 rows)\n")


def test_a_workbook_as_pandas_writes_it_after_groupby(tmp_path):
    times = pd.DataFrame({"from": [1, 1, 1], "to": [2, 2, 3], "time": [4, 6, 7]})
    times.groupby(["from", "to"]).agg({"time": ["min", "max"]}).to_excel(tmp_path / "a.xlsx")
    assert arcs_of(rp.read(tmp_path / "a.xlsx")) == [(1, 2, 4, 6), (1, 3, 7, 7)]


@pytest.mark.parametrize(
    "pair",
    [
        ("0:01:30", "1 day, 0:00:00.5"),
        ("PT1M30S", "P1DT0.5S"),
        (pd.Timedelta(seconds=90), pd.Timedelta(seconds=86400.5)),
        (datetime.timedelta(seconds=90), datetime.timedelta(seconds=86400.5)),
    ],
)
def test_durations_are_seconds(pair, tmp_path):
    frame, expected = (
        pd.DataFrame([("a", "b", *pair)], columns=["from", "to", "min", "max"]),
        [("a", "b", 90, 86400.5)],
    )
    frame.to_csv(tmp_path / "a.csv", sep=";")
    for network in (rp.Network.from_pandas(frame), rp.read(tmp_path / "a.csv")):
        assert arcs_of(network) == expected and any("seconds" in note for note in network.notes)


def test_durations_from_numpy_and_from_a_workbook(tmp_path):
    import openpyxl

    assert arcs_of(rp.Network.from_arcs([(1, 2, 0, np.timedelta64(2 * 10**9, "ns"))])) == [(1, 2, 0, 2)]
    book = openpyxl.Workbook()
    for row in (["from", "to", "min", "max"], [1, 2, datetime.time(0, 2), datetime.timedelta(hours=25)]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert arcs_of(rp.read(tmp_path / "a.xlsx")) == [(1, 2, 120, 90_000)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,b,2:30,3:00\n", "line 2.*h:mm:ss"),
        ("a,b,0:02:30,0:03:00\nb,c,4,0:05:00\n", "line 3.*alike"),
        ("a,b,2,0:03:00\n", "alike"),
    ],
)
def test_a_duration_that_could_be_misread_is_refused(read_text, rows, message):
    with pytest.raises(rp.InputError, match=message):
        read_text(f"from,to,min,max\n{rows}")


def test_a_command_that_changes_the_data_is_refused(read_text):
    with pytest.raises(rp.InputError, match="'let'"):
        read_text("param : A : l u := 1 2 1 2;\nlet l[1,2] := 0;\nsolve;", "a.dat")
