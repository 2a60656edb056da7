"""The process in which runs take place. A worker keeps one warm, and kills it at a run's limits."""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import IO, Any

import psutil

from regretpath.experiments.measuring import RunRow, failed, failed_with, timed_solve, warm_up
from regretpath.experiments.studies.config import without_flags
from regretpath.experiments.studies.runs import Instance, PlannedRun
from regretpath.experiments.studies.without_solver import NO_SOLVER, measured_without_solver
from regretpath.formats.registry import read
from regretpath.network.core import Network
from regretpath.network.generators import generate
from regretpath.preprocessing.user_rules import imported
from regretpath.runtime.errors import RegretpathError
from regretpath.runtime.memory import cap_memory

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_POLL_SECONDS = 0.05
_STARTED = "started"


class Runner:
    def __init__(self, scratch: str) -> None:
        """Start the process. `scratch` is its temporary folder, where a killed solver leaves its files."""
        command = [sys.executable, "-P", "-m", __name__]
        environment = os.environ | _ONE_THREAD | {"TMPDIR": scratch}
        pipes: dict[str, Any] = {
            "stdin": subprocess.PIPE,
            "stdout": subprocess.PIPE,
            "stderr": subprocess.DEVNULL,
        }
        self._process = psutil.Popen(command, env=environment, start_new_session=True, **pipes)
        self._replies = _messages(self._process.stdout, lambda: None)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def run(self, run: PlannedRun, paths: dict[str, str]) -> RunRow:
        """Carry out a run, and watch its time and memory. `paths` are this machine's copies of its files."""
        with contextlib.suppress(OSError):  # the process is gone, which the loop reports
            pickle.dump((run, paths), self._process.stdin)
            self._process.stdin.flush()
        deadline, peak = float("inf"), 0
        while True:
            with contextlib.suppress(queue.Empty):
                reply = self._replies.get(timeout=_POLL_SECONDS)
                if reply is None:
                    return self._killed("worker_lost", "the process of this run died")
                if reply != _STARTED:
                    return reply | {"peak_mb": round(max(peak, self._memory()) / 1e6)}
                deadline = time.monotonic() + (2.5 if run.lp_bound else 1.5) * run.time_limit + 30
            if (peak := max(peak, self._memory())) > run.memory_limit_gb * 1e9:
                return self._killed(
                    "out_of_memory", f"killed at the memory limit of {run.memory_limit_gb:g} GB"
                )
            if time.monotonic() > deadline:
                return self._killed("time_limit", "killed long after its time limit")

    def _memory(self) -> int:
        with contextlib.suppress(psutil.Error):
            return sum(process.memory_info().rss for process in (self._process, *self._process.children()))
        return 0

    def close(self) -> None:
        _kill_group(self._process.pid)
        self._process.wait()

    def _killed(self, stopped: str, message: str) -> RunRow:
        self.close()
        return failed(stopped, message)


def _kill_group(leader: int) -> None:
    """Kill a runner and the solvers that it started."""
    with contextlib.suppress(OSError, psutil.Error):
        if sys.platform != "win32":
            os.killpg(leader, signal.SIGKILL)
        for process in (*psutil.Process(leader).children(recursive=True), psutil.Process(leader)):
            process.kill()


def _messages(stream: IO[bytes], at_end: Callable[[], None]) -> "queue.Queue[Any]":
    """A queue that receives each message from a pipe, and None once the pipe closes."""
    arrived: queue.Queue[Any] = queue.Queue()

    def listen() -> None:
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                arrived.put(pickle.load(stream))
        arrived.put(None)
        at_end()

    threading.Thread(target=listen, daemon=True).start()
    return arrived


def _network(instance: Instance, paths: dict[str, str]) -> Network:
    return read(**paths, **instance.reading) if paths else generate(**instance.shape)


def _carried_out(run: PlannedRun, paths: dict[str, str], on_start: Callable[[], None]) -> RunRow:
    """Prepare a run, call `on_start` once its time begins to count, and measure it."""
    arguments: dict[str, Any] = {"problem": run.problem, "criterion": run.criterion}
    for rule in run.own_rules:
        imported(rule.name, rule.folder)
    warm_up(**arguments, solver="auto" if run.solver == NO_SOLVER else run.solver)
    network = _network(run.instance, paths)
    arguments |= {
        role: end for role, end in run.instance.ends.items() if role == "origin" or run.problem == "msp"
    }
    arguments |= {"pegging": run.pegging, "time_limit": run.time_limit, "gamma": run.gamma}
    on_start()
    if run.solver == NO_SOLVER:
        return measured_without_solver(network, **arguments)
    return timed_solve(network, **arguments, solver=run.solver, lp_bound=run.lp_bound)


def _serve() -> None:
    replies = open(os.dup(1), "wb")  # noqa: SIM115
    os.dup2(2, 1)
    # The pipe closes when the worker dies, however it dies.
    requests = _messages(sys.stdin.buffer, lambda: _kill_group(os.getpid()))

    def reply(message: Any) -> None:
        pickle.dump(message, replies)
        replies.flush()

    while request := requests.get():
        run, paths = request
        cap_memory(run.memory_limit_gb * 1e9)
        try:
            row = _carried_out(run, paths, lambda: reply(_STARTED))
        except (RegretpathError, MemoryError) as error:
            row = failed_with(error)
        except Exception as error:  # a fault of ours, which must not end the study
            row = failed("error", repr(error))
        for role, path in paths.items():
            row["message"] = row["message"] and row["message"].replace(path, run.instance.files[role].path)
        reply(row | {"message": row["message"] and without_flags(row["message"])})


if __name__ == "__main__":
    _serve()
