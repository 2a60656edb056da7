"""Every command and every format, once. CI also runs this at the lowest versions in pyproject.toml."""

import gzip
import json
import shutil
import sqlite3
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import networkx as nx
import openpyxl
import pandas as pd
import pytest
from helpers.files import MIDPOINT, TOWN, TOWN_ENDS

import regretpath as rp
from regretpath.cli import app
from regretpath.formats.registry import FORMATS

# From node 1 to node 3, the least regret is 6.
ARCS = pd.DataFrame({"from": [1, 2, 1], "to": [2, 3, 3], "lower": [4, 3, 11], "upper": [12, 5, 14]})
LINES = ["LINESTRING (5 52, 5.1 52.1)", "LINESTRING (5.1 52.1, 5.2 52)", "LINESTRING (5 52, 5.2 52)"]
ENDS = ("--origin", 1, "--destination", 3)
TNTP = (
    "<NUMBER OF NODES> 3\n<END OF METADATA>\n~ init_node term_node capacity length free_flow_time b power ;\n"
)
TNTP += "1 2 1 1 4 2 1 ;\n2 3 1 1 3 0.6666666666666666 1 ;\n1 3 1 1 11 0.2727272727272727 1 ;\n"
STUDY = 'name = "smoke"\nsolver = ["auto", "highs"]\npegging = ["none", "strong"]\n'
STUDY += '[[grid]]\nfiles = ["a.dat"]\n'

# Each command's arguments, and a text that it prints. The test of a study runs `experiment` and `report`.
COMMANDS = {
    "solve": ((MIDPOINT, "--explain", "--alternatives", 2), "optimal"),
    "evaluate": ((*TOWN, "--path", "1,2,3", "--explain"), "Regret"),
    "reduce": ((MIDPOINT,), "arcs left"),
    "classify": ((MIDPOINT,), "0-persistent"),
    "compare": ((MIDPOINT, "--solver", "auto,highs", "--lp-bound"), "highs"),
    "inspect": (TOWN, "h07"),
    "generate": (("grid", "--rows", 3, "-o", "-"), "param"),
    "convert": ((MIDPOINT, "-"), "param"),
    "model": (("msp",), "msp.py"),
    "solvers": ((), "highs"),
    "benchmark": (("--list",), "manhattan"),
}
# The files that `write_input` makes for each format.
INPUTS = {
    "table": ("a.csv", "a.csv.gz"),
    "xlsx": ("a.xlsx",),
    "dat": ("a.dat",),
    "graphml": ("a.graphml",),
    "node-link": ("a.json",),
    "tntp": ("a.tntp",),
    "dimacs": ("a.gr",),
    "parquet": ("a.parquet", "lines.parquet"),
    "gis": ("a.sqlite", "lines.geojson", "lines.gpkg", "lines.shp", "lines.fgb", "lines.zip"),
}
SOLVE, TRIPS = ("solve", *TOWN, *TOWN_ENDS), ("solve", *TOWN, "--pairs", "pairs.csv")
PICTURES = ("png", "svg", "pdf", "html")
# A command, the flag that names its output, and the output's suffixes.
OUTPUTS = {
    "route": ((*SOLVE, "-o"), ("csv", "tsv", "txt", "xlsx", "json", "geojson")),
    "trips": ((*TRIPS, "--workers", 1, "-o"), ("csv", "xlsx", "json", "geojson")),
    "network": (("convert", MIDPOINT), ("dat", "csv", "tsv", "txt", "xlsx", "graphml", "dat.gz")),
    "reduced": (("reduce", MIDPOINT, "-o"), ("dat", "lp", "mps")),
    "classes": (("classify", MIDPOINT, "-o"), ("csv", "xlsx", "json")),
    "map": ((*SOLVE, "--explain", "--alternatives", 2, "--avoid", 5, "--plot"), PICTURES),
    "tree": (("solve", *TOWN, "--origin", 1, "--problem", "mss", "--plot"), ("png", "html")),
    "pegging": (("reduce", MIDPOINT, "--plot"), ("png", "html")),
}


def succeeded(ran):
    assert ran.status == 0 and "Traceback" not in ran.err, ran.err
    return ran.out


def write_lines(name, table=ARCS):
    """Write a layer in a projection, or as GeoJSON in degrees."""
    geopandas = pytest.importorskip("geopandas")
    layer = geopandas.GeoDataFrame(table, geometry=geopandas.GeoSeries.from_wkt(LINES), crs=4326)
    layer = layer if name.endswith(".geojson") else layer.to_crs(32631)
    if name.endswith(".parquet"):
        layer.to_parquet(name)
    elif name.endswith(".zip"):
        Path("parts").mkdir()
        layer.to_file("parts/lines.shp")
        shutil.make_archive(Path(name).stem, "zip", "parts")
    else:
        layer.to_file(name)


def write_input(name):
    """Write the network, and return the flags that reading it needs."""
    path, graph = Path(name), nx.from_pandas_edgelist(ARCS, "from", "to", True, nx.DiGraph)
    match name:
        case "a.csv":
            ARCS.to_csv(path, index=False)
        case "a.csv.gz":
            path.write_bytes(gzip.compress(ARCS.to_csv(index=False).encode()))
        case "a.xlsx":
            ARCS.to_excel(path, index=False)
        case "a.parquet":
            pytest.importorskip("pyarrow")
            ARCS.to_parquet(path)
        case "a.sqlite":
            with closing(sqlite3.connect(path)) as database:
                ARCS.to_sql("arcs", database, index=False)
        case "a.graphml":
            nx.write_graphml(graph, path)
        case "a.json":
            path.write_text(json.dumps(nx.node_link_data(graph, edges="edges")))
        case "a.dat":
            rp.write(rp.Network.from_pandas(ARCS), path)
        case "a.gr":
            path.write_text("p sp 3 3\na 1 2 3\na 2 3 4\na 1 3 9\n")
            return "--deviation", 0.5
        case "a.tntp":
            path.write_text(TNTP)
            Path("flows.tntp").write_text("From To Volume Cost\n1 2 1 12\n2 3 1 5\n1 3 1 14\n")
            return "--flows", "flows.tntp"
        case _:
            write_lines(name)
    return ()


def test_no_command_or_format_is_left_out():
    assert {command.callback.__name__ for command in app.registered_commands} == {
        *COMMANDS,
        "experiment",
        "report",
    }
    assert set(INPUTS) == set(FORMATS)
    assert {suffix[1:] for kind in FORMATS.values() if kind.write for suffix in kind.suffixes} <= set(
        OUTPUTS["network"][1]
    )


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_runs_and_has_help(cli, command):
    words, expected = COMMANDS[command]
    assert expected in succeeded(cli(command, *words))
    assert "Usage" in succeeded(cli(command, "--help"))


def test_a_mistaken_flag_gets_a_message(cli):
    ran = cli("solve", MIDPOINT, "--nosuch")
    assert ran.status == 2 and "--nosuch" in ran.err


@pytest.mark.parametrize("name", [name for names in INPUTS.values() for name in names])
def test_an_input_format(cli, name):
    result = json.loads(succeeded(cli("solve", name, *write_input(name), *ENDS, "--json")))
    assert result["regret"] == pytest.approx(6) and result["path"] == [1, 2, 3]


def test_durations_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["from", "to", "lower", "upper"])
    book.active.append([1, 2, timedelta(minutes=2), timedelta(hours=25)])
    book.save(tmp_path / "a.xlsx")
    assert rp.read(tmp_path / "a.xlsx").upper.tolist() == [90_000]


def test_bare_lines_with_speeds(cli):
    write_lines("lines.gpkg", pd.DataFrame({"speed": [100, 100, 10]}))
    flags = ("--length-column", "speed", "--speeds", "km/h", "--deviation", 0.1, "--plot", "a.html")
    ends = ("--origin-at", "52,5", "--destination-at", "52,5.2")
    assert len(json.loads(succeeded(cli("solve", "lines.gpkg", *flags, *ends, "--json")))["arcs"]) == 2


@pytest.mark.parametrize("kind", OUTPUTS)
def test_the_output_formats(cli, kind):
    Path("pairs.csv").write_text("origin,destination\n1,71\n2,70\n")
    words, suffixes = OUTPUTS[kind]
    for suffix in suffixes:
        succeeded(cli(*words, f"out.{suffix}"))
        assert Path(f"out.{suffix}").stat().st_size


def test_a_milp_solver(cli, milp):
    result = json.loads(succeeded(cli("solve", MIDPOINT, "--solver", milp, "--pegging", "none", "--json")))
    assert (result["regret"], result["status"]) == (8, "optimal")


def test_a_study_and_its_report(cli):
    shutil.copy(MIDPOINT, "a.dat")
    Path("study.toml").write_text(STUDY)
    succeeded(cli("experiment", "study.toml", "-o", "results", "--workers", 1))
    assert pd.read_csv("results/runs.csv")["regret"].tolist() == [8] * 4
    Path("results/report.html").unlink()
    succeeded(cli("report", "results"))
    assert Path("results/report.html").exists()


@pytest.mark.thorough
def test_trips_on_local_workers_and_on_a_cluster(cli, scheduler):
    Path("pairs.csv").write_text("origin,destination\n1,71\n2,70\n")
    for name, flags in (("local.csv", ("--workers", 2)), ("far.csv", ("--scheduler", scheduler.address))):
        succeeded(cli(*TRIPS, *flags, "-o", name))
        assert pd.read_csv(name)["status"].tolist() == ["optimal"] * 2
