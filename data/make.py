"""Writes this folder's instances and optima.csv anew, in about ten minutes."""

import csv
import math
from pathlib import Path
from typing import Any

import regretpath as rp
from regretpath.experiments.benchmarks.instances import (
    LAYERED_WIDTHS,
    SEEDS,
    complete,
    grid,
    layered,
    paper_settings,
)

HERE = Path(__file__).parent
FILES = {
    "grid-10.dat": grid(10),
    "layered-30.dat": layered(30, 3),
    "random-20.dat": {"family": "random", "nodes": 20, "density": 0.25, "seed": 1},
    "grid-4.csv": grid(4),
}
PATHS = [
    *FILES.values(),
    *(complete(nodes, seed) for nodes in (250, 1000) for seed in SEEDS),
    layered(1000, 5),
    *(layered(nodes, width) for nodes in (10_000, 100_000) for width in LAYERED_WIDTHS),
    *(layered(1000, 25, seed) for seed in SEEDS),
    *(grid(rows, seed, way) for rows, way in ((30, False), (100, False), (100, True)) for seed in SEEDS),
]
TREES = [
    FILES["random-20.dat"],
    *(complete(nodes) for nodes in (30, 40, 50)),
    *(grid(10, seed) for seed in SEEDS),
    *paper_settings(1000),
]
SHAPE = ("family", "nodes", "density", "width", "rows", "one_way", "c_max", "deviation", "seed")
COLUMNS = ("problem", *SHAPE, "arcs", "sum_upper", "regret", "proved_by", "confirmed_by", "quick")


def proven(problem: str, shape: dict[str, Any]) -> dict[str, Any]:
    network = rp.generate(**shape)
    result = rp.solve(network, problem=problem)
    if result.status != "optimal":
        raise RuntimeError(f"{shape} is not proved")
    row = {"problem": problem, "c_max": 20, "deviation": 0.9, **shape, "arcs": network.arc_count}
    row |= {"sum_upper": f"{math.fsum(network.upper):.6f}", "regret": f"{result.regret:.6f}"}
    row |= {"proved_by": result.solver, "quick": result.seconds.total < 0.6}
    if network.node_count <= (2000 if problem == "msp" else 100):
        check = rp.solve(network, problem=problem, solver="cbc", time_limit=15)
        if not check.bound * (1 - 1e-6) <= result.regret <= check.regret * (1 + 1e-9):
            raise RuntimeError(f"cbc disagrees on {shape}")
        row["confirmed_by"] = "cbc" if (check.status, check.solver) == ("optimal", "cbc") else ""
    return row


if __name__ == "__main__":
    for name, shape in FILES.items():
        rp.write(rp.generate(**shape), HERE / name)
    rows = [proven("msp", shape) for shape in PATHS] + [proven("mss", shape) for shape in TREES]
    with open(HERE / "optima.csv", "w", newline="") as file:
        table = csv.DictWriter(file, COLUMNS, lineterminator="\n")
        table.writeheader()
        table.writerows(rows)
