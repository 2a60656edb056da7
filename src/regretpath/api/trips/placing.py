"""Turning trips between places into trips between the nearest nodes."""

from typing import Any, NamedTuple

from regretpath.network.core import Label
from regretpath.network.indexing import Floats
from regretpath.network.joined_places import Connections
from regretpath.network.places import NEAR, NodeFinder, PlacedEnd, distance_text, metres_between
from regretpath.questions.ends import Waypoint, closed_by, joined
from regretpath.questions.question import Question

_ROLES = ("origin", "destination")


class PlacedTrips(NamedTuple):
    ends: list[tuple[Label | None, Label | None]]  # None where no node can stand for the place
    columns: dict[str, list[Any]]  # origin_metres, destination_metres and far
    messages: list[str | None]  # what is wrong with a trip's places, if anything


def placed_trips(question: Question, places: Floats) -> PlacedTrips:
    """A place that is far from its node is flagged, and one that is outside the network gets no node."""
    network, closures = question.network, question.closures
    connections = Connections(network, closures.arcs if closures else None)
    finders = [NodeFinder(network, role, "a trip by place", closed_by(closures)) for role in _ROLES]
    trips = PlacedTrips([], {"origin_metres": [], "destination_metres": [], "far": []}, [])
    for points in places:
        nodes, distances, remarks = zip(*map(_placed, finders, _ROLES, points), strict=True)
        if None not in nodes:
            start, end = (
                Waypoint(network.find_node(node), None, PlacedEnd(role, point, finder))
                for node, role, point, finder in zip(nodes, _ROLES, points, finders, strict=True)
            )
            waypoints = [start, *question.stops, end]
            is_joined = connections.surely_join([each.node for each in waypoints])
            if not is_joined and (moved := joined(network, connections, waypoints)):
                ends = (moved[0], moved[-1])
                nodes = tuple(network.nodes[each.node] for each in ends)
                distances = tuple(
                    round(float(metres_between(network.coordinates[each.node], point)), 1)  # type: ignore[index]
                    for each, point in zip(ends, points, strict=True)
                )
                remarks = tuple(each.note or remark for each, remark in zip(ends, remarks, strict=True))
        trips.ends.append(nodes)
        trips.messages.append("; ".join(filter(None, remarks)) or None)
        is_far = any(metres is not None and metres > NEAR for metres in distances)
        for column, cell in zip(trips.columns.values(), (*distances, is_far), strict=True):
            column.append(cell)
    return trips


def _placed(finder: NodeFinder, role: str, point: Floats) -> tuple[Label | None, float | None, str | None]:
    if not all(abs(degrees) <= 180 for degrees in point.tolist()):
        return None, None, f"the {role} has no latitude and longitude in degrees"
    node, metres = finder.nearest(point)
    if cause := finder.why_outside(point, metres):
        return None, round(metres, 1), f"the {role} is {cause}"
    remark = f"the {role} is far from the network: {distance_text(metres)} from its node"
    return node, round(metres, 1), remark if metres > NEAR else None
