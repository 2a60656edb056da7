"""One run on one problem: peg it, and run a method on what is left."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from regretpath.network.indexing import Indices
from regretpath.preprocessing.pipeline import peg
from regretpath.preprocessing.reduction import Reduction
from regretpath.questions.problem import Problem
from regretpath.runtime import tuning
from regretpath.runtime.control import Control, clock
from regretpath.runtime.errors import InputError, RegretpathError, StoppedEmpty
from regretpath.solvers.dispatch import MethodResult, run_method
from regretpath.solvers.method import Traits
from regretpath.solvers.milp.catalogue import SolverSettings
from regretpath.solvers.paths.acyclic_sweep import sweep_is_quick
from regretpath.solvers.registry import OWN_METHODS, methods_for
from regretpath.solvers.rules import pegging_plan
from regretpath.solvers.settings import Settings


@dataclass(frozen=True, eq=False)
class Run:
    """What pegging and a method made of one problem. Nothing in it has been verified yet."""

    reduction: Reduction
    outcome: MethodResult
    stopped: str
    pegging_seconds: float
    method_seconds: float  # for building a model and for solving
    # A bound for the network as given, where the method's own does not hold there, as after inexact pegging.
    outside_bound: float | None = None

    def solution(self) -> Indices:
        """The best solution that was found. If there is none, this raises the error that says why."""
        reduction, outcome = self.reduction, self.outcome
        if outcome.bounds.solution is not None:
            return outcome.bounds.solution
        if self.stopped != "finished":
            message = f"{outcome.method} stopped before it found any solution that meets the constraints"
            raise StoppedEmpty("; ".join([message, *outcome.notes]))
        if reduction.user_rules and not reduction.sub.limits:
            raise InputError(f"the rule {reduction.user_rules[-1]} left no path")
        raise reduction.problem.no_path()

    def bound_beside(self, value: float) -> float:
        """The lower bound to report beside the solution's value, as recomputed on the network as given."""
        bounds = self.outcome.bounds
        if self.outside_bound is not None:
            bounds = replace(bounds, bound=self.outside_bound, value=value)
        return min(bounds.proven_bound(value), value)


def run_on(problem: Problem, settings: Settings, control: Control) -> Run:
    started, solver, bound = clock(), settings.solver, 0.0
    reduction = peg(problem, settings.plan, control, sweep_is_quick if solver.name in OWN_METHODS else None)
    pegging_seconds = clock() - started
    if not reduction.exact and control.has_deadline:  # the method may leave no time for this
        bound = bound_for_the_whole(problem, control.part(tuning.EARLY_BOUND_SHARE), started)
    pegged = clock()
    outcome = run_method(reduction, solver, control)
    method_seconds, stopped = clock() - pegged, outcome.why_stopped(control)
    if not reduction.exact:
        bound = max(bound, bound_for_the_whole(problem, control, started))
    outcome.notes += [*reduction.notes_for_the_user(), *_unused_settings(problem, solver, outcome)]
    return Run(
        reduction, outcome, stopped, pegging_seconds, method_seconds, None if reduction.exact else bound
    )


def _unused_settings(problem: Problem, solver: SolverSettings, outcome: MethodResult) -> Iterator[str]:
    if solver.name not in OWN_METHODS:
        if outcome.method == "pegging" and (solver.options or solver.log):
            yield f"pegging left nothing to decide, so {solver.name} did not run with its settings"
        return
    methods = methods_for(solver.name, Traits(problem.criterion, bool(problem.judged.limits)))
    wants_threads = (solver.threads or 1) > 1
    if wants_threads and not any(each.uses_threads for each in methods):
        yield f"{solver.name} runs on one thread for this problem"
    if solver.log and outcome.model_size is None:
        yield f"{solver.name} has no log to show: --solver-log is for a MILP solver, such as highs"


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
