"""Benchmarks of the criterion `restricted`, beside Benders decomposition on HiGHS. Uses are from 1 to 10."""

import itertools
import math
import statistics
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from regretpath.experiments.benchmarks import roads as networks
from regretpath.experiments.benchmarks.in_pyomo import with_tolls
from regretpath.experiments.benchmarks.long_trips import slowness
from regretpath.experiments.benchmarks.shapes import REPORTED_SEEDS
from regretpath.experiments.benchmarks.timing import Line, memory, outcomes, proved, run, shown
from regretpath.experiments.measuring import RunRow, disagree
from regretpath.network.core import Network
from regretpath.network.generators import generate
from regretpath.questions.question import ask
from regretpath.runtime.errors import SolverError

_TRIPS, _RACED_TRIPS = 100, 10  # Benders decomposition is too slow to run on every trip
_BENDERS_SECONDS = 10
_LOOSE = (6, 10)  # times the least use
_SHAPES: dict[str, tuple[dict[str, Any], float]] = {  # each with its target in seconds
    "layered, 1,000 nodes, width 25": ({"family": "layered", "nodes": 1000, "width": 25}, 3),
    "layered, 1,000 nodes, width 10": ({"family": "layered", "nodes": 1000, "width": 10}, 20),
    "layered, 1,000 nodes, width 5": ({"family": "layered", "nodes": 1000, "width": 5}, 60),
    "two-way grid, 30 × 30": ({"family": "grid", "rows": 30}, 20),
    "two-way grid, 5 × 100": ({"family": "grid", "rows": 5, "columns": 100}, 20),
}
Case = tuple[Network, dict[str, Any]]  # with the arguments of `solve`


def _trips(roads: Path, factor: float) -> list[Case]:
    network, cases = with_tolls(networks.network_from(networks.manhattan(roads))), []
    for ends in itertools.islice(networks.seeded_trips(network), _TRIPS):
        least = ask(network, **ends).legs[0].least_sum(network.columns["toll"])
        cases.append((network, ends | {"limit": {"toll": math.floor(factor * least)}}))
    return cases


def _generated(shape: dict[str, Any], factor: float) -> list[Case]:
    """The limit is an argument, so that the same network can be solved without it."""
    cases = []
    for seed in REPORTED_SEEDS:
        limit = generate(**shape, c_max=200, seed=seed, limit_factor=factor).column_limits
        cases.append((generate(**shape, c_max=200, seed=seed, max_use=10), {"limit": dict(limit)}))
    return cases


def _runs(cases: list[Case], repeats: int = 1, **settings: Any) -> list[RunRow]:
    return [run(network, repeats, criterion="restricted", **asked, **settings) for network, asked in cases]


def _beside_benders(work: str, cases: list[Case], ours: list[RunRow], scale: float) -> Line:
    theirs = _runs(cases, solver="benders", time_limit=_BENDERS_SECONDS * scale)
    if any(map(disagree, zip(ours, theirs, strict=False))):
        raise SolverError(f"benders contradicts the sweep on {work}")
    return Line(f"{work}: Benders, stopped at {shown(_BENDERS_SECONDS * scale)}", outcomes(theirs), "", None)


def on_manhattan(roads: Path) -> Iterator[Line]:
    scale, cases, work = slowness(roads), _trips(roads, 1.2), "restricted, Manhattan"
    ours = _runs(cases, time_limit=10 * scale)
    met = proved(*ours, within=10 * scale) and statistics.median(r["seconds"] for r in ours) <= 0.2 * scale
    target = f"median {shown(0.2 * scale)}, each proved in {shown(10 * scale)}"
    yield Line(f"{work}, {_TRIPS} trips at 1.2 times the least use", outcomes(ours), target, met)
    yield memory(work, 1000)
    first = f"{work}, the first {_RACED_TRIPS} trips"
    yield Line(first, outcomes(ours[:_RACED_TRIPS]), "", None)
    yield _beside_benders(first, cases[:_RACED_TRIPS], ours, scale)


def on_shapes(roads: Path) -> Iterator[Line]:
    scale, races = slowness(roads), []
    for name, (shape, seconds) in _SHAPES.items():
        cases, limit = _generated(shape, 1.1), seconds * scale
        ours = _runs(cases, time_limit=limit)
        races.append((f"restricted, {name}", cases, ours))
        work = f"restricted, {name}, at 1.1 times the least use"
        yield Line(work, outcomes(ours), f"proved in {shown(limit)}", proved(*ours, within=limit))
    yield memory("restricted, those networks", 1000)
    for race in races:
        yield _beside_benders(*race, scale)


def with_a_loose_limit(roads: Path) -> Iterator[Line]:
    for factor in _LOOSE:
        yield _against_the_regret(f"Manhattan, at {factor} times the least use", _trips(roads, factor))
        for name, (shape, _) in _SHAPES.items():
            yield _against_the_regret(f"{name}, at {factor} times the least use", _generated(shape, factor))


def _against_the_regret(name: str, cases: list[Case]) -> Line:
    """A case counts only if the limit leaves its optimum as it is."""
    ours, plain = _runs(cases, 3), [run(network, 3, **asked | {"limit": None}) for network, asked in cases]
    pairs = [[row["seconds"] for row in pair] for pair in zip(ours, plain, strict=True) if not disagree(pair)]
    work = f"restricted against regret: {name}"
    if not pairs:
        return Line(work, "the limit is not loose", "", None)
    ratios, in_all = (
        [one / other for one, other in pairs],
        sum(p[0] for p in pairs) / sum(p[1] for p in pairs),
    )
    measured = f"{in_all:.1f}× in total over {len(pairs)} of {len(cases)}; worst {max(ratios):.1f}×"
    return Line(work, measured, "3× in total", proved(*ours) and in_all <= 3)
