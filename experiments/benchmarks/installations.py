"""Timing this installation and another one, such as an earlier release, on the same calls in turn."""

import contextlib
import json
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, Self

from regretpath.experiments.measuring import RunRow
from regretpath.network.tolerances import contradicts
from regretpath.runtime.errors import SolverError

Source = dict[str, Any]  # the arguments of `generate`, or those of `read` with the path as "file"
_SCRIPT = Path(__file__).with_name("timed_calls.py")


class Rows(NamedTuple):
    """The same runs by each installation. `theirs` is empty if there is no other."""

    ours: list[RunRow]
    theirs: list[RunRow]

    def told(self, describe: Callable[[list[RunRow]], str]) -> str:
        return describe(self.ours) + (f" (the other: {describe(self.theirs)})" if self.theirs else "")


class Installations(contextlib.ExitStack):
    """A process for each installation. `other` is the Python of the second, if there is one."""

    def __init__(self, other: str | None) -> None:
        super().__init__()
        self._pythons = [sys.executable] if other is None else [sys.executable, other]

    def __enter__(self) -> Self:
        pipe = subprocess.PIPE
        self._processes = [
            self.enter_context(subprocess.Popen([python, "-P", _SCRIPT], stdin=pipe, stdout=pipe, text=True))
            for python in self._pythons
        ]
        return self

    def run(self, calls: list[tuple[Source, dict[str, Any]]], repeats: int = 1) -> Rows:
        """Time `solve` on each network with its settings. Each installation's answer checks the other's."""
        found = Rows([], [])
        for source, settings in calls:
            rows = [self._ask(process, [source, repeats, settings]) for process in self._processes]
            solved = [row for row in rows if row["regret"] is not None]
            if solved and contradicts(
                max(row["bound"] for row in solved), min(row["value"] for row in solved)
            ):
                raise SolverError(f"the two installations disagree on {source} with {settings}")
            for side, row in zip(found, rows, strict=False):
                side.append(row)
        return found

    @staticmethod
    def _ask(process: "subprocess.Popen[str]", request: list[Any]) -> RunRow:
        assert process.stdin and process.stdout
        with contextlib.suppress(BrokenPipeError):
            print(json.dumps(request, default=str), file=process.stdin, flush=True)
        if not (answer := process.stdout.readline()):
            raise SolverError(f"a benchmark's process ended without an answer: {process.args!s}")
        return json.loads(answer)
