"""Benchmarks of short trips, which should cost what they touch. Each works in the current folder.

A trip's region has the nodes v with d_l(s, v) + d_l(v, t) ≤ d_u(s, t). It is computed here with SciPy.
"""

import contextlib
import csv
import itertools
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from regretpath.api.solve import solve
from regretpath.experiments.benchmarks import roads as networks
from regretpath.experiments.benchmarks.installations import Installations, Rows, Source
from regretpath.experiments.benchmarks.long_trips import slowness
from regretpath.experiments.benchmarks.timing import COMMAND, Line, median_seconds, proved, shell, shown
from regretpath.network.core import Network
from regretpath.network.indexing import Floats, Mask
from regretpath.network.remembered import per_network
from regretpath.runtime.errors import NoPathError, SolverError

_COPIES, _TRIPS, _REPEATS = 10, 5, 3
_SHORT_TABLE, _LONG_TABLE = 3000, 100_000
_SCENARIOS = ["a", "b", "c", "d"]
Asked = dict[str, Any]  # arguments of `solve`


def _graph(network: Network, lengths: Floats, is_open: Mask | slice = slice(None)) -> Any:
    """SciPy would add up parallel arcs, so only the shortest of them is kept."""
    from scipy.sparse import csr_array

    tail, head, lengths = network.tail[is_open], network.head[is_open], lengths[is_open]
    order = np.argsort(lengths)
    arcs = order[np.unique((tail.astype(np.int64) << 32 | head)[order], return_index=True)[1]]
    return csr_array((lengths[arcs], (tail[arcs], head[arcs])), shape=(network.node_count,) * 2)


def _distances(graph: Any, node: int, **options: Any) -> Floats:
    from scipy.sparse import csgraph

    return csgraph.dijkstra(graph, indices=node, **options)


def _near_trips(network: Network, rank: int) -> Iterator[tuple[int, int]]:
    """The positions of random origins, each with that of the node which is `rank`-th nearest to it."""
    graph, random = _graph(network, network.upper), np.random.default_rng(networks.TRIP_SEED)
    usually_enough = np.median(graph.data) * rank**0.5 * 3
    while True:
        origin = int(random.integers(network.node_count))
        for limit in (usually_enough, np.inf):
            distances = _distances(graph, origin, limit=limit)
            if len(reached := np.flatnonzero(distances < np.inf)) > rank:
                yield origin, int(reached[np.argsort(distances[reached], kind="stable")[rank]])
                break


def _write(path: str, header: list[str], rows: Any) -> None:
    with open(path, "w", newline="") as file:
        csv.writer(file).writerows(itertools.chain([header], rows))


def _write_copies(network: Network, columns: dict[str, Floats]) -> Source:
    """Copy k numbers its nodes from k times their count. A two-way road joins each copy to the next."""
    cells = [",".join(map(str, row)) for row in np.column_stack(list(columns.values())).round(3).tolist()]
    arcs = list(zip(network.tail.tolist(), network.head.tolist(), cells, strict=True))
    count, gate = network.node_count, next(_near_trips(network, network.node_count // 2))[1]
    with open("copies.csv", "w") as file:
        print("from", "to", *columns, sep=",", file=file)
        for first in range(0, _COPIES * count, count):
            joins = [(gate, gate - count, cells[0]), (gate - count, gate, cells[0])] if first else []
            file.writelines(f"{first + tail},{first + head},{rest}\n" for tail, head, rest in arcs + joins)
    return {"file": Path("copies.csv").resolve()}


def _scenarios_and_toll(network: Network) -> dict[str, Floats]:
    """The first two scenarios are at opposite ends of each interval, so the four span exactly those."""
    shares = np.random.default_rng(networks.TRIP_SEED).random((4, network.arc_count))
    is_slow, width = shares[0] < 0.5, network.upper - network.lower
    lengths = network.lower + width * np.array([is_slow, ~is_slow, *shares[1:3]])
    return dict(zip(_SCENARIOS, lengths, strict=True)) | {"toll": np.ceil(network.upper * shares[3])}


def _questions(network: Network, tolls: Any, origin: int, destination: int) -> dict[str, Asked]:
    """The closure is halfway along the best route, and the limit halfway from its toll to the least."""
    ends: Asked = {"origin": network.nodes[origin], "destination": network.nodes[destination]}
    best = solve(network, **ends)
    assert best.path
    toll = (best.to_pandas()["toll"].sum() + _distances(tolls, origin)[destination]) / 2
    others = ("relative", "worst_case", "scenario_regret", "scenario_worst")
    terms: dict[str, Asked] = {
        "regret": {},
        **{name: {"criterion": name} for name in others},
        "budgeted": {"criterion": "budgeted", "gamma": 3},
        "a closure": {"avoid": [best.path[len(best.path) // 2]]},
        "a limit": {"limit": {"toll": float(toll)}},
        "a second route": {"alternatives": 2},
    }
    return {name: ends | asked | {"time_limit": 2} for name, asked in terms.items()}


@per_network
def _open_graphs(network: Network, *closed: int) -> list[Any]:
    is_open = ~np.isin(network.tail, closed) & ~np.isin(network.head, closed)
    return [_graph(network, lengths, is_open) for lengths in (network.lower, network.upper)]


def _write_region(network: Network, asked: Asked, path: str) -> Source:
    """Under a closure, a limit or an overlap, the region is widened until it holds the answer's routes."""
    origin, destination = (network.find_node(asked[end]) for end in ("origin", "destination"))
    closed = [network.find_node(label) for label in asked.get("avoid", ())]
    lower, upper = _open_graphs(network, *closed)
    result = solve(network, **asked)
    routes: list[Any] = [result, *result.alternatives]
    most = max(_distances(upper, origin)[destination], *(route.length.lower for route in routes)) * (1 + 1e-9)
    inside = _distances(lower, origin, limit=most) + _distances(lower.T, destination, limit=most) <= most
    inside[closed] = True
    part = network.subset(inside, inside[network.tail] & inside[network.head])
    assert part.scenarios is not None
    labels = np.array(part.nodes)
    columns = (labels[part.tail], labels[part.head], *part.scenarios, part.columns["toll"])
    _write(path, ["from", "to", *_SCENARIOS, "toll"], zip(*(each.tolist() for each in columns), strict=True))
    return _with_scenarios({"file": Path(path).resolve()})


def _with_scenarios(source: Source) -> Source:
    return source | {"scenarios": _SCENARIOS, "keep": ["toll"]}


def _trips_with_regions(network: Network, rank: int) -> Iterator[dict[str, tuple[Source, Asked]]]:
    """Each question with its region. A trip is passed over if one of its questions has no answer."""
    tolls = _graph(network, network.columns["toll"])
    for number, ends in enumerate(_near_trips(network, rank)):
        with contextlib.suppress(NoPathError):
            yield {
                name: (_write_region(network, asked, f"{rank}-{number}-{name}.csv"), asked)
                for name, asked in _questions(network, tolls, *ends).items()
            }


def _ratio(rows: list[Any]) -> float:
    """The first half of the rows are on the whole network, and the second half on the regions."""
    pairs = zip(rows, rows[len(rows) // 2 :], strict=False)
    return statistics.median(whole["seconds"] / region["seconds"] for whole, region in pairs)


def _against_regions(rows: list[Any]) -> str:
    return (
        f"{shown(statistics.median(row['seconds'] for row in rows[: len(rows) // 2]))}: {_ratio(rows):.2f}×"
    )


def against_the_region(roads: Path, against: str | None) -> Iterator[Line]:
    """The trips lie in the first copy, so they and their regions are worked out on that copy alone."""
    state = networks.network_from(networks.rhode_island(roads, 0.3))
    columns = _scenarios_and_toll(state)
    copies = _with_scenarios(_write_copies(state, columns))
    lengths = np.array([columns[name] for name in _SCENARIOS]).round(3)
    first = Network(
        range(state.node_count),
        state.tail,
        state.head,
        lengths.min(axis=0),
        lengths.max(axis=0),
        keys=state.keys,
        columns={"toll": columns["toll"]},
        scenarios=lengths,
    )
    with Installations(against) as on_copies, Installations(against) as on_regions:
        for rank in (100, 1000):
            trips = list(itertools.islice(_trips_with_regions(first, rank), _TRIPS))
            for name in trips[0]:
                whole = on_copies.run([(copies, trip[name][1]) for trip in trips], _REPEATS)
                alone = on_regions.run([trip[name] for trip in trips], _REPEATS)
                rows = Rows(whole.ours + alone.ours, whole.theirs + alone.theirs)
                work = f"{_COPIES} Rhode Islands against the region, the {rank:,}th nearest node, {name}"
                most = 1.5 if name == "regret" else 2
                met = proved(*rows.ours) and _ratio(rows.ours) <= most
                yield Line(work, rows.told(_against_regions), f"{most}×", met)


def short_table(roads: Path, against: str | None) -> Iterator[Line]:
    file, nodes = roads / "manhattan.csv", roads / "manhattan-nodes.csv"
    network = networks.network_from({"file": file, "coordinates": nodes})
    assert network.coordinates is not None
    ends = list(itertools.islice(_near_trips(network, 70), _SHORT_TABLE))
    noise = np.random.default_rng(networks.TRIP_SEED).normal(0, 1e-4, (len(ends), 4))
    places = network.coordinates[np.array(ends)].reshape(-1, 4) + noise
    _write("trips.csv", ["start_lon", "start_lat", "end_lon", "end_lat"], places.round(6).tolist())
    words = ("-m", "regretpath", "solve", file, "--coordinates", nodes, "--pairs", "trips.csv", "-o", "a.csv")
    pythons = filter(None, (sys.executable, against))
    ours, *theirs = (median_seconds(partial(shell, python, *words), 1) for python in pythons)
    told = shown(ours) + "".join(f" (the other: {shown(each)}): {each / ours:.2f}×" for each in theirs)
    work = f"{_SHORT_TABLE:,} short Manhattan trips by place, whole process"
    yield Line(work, told, "2× as fast as a15d6e6", theirs[0] >= 2 * ours if theirs else None)


def _seconds_and_megabytes(*words: Any) -> tuple[float, float]:
    """The memory is the peak of the sum over the command's process and its workers."""
    import psutil

    started, peak = time.perf_counter(), 0
    with subprocess.Popen(list(map(str, words)), stdout=subprocess.DEVNULL) as process:
        driver = psutil.Process(process.pid)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (driver, *driver.children(True))))
            time.sleep(0.1)
    if process.returncode:
        raise SolverError(f"a benchmark's command failed with the status {process.returncode}")
    return time.perf_counter() - started, peak / 1e6


def long_table(roads: Path) -> Iterator[Line]:
    """Each trip goes to the 100th nearest node, and is made once in each copy."""
    limit, state = 300 * slowness(roads), networks.network_from(networks.rhode_island(roads, 0))
    file = _write_copies(state, {"length": state.upper})["file"]
    ends = np.array(list(itertools.islice(_near_trips(state, 100), _LONG_TABLE // _COPIES)))
    trips = (ends[:, None] + state.node_count * np.arange(_COPIES)[:, None]).reshape(-1, 2).tolist()
    costs = []
    for count in (_LONG_TABLE // 10, _LONG_TABLE):
        _write("trips.csv", ["origin", "destination"], trips[:count])
        flags = ("--deviation", 0.3, "--pairs", "trips.csv", "--workers", 2, "-o", "a.csv", "--quiet")
        costs.append(_seconds_and_megabytes(*COMMAND, "solve", file, *flags))
    (seconds, peak), work = costs[1], f"{_LONG_TABLE:,} short trips in {_COPIES} Rhode Islands, two workers"
    told, target = f"{shown(seconds)} and {peak:,.0f} MB", f"{shown(limit)} and 2,000 MB"
    yield Line(work, told, target, seconds <= limit and peak <= 2000)
    slower, larger = (large / small for small, large in zip(*costs, strict=True))
    told = f"{slower:.1f}× the time and {larger:.1f}× the memory"
    yield Line(f"those against {_LONG_TABLE // 10:,} trips", told, "12×", max(slower, larger) <= 12)
