"""Runs benchmarks one at a time, each in a new process and an empty folder, as a Markdown table."""

import contextlib
import functools
import inspect
import multiprocessing
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from regretpath.experiments.benchmarks import (
    classifying,
    commands,
    criteria,
    in_pyomo,
    long_trips,
    no_slower,
    path_targets,
    questions,
    restricted,
    short_trips,
    tree_targets,
    wide,
)
from regretpath.experiments.benchmarks.timing import Line
from regretpath.experiments.studies.folder import machine
from regretpath.runtime.errors import InputError, require_choice

BENCHMARKS: dict[str, Callable[..., Iterator[Line]]] = {
    "manhattan": path_targets.manhattan,
    "trips": long_trips.cities,
    "state": long_trips.state,
    "state-second-routes": long_trips.state_second_routes,
    "workers": long_trips.workers,
    "short-trips": short_trips.against_the_region,
    "short-table": short_trips.short_table,
    "long-table": short_trips.long_table,
    "shapes": wide.shapes,
    "ladders": wide.ladders,
    "hard-files": wide.hard_files,
    "complete-250": path_targets.complete_250,
    "complete-1000": path_targets.complete_1000,
    "layered": path_targets.layers,
    "grids": path_targets.grids,
    "long-grids": long_trips.long_grids,
    "million": path_targets.million,
    "criteria": criteria.on_manhattan,
    "relative-layered": criteria.relative_on_layers,
    "budgeted-state": criteria.budgeted_on_a_state,
    "criteria-shapes": criteria.on_shapes,
    "restricted-manhattan": restricted.on_manhattan,
    "restricted-shapes": restricted.on_shapes,
    "restricted-loose": restricted.with_a_loose_limit,
    "questions": questions.limits_and_alternatives,
    "closures": questions.closures_and_stops,
    "web-map": questions.web_map,
    "tree-baseline": tree_targets.against_the_model,
    "tree-destination": tree_targets.destination,
    "tree-manhattan": tree_targets.manhattan,
    "tree-cities": tree_targets.cities,
    "tree-threads": tree_targets.threads,
    "tree-joint": functools.partial(tree_targets.reach, "joint"),
    "tree-arcs": functools.partial(tree_targets.reach, "arcs"),
    "toll-complete": in_pyomo.toll_on_complete,
    "toll-manhattan": in_pyomo.toll_on_manhattan,
    "transformation": in_pyomo.transformation,
    "no-slower": no_slower.no_slower,
    "classify": classifying.reach,
    "start-up": commands.start_up,
    "a-trip": commands.a_trip,
    "building": commands.building,
    "reading": commands.reading,
    "bare-lines": commands.bare_lines,
    "studies": commands.studies,
}


def measured_lines(names: list[str], roads: str | None, against: str | None = None) -> Iterator[str]:
    """`against` is the Python of another installation, which some benchmarks time beside this one."""
    for name in names:
        require_choice("benchmark", name, tuple(BENCHMARKS))
    if roads is not None and not Path(roads, "manhattan.csv").is_file():
        raise InputError(f"{roads} has no manhattan.csv: docs/road-networks.md lists the files")
    if against is not None and shutil.which(against) is None:
        raise InputError(f"--against needs the Python of another installation, but {against} is no program")
    given = {
        "roads": roads and Path(roads).resolve(),
        "against": against and os.path.abspath(shutil.which(against) or ""),
    }
    found = machine(("highs", "cbc", "glpk"))
    versions = ", ".join(f"{name} {version}" for name, version in found["versions"].items())
    yield f"{found['processor']}, {found['cores']} cores, {found['memory_gb']} GB; {versions}\n"
    yield "| work | measured | target | met |\n|---|---|---|---|"
    for name in names:
        arguments = {
            key: given[key] for key in given if key in inspect.signature(BENCHMARKS[name]).parameters
        }
        if "roads" in arguments and roads is None:
            yield f"| {name} | not run: it needs `--roads` | | |"
            continue
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            lines = pool.submit(_in_empty_folder, name, arguments).result()
        for work, measured, target, met in lines:
            yield f"| {work} | {measured} | {target} | {'' if met is None else 'yes' if met else '**no**'} |"


def _in_empty_folder(name: str, arguments: dict[str, Any]) -> list[Line]:
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        return list(BENCHMARKS[name](**arguments))
