"""One timed run as a row. Comparisons and studies share it."""

import contextlib
import functools
import importlib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from regretpath.api.result.building import result_of
from regretpath.api.solve import solve
from regretpath.game.bounds import Bounds
from regretpath.network.core import Network
from regretpath.network.generators import generate
from regretpath.network.tolerances import contradicts
from regretpath.preprocessing.reduction import Reduction
from regretpath.questions.question import Question, ask
from regretpath.runtime.control import Control, OutOfTime
from regretpath.runtime.errors import InputError, NoPathError, RegretpathError, SolverError, TooLargeError
from regretpath.solvers.milp.adapter import run_solver
from regretpath.solvers.milp.catalogue import SolverSettings
from regretpath.solvers.milp.formulation import Formulation, formulate, most_rows_and_variables, require_room
from regretpath.solvers.registry import traits_of
from regretpath.solvers.router import best_routes
from regretpath.solvers.run import Run
from regretpath.solvers.settings import SETTINGS, Settings, settings_for

RunRow = dict[str, Any]
MEASURES = (
    *("method", "status", "stopped", "exact", "regret", "bound", "gap", "arcs", "arcs_left"),
    *("seconds_pegging", "seconds_build", "seconds_solve", "seconds", "message"),
)
# New columns go last, so that stored tables keep their order.
MODEL_FACTS = ("model_rows", "model_columns", "lp_bound", "solver_nodes")
PEGGING_FACTS = ("arcs_fixed", "model_unchanged")
_ALL = (*MEASURES, *MODEL_FACTS, *PEGGING_FACTS, "value")
_WORTH_BUILDING = 100_000  # rows and variables, of a model that the method did not need


def timed_run(
    question: Question, settings: Settings, model_facts: bool = True, lp_bound: bool = False
) -> RunRow:
    """Solve once, and return the measurements as a row. A run that fails gives a row too.

    `seconds` is the time for pegging, building and solving together. On a route with stops, the counts of
    arcs, rows, columns and nodes are sums over the legs.
    """
    try:
        warm_up(question.criterion.problem, question.criterion.name, settings.solver.name)
        question, control = question.with_fresh_legs(), settings.started()
        answers = best_routes(question, settings, control)
    except (RegretpathError, MemoryError) as error:
        return failed_with(error)
    result, runs = result_of(question, answers, control), answers.ranked[0].runs
    seconds = {f"seconds_{part}": result.seconds[part] for part in ("pegging", "build", "solve")}
    row = dict.fromkeys(_ALL) | seconds | pegging_facts([run.reduction for run in runs])
    row |= {name: getattr(result, name) for name in ("status", "stopped", "regret", "value", "bound", "gap")}
    row |= {"method": result.solver, "exact": result.pegging.exact, "seconds": sum(seconds.values())}
    nodes = [run.outcome.nodes for run in runs if run.outcome.nodes is not None]
    row["solver_nodes"] = sum(nodes) if nodes else None
    if model_facts and result.stopped != "interrupted":
        control = Control(settings.time_limit)
        sizes, bounds = zip(*(_size_and_lp_bound(run, lp_bound, control) for run in runs), strict=True)
        if None not in sizes:
            row["model_rows"], row["model_columns"] = map(sum, zip(*sizes, strict=True))
        row["lp_bound"] = None if None in bounds else question.criterion.combined(bounds)
    return row


def timed_solve(
    network: Network, model_facts: bool = True, lp_bound: bool = False, **arguments: Any
) -> RunRow:
    """As `timed_run`, from the arguments of `solve`. Arguments that are refused give a failed row."""
    settings = {name: arguments.pop(name) for name in SETTINGS if name in arguments}
    try:
        question = ask(network, **arguments)
        return timed_run(question, settings_for(question, **settings), model_facts, lp_bound)
    except (RegretpathError, MemoryError) as error:
        return failed_with(error)


def pegging_facts(reductions: Sequence[Reduction]) -> RunRow:
    """The columns that say what pegging did to the network."""
    return {
        "arcs": sum(each.problem.network.arc_count + each.arcs_left_out for each in reductions),
        "arcs_left": sum(reduction.sub.arc_count for reduction in reductions),
        "arcs_fixed": sum(reduction.arcs_fixed for reduction in reductions),
        "model_unchanged": all(reduction.changed_nothing for reduction in reductions),
    }


def _size_and_lp_bound(
    run: Run, wants_bound: bool, control: Control
) -> tuple[tuple[int, int] | None, float | None]:
    """The rows and columns of the Pyomo model of what pegging left, and its LP bound. This is not timed."""
    reduction, size, bound = run.reduction, run.outcome.model_size, None
    is_small = sum(most_rows_and_variables(reduction)) <= _WORTH_BUILDING
    if (wants_bound or (size is None and is_small)) and not traits_of(reduction).values_legs_apart:
        with contextlib.suppress(TooLargeError, SolverError, InputError, OutOfTime):
            require_room(reduction)
            scale = Bounds(magnitude=run.outcome.bounds.magnitude)
            form = formulate(reduction, scale, control, is_whole=wants_bound)
            size = size or form.size()
            bound = _relaxed_optimum(form, control) if wants_bound else None
    return size, bound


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
def warm_up(problem: str = "msp", criterion: str | None = None, solver: str = "auto") -> None:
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
