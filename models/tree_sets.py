"""The index sets of the tree models, which hold only what pegging has left."""

from collections.abc import Iterator
from typing import Any

from regretpath.models.data import Arc, ArcSet, Model, Node, reachable
from regretpath.models.deadline import StoppableSet, check_deadline


def add_tree_sets(model: Model) -> None:
    model.SPANNED = StoppableSet(dimen=1, initialize=_spanned, doc="The nodes that the origin reaches")
    model.DESTINATIONS = StoppableSet(dimen=1, initialize=_destinations, doc="K, the real nodes to reach")
    model.TREE_ARCS = ArcSet(dimen=2, initialize=_tree_arcs, doc="The arcs that a tree can hold")
    model.FLOWS = ArcSet(dimen=3, initialize=_flows, doc="The arcs open to each destination's flow")


def add_rival_sets(model: Model) -> None:
    model.RIVALS = ArcSet(dimen=3, initialize=_rivals, doc="The arcs open to each destination's rival")
    model.POTENTIALS = StoppableSet(dimen=2, initialize=_potentials, doc="The nodes that each rival can meet")


def flow_nodes() -> StoppableSet:
    """The pairs of a destination and a node that its flow can meet, as an index set with no name."""
    return StoppableSet(dimen=2, initialize=_flow_nodes)


def open_to_rival(m: Model) -> Iterator[Arc]:
    return (arc for arc in m.TREE_ARCS if arc not in m.RIVAL_CLOSED)


def _flow_nodes(m: Model) -> list[tuple[Node, Node]]:
    nodes = {k: {m.origin.value: None, k: None} for k in m.DESTINATIONS}
    for k, i, j in m.FLOWS:
        nodes[k][i] = nodes[k][j] = None
    return [(k, node) for k, met in nodes.items() for node in met]


def _spanned(m: Model) -> list[Node]:
    reached = reachable(m.origin.value, m.LIVE_ARCS)
    return [node for node in m.LIVE_NODES if node in reached]


def _destinations(m: Model) -> list[Node]:
    return [node for node in m.SPANNED if node != m.origin.value and node not in m.HELPERS]


def _tree_arcs(m: Model) -> list[Arc]:
    return [(i, j) for i, j in m.LIVE_ARCS if i in m.SPANNED and j != m.origin.value]


def _flows(m: Model) -> list[tuple[Node, Node, Node]]:
    arcs = [arc for arc in m.TREE_ARCS if arc not in m.FIXED_ZERO]
    return list(_for_each_destination(m, arcs, m.FLOW_ARCS))


def _rivals(m: Model) -> list[tuple[Node, Node, Node]]:
    return list(_for_each_destination(m, list(open_to_rival(m)), m.RIVAL_ARCS))


def _for_each_destination(m: Model, arcs: list[Arc], listed: Any) -> Iterator[tuple[Node, Node, Node]]:
    """The arcs listed for each destination, or with no list all those that lead to it."""
    if len(listed):
        allowed = set(arcs)
        yield from ((k, i, j) for k, i, j in listed if (i, j) in allowed and k in m.DESTINATIONS)
        return
    backwards = [(j, i) for i, j in arcs]
    for k in m.DESTINATIONS:
        check_deadline()
        leads_to_k = reachable(k, backwards)
        yield from ((k, i, j) for i, j in arcs if j in leads_to_k and i != k)


def _potentials(m: Model) -> list[tuple[Node, Node]]:
    ends = [(k, node) for k, i, j in m.RIVALS for node in (i, j)]
    return list(dict.fromkeys([*((k, k) for k in m.DESTINATIONS), *ends]))
