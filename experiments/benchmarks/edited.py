"""Benchmarks of `solve_model` under a toll budget that binds."""

import math
import statistics
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from regretpath.api.build_model import build_model
from regretpath.api.solve import solve
from regretpath.api.solve_model import solve_model
from regretpath.experiments.benchmarks.instances import MANHATTAN_TRIPS, SEEDS, complete
from regretpath.experiments.benchmarks.timing import Line, shown
from regretpath.formats.registry import read
from regretpath.network.core import Network
from regretpath.network.distances import distances
from regretpath.network.generators import generate
from regretpath.network.tolerances import contradicts
from regretpath.questions.question import ask
from regretpath.runtime.errors import SolverError


def _race(network: Network, **ends: Any) -> tuple[float, str]:
    """Time `solve_model` with and without pegging, under a toll budget that binds.

    The budget is half way between the least toll of any path and the toll of the unconstrained optimum.
    """
    import pyomo.environ as pyo

    toll = np.random.default_rng(1).integers(1, 11, network.arc_count).astype(float)
    network = replace(network, columns={"toll": toll})
    sub = ask(network, **ends).legs[0].given
    most = (
        distances(sub.outward, toll, sub.source)[sub.target] + solve(network, **ends).to_pandas().toll.sum()
    ) / 2
    instance = build_model(network, **ends)
    instance.budget = pyo.Constraint(
        expr=sum(instance.toll[a] * y for a, y in instance.y.items()) <= math.floor(most)
    )
    whole, pegged = (solve_model(instance, pegging=rules, time_limit=60) for rules in ("none", "strong"))
    if contradicts(max(whole.bound, pegged.bound), min(whole.regret, pegged.regret)):
        raise SolverError(f"pegging gives {pegged.regret} on {network.name}, against {whole.regret}")
    ratio = whole.seconds.total / pegged.seconds.total if pegged.status == "optimal" else 0.0
    ours, theirs = (
        ("unproved in " if r.status != "optimal" else "") + shown(r.seconds.total) for r in (pegged, whole)
    )
    return ratio, f"{ours}; unpegged {theirs}: {ratio:.1f}×"


def on_complete() -> Iterator[Line]:
    solve_model(build_model(generate(**complete(5))), pegging="strong")  # for the imports
    for seed in SEEDS:
        ratio, words = _race(generate(**complete(150, seed)))
        yield Line(f"a toll budget, complete, 150 nodes, seed {seed}", words, "20×", ratio >= 20)


def on_manhattan(roads: Path) -> Iterator[Line]:
    solve_model(build_model(generate(**complete(5))), pegging="strong")
    network, ratios = read(roads / "manhattan.csv"), []
    for origin, destination in MANHATTAN_TRIPS:
        ratio, words = _race(network, origin=origin, destination=destination)
        ratios.append(ratio)
        yield Line(f"a toll budget, Manhattan, {origin} to {destination}", words, "", None)
    median = statistics.median(ratios)
    yield Line("a toll budget, Manhattan, median", f"{median:.1f}×", "5×", median >= 5)
