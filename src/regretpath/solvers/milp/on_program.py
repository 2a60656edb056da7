"""Solving a Pyomo instance with CBC or GLPK, which are separate programs.

Pyomo writes the LP file. We start the program ourselves, because Pyomo's interfaces have no public way to
stop one, and CBC ignores its own time limit while it solves the root LP.
"""

import math
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, NamedTuple

from regretpath.runtime.control import Control, clock
from regretpath.runtime.errors import InputError, SolverError
from regretpath.solvers.milp.catalogue import entry_for, pyomo_turn
from regretpath.solvers.milp.solver_call import SolverCall, SolverOutcome

Variables = dict[str, Any]  # by their names in the LP file
_POLL_SECONDS = 0.02
_PATIENCE_SECONDS = 0.7  # for a program to stop by itself, and again after it was asked to
_NUMBER = r"([-+]?\d[\d.]*(?:e[-+]?\d+)?)"


class _Program(NamedTuple):
    arguments: Callable[[SolverCall, Path, Variables], list[str]]
    read_solution: Callable[[Path, str, SolverOutcome], dict[str, float]]
    bound_pattern: str  # an unfinished run gives its bound only in the log
    bound_rounding: float
    nodes_pattern: str


def solve_on_program(call: SolverCall) -> SolverOutcome:
    entry, started = entry_for(call.settings.name), clock()
    program = _PROGRAMS[entry.pyomo_name]
    with tempfile.TemporaryDirectory(prefix="regretpath-") as name:
        folder = Path(name)
        variables = _write_model(call, folder / "model.lp")
        command = [str(entry.executable), *program.arguments(call, folder, variables)]
        outcome = SolverOutcome(handover_seconds=clock() - started)
        log, status = _run(call, command, folder / "log", program)
        if refused := re.search(r"(?m)^(No match for|.* was provided for|Invalid |No \w.* specified).*", log):
            raise InputError(f"{entry.pyomo_name} does not take an option: {refused[0].strip()}")
        outcome.bound = _logged_bound(program, log)
        if status == 0 and (folder / "solution").exists():
            values = program.read_solution(folder, log, outcome)
            for label, variable in variables.items() if outcome.loaded else ():
                variable.set_value(values.get(label, 0.0), skip_validation=True)
        elif not call.control.must_stop:
            last_words = " ".join(log.strip().splitlines()[-2:])
            raise SolverError(f"the solver {call.settings.name} failed with status {status}: {last_words}")
    if call.control.must_stop and not outcome.finished:
        outcome.timed_out = True
    if outcome.timed_out:  # CBC calls a model infeasible if its preprocessing runs out of time
        outcome.has_no_optimum = False
    if counted := re.findall(program.nodes_pattern, log):
        outcome.nodes = int(counted[-1])
    if entry.pyomo_name == "glpk" and (call.settings.threads or 1) > 1:
        outcome.note_unsupported("thread count", call.settings.name)
    return outcome


class _TimedFile:
    """A file that checks the deadline on each write, since Pyomo's writer never looks at a clock."""

    def __init__(self, file: IO[str], control: Control) -> None:
        self._file, self._control = file, control

    def write(self, text: str) -> int:
        self._control.require_time()
        return self._file.write(text)


def _write_model(call: SolverCall, path: Path) -> Variables:
    import pyomo.environ as pyo
    from pyomo.opt import WriterFactory

    with pyomo_turn(call.control), path.open("w", newline="") as file:
        written = WriterFactory("lp").write(call.instance, _TimedFile(file, call.control))
    return {label: part for label, part in written.symbol_map.bySymbol.items() if part.ctype is pyo.Var}


def _run(call: SolverCall, command: list[str], log_path: Path, program: _Program) -> tuple[str, int]:
    """Run the program until it ends or must be stopped. Returns its log and its exit status."""
    parts: list[str] = []
    # A terminal's Ctrl-C reaches the program directly. One that was sent to this process alone is passed on.
    ask_at = kill_at = math.inf
    with log_path.open("wb") as sink, log_path.open(errors="replace") as log:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=sink, stderr=sink)
        try:
            while True:
                has_ended = _wait(process)
                if text := log.read():
                    parts.append(text)
                    if call.settings.log:
                        sys.stderr.write(text)
                    if (bound := _logged_bound(program, text[: text.rfind("\n") + 1])) > -math.inf:
                        call.observe(math.inf, bound)
                if has_ended:
                    return "".join(parts), process.returncode
                if call.control.must_stop and kill_at == math.inf:
                    ask_at = clock() + (0.0 if call.control.interrupted else _PATIENCE_SECONDS)
                    kill_at = ask_at + _PATIENCE_SECONDS
                if clock() >= kill_at:
                    process.kill()
                elif clock() >= ask_at and sys.platform != "win32":
                    process.send_signal(signal.SIGINT)  # CBC then writes its best solution
                    ask_at = math.inf
        finally:
            process.kill()
            process.wait()


def _wait(process: subprocess.Popen[bytes]) -> bool:
    try:
        process.wait(_POLL_SECONDS)
    except subprocess.TimeoutExpired:
        return False
    return True


def _logged_bound(program: _Program, log: str) -> float:
    if not (found := re.findall(program.bound_pattern, log)):
        return -math.inf
    bound = float(found[-1])
    return bound - 1e-7 * abs(bound) - program.bound_rounding


def _words(prefix: str, options: dict[str, Any]) -> list[str]:
    """The options as arguments. One whose value is empty, None or True is a switch."""
    words = []
    for name, value in options.items():
        words.append(f"{prefix}{name}")
        if not (value is None or value is True or str(value).strip() == ""):
            words.append(str(value))
    return words


def _cbc_arguments(call: SolverCall, folder: Path, variables: Variables) -> list[str]:
    ours: dict[str, Any] = {"timeMode": "elapsed", "ratioGap": call.control.gap}
    if call.seconds < 1e6:
        ours["sec"] = max(0.01, round(call.seconds, 2))
    if (call.settings.threads or 1) > 1:  # asked for one thread, CBC starts its slower parallel code
        ours["threads"] = call.settings.threads
    actions = {name: value for name, value in call.options.values.items() if str(value).strip() == ""}
    settings = {name: str(value) for name, value in call.options.values.items() if name not in actions}
    words = [*_words("-", ours), *_words("-", settings), "-import", str(folder / "model.lp")]
    words += _words("-", actions)
    if call.has_start:
        chosen = [(label, v) for label, v in variables.items() if v.is_integer() and v.value]
        lines = (f"{number} {label} {round(v.value)}\n" for number, (label, v) in enumerate(chosen))
        (folder / "start").write_text("".join(lines))
        words += ["-mipstart", str(folder / "start")]
    return [*words, "-solve", "-printingOptions", "normal", "-solution", str(folder / "solution")]


def _cbc_solution(folder: Path, log: str, outcome: SolverOutcome) -> dict[str, float]:
    """The file has a line with the status, and then the number, name, value and cost of each column."""
    status, *lines = (folder / "solution").read_text().splitlines() or [""]
    outcome.finished = status.startswith("Optimal")
    outcome.timed_out = status.startswith("Stopped on time") or "Stopped on time" in log
    outcome.has_no_optimum = bool(re.match(r"Infeasible|Integer infeasible|Unbounded", status))
    outcome.loaded = outcome.finished or (status.startswith("Stopped") and "no integer" not in status)
    if outcome.finished and "within gap tolerance" not in status + log:
        outcome.bound = float(status.split()[-1])
    rows = (line.removeprefix("**").split() for line in lines)
    return {row[1]: float(row[2]) for row in rows} if outcome.loaded else {}


def _glpk_arguments(call: SolverCall, folder: Path, variables: Variables) -> list[str]:
    ours: dict[str, Any] = {"mipgap": call.control.gap}
    if call.seconds < 1e6:
        ours["tmlim"] = max(1, round(call.seconds))  # it takes whole seconds
    files = {"write": folder / "solution", "wglp": folder / "names", "lp": folder / "model.lp"}
    return _words("--", ours | call.options.values | files)


def _glpk_solution(folder: Path, log: str, outcome: SolverOutcome) -> dict[str, float]:
    """The solution numbers its columns, and GLPK's own copy of the model gives each number's name."""
    rows = [line.split() for line in (folder / "solution").read_text().splitlines()]
    _, kind, _, _, *status, objective = next(row for row in rows if row[:1] == ["s"])
    is_optimal = status in (["o"], ["f", "f"])  # of a MILP, or both primal and dual feasible of an LP
    outcome.finished = is_optimal or "GAP TOLERANCE REACHED" in log
    outcome.timed_out = "TIME LIMIT EXCEEDED" in log
    outcome.has_no_optimum = "n" in status or bool(re.search(r"HAS NO \w* ?FEASIBLE|UNBOUNDED", log))
    outcome.loaded = status[0] in "of" and not outcome.has_no_optimum
    if is_optimal:
        outcome.bound = float(objective)
    names = dict(re.findall(r"(?m)^n j (\d+) (\S+)", (folder / "names").read_text()))
    return {names[row[1]]: float(row[2 if kind == "mip" else 3]) for row in rows if row[:1] == ["j"]}


_PROGRAMS = {
    "cbc": _Program(
        _cbc_arguments,
        _cbc_solution,
        rf"(?:Lower bound:|best possible) +{_NUMBER}",
        1e-3,
        r"Enumerated nodes: +(\d+)",
    ),
    "glpk": _Program(
        _glpk_arguments,
        _glpk_solution,
        rf"(?m)^\+ *\d+:.*>= +{_NUMBER}",
        0.0,
        r"(?m)^\+ *\d+:.*\(\d+; (\d+)\)",
    ),
}
