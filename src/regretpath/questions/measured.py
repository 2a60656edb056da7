"""`Measured`: a solution as its criterion judges it on the network as given, apart from any method."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from regretpath.criteria.base import Assessment, RivalSearch
from regretpath.criteria.regret import REGRET
from regretpath.network.indexing import Floats, Indices
from regretpath.network.subnetwork import Subnetwork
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
    found, regret = _assess(problem, sub, arcs, control, at_most)
    value = float(found.value)
    least_value = value if found.at_least is None else min(found.at_least, value)
    node_regrets = found.node_regrets
    if sub.is_tree and node_regrets is None:
        node_regrets = criterion.node_regrets(network, sub, arcs)
    rival = None if found.rival is None else sub.arc_ids[found.rival]
    lower, upper = (criterion.cost(sub, arcs, lengths) for lengths in (sub.lower, sub.upper))
    return Measured(problem, solution, value, regret, least_value, rival, lower, upper, node_regrets)


def _assess(
    problem: Problem, sub: Subnetwork, arcs: Indices, control: Control, at_most: float
) -> tuple[Assessment, float]:
    """The value under the criterion with the rival that a result shows, and the regret over the intervals."""
    network, criterion = problem.network, problem.criterion
    if criterion.is_interval_regret:
        found = criterion.evaluate(network, sub, arcs, control)
        found = found if found.is_exact else found._replace(value=min(found.value, at_most))
        return found, float(found.value)
    plain = REGRET.evaluate(network, sub, arcs, control)
    if criterion.limits_the_rival:  # a method's value may hold only in its region, so `at_most` is no bound
        return criterion.evaluate(network, sub, arcs, control), plain.value
    return plain._replace(value=criterion.evaluate(network, problem.judged, arcs, control).value), plain.value
