"""Routes with stops, limits and alternatives, from one or more runs.

Without limits, the legs do not affect each other, so each is solved alone. If the route that they make is
beyond a limit, all the legs are solved together under it. An overlap with an earlier route is one more limit.
"""

import math
from collections.abc import Sequence
from dataclasses import fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from regretpath.api.result.building import measure_route
from regretpath.api.result.evaluation import Evaluation, Record, Result
from regretpath.network.distances import distances
from regretpath.network.indexing import Floats, Indices, mask_of
from regretpath.network.tolerances import MARGIN
from regretpath.preprocessing.pipeline import Plan
from regretpath.questions.chain import Chain, chained
from regretpath.questions.closures import ColumnLimit
from regretpath.questions.problem import Problem
from regretpath.questions.question import Wanted, require_able
from regretpath.runtime import tuning
from regretpath.runtime.control import Control, OutOfTime, clock
from regretpath.runtime.errors import NoPathError, StoppedEmpty, counted, shown
from regretpath.solvers.milp.catalogue import SolverSettings
from regretpath.solvers.run import solve_problem

Limit = tuple[Floats, float]  # a resource's use on each arc of the chain, and the most that a route may use
_FIELDS_KEPT = ("path", "arcs", "regret", "value", "status", "length", "bound", "gap", "stopped", "legs")
# Of the reasons why the runs stopped, the first in this order is reported.
_STOPS = ("interrupted", "time_limit", "solver_limit", "gap", "finished")


def best_routes(
    legs: list[Problem], wanted: Wanted, plan: Plan, settings: SolverSettings, control: Control
) -> Result:
    """The best route or tree, with the further routes that are wanted."""
    if len(legs) == 1 and not legs[0].conditions.limits and wanted.routes == 1:
        return solve_problem(legs[0], plan, settings, control).result
    with control.catching_interrupt():
        return _Router(legs, plan, settings, control).routes(wanted)


class _Router:
    def __init__(self, legs: list[Problem], plan: Plan, settings: SolverSettings, control: Control) -> None:
        self._legs, self._plan, self._settings, self._control = legs, plan, settings, control
        self._conditions, self._network = legs[0].conditions, legs[0].network
        self._runs: list[Result] = []

    def routes(self, wanted: Wanted) -> Result:
        started = clock()
        if self._conditions.limits or wanted.routes > 1:
            require_able(self._settings.name, self._legs[0].criterion, len(self._legs) > 1)
        found, notes = [self._first(self._control.share(1 / min(wanted.routes, 2)))], list[str]()
        while len(found) < wanted.routes and not notes:
            try:
                overlaps = [limit for route in found for limit in self._unlike(route, wanted.overlap)]
                self._control.require_time()
                found.append(
                    self._within(overlaps, self._control.share(1 / min(wanted.routes - len(found), 2)))
                )
            except NoPathError:
                notes.append(f"no further route differs enough at an overlap of {wanted.overlap:g}")
            except (StoppedEmpty, OutOfTime):
                notes.append("the search for a further route was stopped before it found one")
        notes = [
            f"found {counted(len(found), 'route')} of the {wanted.routes:,} asked for: {note}"
            for note in notes
        ]
        first, others = found[0], found[1:]
        spent = {
            part: math.fsum(run.seconds[part] for run in self._runs) for part in ("pegging", "build", "solve")
        }
        return replace(
            first,
            alternatives=[Record({name: getattr(other, name) for name in _FIELDS_KEPT}) for other in others],
            notes=list(dict.fromkeys([*(note for route in found for note in route.notes), *notes])),
            stopped="interrupted" if self._control.interrupted else first.stopped,
            seconds=Record(read=first.seconds.read, **spent, total=first.seconds.read + clock() - started),
        )

    def _first(self, control: Control) -> Result:
        """The best route. The best without limits comes first, since it is quick and may be within them."""
        least_sums = []
        for limit in self._conditions.limits:
            if limit.is_exceeded_by(least := self._least(limit.use)):
                raise NoPathError(f"{self._no_route([limit])}: the least is {least:.10g}")
            least_sums.append(f"{least:.10g} for {limit.column}")
        free = control
        if self._conditions.limits:
            free = control.share(tuning.UNLIMITED_SHARE, tuning.UNLIMITED_SECONDS)
        runs = [
            self._run(leg, free.share(1 / (len(self._legs) - place))) for place, leg in enumerate(self._legs)
        ]
        bound = self._legs[0].criterion.combined([run.bound for run in runs])
        route = self._joined([_arcs_of(run) for run in runs], runs, bound)
        is_done = route.stopped in ("finished", "gap") or not self._conditions.limits
        if is_done and not self._conditions.excess(_arcs_of(route)):
            return route
        try:
            return self._within([], control, bound)
        except NoPathError:
            cause = f"taken alone, the least is {' and '.join(least_sums)}"
            raise NoPathError(f"{self._no_route(self._conditions.limits)}: {cause}") from None

    def _within(self, overlaps: list[Limit], control: Control, known_bound: float = 0.0) -> Result:
        """The best route within the user's limits and these. Raises NoPathError if there is none."""
        chain = self._chain
        problem = chain.problem.within(
            [*((chain.copied(use), most) for _, use, most in self._conditions.limits), *overlaps]
        )
        if problem is None or problem.source == problem.target:
            raise NoPathError("no route is within the limits")
        run = self._run(problem, control)
        if len(self._legs) > 1:
            run = replace(run, notes=[note for note in run.notes if note not in problem.notes])
        return self._joined(
            chain.legs_of(_arcs_of(run)), [run], run.bound if run.gap == 0 else max(run.bound, known_bound)
        )

    @cached_property
    def _chain(self) -> Chain:
        return chained(self._legs)

    def _unlike(self, route: Result, overlap: float) -> list[Limit]:
        """The limits that keep a further route apart from this one."""
        chain, arcs = self._chain, _arcs_of(route)
        midpoints = (self._network.lower + self._network.upper) / 2
        shared = chain.copied(midpoints * mask_of(arcs, self._network.arc_count))
        limits = [(shared, overlap * math.fsum(midpoints[arcs].tolist()))]
        if overlap > 1 - MARGIN or not midpoints[arcs].any():  # the overlap alone would allow the same route
            own = chain.on_route(
                np.split(arcs, np.cumsum([len(leg.arcs) for leg in route.legs[:-1]], dtype=int))
            )
            if not own.any():
                raise NoPathError("no other route is empty")
            limits.append((own.astype(float), float(own.sum() - 1)))
        return limits

    def _run(self, problem: Problem, control: Control) -> Result:
        self._runs.append(solve_problem(problem, self._plan, self._settings, control).result)
        return self._runs[-1]

    def _joined(self, arcs: list[Indices], runs: list[Result], bound: float) -> Result:
        """A result for the route with these legs, from the runs that found them."""
        route: Evaluation = measure_route(self._legs, arcs, runs if len(runs) == len(arcs) else None)
        is_proved = all(run.status == "optimal" for run in runs)
        bound = route.value if is_proved else min(bound, route.value)
        parts: dict[str, Any] = {part.name: getattr(route, part.name) for part in fields(Evaluation)}
        parts["notes"] = list(dict.fromkeys([*route.notes, *(note for run in runs for note in run.notes)]))
        return Result(
            **parts,
            solver=next((run.solver for run in reversed(runs) if run.solver != "pegging"), "pegging"),
            status="optimal" if is_proved else "feasible",
            stopped=min((run.stopped for run in runs), key=_STOPS.index),
            bound=bound,
            gap=1 - bound / route.value if route.value else 0.0,
            pegging=_summed([run.pegging for run in runs]),
            seconds=runs[0].seconds,
            _pegged=runs[0]._pegged if len(arcs) == 1 else None,
        )

    def _least(self, use: Floats) -> float:
        """The least sum of a column that any route has."""
        subs = [leg.given for leg in self._legs]
        return math.fsum(
            distances(s.outward, s.for_solution(use[s.arc_ids]), s.source)[s.target] for s in subs
        )

    def _no_route(self, unmet: Sequence[ColumnLimit]) -> str:
        condition = " and ".join(f"{column} at most {most:.10g}" for column, _, most in unmet)
        origin, destination = (
            shown(self._network.nodes[n]) for n in (self._legs[0].source, self._legs[-1].target)
        )
        stops = " by its stops" if len(self._legs) > 1 else ""
        return f"{self._network.name}: no route from {origin} to {destination}{stops} has {condition}"


def _arcs_of(result: Evaluation) -> Indices:
    assert result._route
    return result._route.arcs


def _summed(records: list[Record]) -> Record:
    """One record of pegging for several runs, in which each leg counts the network's arcs anew."""
    rules: dict[str, Record] = {}
    for rule in (rule for record in records for rule in record.rules):
        known: dict[str, Any] = rules.get(rule.name, {})
        rules[rule.name] = Record(
            {n: part if n == "name" else part + known.get(n, 0) for n, part in rule.items()}
        )
    counts = {
        name: sum(record[name] for record in records) for name in ("arcs_given", "arcs_left", "nodes_left")
    }
    return Record(rules=list(rules.values()), **counts, exact=all(record.exact for record in records))
