"""The docs' examples run, and the published optima hold."""

import csv
import math
import re
import shlex
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import geopandas
import numpy as np
import pyomo.environ as pyo
import pytest
from helpers.effort import require, thorough

import regretpath as rp
from regretpath.criteria.registry import CRITERIA, PATH_GAMES
from regretpath.experiments.studies.config import load_config
from regretpath.experiments.studies.figures.charts import charts
from regretpath.experiments.studies.folder import read_record
from regretpath.experiments.studies.redraw import stored_runs
from regretpath.experiments.studies.summary import Summary
from regretpath.models.registry import MODELS
from regretpath.network.limit import Limit
from regretpath.solvers.method import Traits
from regretpath.solvers.milp.catalogue import MILP_SOLVERS
from regretpath.solvers.registry import METHODS, OWN_METHODS, methods_for
from regretpath.solvers.rules import ALL_RULES

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BIN = Path(sys.executable).parent


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text("utf-8"))


@pytest.fixture
def beside_the_data(tmp_path, monkeypatch):
    for folder in ("data", "models"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, cli, beside_the_data):
    for code in blocks(page, "python"):
        exec(code, {})
    for configuration in blocks(page, "toml"):
        Path("a.toml").write_text(configuration)
        assert cli("experiment", "a.toml", "--dry-run").status == 0
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *words = shlex.split(line.split(" && ")[-1].removeprefix(".venv/bin/"))
        if program == "regretpath":
            assert cli(*words).status == 0, line
        elif program == "pyomo":
            require("cbc")
            assert b"optimal" in subprocess.check_output([BIN / program, *words])
    for link, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)", page.read_text("utf-8")):
        assert (page.parent / link).exists(), link
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", (page.parent / link).read_text("utf-8"))
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings], anchor


def without_times(text):
    return re.sub(r"\d+\.\d{3}\b", "0.000", text)


def test_the_readme_shows_its_examples_whole_output(cli):
    out = cli("solve", ROOT / "data" / "grid-10.dat").out
    assert without_times(out) == without_times(blocks(ROOT / "README.md", "text")[0])


def test_the_walkthrough_shows_the_real_explanation(cli, beside_the_data):
    page = ROOT / "docs" / "walkthrough.md"
    assert cli(*shlex.split(blocks(page, "sh")[0])[1:]).out.endswith(blocks(page, "text")[0])
    assert len(geopandas.read_file("route.geojson")) == 6 and Path("route.png").exists()
    assert cli(*shlex.split(blocks(page, "sh")[1])[1:]).out.startswith(blocks(page, "text")[1])


def test_the_smallest_counterexample():
    network = rp.read(ROOT / "data" / "three-nodes.csv")
    results = [
        rp.solve(network, problem="mss", criterion="arcs", pegging=rules) for rules in ("strong", "paper")
    ]
    assert [(result.regret, result.status) for result in results] == [(0, "optimal"), (4, "feasible")]


def routes_in_criteria(cell_count):
    """The rows of routes in docs/criteria.md that have this many cells."""
    lines = (ROOT / "docs" / "criteria.md").read_text("utf-8").splitlines()
    rows = [line.strip("| ").split(" | ") for line in lines if line.startswith("| s → ")]
    return [row for row in rows if len(row) == cell_count]


def test_each_criterion_chooses_its_own_route_in_the_table():
    names = [name for name in PATH_GAMES if name != "restricted"]
    rows = routes_in_criteria(1 + len(names))
    network = rp.read(ROOT / "data" / "six-routes.csv", scenarios="all")
    assert len({row[0] for row in rows}) == len(names)
    for (route, *cells), own in zip(rows, names, strict=True):
        result = rp.solve(network, origin="s", destination="t", criterion=own, gamma=1)
        values = {row.criterion: f"{row.value:.3g}" for row in rp.explain(network, result).criteria}
        assert " → ".join(result.path) == route
        assert cells == [f"**{values[name]}**" if name == own else values[name] for name in names]


def test_the_two_regrets_choose_the_routes_in_their_table():
    names, network = ("regret", "restricted"), rp.read(ROOT / "data" / "battery.csv", keep="kwh")
    for (route, _, *cells), own in zip(routes_in_criteria(4)[:2], names, strict=True):
        result = rp.solve(network, origin="s", destination="t", criterion=own, limit={"kwh": 6})
        values = {row.criterion: f"{row.value:g}" for row in rp.explain(network, result).criteria}
        assert " → ".join(result.path) == route
        assert cells == [f"**{values[name]}**" if name == own else values[name] for name in names]


def test_the_public_names_are_the_listed_ones():
    listed = (ROOT / "docs" / "python.md").read_text("utf-8").split("## Public names")[1]
    assert [name for name in rp.__all__ if f"`{name}`" not in listed or not getattr(rp, name)] == []
    assert rp.__version__ == metadata.version("regretpath")


def table_under(page, heading):
    """The first table after this heading, as each row's cells without the header."""
    section = (ROOT / "docs" / page).read_text("utf-8").split(f"# {heading}\n")[1]
    lines = re.search(r"(?m)(^\|.*\n)+", section)[0].splitlines()[2:]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]


def names_in(cell):
    return re.findall(r"`(\w+)`", cell)


def test_the_table_of_rules_agrees_with_the_registry():
    table = {name.strip("`"): safe_for for name, _, safe_for in table_under("pegging.md", "The rules")}
    assert set(table) == {rule.name for rule in ALL_RULES}
    for name, safe_for in table.items():
        rules = [rule for rule in ALL_RULES if rule.name == name]
        safe = {criterion for rule in rules if rule.exact for criterion in rule.criteria}
        assert set(re.findall(r"\w+", safe_for.replace("paths", " ".join(PATH_GAMES)))) == (safe or {"none"})
        assert all(rule.propose.__module__.split(".")[-1].startswith(name) for rule in rules)


def test_every_name_of_a_solver_is_explained():
    reported = {name for row in table_under("results.md", "The names in solver") for name in names_in(row[0])}
    assert reported == {"pegging", "heuristic", *(method.name for method in METHODS)}
    offered = {name for row in table_under("solvers.md", "Choosing a solver") for name in names_in(row[0])}
    assert offered == {*OWN_METHODS, *MILP_SOLVERS}


def test_the_table_of_what_auto_runs_agrees_with_the_registry():
    classes = {method: names_in(cell) for method, cell, _ in table_under("algorithms.md", "The methods")}
    rows = table_under("algorithms.md", "What auto runs")
    table = {name: cells for criteria, *cells in rows for name in names_in(criteria)}
    assert set(table) == set(CRITERIA)
    for name, (without_limits, with_limits) in table.items():
        cells = {False: without_limits} | ({} if CRITERIA[name].is_tree else {True: with_limits})
        for has_limits, cell in cells.items():
            listed = {each for method in cell.split(", ") for each in classes[method]}
            criterion = CRITERIA[name].under_limits([Limit("toll", np.zeros(0), 1.0)] * has_limits)
            running = methods_for("auto", Traits(criterion, has_limits))
            assert listed == {method.__name__ for method in running}, (name, has_limits)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_source_files_that_a_page_names_exist(page):
    for path in re.findall(r"`([a-z_]+/[a-z_/\d]+\.py)`", page.read_text("utf-8")):
        assert (ROOT / path).exists() or (ROOT / "src" / "regretpath" / path).exists(), path


@pytest.mark.parametrize("criterion", MODELS)
def test_the_formulations_name_every_variable_and_row(criterion):
    page = (ROOT / "docs" / "formulations.md").read_text("utf-8")
    parts = MODELS[criterion].create().component_objects((pyo.Var, pyo.Constraint, pyo.Objective))
    assert [part.name for part in parts if f"| `{part.name}` | $" not in page] == []


def test_the_quick_published_optima():
    with open(ROOT / "data" / "optima.csv") as file:
        rows = [row for row in csv.DictReader(file) if row["quick"] == "True"]
    kinds = {"nodes": int, "density": float, "width": int, "rows": int, "c_max": float, "deviation": float}
    kinds |= {"family": str, "one_way": "True".__eq__, "seed": int}
    assert len(rows) > 20
    for row in rows:
        network = rp.generate(**{name: kind(row[name]) for name, kind in kinds.items() if row[name]})
        assert (network.arc_count, f"{math.fsum(network.upper):.6f}") == (int(row["arcs"]), row["sum_upper"])
        result = rp.solve(network, problem=row["problem"])
        assert (f"{result.regret:.6f}", result.status) == (row["regret"], "optimal")


@pytest.mark.parametrize("study", [thorough("timed"), "pegging"])
def test_the_published_figures_come_from_the_published_runs(study):
    folder = ROOT / "docs" / "replication" / study
    config = load_config("paper-pegging" if study == "pegging" else f"{folder}.toml")
    runs = stored_runs(folder)
    assert read_record(folder)["fingerprint"] == config.fingerprint and len(runs) == len(config.runs)
    shown = re.findall(rf"{study}/figures/(.*)\.png", (ROOT / "docs" / "replication.md").read_text("utf-8"))
    summary = Summary(runs)
    assert shown and set(shown) <= {chart.name for chart in charts(summary)} and summary.fault() is None
