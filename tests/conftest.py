"""The shared fixtures: solvers that may be missing, the command line, a Dask cluster and some networks."""

import gc
import json
import os
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from helpers.effort import IS_THOROUGH, MILP_SOLVERS, require
from helpers.files import SIX, SIX_ENDS, TOWN, VILLAGE_NODES

import regretpath as rp

ROADS = Path(os.environ.get("REGRETPATH_ROADS", Path(__file__).parents[2] / "shared" / "data"))

pytest.register_assert_rewrite(
    "helpers.checks", "helpers.path_cases", "helpers.restricted_cases", "helpers.route_cases"
)

# A shell's background job ignores Ctrl-C, and the processes that the tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_configure(config):
    config.addinivalue_line("markers", "thorough: a slow test that runs only with REGRETPATH_THOROUGH=1")


def pytest_report_header():
    return (
        "thorough run"
        if IS_THOROUGH
        else "quick run: REGRETPATH_THOROUGH=1 adds the slow tests and more seeds"
    )


def pytest_collection_modifyitems(config, items):
    if not IS_THOROUGH:
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("thorough")])
        items[:] = [item for item in items if not item.get_closest_marker("thorough")]


def pytest_make_parametrize_id(val, argname):
    """Workers must collect the same ids, and packed bytes may hold a timestamp."""
    return argname if isinstance(val, bytes) or (isinstance(val, str) and len(val) > 80) else None


def pytest_collection_finish():
    gc.freeze()  # else each of thousands of small solves has the collector walk every imported library
    gc.set_threshold(50_000)  # Pyomo makes so many objects that the default costs a tenth of the time


@pytest.fixture(params=MILP_SOLVERS)
def milp(request):
    return require(request.param)


@pytest.fixture
def cbc():
    return require("cbc")


@pytest.fixture
def glpk():
    return require("glpk")


@pytest.fixture
def roads():
    if "REGRETPATH_ROADS" not in os.environ and not (ROADS / "manhattan.csv").exists():
        pytest.skip("the road networks are other people's data: set REGRETPATH_ROADS to their folder")
    return ROADS


class Ran(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capfd, monkeypatch, tmp_path):
    """Runs a command in this process, in an empty folder."""
    from regretpath.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*words):
        capfd.readouterr()
        monkeypatch.setattr("sys.argv", ["regretpath", *map(str, words)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Ran(stop.value.code or 0, *capfd.readouterr())

    return run


class Cluster:
    """A Dask scheduler and its workers on the loopback, as processes that a test can kill."""

    def __init__(self, folder, workers=1, threads=1, lacking=None, outdated=None):
        """`lacking` and `outdated` are "scheduler" or "worker": it has no regretpath, or version 0.0.1."""
        file = folder / "scheduler.json"
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        local += ["--scheduler-file", file]

        def start(role, *words):
            hide = "import sys; sys.modules['regretpath'] = None; " if role == lacking else ""
            age = "import regretpath; regretpath.__version__ = '0.0.1'; " if role == outdated else ""
            script = f"{hide}{age}from dask.__main__ import main; main()"
            command = [sys.executable, "-c", script, role, *words]
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            return subprocess.Popen([*command, *local], cwd=folder, **quiet)

        self.scheduler = start("scheduler", "--port", "0")
        self.workers = [start("worker", "--nthreads", str(threads), "--no-nanny") for _ in range(workers)]
        while not (file.exists() and file.read_text().endswith("}")):
            assert self.scheduler.poll() is None
            time.sleep(0.1)
        self.address = json.loads(file.read_text())["address"]

    def kill(self):
        for process in (self.scheduler, *self.workers):
            process.kill()
            process.wait()


@pytest.fixture
def start_cluster(tmp_path):
    started = []

    def start(**settings):
        started.append(Cluster(tmp_path, **settings))
        return started[-1]

    yield start
    for cluster in started:
        cluster.kill()


@pytest.fixture
def scheduler(start_cluster):
    return start_cluster()


@pytest.fixture(scope="module")
def town():
    return rp.read(TOWN[0], scenarios="h*", coordinates=TOWN[-1], keep="toll,street")


@pytest.fixture
def tolled_square():
    """From a to d by b, with a toll of 8, or by c, which is longer and noisy but has a toll of 3."""
    arcs = [("a", "b", 1, 2), ("b", "d", 1, 3), ("a", "c", 2, 4), ("c", "d", 2, 4), ("b", "a", 1, 1)]
    columns = {"toll": np.array([4.0, 4, 1, 2, 0]), "noise": np.array([0.0, 1, 5, 5, 0])}
    return replace(rp.Network.from_arcs(arcs, origin="a", destination="d"), columns=columns)


@pytest.fixture
def village(cli):
    """Four streets and the places of their nodes, in the folder where `cli` runs."""
    Path("arcs.csv").write_text(
        "from,to,lower,upper,name\na,b,1,3,Elm\nb,c,1,3,Oak\na,c,1,9,Ash\na,end,1,1,\n"
    )
    Path("nodes.csv").write_text(
        "node,lat,lon\n" + "".join(f"{n},{y},{x}\n" for n, (x, y) in VILLAGE_NODES.items())
    )


@pytest.fixture
def six():
    return replace(rp.read(SIX, scenarios="all"), gamma=1, **SIX_ENDS)


@pytest.fixture(scope="session")
def hard():
    """No MILP solver proves this in minutes, and the sweep does at once."""
    network = rp.generate("layered", nodes=1000, width=5, seed=1)
    return network, rp.solve(network).regret


@pytest.fixture
def read_text(tmp_path):
    """Writes a text to a file, and reads the network from it."""

    def from_text(text, name="a.csv", **options):
        (tmp_path / name).write_text(text, "utf-8")
        return rp.read(tmp_path / name, **options)

    return from_text
