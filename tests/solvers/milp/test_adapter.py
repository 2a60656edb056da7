"""Time limits, gaps, Ctrl-C and solver options."""

import json
import signal
import subprocess
import sys
import time

import psutil
import pytest
from helpers.effort import effort, require
from helpers.files import MIDPOINT
from helpers.networks import network_of, random_arcs
from helpers.oracle import path_regrets

import regretpath as rp


@pytest.fixture(scope="module")
def hard():
    """No MILP solver proves this in minutes, and the sweep does at once."""
    network = rp.generate("layered", nodes=1000, width=5, seed=1)
    return network, rp.solve(network).regret


def test_a_solver_at_its_time_limit_gives_a_path_and_a_valid_bound(milp, hard):
    network, best = hard
    result = rp.solve(network, solver=milp, pegging="none", time_limit=2)
    assert (result.status, result.stopped) == ("feasible", "time_limit")
    assert 0 < result.bound <= best <= result.regret == rp.evaluate(network, path=result.path).regret
    assert result.gap == pytest.approx(1 - result.bound / result.regret)
    assert not [child for child in psutil.Process().children() if child.name() in ("cbc", "glpsol")]


def test_a_solver_stops_at_the_gap(milp):
    network = rp.generate("layered", nodes=300, width=3, seed=1)
    result = rp.solve(network, solver=milp, pegging="none", gap=0.4)
    assert (result.status, result.stopped) == ("feasible", "gap") and result.gap <= 0.4
    assert result.bound <= rp.solve(network).regret <= result.regret


@pytest.mark.parametrize("solver", ["auto", "search", "sweep", "highs"])
@pytest.mark.parametrize("settings", [{"time_limit": 1e-9}, {"time_limit": 1e-3}, {"gap": 0.3}])
def test_the_bound_is_valid_wherever_a_method_stops(solver, settings):
    for seed in range(effort(15, 60)):
        arcs = random_arcs(seed, nodes=(8, 14))
        best, result = min(path_regrets(arcs).values()), rp.solve(network_of(arcs), solver=solver, **settings)
        assert result.bound - 1e-9 <= best <= result.regret + 1e-9
        assert result.status == "feasible" or result.regret == pytest.approx(best)


def test_the_search_at_its_time_limit(hard):
    result = rp.solve(hard[0], solver="search", time_limit=0.5)
    assert result.stopped == "time_limit" and 0 < result.bound <= hard[1] <= result.regret


@pytest.mark.parametrize("solver", ["search", "highs", "cbc", "glpk", "scip"])
def test_ctrl_c_prints_the_best_so_far_and_leaves_no_process(solver, hard, tmp_path):
    rp.write(hard[0], tmp_path / "hard.dat")
    script = (
        "import json, regretpath as rp, sys\n"
        "announce = lambda *state: print(state, file=sys.stderr, flush=True)\n"
        "settings = dict(solver=sys.argv[1], pegging='none', time_limit=100, progress=announce)\n"
        "result = rp.solve(rp.read('hard.dat'), **settings)\n"
        "print(json.dumps(result.to_dict()))"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with psutil.Popen(
        [sys.executable, "-c", script, require(solver)], cwd=tmp_path, text=True, **pipes
    ) as process:
        try:
            next(line for line in process.stderr if solver in line)
            time.sleep(1.5)
            children = process.children(recursive=True)
            process.send_signal(signal.SIGINT)
            result = json.loads(process.communicate(timeout=120)[0])
        finally:
            if process.poll() is None:
                process.kill()
    assert result["stopped"] == "interrupted" and result["bound"] <= hard[1] <= result["regret"]
    assert not [child for child in children if child.is_running()]


@pytest.mark.parametrize(
    ("solver", "option", "in_log"),
    [
        ("highs", {"presolve": "off"}, "HiGHS"),
        ("cbc", {"cuts": "off"}, "cuts"),
        ("glpk", {"cuts": ""}, "--cuts"),
    ],
)
def test_a_solver_takes_its_own_options_and_shows_its_log(solver, option, in_log, capfd):
    network = rp.read(MIDPOINT)
    result = rp.solve(network, solver=require(solver), pegging="none", solver_options=option, solver_log=True)
    out, err = capfd.readouterr()
    assert result.regret == 8 and in_log in err and not out


def test_an_option_that_the_solver_lacks_is_reported(milp):
    with pytest.raises(rp.RegretpathError, match="nonsense"):
        rp.solve(rp.read(MIDPOINT), solver=milp, pegging="none", solver_options={"nonsense": 1})


def test_threads(milp):
    network = rp.read(MIDPOINT)
    results = [rp.solve(network, solver=milp, pegging="none", threads=count) for count in (1, 2, 1)]
    assert [result.regret for result in results] == [8, 8, 8]
    assert milp != "glpk" or any("thread" in note for note in results[1].notes)


def test_any_other_pyomo_solver_by_name():
    result = rp.solve(rp.read(MIDPOINT), solver="appsi_highs", pegging="none")
    assert (result.regret, result.status, result.solver) == (8, "optimal", "appsi_highs")
