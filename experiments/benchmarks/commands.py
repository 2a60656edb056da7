"""Benchmarks of whole commands: start-up, reading, drawing and studies. Each works in the current folder."""

import os
import shutil
import statistics
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from regretpath.experiments.benchmarks.instances import complete, grid, layered
from regretpath.experiments.benchmarks.timing import CHECKOUT, COMMAND, Line, median_seconds, shell, shown
from regretpath.formats.registry import read, write
from regretpath.network.generators import generate

_PYOMO_SCRIPT = """
import pyomo.environ as pyo
from regretpath.models.msp import model
pyo.SolverFactory("glpk").solve(model.create_instance("small.dat"))
"""
_TIMED = """
import sys, time
from regretpath.experiments.benchmarks.peak_memory import peak_megabytes
{}
before, started = peak_megabytes(), time.perf_counter()
{}
print(time.perf_counter() - started, peak_megabytes(), peak_megabytes() - before)
"""
_OUR_READER = ("from regretpath import read", "read(sys.argv[1])")
_PYOMO_READER = (
    "from pyomo.environ import DataPortal; from regretpath.models.msp import model",
    "DataPortal(model=model, filename=sys.argv[1])",
)
_DRIVER = (
    "from regretpath.experiments.studies.study import Study; import regretpath.experiments.studies.report",
    "Study(sys.argv[1], {}).run(sys.argv[2], int(sys.argv[3]), None, None, False, lambda *_: None)",
)


def _timed(script: tuple[str, str], *arguments: str | int) -> list[float]:
    """In a new process: the seconds, the peak megabytes, and how much of that peak the work added."""
    return [float(word) for word in shell(sys.executable, "-c", _TIMED.format(*script), *arguments).split()]


def _in_turns(*commands: tuple[Any, ...]) -> list[float]:
    """The median seconds of each command, run as a new process.

    They alternate, to even out a busy machine.
    """
    rounds = []
    for _ in range(9):
        with tempfile.TemporaryDirectory() as home:
            fresh = os.environ | {"HOME": home, "XDG_CACHE_HOME": home}
            rounds.append([median_seconds(partial(shell, *words, env=fresh), 1) for words in commands])
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def _against_the_script(work: str, target: float, *words: str | Path | int) -> Line:
    write(generate(**grid(10)), "small.dat")
    ours, theirs = _in_turns((*COMMAND, "solve", *words), (sys.executable, "-c", _PYOMO_SCRIPT))
    measured = f"{shown(ours)}; Pyomo script on GLPK {shown(theirs)}: {ours / theirs:.2f}×"
    return Line(f"{work}, whole process", measured, f"{target:g}×", ours <= target * theirs)


def start_up() -> Iterator[Line]:
    (seconds,) = _in_turns((*COMMAND, "--help"))
    yield Line("`--help`", shown(seconds), "0.3 s", seconds <= 0.3)
    yield _against_the_script("a 10 × 10 grid", 1, "small.dat")
    write(generate(**complete(30)), "complete.dat")
    yield _against_the_script("a tree, complete, 30 nodes", 1.5, "complete.dat", "--problem", "mss")


def building() -> Iterator[Line]:
    if not (CHECKOUT / "setup.py").is_file():
        yield Line("building the extensions", "not run: it needs an editable install", "", None)
        return
    shutil.copytree(CHECKOUT, "copy", ignore=shutil.ignore_patterns(".*", "build", "*.so", "*.pyd"))
    seconds = median_seconds(lambda: shell(sys.executable, "-m", "pip", "wheel", "--no-deps", "./copy"), 1)
    yield Line("building the extensions, as `pip wheel`", shown(seconds), "60 s", seconds <= 60)


def bare_lines() -> Iterator[Line]:
    import geopandas
    import pyogrio
    import shapely

    roads = generate("grid", rows=159)
    assert roads.coordinates is not None
    ends = np.stack((roads.coordinates[roads.tail], roads.coordinates[roads.head]), axis=1) / 1000 + (5, 52)
    columns = {"lower": roads.lower, "upper": roads.upper}
    layer = geopandas.GeoDataFrame(columns, geometry=shapely.linestrings(ends), crs=4326)
    for suffix in ("gpkg", "shp", "geojson"):
        layer.to_file(name := f"bare.{suffix}")
        ours, theirs = (median_seconds(partial(each, name), 3) for each in (read, pyogrio.read_dataframe))
        measured = f"{shown(ours)}; pyogrio {shown(theirs)}: {ours / theirs:.1f}×"
        yield Line(f"reading {len(layer):,} bare lines, .{suffix}", measured, "6×", ours <= 6 * theirs)


def reading() -> Iterator[Line]:
    write(generate(**complete(1000)), "complete.dat")
    ours, peak, _ = sorted(_timed(_OUR_READER, "complete.dat") for _ in range(3))[1]
    theirs = _timed(_PYOMO_READER, "complete.dat")[0]
    measured = f"{shown(ours)} and {peak:.0f} MB; Pyomo {shown(theirs)}: {theirs / ours:.1f}×"
    yield Line(
        "reading a million arcs, .dat", measured, "30×, under 500 MB", theirs >= 30 * ours and peak < 500
    )
    for suffix in ("dat", "csv"):
        costs = []
        for nodes in (100_000, 1_000_000):
            write(generate(**layered(nodes, 5)), f"layered.{suffix}")
            costs.append(sorted(_timed(_OUR_READER, f"layered.{suffix}") for _ in range(3))[1])
        time_ratio, _, memory_ratio = (large / small for small, large in zip(*costs, strict=True))
        measured = (
            f"{shown(costs[1][0])} and {costs[1][1]:,.0f} MB: {time_ratio:.1f}× and {memory_ratio:.1f}×"
        )
        met = max(time_ratio, memory_ratio) <= 12
        yield Line(f"reading 5 million arcs against 500,000, .{suffix}", measured, "12×", met)


def a_trip(roads: Path) -> Iterator[Line]:
    ends = ("--origin", 101, "--destination", 2501)
    yield _against_the_script("a Manhattan trip", 1.25, roads / "manhattan.csv", *ends)
    for file, flags in (("manhattan.csv", ()), ("manhattan-hours.csv", ("--scenarios", "all"))):
        trip = (*COMMAND, "solve", roads / file, *flags, *ends)
        plain, explained = _in_turns(trip, (*trip, "--explain"))
        measured = f"{shown(explained)} against {shown(plain)}: {explained / plain:.2f}×"
        yield Line(f"that trip from {file}, with `--explain`", measured, "1.25×", explained <= 1.25 * plain)
    drawing = (
        *COMMAND,
        "solve",
        roads / "manhattan.csv",
        *ends,
        "--coordinates",
        roads / "manhattan-nodes.csv",
    )
    seconds = median_seconds(lambda: shell(*drawing, "--plot", "a.png"))
    yield Line("that trip with `--plot`, whole process", shown(seconds), "2 s", seconds <= 2)


def studies() -> Iterator[Line]:
    seconds = median_seconds(lambda: shell(*COMMAND, "experiment", "quick", "-o", "quick"), 1)
    yield Line("`experiment quick`", shown(seconds), "120 s", seconds <= 120)
    settings = (
        'family = "random"\ndensity = 1.0\nsolver = "{}"\npegging = "{}"\nnodes = {}\nreplicates = {}\n'
    )
    Path("slow.toml").write_text(settings.format("highs", "none", 160, 40))
    one, two = (_timed(_DRIVER, "slow.toml", f"slow{workers}", workers)[0] for workers in (1, 2))
    measured = f"{shown(two)} against {shown(one)}: {one / two:.2f}×"
    yield Line("a study of 40 runs, two workers against one", measured, "1.7×", one >= 1.7 * two)
    peaks = []
    for nodes in (100, 2000):
        Path(f"{nodes}.toml").write_text(settings.format("auto", "strong", nodes, 4))
        peaks.append(_timed(_DRIVER, f"{nodes}.toml", f"nodes{nodes}", 1)[1])
    measured = f"{peaks[1]:.0f} MB against {peaks[0]:.0f} MB"
    yield Line(
        "a study's driver, 4 million arcs against 9,900", measured, "no growth", peaks[1] < 1.05 * peaks[0]
    )
