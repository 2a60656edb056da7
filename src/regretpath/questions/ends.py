"""Finding the nodes of a question's origin, destination and stops, from their labels or their places."""

from collections.abc import Sequence
from numbers import Real
from typing import Any, NamedTuple

from regretpath.network.core import Label, Network
from regretpath.network.joined_places import Connections, only_at
from regretpath.network.places import Closed, Place, PlacedEnd, nearest_node
from regretpath.questions.arguments import items_of, listed
from regretpath.questions.closures import Closures
from regretpath.runtime.errors import InputError, NoPathError, shown


class Waypoint(NamedTuple):
    """The origin, a stop or the destination."""

    node: int
    note: str | None = None  # on how the node was chosen, if it was not named
    place: PlacedEnd | None = None


def end_of(
    network: Network, role: str, label: Label | None, place: Place | None, closures: Closures | None
) -> Waypoint:
    """The waypoint for the role "origin" or "destination"."""
    stated = getattr(network, role)
    if place is not None:
        if label is not None:
            raise InputError(f"give --{role} or --{role}-at, not both")
        end = _at_place(network, place, role, closures)
    elif label is None and stated is None:
        end = _usual_end(network, role)
    else:
        end = Waypoint(network.find_node(stated if label is None else label, role))
    if network.fixings.reduced_for and stated is not None and end.node != network.find_node(stated, role):
        raise InputError(
            f"{network.name} was reduced for {role} {shown(stated)}, not {shown(network.nodes[end.node])}: "
            "use the original network"
        )
    return _if_open(network, end, role, closures)


def stops_of(network: Network, via: Any, via_at: Any, closures: Closures | None) -> tuple[Waypoint, ...]:
    labels, places = items_of(network, via), list(via_at) if isinstance(via_at, tuple) else listed(via_at)
    if labels and places:
        raise InputError("give all the stops with --via or all with --via-at, so that their order is clear")
    if places and isinstance(places[0], Real):  # one place, as its two numbers
        places = [places]
    stops = [Waypoint(network.find_node(label, "--via")) for label in labels]
    stops += [_at_place(network, place, "stop", closures) for place in places]
    return tuple(_if_open(network, stop, "stop", closures) for stop in stops)


def joined(
    network: Network, connections: Connections, waypoints: Sequence[Waypoint]
) -> list[Waypoint] | None:
    """The waypoints, with those given as places moved to the nearest nodes that have a path between them."""
    metres = [
        place.finder.metres_from(place.point) if place else only_at(node, network.node_count)
        for node, _, place in waypoints
    ]
    if (nodes := connections.nearest_joined(metres)) is None:
        return None
    moved = list(waypoints)
    for at, (node, (nearest, _, place)) in enumerate(zip(nodes, waypoints, strict=True)):
        if place and node != nearest:
            note = place.note(network.nodes[node], metres[at][node])
            moved[at] = Waypoint(
                node, f"{note}, since the nearer node {shown(network.nodes[nearest])} has no path", place
            )
    return moved


def closed_by(closures: Closures | None) -> Closed | None:
    return None if closures is None else closures.closes


def _at_place(network: Network, place: Place, role: str, closures: Closures | None) -> Waypoint:
    label, metres, placed = nearest_node(network, place, role, closed_by(closures))
    return Waypoint(network.find_node(label), placed.note(label, metres), placed)


def _usual_end(network: Network, role: str) -> Waypoint:
    """As in the paper, a network of the nodes 1 to n has its path from 1 to n."""
    if not network.nodes or set(network.nodes) != set(range(1, network.node_count + 1)):
        raise InputError(f"{network.name} names no {role}: give one with --{role}")
    label = 1 if role == "origin" else network.node_count
    return Waypoint(network.find_node(label), f"no {role} was given, so it is node {label}")


def _if_open(network: Network, waypoint: Waypoint, role: str, closures: Closures | None) -> Waypoint:
    label = shown(network.nodes[waypoint.node])
    if closures and waypoint.node in closures.nodes:
        duty = {"origin": "start", "destination": "end"}.get(role, role)
        raise NoPathError(f"--avoid closes {label}, where the route must {duty}")
    if waypoint.node in network.fixings.removed_nodes:
        raise InputError(f"the {role} {label} is in the REMOVED_NODES of {network.name}")
    return waypoint
