"""What a route costs under each criterion that its network allows, beside the least that any route costs."""

import contextlib

from regretpath.api.result.evaluation import Evaluation, Record, Result
from regretpath.criteria.registry import CRITERIA
from regretpath.network.indexing import Indices
from regretpath.questions.measured import measure_legs
from regretpath.questions.question import Question
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.runtime.errors import InputError, RegretpathError
from regretpath.solvers.router import best_routes
from regretpath.solvers.settings import settings_for


def values_by_criterion(own: Question, outcome: Evaluation, route: list[Indices]) -> list[Record]:
    """A record for each criterion for paths, with the route's own first. `route` has each leg's arcs."""
    questions = [own]
    for criterion in CRITERIA.values():
        is_the_regret_again = criterion.limits_the_rival and not own.limits
        if not criterion.is_tree and not is_the_regret_again and criterion.name != own.criterion.name:
            with contextlib.suppress(InputError):  # the network lacks the data, or was reduced for another
                questions.append(own.under(criterion))
    records = []
    for question in questions:
        value, value_exact = (
            (outcome.value, outcome.regret_exact) if question is own else _value(question, route)
        )
        if question is own and isinstance(outcome, Result):
            least, is_exact = outcome.bound, outcome.status == "optimal"
        else:
            least, is_exact = _least(question)
        records.append(
            Record(
                criterion=question.criterion.name,
                value=value,
                value_exact=value_exact,
                least=least,
                least_exact=is_exact,
            )
        )
    return records


def _value(question: Question, route: list[Indices]) -> tuple[float, bool]:
    """The route's value, and whether that is exact. Otherwise it is an upper bound."""
    legs = measure_legs(question, route, Control(tuning.BASELINE_SECONDS))
    return question.criterion.combined([leg.value for leg in legs]), all(leg.is_exact for leg in legs)


def _least(question: Question) -> tuple[float, bool]:
    """A lower bound on the least value from a short solve, and whether the bound is that value."""
    settings = settings_for(question, time_limit=tuning.OTHER_CRITERION_SECONDS)
    control = settings.started()
    try:
        best = best_routes(question, settings, control).ranked[0]
    except RegretpathError:  # the time ran out before any path met the limits or the fixed sets
        return 0.0, False
    if control.interrupted:
        raise KeyboardInterrupt
    return best.bound, best.is_optimal
