"""Tables as other tools write them: directions, values for each direction, identifiers and durations."""

import datetime
import io
import json
import random
import shutil
from pathlib import Path

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers.files import READING
from helpers.networks import arcs_of

import regretpath as rp
from regretpath.formats.tables.conventions import CONVENTIONS


def one(column):
    return {"length_column": column, "deviation": 0.2}


@pytest.fixture
def read(tmp_path):
    def from_text(text, name="a.csv", **options):
        (tmp_path / name).write_text(text, "utf-8")
        return rp.read(tmp_path / name, **options)

    return from_text


def short(network):
    return sorted(f"{i}{j}{lower:g}" for i, j, lower, _ in arcs_of(network))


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


BOTH_AND_ONE = ["ab1", "ba1", "bc2"]


@pytest.mark.parametrize(
    ("text", "arcs"),
    [
        ("u,v,oneway,length\na,b,False,1\nb,c,True,2\n", BOTH_AND_ONE),
        ("u,v,One Way,length\na,b,no,1\nc,b,-1,2\n", BOTH_AND_ONE),
        ("u,v,oneway,length\na,b,,1\nb,c,yes,2\n", BOTH_AND_ONE),
        ("u,v,oneway,length\na,b,f,1\nb,c,t,2\n", BOTH_AND_ONE),
        ("u,v,oneway,length\na,b,B,1\nc,b,T,2\n", BOTH_AND_ONE),
        ("u,v,ONEWAY,length\na,b,N,1\nb,c,Y,2\n", BOTH_AND_ONE),
        ("u,v,DIR_TRAVEL,length\na,b,B,1\nb,c,F,2\n", BOTH_AND_ONE),
        ("FNODE_,TNODE_,Oneway,LENGTH\na,b,,1\nc,b,TF,2\nc,d,N,3\n", BOTH_AND_ONE),
        ("FROMNODENO,TONODENO,two_way,length\na,b,1,1\nb,c,0,2\n", BOTH_AND_ONE),
        ("from,to,direction,length\na,b,Two-way,1\nb,c,One way,2\n", BOTH_AND_ONE),
        ("ANODE,BNODE,DIR,Length (km)\na,b,0.0,1\nb,c,1.0,2\n", BOTH_AND_ONE),
        ("From ID,To ID,Dir,Length\na,b,0,1\nc,b,-1,2\n", BOTH_AND_ONE),
        ("from,to,IsBidirectional,time\na,b,1,1\nb,c,0,2\n", BOTH_AND_ONE),
        (
            "u,v,oneway,length,lanes:forward,lanes:backward\na,b,no,1,1,2\nb,a,no,1,2,1\nb,c,yes,2,1,\n",
            BOTH_AND_ONE,
        ),
        ("source,target,one_way,Cost (s),Reverse Cost (s)\na,b,2,1,3\nc,b,-1,-2,2\n", ["ab1", "ba3", "bc2"]),
        ("a,b,ABTime,BATime\nx,y,1,3\ny,z,2,\n", ["xy1", "yx3", "yz2"]),
        ("from,to,FT_Minutes_cost,TF_Minutes_cost\na,b,1,3\nb,c,2,-1\n", ["ab1", "ba3", "bc2"]),
        ("from,to,time_forward,time_backward\na,b,1,3\nc,b,,2\n", ["ab1", "ba3", "bc2"]),
        ("source,target,cost,cost_reverse\na,b,1,3\nb,c,2,-2\n", ["ab1", "ba3", "bc2"]),
    ],
)
def test_directions(read, text, arcs):
    frame = pd.read_csv(io.StringIO(text))
    assert short(read(text, deviation=0)) == short(rp.Network.from_pandas(frame, deviation=0)) == arcs


@pytest.mark.parametrize(
    "convention", [each for each in CONVENTIONS if each.codes], ids=lambda each: each.tool
)
def test_every_convention_gives_the_arcs_that_its_codes_mean(read, convention):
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
        assert short(
            read(f"{ends},{draw.choice([name, name.upper()])},length\n{''.join(rows)}", deviation=0)
        ) == sorted(arcs)


@pytest.mark.parametrize(
    "text",
    [
        "from,to,dir,length\na,b,0,1\nb,c,1,2\n",
        "from,to,TRAFDIR,length\na,b,TW,1\nb,c,FT,2\n",
        "from,to,oneway,length\na,b,F,1\nb,c,T,2\n",
        "from,to,rcost,length\na,b,1,1\nb,c,-1,2\n",
    ],
)
def test_a_column_that_looks_like_a_direction_gets_a_note(read, text):
    network = read(text, deviation=0)
    assert short(network) == ["ab1", "bc2"]
    assert sum(text.split(",")[2] in note and "--oneway-column" in note for note in network.notes) == 1


def test_streets_that_are_listed_both_ways_are_not_doubled(read):
    network = read(
        "u,v,key,oneway,reversed,length\na,b,0,False,False,1\nb,a,0,False,True,1\nb,c,0,True,False,2\n",
        deviation=0,
    )
    assert short(network) == BOTH_AND_ONE and sum("--oneway-column" in note for note in network.notes) == 1


def test_the_oneway_column_flag(read):
    text = "from,to,sens,length\na,b,no,1\nb,c,TRUE,2\nd,c,-1,3\n"
    assert short(read(text, deviation=0, oneway_column="sens")) == [*BOTH_AND_ONE, "cd3"]
    assert short(read("a b 1 0\nb c 2 1\n", deviation=0, length_column=3, oneway_column=4)) == BOTH_AND_ONE
    with pytest.raises(rp.InputError, match=r"line 5.*'2'"):
        read(text + "d,e,2,1\n", deviation=0, oneway_column="sens")
    with pytest.raises(rp.InputError, match="choose one"):
        read(text, deviation=0, oneway_column="sens", two_way=True)


def test_two_way_overrules_the_one_way_streets_as_for_a_walker(read):
    assert read("u,v,oneway,length\na,b,no,1\nb,c,yes,2\n", deviation=0, two_way=True).arc_count == 4


def test_graphs_with_one_way_streets(tmp_path):
    streets = [("b", "a", {"oneway": False, "length": 1}), ("b", "c", {"oneway": True, "length": 2})]
    listed_once, undirected = nx.DiGraph(streets), nx.MultiGraph()
    assert any(
        "--oneway-column" in note for note in rp.Network.from_networkx(listed_once, deviation=0.1).notes
    )
    assert short(rp.Network.from_networkx(listed_once, deviation=0, oneway_column="oneway")) == BOTH_AND_ONE
    listed_twice = nx.MultiDiGraph([*streets, ("a", "b", streets[0][2])])
    assert rp.Network.from_networkx(listed_twice, deviation=0.1).notes == ()
    undirected.add_nodes_from("cba")
    undirected.add_edges_from((i, j, data | {"from": i, "to": j}) for i, j, data in streets)
    nx.write_graphml(undirected, tmp_path / "a.graphml")
    assert short(rp.Network.from_networkx(undirected, deviation=0)) == BOTH_AND_ONE
    assert short(rp.read(tmp_path / "a.graphml", deviation=0)) == BOTH_AND_ONE
    with pytest.raises(rp.InputError, match="undirected"):
        rp.Network.from_networkx(nx.Graph(streets), deviation=0, oneway_column="oneway")


@pytest.mark.parametrize(("keep", "name"), [("toll_ab", "toll_ab"), ("toll", "toll"), ("all", "toll_ab")])
def test_a_reversed_arc_keeps_its_own_directions_value(keep, name):
    network = rp.read(READING / "keep-ab.csv", keep=keep, **one("time_ab"))
    assert rp.solve(network, origin=1, destination=3).to_pandas()[name].tolist() == [4, 1]


def test_bounds_for_each_direction(read):
    network = read("a_node,b_node,direction,min_ab,max_ab,min_ba,max_ba\n1,2,0,1,2,3,4\n")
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
def test_an_identifier_is_no_scenario(read, names):
    text = f"{names},u,v,from,to,street,h1,h2\n900,1,2,1,2,High St,2,3\n"
    for options in ({}, {"scenarios": "all"}):
        assert arcs_of(read(text, **options)) == [(1, 2, 2, 3)]


def test_observations_with_an_id_for_each_row_stay_one_arc(read):
    for name, has_note in (("id", False), ("link_id", True)):
        network = read(f"{name},from,to,time\n1,a,b,4\n2,a,b,9\n", observations="time")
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
def test_printed_tables(read, text):
    assert arcs_of(read(text)) == [("a", "b", 1, 2)]


def test_a_ruled_table_keeps_its_line_numbers(read):
    with pytest.raises(rp.InputError, match="line 4"):
        read(" from | to | lower | upper\n---+---\n a | b | 1 | 2\n b | c | x | 2\n(2 rows)\n")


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
def test_a_duration_that_could_be_misread_is_refused(read, rows, message):
    with pytest.raises(rp.InputError, match=message):
        read(f"from,to,min,max\n{rows}")


def test_a_command_that_changes_the_data_is_refused(read):
    with pytest.raises(rp.InputError, match="'let'"):
        read("param : A : l u := 1 2 1 2;\nlet l[1,2] := 0;\nsolve;", "a.dat")


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (
            "from,to,lower,upper\n2,1,1,2\n2,3,1,2\n",
            "would have one if its arcs were two-way: give --two-way",
        ),
        ("from,to,directed,lower,upper\n2,1,1,1,2\n2,3,0,1,2\n", "'directed', and --oneway-column"),
        ("from,to,lower,upper\n1,2,1,2\n4,3,1,2\n", "nor would it have one with --two-way"),
    ],
)
def test_no_path_says_whether_two_way_arcs_would_give_one(read, text, advice):
    with pytest.raises(rp.NoPathError, match=advice):
        rp.solve(read(text), origin=1, destination=3)


def test_a_tree_says_what_two_way_arcs_would_reach(read):
    notes = rp.solve(read("1 2 1 2\n3 2 1 2\n4 5 1 2\n"), origin=1, problem="mss").notes
    assert any(
        "left out 3 nodes" in note and "reach 1 of them" in note and "--two-way" in note for note in notes
    )


def test_inspect(cli):
    words = ["inspect", READING / "cost-s.csv", "--deviation", 0.5]
    facts = json.loads(cli(*words, "--json").out)
    roles = {"gid": "unused", "source": "tail", "target": "head", "cost_s": "length"}
    assert facts["columns"] == roles | {"reverse_cost_s": "reverse_length"}
    assert (facts["nodes"], facts["arcs"], facts["one_way_arcs"]) == (4, 6, 2)
    assert facts["widths"] == {"min": 10, "median": 21, "mean": pytest.approx(122 / 6), "max": 30, "zero": 0}
    assert facts["largest_strong_component"] == {"nodes": 2, "arcs": 2} and facts["strong_components"] == 2
    assert "reverse_cost_s  reverse_length" in cli(*words).out


def test_inspect_takes_every_format(cli):
    shutil.copytree(READING, ".", dirs_exist_ok=True)
    Path("a.tntp").write_text("<NUMBER OF NODES> 2\n1 2 10 1 1 0.5 2 0 4 1 ;\n")
    Path("empty.dat").write_text("set NODES := 1; set ARCS := ;")
    roles = {
        "flow-bounds.dat": ("l", "lower"),
        "a.tntp": ("free_flow_time", "lower"),
        "three.gr": ("3", "length"),
    }
    roles |= {
        "no-header.csv": ("4", "upper"),
        "grouped.xlsx": ("min", "lower"),
        "empty.dat": ("NODES", "nodes"),
    }
    for name, (column, role) in (roles | {"graph-default.graphml": ("upper", "upper")}).items():
        assert json.loads(cli("inspect", name, "--json").out)["columns"][column] == role
        assert cli("inspect", name).status == 0
