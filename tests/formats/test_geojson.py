"""GeoJSON, read back with GeoPandas."""

from pathlib import Path

import geopandas
import networkx as nx
import pytest
import shapely
from helpers.files import VILLAGE, VILLAGE_NODES, VILLAGE_TRIP

import regretpath as rp


def test_a_route_with_its_rival(cli, village):
    assert cli("solve", *VILLAGE_TRIP, "-o", "a.geojson").status == 0
    lines = geopandas.read_file("a.geojson")
    assert lines.crs == "EPSG:4326" and lines.role.tolist() == ["route", "rival"] and lines.regret[0] == 5
    assert [list(line.coords) for line in lines.geometry] == [
        [VILLAGE_NODES[n] for n in way] for way in ("abc", "ac")
    ]


def test_a_tree_and_trips(cli, village):
    assert (
        cli(
            "solve", *VILLAGE, "--origin", "a", "--problem", "mss", "--keep", "name", "-o", "a.geojson"
        ).status
        == 0
    )
    tree = geopandas.read_file("a.geojson").set_index("node")
    assert (tree.path_regret["c"], tree.name["c"], tree.geometry["c"].coords[0]) == (
        5,
        "Oak",
        VILLAGE_NODES["b"],
    )
    Path("pairs.csv").write_text("trip,from,to\nx,a,c\ny,c,a\nz,b,b\nw,a,q\n")
    assert cli("solve", *VILLAGE, "--pairs", "pairs.csv", "-o", "b.geojson").status == 0
    trips = geopandas.read_file("b.geojson")
    assert trips.trip.tolist() == list("xyzw")
    assert [line and line.geom_type for line in trips.geometry] == ["LineString", None, "Point", None]


@pytest.mark.parametrize("as_text", [False, True])
def test_an_arc_keeps_its_own_geometry_in_both_directions(village, as_text):
    graph, bend = nx.MultiGraph(crs="epsg:4326"), (-73.985, 40.77)
    graph.add_nodes_from((node, {"x": VILLAGE_NODES[node][0], "y": VILLAGE_NODES[node][1]}) for node in "ab")
    street = shapely.LineString([VILLAGE_NODES["a"], bend, VILLAGE_NODES["b"]])
    graph.add_edge("a", "b", lower=1, upper=2, geometry=street.wkt if as_text else street)
    for start, end in ("ab", "ba"):
        rp.solve(graph, origin=start, destination=end).save("a.geojson")
        assert list(geopandas.read_file("a.geojson").geometry[0].coords) == [
            VILLAGE_NODES[start],
            bend,
            VILLAGE_NODES[end],
        ]


def test_a_line_is_cut_at_the_antimeridian(village):
    network = rp.read("arcs.csv", coordinates={"a": (179.9, -17.0), "end": (-179.9, -17.2)})
    rp.solve(network, origin="a", destination="end").save("a.geojson")
    west, east = geopandas.read_file("a.geojson").geometry[0].geoms
    assert (*west.coords[1], *east.coords[0]) == pytest.approx((180, -17.1, -180, -17.1))
