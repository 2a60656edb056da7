"""`Study`: run what a folder still lacks, then write its tables, figures and report."""

import contextlib
import itertools
import logging
import math
import time
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import psutil

from regretpath.experiments.studies.config import load_config
from regretpath.experiments.studies.folder import Folder, machine
from regretpath.experiments.studies.runs import PlannedRun
from regretpath.experiments.studies.summary import Summary
from regretpath.experiments.studies.without_solver import NO_SOLVER
from regretpath.runtime.errors import InputError, SolverError, counted, printable, require_choice, shown
from regretpath.solvers.milp.catalogue import entry_for
from regretpath.solvers.registry import OWN_METHODS

StudyProgress = Callable[[int, int, str, float | None], None]  # done, total, of what, seconds left
_RETRIED = ("worker_lost", "error")
_log = logging.getLogger("regretpath")


class Study:
    def __init__(self, source: str, only: dict[str, list[str]]) -> None:
        self.config = load_config(source)
        self.interrupted = False
        self.fault: str | None = None
        chosen = list(self.config.runs.values())
        for key, values in only.items():
            require_choice("key for --only", key, tuple(chosen[0].described()))
            wanted = {_comparable(value) for listed in values for value in (listed, *listed.split(","))}
            if not (chosen := [run for run in chosen if _comparable(run.described()[key]) in wanted]):
                raise InputError(f"no run of {source} is left with {key} = {shown(','.join(values))}")
        # Each replicate covers the whole grid, so a study that is cut short has some of every setting.
        self._chosen = sorted(chosen, key=lambda run: run.instance.replicate or 0)

    def plan(self, output: str | None) -> str:
        runs, instances = self._chosen, {run.instance.name for run in self._chosen}
        lines = [f"{printable(self.config.name)}: {len(runs)} runs on {counted(len(instances), 'instance')}"]
        for (problem, solver, pegging), count in Counter(
            (r.problem, r.solver, r.pegging) for r in runs
        ).items():
            lines.append(f"  {count:>6}  {problem}, {printable(solver)}, {pegging}")
        if output is not None:
            folder = Folder(output, self.config)
            folder.load_rows()
            lines.append(f"{sum(run.id in folder.rows for run in runs)} are in {printable(output)} already")
        return "\n".join(lines)

    def run(
        self,
        output: str,
        workers: int | None,
        scheduler: str | None,
        stop_after: float | None,
        retry: bool,
        progress: StudyProgress,
    ) -> None:
        if workers is not None and (workers < 1 or scheduler):
            raise InputError("--workers must be 1 or more, and is for the local cluster, not for --scheduler")
        self._folder = folder = Folder(output, self.config)
        if not scheduler:
            self._require_solvers([machine(self._solvers())])
        with folder.claimed():
            kept = {run for run, row in folder.rows.items() if not (retry and row["stopped"] in _RETRIED)}
            if missing := [run for run in self._chosen if run.id not in kept]:
                if kept:
                    _log.info("resuming with %s saved and %d to do", counted(len(kept), "run"), len(missing))
                workers = min(len(missing), workers or psutil.cpu_count(logical=False) or 1)
                try:
                    self._run_missing(
                        missing, workers, scheduler, math.inf if stop_after is None else stop_after, progress
                    )
                except KeyboardInterrupt:
                    self.interrupted = True
                finally:
                    folder.save_table()
            progress(len(folder.rows), len(self.config.runs), "runs; writing the report", None)
            self._conclude()

    def _solvers(self) -> tuple[str, ...]:
        return tuple(sorted({run.solver for run in self._chosen}.difference(OWN_METHODS, [NO_SOLVER])))

    def _require_solvers(self, machines: list[dict[str, Any]]) -> None:
        for name, found in itertools.product(self._solvers(), machines):
            if found["versions"][name] is None:
                raise SolverError(
                    f"the solver {name} is not installed on every worker: {entry_for(name).how_to_get}"
                )

    def _run_missing(
        self,
        runs: list[PlannedRun],
        workers: int,
        scheduler: str | None,
        seconds: float,
        progress: StudyProgress,
    ) -> None:
        from regretpath.experiments.studies.scheduling import connected, finished_runs

        folder, done = self._folder, 0
        progress(0, len(runs), "runs; starting the workers", None)
        with connected(workers, scheduler) as client:
            if scheduler:
                if not client.nthreads():
                    _log.info("waiting for a worker to join the scheduler")
                client.wait_for_workers(1)
                try:
                    machines = list(client.run(machine, self._solvers()).values())
                except Exception as error:  # whatever the worker raised
                    raise SolverError(f"the workers need this regretpath installed: {error!r}") from None
                self._require_solvers(machines)
            else:
                machines = [machine(self._solvers())] * workers
            folder.note_sitting(machines)
            started = saved = time.monotonic()
            in_time: Iterator[PlannedRun] = itertools.takewhile(
                lambda _: time.monotonic() - started < seconds, runs
            )
            for ended in finished_runs(client, in_time):
                if ended:
                    run, row = runs[ended[0]], ended[1]
                    folder.save_row(run.id, run.described() | row)
                    done += 1
                    if time.monotonic() - saved > len(folder.rows) / 1000:  # rewriting it grows with the rows
                        folder.save_table()
                        saved = time.monotonic()
                spent = time.monotonic() - started
                left = min(spent * (len(runs) / done - 1), max(0.0, seconds - spent)) if done else None
                progress(done, len(runs), "runs", left)

    def _conclude(self) -> None:
        from regretpath.experiments.studies.report import write_report

        rows = self._folder.in_order()
        self._folder.save_table()
        summary = Summary(rows)
        self.fault = summary.fault()
        if rows and not self.interrupted:
            write_report(summary, self._folder.record, self._folder.path, len(self.config.runs))

    def __str__(self) -> str:
        folder = self._folder
        ends = Counter(row["stopped"] for row in folder.rows.values())
        lines = [
            f"{printable(self.config.name)}: {len(folder.rows)} of {len(self.config.runs)} runs "
            f"are in {printable(folder.path)}"
        ]
        lines += [f"  {count:>6}  {stopped}" for stopped, count in ends.most_common()]
        if messages := [
            row["message"] for row in folder.rows.values() if row["stopped"] in ("error", "no_path")
        ]:
            lines.append(f"The first error: {printable(messages[0])}")
        if self.interrupted:
            lines.append("Interrupted. The same command resumes.")
        elif folder.rows:
            lines.append(f"Report: {printable(folder.path / 'report.html')}")
        return "\n".join(lines)


def _comparable(value: Any) -> Any:
    with contextlib.suppress(TypeError, ValueError):
        return float({"true": 1, "false": 0}.get(value, value))
    return value
