"""Benchmarks of the tree problem."""

import statistics
from collections.abc import Iterator
from pathlib import Path

from regretpath.experiments.benchmarks import roads as networks
from regretpath.experiments.benchmarks.installations import Installations, Source
from regretpath.experiments.benchmarks.instances import SEEDS, complete, grid, paper_settings
from regretpath.experiments.benchmarks.long_trips import speed_up
from regretpath.experiments.benchmarks.timing import (
    Line,
    baseline,
    median_seconds,
    memory,
    outcome,
    outcomes,
    proved,
    run,
)
from regretpath.network.generators import generate
from regretpath.questions.question import ask
from regretpath.runtime.control import Control
from regretpath.solvers.trees.destinations import Destinations


def against_the_model() -> Iterator[Line]:
    line = None
    for nodes in (25, 30, 40, 50, 60, 80):
        network = generate(**complete(nodes))
        ours = run(network, 3, problem="mss")
        plain = baseline(network, ours, 60, problem="mss")
        if line and not plain.finished:
            break
        name = f"destination, complete, {nodes} nodes: the baseline's largest"
        line = Line(name, plain.against(ours), "100×", plain.beaten(ours, 100))
    assert line
    yield line


def destination() -> Iterator[Line]:
    rows = [run(generate(**shape), problem="mss") for shape in paper_settings(1000)]
    met = proved(*rows, within=60) and statistics.median(row["seconds"] for row in rows) <= 10
    yield Line("destination, the 24 settings, 1,000 nodes", outcomes(rows), "median 10 s, each 60 s", met)
    rows = [run(generate(**grid(10, seed)), problem="mss") for seed in SEEDS]
    yield Line("destination, grid, 10 × 10", outcomes(rows), "60 s", proved(*rows, within=60))
    yield memory("destination", 2000)


def manhattan(roads: Path, against: str | None) -> Iterator[Line]:
    source = networks.manhattan(roads)
    runs = [("Manhattan from 1501", source, 1501, 10, 0.15), ("Manhattan from 1", source, 1, 60, 0.02)]
    return _gaps("Manhattan", runs, against)


def cities(roads: Path, against: str | None) -> Iterator[Line]:
    runs = [
        ("Rome", networks.rome(roads), 1, 60, 0.05),
        ("Chicago Regional", networks.with_flows(roads, "ChicagoRegional"), 1, 60, 0.15),
        ("Winnipeg", networks.with_flows(roads, "Winnipeg"), 1, 60, 0.0),
    ]
    return _gaps("those cities", runs, against)


def _gaps(group: str, runs: list[tuple[str, Source, int, int, float]], against: str | None) -> Iterator[Line]:
    """Each gap must also be at most two thirds of the other installation's."""
    with Installations(against) as both:
        for name, source, origin, limit, target in runs:
            rows = both.run(
                [(source, {"problem": "mss", "origin": origin, "threads": 2, "time_limit": limit})]
            )
            most = min([target, *(2 / 3 * row["gap"] for row in rows.theirs)])
            work, told = (
                f"destination, {name}, two threads, limit {limit} s",
                rows.told(lambda runs: outcome(runs[0])),
            )
            yield Line(work, told, f"gap {most:.2%}" if most else "proved", rows.ours[0]["gap"] <= most)
    peak = rows.ours[0]["peak_mb"]
    yield Line(f"destination, {group}: peak memory", f"{peak:,.0f} MB", "under 2,000 MB", peak < 2000)


def threads(roads: Path, against: str | None) -> Iterator[Line]:
    """First the proofs of the destinations alone, and then a whole solve, which also has serial steps."""
    for name, source in (("Manhattan", networks.manhattan(roads)), ("Rome", networks.rome(roads))):
        problem = ask(networks.network_from(source), problem="mss", origin=1).legs[0]
        bounds = problem.criterion.start(problem.network, problem.given, Control())
        times = [
            {"seconds": _proving_seconds(Destinations(problem.given, bounds), count)} for count in (1, 2)
        ]
        met = times[0]["seconds"] >= 1.7 * times[1]["seconds"]
        yield Line(f"a tree's proofs, {name}, two threads against one", speed_up(times), "1.7×", met)
    settings = {"problem": "mss", "origin": 1, "gap": 0.05, "time_limit": 120}
    with Installations(against) as both:
        rows = both.run([(networks.manhattan(roads), settings | {"threads": count}) for count in (1, 2)])
    yield Line("a Manhattan tree to a gap of 5%, two threads against one", rows.told(speed_up), "", None)


def _proving_seconds(destinations: Destinations, thread_count: int) -> float:
    control = Control()
    control.threads = thread_count
    return median_seconds(lambda: list(destinations.improve(control)), 1)


def reach(criterion: str) -> Iterator[Line]:
    """Every fifth of the paper's settings at 100 nodes, then its complete network at growing sizes."""
    settings = {"problem": "mss", "criterion": criterion}
    rows = [run(generate(**shape), **settings) for shape in paper_settings(100)[::5]]
    yield Line(f"{criterion}, five settings, 100 nodes", outcomes(rows), "60 s", proved(*rows, within=60))
    reached = []
    for nodes in (10, 15, 20, 25, 35, 50, 70, 100, 250, 500):
        row = run(generate(**complete(nodes)), **settings)
        reached.append(f"{nodes} nodes: {outcome(row)}")
        if not proved(row):
            break
    yield Line(f"{criterion}, complete, largest proved in 60 s", "; ".join(reached[-2:]), "", None)
    yield memory(criterion, 2000)
