"""Solving a Pyomo instance with CBC or GLPK, which are separate programs.

Pyomo writes the LP file. We start the program ourselves, because Pyomo's interfaces have no public way to
stop one, and CBC ignores its own time limit while it solves the root LP.

The program runs in a temporary folder and gets our files by their bare names. So no space or accent in the
folder's path matters, and neither does a Windows drive letter, which CBC misreads in the name of a MIP start.
"""

import math
import os
import re
import shutil
import signal
import struct
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, NamedTuple

from regretpath.runtime.control import Control, clock
from regretpath.runtime.errors import InputError
from regretpath.solvers.milp.catalogue import entry_for, pyomo_turn
from regretpath.solvers.milp.solver_call import SolverCall, SolverOutcome

Variables = dict[str, Any]  # by their names in the LP file
_POLL_SECONDS = 0.02
_PATIENCE_SECONDS = 0.7  # for a program to stop by itself, and again after it was asked to
_NUMBER = r"([-+]?\d[\d.]*(?:e[-+]?\d+)?)"
# How the programs complain of an option. CBC then goes on without that option.
_COMPLAINT = re.compile(
    r"(?m)^(No match for|Short match for|Multiple matches for|<Possible options for|String of .* is illegal"
    r"|.* was provided for|\*\* Current model not valid|Invalid |No \w.* specified|Only one ).*"
)
# The options whose value is a file of the user's. CBC acts on each where it stands in the command.
_CBC_MODEL_FILES = re.compile(r"export|savem\w*|basisi\w*", re.I)
_CBC_SOLUTION_FILES = re.compile(r"(saves|solu|gsolu|nextb|basiso)\w*", re.I)
_GLPK_FILES = re.compile(r"wmps|wfreemps|wlp|wcnf|output|ranges|log|ini|use|save")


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
        executable = os.path.abspath(
            call.settings.executable or shutil.which(str(entry.executable)) or str(entry.executable)
        )
        command = [executable, *program.arguments(call, folder, variables)]
        outcome, deadline = SolverOutcome(handover_seconds=clock() - started), clock() + call.seconds
        log, status = "", None
        try:
            log, status = _run(call, command, folder / "log", program)
            _require_options_taken(call, log)
            outcome.bound = _logged_bound(program, log)
            if status != 0:
                raise ChildProcessError(f"it ended with status {status}")
            values = program.read_solution(folder, log, outcome)
            for variable, value in [(v, values[label]) for label, v in variables.items() if outcome.loaded]:
                variable.set_value(value, skip_validation=True)
        except InputError:
            raise
        except (OSError, ValueError, LookupError, StopIteration, struct.error) as error:
            # CBC often crashes when its time runs out during preprocessing.
            outcome.loaded = outcome.finished = False
            outcome.timed_out = call.control.must_stop or clock() >= deadline
            if not call.control.must_stop:
                cause = "it left no readable solution" if status == 0 else str(error)
                outcome.note_failure(_crash_message(call, cause, log))
    if call.control.must_stop and not outcome.finished:
        outcome.timed_out = True
    if outcome.timed_out:  # CBC calls a model infeasible if its preprocessing runs out of time
        outcome.has_no_optimum = False
    if counted := re.findall(program.nodes_pattern, log):
        outcome.nodes = int(counted[-1])
    if entry.pyomo_name == "glpk" and (call.settings.threads or 1) > 1:
        outcome.note_unsupported("thread count", call.settings.name)
    return outcome


def _require_options_taken(call: SolverCall, log: str) -> None:
    if call.options.values and (complaint := _COMPLAINT.search(log)):
        given = ", ".join(f"{name}={call.settings.options[name]}" for name in call.options.values)
        is_stray_value = complaint[0].startswith("Only one input")  # GLPK takes it for a file's name
        cause = "a switch takes no value" if is_stray_value else complaint[0].strip("<;\r ")
        raise InputError(f"{call.settings.name} does not take an option among {given}: {cause}")


def _crash_message(call: SolverCall, cause: str, log: str) -> str:
    if _has_ordered_sets(call):
        cause += ", probably because of the special ordered sets, for which scip is the safer choice"
    return "; ".join([f"the solver {call.settings.name} failed: {cause}", *log.strip().splitlines()[-2:]])


def _has_ordered_sets(call: SolverCall) -> bool:
    import pyomo.environ as pyo

    return any(True for _ in call.instance.component_data_objects(pyo.SOSConstraint, active=True))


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
        process = subprocess.Popen(
            command, cwd=log_path.parent, stdin=subprocess.DEVNULL, stdout=sink, stderr=sink
        )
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


def _files_among(options: dict[str, Any], names: re.Pattern[str]) -> dict[str, Any]:
    """The options that name a file, with paths that still hold when the program runs in another folder."""
    files = {name: str(value) for name, value in options.items() if names.fullmatch(name)}
    return {name: path if path in ("", "stdout") else os.path.abspath(path) for name, path in files.items()}


def _cbc_arguments(call: SolverCall, folder: Path, variables: Variables) -> list[str]:
    ours: dict[str, Any] = {"timeMode": "elapsed", "ratioGap": call.control.gap}
    if call.seconds < 1e6:
        ours["sec"] = max(0.01, round(call.seconds, 2))
    if (call.settings.threads or 1) > 1:  # asked for one thread, CBC starts its slower parallel code
        ours["threads"] = call.settings.threads
    if _has_ordered_sets(call):  # CBC 2.10 aborts in these two stages
        ours |= {"preprocess": "off", "heuristicsOnOff": "off"}
    given = {name: str(value) for name, value in call.options.values.items()}
    # Only the log tells the bound and the complaints, so it must not be silenced.
    given = {name: value for name, value in given.items() if name.lower()[:3] != "log" or value != "0"}
    last = _files_among(given, _CBC_SOLUTION_FILES)
    actions = {name: value for name, value in given.items() if not value.strip() and name not in last}
    actions |= _files_among(given, _CBC_MODEL_FILES)
    settings = {name: value for name, value in given.items() if name not in actions | last}
    words = [*_words("-", ours), *_words("-", settings), "-import", "model.lp", *_words("-", actions)]
    if call.has_start:
        chosen = [(label, v) for label, v in variables.items() if v.is_integer() and v.value]
        lines = (f"{number} {label} {round(v.value)}\n" for number, (label, v) in enumerate(chosen))
        (folder / "start").write_text("".join(lines))
        words += ["-mipstart", "start"]
    words += ["-solve", "-printingOptions", "all", "-solution", "solution", "-saveSolution", "values"]
    return [*words, "-printingOptions", "normal", *_words("-", last)]


def _cbc_solution(folder: Path, log: str, outcome: SolverOutcome) -> dict[str, float]:
    """The text file gives the status, and ends with each column's name. Its values have only eight digits.

    The binary file has the numbers of rows and columns. Then come doubles: the objective, the rows' values,
    the rows' duals and the columns' values.
    """
    status, *lines = (folder / "solution").read_text().splitlines()
    saved = (folder / "values").read_bytes()
    rows, columns, objective = struct.unpack_from("=iid", saved)
    outcome.finished = status.startswith("Optimal")
    outcome.timed_out = status.startswith("Stopped on time") or "Stopped on time" in log
    outcome.has_no_optimum = bool(re.match(r"Infeasible|Integer infeasible|Unbounded", status))
    outcome.loaded = outcome.finished or (status.startswith("Stopped") and "no integer" not in status)
    if outcome.finished and "within gap tolerance" not in status + log:
        outcome.bound = objective
    if not outcome.loaded:
        return {}
    names = [line.removeprefix("**").split()[1] for line in lines[-columns:]]
    return dict(zip(names, struct.unpack_from(f"={columns}d", saved, 16 + 16 * rows), strict=True))


def _glpk_arguments(call: SolverCall, folder: Path, variables: Variables) -> list[str]:
    ours: dict[str, Any] = {"mipgap": call.control.gap}
    if call.seconds < 1e6:
        ours["tmlim"] = max(1, round(call.seconds))  # it takes whole seconds
    given = call.options.values | _files_among(call.options.values, _GLPK_FILES)
    return _words("--", ours | given | {"write": "solution", "wglp": "names", "lp": "model.lp"})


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
