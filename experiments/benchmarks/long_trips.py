"""Benchmarks of trips on road networks and long grids, beside another installation if one is given.

The targets in seconds are for a machine on which SciPy's Dijkstra over Rhode Island takes 7 ms. They are
scaled by what that takes here.
"""

import itertools
import statistics
from collections.abc import Iterator
from pathlib import Path

from regretpath.experiments.benchmarks import roads as networks
from regretpath.experiments.benchmarks.installations import Installations, Rows, Source
from regretpath.experiments.benchmarks.shapes import REPORTED_SEEDS
from regretpath.experiments.benchmarks.timing import Line, floor, outcomes, proved, shown
from regretpath.experiments.measuring import RunRow

_REFERENCE_SECONDS = 0.007
_MOST_OVERRUN = 0.3
_LONG_GRIDS = (
    ({"rows": 30, "columns": 300, "c_max": 200}, 15),
    ({"rows": 10, "columns": 1000, "c_max": 200}, 30),
    ({"rows": 200, "columns": 200}, 15),
)


def slowness(roads: Path) -> float:
    """The factor by which a target in seconds is scaled on this machine."""
    network = networks.network_from(networks.rhode_island(roads, 0.3))
    return floor(network, range(0, network.node_count, 2500)) / _REFERENCE_SECONDS


def _trips(both: Installations, source: Source, count: int, limit: float, **asked: float) -> Rows:
    ends = itertools.islice(networks.seeded_trips(networks.network_from(source)), count)
    return both.run([(source, trip | asked | {"time_limit": limit}) for trip in ends])


def _overrun(work: str, rows: Rows, limits: list[float]) -> Line:
    def worst(runs: list[RunRow]) -> float:
        return max(0.0, *(run["seconds"] - limit for run, limit in zip(runs, limits, strict=True)))

    told = rows.told(lambda runs: shown(worst(runs)))
    return Line(
        f"{work}: the worst overrun of a time limit", told, "0.3 s", worst(rows.ours) <= _MOST_OVERRUN
    )


def state(roads: Path, against: str | None) -> Iterator[Line]:
    limit = 3 * slowness(roads)
    with Installations(against) as both:
        for deviation in (0.3, 0.5):
            rows = _trips(both, networks.rhode_island(roads, deviation), 200, limit)
            work, target = f"Rhode Island, deviation {deviation}, 200 trips", f"each proved in {shown(limit)}"
            yield Line(work, rows.told(outcomes), target, proved(*rows.ours, within=limit))
        peak = rows.told(lambda runs: f"{runs[-1]['peak_mb']:,.0f} MB")
        yield Line("Rhode Island: peak memory", peak, "under 1,000 MB", rows.ours[-1]["peak_mb"] < 1000)
        yield _overrun("Rhode Island", _trips(both, networks.rhode_island(roads, 0.5), 30, 0.2), [0.2] * 30)


def state_second_routes(roads: Path, against: str | None) -> Iterator[Line]:
    scale, work = slowness(roads), "Rhode Island, a second route at overlap 0.7"
    with Installations(against) as both:
        rows = _trips(both, networks.rhode_island(roads, 0.3), 100, 10 * scale, alternatives=2, overlap=0.7)
    median = statistics.median(row["seconds"] for row in rows.ours)
    target = f"each proved in {shown(10 * scale)}, median {shown(scale)}"
    met = proved(*rows.ours, within=10 * scale) and median <= scale
    yield Line(f"{work}, 100 trips", rows.told(outcomes), target, met)
    peak = rows.told(lambda runs: f"{runs[-1]['peak_mb']:,.0f} MB")
    yield Line(f"{work}: peak memory", peak, "under 1,000 MB", rows.ours[-1]["peak_mb"] < 1000)


def cities(roads: Path, against: str | None) -> Iterator[Line]:
    limit, manhattan = 2 * slowness(roads), networks.manhattan(roads)
    with Installations(against) as both:
        for name, source in (
            ("Chicago Regional", networks.with_flows(roads, "ChicagoRegional")),
            ("Manhattan", manhattan),
        ):
            rows = _trips(both, source, 1000, limit)
            met = proved(*rows.ours, within=limit)
            yield Line(f"{name}, 1,000 trips", rows.told(outcomes), f"each proved in {shown(limit)}", met)
        unit = floor(networks.network_from(manhattan), range(0, 4000, 200))
        floors = statistics.median(row["seconds"] for row in rows.ours) / unit
        yield Line(
            "Manhattan, median trip", f"{floors:.0f} floors of {shown(unit)}", "10 floors", floors <= 10
        )
        for origin, destination in ((3982, 968), (3898, 953)):
            rows = both.run(
                [(manhattan, {"origin": origin, "destination": destination, "time_limit": limit})]
            )
            work = f"Manhattan, {origin} to {destination}"
            yield Line(work, rows.told(outcomes), shown(limit), proved(*rows.ours, within=limit))


def workers(roads: Path, against: str | None) -> Iterator[Line]:
    source = networks.manhattan(roads)
    trips = itertools.islice(networks.seeded_trips(networks.network_from(source)), 300)
    settings = {"pairs": [list(trip.values()) for trip in trips], "time_limit": 2}
    with Installations(against) as both:
        rows = both.run([(source, settings | {"workers": count}) for count in (1, 2)], repeats=3)
    one, two = (row["seconds"] for row in rows.ours)
    yield Line("300 Manhattan trips, two workers against one", rows.told(speed_up), "1.6×", one >= 1.6 * two)


def speed_up(rows: list[RunRow]) -> str:
    one, two = (row["seconds"] for row in rows)
    return f"{shown(two)} against {shown(one)}: {one / two:.2f}×"


def long_grids(roads: Path, against: str | None) -> Iterator[Line]:
    scale = slowness(roads)
    with Installations(against) as both:
        for shape, seconds in _LONG_GRIDS:
            name, limit = f"two-way grid, {shape['rows']} × {shape['columns']:,}", seconds * scale
            sources = [{"family": "grid", "seed": seed} | shape for seed in REPORTED_SEEDS]
            full = both.run([(source, {"time_limit": limit}) for source in sources])
            yield Line(
                name, full.told(outcomes), f"proved in {shown(limit)}", proved(*full.ours, within=limit)
            )
            early = both.run([(source, {"time_limit": 3 * scale}) for source in sources])
            yield _early_path(f"{name}: the path after {shown(3 * scale)}", early, full.ours)
            limits = [0.1, 0.4, 1.0]
            yield _overrun(name, both.run([(sources[0], {"time_limit": limit}) for limit in limits]), limits)


def _early_path(work: str, early: Rows, full: list[RunRow]) -> Line:
    def excess(runs: list[RunRow]) -> float:
        return max(run["regret"] / best["bound"] - 1 for run, best in zip(runs, full, strict=True))

    told = early.told(lambda runs: f"at most {excess(runs):.2%} above the optimum")
    return Line(work, told, "1%", excess(early.ours) <= 0.01)
