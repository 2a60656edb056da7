"""A script that times calls to whichever regretpath its Python has. `installations.py` drives it.

It reads one request from each line of its input, and prints one answer, both in JSON. It uses only what every
release has.
"""

import functools
import json
import runpy
import statistics
import sys
import time
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import regretpath as rp

# By its path, because an earlier release does not have this module.
peak_megabytes = runpy.run_path(str(Path(__file__).with_name("peak_memory.py")))["peak_megabytes"]


@functools.lru_cache(maxsize=1)
def _network(source: str) -> Any:
    options = json.loads(source)
    return rp.read(options.pop("file"), **options) if "file" in options else rp.generate(**options)


def _timed(network: Any, settings: dict[str, Any]) -> dict[str, Any]:
    started = time.perf_counter()
    facts: dict[str, Any] = {"status": None, "stopped": "no_path", "regret": None, "bound": None, "gap": None}
    try:
        if "pairs" in settings:
            rp.solve_pairs(network, **settings)
        else:
            result: Any = rp.solve(network, **settings)
            if settings.get("alternatives", 1) > 1 and "was stopped" in " ".join(result.notes):
                result = SimpleNamespace(**facts | {"stopped": "time_limit"})
            result = (getattr(result, "alternatives", None) or [result])[-1]  # the last route is the hardest
            facts = {name: getattr(result, name) for name in facts}
            facts["value"] = getattr(result, "value", result.regret)  # early releases have only the regret
    except rp.NoPathError:
        pass
    return facts | {"seconds": time.perf_counter() - started, "peak_mb": peak_megabytes()}


def _serve() -> None:
    for solver in ("auto", "highs"):  # for the imports
        rp.solve(rp.generate("grid", rows=5), solver=solver, pegging="none")
    for line in sys.stdin:
        source, repeats, settings = json.loads(line)
        rows = [_timed(_network(json.dumps(source)), settings) for _ in range(repeats)]
        seconds = statistics.median(row["seconds"] for row in rows)
        print(json.dumps(rows[-1] | {"seconds": seconds}), flush=True)


if __name__ == "__main__":
    _serve()
