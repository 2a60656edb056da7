"""Ends and stops that are given as places."""

import json
from pathlib import Path

import pytest
from helpers.files import VILLAGE, VILLAGE_NODES

import regretpath as rp


def test_stops_and_ends_by_place_pass_over_closed_nodes(town):
    place = town.coordinates[town.find_node(12)][::-1].tolist()
    assert rp.solve(town, origin=1, destination=71, via_at=[place]).legs[0].destination == 12
    assert rp.solve(town, origin=1, destination=71, via_at=place, avoid=[12]).legs[0].destination != 12


def test_the_nearest_node_with_a_way_out_or_in(cli, village):
    ran = cli(
        "solve", *VILLAGE, "--origin-at", "40.75,-73.991", "--destination-at", "40.7501,-73.97", "--json"
    )
    assert (
        json.loads(ran.out)["path"] == ["a", "b", "c"] and "'a', 84 m" in ran.err and "'c', 11 m" in ran.err
    )
    network = rp.read("arcs.csv", coordinates=VILLAGE_NODES)
    assert rp.solve(network, origin="a", destination_at=(40.75, -73.99)).destination == "end"


@pytest.mark.parametrize(
    ("place", "cause"),
    [("-73.99,40.75", "swapped"), ("41.75,-73.99", "110 km"), ("north", "LAT,LON"), ("nan,1", "LAT,LON")],
)
def test_a_place_outside_the_network_is_refused(cli, village, place, cause):
    ran = cli("solve", *VILLAGE, "--origin-at", place, "--destination", "c")
    assert ran.status == 2 and cause in ran.err


@pytest.mark.parametrize("flags", [("--origin", "a", "-o", "a.geojson"), ("--origin-at", "40,-73")])
def test_coordinates_that_are_not_degrees(cli, village, flags):
    assert "--coordinates" in cli("solve", "arcs.csv", "--destination", "c", *flags).err
    Path("nodes.csv").write_text("node,x,y\na,585000,4511000\nb,585100,4511200\nc,585300,4511000\n")
    ran = cli("solve", *VILLAGE, "--destination", "c", *flags)
    assert (ran.status, ran.out) == (2, "") and "585,000" in ran.err and not Path("a.geojson").exists()
