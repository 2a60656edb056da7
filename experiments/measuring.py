"""One timed run as a row. Comparisons and studies share it."""

import contextlib
import functools
import importlib
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from regretpath.api.solve import solve
from regretpath.game.bounds import Bounds
from regretpath.network.core import Label, Network
from regretpath.network.generators import generate
from regretpath.network.tolerances import contradicts
from regretpath.preprocessing.pipeline import Pegging
from regretpath.preprocessing.reduction import Reduction
from regretpath.questions.problem import make_problem
from regretpath.runtime.control import Control, OutOfTime
from regretpath.runtime.errors import NoPathError, RegretpathError, SolverError, TooLargeError
from regretpath.solvers.milp.adapter import run_solver
from regretpath.solvers.milp.catalogue import SolverSettings
from regretpath.solvers.milp.formulation import Formulation, formulate, most_rows_and_variables, require_room
from regretpath.solvers.rules import pegging_plan
from regretpath.solvers.run import Solved, solve_problem
from regretpath.solvers.settings import checked_control, checked_solver

RunRow = dict[str, Any]
MEASURES = (
    *("method", "status", "stopped", "exact", "regret", "bound", "gap", "arcs", "arcs_left"),
    *("seconds_pegging", "seconds_build", "seconds_solve", "seconds", "message"),
)
# These came later, and stand last in a table so that every other column keeps its place.
MODEL_FACTS = ("model_rows", "model_columns", "lp_bound", "solver_nodes")
PEGGING_FACTS = ("arcs_fixed", "model_unchanged")
_ALL = (*MEASURES, *MODEL_FACTS, *PEGGING_FACTS, "value")
_WORTH_BUILDING = 100_000  # rows and variables, of a model that the method did not need


def measured(
    network: Network,
    *,
    problem: str = "msp",
    criterion: str = "destination",
    gamma: float | None = None,
    origin: Label | None = None,
    destination: Label | None = None,
    solver: str = "auto",
    pegging: Pegging = "strong",
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int | None = None,
    model_facts: bool = True,
    lp_bound: bool = False,
) -> RunRow:
    """Solve once, and return the measurements as a row. A run that fails gives a row too.

    `seconds` is the time for pegging, building and solving together.
    """
    try:
        warm_up(problem, criterion, solver)
        task = make_problem(network, problem, origin, destination, criterion, gamma)
        plan, settings = (
            pegging_plan(pegging, task.criterion),
            checked_solver(solver, task.criterion, threads),
        )
        solved = solve_problem(task, plan, settings, checked_control(time_limit, gap))
    except (RegretpathError, MemoryError) as error:
        return failed_with(error)
    result = solved.result
    seconds = {f"seconds_{part}": result.seconds[part] for part in ("pegging", "build", "solve")}
    row = dict.fromkeys(_ALL) | seconds | pegging_facts(solved.reduction)
    row |= {name: getattr(result, name) for name in ("status", "stopped", "regret", "value", "bound", "gap")}
    row |= {"method": result.solver, "exact": result.pegging.exact, "seconds": sum(seconds.values())}
    row["solver_nodes"] = solved.outcome.nodes
    if model_facts and result.stopped != "interrupted":
        row |= _model_facts(solved, lp_bound, Control(time_limit))
    return row


def pegging_facts(reduction: Reduction) -> RunRow:
    """The columns that say what pegging did to the network."""
    return {
        "arcs": reduction.problem.network.arc_count,
        "arcs_left": reduction.sub.arc_count,
        "arcs_fixed": reduction.arcs_fixed,
        "model_unchanged": reduction.changed_nothing,
    }


def _model_facts(solved: Solved, wants_bound: bool, control: Control) -> RunRow:
    """The size and the LP bound of the Pyomo model of what pegging left. None of this is timed."""
    reduction, size, bound = solved.reduction, solved.outcome.model_size, None
    is_small = sum(most_rows_and_variables(reduction)) <= _WORTH_BUILDING
    if wants_bound or (size is None and is_small):
        with contextlib.suppress(TooLargeError, SolverError, OutOfTime):
            require_room(reduction)
            form = formulate(reduction, Bounds(magnitude=solved.outcome.bounds.magnitude), control)
            size = size or form.size()
            bound = _relaxed_optimum(form, control) if wants_bound else None
    return dict(zip(("model_rows", "model_columns"), size or (None, None), strict=True)) | {"lp_bound": bound}


def _relaxed_optimum(form: Formulation, control: Control) -> float | None:
    import pyomo.environ as pyo

    pyo.TransformationFactory("core.relax_integer_vars").apply_to(form.instance)
    outcome = run_solver(form, SolverSettings("highs"), control)
    return pyo.value(form.instance.regret) * form.objective_unit if outcome.finished else None


def failed(stopped: str, message: str) -> RunRow:
    told = {"status": "failed", "stopped": stopped, "message": message}
    return dict.fromkeys(_ALL) | told


def failed_with(error: RegretpathError | MemoryError) -> RunRow:
    if isinstance(error, TooLargeError | MemoryError):
        return failed("out_of_memory", str(error) or "out of memory")
    return failed("no_path" if isinstance(error, NoPathError) else "error", str(error))


@functools.cache
def warm_up(problem: str = "msp", criterion: str = "destination", solver: str = "auto") -> None:
    """Solve a tiny network once, so that no timed run pays for imports."""
    importlib.import_module("highspy")
    network = generate("grid", rows=4 if problem == "msp" else 3, seed=1)
    network = replace(network, gamma=1.0, scenarios=np.array([network.lower, network.upper]))
    for rules in ("strong", "none"):
        with contextlib.suppress(RegretpathError):  # the real run reports it
            result = solve(network, problem=problem, criterion=criterion, solver=solver, pegging=rules)
            if result.stopped == "interrupted":
                raise KeyboardInterrupt


def reduction_time(without: float | None, with_pegging: float | None) -> float | None:
    """The paper's measure: the share of the time that pegging saves, in per cent."""
    return None if not without or with_pegging is None else (without - with_pegging) / without * 100


def value_of(run: RunRow) -> float:
    """The criterion's value. Runs from older releases have only a regret, which is their value."""
    return run["regret"] if run.get("value") is None else run["value"]


def disagree(rows: Iterable[RunRow]) -> bool:
    """Whether runs on one problem contradict each other: a proven bound is above another run's value."""
    solved = [row for row in rows if row["regret"] is not None]
    bound = max((row["bound"] for row in solved), default=0.0)
    return contradicts(bound, min(map(value_of, solved), default=0.0))


def changed_optimum(run: RunRow, siblings: Iterable[RunRow]) -> bool | None:
    """Whether inexact pegging lost every optimum. None if no other run on the problem can tell."""
    solved = [other for other in siblings if other["regret"] is not None]
    if contradicts(value_of(run), min(map(value_of, solved))):
        return True
    return False if any(other["status"] == "optimal" for other in solved) else None
