"""What the benchmarks share: timed solves, the baseline, the floor, and a line of the table."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from regretpath.experiments.benchmarks.peak_memory import peak_megabytes
from regretpath.experiments.measuring import RunRow, disagree, timed_solve
from regretpath.network.core import Network
from regretpath.runtime.errors import SolverError
from regretpath.solvers.milp.catalogue import version_of

COMMAND = (sys.executable, "-m", "regretpath")
CHECKOUT = Path(__file__).resolve().parents[2]  # in an editable install


class Line(NamedTuple):
    work: str
    measured: str
    target: str
    met: bool | None


class Baseline(NamedTuple):
    solver: str
    seconds: float
    finished: bool

    def against(self, ours: RunRow) -> str:
        ratio = f"{'' if self.finished else 'more than '}{self.seconds / ours['seconds']:,.0f}×"
        theirs = (
            f"{self.solver} {shown(self.seconds)}" if self.finished else f"unproved in {shown(self.seconds)}"
        )
        return f"{outcome(ours)}; baseline {theirs}: {ratio}"

    def beaten(self, ours: RunRow, times: float) -> bool:
        return proved(ours) and self.seconds >= times * ours["seconds"]


def shown(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.1 else f"{seconds:.3g} s"


def run(network: Network, repeats: int = 1, /, **settings: Any) -> RunRow:
    """Solve several times, and return the run whose time is the median."""
    settings.setdefault("time_limit", 60)
    rows = [timed_solve(network, **settings, model_facts=False) for _ in range(repeats)]
    if failures := [row for row in rows if row["stopped"] == "error"]:
        raise SolverError(failures[0]["message"])
    if any(row["stopped"] == "interrupted" for row in rows):
        raise KeyboardInterrupt
    return sorted(rows, key=lambda row: row["seconds"] or 0)[repeats // 2]


def proved(*rows: RunRow, within: float = float("inf")) -> bool:
    return all(row["status"] == "optimal" and row["seconds"] <= within for row in rows)


def outcome(row: RunRow) -> str:
    if row["regret"] is None:
        return str(row["stopped"]).replace("_", " ")
    return shown(row["seconds"]) if proved(row) else f"gap {row['gap']:.2%} at {shown(row['seconds'])}"


def outcomes(rows: list[RunRow]) -> str:
    times = [row["seconds"] for row in rows if proved(row)]
    parts = [f"{len(times)} of {len(rows)} proved"]
    if times:
        parts.append(f"median {shown(statistics.median(times))}, slowest {shown(max(times))}")
    if gaps := [row["gap"] for row in rows if row["gap"]]:
        parts.append(f"widest gap {max(gaps):.2%}")
    return "; ".join(parts)


def baseline(network: Network, ours: RunRow, limit: float, **settings: Any) -> Baseline:
    """The unpegged model on the fastest of the three solvers. Each one's answer and bound check ours."""
    best = Baseline("", limit, False)
    for solver in ("cbc", "highs", "glpk"):
        if version_of(solver) is None:
            raise SolverError(f"the baseline needs {solver}: see `regretpath solvers`")
        try:
            row = run(network, solver=solver, pegging="none", time_limit=best.seconds, **settings)
        except SolverError:  # a solver that crashes on this model is not the fastest
            continue
        if disagree([row, ours]):
            raise SolverError(f"{solver} gives {row['regret']} on {network.name}, against {ours['regret']}")
        if proved(row, within=best.seconds):
            best = Baseline(solver, row["seconds"], True)
    return best


def median_seconds(work: Callable[[], Any], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def floor(network: Network, origins: Iterable[int] = (0,) * 7) -> float:
    """The time of one run of SciPy's Dijkstra, which no method can be expected to beat."""
    from scipy.sparse import csgraph, csr_array

    graph = csr_array((network.upper + 1e-9, (network.tail, network.head)), shape=(network.node_count,) * 2)
    left = list(origins)
    return median_seconds(lambda: csgraph.dijkstra(graph, indices=left.pop()), len(left))


def memory(work: str, limit_mb: int) -> Line:
    """Each benchmark has a process of its own, so this is its peak alone."""
    peak = peak_megabytes()
    return Line(f"{work}: peak memory", f"{peak:,.0f} MB", f"under {limit_mb:,} MB", peak < limit_mb)


def shell(*words: str | Path | int, **options: Any) -> str:
    ended = subprocess.run(list(map(str, words)), capture_output=True, text=True, timeout=900, **options)
    if ended.returncode:
        raise SolverError(f"a benchmark's command failed: {ended.stderr.strip()[-300:]}")
    return ended.stdout
