"""A value reaches the network as it was stored, in every format."""

import contextlib
import csv
import gzip
import json
import random
import shutil
import sqlite3
import tarfile
import zipfile
from pathlib import Path

import geopandas
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pytest
import shapely
from helpers.effort import effort
from helpers.files import READING

import regretpath as rp
from regretpath.questions.closures import closures_for

BIG = 2**62 + 1
COLUMNS = ("source", "target", "lower", "upper", "link", "kind", "closed")


def awkward_rows(seed):
    """Mixed labels, 64-bit ids, nulls, lists, Booleans, and a first row of whole numbers."""
    draw = random.Random(seed)
    labels = [1, 2, 3, BIG, BIG + 1, *(["depot", "007"] if seed % 2 else [])]
    pairs = [(1, 2), *draw.sample([(i, j) for i in labels for j in labels[:5] if i != j and i != 1], 9)]
    rows = []
    for place, (tail, head) in enumerate(pairs):
        lower = draw.randint(0, 9) if place == 0 else draw.randint(0, 90) / 8
        kind = (
            ["steps", "foot way"] if place == 1 else draw.choice(["steps", "road", ["road", "bridge"], None])
        )
        link, closed = (
            None if place == 2 else BIG + place,
            True if place == 3 else draw.choice([True, False, None]),
        )
        rows.append([tail, head, lower, lower + draw.randint(0, 5), link, kind, closed])
    return rows


def as_text(rows):
    return [[str(cell) if isinstance(cell, list) else cell for cell in row] for row in rows]


def typed(rows):
    """As a format with one type for each column holds them: all are text if one is."""
    columns = {}
    for name, cells in zip(COLUMNS, zip(*as_text(rows), strict=True), strict=True):
        has_text = any(isinstance(cell, str) for cell in cells)
        columns[name] = pa.array([str(cell) if has_text and cell is not None else cell for cell in cells])
    return pa.table(columns)


def write_csv(rows, name):
    with open(name, "w", newline="") as file:
        csv.writer(file).writerows([COLUMNS, *rows])


def write_xlsx(rows, name):
    book = openpyxl.Workbook()
    for row in [COLUMNS, *as_text(rows)]:  # a sheet holds 15 digits, so a longer id is text
        book.active.append([str(cell) if isinstance(cell, int) and cell >= BIG else cell for cell in row])
    book.save(name)


def write_sqlite(rows, name):
    with contextlib.closing(sqlite3.connect(name)) as database, database:
        database.execute(f"CREATE TABLE arcs ({', '.join(COLUMNS)})")
        database.executemany("INSERT INTO arcs VALUES (?, ?, ?, ?, ?, ?, ?)", as_text(rows))


def write_geojson(rows, name):
    features = [{"type": "Feature", "properties": dict(zip(COLUMNS, row, strict=True))} for row in rows]
    Path(name).write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def write_node_link(rows, name):
    edges = [dict(zip(COLUMNS, row, strict=True)) for row in rows]
    Path(name).write_text(json.dumps({"directed": True, "nodes": [], "edges": edges}))


def write_graphml(rows, name):
    graph = nx.DiGraph()
    for tail, head, *rest in rows:
        graph.add_edge(
            tail, head, **{n: str(c) for n, c in zip(COLUMNS[2:], rest, strict=True) if c is not None}
        )
    nx.write_graphml_xml(graph, name)


def write_with_gdal(rows, name):
    nodes = list(dict.fromkeys(label for row in rows for label in row[:2]))
    lines = [shapely.linestrings([(5 + nodes.index(end) / 100, 52.1) for end in row[:2]]) for row in rows]
    nullable = {pa.int64(): pd.Int64Dtype(), pa.bool_(): pd.BooleanDtype()}
    frame = typed(rows).to_pandas(types_mapper=nullable.get)
    geopandas.GeoDataFrame(frame, geometry=lines, crs=4326).to_file(name)


WRITERS = {
    "a.csv": write_csv,
    "a.xlsx": write_xlsx,
    "a.sqlite": write_sqlite,
    "a.geojson": write_geojson,
    "a.json": write_node_link,
    "a.graphml": write_graphml,
    "a.parquet": lambda rows, name: pyarrow.parquet.write_table(typed(rows), name),
    **dict.fromkeys(("a.gpkg", "a.shp", "a.fgb"), write_with_gdal),
}


@pytest.mark.parametrize("name", WRITERS)
def test_an_awkward_table_gives_the_same_network_in_every_format(cli, name):
    for seed in range(effort(6, 40)):
        rows = awkward_rows(seed)
        Path(name).unlink(missing_ok=True)
        WRITERS[name](rows, name)
        network = rp.read(name, keep="link,kind,closed")
        arcs = network.arc_labels(np.arange(network.arc_count))
        place = [arcs.index((row[0], row[1])) for row in rows]
        assert network.arc_count == len(rows) and len(network.nodes) == len({n for r in rows for n in r[:2]})
        assert [[network.lower[at], network.upper[at]] for at in place] == [row[2:4] for row in rows]
        assert [str(network.columns["link"][at]) for at in place] == [str(row[4]) for row in rows]
        for column, value, expected in (
            ("link", BIG + 3, [row[4] == BIG + 3 for row in rows]),
            ("kind", "steps", ["steps" in (row[5] or "") for row in rows]),
            ("kind", "foot way", ["foot way" in (row[5] or "") for row in rows]),
            ("closed", "true", [row[6] is True for row in rows]),
        ):
            assert closures_for(network, {column: value}).arcs[place].tolist() == expected, (seed, column)


def solved(cli, name, *flags):
    ends = () if any("--origin" in str(flag) for flag in flags) else ("--origin", 1, "--destination", 4)
    ran = cli("solve", READING / name, *ends, *flags, "--json")
    assert ran.status == 0, ran.err
    return json.loads(ran.out)


DEV = ("--deviation", 0.1)


@pytest.mark.parametrize(
    ("name", "flags", "path", "regret"),
    [
        ("view.sqlite", ("--layer", "arcs"), [1, 3, 4], 1.4),
        ("big-ids.sqlite", ("--origin", 101, "--destination", 102), [101, 5000000001, 5000000002, 102], 0),
        ("names.sqlite", ("--avoid", "name=Ring Road", *DEV), [1, 3, 4], 0),
        ("keys.sqlite", ("--avoid", "link_id=11"), [1, 3, 4], 0),
        ("centroids.sqlite", ("--origin", 1, "--destination", 2, *DEV), [1, 10, 11, 2], 0),
        ("steps.graphml", ("--avoid", "highway=steps", *DEV), [1, 3, 4], 0),
        ("steps.geojson", ("--avoid", "highway=steps", *DEV), [1, 3, 4], 0),
        ("positions.json", ("--origin", 1, "--destination", 3), [1, 3], 3),
        ("tuples.json", ("--origin", "(0, 0)", "--destination", "(1,1)"), [[0, 0], [0, 1], [1, 1]], 7),
        ("reverse-co.zip", DEV, [1, 3, 4], 0),
        ("folder.zip", (), [1, 2, 4], 7),
        ("roads.gpkg.zip", (), [1, 2, 4], 7),
        ("roads.fgb", (), [1, 2, 4], 7),
        ("cp1250.zip", ("--encoding", "cp1250", "--avoid", "name=Řeznická"), [1, 2, 4], 0),
    ],
)
def test_files_that_were_misread(cli, name, flags, path, regret):
    result = solved(cli, name, *flags)
    assert (result["path"], result["regret"]) == (path, pytest.approx(regret))


def test_what_a_reader_cannot_know_gets_a_note():
    for name, options, words in (
        ("centroids.sqlite", {"deviation": 0.1}, "whichever modes 'modes' allows"),
        ("zero-closes.csv", {"deviation": 0.1}, "2 of its rows have 0 in one direction only, from line 4"),
        ("cp1250.zip", {}, "read as Windows-1252"),
    ):
        assert sum(words in note for note in rp.read(READING / name, **options).notes) == 1


def test_empty_text_in_a_column_of_reals_is_no_length(cli):
    with contextlib.closing(sqlite3.connect("a.db")) as database, database:
        database.executescript(
            "CREATE TABLE t(u, v, lower REAL, upper REAL); INSERT INTO t VALUES(1, 2, '', 3)"
        )
    with pytest.raises(rp.InputError, match=r"a\.db, row 1: the value under 'lower' is missing"):
        rp.read("a.db")


def test_a_frame_whose_one_column_has_a_name_among_its_numbers():
    frame = pd.DataFrame({"from": ["depot", "1"], "to": [1, 2], "lower": 1, "upper": 2})
    assert rp.solve(frame, origin="depot", destination=2).path == ["depot", 1, 2]
    assert rp.Network.from_pandas(frame.assign(to=pd.Series([1, "1"]))).node_count == 3


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "fgb", "gml", "gdb", "tab"])
def test_a_path_is_not_taken_for_a_uri(cli, suffix):
    layer = geopandas.read_file(READING / "roads.geojson")
    Path("plain").mkdir()
    layer.to_file(f"plain/roads.{suffix}", {"gdb": "OpenFileGDB"}.get(suffix))
    shutil.copytree("plain", "new!;a?b#")
    before = sorted(Path("plain").iterdir())
    for name in ("plain", "new!;a?b#"):
        assert rp.solve(f"{name}/roads.{suffix}", origin=1, destination=4).regret == 7
    assert sorted(Path("plain").iterdir()) == before


def test_archives_and_folders(cli):
    with zipfile.ZipFile(READING / "folder.zip") as archive:
        archive.extractall()
    Path("roads/about.json").write_text('{"licence": "none"}')
    Path("roads/logo.png").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\x01")
    with tarfile.open("roads.tar.gz", "w:gz") as tape:
        tape.add("roads")
    with zipfile.ZipFile("table.zip", "w") as archive:
        archive.writestr("a.csv", "from,to,lower,upper\n1,2,2,9\n2,4,2,8\n1,3,5,6\n3,4,5,7\n")
    features = json.loads((READING / "roads.geojson").read_text())["features"]
    Path("a.geojsonl.gz").write_bytes(gzip.compress("\n".join(map(json.dumps, features)).encode()))
    for name in ("roads", "roads.tar.gz", "table.zip", "a.geojsonl.gz"):
        assert rp.solve(name, origin=1, destination=4).regret == 7


def test_a_file_of_instructions_for_gdal_is_refused(cli):
    shutil.copy(READING / "roads.fgb", "roads.fgb")
    layer = '<OGRVRTLayer name="roads"><SrcDataSource>roads.fgb</SrcDataSource></OGRVRTLayer>'
    Path("a.vrt").write_text(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
    with pytest.raises(rp.InputError, match="only tells GDAL where to get data"):
        rp.read("a.vrt")


def test_an_index_that_is_partly_a_column(cli):
    frame = pd.DataFrame({"u": [1], "v": [2], "lower": 1, "upper": 2}).set_index("v")
    frame = frame.set_index("u", append=True, drop=False)
    frame.to_parquet("a.parquet")
    assert rp.read("a.parquet").arc_label(0) == rp.Network.from_pandas(frame).arc_label(0) == (1, 2)


def test_node_link_json_with_any_values(cli):
    graph = nx.DiGraph([((0, 0), (0, 1), {"lower": 1, "upper": 2, "type": "Feature"})])
    graph.graph |= {"origin": (0, 0), "destination": (0, 1)}
    Path("a.json").write_text(json.dumps(nx.node_link_data(graph, edges="edges")))
    assert rp.solve("a.json").path == [(0, 0), (0, 1)]
    assert cli("evaluate", "a.json", "--path", "(0, 0),(0, 1)").status == 0


def test_a_number_among_the_trips_stays_a_number_and_a_formula_stays_text(cli):
    Path("trips.csv").write_text((READING / "trips.csv").read_text().replace("t1", "-A1"))
    outputs = ("-o", "out.csv", "-o", "out.json", "-o", "out.xlsx")
    assert cli("solve", READING / "roads.geojson", "--pairs", "trips.csv", *outputs).status == 0
    for table in (pd.read_csv("out.csv"), pd.read_json("out.json"), pd.read_excel("out.xlsx")):
        assert (table.start_lng[0], table.end_lng[0]) == (-75, -74.98)
    assert pd.read_csv("out.csv").trip[0] == "'-A1"


def test_repeated_warnings_become_one_note(cli):
    frame = geopandas.read_file(READING / "roads.geojson").assign(lanes=77)
    frame.to_file("a.shp")
    Path("a.dbf").write_bytes(Path("a.dbf").read_bytes().replace(b" 77", b"7-7"))
    assert sum("(and 3 like it)" in note for note in rp.read("a.shp").notes) == 1


def test_layers_of_one_name_are_told_apart_by_their_folders(cli):
    frame = geopandas.read_file(READING / "roads.geojson")
    for count, folder in enumerate(("bike", "car", "walk"), 1):
        Path("all", folder).mkdir(parents=True)
        frame[:count].to_file(f"all/{folder}/roads.shp")
    assert rp.read("all", layer="car/roads.shp").arc_count == 2
    frame.to_file("all/car/roads.geojson")
    assert rp.read("all/car").arc_count == 2
    frame.to_file("all/car/rivers.geojson")
    with pytest.raises(rp.InputError, match="name the one to read with --layer"):
        rp.read("all/car")


def test_letter_codes_are_no_booleans():
    frame = pd.DataFrame({"u": [1, 2, 3], "v": [2, 3, 4], "lower": 1, "upper": 2, "code": list("YTN")})
    assert closures_for(rp.Network.from_pandas(frame, keep="code"), {"code": "T"}).arcs.tolist() == [0, 1, 0]


@pytest.mark.parametrize(
    ("cells", "value", "closed"),
    [
        (["3.0", "3", "A"], 3, [1, 1, 0]),
        (["1.10", "1.1", "A"], "1.10", [1, 0, 0]),
        (["yes", "[False, True]", "False"], "yes", [1, 1, 0]),
    ],
)
def test_a_closure_finds_each_spelling_of_its_value(cells, value, closed):
    frame = pd.DataFrame({"u": [1, 2, 3], "v": [2, 3, 4], "lower": 1, "upper": 2, "code": cells})
    assert closures_for(rp.Network.from_pandas(frame, keep="code"), {"code": value}).arcs.tolist() == closed
