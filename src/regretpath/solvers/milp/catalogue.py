"""The MILP solvers that are known by name: how to reach each one, and its names for our settings."""

import contextlib
import functools
import logging
import os
import shutil
import threading
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from regretpath.runtime.control import Control, OutOfTime
from regretpath.runtime.errors import SolverError, shown

USUAL = ("highs", "cbc", "glpk", "scip")


@dataclass(frozen=True)
class SolverSettings:
    name: str
    threads: int | None = None  # None is one thread, where the solver has such a setting
    options: Mapping[str, Any] = field(default_factory=dict)
    log: bool = False
    is_pegged_part: bool = False  # a small model, on which a solver's heuristics do not pay
    executable: str | None = None  # of CBC or GLPK, in place of the one on the PATH
    interface: Any = None  # a modeller's own Pyomo solver object, through which the model is solved


class SolverEntry(NamedTuple):
    pyomo_name: str
    how_to_get: str
    modern: bool = False  # in pyomo.contrib.solver, where the settings have common names
    executable: str | None = None
    time_limit: str | None = None  # the legacy interfaces take the solver's own option names
    gap: str | None = None
    threads: str | None = None
    always: Mapping[str, Any] = {}


def _system(debian: str, brew: str, conda: str) -> str:
    return f"apt install {debian}, brew install {brew} or conda install -c conda-forge {conda}"


MILP_SOLVERS = {
    "highs": SolverEntry("highs", "pip install highspy", modern=True),
    "cbc": SolverEntry("cbc", _system("coinor-cbc", "cbc", "coincbc"), executable="cbc"),
    "glpk": SolverEntry("glpk", _system("glpk-utils", "glpk", "glpk"), executable="glpsol"),
    "scip": SolverEntry("scip_direct", "pip install pyscipopt (the extra `scip`)", modern=True),
    "gurobi": SolverEntry("gurobi_direct", "pip install gurobipy", modern=True),
    "xpress": SolverEntry(
        "xpress_direct",
        "pip install xpress",
        modern=True,
        always={"miprelcutoff": 0.0, "mipaddcutoff": 0.0},  # else its bound ends a millionth short
    ),
    "cplex": SolverEntry(
        "cplex_direct",
        "pip install cplex",
        time_limit="timelimit",
        gap="mip_tolerances_mipgap",
        threads="threads",
    ),
}


_SPELLINGS = {  # Pyomo's other interfaces to these, which need calls of their own
    "glpsol": "glpk",
    "appsi_cbc": "cbc",
    **{f"appsi_{name}": name for name in ("cplex", "gurobi")},
    **{f"{name}_persistent": name for name in ("cplex", "gurobi", "scip", "xpress")},
}
_turn = threading.RLock()


def _new_lock() -> None:
    global _turn
    _turn = threading.RLock()


if hasattr(os, "register_at_fork"):  # a child forked during a solve would inherit the swapped streams
    os.register_at_fork(
        before=lambda: _turn.acquire(), after_in_parent=lambda: _turn.release(), after_in_child=_new_lock
    )


@contextlib.contextmanager
def pyomo_turn(control: Control | None = None) -> Iterator[None]:
    """Hold the lock under which one thread at a time may use Pyomo.

    Pyomo swaps the process's streams and temporary files, so threads must take turns. Its log is silenced
    meanwhile, because it would print on standard output what we report ourselves.
    """
    lock = _turn
    while not lock.acquire(timeout=min(0.05, control.seconds_left if control else 1.0)):
        if control:
            control.require_time()
    logger = logging.getLogger("pyomo")
    level = logger.level
    try:
        logger.setLevel(logging.CRITICAL + 1)
        yield
    finally:
        logger.setLevel(level)
        lock.release()


def entry_for(name: str) -> SolverEntry:
    for short, entry in MILP_SOLVERS.items():
        if _SPELLINGS.get(name, name) in (short, entry.pyomo_name):
            return entry
    modern, legacy = factories()
    if name not in modern and name not in legacy and not shutil.which(name):
        raise SolverError(
            f"unknown solver {shown(name)}: choose {', '.join(('auto', *USUAL))} or a name that Pyomo knows"
        )
    return SolverEntry(name, "install it where Pyomo finds it", modern=name in modern)


def open_solver(name: str) -> Any:
    """A new Pyomo interface to the solver, or an error that says how to get it."""
    entry = entry_for(name)
    with pyomo_turn(), contextlib.suppress(Exception):  # each interface has its own way to be absent
        modern, legacy = factories()
        if entry.modern and entry.pyomo_name in modern:
            solver = modern(entry.pyomo_name)
            if solver.available():
                return solver
        elif not entry.executable or shutil.which(entry.executable):
            solver = legacy(entry.pyomo_name)
            if solver.available(exception_flag=False):
                return solver
    raise SolverError(f"the solver {name} is not installed: {entry.how_to_get}")


def require_installed(name: str) -> None:
    """Raise SolverError for a solver that is unknown or missing, and import Pyomo before any clock starts."""
    entry = entry_for(name)
    factories()
    if entry.pyomo_name == "highs":
        import highspy  # noqa: F401
    elif not (entry.executable and shutil.which(entry.executable)):
        # If another thread has Pyomo, waiting must count against the time limit, so the run itself checks.
        with contextlib.suppress(OutOfTime), pyomo_turn(Control(0)):
            open_solver(name)


def version_of(name: str) -> str | None:
    """The solver's version, or None if it is not installed."""
    try:
        solver = open_solver(name)
    except SolverError:
        return None
    with pyomo_turn():
        return ".".join(map(str, (solver.version() or ("unknown",))[:3]))


@functools.cache
def factories() -> tuple[Any, Any]:
    import pyomo.environ
    from pyomo.contrib.solver.common.factory import SolverFactory

    return SolverFactory, pyomo.environ.SolverFactory
