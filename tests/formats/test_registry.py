"""Files that were once misread or refused, and others of their kinds."""

import io
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers.files import READING
from helpers.networks import arcs_of

import regretpath as rp
from regretpath.formats.tables.pairs import read_trips

ABC, ONE_TO_THREE, SPREAD = (
    {"origin": "A", "destination": "C"},
    {"origin": 1, "destination": 3},
    {"deviation": 0.2},
)


@pytest.fixture
def read(tmp_path):
    def from_text(text, name="a.csv", **options):
        (tmp_path / name).write_text(text)
        return rp.read(tmp_path / name, **options)

    return from_text


@pytest.mark.parametrize(
    ("name", "options", "ends", "path", "length"),
    [
        ("first-row-a-b.csv", {}, ABC, ["A", "B", "C"], (20, 40)),
        ("first-row-1-2.csv", {"lower_column": 3, "upper_column": 4}, {}, [1, 2, 3], (20, 40)),
        ("movement.csv", {}, {}, [1, 2], (200, 450)),
        ("gmns-undirected.csv", SPREAD, {}, [1, 2, 3], (16, 24)),
        ("aequilibrae-direction.csv", SPREAD, {}, [1, 2, 3], (16, 24)),
        ("pgrouting-minus-one.csv", SPREAD, {}, [1, 2, 3], (16, 24)),
        ("pgrouting-oneway.csv", SPREAD, {}, [1, 3], (72, 108)),
        ("minutes-as-minimum.csv", {}, ABC, ["A", "B", "C"], (2, 10)),
        ("arc-set-ignored.dat", {}, {}, [1, 2, 3], (8, 12)),
        ("one-length.dat", SPREAD, {}, [1, 2, 3], (6.4, 9.6)),
        ("model-with-data.mod", {}, {}, [1, 3], (9, 10)),
        ("pyomo-table.dat", {}, {}, [1, 3], (9, 10)),
        ("wrapped-matrix.dat", {}, {}, [1, 3], (3, 9)),
        ("named-nodes.graphml", {}, {"origin": "depot", "destination": "port"}, ["n0", "n1"], (3, 9)),
        ("float-ids.csv", {}, ONE_TO_THREE, ["1.0", "2.0", "3.0"], (0.2, 0.6)),
        ("graph-default.graphml", {}, {"destination": "c"}, ["b", "c"], (3, 4)),
        ("foreign-element.graphml", {}, {"origin": "a", "destination": "b"}, ["a", "b"], (1, 2)),
    ],
)
def test_the_right_route(name, options, ends, path, length):
    result = rp.solve(rp.read(READING / name, **options), **ends)
    assert (result.path, (result.length.lower, result.length.upper)) == (path, pytest.approx(length))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("flow-bounds.csv", "'LowerBound', 'UpperBound' as the lengths; left unused: 'Cost'"),
        ("horizon.dat", "T as the destination"),
        ("count-line-four.txt", "line 1: this looks like the counts"),
        ("three.gr", "zero width, so the least regret is 0: give --deviation"),
    ],
)
def test_a_note_says_what_was_chosen(name, words):
    assert sum(words in note for note in rp.read(READING / name).notes) == 1


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("error-label.xlsx", {}, r"cell [AB]\d.*#N/A"),
        ("short-row-blamed-later.dat", {}, "line 6"),
        ("pgrouting-oneway.csv", SPREAD | {"two_way": True}, "reverse_cost.*--two-way"),
        ("one-length.dat", {}, "--deviation"),
    ],
)
def test_refusals(name, options, message):
    with pytest.raises(rp.InputError, match=message):
        rp.read(READING / name, **options)


@pytest.mark.parametrize("ends", ["s,t", "u,v", "start,end", "source,sink", "from,to", "#a,b"])
def test_a_first_row_of_data_stays_whatever_its_nodes_are_called(read, ends):
    first, second = ends.split(",")
    assert read(f"{ends},1,2\nx,{first},3,4\n{second},x,5,6\n").arc_count == 3


def test_scenarios_may_be_named_by_numbers(read):
    assert arcs_of(read("from,to,2019,2020\na,b,4,3\n")) == [("a", "b", 3, 4)]


def test_a_first_trip_is_no_header():
    assert len(read_trips(READING / "pairs-a-b.csv", rp.read(READING / "abc.csv")).ends) == 3


@pytest.mark.parametrize(
    ("text", "arcs"),
    [
        ("Source,Target,Type,Weight\na,b,Undirected,1\nb,c,Directed,2\n", ["ab1", "ba1", "bc2"]),
        ("from,to,type,weight\na,b,road,1\n", ["ab1"]),
        ("from,to,oneway,length\na,b,False,1\nb,a,False,1\n", ["ab1", "ba1"]),
        ("from,to,direction,time\na,b,N,1\n", ["ab1"]),
        (
            "a_node,b_node,direction,time_ab,time_ba\na,b,0,1,2\nb,c,-1,,3\nc,d,1,4,\n",
            ["ab1", "ba2", "cb3", "cd4"],
        ),
        ("source,target,cost,reverse_cost\na,b,1,2\nb,c,-1,-1\nc,d,-1,3\n", ["ab1", "ba2", "dc3"]),
        ("id,source,target,cost\n1,a,b,1\n2,b,c,-1\n", ["ab1"]),
    ],
)
def test_directions(read, text, arcs):
    for network in (
        read(text, deviation=0),
        rp.Network.from_pandas(pd.read_csv(io.StringIO(text)), deviation=0),
    ):
        assert [f"{i}{j}{lower:g}" for i, j, lower, _ in arcs_of(network)] == arcs


def test_an_unknown_direction_is_named(read):
    with pytest.raises(rp.InputError, match=r"line 3.*'maybe'"):
        read("from,to,directed,lower,upper\na,b,true,1,2\nb,c,maybe,1,2\n")


@pytest.mark.parametrize(
    "names", ["time (min),x,time (max)", "best_min,time_min,worst_min", "low [min],time [min],high [min]"]
)
def test_min_is_a_unit_or_a_bound(read, names):
    assert arcs_of(read(f"from,to,{names}\na,b,1,2,3\n")) == [("a", "b", 1, 3)]


@pytest.mark.parametrize(
    "text",
    [
        "set N := 1 2 3; table columns=4 A={1,2} l(A)={3} u(A)={4} := 1 2 4 6  2 3 0 5;",
        "set N := 1 2 3; table u(I,J) l(I,J) : u I J l := 6 1 2 4  5 2 3 0;",
        "param : ROADS : lower upper := 1 2 4 6  2 3 0 5;",
        "set STREETS := 1 2 2 3; param l default 0 := 1 2 4; param u := 1 2 6 2 3 5;",
        "set DEPOTS := 1 2; param : l u := 1 2 4 6  2 3 0 5;",
        "set E dimen 2; param l{E} default 0; param u{E}; var x; data; "
        "param : E : u := 1 2 6 2 3 5; param l := 1 2 4;",
    ],
)
def test_other_dat_forms(read, text):
    assert arcs_of(read(text, "a.dat")) == [(1, 2, 4, 6), (2, 3, 0, 5)]


def test_strict_open_xml(tmp_path):
    book, plain = openpyxl.Workbook(), io.BytesIO()
    for row in (["from", "to", "lower", "upper"], ["a", "b", 1, 2]):
        book.active.append(row)
    book.save(plain)
    with zipfile.ZipFile(plain) as usual, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as strict:
        for name in usual.namelist():
            text = usual.read(name).decode()
            for part in ("spreadsheetml", "officeDocument"):
                text = text.replace(f"schemas.openxmlformats.org/{part}/2006", f"purl.oclc.org/ooxml/{part}")
            strict.writestr(name, text)
    assert arcs_of(rp.read(tmp_path / "a.xlsx")) == [("a", "b", 1, 2)]


@pytest.mark.parametrize(
    ("given", "second"),
    [
        (READING / "three.co", [-73.4, 41.1]),
        (READING / "gmns-node.csv", [1, 1]),
        ({1: (0, 0), 2: np.array([5, 6]), 3: (2, 0)}, [5, 6]),
        (pd.DataFrame({"node": [2, 1], "lat": [7, 0], "lon": [8, 0]}), [8, 7]),
        (pd.DataFrame({"x": [0, 3], "y": [0, 4]}, index=[1, 2]), [3, 4]),
    ],
    ids=["dimacs", "gmns", "mapping", "frame", "index"],
)
def test_coordinates(given, second):
    assert rp.read(READING / "three.gr", coordinates=given).coordinates[1].tolist() == second


TOLLS = (
    'from,to,lower,upper,toll,name,code\na,b,1,2,1.5,=High St,007\na,b,2,3,0,"O\'Neil, Rd",8\nb,c,1,1,,,9\n'
)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "dat", "graphml"])
def test_kept_columns_survive_with_their_parallel_and_reversed_arcs(read, suffix, tmp_path):
    def rows(network):
        return sorted(zip(arcs_of(network), *network.kept(slice(None)).values(), strict=True), key=str)

    network = read(TOLLS, keep="all", two_way=True)
    assert (("b", "a", 1, 2), 1.5, "=High St", "007") in rows(network) and len(rows(network)) == 6
    rp.write(network, tmp_path / f"b.{suffix}")
    assert rows(rp.read(tmp_path / f"b.{suffix}", keep=["toll", "name", "code"])) == rows(network)


def test_keeping_from_other_sources(read):
    graph = nx.Graph([("a", "b", {"lower": 1, "upper": 2, "toll": 3})])
    assert rp.Network.from_networkx(graph, keep=["toll"]).kept(slice(None)) == {"toll": [3, 3]}
    text = "param : A : l u := 1 2 1 2  2 3 1 2; param toll default 7 := 1 2 3;"
    assert read(text, "a.dat", keep="fee=toll").kept(slice(None)) == {"fee": [3, 7]}
    text = "<NUMBER OF NODES> 2\n1 2 10 1 1 0.5 2 0 4 1 ;\n"
    assert read(text, "a.tntp", keep="toll").kept(slice(None)) == {"toll": [4]}


def test_a_kept_name_that_clashes_has_a_way_out(read):
    text = "from,to,lower,upper,flow\na,b,1,2,3\n"
    with pytest.raises(rp.InputError, match="my_flow=flow"):
        read(text, keep="all")
    assert list(read(text, keep="all,my_flow=flow").columns) == ["my_flow"]
