"""Map layers, Parquet and node-link JSON."""

import contextlib
import gzip
import json
import sqlite3
import sys
import zipfile
from pathlib import Path

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers.files import READING

import regretpath as rp

PLACES = [[5.01, 52], [5.02, 52], [5.03, 52]]


@pytest.fixture
def links(cli):
    return geopandas.read_file(READING / "links.geojson").assign(name=["Dorpsweg", "Eikenlaan", "Ringweg"])


def check(network, has_places=True):
    result = rp.solve(network, origin=1, destination=3)
    assert (result.regret, result.path) == (2, [1, 2, 3])
    if has_places:
        assert np.allclose(network.coordinates, PLACES) and network.in_degrees


@pytest.mark.parametrize("name", ["links.gpkg", "links.geojson", "links.parquet"])
def test_files_that_other_programs_wrote(name):
    check(rp.read(READING / name), has_places=name != "links.parquet")


@pytest.mark.parametrize("name", ["a.gpkg", "a.geojson", "a.shp", "a.sqlite", "a.parquet"])
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:28992"])
def test_geometry_and_coordinate_system_reach_the_map(links, name, crs):
    layer = links.to_crs(crs)
    layer.to_parquet(name) if name == "a.parquet" else layer.to_file(
        name, "SQLite" if "sqlite" in name else None
    )
    network = rp.read(name, keep="name")
    check(network)
    assert network.crs == crs and any("converted from" in note for note in network.notes) == (
        crs != "EPSG:4326"
    )
    rp.solve(network, origin_at=(52, 5.01), destination=3, avoid=[{"name": "Dorpsweg"}]).save("route.geojson")
    assert np.allclose(geopandas.read_file("route.geojson").geometry[0].coords, PLACES[::2])


def test_a_shapefile_zipped_or_by_its_table_and_a_gzipped_layer(links):
    links.to_file("a.shp")
    with zipfile.ZipFile("a.zip", "w") as archive:
        for part in Path().glob("a.[sdp]??"):
            archive.write(part)
    Path("b.gpkg.gz").write_bytes(gzip.compress((READING / "links.gpkg").read_bytes()))
    for name in ("a.zip", "a.dbf", "b.gpkg.gz"):
        check(rp.read(name))
    Path("a.shx").unlink()
    with pytest.raises(rp.InputError, match=r"cannot be read as a shapefile.*shx"):
        rp.read("a.shp")


def test_a_line_that_was_drawn_backwards_moves_no_node(links):
    links.loc[2, "geometry"] = links.geometry[2].reverse()
    pd.concat([links, links.iloc[:2].assign(lower=9, upper=9)]).to_file("a.gpkg")
    check(rp.read("a.gpkg"))


def test_layers_are_chosen_or_named(links):
    nodes = geopandas.GeoDataFrame(
        {"node": [1, 2, 3]}, geometry=geopandas.points_from_xy(*np.transpose(PLACES)), crs=4326
    )
    nodes.to_crs(28992).to_file("a.gpkg", layer="junctions")
    links.to_file("a.gpkg", layer="roads")
    assert "took the layer 'roads'" in rp.read("a.gpkg").notes[0]
    check(rp.read(READING / "links.parquet", coordinates="a.gpkg"))
    links.iloc[2:].to_file("a.gpkg", layer="rails")
    assert rp.read("a.gpkg", layer="rails").arc_count == 1
    for options, message in (({}, "name the one to read with --layer"), ({"layer": "x"}, "no layer 'x'")):
        with pytest.raises(rp.InputError, match=message):
            rp.read("a.gpkg", **options)


def test_a_plain_database_and_trips_in_parquet(links):
    with contextlib.closing(sqlite3.connect("a.db")) as database:
        pd.DataFrame(links.drop(columns="geometry")).to_sql("links", database, index=False)
    check(rp.read("a.db"), has_places=False)
    pd.DataFrame({"origin": [1], "destination": [3]}).to_parquet("trips.parquet")
    assert rp.solve_pairs("a.db", "trips.parquet").regret.tolist() == [2]


def test_a_bad_value_or_a_damaged_file_gets_one_message(links, cli):
    links.assign(upper=[4, None, 9]).to_file("a.gpkg")
    for name in ("links.gpkg", "links.parquet", "links.geojson"):
        Path(name).write_bytes((READING / name).read_bytes()[:330])
        ran = cli("solve", name)
        cause = "line 7: this is not sound JSON" if name == "links.geojson" else "cannot be read as"
        assert ran.status == 2 and cause in ran.err and ran.err.count("\n") == 1
    assert "a.gpkg, row 2" in cli("solve", "a.gpkg").err


@pytest.mark.parametrize(("name", "library"), [("links.gpkg", "pyogrio"), ("links.parquet", "pyarrow")])
def test_without_the_extra_the_message_gives_the_command(name, library, monkeypatch):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(rp.InputError, match=r"pip install 'regretpath\[geo\]'"):
        rp.read(READING / name)


@pytest.mark.parametrize("edges", ["edges", "links"])
def test_node_link_json(links, edges):
    data = nx.node_link_data(rp.read(READING / "links.geojson").to_networkx(), edges=edges)
    Path("a.json").write_text(json.dumps(data))
    check(rp.read("a.json"), has_places=False)
    assert np.allclose(rp.read("a.json").coordinates, PLACES)
    data[edges].append(data[edges][0] | {"upper": 99})
    Path("a.json").write_text(json.dumps(data))
    assert sorted(rp.read("a.json").upper) == [4, 4, 9, 99]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"nodes": [],\n"links": [}', "line 2: this is not sound JSON"),
        ('{"nodes": []}', "one list that is called edges or links"),
        ('{"nodes": [], "links": [{"source": 1}]}', "edge 1 lacks"),
        ('{"nodes": [7], "links": []}', "not a sound node-link graph"),
        ('[{"a": 1}]', "this is JSON, which regretpath does not read"),
    ],
)
def test_json_that_is_no_graph(cli, text, message):
    Path("a.json").write_text(text)
    with pytest.raises(rp.InputError, match=message):
        rp.read("a.json")
