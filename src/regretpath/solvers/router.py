"""The router decides which runs a question needs, for its stops, its limits and its alternatives.

Without limits, the legs do not affect each other, so each is solved alone. If the route that they make is
beyond a limit, all the legs are solved together under it. An overlap with an earlier route is one more limit.
"""

import contextlib
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from regretpath.network.indexing import Indices
from regretpath.network.limit import Limit
from regretpath.network.paths import no_path_exceeds
from regretpath.network.tolerances import exceeds
from regretpath.questions.overlap import Overlap
from regretpath.questions.problem import Problem
from regretpath.questions.question import Question
from regretpath.runtime import tuning
from regretpath.runtime.control import Control, OutOfTime
from regretpath.runtime.errors import NoPathError, StoppedEmpty, counted, shown
from regretpath.solvers.regions import Regions, TooNarrow
from regretpath.solvers.run import Run, run_on
from regretpath.solvers.settings import Settings
from regretpath.solvers.verify import Answer, verified


class Answers(NamedTuple):
    ranked: list[Answer]  # the best route or tree, and then the alternatives
    runs: list[Run]  # all that were made, also those whose route was beyond a limit
    notes: list[str]
    region_seconds: float = 0.0  # for finding the regions, which counts as pegging


def best_routes(question: Question, settings: Settings, control: Control) -> Answers:
    """The best route or tree, with the further routes that the question asks for."""
    router, notes = _Router(question, settings), list[str]()
    earlier_seconds = _seconds_for_regions(question)  # spent before the control's clock started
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
    region_seconds = _seconds_for_regions(question) - earlier_seconds if settings.uses_regions else 0.0
    return Answers(answers, router.runs, notes, region_seconds)


def _seconds_for_regions(question: Question) -> float:
    return math.fsum(leg.seconds_for_regions for leg in question.legs)


def _legs_of(answer: Answer) -> list[Indices]:
    return [leg.arcs for leg in answer.legs]


def _least_sum(legs: list[Problem], limit: Limit) -> float:
    """The least amount of the limit's resource that any route uses."""
    return math.fsum(leg.least_sum(limit.use) for leg in legs)


class _Router:
    def __init__(self, question: Question, settings: Settings) -> None:
        self._question, self._settings = question, settings
        self.runs: list[Run] = []
        self._regions = Regions(question, settings.uses_regions)

    def best(self, control: Control) -> Answer:
        limits = self._question.limits
        if not limits:
            return self._leg_by_leg(control)
        self._require_each_limit()
        try:
            return self._best_within_limits(control)
        except NoPathError:
            each = (f"{_least_sum(self._question.legs, limit):.10g} for {limit.name}" for limit in limits)
            raise self._no_route(limits, f"taken alone, the least is {' and '.join(each)}") from None

    def _best_within_limits(self, control: Control) -> Answer:
        """Unless the rival keeps the limits too, a route that is best without them may meet them."""
        if self._question.criterion.rivals_limits:
            return self._best_against_limited_rivals(control)
        free = self._leg_by_leg(control.share(tuning.UNLIMITED_SHARE, tuning.UNLIMITED_SECONDS))
        arcs = np.concatenate([leg.arcs for leg in free.legs])
        if free.stopped in ("finished", "gap") and not self._question.excess(arcs):
            return free
        self._regions.widen_for(free, tuning.REGION_ROOM)
        return self._over_regions(partial(self._within_limits, free, control), free.bound, control)

    def _best_against_limited_rivals(self, control: Control) -> Answer:
        """The route without limits proves nothing here, unless no path in its region could exceed them."""
        question, (leg,) = self._question, self._regions.legs
        limits = (*question.limits, *question.criterion.rivals_limits)
        if leg.source == leg.target or no_path_exceeds(leg.given, limits):
            run = self._run(replace(leg, criterion=question.criterion.under_limits(())), control)
            return verified(question, [run.solution()], [run], control)
        self._regions.widen_for_an_allowed_path(tuning.REGION_ROOM, control)
        return self._over_regions(partial(self._all_legs_within, [], control), 0.0, control)

    def _require_each_limit(self) -> None:
        for limit in self._question.limits:
            is_near = _least_sum(self._regions.legs, limit) <= limit.ceiling  # which spares a wider search
            if not is_near and (least := _least_sum(self._question.legs, limit)) > limit.ceiling:
                raise self._no_route([limit], f"the least is {least:.10g}")

    def _over_regions(
        self, solve: Callable[[], Answer], bound: float, control: Control, overlaps: Sequence[Overlap] = ()
    ) -> Answer:
        """Solve in regions that are wide enough for no route beyond them to be better than the answer.

        `bound` is known to hold for every route.
        """
        answer = found = self._regions.widening(solve, overlaps, control)
        while self._regions.widen_for(found):
            answer = self._standing_in(_legs_of(answer), answer.runs, bound, control)
            if control.must_stop:
                break
            try:
                answer = self._better_of(found := solve(), answer, control)
            except (TooNarrow, StoppedEmpty, OutOfTime):
                break
            # A rival within limits may lie beyond the regions too, and the new route is then underrated.
            if answer.is_optimal or not self._question.criterion.rivals_limits:
                break
            bound = answer.bound
        return answer

    def _within_limits(self, free: Answer, control: Control) -> Answer:
        """Solve the chain. With stops it is large, so under a time limit a cheaper route stands by."""
        if not self._question.stops or not control.has_deadline:
            return self._all_legs_within([], control, free.bound)
        has_time = self._has_time_for_the_chain(control.share(1 - tuning.SPARE_ROUTE_SHARE))
        spare = self._without_the_chain(free, control.share(tuning.SPARE_ROUTE_SHARE if has_time else 1.0))
        if spare is not None and not has_time:
            return spare
        if not has_time and not self._regions.hold_every_path() and not control.must_stop:
            raise TooNarrow("the spare route may lie beyond the regions")
        if not has_time:
            raise StoppedEmpty(
                "no route within the limits was found: with so many stops, the search needs a time limit of "
                f"over {2 * self._chain_seconds:.1g} s"
            )
        try:
            return self._better_of(self._all_legs_within([], control, free.bound), spare, control)
        except StoppedEmpty:
            if spare is None:
                raise
            return spare

    def _better_of(self, answer: Answer, spare: Answer | None, control: Control) -> Answer:
        if spare is None or answer.is_optimal or answer.value <= spare.value:
            return answer
        return self._standing_in(_legs_of(spare), spare.runs, answer.bound, control, answer.stopped)

    def best_unlike(self, earlier: list[Answer], control: Control) -> Answer:
        """The best route that shares little enough with each earlier one."""
        if control.must_stop:
            raise OutOfTime
        if not any(map(len, _legs_of(earlier[0]))):
            raise NoPathError("the origin is the destination, so there is no other route")
        network, share = self._question.network, self._question.overlap
        overlaps = [Overlap(network, _legs_of(answer), share) for answer in earlier]
        self._regions.widen_for(last := earlier[-1], tuning.REGION_ROOM)
        return self._over_regions(partial(self._unlike, overlaps, control), last.bound, control, overlaps)

    def _unlike(self, earlier: list[Overlap], control: Control) -> Answer:
        if control.must_stop or not self._has_time_for_the_chain(control):
            raise OutOfTime
        chain, overlaps, others = self._regions.chain, [], []
        for overlap in earlier:
            legs = overlap.legs
            if not overlap.allows(legs):
                overlaps.append(overlap)
            if not exceeds(overlap.shared_with(legs), overlap.most):  # it alone would allow the same route
                others.append(
                    Limit("shared arcs", chain.on_route(legs).astype(float), sum(map(len, legs)) - 1)
                )
        spare, share = None, control.share(tuning.SPARE_ROUTE_SHARE)
        if overlaps and self._question.stops and control.has_deadline and self._has_time_for_the_chain(share):
            # Counting every use of an arc may lose the optimum, but each route that it leaves is allowed.
            with contextlib.suppress(NoPathError, StoppedEmpty, OutOfTime):
                strict = [*others, *map(chain.copied, overlaps)]
                spare = self._all_legs_within(strict, share)
        return self._sharing_once(overlaps, others, spare, control)

    def _sharing_once(
        self,
        overlaps: list[Overlap],
        limits: list[Limit],
        spare: Answer | None,
        control: Control,
    ) -> Answer:
        """Solve a relaxation of the overlaps, and add a cut for each overlap that its best route exceeds.

        An arc is shared once however many legs use it, so with stops an overlap is not a sum along the chain.
        `spare` is an allowed route, which is the answer if the time runs out before a better one is found.
        """
        chain, bound = self._regions.chain, 0.0
        cuts = [chain.charged_once(overlap, overlap.legs) for overlap in overlaps]
        with contextlib.suppress(StoppedEmpty):
            while not control.must_stop and self._has_time_for_the_chain(control):
                limits = [*limits, *cuts]
                answer = self._all_legs_within(limits, control, bound)
                found, bound = _legs_of(answer), answer.bound
                cuts = [
                    chain.charged_once(each, each.legs, found) for each in overlaps if not each.allows(found)
                ]
                if not cuts:
                    return self._better_of(answer, spare, control)
        if spare is None:
            raise OutOfTime
        return self._standing_in(_legs_of(spare), spare.runs, bound, control)

    def _standing_in(
        self,
        legs: list[Indices],
        runs: Sequence[Run],
        bound: float,
        control: Control,
        stopped: str = "time_limit",
    ) -> Answer:
        """An allowed route as the answer. The runs solved another problem, so only `bound` holds for it."""
        runs = [replace(run, outside_bound=0.0, stopped=stopped) for run in runs]
        return verified(self._question, legs, runs, control, bound)

    def _has_time_for_the_chain(self, control: Control) -> bool:
        """Nothing can stop the first steps on the chain, and with many stops they take seconds."""
        return self._chain_seconds <= max(control.seconds_left, tuning.LAST_MOMENT_SECONDS)

    @property
    def _chain_seconds(self) -> float:
        legs = self._regions.legs if self._question.stops else []
        return tuning.CHAIN_SECONDS_PER_ARC * sum(leg.given.arc_count for leg in legs)

    def _without_the_chain(self, free: Answer, control: Control) -> Answer | None:
        """An allowed route from shortest paths, by bisection on the price of the resources.

        `free` is the route that was found without the limits.
        """
        question = self._question
        if not question.excess(np.concatenate(_legs_of(free))):
            spent = sum(run.pegging_seconds + run.method_seconds for run in free.runs)
            again = self._leg_by_leg(control.share(0.5)) if control.seconds_left > 2 * spent else free
            is_better = again.value <= free.value and not question.excess(np.concatenate(_legs_of(again)))
            return again if is_better else free
        subs = [leg.judged for leg in self._regions.legs]
        shares = [sum(limit.take(sub.arc_ids).shares() for limit in question.limits) for sub in subs]
        length = sum(leg.lower + leg.upper for leg in free.legs) or 1.0

        def route_at(weight: float) -> list[Indices] | None:
            legs = []
            for sub, share in zip(subs, shares, strict=True):
                costs = weight * share + (1 - weight) * (sub.lower + sub.upper) / length
                path = question.criterion.best_in(sub, sub.for_solution(costs))
                if not sub.allows(path):
                    return None
                legs.append(sub.arc_ids[path])
            return None if question.excess(np.concatenate(legs)) else legs

        best, low, high = route_at(1.0), 0.0, 1.0
        if best is None:
            return None
        for _ in range(tuning.PRICING_STEPS):
            if control.must_stop:
                break
            found = route_at(middle := (low + high) / 2)
            best, low, high = (best, middle, high) if found is None else (found, low, middle)
        return self._standing_in(best, free.runs, free.bound, control)

    def _leg_by_leg(self, control: Control) -> Answer:
        legs, runs = self._question.legs, []
        for done, leg in enumerate(legs):
            share = control.share(1 / (len(legs) - done))
            runs.append(self._run(leg.region() if self._settings.uses_regions else leg, share))
        return verified(self._question, [run.solution() for run in runs], runs, control)

    def _all_legs_within(self, overlaps: list[Limit], control: Control, known_bound: float = 0.0) -> Answer:
        """The best route within the user's limits and these. Raises NoPathError if there is none."""
        chain = self._regions.chain
        problem = chain.problem.within_own([*map(chain.copied, self._question.limits), *overlaps])
        if problem is None or problem.source == problem.target:
            raise NoPathError("no route is within the limits")
        last_step = tuning.CHAIN_STEP_SHARE * self._chain_seconds  # which may begin just before the deadline
        run = self._run(
            problem, control.share(1.0, control.seconds_left - last_step) if last_step else control
        )
        return verified(self._question, chain.legs_of(run.solution()), [run], control, known_bound)

    def _run(self, problem: Problem, control: Control) -> Run:
        self.runs.append(run_on(problem, self._settings, control))
        return self.runs[-1]

    def _no_route(self, unmet: Sequence[Limit], cause: str) -> NoPathError:
        network, legs = self._question.network, self._question.legs
        condition = " and ".join(f"{limit.name} at most {limit.most:.10g}" for limit in unmet)
        origin, destination = (shown(network.nodes[end]) for end in (legs[0].source, legs[-1].target))
        stops = " by its stops" if len(legs) > 1 else ""
        return NoPathError(
            f"{network.name}: no route from {origin} to {destination}{stops} has {condition}: {cause}"
        )
