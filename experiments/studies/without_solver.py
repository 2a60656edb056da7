"""The runs of a study that need no solver: pegging alone, and the classification that it is judged by."""

from typing import Any

from regretpath.api.result.classification import ONE, UNDECIDED, ZERO, Classification
from regretpath.experiments.measuring import RunRow, pegging_facts
from regretpath.network.core import Network
from regretpath.preprocessing.pipeline import peg_within
from regretpath.questions.question import ask, ask_without_fixed_sets
from regretpath.runtime.control import Control, clock
from regretpath.solvers.rules import pegging_plan

NO_SOLVER = "none"  # as a configuration's solver
CLASSIFY = "classify"  # as its pegging, with no solver


def measured_without_solver(
    network: Network,
    problem: str,
    criterion: str,
    pegging: str,
    time_limit: float,
    gamma: float | None,
    **ends: Any,
) -> RunRow:
    """Peg or classify once, and return the measurements as a row. It lacks the columns about a solution."""
    if pegging == CLASSIFY:
        return _classified(network, problem, time_limit, ends)
    question = ask(network, problem=problem, criterion=criterion, gamma=gamma, **ends)
    plan, started = pegging_plan(pegging, question.criterion), clock()
    reduction = peg_within(question.legs[0], question.limits, plan, Control(time_limit))
    row = _timed(clock() - started, reduction.complete) | pegging_facts([reduction])
    return row | {"status": "pegged", "exact": reduction.exact, "message": "; ".join(reduction.notes) or None}


def _classified(network: Network, problem: str, time_limit: float, ends: dict[str, Any]) -> RunRow:
    """The row counts the 0-persistent arcs as removed, and the 1-persistent arcs as fixed."""
    started = clock()
    counts = Classification(
        ask_without_fixed_sets(network, problem=problem, **ends), Control(time_limit)
    ).counts
    return _timed(clock() - started, not counts[UNDECIDED]) | {
        "status": "classified",
        "arcs": network.arc_count,
        "arcs_left": network.arc_count - counts[ZERO],
        "arcs_fixed": counts[ONE],
        "arcs_undecided": counts[UNDECIDED],
    }


def _timed(seconds: float, is_complete: bool) -> RunRow:
    stopped = "finished" if is_complete else "time_limit"
    return {"stopped": stopped, "seconds_pegging": seconds, "seconds": seconds, "message": None}
