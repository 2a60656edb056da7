"""Roads as they are published: bare lines, speeds, codes for directions, and places on islands."""

import itertools
import json
import random
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pyproj
import pytest
from helpers.effort import effort
from helpers.files import READING

import regretpath as rp

EMPTY = '{"type": "LineString", "coordinates": []}'
AT = {"origin_at": (52, 5), "destination_at": (52, 5.02)}


def layer(*lines, **columns):
    """Write a.geojson. A line is a list of points, a list of such lists, or None."""
    features = []
    for row, line in enumerate(lines):
        kind = "MultiLineString" if line and isinstance(line[0][0], list | tuple) else "LineString"
        properties = {name: cells[row] for name, cells in columns.items()}
        geometry = line and {"type": kind, "coordinates": line}
        features.append({"type": "Feature", "properties": properties, "geometry": geometry})
    Path("a.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return "a.geojson"


def has_note(subject, words):
    return any(words in note for note in subject.notes)


@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg", "a.shp", "a.csv", "frame"])
def test_bare_lines_are_joined_at_their_ends(cli, name):
    frame = geopandas.read_file(READING / "no-ends.geojson")
    if name != "frame":
        frame.to_csv(name, index=False) if name == "a.csv" else frame.to_crs(28992).to_file(name)
    result = rp.solve(frame.to_crs(28992) if name == "frame" else name, **AT)
    assert (result.regret, result.length) == (7, {"lower": 4, "upper": 17})
    assert has_note(result, "share a node, which gives 4 nodes")


def test_ends_that_nearly_touch_are_counted_and_rows_without_a_line_are_named(cli):
    lines = [
        [(5, 52), (5.01, 52)],
        [(5.010001, 52), (5.02, 52)],
        [(5.005, 52), (5.005, 52.01)],
        None,
        [(5, 52)],
    ]
    network = rp.read(layer(*lines, length=[1] * 5), deviation=0.1)
    assert (network.node_count, network.arc_count) == (6, 3)
    assert has_note(network, "leaves 3 ends") and has_note(
        network, "left out 2 rows with no line, from row 4"
    )


def test_mileposts_are_not_taken_for_nodes():
    with pytest.raises(rp.InputError, match=r"lines end far from their nodes.* end 1,\d+ m apart"):
        rp.read(READING / "mileposts.geojson", deviation=0.1)
    network = rp.read(READING / "mileposts.geojson", deviation=0.1, tail_column="geometry")
    length = rp.solve(network, origin_at=(52, 5.03), destination_at=(51.995, 5.01)).length
    assert (length.lower, length.upper) == pytest.approx((10.8, 13.2))
    named = {"tail_column": "BEGIN_POINT", "head_column": "END_POINT"}
    assert has_note(rp.read(READING / "mileposts.geojson", deviation=0.1, **named), "far from their nodes")


def test_parts_in_any_order_and_direction_make_one_line(cli):
    points = [(5, 52), (5.001, 52.001), (5.002, 52.003), (5.01, 52.005)]
    for order in itertools.permutations(range(3)):
        for turned in (None, 0, 1):
            parts = [points[at : at + 2][:: -1 if at == turned else 1] for at in order]
            network = rp.read(layer(parts, source=[1], target=[2], lower=[1], upper=[2]))
            assert list(dict.fromkeys(network.geometry[0].coords)) == points
            assert network.coordinates.tolist() == [[5, 52], [5.01, 52.005]]
    assert has_note(rp.read(layer([points[:2], points[2:]], lower=[1], upper=[2])), "branch or have gaps")


def test_centre_lines_without_directions_get_a_note():
    assert has_note(rp.read(READING / "centrelines.geojson", deviation=0.1), "give --two-way")
    assert not has_note(rp.read(READING / "centrelines.geojson", deviation=0.1, two_way=True), "--two-way")


def test_codes_for_directions():
    options = {"deviation": 0.1, "oneway_column": "TrafDir"}
    for codes in (
        "forward=W,backward=A,both=T,closed=N",
        {"forward": ["W", "X"], "backward": "A", "both": "T"},
    ):
        network = rp.read(READING / "with-against.geojson", oneway_codes=codes, **options)
        assert network.arc_labels(np.arange(6)) == [(1, 2), (2, 1), (2, 4), (3, 1), (3, 4), (4, 3)]
    for codes, message in (
        (None, "--oneway-codes gives other codes"),
        ("forward=W,both=T", "row 3: .* is 'A', which --oneway-codes does not list"),
        ("forward=W,both=w", "two meanings"),
        ("ahead=W", "unknown direction"),
        ("W,A,T", "takes a list such as"),
    ):
        with pytest.raises(rp.InputError, match=message):
            rp.read(READING / "with-against.geojson", oneway_codes=codes, **options)


@pytest.mark.parametrize(("unit", "factor"), [("km/h", 1 / 3.6), ("mph", 1609.344 / 3600), ("m/s", 1)])
def test_speeds_become_seconds_along_the_line_or_by_a_column(cli, unit, factor):
    line = [(5, 52), (5.01, 52.005), (5.3, 52.005), (5.3, 52.2)]
    metres = pyproj.Geod(ellps="WGS84").line_length(*zip(*line, strict=True))
    name = layer(line, min_speed=[20], max_speed=[50], length=[1000])
    for options, distance in (({}, metres), ({"metres_column": "length"}, 1000)):
        for way in ({}, {"scenarios": "*speed"}):
            network = rp.read(name, speeds=unit, **options, **way)
            expected = (distance / 50 / factor, distance / 20 / factor)
            assert (*network.lower, *network.upper) == pytest.approx(expected, rel=2e-6)


def test_speeds_that_cannot_be_used_and_speeds_taken_for_lengths():
    frame = pd.DataFrame({"u": [1, 2], "v": [2, 3], "m": 100, "speed_ab": [10, 20], "speed_ba": [0, 5]})
    network = rp.Network.from_pandas(frame, speeds="m/s", metres_column="m", deviation=0)
    assert network.lower.tolist() == [10, 5, 20] and has_note(network, "a speed of 0 closes")
    assert has_note(rp.Network.from_pandas(frame, scenarios="speed*"), "give --speeds")
    frame = frame.drop(columns="speed_ab").rename(columns={"speed_ba": "speed"})
    for options, message in (
        ({"speeds": "m/s", "metres_column": "m"}, "row 1: .* is 0, but a speed is finite and above 0"),
        ({"speeds": "knots"}, "unknown unit of speed"),
        ({"metres_column": "m"}, "--metres-column needs --speeds"),
    ):
        with pytest.raises(rp.InputError, match=message):
            rp.Network.from_pandas(frame, deviation=0.1, **options)
    with pytest.raises(rp.InputError, match="has no lines: give --metres-column"):
        rp.Network.from_pandas(frame.assign(speed=3), deviation=0.1, speeds="mph")


def test_a_shapefile_s_short_names():
    cut = {"source": [1], "target": 2, "cost": 1, "reverse_co": 2, "cost_s": 3, "reverse__1": 4}
    assert rp.Network.from_pandas(pd.DataFrame(cut), length_column="cost_s", deviation=0).lower.tolist() == [
        3,
        4,
    ]
    cut = {"from_stop_": [1], "to_stop_id": 2, "is_bidirec": 1, "time_forwa": 3, "time_backw": 4}
    assert rp.Network.from_pandas(pd.DataFrame(cut), deviation=0).lower.tolist() == [3, 4]


def test_a_projected_graph_takes_places():
    assert rp.solve(rp.read(READING / "projected.graphml", deviation=0.1), **AT).path == [1, 2, 4]


def test_a_place_leaves_an_island():
    result = rp.solve(READING / "island.geojson", origin_at=(52.0001, 5.0001), destination_at=(52, 5.02))
    assert result.path == [1, 2, 4] and has_note(
        result, "node 1, 13 m from 52.0001,5.0001, since the nearer node 8"
    )
    trips = pd.DataFrame({"start_lat": [52.0001], "start_lon": 5.0001, "end_lat": 52, "end_lon": 5.02})
    row = rp.solve_pairs(READING / "island.geojson", trips).iloc[0]
    assert (row.path, round(row.origin_metres)) == ([1, 2, 4], 13) and "has no path" in row.message


def test_moved_places_are_the_nearest_with_a_path():
    moved = 0
    for seed in range(effort(60, 400)):
        draw = random.Random(seed)
        arcs = [(*draw.sample(range(7), 2), 1, 2) for _ in range(6)]
        spots = {node: (draw.uniform(0.1, 0.104), draw.uniform(0.1, 0.104)) for node in range(10)}
        network = rp.Network.from_pandas(
            pd.DataFrame(arcs, columns=["u", "v", "l", "upper"]), coordinates=spots
        )
        reaches = {arc[:2] for arc in arcs}
        for _ in range(6):
            reaches |= {(i, k) for i, j in reaches for same, k in reaches if j == same}
        result = rp.solve(network, origin_at=spots[8][::-1], destination_at=spots[9][::-1])

        def away(i, j, spots=spots):
            return np.hypot(*np.subtract(spots[i], spots[8])) + np.hypot(*np.subtract(spots[j], spots[9]))

        if has_note(result, "has no path"):
            moved += 1
            assert away(result.origin, result.destination) == pytest.approx(
                min(away(*p) for p in reaches), 1e-4
            )
    assert moved > 10


def test_odd_lines(cli):
    line, lengths = [(5, 52), (5.01, 52), (5.02, 52)], {"lower": [1, 1], "upper": [2, 2]}
    assert rp.read(layer(line, [[(x, y + 1, 0, 0) for x, y in line]], **lengths)).arc_count == 2
    assert has_note(rp.read(layer(line, [(5.01, 51), line[1], (5.01, 53)], **lengths)), "share 1 inner point")
    Path("a.geojson").write_text(Path(layer(line, None, **lengths)).read_text().replace("null", EMPTY))
    assert rp.read("a.geojson").arc_count == 1
    points = ", ".join(f"{155000 + step}.123456 463000.123456" for step in range(9000))
    Path("a.csv").write_text(f'lower,upper,WKT\n1,2,"SRID=28992;LINESTRING ({points})"\n')
    assert rp.read("a.csv").coordinates[0].tolist() == pytest.approx([5.387, 52.155], abs=1e-3)
