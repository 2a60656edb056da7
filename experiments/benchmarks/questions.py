"""Benchmarks of closures, stops, limits, alternatives and the web map on Manhattan.

The baseline is `solve_model` with strong pegging, on a model to which the same question was added as a row.
"""

import contextlib
import itertools
import statistics
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from regretpath.api.build_model import build_model
from regretpath.api.result.evaluation import Result
from regretpath.api.solve import solve
from regretpath.api.solve_model import solve_model
from regretpath.experiments.benchmarks import roads as networks
from regretpath.experiments.benchmarks.in_pyomo import toll_limit, with_tolls
from regretpath.experiments.benchmarks.long_trips import slowness
from regretpath.experiments.benchmarks.timing import COMMAND, Line, median_seconds, memory, shell, shown
from regretpath.network.arc_names import find_arcs
from regretpath.network.core import Label, Network
from regretpath.network.indexing import Floats, mask_of
from regretpath.network.tolerances import contradicts
from regretpath.runtime.control import clock
from regretpath.runtime.errors import NoPathError, SolverError

_TRIPS, _RACED_TRIPS = 100, 15  # the baseline is too slow to run on every trip
_OVERLAP = 0.7
Race = tuple[dict[str, Any], Floats, float]  # the arguments of `solve`, and the same as a row


def _manhattan(roads: Path) -> tuple[Network, Iterator[dict[str, Any]]]:
    network = networks.network_from(networks.manhattan(roads))
    return with_tolls(network), networks.seeded_trips(network)


def _timed(network: Network, **asked: Any) -> tuple[float, Result]:
    started = clock()
    result = solve(network, **asked)
    return clock() - started, result


def _second_routes(network: Network, trips: Iterator[dict[str, Any]]) -> Iterator[Race]:
    for ends in trips:
        first = mask_of(find_arcs(network, solve(network, **ends).arcs), network.arc_count)
        shared = (network.lower + network.upper) / 2 * first
        yield ends | {"alternatives": 2, "overlap": _OVERLAP}, shared, _OVERLAP * shared.sum()


def _toll_limits(network: Network, trips: Iterator[dict[str, Any]]) -> Iterator[Race]:
    for ends in trips:
        most, binds = toll_limit(network, **ends)
        if binds:
            yield ends | {"limit": {"toll": most}}, network.columns["toll"], most


def _by_hand(network: Network, question: Race, ours: Any, limit: float) -> float:
    import pyomo.environ as pyo

    asked, use, most = question
    instance = build_model(network, origin=asked["origin"], destination=asked["destination"])
    arcs = np.flatnonzero(use)
    terms = (use[arc] * instance.y[label] for arc, label in zip(arcs, network.arc_labels(arcs), strict=True))
    instance.asked = pyo.Constraint(expr=sum(terms) <= most)
    started = clock()
    theirs = solve_model(instance, pegging="strong", time_limit=limit)
    if contradicts(max(ours.bound, theirs.bound), min(ours.regret, theirs.regret)):
        raise SolverError(f"solve_model gives {theirs.regret} for {asked}, against {ours.regret}")
    return clock() - started


def limits_and_alternatives(roads: Path) -> Iterator[Line]:
    scale, races = slowness(roads), []
    for work, make_races in (
        ("a second route at overlap 0.7", _second_routes),
        ("a toll limit that binds", _toll_limits),
    ):
        network, trips = _manhattan(roads)
        questions = list(itertools.islice(make_races(network, trips), _TRIPS))
        runs = [_timed(network, **asked, time_limit=20 * scale) for asked, *_ in questions]
        times = [seconds for seconds, _ in runs]
        answers: list[Any] = [result.alternatives[0] if result.alternatives else result for _, result in runs]
        proved = sum(answer.status == "optimal" for answer in answers)
        measured = f"{proved} of {_TRIPS} proved; median {shown(statistics.median(times))}"
        measured += f", slowest {shown(max(times))}"
        met = proved == _TRIPS and statistics.median(times) <= 0.3 * scale and max(times) <= 10 * scale
        yield Line(work, measured, f"median {shown(0.3 * scale)}, each proved in {shown(10 * scale)}", met)
        races.append((work, questions, answers, times))
    yield memory("those questions", 1000)
    for work, questions, answers, times in races:
        pairs = list(zip(questions, answers, strict=True))[:_RACED_TRIPS]
        theirs = [_by_hand(network, *pair, limit=10 * scale) for pair in pairs]
        measured = (
            f"median {shown(statistics.median(times[:_RACED_TRIPS]))}; by hand, median "
            f"{shown(statistics.median(theirs))} and slowest {shown(max(theirs))}, "
            f"stopped at {shown(10 * scale)}"
        )
        yield Line(f"{work}: the first {_RACED_TRIPS} trips", measured, "", None)


def closures_and_stops(roads: Path) -> Iterator[Line]:
    """The closed node is in the middle of the best route, and the stop is the next trip's origin.

    A closure makes a different trip, so it is also compared with a plain trip on a network without that node.
    """
    network, trips = _manhattan(roads)
    closures, deletions, stops = [], [], []

    def seconds(on: Network = network, **asked: Any) -> float:
        return median_seconds(lambda: solve(on, **asked), 3)

    for ends, other in itertools.pairwise(itertools.islice(trips, _TRIPS + 1)):
        path, stop = solve(network, **ends).path or [], other["origin"]
        with contextlib.suppress(NoPathError):
            closed = path[len(path) // 2]
            ours = seconds(**ends, avoid=[closed])
            closures.append((ours, seconds(**ends)))
            deletions.append((ours, seconds(_without(network, closed), **ends)))
        with contextlib.suppress(NoPathError):
            legs = seconds(**ends | {"destination": stop}) + seconds(**ends | {"origin": stop})
            stops.append((seconds(**ends, via=[stop]), legs))
    for work, pairs in (
        ("a closure, against the plain trip", closures),
        ("a closure, against the trip on a network without that node", deletions),
        ("a stop, against its two legs", stops),
    ):
        ratios = [ours / plain for ours, plain in pairs]
        in_all = sum(ours for ours, _ in pairs) / sum(plain for _, plain in pairs)
        measured = f"{in_all:.2f}× over {len(pairs)} trips; median {statistics.median(ratios):.2f}×"
        measured += f", worst {max(ratios):.2f}×"
        yield Line(work, measured, "1.2×", in_all <= 1.2)


def _without(network: Network, label: Label) -> Network:
    node = network.find_node(label, "node")
    arcs = zip(network.tail, network.head, network.lower, network.upper, strict=True)
    return Network.from_arcs(
        [(network.nodes[i], network.nodes[j], *interval) for i, j, *interval in arcs if node not in (i, j)]
    )


def web_map(roads: Path) -> Iterator[Line]:
    files = (roads / "manhattan.csv", "--coordinates", roads / "manhattan-nodes.csv")
    question = ("--origin", 101, "--destination", 2501, "--alternatives", 3, "--explain")
    command: tuple[Any, ...] = (*COMMAND, "solve", *files, *question, "--plot", "map.html")
    seconds, limit = median_seconds(lambda: shell(*command), 3), 3 * slowness(roads)
    megabytes = Path("map.html").stat().st_size / 1e6
    work, target = "the HTML map of Manhattan, whole process", f"{shown(limit)}, under 10 MB"
    yield Line(work, f"{shown(seconds)}, {megabytes:.1f} MB", target, seconds <= limit and megabytes < 10)
