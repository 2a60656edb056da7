"""Finding the nodes of a question's origin, destination and stops, from their labels or their places."""

from numbers import Real
from typing import Any

from regretpath.network.core import Label, Network
from regretpath.network.places import Place, nearest_node
from regretpath.questions.arguments import items_of, listed
from regretpath.questions.closures import Closures
from regretpath.runtime.errors import InputError, NoPathError, shown


def end_node(
    network: Network,
    role: str,
    label: Label | None,
    place: Place | None,
    closures: Closures | None,
    notes: list[str],
) -> int:
    """The node of the "origin" or the "destination". If it had to be chosen, a note is added to `notes`."""
    stated = getattr(network, role)
    if place is not None:
        if label is not None:
            raise InputError(f"give --{role} or --{role}-at, not both")
        label = _nearest(network, place, role, closures, notes)
    elif label is None:
        label = _usual_end(network, role, notes) if stated is None else stated
    node = network.find_node(label, role)
    if network.fixings.reduced_for and stated is not None and node != network.find_node(stated, role):
        raise InputError(
            f"{network.name} was reduced for {role} {shown(stated)}, not {shown(label)}: "
            "use the original network"
        )
    return _if_open(network, node, role, closures)


def stop_nodes(
    network: Network, via: Any, via_at: Any, closures: Closures | None, notes: list[str]
) -> tuple[int, ...]:
    """The nodes of the stops, in order. A note is added to `notes` for each that was given as a place."""
    labels, places = items_of(network, via), list(via_at) if isinstance(via_at, tuple) else listed(via_at)
    if labels and places:
        raise InputError("give all the stops with --via or all with --via-at, so that their order is clear")
    if places and isinstance(places[0], Real):  # one place, as its two numbers
        places = [places]
    labels += [_nearest(network, place, "stop", closures, notes) for place in places]
    return tuple(_if_open(network, network.find_node(label, "--via"), "stop", closures) for label in labels)


def _nearest(network: Network, place: Place, role: str, closures: Closures | None, notes: list[str]) -> Label:
    label, note = nearest_node(network, place, role, closures.arcs if closures else None)
    notes.append(note)
    return label


def _usual_end(network: Network, role: str, notes: list[str]) -> int:
    """As in the paper, a network of the nodes 1 to n has its path from 1 to n."""
    if not network.nodes or set(network.nodes) != set(range(1, network.node_count + 1)):
        raise InputError(f"{network.name} names no {role}: give one with --{role}")
    label = 1 if role == "origin" else network.node_count
    notes.append(f"no {role} was given, so it is node {label}")
    return label


def _if_open(network: Network, node: int, role: str, closures: Closures | None) -> int:
    if closures and node in closures.nodes:
        duty = {"origin": "start", "destination": "end"}.get(role, role)
        raise NoPathError(f"--avoid closes {shown(network.nodes[node])}, where the route must {duty}")
    if node in network.fixings.removed_nodes:
        raise InputError(f"the {role} {shown(network.nodes[node])} is in the REMOVED_NODES of {network.name}")
    return node
