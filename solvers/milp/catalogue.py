"""The solvers that the adapter knows by name: how to reach each, and its words for our settings."""

import contextlib
import functools
import logging
import shutil
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from regretpath.network.errors import SolverError, shown

OWN_METHODS = ("auto", "search", "sweep")
USUAL = ("highs", "cbc", "glpk", "scip")


@dataclass(frozen=True)
class SolverSettings:
    name: str
    threads: int | None = None  # None is one thread, where the solver has such a setting
    options: Mapping[str, Any] = field(default_factory=dict)
    log: bool = False


class Entry(NamedTuple):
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


ENTRIES = {
    "highs": Entry("highs", "pip install highspy", modern=True),
    "cbc": Entry(
        "cbc",
        _system("coinor-cbc", "cbc", "coincbc"),
        executable="cbc",
        time_limit="sec",
        gap="ratioGap",
        threads="threads",
        always={"timeMode": "elapsed"},
    ),
    "glpk": Entry(
        "glpk", _system("glpk-utils", "glpk", "glpk"), executable="glpsol", time_limit="tmlim", gap="mipgap"
    ),
    "scip": Entry("scip_direct", "pip install pyscipopt (the extra `scip`)", modern=True),
    "gurobi": Entry("gurobi_direct", "pip install gurobipy", modern=True),
    "xpress": Entry("xpress_direct", "pip install xpress", modern=True),
    "cplex": Entry(
        "cplex_direct",
        "pip install cplex",
        time_limit="timelimit",
        gap="mip_tolerances_mipgap",
        threads="threads",
    ),
}


@contextlib.contextmanager
def quiet_pyomo() -> Iterator[None]:
    """Pyomo logs to standard output what we report ourselves."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)


def entry_for(name: str) -> Entry:
    for short, entry in ENTRIES.items():
        if name in (short, entry.pyomo_name):
            return entry
    modern, legacy = _factories()
    if name not in modern and name not in legacy and not shutil.which(name):
        raise SolverError(
            f"unknown solver {shown(name)}: choose {', '.join((*OWN_METHODS, *USUAL))} "
            "or a name that Pyomo knows"
        )
    return Entry(name, "install it where Pyomo finds it", modern=name in modern)


def open_solver(name: str) -> Any:
    """A new Pyomo interface to the solver, or an error that says how to get it."""
    entry = entry_for(name)
    modern, legacy = _factories()
    with quiet_pyomo(), contextlib.suppress(Exception):  # each interface has its own way to be absent
        if entry.modern and entry.pyomo_name in modern:
            if (solver := modern(entry.pyomo_name)).available():
                return solver
        elif not entry.executable or shutil.which(entry.executable):
            solver = legacy(entry.pyomo_name)
            if solver.available(exception_flag=False):
                return solver
    raise SolverError(f"the solver {name} is not installed: {entry.how_to_get}")


def version_of(name: str) -> str | None:
    """None if the solver is not installed."""
    try:
        solver = open_solver(name)
    except SolverError:
        return None
    with quiet_pyomo():
        return ".".join(map(str, (solver.version() or ("unknown",))[:3]))


@functools.cache
def _factories() -> tuple[Any, Any]:
    import pyomo.environ
    from pyomo.contrib.solver.common.factory import SolverFactory

    return SolverFactory, pyomo.environ.SolverFactory
