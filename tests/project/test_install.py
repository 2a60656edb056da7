"""Each way to install runs the main job from outside the checkout."""

import os
import shutil
import subprocess
import sys
import tarfile
import zipfile
from collections import Counter

import pytest
from helpers.files import ROOT

PIP = [sys.executable, "-m", "pip", "-q", "--disable-pip-version-check"]
QUICK_BUILD = os.environ | {"CFLAGS": "-O0", "REGRETPATH_CHECK_BOUNDS": "0"}
NO_COMPILER = QUICK_BUILD | {"CC": "no-such-compiler"}
LINKED = ("models", "preprocessing", "experiments")
pytestmark = pytest.mark.thorough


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


@pytest.fixture
def compiler():
    if not shutil.which("cc"):
        pytest.skip("needs a C compiler")


@pytest.fixture
def checkout():
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    return ROOT


def check_each_file_is_packed_once(source, built):
    """The linked folders can be reached by two paths, so a build could take their files twice or never."""
    (sdist,), (wheel,) = built.glob("*.tar.gz"), built.glob("*.whl")
    with tarfile.open(sdist) as tar, zipfile.ZipFile(wheel) as zipped:
        in_sdist = [member.name.partition("/")[2].removeprefix("src/") for member in tar if member.isfile()]
        in_wheel = zipped.namelist()
    linked = [
        file.relative_to(source).as_posix() for name in LINKED for file in (source / name).rglob("*.py")
    ]
    assert "models/msp.py" in linked
    for names in (in_sdist, in_wheel):
        count = Counter(name.removeprefix("regretpath/") for name in names)
        assert [name for name in (*linked, *count) if count[name] != 1] == []
    assert {f"regretpath/{name}" for name in linked} <= set(in_wheel)


def install_from_git(checkout, site, environment):
    words = ["install", "--no-deps", "--no-cache-dir", "--target", site, f"git+{checkout.as_uri()}"]
    subprocess.run([*PIP, *words], env=environment, check=True)


def test_an_sdist_becomes_a_wheel_whose_extensions_hide_no_edit(compiler, tmp_path):
    site, leftovers = tmp_path / "site", shutil.ignore_patterns(".*", "build", "*.egg-info", "*.so", "*.pyd")
    shutil.copytree(ROOT, tmp_path / "copy", symlinks=True, ignore=leftovers)
    build = [sys.executable, "-m", "build", "-o", tmp_path, tmp_path / "copy"]
    subprocess.run(build, env=QUICK_BUILD, check=True, capture_output=True)
    check_each_file_is_packed_once(tmp_path / "copy", tmp_path)
    subprocess.run([*PIP, "install", "--no-deps", "--target", site, *tmp_path.glob("*.whl")], check=True)
    files = sorted(site.rglob("*"))
    check(tmp_path, site, "compiled", None)
    assert "288 runs" in run(tmp_path, site, "-m", "regretpath", "experiment", "quick", "--dry-run").stdout
    assert sorted(site.rglob("*")) == files and (site / "regretpath/experiments/studies/report.html").exists()
    with open(site / "regretpath/kernels/dijkstra.py", "a") as kernel:
        kernel.write("EDITED = True\n")
    assert run(tmp_path, site, "-c", "from regretpath.kernels.dijkstra import EDITED").returncode == 0
    check(tmp_path, site, "uncompiled", "edited after they were built")


def test_a_git_url_installs_with_no_compiler(checkout, tmp_path):
    install_from_git(checkout, tmp_path / "site", NO_COMPILER)
    check(tmp_path, tmp_path / "site", "uncompiled", "without a C compiler")


def test_a_git_url_installs_compiled_kernels(checkout, compiler, tmp_path):
    install_from_git(checkout, tmp_path / "site", QUICK_BUILD)
    check(tmp_path, tmp_path / "site", "compiled", None)


def test_a_checkout_without_symbolic_links_builds_the_whole_package(checkout, tmp_path):
    clone, site = tmp_path / "clone", tmp_path / "site"
    subprocess.run(["git", "-c", "core.symlinks=false", "clone", "-q", checkout, clone], check=True)
    assert all((clone / "src" / "regretpath" / name).is_file() for name in LINKED)
    build = [sys.executable, "-m", "build", "--sdist", "--wheel", "-o", tmp_path, clone]
    subprocess.run(build, env=NO_COMPILER, check=True, capture_output=True)
    check_each_file_is_packed_once(clone, tmp_path)
    subprocess.run([*PIP, "install", "--no-deps", "--target", site, *tmp_path.glob("*.whl")], check=True)
    check(tmp_path, site, "uncompiled", "without a C compiler")
    assert "288 runs" in run(tmp_path, site, "-m", "regretpath", "experiment", "quick", "--dry-run").stdout
