"""`Problem`: a network whose end points and criterion are settled, and whose own sets are applied."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from regretpath.criteria.base import Criterion, RivalSearch
from regretpath.game.bounds import Bounds
from regretpath.kernels.dijkstra import build_star
from regretpath.network.core import Network
from regretpath.network.distances import distances
from regretpath.network.indexing import Floats, Indices, Mask, mask_of, where
from regretpath.network.limit import Limit
from regretpath.network.own_sets import broken_set
from regretpath.network.paths import beyond_limits
from regretpath.network.subnetwork import NO_TARGET, Subnetwork, displaced, has_solution
from regretpath.network.tolerances import common_divisor
from regretpath.questions.closures import Closures
from regretpath.questions.trip import Trip, stars_of
from regretpath.runtime import tuning
from regretpath.runtime.control import Control, clock
from regretpath.runtime.errors import InputError, NoPathError, counted, shown


@dataclass(frozen=True, eq=False)
class Problem:
    """One path or one tree to find. A question has one for each leg. Pass a new problem to `checked`."""

    network: Network
    criterion: Criterion
    source: int
    target: int
    gamma: float | None = None  # as it was asked for, or else as the network states it
    closures: Closures | None = None  # `given` lacks what they close
    notes: tuple[str, ...] = ()
    parts: tuple[Subnetwork, Subnetwork] | None = None  # `given` and `judged`, unless they wait for first use
    trip: Trip | None = None  # if the problem has regions
    horizon: float | None = None  # if the problem is a region
    region_seconds: float = 0.0  # that it took to find it
    chained_from: tuple["Problem", ...] = ()  # the legs, if the problem is a chain
    _regions: list["Problem"] = field(default_factory=list, repr=False)  # those made so far, least first

    @property
    def given(self) -> Subnetwork:
        """The arcs with the user's lengths. Every regret that is reported is computed on these."""
        return self._parts[0]

    @property
    def judged(self) -> Subnetwork:
        """The same arcs with the criterion's own data, on which every value is computed."""
        return self._parts[1]

    @cached_property
    def _parts(self) -> tuple[Subnetwork, Subnetwork]:
        return self.parts or self._both(_apply_sets(self.network, self.source, self.target, self.closures))

    def _both(self, given: Subnetwork) -> tuple[Subnetwork, Subnetwork]:
        return given, self.criterion.judged_on(self.network, given)

    def judged_as(self, judged: Subnetwork) -> "Problem":
        return replace(self, parts=(self.given, judged), trip=None)

    def region(self, horizon: float = 0.0) -> "Problem":
        """The problem on a region with at least this horizon, or the problem itself if it has no regions.

        Without limits, every region holds an optimal path. It holds all the rivals unless they keep limits.
        """
        if self.trip is None:
            return self
        horizon = max(horizon, self.trip.shortest_upper)
        for known in self._regions:
            if known.reaches(horizon):
                return known
        started = clock()
        given, horizon = self.trip.region(horizon)
        found = {"parts": self._both(given), "horizon": horizon, "region_seconds": clock() - started}
        self._regions.append(region := replace(self, **found, trip=None, _regions=[]))  # type: ignore[arg-type]
        return region

    @property
    def seconds_for_regions(self) -> float:
        """The time that it took to find all the regions so far."""
        return sum(region.region_seconds for region in self._regions)

    def reaches(self, horizon: float) -> bool:
        """Whether the problem holds every path whose lower length is at most this."""
        return self.horizon is None or self.horizon >= horizon

    def for_measuring(self, path: Indices, searches: Iterable[RivalSearch]) -> "Problem":
        """A region that holds the path and the rivals that these searches find, or else the whole problem.

        The searches run on the network as given, so that a fault in a region cannot hide any regret.
        """
        if self.trip is None:
            return self
        # A rival within limits has no such search, but it beats the path only if its lower length does.
        horizon = math.fsum(self.network.upper[path].tolist()) if self.criterion.rivals_limits else 0.0
        self.region(horizon)
        needed = np.concatenate([path, *(self.trip.rival_of(path, *search) for search in searches)])
        wide_enough = (each for each in self._regions if each.reaches(horizon))
        return next((each for each in wide_enough if each.given.local_arcs(needed) is not None), self)

    def least_sum(self, amounts: Floats) -> float:
        """The least sum along any path of these amounts. There is one for each of the user's arcs."""
        if self.trip:
            return self.trip.distance(amounts)
        sub = self.given
        return float(distances(sub.outward, sub.for_solution(amounts[sub.arc_ids]), sub.source)[sub.target])

    def bounds_of(
        self, sub: Subnetwork, solution: Indices, control: Control, is_only: bool = False
    ) -> Bounds:
        """Bounds whose incumbent is this solution.

        `is_only` says that `sub` has no other solution. The solution's value is then also a lower bound.
        """
        control = control if is_only else control.part(tuning.EVALUATION_SHARE)
        found = self.criterion.evaluate(self.network, sub, solution, control)
        bounds = self.criterion.with_solution(sub, Bounds(integral=sub.integral), solution, found.value)
        if not is_only:
            return bounds
        return replace(bounds, bound=found.value if found.at_least is None else found.at_least)

    def broken_set(self, solution: Indices) -> str | None:
        """How a solution, in the user's arc numbers, breaks the network's zones or sets, if it does."""
        return broken_set(self.network, self.given, solution)

    def within(self, limits: Sequence[Limit]) -> "Problem | None":
        """The problem with these limits on its path. None if it is plain that no path meets them."""
        return self.within_own([limit.take(self.judged.arc_ids) for limit in limits])

    def within_own(self, limits: Sequence[Limit]) -> "Problem | None":
        """As `within`, for limits that list only the arcs of `judged`."""
        sub = replace(self.judged, limits=tuple(limits))
        sub = replace(sub, fixed_zero=beyond_limits(sub))
        is_possible = has_solution(sub) and not (sub.fixed_zero & sub.fixed_one).any()
        return self.judged_as(sub) if is_possible else None

    def held_to(self, limits: Sequence[Limit]) -> "Problem":
        """As `within`, but raises NoPathError if it is plain that no path meets the limits."""
        if problem := self.within(limits):
            return problem
        named = " and ".join(f"{limit.name} at most {limit.most:.10g}" for limit in limits)
        raise NoPathError(f"{self.network.name} has no route with {named}")

    def no_path(self) -> NoPathError:
        network = self.network
        goal = "every node" if self.given.is_tree else shown(network.nodes[self.target])
        causes = ["its removed and fixed sets"] if network.fixings.any else []
        if len(network.zones):
            causes.append("its zones")
        if self.closures:
            causes.append("the closures")
        under = " and ".join(causes)
        required = network.fixings.fixed_one.tolist()
        listed = ", ".join(map(network.describe_arc, required[:4])) + (", …" if len(required) > 4 else "")
        return NoPathError(
            f"{network.name} has no path from {shown(network.nodes[self.source])} to {goal}"
            + (f" that respects {under}" if under else "")
            + (f": FIXED_ONE holds {listed}" if listed else "")
            + self._two_way_advice()
        )

    def _two_way_advice(self) -> str:
        """Arcs that were read as one-way by mistake are the usual reason for a missing path."""
        sub = self.given
        is_restricted = self.network.fixings.any or self.closures
        if sub.is_tree or is_restricted or sub.lower_from_source[sub.target] < np.inf:
            return ""
        if not _reached_both_ways(self.network, self.source)[self.target]:
            return ", nor would it have one with --two-way"
        return f". It would have one if its arcs were two-way: {_how_to_reverse(self.network)}"


def checked(problem: Problem) -> Problem:
    """The problem made ready for use. Raises InputError or NoPathError if it has no solution."""
    network, criterion, sets = problem.network, problem.criterion, problem.network.fixings
    if criterion.is_tree or sets.any or sets.reduced_for or not _is_large(network):
        return in_full(problem)
    trip = Trip(network, criterion.scenarios_in(network), problem.source, problem.target, problem.closures)
    if trip.shortest_upper == np.inf:
        raise problem.no_path()
    if trip.share_touched > tuning.REGION_MOST_SHARE:
        return in_full(problem)
    problem = replace(problem, trip=trip)
    if not criterion.is_a_length:
        problem.region()  # a ratio may be undefined, which the criterion says when it sees the lengths
    return problem


def _is_large(network: Network) -> bool:
    return network.arc_count >= tuning.REGION_LEAST_ARCS


def in_full(problem: Problem) -> Problem:
    """The problem on its whole network, with no regions. Raises as `checked` does."""
    network, notes = problem.network, list[str]()
    given = _apply_sets(network, problem.source, problem.target, problem.closures)
    if problem.criterion.is_tree:
        given = _reachable_part(network, given, notes)
    elif problem.source == problem.target:
        _require_usable(network, given.arc_ids[given.fixed_one])
    _require_solution(problem := replace(problem, parts=(given, given), notes=tuple(notes)))
    return problem.judged_as(problem.criterion.judged_on(network, given))


def _apply_sets(network: Network, source: int, target: int, closures: Closures | None) -> Subnetwork:
    """The network without what its sets, zones and closures remove, and with its fixed arcs marked."""
    fixings, arc_count = network.fixings, network.arc_count
    whole = Subnetwork(
        network.tail,
        network.head,
        network.lower,
        network.upper,
        source,
        target,
        np.arange(network.node_count, dtype=np.int32),
        np.arange(arc_count, dtype=np.int32),
        mask_of(fixings.fixed_zero, arc_count),
        mask_of(fixings.fixed_one, arc_count),
        mask_of(fixings.rival_closed, arc_count),
        common_divisor(network.lower, network.upper),
    )
    if not fixings.any and not len(network.zones) and not closures:
        return whole.with_stars(*stars_of(network)) if target != NO_TARGET and _is_large(network) else whole
    nodes = ~mask_of(fixings.removed_nodes, network.node_count)
    dead_ends = mask_of(network.zones[network.zones != source], network.node_count)
    arcs = nodes[network.tail] & nodes[network.head] & ~dead_ends[network.tail]
    arcs[fixings.removed_arcs] = False
    if closures:
        nodes[closures.nodes] = False
        arcs &= ~closures.arcs
    usable = arcs & ~whole.fixed_zero & (network.tail != network.head) & (network.head != source)
    _require_usable(network, where(whole.fixed_one & ~usable))
    return whole.keep(arcs, nodes)


def _require_usable(network: Network, unusable: Indices) -> None:
    if len(unusable):
        arc = network.describe_arc(int(unusable[0]))
        raise InputError(f"{network.name}: arc {arc} is in FIXED_ONE, but no solution can use it")


def _reachable_part(network: Network, given: Subnetwork, notes: list[str]) -> Subnetwork:
    reached = given.lower_from_source < np.inf
    if left_out := int((~reached).sum()):
        note = f"left out {counted(left_out, 'node')} that the origin cannot reach"
        source = int(given.node_ids[given.source])
        if not network.fixings.any and (
            more := int(_reached_both_ways(network, source).sum() - reached.sum())
        ):
            note += f"; it would reach {more:,} of them if the arcs were two-way: {_how_to_reverse(network)}"
        notes.append(note)
    _require_usable(network, given.arc_ids[given.fixed_one & ~reached[given.tail]])
    given = given.keep(reached[given.tail], reached)
    return replace(given, fixed_zero=given.fixed_zero | displaced(given, given.fixed_one))


def _reached_both_ways(network: Network, source: int) -> Mask:
    tail, head = np.append(network.tail, network.head), np.append(network.head, network.tail)
    closed = np.isin(tail, network.zones[network.zones != source])
    return (
        distances(build_star(tail, head, network.node_count), np.where(closed, np.inf, 1.0), source) < np.inf
    )


def _how_to_reverse(network: Network) -> str:
    roles = network.column_roles.items()
    if used := [shown(name) for name, role in roles if role == "direction" or role.startswith("reverse_")]:
        return f"their directions come from the column {used[0]}, and --oneway-column names another"
    return "give --two-way, or --oneway-column if a column says which are"


def _require_solution(problem: Problem) -> None:
    sub = problem.given
    forced = where(sub.fixed_one)
    for ends in (sub.head,) if sub.is_tree else (sub.head, sub.tail):
        repeated = np.bincount(ends[forced], minlength=1)[ends[forced]] > 1
        _require_usable(problem.network, sub.arc_ids[forced[repeated]][1:])
    if not has_solution(sub):
        raise problem.no_path()
