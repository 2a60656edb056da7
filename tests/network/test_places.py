"""The nearest node to a place, against a scan of all the nodes."""

import gc
import weakref
from dataclasses import replace

import numpy as np
import pytest

import regretpath as rp
from regretpath.network import places
from regretpath.network.indexing import mask_of
from regretpath.network.places import NEAR, NodeFinder, metres_between

ROLES = ("origin", "destination", "stop")


def scattered(random, centre, step):
    """Nodes on a lattice, so that many tie. Some have no place, no arc, or only a loop."""
    points = centre + step * random.integers(-9, 10, (200, 2))
    points = np.column_stack(((points[:, 0] + 180) % 360 - 180, points[:, 1].clip(-90, 90)))
    points[random.random(200) < 0.05] = np.nan
    tail, head = random.integers(200, size=(2, 400))
    head[:30] = tail[:30]
    return rp.Network(range(200), tail, head, np.ones(400), np.ones(400), coordinates=points, in_degrees=True)


@pytest.mark.parametrize("centre", [(-73.99, 40.75), (0, 0), (180, -17), (20, 89.99), (15, -80)])
@pytest.mark.parametrize("step", [2**-12, 0.005, 0.25])
def test_the_nearest_node_is_that_of_a_scan(centre, step):
    random = np.random.default_rng(1)
    network = scattered(random, np.array(centre, float), step)
    for role, share in zip(ROLES * 3, np.repeat([0, 0.3, 0.85], 3), strict=True):
        closed = random.random(400) < share
        usable = (network.tail != network.head) & ~closed
        serves = np.isfinite(network.coordinates).all(axis=1)
        serves &= role == "destination" or mask_of(network.tail[usable], 200)
        serves &= role == "origin" or mask_of(network.head[usable], 200)
        nodes, known = np.flatnonzero(serves), network.coordinates[serves]
        reach = max(NEAR, metres_between(known, known[metres_between(known, known[0]).argmax()]).max() / 2)
        finder = NodeFinder(network, role, "a test", closed.__getitem__ if share else None)
        for x, y in centre + step / 2 * random.integers(-40, 41, (12, 2)):
            point = np.array([(x + 180) % 360 - 180, y])
            metres = metres_between(known, point)
            assert finder.nearest(point) == (nodes[metres.argmin()], metres.min())
            is_inside = metres.min() <= reach and abs(y) <= 90
            assert (finder.why_outside(point, metres.min()) is None) == is_inside


def test_a_later_place_looks_only_at_nodes_near_it(monkeypatch):
    grid = rp.generate("grid", rows=60)
    network = replace(grid, coordinates=grid.coordinates / 1000 + (5, 52), in_degrees=True)
    point, sizes = network.coordinates[1830], []

    def closed(arcs):
        sizes.append(len(arcs))
        return network.tail[arcs] == 1830

    first = NodeFinder(network, "origin", "a test", closed).nearest(point)
    monkeypatch.setattr(
        places, "metres_between", lambda *two: sizes.append(len(two[0])) or metres_between(*two)
    )
    monkeypatch.setattr(places, "mask_of", None)
    assert NodeFinder(network, "origin", "a test", closed).nearest(point) == first
    assert first[0] != network.nodes[1830] and max(sizes) < 300


def test_placing_does_not_keep_a_network_alive():
    network = scattered(np.random.default_rng(1), np.array([5.0, 52.0]), 0.001)
    NodeFinder(network, "stop", "a test", np.zeros(400, bool).__getitem__).nearest(np.array([5.0, 52.0]))
    reference = weakref.ref(network)
    del network
    gc.collect()
    assert reference() is None
