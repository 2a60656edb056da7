"""`solve`: peg, run a method, and verify its answer on the network as given."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

from regretpath.network.budget import Budget, Progress, clock
from regretpath.network.core import Label, Network
from regretpath.network.errors import SolverError
from regretpath.network.problem import Problem, pose
from regretpath.preprocessing.pipeline import peg, rule_names
from regretpath.preprocessing.reduction import Reduction
from regretpath.preprocessing.standing import Standing
from regretpath.preprocessing.trees.start import starting_tree
from regretpath.solvers.attempt import Attempt, attempt
from regretpath.solvers.evaluation import broken_set, measure
from regretpath.solvers.milp.catalogue import OWN_METHODS
from regretpath.solvers.paths.auto import prove_path, sweep_is_quick
from regretpath.solvers.request import checked_budget, checked_solver
from regretpath.solvers.result import Record, Result

_SECONDS_TO_VERIFY = 2.0


def solve(
    network: Network,
    *,
    origin: Label | None = None,
    destination: Label | None = None,
    problem: str = "msp",
    criterion: str = "destination",
    solver: str = "auto",
    pegging: str | Sequence[str] = "strong",
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int | None = None,
    solver_options: Mapping[str, Any] | None = None,
    solver_log: bool = False,
    progress: Progress | None = None,
) -> Result:
    """The path ("msp") or the tree from the origin ("mss") whose worst-case regret is least.

    At the time limit, or on Ctrl-C, the result holds the best solution so far and a valid bound.
    `progress` is called now and then with the stage, the best regret and the bound.
    """
    posed = pose(network, problem, origin, destination, criterion)
    names = rule_names(pegging, posed.criterion)
    settings = checked_solver(solver, posed.criterion, threads, solver_options, solver_log)
    started, budget = clock(), checked_budget(time_limit, gap, progress)
    with budget.catching_interrupt():
        enough = sweep_is_quick if settings.name in OWN_METHODS else None
        reduction = peg(posed, names, budget, prove_path, enough)
        pegged = clock()
        outcome = attempt(posed, reduction, settings, budget)
        if (threads or 1) > 1 and outcome.method in OWN_METHODS:
            outcome.notes.append(f"the {outcome.method} runs on one thread")
        outcome.notes += pegging_notes(posed, reduction, names)
        seconds = Record(read=network.read_seconds, pegging=pegged - started, build=outcome.build_seconds)
        seconds["solve"] = clock() - pegged - outcome.build_seconds
        return verified(posed, reduction, outcome, budget, seconds)


def verified(
    problem: Problem, reduction: Reduction, outcome: Attempt, budget: Budget, seconds: Record
) -> Result:
    """Recompute the regret, and say `optimal` only where a bound for the given network meets it."""
    started, standing = clock(), outcome.standing
    stopped = _why_stopped(outcome, budget)
    if standing.solution is None:
        if stopped in ("time_limit", "interrupted"):
            raise SolverError(
                f"{outcome.method} stopped before it found any solution that meets the constraints"
            )
        raise problem.no_path()
    answer = measure(problem, standing.solution, budget.overtime(_SECONDS_TO_VERIFY), standing.regret)
    if problem.network.fixings.flow_arcs is not None and (fault := broken_set(problem, standing.solution)):
        outcome.notes.append(f"this tree is not optimal: {fault}")
    bound = _valid_bound(problem, reduction, standing, budget)
    final = Standing(standing.solution, answer.regret, bound, standing.size, standing.whole)
    # Sums taken in another order differ in their last digits.
    proven = final.settled() or (bound >= standing.regret >= answer.regret - 1e-12 * standing.size)
    proven = proven and answer.regret_exact and problem.network.fixings.exact
    bound = answer.regret if proven else min(bound, answer.regret)
    seconds["total"] = sum(seconds.values()) + clock() - started
    parts = {part.name: getattr(answer, part.name) for part in fields(answer)}
    parts["notes"] = answer.notes + list(dict.fromkeys(outcome.notes))
    return Result(
        **parts,
        solver=outcome.method,
        status="optimal" if proven else "feasible",
        stopped=stopped,
        bound=float(bound),
        gap=float((answer.regret - bound) / answer.regret) if answer.regret else 0.0,
        pegging=pegging_record(problem, reduction),
        seconds=seconds,
        _pegged=reduction.log,
    )


def pegging_record(problem: Problem, reduction: Reduction) -> Record:
    return Record(
        rules=[Record(effect) for effect in reduction.effects.values()],
        arcs_given=problem.network.arc_count,
        arcs_left=reduction.sub.arc_count,
        nodes_left=reduction.sub.node_count,
        exact=reduction.exact and problem.network.fixings.exact,
    )


def pegging_notes(problem: Problem, reduction: Reduction, names: tuple[str, ...]) -> list[str]:
    network = problem.network
    causes = {
        f"{network.name} has sets written by hand, so no further pegging ran": network.fixings.by_hand
        and names,
        "tests 3 and 4 can cut off the optimal tree, so this pegging is not exact; --pegging strong is": (
            not reduction.exact
        ),
        f"{network.name} was reduced by inexact tests, so no answer from it is called optimal": (
            not network.fixings.exact
        ),
    }
    return [note for note, applies in causes.items() if applies]


def _why_stopped(outcome: Attempt, budget: Budget) -> str:
    if budget.interrupted:
        return "interrupted"
    if outcome.standing.settled():
        return "finished"
    if outcome.standing.solution is not None and outcome.standing.settled(budget.gap):
        return "gap"
    if budget.spent or outcome.timed_out:
        return "time_limit"
    return "gap"  # the method's own tolerances or options ended it


def _valid_bound(problem: Problem, reduction: Reduction, standing: Standing, budget: Budget) -> float:
    if not problem.network.fixings.exact:
        return 0.0
    if problem.criterion and not reduction.exact:
        return starting_tree(problem.given, problem.criterion, budget.part(0.0)).bound
    return standing.regret if standing.settled() else standing.bound
