"""`Question`: all that a user asks of a network. It is checked once, when it is made."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from numbers import Integral
from typing import Any

import numpy as np

from regretpath.criteria.base import Criterion
from regretpath.criteria.registry import criterion_for, unused_criterion
from regretpath.network.core import Label, Network
from regretpath.network.fixings import Fixings
from regretpath.network.indexing import Indices
from regretpath.network.joined_places import Connections
from regretpath.network.limit import Limit
from regretpath.network.places import Place
from regretpath.network.subnetwork import NO_TARGET
from regretpath.questions.arguments import as_network, items_of, listed, reusable
from regretpath.questions.closures import Closures, closures_for
from regretpath.questions.columns import limits_for, stating
from regretpath.questions.ends import Waypoint, end_of, joined, stops_of
from regretpath.questions.problem import Problem, checked, in_full
from regretpath.runtime import tuning
from regretpath.runtime.errors import InputError, NoPathError, is_number, shown

DEFAULT_OVERLAP = 0.7


@dataclass(frozen=True, eq=False)
class Question:
    """Make one with `ask`. For many trips, call `ask_without_ends` once, and `between` for each trip.

    Nodes are given by their positions in the network.
    """

    network: Network
    criterion: Criterion  # a criterion is either for a path or for a tree
    gamma: float | None  # as it was asked for, or else as the network states it
    closures: Closures | None
    stops: tuple[Waypoint, ...]
    limits: tuple[Limit, ...]
    alternatives: int  # how many routes are wanted in all
    overlap: float
    assumptions: tuple[str, ...]  # notes on how the arguments were understood
    ends: tuple[Waypoint, Waypoint] | None = None  # a tree's second has the node NO_TARGET

    def between(
        self,
        origin: Label | None = None,
        destination: Label | None = None,
        origin_at: Place | None = None,
        destination_at: Place | None = None,
    ) -> "Question":
        """The question with its ends. Raises InputError or NoPathError if it then has no answer."""
        network, closures = self.network, self.closures
        start = end_of(network, "origin", origin, origin_at, closures)
        if self.criterion.is_tree:
            unused = destination_at if destination is None else destination
            note = f"a tree reaches every node, so the destination {shown(unused)} is not used"
            return self._along([start, Waypoint(NO_TARGET, None if unused is None else note)])
        waypoints = [
            start,
            *self.stops,
            end_of(network, "destination", destination, destination_at, closures),
        ]
        try:
            return self._along(waypoints)
        except NoPathError as error:  # a place may have gone to a node on an island
            if not any(each.place for each in waypoints) or network.fixings.reduced_for:
                raise
            connections = Connections(network, closures.arcs if closures else None)
            if not (moved := joined(network, connections, waypoints)):
                message = str(error).partition(", nor would")[0]  # with --two-way, other nodes may be nearest
                raise NoPathError(f"{message}. No other nodes near those places have a path either") from None
        return self._along(moved)

    def _along(self, waypoints: Sequence[Waypoint]) -> "Question":
        start, *stops, end = waypoints
        return replace(self, ends=(start, end), stops=tuple(stops)).with_fresh_legs()

    def under(self, criterion: Criterion) -> "Question":
        """The same question under another criterion. Raises InputError if the network does not allow that."""
        _require_same_problem(self.network, criterion, self.gamma)
        criterion = criterion.for_network(self.network, self.gamma).under_limits(self.limits)
        _require_one_leg(criterion, self.stops)
        return replace(self, criterion=criterion).with_fresh_legs()

    def with_fresh_legs(self) -> "Question":
        """The same question with new legs, which remember no distances from an earlier run."""
        question = replace(self)
        _ = question.legs  # making them checks that each has a solution
        return question

    @cached_property
    def legs(self) -> list[Problem]:
        """A problem for each leg. A tree, and a route without stops, have one leg."""
        assert self.ends
        legs, touched = [], 0.0
        for start, end in pairwise([self.ends[0], *self.stops, self.ends[1]]):
            leg = Problem(self.network, self.criterion, start.node, end.node, self.gamma, self.closures)
            # Under a limit a leg's region grows with the whole route, so a long route does without.
            is_long = self.has_limits and touched >= tuning.REGIONS_MOST_SHARE_IN_ALL
            legs.append(leg := in_full(leg) if is_long else checked(leg))
            touched += leg.trip.share_touched if leg.trip else 1.0
        # Sets that were pegged under limits may cut off the optimum without them, which the rules rely on.
        return [legs[0].held_to(self.limits)] if self.limits and self.network.fixings.reduced_for else legs

    def with_limits_as_data(self) -> "Question":
        """The question without limits, on a network that states them, as a file or a model does."""
        return replace(self, network=stating(self.network, self.limits), limits=()) if self.limits else self

    def with_limits_left_to_a_model(self) -> "Question":
        """The question of an instance, whose rows alone say what limits our path. The rival keeps its own."""
        network = replace(self.with_limits_as_data().network, column_limits={})
        return replace(self, network=network, limits=()) if self.limits else self

    @property
    def has_limits(self) -> bool:
        """Whether some route must keep within a limit. An overlap with an earlier route is a limit too."""
        return bool(self.limits) or self.alternatives > 1

    @property
    def notes(self) -> list[str]:
        chosen = [each.note for each in (*(self.ends or ()), *self.stops) if each.note]
        return [*self.network.notes, *chosen, *self.assumptions, *(n for leg in self.legs for n in leg.notes)]

    def excess(self, arcs: Indices) -> str | None:
        """A sentence on the first limit that a route with these arcs exceeds, if there is one."""
        for limit in self.limits:
            if not limit.allows(arcs):
                return f"its {limit.name} is {limit.total(arcs):.10g}, above the limit of {limit.most:.10g}"
        return None

    def closure_in(self, arcs: Indices) -> str | None:
        """A sentence on the first of these arcs that is closed, if there is one."""
        if self.closures and len(closed := arcs[self.closures.closes(arcs)]):
            return f"arc {self.network.describe_arc(int(closed[0]))} is closed by --avoid"
        return None

    def fault_in(self, legs: Sequence[Indices]) -> str | None:
        """A sentence on how a solution breaks a closure, a limit or the network's own sets, if it does."""
        arcs = np.concatenate(legs)
        faults = [self.closure_in(arcs), self.excess(arcs), *map(Problem.broken_set, self.legs, legs)]
        return next(filter(None, faults), None)


def ask(
    network: Any,
    *,
    origin: Label | None = None,
    destination: Label | None = None,
    origin_at: Place | None = None,
    destination_at: Place | None = None,
    **terms: Any,
) -> Question:
    """Check a public function's arguments. `terms` are those of `ask_without_ends`."""
    return ask_without_ends(network, **terms).between(origin, destination, origin_at, destination_at)


def ask_without_ends(
    network: Any,
    *,
    problem: str = "msp",
    criterion: str | None = None,
    gamma: float | None = None,
    avoid: Any = None,
    via: Any = None,
    via_at: Any = None,
    limit: Any = None,
    alternatives: int = 1,
    overlap: float | None = None,
) -> Question:
    """Check all the arguments that do not depend on the origin and the destination."""
    avoid, via, via_at = map(reusable, (avoid, via, via_at))
    network, chosen = as_network(network, avoid, limit), criterion_for(problem, criterion)
    closures, limits = closures_for(network, avoid), limits_for(network, limit)
    _require_alternatives(alternatives, overlap)
    flags = {
        "--avoid": closures,
        "--limit": limit,
        "--via": items_of(network, via) or listed(via_at),
        "--alternatives": alternatives > 1,
    }
    _require_meaning(network, chosen, [flag for flag, is_given in flags.items() if is_given])
    notes = unused_criterion(problem, criterion)
    if gamma is not None and not chosen.takes_gamma:
        notes.append("Γ plays no part in the choice, because only the criterion budgeted has a budget")
    if overlap is not None and alternatives == 1:
        notes.append("--overlap is not used without --alternatives 2 or more")
    gamma = gamma_for(network, gamma)
    _require_same_problem(network, chosen, gamma)
    stops = stops_of(network, via, via_at, closures)
    chosen = chosen.for_network(network, gamma).under_limits(limits)
    _require_one_leg(chosen, stops)
    if chosen.rivals_limits and network.fixings.reduced_for:
        notes.append(
            f"{network.name} was reduced for its limits, so the value holds for the original network, "
            "but the regret against any route counts only the routes that are left"
        )
    return Question(
        network,
        chosen,
        gamma,
        closures,
        stops,
        limits,
        int(alternatives),
        DEFAULT_OVERLAP if overlap is None else float(overlap),
        tuple(notes),
    )


def ask_without_fixed_sets(network: Any, avoid: Any = None, **terms: Any) -> Question:
    """As `ask`, for `classify`. Persistence does not depend on a solution, so the fixed sets play no part."""
    network = as_network(network, avoid := reusable(avoid))
    sets, notes = network.fixings, network.notes
    if sets.reduced_for and items_of(network, avoid):
        raise InputError(f"{network.name} was reduced without --avoid: use the original network")
    if network.column_limits:
        notes += (f"the limits of {network.name} are not used, because persistence does not depend on them",)
    if sets.any or sets.reduced_for:
        notes += (
            f"{network.name} has been reduced or has sets of its own: what was removed counts as absent, "
            "and the fixed sets are not used",
        )
    unfixed = replace(
        network, fixings=Fixings(sets.removed_nodes, sets.removed_arcs), notes=notes, column_limits={}
    )
    return ask(unfixed, avoid=avoid, **terms)


def gamma_for(network: Network, given: Any) -> float | None:
    """The budget Γ that was given, or else the network's own."""
    if (gamma := network.gamma if given is None else given) is None:
        return None
    if not (is_number(gamma) and 0 <= gamma < math.inf):
        raise InputError(f"--gamma must be a number of arcs, 0 or more, not {shown(gamma)}")
    return float(gamma) + 0.0


def _require_same_problem(network: Network, criterion: Criterion, gamma: float | None) -> None:
    """Refuse a network whose sets were made for another problem, since they may cut off the optimum."""
    fixings = network.fixings
    if fixings.reduced_for and fixings.reduced_for != criterion.tag:
        flags = "--problem " + str(fixings.reduced_for).replace("-", " --criterion ")
        raise InputError(f"{network.name} was reduced for {flags}: ask for that, or use the original network")
    if fixings.reduced_for and criterion.takes_gamma and gamma != network.gamma:
        stated = "a Γ that it does not state" if network.gamma is None else f"--gamma {network.gamma:.15g}"
        raise InputError(
            f"{network.name} was reduced for {stated}: ask for that, or use the original network"
        )
    if not criterion.is_tree and len(fixings.rival_closed):
        raise InputError(f"{network.name} has RIVAL_CLOSED, which is for --problem mss only")
    if not criterion.takes_flow_lists and (fixings.flow_arcs is not None or fixings.rival_arcs is not None):
        raise InputError(
            f"{network.name} has FLOW_ARCS or RIVAL_ARCS, which are for --problem mss "
            "--criterion destination only"
        )


def _require_one_leg(criterion: Criterion, stops: Sequence[Waypoint]) -> None:
    if stops and criterion.rivals_limits:
        raise InputError(
            f"the criterion {criterion.name} does not take --via together with a limit, because the legs' "
            "rivals would have to share that limit: solve each leg alone, or choose another criterion"
        )


def _require_alternatives(alternatives: Any, overlap: Any) -> None:
    if isinstance(alternatives, bool) or not isinstance(alternatives, Integral) or alternatives < 1:
        raise InputError(
            "--alternatives counts all the routes, so it must be a whole number, 1 or more, "
            f"not {shown(alternatives)}"
        )
    if overlap is not None and not (is_number(overlap) and 0 <= overlap <= 1):
        raise InputError(f"--overlap must be a share from 0 to 1, such as 0.7, not {shown(overlap)}")


def _require_meaning(network: Network, criterion: Criterion, flags: list[str]) -> None:
    """Refuse by name a flag that has no meaning for this problem or this network."""
    if criterion.is_tree and network.column_limits:
        named = ", ".join(map(shown, network.column_limits))
        raise InputError(f"{network.name} has a column_limit on {named}, which has no meaning for a tree")
    for flag in flags:
        if criterion.is_tree and flag != "--avoid":
            raise InputError(f"{flag} is for a path, and has no meaning for a tree")
        if network.fixings.reduced_for:
            raise InputError(f"{network.name} was reduced without {flag}: use the original network")
        if flag == "--via" and len(network.fixings.fixed_one):
            raise InputError(f"--via does not go with the FIXED_ONE of {network.name}, which names no leg")
