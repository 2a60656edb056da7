"""How far `classify` gets in ten seconds on the paper's 24 settings."""

import statistics
from collections.abc import Iterator

from regretpath.api.classify import classify
from regretpath.api.result.classification import UNDECIDED
from regretpath.experiments.benchmarks.instances import paper_settings
from regretpath.experiments.benchmarks.timing import Line, shown
from regretpath.network.generators import generate
from regretpath.runtime.control import clock

_LIMIT = 10


def reach() -> Iterator[Line]:
    classify(generate("grid", rows=3))  # so that no timed call pays for imports
    for problem in ("msp", "mss"):
        for nodes in (100, 250, 1000):
            times, shares = [], []
            for shape in paper_settings(nodes):
                network, started = generate(**shape), clock()
                table = classify(network, problem=problem, time_limit=_LIMIT)
                times.append(clock() - started)
                shares.append(float((table.persistence == UNDECIDED).mean()))
            measured = (
                f"{shares.count(0)} of {len(shares)} decided in full; "
                f"median {shown(statistics.median(times))}, "
                f"slowest {shown(max(times))}; at most {max(shares):.3%} of the arcs undecided"
            )
            target = f"no arc undecided in {_LIMIT} s" if nodes == 100 else ""
            met = max(shares) == 0 and max(times) <= _LIMIT if target else None
            yield Line(f"classify, {problem}, {nodes:,} nodes", measured, target, met)
