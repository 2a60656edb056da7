"""A user's own path or tree: the question that it answers, and the checks that it is a solution of that."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from regretpath.network.arc_names import ArcName, find_arcs
from regretpath.network.core import Label, Network
from regretpath.network.indexing import Indices, indices
from regretpath.network.trees import path_sums
from regretpath.questions.question import Question
from regretpath.runtime.errors import InputError, shown


def own_tree(
    without_ends: Question, arcs: Iterable[ArcName], origin: Label | None, destination: Label | None
) -> tuple[Question, list[Indices]]:
    """The question with its origin, and the tree as its only leg. Raises InputError if it is no solution."""
    network = without_ends.network
    tree = np.sort(find_arcs(network, arcs))
    if origin is None and network.origin is None:
        roots = np.setdiff1d(network.tail[tree], network.head[tree])
        origin = network.nodes[roots[0]] if len(roots) == 1 else None
    question = without_ends.between(origin, destination)
    source, sub = question.legs[0].source, question.legs[0].given
    if source in network.head[tree]:
        raise InputError(f"the tree has an arc into its origin {shown(network.nodes[source])}")
    _require_once(network, network.head[tree], "the tree gives node {} two parents")
    if (local := sub.local_arcs(tree)) is not None:
        missing = sub.node_ids[path_sums(sub, local, sub.lower) == np.inf]
        if len(missing):
            raise InputError(
                f"the tree has no path from its origin to node {shown(network.nodes[missing[0]])}"
            )
    _refuse(network, question.fault_in([tree]))
    return question, [tree]


def own_route(
    without_ends: Question,
    nodes: list[Label],
    arcs: Iterable[ArcName] | None,
    origin: Label | None,
    destination: Label | None,
) -> tuple[Question, list[Indices]]:
    """The question with the route's ends, and the route's legs. Raises InputError if it is no solution."""
    network = without_ends.network
    route = find_arcs(network, pairwise(nodes) if arcs is None else arcs)
    visits = _visits(network, nodes, route)
    for role, label, found in (("origin", origin, visits[0]), ("destination", destination, visits[-1])):
        if label is not None and network.find_node(label, role) != found:
            raise InputError(f"the path's {role} is {shown(network.nodes[found])}, not {shown(label)}")
    legs, repeats = [], "the path visits node {} twice" + (" on one leg" if without_ends.stops else "")
    for start, end in pairwise([0, *_steps_to_stops(without_ends, visits), len(route)]):
        _require_once(network, indices(visits[start : end + 1]), repeats)
        if len(zones := np.intersect1d(visits[start + 1 : end], network.zones)):
            raise InputError(f"the path passes through the zone {shown(network.nodes[int(zones[0])])}")
        legs.append(route[start:end])
    _refuse(network, without_ends.closure_in(route))  # first, since a closure may leave no path at all
    question = without_ends.between(network.nodes[visits[0]], network.nodes[visits[-1]])
    _refuse(network, question.fault_in(legs))
    return question, legs


def _visits(network: Network, nodes: list[Label], route: Indices) -> list[int]:
    """The nodes of a route in order. Raises InputError if its arcs do not join up."""
    if not len(route):
        if not nodes:
            raise InputError("the path is empty: give at least one node")
        return [network.find_node(nodes[0])]
    for before, after in pairwise(route.tolist()):
        if network.head[before] != network.tail[after]:
            raise InputError(
                f"arc {network.describe_arc(after)} does not follow {network.describe_arc(before)}"
            )
    return [int(network.tail[route[0]]), *network.head[route].tolist()]


def _steps_to_stops(question: Question, visits: list[int]) -> list[int]:
    """The number of arcs before each stop. A leg repeats no node, so it ends at the first visit."""
    steps = [0]
    for stop, *_ in question.stops:
        if stop not in visits[steps[-1] :]:
            order = " after the stops before it" if stop in visits else ""
            raise InputError(f"the path does not reach the stop {shown(question.network.nodes[stop])}{order}")
        steps.append(visits.index(stop, steps[-1]))
    return steps[1:]


def _require_once(network: Network, nodes: Indices, message: str) -> None:
    count = np.bincount(nodes, minlength=1)
    if count.max() > 1:
        raise InputError(message.format(shown(network.nodes[int(count.argmax())])))


def _refuse(network: Network, fault: str | None) -> None:
    if fault:
        raise InputError(f"{network.name} does not allow this solution: {fault}")
