"""From runs to an `Answer`. This is the one place that calls a solution optimal."""

from collections.abc import Sequence
from dataclasses import dataclass

from regretpath import kernels
from regretpath.network.indexing import Indices
from regretpath.network.tolerances import exceeds
from regretpath.questions.measured import Measured, measure_legs
from regretpath.questions.question import Question
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.solvers.run import Run

# Of the reasons why the runs stopped, the first in this order is reported.
_STOP_REASONS = ("interrupted", "time_limit", "solver_limit", "gap", "finished")


@dataclass(frozen=True, eq=False)
class Answer:
    """A route or a tree that was measured on the network as given, and how far it was proved."""

    legs: list[Measured]
    value: float
    bound: float
    is_optimal: bool
    stopped: str
    notes: list[str]
    runs: Sequence[Run]  # those that found it


def verified(
    question: Question,
    legs: Sequence[Indices],
    runs: Sequence[Run],
    control: Control,
    known_bound: float = 0.0,
) -> Answer:
    """Recompute the value of the solution with these legs, and decide whether it is proved optimal.

    There is a run for each leg, or one run that solved all the legs together. `known_bound` is a lower bound
    that was proved earlier.
    """
    criterion, fixings = question.criterion, question.network.fixings
    claimed = sum(run.outcome.bounds.value for run in runs)
    measured = measure_legs(question, legs, control.overtime(tuning.VERIFYING_SECONDS), claimed)
    value = criterion.combined([leg.value for leg in measured])
    values = [leg.value for leg in measured] if len(runs) == len(legs) else [value]
    bound = criterion.combined(list(map(Run.bound_beside, runs, values)))
    bound = max(bound, min(known_bound, value)) if fixings.exact else 0.0
    is_optimal = bound == value and fixings.exact and all(leg.is_exact for leg in measured)

    stopped = min((run.stopped for run in runs), key=_STOP_REASONS.index)
    notes = [*(note for run in runs for note in run.outcome.notes), *kernels.slowness_notes()]
    if fixings.flow_arcs is not None and (fault := question.fault_in(legs)):
        notes.append(f"this tree is not optimal: {fault}")
    has_own_reason = any(run.outside_bound is not None or run.outcome.stopped == "gap" for run in runs)
    if (
        stopped == "gap"
        and fixings.exact
        and not has_own_reason
        and exceeds(value * (1 - control.gap), bound)
    ):
        stopped = "finished"  # the method reached the gap, but not by more than its rounding
    if not is_optimal and stopped == "finished" and not notes:
        notes.append("the lengths have too many digits beside the regret for a proof in floating point")
    if is_optimal and all(run.outside_bound is None for run in runs):
        stopped = "finished"
    return Answer(measured, value, float(bound), is_optimal, stopped, notes, runs)
