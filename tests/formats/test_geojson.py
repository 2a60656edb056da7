"""Places in, and GeoJSON out, read back with GeoPandas."""

import json
from pathlib import Path

import geopandas
import networkx as nx
import pytest
import shapely

import regretpath as rp

NODES = {"a": (-73.99, 40.75), "b": (-73.98, 40.76), "c": (-73.97, 40.75), "end": (-73.991, 40.75)}
TOWN = ("arcs.csv", "--coordinates", "nodes.csv")
TRIP = (*TOWN, "--origin", "a", "--destination", "c")


@pytest.fixture(autouse=True)
def town(cli):
    Path("arcs.csv").write_text(
        "from,to,lower,upper,name\na,b,1,3,Elm\nb,c,1,3,Oak\na,c,1,9,Ash\na,end,1,1,\n"
    )
    Path("nodes.csv").write_text("node,lat,lon\n" + "".join(f"{n},{y},{x}\n" for n, (x, y) in NODES.items()))


def test_the_nearest_node_with_a_way_out_or_in(cli):
    ran = cli("solve", *TOWN, "--origin-at", "40.75,-73.991", "--destination-at", "40.7501,-73.97", "--json")
    assert (
        json.loads(ran.out)["path"] == ["a", "b", "c"] and "'a', 84 m" in ran.err and "'c', 11 m" in ran.err
    )
    network = rp.read("arcs.csv", coordinates=NODES)
    assert rp.solve(network, origin="a", destination_at=(40.75, -73.99)).destination == "end"


@pytest.mark.parametrize(
    ("place", "cause"),
    [("-73.99,40.75", "swapped"), ("41.75,-73.99", "110 km"), ("north", "LAT,LON"), ("nan,1", "LAT,LON")],
)
def test_a_place_outside_the_network_is_refused(cli, place, cause):
    ran = cli("solve", *TOWN, "--origin-at", place, "--destination", "c")
    assert ran.status == 2 and cause in ran.err


def test_a_route_with_its_rival(cli):
    assert cli("solve", *TRIP, "-o", "a.geojson").status == 0
    lines = geopandas.read_file("a.geojson")
    assert lines.crs == "EPSG:4326" and lines.role.tolist() == ["route", "rival"] and lines.regret[0] == 5
    assert [list(line.coords) for line in lines.geometry] == [
        [NODES[n] for n in way] for way in ("abc", "ac")
    ]


def test_a_tree_and_trips(cli):
    assert (
        cli("solve", *TOWN, "--origin", "a", "--problem", "mss", "--keep", "name", "-o", "a.geojson").status
        == 0
    )
    tree = geopandas.read_file("a.geojson").set_index("node")
    assert (tree.path_regret["c"], tree.name["c"], tree.geometry["c"].coords[0]) == (5, "Oak", NODES["b"])
    Path("pairs.csv").write_text("trip,from,to\nx,a,c\ny,c,a\nz,b,b\nw,a,q\n")
    assert cli("solve", *TOWN, "--pairs", "pairs.csv", "-o", "b.geojson").status == 0
    trips = geopandas.read_file("b.geojson")
    assert trips.trip.tolist() == list("xyzw")
    assert [line and line.geom_type for line in trips.geometry] == ["LineString", None, "Point", None]


@pytest.mark.parametrize("as_text", [False, True])
def test_an_arc_keeps_its_own_geometry_in_both_directions(as_text):
    graph, bend = nx.MultiGraph(crs="epsg:4326"), (-73.985, 40.77)
    graph.add_nodes_from((node, {"x": NODES[node][0], "y": NODES[node][1]}) for node in "ab")
    street = shapely.LineString([NODES["a"], bend, NODES["b"]])
    graph.add_edge("a", "b", lower=1, upper=2, geometry=street.wkt if as_text else street)
    for start, end in ("ab", "ba"):
        rp.solve(graph, origin=start, destination=end).save("a.geojson")
        assert list(geopandas.read_file("a.geojson").geometry[0].coords) == [NODES[start], bend, NODES[end]]


def test_a_line_is_cut_at_the_antimeridian():
    network = rp.read("arcs.csv", coordinates={"a": (179.9, -17.0), "end": (-179.9, -17.2)})
    rp.solve(network, origin="a", destination="end").save("a.geojson")
    west, east = geopandas.read_file("a.geojson").geometry[0].geoms
    assert (*west.coords[1], *east.coords[0]) == pytest.approx((180, -17.1, -180, -17.1))


@pytest.mark.parametrize("flags", [("--origin", "a", "-o", "a.geojson"), ("--origin-at", "40,-73")])
def test_coordinates_that_are_not_degrees(cli, flags):
    assert "--coordinates" in cli("solve", "arcs.csv", "--destination", "c", *flags).err
    Path("nodes.csv").write_text("node,x,y\na,585000,4511000\nb,585100,4511200\nc,585300,4511000\n")
    ran = cli("solve", *TOWN, "--destination", "c", *flags)
    assert (ran.status, ran.out) == (2, "") and "585,000" in ran.err and not Path("a.geojson").exists()


@pytest.mark.parametrize("spelling", ["nodes.csv", "./sub/../nodes.csv", "soft.csv", "hard.csv"])
def test_no_output_replaces_an_input(cli, spelling):
    Path("sub").mkdir()
    Path("soft.csv").symlink_to("nodes.csv")
    Path("hard.csv").hardlink_to("nodes.csv")
    before = Path("nodes.csv").read_text()
    for words in (
        ("solve", *TRIP, "-o"),
        ("solve", "arcs.csv", "--flows", "nodes.csv", "-o"),
        ("solve", "arcs.csv", "--pairs", "nodes.csv", "-o"),
        ("evaluate", "arcs.csv", "--tree", "nodes.csv", "-o"),
        ("reduce", *TRIP, "-o", "a.dat", "--report"),
        ("compare", *TRIP, "-o"),
        ("convert", *TOWN),
    ):
        ran = cli(*words, spelling)
        assert ran.status == 2 and "would be lost" in ran.err and Path("nodes.csv").read_text() == before


def test_an_outputs_name_says_what_it_holds(cli):
    printed = json.loads(cli("solve", *TRIP, "--explain", "--json", "-o", "a.json").out)
    assert json.loads(Path("a.json").read_text()) == printed and "explanation" in printed
    assert cli("compare", *TRIP, "--solver", "auto", "-o", "b.json").status == 0
    assert [row["regret"] for row in json.loads(Path("b.json").read_text())] == [5] * 3
    assert "holds a CSV" in cli("solve", *TRIP, "-o", "a.png").err
    assert Path("a.png").read_text().startswith("tail,head")
    assert cli("compare", *TRIP, "-o", "c.geojson").status == 2
