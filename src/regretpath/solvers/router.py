"""The router decides which runs a question needs, for its stops, its limits and its alternatives.

Without limits, the legs do not affect each other, so each is solved alone. If the route that they make is
beyond a limit, all the legs are solved together under it. An overlap with an earlier route is one more limit.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from regretpath.network.distances import distances
from regretpath.network.indexing import mask_of
from regretpath.network.limit import Limit
from regretpath.network.tolerances import MARGIN
from regretpath.questions.chain import Chain, chained
from regretpath.questions.problem import Problem
from regretpath.questions.question import Question
from regretpath.runtime import tuning
from regretpath.runtime.control import Control, OutOfTime
from regretpath.runtime.errors import NoPathError, StoppedEmpty, counted, shown
from regretpath.solvers.run import Run, run_on
from regretpath.solvers.settings import Settings
from regretpath.solvers.verify import Answer, verified


class Answers(NamedTuple):
    ranked: list[Answer]  # the best route or tree, and then the alternatives
    runs: list[Run]  # all that were made, also those whose route was beyond a limit
    notes: list[str]


def best_routes(question: Question, settings: Settings, control: Control) -> Answers:
    """The best route or tree, with the further routes that the question asks for."""
    router, notes = _Router(question, settings), list[str]()
    with control.catching_interrupt():
        answers = [router.best(control.share(0.5 if question.alternatives > 1 else 1.0))]
        while len(answers) < question.alternatives and not notes:
            more_routes_follow = len(answers) + 1 < question.alternatives
            found = f"found {counted(len(answers), 'route')} of the {question.alternatives:,} asked for"
            try:
                answers.append(router.best_unlike(answers, control.share(0.5 if more_routes_follow else 1.0)))
            except NoPathError:
                notes.append(
                    f"{found}: no further route differs enough at an overlap of {question.overlap:g}"
                )
            except (StoppedEmpty, OutOfTime):
                notes.append(f"{found}: the search for a further route was stopped before it found one")
    return Answers(answers, router.runs, notes)


class _Router:
    def __init__(self, question: Question, settings: Settings) -> None:
        self._question, self._settings = question, settings
        self.runs: list[Run] = []

    def best(self, control: Control) -> Answer:
        """Solve without the limits first. If that route meets them, it is optimal."""
        limits = self._question.limits
        if not limits:
            return self._leg_by_leg(control)
        least_sums = [self._least_sum(limit) for limit in limits]
        for limit, least in zip(limits, least_sums, strict=True):
            if least > limit.ceiling:
                raise self._no_route([limit], f"the least is {least:.10g}")
        free = self._leg_by_leg(control.share(tuning.UNLIMITED_SHARE, tuning.UNLIMITED_SECONDS))
        arcs = np.concatenate([leg.arcs for leg in free.legs])
        if free.stopped in ("finished", "gap") and not self._question.excess(arcs):
            return free
        try:
            return self._all_legs_within([], control, free.bound)
        except NoPathError:
            each = (f"{least:.10g} for {limit.name}" for limit, least in zip(limits, least_sums, strict=True))
            raise self._no_route(limits, f"taken alone, the least is {' and '.join(each)}") from None

    def best_unlike(self, earlier: list[Answer], control: Control) -> Answer:
        """The best route that shares little enough with each earlier one."""
        overlaps = [limit for answer in earlier for limit in self._overlaps_with(answer)]
        control.require_time()
        return self._all_legs_within(overlaps, control)

    def _leg_by_leg(self, control: Control) -> Answer:
        legs = self._question.legs
        runs = [self._run(leg, control.share(1 / (len(legs) - done))) for done, leg in enumerate(legs)]
        return verified(self._question, [run.solution() for run in runs], runs, control)

    def _all_legs_within(self, overlaps: list[Limit], control: Control, known_bound: float = 0.0) -> Answer:
        """The best route within the user's limits and these. Raises NoPathError if there is none."""
        chain = self._chain
        problem = chain.problem.within([*map(chain.copied, self._question.limits), *overlaps])
        if problem is None or problem.source == problem.target:
            raise NoPathError("no route is within the limits")
        run = self._run(problem, control)
        return verified(self._question, chain.legs_of(run.solution()), [run], control, known_bound)

    def _run(self, problem: Problem, control: Control) -> Run:
        self.runs.append(run_on(problem, self._settings, control))
        return self.runs[-1]

    @cached_property
    def _chain(self) -> Chain:
        return chained(self._question.legs)

    def _overlaps_with(self, answer: Answer) -> list[Limit]:
        """The limits, on the arcs of the chain, that keep a further route apart from this one."""
        network, overlap = self._question.network, self._question.overlap
        legs = [leg.arcs for leg in answer.legs]
        arcs, midpoints = np.concatenate(legs), (network.lower + network.upper) / 2
        most = overlap * math.fsum(midpoints[arcs].tolist())
        limits = [self._chain.copied(Limit("overlap", midpoints * mask_of(arcs, network.arc_count), most))]
        if overlap > 1 - MARGIN or not midpoints[arcs].any():  # the overlap alone would allow the same route
            if not len(arcs):
                raise NoPathError("the origin is the destination, so there is no other route")
            limits.append(Limit("shared arcs", self._chain.on_route(legs).astype(float), len(arcs) - 1))
        return limits

    def _least_sum(self, limit: Limit) -> float:
        """The least amount of the limit's resource that any route uses."""
        subs = [leg.given for leg in self._question.legs]
        return math.fsum(
            distances(sub.outward, sub.for_solution(limit.use[sub.arc_ids]), sub.source)[sub.target]
            for sub in subs
        )

    def _no_route(self, unmet: Sequence[Limit], cause: str) -> NoPathError:
        network, legs = self._question.network, self._question.legs
        condition = " and ".join(f"{limit.name} at most {limit.most:.10g}" for limit in unmet)
        origin, destination = (shown(network.nodes[end]) for end in (legs[0].source, legs[-1].target))
        stops = " by its stops" if len(legs) > 1 else ""
        return NoPathError(
            f"{network.name}: no route from {origin} to {destination}{stops} has {condition}: {cause}"
        )
