"""Time limits, Ctrl-C, callbacks and debugging tools, while Pyomo or a solver has control."""

import json
import os
import signal
import subprocess
import sys
import threading
import time

import psutil
import pyomo.environ as pyo
import pytest
from helpers.effort import MILP_SOLVERS, milp_when_quick, quick_only_with, require, thorough
from helpers.files import MIDPOINT
from helpers.networks import network_of, random_arcs
from helpers.oracle import path_regrets

import regretpath as rp
from regretpath.models import deadline
from regretpath.runtime.control import Control
from regretpath.solvers.milp.catalogue import pyomo_turn


@pytest.mark.parametrize("hook", ["setprofile", "settrace"])
@milp_when_quick("highs")
def test_a_solve_ends_under_a_profiler_or_a_tracer(milp, hook):
    """The second part shows that a solve leaves nothing behind that would hang a profiler later."""
    script = (
        "import cProfile, regretpath as rp, sys, threading\n"
        "def watch(frame, event, argument): return watch\n"
        f"sys.{hook}(watch), threading.{hook}(watch)\n"
        "settings = dict(solver=sys.argv[2], pegging='none', time_limit=100)\n"
        "print(rp.solve(sys.argv[1], **settings).regret)\n"
        "print(rp.solve_model(rp.build_model(sys.argv[1]), **settings).regret)\n"
        f"sys.{hook}(None), threading.{hook}(None)\n"
        "print(cProfile.Profile().runcall(sum, range(5)))"
    )
    printed = subprocess.check_output([sys.executable, "-c", script, MIDPOINT, milp], timeout=200, text=True)
    assert printed.split() == ["8.0", "8.0", "10"]


def streams():
    return sys.stdout, sys.stderr, *((os.fstat(fd).st_dev, os.fstat(fd).st_ino) for fd in (1, 2))


@milp_when_quick("highs")
def test_short_limits_over_a_model_that_is_slow_to_build(milp):
    network, before = rp.generate("grid", rows=40, seed=1), streams()
    best = rp.solve(network).regret
    for step in range(12):
        result = rp.solve(network, solver=milp, pegging="none", time_limit=0.005 + 0.025 * step)
        assert result.stopped == "time_limit" and result.bound <= best <= result.regret
        assert streams() == before


@pytest.mark.parametrize("criterion", [None, "destination", "joint", "arcs"])
@pytest.mark.parametrize("solver", ["highs", thorough("cbc")])
def test_the_time_may_run_out_at_any_check(solver, criterion, monkeypatch):
    """A clock that counts the checks makes the limit fall, in turn, on steps all through the work."""
    question = {"problem": "mss", "criterion": criterion} if criterion else {}
    best, checks, last = rp.solve(MIDPOINT, **question).regret, 0, 0

    def require_time(budget):
        nonlocal checks
        if (checks := checks + 1) == last:
            budget.interrupt()
        real(budget)

    real = Control.require_time
    monkeypatch.setattr(Control, "require_time", require_time)
    rp.solve(MIDPOINT, **question, solver=require(solver), pegging="none")
    assert checks > 40
    for last in range(1, min(checks, 400), 7):  # noqa: B007
        checks = 0
        result = rp.solve(MIDPOINT, **question, solver=solver, pegging="none")
        assert result.stopped == "interrupted" and result.bound <= best <= result.regret
    deadline.check_deadline()  # raises if a spent budget was left in force


def test_short_limits_on_edited_models_keep_the_streams_and_the_bound():
    before, solved = streams(), 0
    for seed in range(60):
        arcs = random_arcs(seed, nodes=(6, 12))
        try:
            result = rp.solve_model(rp.build_model(network_of(arcs)), time_limit=0.0005 * (1 + seed) ** 1.5)
        except rp.SolverError as error:
            assert "stopped before" in str(error)
        else:
            solved += 1
            assert result.bound - 1e-9 <= min(path_regrets(arcs).values()) <= result.regret + 1e-9
        assert streams() == before
    assert solved


def test_waiting_for_another_thread_counts_against_the_limit(milp):
    """The other thread keeps Pyomo until the solve has returned, so a solve that waited would never end."""
    has_turn, may_go = threading.Event(), threading.Event()

    def keep_pyomo():
        with pyomo_turn():
            has_turn.set()
            may_go.wait(60)

    instance, other = rp.build_model(MIDPOINT), threading.Thread(target=keep_pyomo)
    other.start()
    has_turn.wait()
    try:
        result = rp.solve(MIDPOINT, solver=milp, pegging="none", time_limit=0.2)
        with pytest.raises(rp.SolverError, match="stopped before"):
            rp.solve_model(instance, solver=milp, time_limit=0.05)
        assert other.is_alive()
    finally:
        may_go.set()
        other.join()
    assert (result.stopped, result.regret) == ("time_limit", 10) and result.seconds.total >= 0.2


@milp_when_quick("highs")
def test_a_callback_can_print(milp, capfd):
    calls = []

    def progress(*state):
        calls.append(threading.current_thread())
        print("progress", *state)

    network = rp.generate("layered", nodes=400, width=4, seed=1)
    rp.solve(network, solver=milp, pegging="none", time_limit=1.5, progress=progress)
    assert capfd.readouterr().out.count("progress") == len(calls) >= (3 if milp == "highs" else 2)
    assert set(calls) == {threading.current_thread()}


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyError, rp.SolverError])
@pytest.mark.parametrize("solver", ["auto", "highs", thorough("cbc")])
def test_a_callbacks_exception_passes_through(solver, error):
    network, before = rp.generate("layered", nodes=400, width=4, seed=1), streams()
    for calls_before in range({"auto": 1, "cbc": 2, "highs": 3}[solver]):  # the calls that are certain
        calls = iter(range(calls_before, -1, -1))

        def progress(*_, calls=calls):
            if not next(calls):
                raise error("mine")

        with pytest.raises(error, match="mine"):
            rp.solve(network, solver=require(solver), pegging="none", time_limit=2, progress=progress)
    assert streams() == before


def test_building_a_model_oneself_is_not_stopped_by_an_earlier_limit():
    from regretpath.models import msp

    assert rp.solve(MIDPOINT, solver="highs", pegging="none", time_limit=0).stopped == "time_limit"
    assert len(list(msp.model.create_instance(str(MIDPOINT)).component_data_objects(pyo.Constraint))) > 5


def test_time_that_is_reserved_twice_counts_once():
    control = Control(1000)
    for seconds in (400, 100, 400):
        control.reserve(seconds)
    assert 500 < control.seconds_left <= 600
    control.reserve(1000)
    assert control.must_stop


@pytest.mark.parametrize("solver", quick_only_with(["highs", "cbc"], ["search", *MILP_SOLVERS]))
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
