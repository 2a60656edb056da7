"""Each way to install runs the main job from outside the checkout."""

import os
import shutil
import subprocess
import sys

import pytest
from helpers.effort import effort
from helpers.files import ROOT

PIP = [sys.executable, "-m", "pip", "-q", "--disable-pip-version-check"]
QUICK_BUILD = os.environ | {"CFLAGS": "-O0", "REGRETPATH_CHECK_BOUNDS": "0"}
in_the_long_run = pytest.mark.skipif(effort(True, False), reason="it is slow: set REGRETPATH_THOROUGH=1")


def run(folder, site, *words):
    environment = os.environ | {"PYTHONPATH": str(site)}
    return subprocess.run(
        [sys.executable, *words], cwd=folder, env=environment, capture_output=True, text=True
    )


def check(folder, site, kind, note):
    assert run(folder, site, "-c", "import regretpath.models.msp as m; print(m.__file__)").stdout.startswith(
        str(site)
    )
    assert f"(kernels {kind})" in run(folder, site, "-m", "regretpath", "--version").stdout
    solved = run(folder, site, "-m", "regretpath", "solve", ROOT / "data" / "random-20.dat")
    assert "optimal" in solved.stdout and (note in solved.stderr if note else not solved.stderr)


@in_the_long_run
def test_an_sdist_becomes_a_wheel_whose_extensions_hide_no_edit(tmp_path):
    if not shutil.which("cc"):
        pytest.skip("needs a C compiler")
    site, leftovers = tmp_path / "site", shutil.ignore_patterns(".*", "build", "*.egg-info", "*.so", "*.pyd")
    shutil.copytree(ROOT, tmp_path / "copy", ignore=leftovers)
    build = [sys.executable, "-m", "build", "-o", tmp_path, tmp_path / "copy"]
    subprocess.run(build, env=QUICK_BUILD, check=True, capture_output=True)
    subprocess.run([*PIP, "install", "--no-deps", "--target", site, *tmp_path.glob("*.whl")], check=True)
    files = sorted(site.rglob("*"))
    check(tmp_path, site, "compiled", None)
    assert "288 runs" in run(tmp_path, site, "-m", "regretpath", "experiment", "quick", "--dry-run").stdout
    assert sorted(site.rglob("*")) == files and (site / "regretpath/experiments/studies/report.html").exists()
    with open(site / "regretpath/kernels/dijkstra.py", "a") as kernel:
        kernel.write("EDITED = True\n")
    assert run(tmp_path, site, "-c", "from regretpath.kernels.dijkstra import EDITED").returncode == 0
    check(tmp_path, site, "uncompiled", "edited after they were built")


@in_the_long_run
def test_a_git_url_installs_with_no_compiler(tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    words = ["install", "--no-deps", "--no-cache-dir", "--target", tmp_path / "site", f"git+{ROOT.as_uri()}"]
    subprocess.run([*PIP, *words], env=QUICK_BUILD | {"CC": "no-such-compiler"}, check=True)
    check(tmp_path, tmp_path / "site", "uncompiled", "without a C compiler")
