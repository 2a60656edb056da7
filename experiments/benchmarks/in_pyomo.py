"""Benchmarks of our solver and our transformation in Pyomo. The time to build an instance is left out."""

import itertools
import math
import statistics
import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from regretpath.api.build_model import build_model
from regretpath.api.solve import solve
from regretpath.api.solve_model import solve_model
from regretpath.experiments.benchmarks import roads as networks
from regretpath.experiments.benchmarks.instances import complete, paper_settings
from regretpath.experiments.benchmarks.long_trips import slowness
from regretpath.experiments.benchmarks.shapes import REPORTED_SEEDS
from regretpath.experiments.benchmarks.timing import Line, median_seconds, shell, shown
from regretpath.network.core import Network
from regretpath.network.generators import generate
from regretpath.network.tolerances import contradicts
from regretpath.questions.question import ask
from regretpath.runtime.errors import SolverError

_ENTRY_POINT = """
import time, pyomo.environ
started = time.perf_counter()
import regretpath.plugins
print(time.perf_counter() - started)
"""


def with_tolls(network: Network) -> Network:
    tolls = np.random.default_rng(1).integers(1, 11, network.arc_count).astype(float)
    return replace(network, columns={"toll": tolls})


def toll_limit(network: Network, **ends: Any) -> tuple[int, bool]:
    """Half way between the least toll of any path and the toll of the best path, and whether that binds."""
    least = ask(network, **ends).legs[0].least_sum(network.columns["toll"])
    best = solve(network, **ends).to_pandas().toll.sum()
    return math.floor((least + best) / 2), least < best


def _timed_toll_row(instance: Any, most: int) -> float:
    """Give the instance this budget, and return the seconds that our solver takes to prove its optimum."""
    import pyomo.environ as pyo

    instance.budget = pyo.Constraint(expr=sum(instance.toll[a] * y for a, y in instance.y.items()) <= most)
    solver = pyo.SolverFactory("regretpath")
    return median_seconds(lambda: pyo.assert_optimal_termination(solver.solve(instance, timelimit=60)), 1)


def _require_agreement(instance: Any, bound: float, value: float) -> None:
    if contradicts(max(instance.regret(), bound), min(instance.regret(), value)):
        raise SolverError(f"the instance gives {instance.regret()}, against {value}")


def toll_on_complete() -> Iterator[Line]:
    _timed_toll_row(build_model(with_tolls(generate(**complete(5)))), 100)  # for the imports
    for seed in REPORTED_SEEDS:
        network = with_tolls(generate(**complete(150, seed)))
        instance = build_model(network)
        ours = _timed_toll_row(instance, toll_limit(network)[0])
        whole = solve_model(instance.clone(), time_limit=60)
        _require_agreement(instance, whole.bound, whole.regret)
        measured = f"{shown(ours)}; unpegged on HiGHS {shown(whole.seconds.total)}: "
        ratio = whole.seconds.total / ours
        yield Line(
            f"a toll row, complete, 150 nodes, seed {seed}", f"{measured}{ratio:.0f}×", "20×", ratio >= 20
        )


def toll_on_manhattan(roads: Path) -> Iterator[Line]:
    network, allowed = with_tolls(networks.network_from(networks.manhattan(roads))), 0.3 * slowness(roads)
    _timed_toll_row(build_model(with_tolls(generate(**complete(5)))), 100)
    limits = ((ends, *toll_limit(network, **ends)) for ends in networks.seeded_trips(network))
    extras = []
    for ends, most, _ in itertools.islice((each for each in limits if each[2]), 100):
        instance, plain = build_model(network, **ends), solve(network, **ends, limit={"toll": most})
        extras.append(_timed_toll_row(instance, most) - plain.seconds.total)
        _require_agreement(instance, plain.bound, plain.regret)
    measured = f"median {shown(statistics.median(extras))} more, at worst {shown(max(extras))}"
    work = "100 Manhattan trips with a toll row, against --limit"
    yield Line(work, measured, f"each within {shown(allowed)}", max(extras) <= allowed)


def transformation() -> Iterator[Line]:
    import pyomo.environ as pyo

    def on_cbc(instance: Any, pegs: bool) -> None:
        if pegs:
            pyo.TransformationFactory("regretpath.peg").apply_to(instance)
        pyo.SolverFactory("cbc").solve(instance, options={"sec": 60})

    on_cbc(build_model(generate(**complete(5))), pegs=True)
    ratios = []
    for shape in paper_settings(250):
        plain, pegged = (build_model(generate(**shape)) for _ in range(2))
        theirs, ours = (median_seconds(partial(on_cbc, each, each is pegged), 1) for each in (plain, pegged))
        _require_agreement(pegged, 0.0, plain.regret())
        ratios.append(theirs / ours)
    median = statistics.median(ratios)
    measured = f"median {median:.1f}×, at worst {min(ratios):.1f}×"
    yield Line("the transformation and CBC against CBC alone, 250 nodes", measured, "5×", median >= 5)
    seconds = statistics.median(float(shell(sys.executable, "-c", _ENTRY_POINT)) for _ in range(5))
    yield Line("loading our entry point in a `pyomo` command", shown(seconds), "30 ms", seconds <= 0.03)
