"""The checks on a question's stops and alternatives, and the problem of each leg."""

from dataclasses import replace
from itertools import pairwise
from numbers import Integral, Real
from typing import Any, NamedTuple

from regretpath.criteria.base import Criterion
from regretpath.criteria.registry import criterion_for
from regretpath.network.core import Label, Network
from regretpath.network.places import nearest_node
from regretpath.questions.closures import Conditions, columns_named, items_of, listed
from regretpath.questions.problem import Problem, end_point, make_problem
from regretpath.runtime.errors import InputError, shown
from regretpath.solvers.registry import OWN_METHODS, fitting
from regretpath.solvers.settings import Ends, placed_ends

DEFAULT_OVERLAP = 0.7


class Wanted(NamedTuple):
    routes: int
    overlap: float


def keeping(network: Any, avoid: Any, limit: Any) -> dict[str, Any]:
    """The option of `read` that keeps the columns which the arguments name, if there is anything to read."""
    names = [] if isinstance(network, Network) else columns_named(avoid, limit)
    return {"keep": names} if names else {}


def stops_of(
    network: Network, conditions: Conditions, via: Any, via_at: Any
) -> tuple[list[Label], list[str]]:
    """The stops as nodes, with a note for each that was given as a place."""
    places = list(via_at) if isinstance(via_at, tuple) else listed(via_at)
    if places and isinstance(places[0], Real):
        places = [places]
    nodes = [network.nodes[network.find_node(stop, "--via")] for stop in items_of(network, via)]
    if nodes and places:
        raise InputError("give all the stops with --via or all with --via-at, so that their order is clear")
    found = [nearest_node(network, place, "stop", conditions.closed_arcs) for place in places]
    return nodes + [node for node, _ in found], [note for _, note in found]


def require_meaning(network: Network, is_tree: bool, asked: dict[str, Any]) -> None:
    """Refuse by name a flag that has no meaning for this problem or this network."""
    for flag in (flag for flag, is_given in asked.items() if is_given):
        if is_tree and flag != "--avoid":
            raise InputError(f"{flag} is for a path, and has no meaning for a tree")
        if network.fixings.reduced_for:
            raise InputError(f"{network.name} was reduced without {flag}: use the original network")
        if flag == "--via" and len(network.fixings.fixed_one):
            raise InputError(f"--via does not go with the FIXED_ONE of {network.name}, which names no leg")


def asked_legs(
    network: Network,
    problem: str,
    criterion: str,
    gamma: float | None,
    conditions: Conditions,
    given: Ends,
    via: Any,
    via_at: Any,
) -> list[Problem]:
    """A problem for each leg. A tree, and a route without stops, have one."""
    asked = {"--avoid": conditions.closed_arcs is not None, "--limit": conditions.limits}
    asked["--via"] = items_of(network, via) or listed(via_at)
    require_meaning(network, criterion_for(problem, criterion).is_tree, asked)
    (origin, destination), notes = placed_ends(network, given, conditions.closed_arcs)
    stops, more = stops_of(network, conditions, via, via_at)
    notes += more
    if stops:
        origin = network.nodes[end_point(network, "origin", origin, notes)]
        destination = network.nodes[end_point(network, "destination", destination, notes)]
    legs = [
        make_problem(network, problem, *ends, criterion, gamma, conditions)
        for ends in pairwise([origin, *stops, destination])
    ]
    return [replace(legs[0], notes=(*notes, *legs[0].notes)), *legs[1:]]


def checked_wanted(alternatives: Any, overlap: Any) -> Wanted:
    if isinstance(alternatives, bool) or not isinstance(alternatives, Integral) or alternatives < 1:
        raise InputError(
            "--alternatives counts all the routes, so it must be a whole number, 1 or more, "
            f"not {shown(alternatives)}"
        )
    if overlap is not None and (
        isinstance(overlap, bool) or not isinstance(overlap, Real) or not 0 <= float(overlap) <= 1
    ):
        raise InputError(f"--overlap must be a share from 0 to 1, such as 0.7, not {shown(overlap)}")
    return Wanted(int(alternatives), DEFAULT_OVERLAP if overlap is None else float(overlap))


def checked_alternatives(legs: list[Problem], alternatives: Any, overlap: Any) -> Wanted:
    """How many routes are wanted. If an overlap is given in vain, the first leg gets a note."""
    wanted = checked_wanted(alternatives, overlap)
    require_meaning(legs[0].network, legs[0].criterion.is_tree, {"--alternatives": wanted.routes > 1})
    if overlap is not None and wanted.routes == 1:
        legs[0] = replace(
            legs[0], notes=(*legs[0].notes, "--overlap is not used without --alternatives 2 or more")
        )
    return wanted


def require_able(solver: str, criterion: Criterion, has_stops: bool) -> None:
    """Refuse a solver that cannot take limits or overlaps, before it spends any time."""
    if solver in OWN_METHODS:
        fitting(solver, criterion, has_limits=True)
    elif has_stops and not criterion.adds_up_at_stops:
        raise InputError(
            f"under {criterion.name}, no one model holds --via together with --limit or --alternatives, "
            f"so {solver} cannot solve that: choose auto"
        )
