"""The docs' examples run, the published optima hold, and an installed copy works away from the checkout."""

import csv
import math
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from conftest import require

import regretpath as rp

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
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
    for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / link).exists(), link


def test_the_readmes_output_is_the_real_one(cli):
    out = cli("solve", ROOT / "data" / "grid-10.dat").out
    assert out.startswith(blocks(ROOT / "README.md", "text")[0])


def test_the_smallest_counterexample():
    network = rp.read(ROOT / "data" / "three-nodes.csv")
    results = [
        rp.solve(network, problem="mss", criterion="arcs", pegging=rules) for rules in ("strong", "paper")
    ]
    assert [(result.regret, result.status) for result in results] == [(0, "optimal"), (4, "feasible")]


def test_the_public_names_are_the_listed_ones():
    listed = (ROOT / "docs" / "python.md").read_text("utf-8").split("## Public names")[1]
    assert [name for name in rp.__all__ if f"`{name}`" not in listed or not getattr(rp, name)] == []
    assert rp.__version__ == tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]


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


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_works_from_a_read_only_folder(source, tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    pip, site = [sys.executable, "-m", "pip", "-q"], tmp_path / "site"
    package = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        shutil.copytree(ROOT, tmp_path / "copy", ignore=shutil.ignore_patterns(".*", "build", "*.egg-info"))
        subprocess.run([*pip, "wheel", "--no-deps", "-w", tmp_path, tmp_path / "copy"], check=True)
        (package,) = tmp_path.glob("*.whl")
    subprocess.run([*pip, "install", "--no-deps", "--target", site, package], check=True)
    files = sorted(site.rglob("*"))
    for file in files:
        file.chmod(0o555)
    # The wheel compiles afresh, which must be announced and must leave the package's folder alone.
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} if source == "wheel" else {}
    environment = os.environ | {"PYTHONPATH": str(site)} | cache

    def run(*words):
        return subprocess.run(
            [sys.executable, *words], cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    assert run("-c", "import regretpath.models.msp as m; print(m.__file__)").stdout.startswith(str(site))
    rp.write(
        rp.generate("layered", nodes=300 if source == "wheel" else 12, width=3, seed=1), tmp_path / "a.dat"
    )
    first, second = (run("-m", "regretpath", "solve", "a.dat") for _ in range(2))
    assert "optimal" in first.stdout and "compiling" not in second.stderr
    assert source == "git" or "compiling" in first.stderr
    assert "288 runs" in run("-m", "regretpath", "experiment", "quick", "--dry-run").stdout
    assert sorted(site.rglob("*")) == files and (site / "regretpath/experiments/report.html").exists()
    for file in files:
        file.chmod(0o755)
