"""One run on one problem: peg, run a method, and verify its answer on the network as given."""

from collections.abc import Iterator
from typing import NamedTuple

from regretpath.api.result.evaluation import Record, Result
from regretpath.preprocessing.pipeline import Plan, peg
from regretpath.preprocessing.reduction import Reduction
from regretpath.questions.problem import Problem
from regretpath.runtime import tuning
from regretpath.runtime.control import Control, clock
from regretpath.runtime.errors import RegretpathError
from regretpath.solvers.dispatch import MethodResult, run_method
from regretpath.solvers.milp.catalogue import SolverSettings
from regretpath.solvers.paths.acyclic_sweep import sweep_is_quick
from regretpath.solvers.registry import OWN_METHODS, fitting
from regretpath.solvers.rules import pegging_plan
from regretpath.solvers.verify import pegging_notes, verified


class Solved(NamedTuple):
    """A result together with its intermediate steps, from which `compare` reads the model's size."""

    result: Result
    reduction: Reduction
    outcome: MethodResult


def solve_problem(problem: Problem, plan: Plan, settings: SolverSettings, control: Control) -> Solved:
    """Peg, run the method, and verify its answer. The arguments have been checked already."""
    started, control.threads = clock(), settings.threads or 1
    with control.catching_interrupt():
        enough = sweep_is_quick if settings.name in OWN_METHODS else None
        reduction = peg(problem, plan, control, enough)
        seconds = Record(read=problem.network.read_seconds, pegging=clock() - started)
        bound = 0.0
        if not reduction.exact and control.has_deadline:
            bound = bound_for_the_whole(problem, control.part(tuning.EARLY_BOUND_SHARE), started)
        pegged = clock()
        outcome = run_method(reduction, settings, control)
        seconds |= {"build": outcome.build_seconds, "solve": clock() - pegged - outcome.build_seconds}
        outcome.stopped = outcome.why_stopped(control)
        if not reduction.exact:
            bound = max(bound, bound_for_the_whole(problem, control, started))
        outcome.notes += pegging_notes(reduction, plan)
        outcome.notes += _unused_settings(problem, settings, outcome)
        result = verified(reduction, outcome, control, seconds, None if reduction.exact else bound)
    result.seconds["total"] = seconds.read + clock() - started
    return Solved(result, reduction, outcome)


def _unused_settings(problem: Problem, settings: SolverSettings, outcome: MethodResult) -> Iterator[str]:
    if settings.name not in OWN_METHODS:
        if outcome.method == "pegging" and (settings.options or settings.log):
            yield f"pegging left nothing to decide, so {settings.name} did not run with its settings"
        return
    wants_threads = (settings.threads or 1) > 1
    if wants_threads and not any(entry.uses_threads for entry in fitting(settings.name, problem.criterion)):
        yield f"{settings.name} runs on one thread for this problem"
    if settings.log and outcome.model_size is None:
        yield f"{settings.name} has no log to show: --solver-log is for a MILP solver, such as highs"


def bound_for_the_whole(problem: Problem, control: Control, started: float) -> float:
    """A lower bound for the network as given, from `auto` after exact pegging.

    Inexact rules may have cut off the optimum, so a bound on what they left proves nothing.
    """
    control = (
        control.part()
        if control.has_deadline
        else control.part(at_most=tuning.UNLIMITED_BOUND_SECONDS + clock() - started)
    )
    try:
        reduction = peg(problem, pegging_plan("strong", problem.criterion), control, sweep_is_quick)
        bounds = run_method(reduction, SolverSettings("auto"), control).bounds
    except RegretpathError:
        return 0.0
    return bounds.proven_bound(bounds.value)
