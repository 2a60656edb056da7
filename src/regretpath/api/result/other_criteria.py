"""What a route costs under each criterion that its network allows, beside the least that any route costs."""

import contextlib

from regretpath.api.result.evaluation import Evaluation, Record, Result
from regretpath.criteria.registry import CRITERIA
from regretpath.network.indexing import Indices
from regretpath.questions.problem import Problem, make_problem
from regretpath.questions.question import Wanted
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.runtime.errors import InputError, RegretpathError
from regretpath.solvers.milp.catalogue import SolverSettings
from regretpath.solvers.router import best_routes
from regretpath.solvers.rules import pegging_plan


def values_by_criterion(own: list[Problem], outcome: Evaluation, route: list[Indices]) -> list[Record]:
    """A record for each criterion for paths, with the route's own first. The lists are by leg."""
    questions = [own]
    for name, criterion in CRITERIA.items():
        if not criterion.is_tree and name != own[0].criterion.name:
            with contextlib.suppress(InputError):  # the network lacks the data, or was reduced for another
                questions.append([_under(name, leg) for leg in own])
    records = []
    for legs in questions:
        criterion, value = legs[0].criterion, legs[0].criterion.combined(list(map(_value, legs, route)))
        least, is_exact = _least(legs, outcome if legs is own else None)
        records.append(Record(criterion=criterion.name, value=value, least=least, least_exact=is_exact))
    return records


def _under(criterion: str, leg: Problem) -> Problem:
    origin, destination = (leg.network.nodes[end] for end in (leg.source, leg.target))
    return make_problem(leg.network, "msp", origin, destination, criterion, leg.gamma, leg.conditions)


def _value(leg: Problem, arcs: Indices) -> float:
    local = leg.judged.local_arcs(arcs)
    assert local is not None
    return leg.criterion.evaluate(leg.network, leg.judged, local, Control()).value


def _least(legs: list[Problem], known: Evaluation | None) -> tuple[float, bool]:
    """A lower bound on the least value from a short solve, and whether it is that value."""
    if not isinstance(known, Result):
        plan, control = pegging_plan("strong", legs[0].criterion), Control(tuning.OTHER_CRITERION_SECONDS)
        try:
            known = best_routes(legs, Wanted(1, 1.0), plan, SolverSettings("auto"), control)
        except RegretpathError:  # the time ran out before any path met the limits or the fixed sets
            return 0.0, False
        if control.interrupted:
            raise KeyboardInterrupt
    return known.bound, known.status == "optimal"
