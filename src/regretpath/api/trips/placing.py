"""Turning trips between places into trips between the nearest nodes."""

from typing import Any, NamedTuple

import numpy as np

from regretpath.network.core import Label, Network
from regretpath.network.indexing import Floats, Mask
from regretpath.network.places import NEAR, NodeFinder, distance_text

_ROLES = ("origin", "destination")


class PlacedTrips(NamedTuple):
    ends: list[tuple[Label | None, Label | None]]  # None where no node can stand for the place
    columns: dict[str, list[Any]]  # origin_metres, destination_metres and far
    messages: list[str | None]  # what is wrong with a trip's places, if anything


def placed_trips(network: Network, places: Floats, closed: Mask | None) -> PlacedTrips:
    """A place that is far from its node is flagged, and one that is outside the network gets no node."""
    finders = [NodeFinder(network, role, "a trip by place", closed) for role in _ROLES]
    trips = PlacedTrips([], {"origin_metres": [], "destination_metres": [], "far": []}, [])
    for points in places:
        nodes, distances, remarks = zip(*map(_placed, finders, _ROLES, points), strict=True)
        trips.ends.append(nodes)
        trips.messages.append("; ".join(filter(None, remarks)) or None)
        is_far = any(metres is not None and metres > NEAR for metres in distances)
        for column, cell in zip(trips.columns.values(), (*distances, is_far), strict=True):
            column.append(cell)
    return trips


def _placed(finder: NodeFinder, role: str, point: Floats) -> tuple[Label | None, float | None, str | None]:
    if not (np.abs(point) <= 180).all():
        return None, None, f"the {role} has no latitude and longitude in degrees"
    node, metres = finder.nearest(point)
    if cause := finder.why_outside(point, metres):
        return None, round(metres, 1), f"the {role} is {cause}"
    remark = f"the {role} is far from the network: {distance_text(metres)} from its node"
    return node, round(metres, 1), remark if metres > NEAR else None
