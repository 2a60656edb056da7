"""From a method's answer to a `Result`: nothing is called optimal before its value is recomputed."""

from collections.abc import Iterator
from dataclasses import fields, replace

from regretpath import kernels
from regretpath.api.result.building import measure
from regretpath.api.result.evaluation import Record, Result
from regretpath.preprocessing.pipeline import Plan
from regretpath.preprocessing.reduction import Reduction
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.runtime.errors import InputError, StoppedEmpty
from regretpath.solvers.dispatch import MethodResult


def verified(
    reduction: Reduction,
    outcome: MethodResult,
    control: Control,
    seconds: Record,
    other_bound: float | None = None,
) -> Result:
    """Evaluate a method's answer on the network as given, and decide whether it is proved optimal.

    `other_bound` is given where the method's own bound does not hold for that network, as after inexact
    pegging.
    """
    bounds, stopped, fixings = outcome.bounds, outcome.why_stopped(control), reduction.problem.network.fixings
    if bounds.solution is None:
        raise _no_solution(reduction, outcome, stopped)
    answer = measure(
        reduction.problem, bounds.solution, control.overtime(tuning.VERIFYING_SECONDS), bounds.value
    )
    notes = [*outcome.notes, *kernels.slowness_notes()]
    if fixings.flow_arcs is not None and (fault := reduction.problem.broken_set(bounds.solution)):
        notes.append(f"this tree is not optimal: {fault}")
    if other_bound is not None:
        bounds = replace(bounds, bound=other_bound, value=answer.value)
    bound = min(bounds.proven_bound(answer.value), answer.value) if fixings.exact else 0.0
    proven = bound == answer.value and answer.regret_exact and fixings.exact
    if not proven and stopped == "finished" and not notes:
        notes.append("the lengths are too great beside the regret for a proof in floating point")
    parts = {part.name: getattr(answer, part.name) for part in fields(answer)}
    parts["notes"] = answer.notes + list(dict.fromkeys(notes))
    return Result(
        **parts,
        solver=outcome.method,
        status="optimal" if proven else "feasible",
        stopped="finished" if proven and stopped != "interrupted" and other_bound is None else stopped,
        bound=float(bound),
        gap=float((answer.value - bound) / answer.value) if answer.value else 0.0,
        pegging=pegging_record(reduction),
        seconds=seconds,
        _pegged=reduction.log,
    )


def _no_solution(reduction: Reduction, outcome: MethodResult, stopped: str) -> Exception:
    if stopped != "finished":
        message = f"{outcome.method} stopped before it found any solution that meets the constraints"
        return StoppedEmpty("; ".join([message, *outcome.notes]))
    if reduction.user_rules and reduction.sub.resources is None:
        return InputError(f"the rule {reduction.user_rules[-1]} left no path")
    return reduction.problem.no_path()


def pegging_record(reduction: Reduction) -> Record:
    return Record(
        rules=[Record(effect) for effect in reduction.effects.values()],
        arcs_given=reduction.problem.network.arc_count,
        arcs_left=reduction.sub.arc_count,
        nodes_left=reduction.sub.node_count,
        exact=reduction.exact and reduction.problem.network.fixings.exact,
    )


def pegging_notes(reduction: Reduction, plan: Plan) -> Iterator[str]:
    """Tell the user why pegging did not run, or why it may have lost the optimum."""
    network, users = reduction.problem.network, ", ".join(reduction.user_rules)
    if network.fixings.by_hand and plan:
        yield f"{network.name} has sets written by hand, so no further pegging ran"
    yield from reduction.notes
    if reduction.ran_inexact_tests:
        yield (
            "tests 3 and 4 can cut off the optimal tree, so this pegging is not exact; "
            "--pegging strong keeps the optimum"
        )
    if users:
        yield f"{users} may have cut off the optimum, so this pegging is not exact"
    if reduction.skipped_rules:
        yield f"after the fixings of {users}, the built-in rules were skipped as unsafe"
    if not network.fixings.exact:
        yield f"{network.name} was reduced by inexact tests, so no answer from it is called optimal"
