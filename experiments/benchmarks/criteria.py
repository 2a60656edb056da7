"""Benchmarks of the criteria for paths other than the regret, each beside its own plain model."""

import itertools
import statistics
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from regretpath.criteria.registry import CRITERIA, PATH_GAMES
from regretpath.experiments.benchmarks import roads as networks
from regretpath.experiments.benchmarks.instances import layered
from regretpath.experiments.benchmarks.long_trips import slowness
from regretpath.experiments.benchmarks.shapes import INTERVALS, REPORTED_SEEDS, SHAPES, shaped
from regretpath.experiments.benchmarks.timing import Line, baseline, memory, outcomes, proved, run, shown
from regretpath.formats.registry import read
from regretpath.network.core import Network
from regretpath.network.generators import generate
from regretpath.questions.question import ask
from regretpath.runtime.errors import UndefinedError

_NAMES = [
    name for name in PATH_GAMES if not (CRITERIA[name].is_interval_regret or CRITERIA[name].limits_the_rival)
]
_GAMMA = 10
_RACED_TRIPS = 11  # the plain models are too slow to run on every trip
_PATIENCE = 100  # the plain model is stopped once it has taken this many times as long


def _has_a_value(network: Network, criterion: str, ends: dict[str, Any]) -> bool:
    try:
        ask(network, **ends, criterion=criterion)
    except UndefinedError:
        return False
    return True


def _trips(network: Network, criterion: str, count: int) -> list[dict[str, Any]]:
    trips = (ends for ends in networks.seeded_trips(network) if _has_a_value(network, criterion, ends))
    return [{**ends, "criterion": criterion} for ends in itertools.islice(trips, count)]


def on_manhattan(roads: Path) -> Iterator[Line]:
    network = replace(read(roads / "manhattan-hours.csv", scenarios="h*"), gamma=_GAMMA)
    limit, trips = 5 * slowness(roads), {name: _trips(network, name, 100) for name in _NAMES}
    rows = {name: [run(network, **trip, time_limit=limit) for trip in trips[name]] for name in _NAMES}
    yield memory("Manhattan under each criterion", 1000)
    for name in _NAMES:
        met = proved(*rows[name], within=limit)
        yield Line(
            f"{name}, Manhattan, 100 trips", outcomes(rows[name]), f"each proved in {shown(limit)}", met
        )
        ratios, finished = [], 0
        for trip, ours in zip(trips[name][:_RACED_TRIPS], rows[name], strict=False):
            plain = baseline(network, ours, min(_PATIENCE * ours["seconds"], limit), **trip)
            ratios.append(plain.seconds / ours["seconds"])
            finished += plain.finished
        median = statistics.median(ratios)
        measured = f"at least {median:.0f}×; the plain model finished {finished} of them"
        yield Line(f"{name}: the median of the first {_RACED_TRIPS} trips", measured, "20×", median >= 20)


def relative_on_layers(roads: Path) -> Iterator[Line]:
    limit = 10 * slowness(roads)
    for width in (5, 10, 15, 20, 25):
        generated = [generate(**layered(1500, width, seed)) for seed in REPORTED_SEEDS]
        rows = [run(network, criterion="relative", time_limit=limit) for network in generated]
        plain = baseline(generated[0], rows[0], 3.0, criterion="relative")
        measured = f"{outcomes(rows)}. The first: {plain.against(rows[0])}"
        work = f"relative, layered, 1,500 nodes, width {width}"
        yield Line(work, measured, f"proved in {shown(limit)}", proved(*rows, within=limit))


def budgeted_on_a_state(roads: Path) -> Iterator[Line]:
    limit = slowness(roads)
    for deviation, gamma in ((0.3, _GAMMA), (0.5, _GAMMA), (0.5, 100)):
        network = replace(networks.network_from(networks.rhode_island(roads, deviation)), gamma=gamma)
        trips = _trips(network, "budgeted", 50)
        rows = [run(network, **trip, time_limit=10 * limit) for trip in trips]
        measured = (
            f"{outcomes(rows)}. The first: {baseline(network, rows[0], 5.0, **trips[0]).against(rows[0])}"
        )
        work = f"budgeted, Rhode Island, deviation {deviation}, Γ = {gamma}, 50 trips"
        yield Line(work, measured, f"each proved in {shown(limit)}", proved(*rows, within=limit))


def on_shapes() -> Iterator[Line]:
    """Each of the ten shapes with each kind of interval, Γ = 3, and ten scenarios within the intervals."""
    shapes = []
    for shape, kind in itertools.product(SHAPES, INTERVALS):
        network = shaped(shape, kind, REPORTED_SEEDS[0])
        shares = np.random.default_rng(REPORTED_SEEDS[0]).random((10, network.arc_count))
        shapes.append(
            replace(network, gamma=3, scenarios=network.lower + shares * (network.upper - network.lower))
        )
    for name in _NAMES:
        rows, shares_used = [], []
        for network in shapes:
            if _has_a_value(network, name, {"origin": network.origin, "destination": network.destination}):
                ours = run(network, criterion=name, time_limit=20)
                plain = baseline(network, ours, max(0.3, ours["seconds"]), criterion=name)
                rows.append(ours)
                shares_used.append(ours["seconds"] / (1.5 * plain.seconds + 0.3))
        measured = f"{outcomes(rows)}; the worst takes {max(shares_used):.0%} of the target"
        yield Line(
            f"{name}, ten shapes",
            measured,
            "1.5× the baseline + 0.3 s",
            proved(*rows) and max(shares_used) <= 1,
        )
