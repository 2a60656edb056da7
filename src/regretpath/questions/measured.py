"""`Measured`: a solution as its criterion judges it on the network as given, apart from any method."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from regretpath.criteria.base import RivalSearch
from regretpath.criteria.regret import REGRET
from regretpath.network.indexing import Floats, Indices
from regretpath.questions.problem import Problem
from regretpath.questions.question import Question
from regretpath.runtime.control import Control


class Measured(NamedTuple):
    """A tree, or the path of one leg. Its arcs and its rival's are in the user's numbers."""

    problem: Problem
    arcs: Indices
    value: float
    regret: float  # over the intervals, whatever the criterion is
    least_value: float  # below `value` if the evaluation was cut short, so that `value` is an upper bound
    rival: Indices | None
    lower: float  # its length with every arc at l
    upper: float
    node_regrets: Floats | None  # for a tree: the regret of the path to each node of `problem.given`

    @property
    def is_exact(self) -> bool:
        return self.least_value >= self.value


def measure_legs(
    question: Question, legs: Sequence[Indices], control: Control, at_most: float = math.inf
) -> list[Measured]:
    """Measure a solution whose legs are given in the user's arc numbers.

    The control and the known upper bound `at_most` matter only if the criterion's evaluation is a search.
    """
    return [_measure(*leg, control, at_most) for leg in zip(question.legs, legs, strict=True)]


def _measure(problem: Problem, solution: Indices, control: Control, at_most: float) -> Measured:
    network, criterion = problem.network, problem.criterion
    near = problem.for_measuring(solution, [RivalSearch(network.lower, network.upper)])
    found = _measure_on(near, solution, control, at_most)
    searches = [] if near is problem else criterion.further_rivals(network, found.value)
    if searches and problem.for_measuring(solution, searches) is not near:
        found = _measure_on(problem, solution, control, at_most)
    return found._replace(problem=problem)


def _measure_on(problem: Problem, solution: Indices, control: Control, at_most: float) -> Measured:
    network, criterion = problem.network, problem.criterion
    sub = problem.given.with_upper(problem.given.upper)  # the copy forgets all that a method has measured
    arcs = sub.local_arcs(solution)
    assert arcs is not None
    found = (criterion if criterion.is_interval_regret else REGRET).evaluate(network, sub, arcs, control)
    regret = value = float(found.value if found.is_exact else min(found.value, at_most))
    own = found
    if not criterion.is_interval_regret:
        own = criterion.evaluate(
            network, sub if criterion.limits_the_rival else problem.judged, arcs, control
        )
        value, found = float(own.value), own if criterion.limits_the_rival else found
    least_value = value if own.at_least is None or own.is_exact else own.at_least
    node_regrets = found.node_regrets
    if sub.is_tree and node_regrets is None:
        node_regrets = criterion.node_regrets(network, sub, arcs)
    rival = None if found.rival is None else sub.arc_ids[found.rival]
    lower, upper = (criterion.cost(sub, arcs, lengths) for lengths in (sub.lower, sub.upper))
    return Measured(problem, solution, value, regret, least_value, rival, lower, upper, node_regrets)
