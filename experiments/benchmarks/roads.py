"""The road networks of the benchmarks, and seeded trips on them."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from regretpath.experiments.benchmarks.installations import Source
from regretpath.formats.registry import read
from regretpath.network.core import Network
from regretpath.questions.question import ask
from regretpath.runtime.errors import NoPathError

TRIP_SEED = 101  # tune on seeds below 100


def manhattan(roads: Path) -> Source:
    return {"file": roads / "manhattan.csv"}


def rhode_island(roads: Path, deviation: float) -> Source:
    return {"file": roads / "rhode-island.csv", "deviation": deviation}


def rome(roads: Path) -> Source:
    return {"file": roads / "rome99.gr", "deviation": 0.3}


def with_flows(roads: Path, name: str) -> Source:
    return {"file": roads / "tntp" / f"{name}_net.tntp", "flows": roads / "tntp" / f"{name}_flow.tntp"}


def network_from(source: Source) -> Network:
    return read(source["file"], **{name: value for name, value in source.items() if name != "file"})


def seeded_trips(network: Network) -> Iterator[dict[str, Any]]:
    """The ends of random trips that have a path. They are zones, if the network has any."""
    random = np.random.default_rng(TRIP_SEED)
    places = network.zones if len(network.zones) else np.arange(network.node_count)
    while True:
        origin, destination = (
            network.nodes[node] for node in random.choice(places, 2, replace=False).tolist()
        )
        try:
            ask(network, origin=origin, destination=destination)
        except NoPathError:
            continue
        yield {"origin": origin, "destination": destination}
