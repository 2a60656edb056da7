"""Coordinates as places on the Earth."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from regretpath.network.core import Label, Network
from regretpath.network.indexing import Floats, Mask, mask_of
from regretpath.runtime.errors import InputError, shown

Place = str | Sequence[float]  # "LAT,LON", or the two numbers
_EARTH_RADIUS = 6_371_009.0  # metres
_EQUATORIAL_RADIUS, _ECCENTRICITY_SQUARED = 6_378_137.0, 6.694379990e-3  # of WGS 84
NEAR = 1000.0  # metres, within which no point is outside a network


def are_degrees(network: Network) -> bool:
    """Whether the coordinates are longitudes and latitudes.

    If their source does not say, coordinates that are all multiples of a half are taken to be those of a
    drawing.
    """
    if network.coordinates is None or network.in_degrees is False:
        return False
    return look_like_degrees(network.coordinates, bool(network.in_degrees))


def look_like_degrees(points: Floats, is_stated: bool = False) -> bool:
    known = points[np.isfinite(points).all(axis=1)]
    in_range = len(known) > 0 and (np.abs(known) <= (180, 90)).all()
    return bool(in_range and (is_stated or (known * 2 != np.round(known * 2)).any()))


def degrees_of(network: Network, purpose: str) -> Floats:
    """A row (longitude, latitude) for each node."""
    if network.coordinates is None:
        raise InputError(
            f"{purpose} needs the nodes' places, and {network.name} has none: give --coordinates"
        )
    if not are_degrees(network):
        (west, south), (east, north) = np.nanmin(network.coordinates, 0), np.nanmax(network.coordinates, 0)
        raise InputError(
            f"{purpose} needs degrees of longitude and latitude, and {network.name} has other coordinates: "
            f"x runs from {west:,.10g} to {east:,.10g} and y from {south:,.10g} to {north:,.10g}. "
            "Convert them to EPSG:4326, and name the columns lon and lat"
        )
    return network.coordinates


class NodeFinder:
    """Finds the node nearest to a place, among those that can serve as an origin, a destination or a stop.

    An origin needs an open arc that leaves it, a destination one that enters it, and a stop both.
    """

    def __init__(self, network: Network, role: str, purpose: str, closed: Mask | None = None) -> None:
        places = degrees_of(network, purpose)
        usable = (network.tail != network.head) & ~mask_of(network.fixings.removed_arcs, network.arc_count)
        usable &= True if closed is None else ~closed
        serves = np.isfinite(places).all(axis=1)
        for end, unneeded_by in ((network.tail, "destination"), (network.head, "origin")):
            serves &= role == unneeded_by or mask_of(end[usable], network.node_count)
        self._network, self._nodes = network, np.flatnonzero(serves)
        if not len(self._nodes):
            raise InputError(f"{purpose}: no node of {network.name} has both a place and an arc")
        self._places = places = places[self._nodes]
        self._reach = max(
            NEAR, metres_between(places, places[metres_between(places, places[0]).argmax()]).max() / 2
        )

    def nearest(self, point: Floats) -> tuple[Label, float]:
        """The node nearest to a (longitude, latitude), and its distance in metres."""
        metres = metres_between(self._places, point)
        return self._network.nodes[self._nodes[metres.argmin()]], float(metres.min())

    def metres_from(self, point: Floats) -> Floats:
        """Each node's distance from the point, and infinity for a node that cannot stand for it."""
        metres, found = np.full(self._network.node_count, np.inf), metres_between(self._places, point)
        metres[self._nodes] = np.where(found <= self._reach, found, np.inf)
        return metres

    def why_outside(self, point: Floats, metres: float) -> str | None:
        """The end of a sentence on a point that is too far from the network to stand for any node."""
        if metres <= self._reach and abs(point[1]) <= 90:
            return None
        where = "no place" if abs(point[1]) > 90 else f"{distance_text(metres)} from {self._network.name}"
        is_swapped = metres_between(self._places, point[::-1]).min() <= self._reach
        return where + (": latitude and longitude look swapped" if is_swapped else ", which is too far")


class PlacedEnd(NamedTuple):
    """An origin, a destination or a stop that was given as a place."""

    role: str
    point: Floats  # its longitude and latitude
    finder: NodeFinder

    def note(self, label: Label, metres: float) -> str:
        return f"the {self.role} is node {shown(label)}, {distance_text(metres)} from {_written(self.point)}"


def nearest_node(
    network: Network, place: Place, role: str, closed: Mask | None
) -> tuple[Label, float, PlacedEnd]:
    """The node nearest to a place, and its distance. Raises InputError if that is too far."""
    flag = "--via-at" if role == "stop" else f"--{role}-at"
    point, finder = _point(place, flag), NodeFinder(network, role, flag, closed)
    node, metres = finder.nearest(point)
    if cause := finder.why_outside(point, metres):
        if closed is not None and (near := NodeFinder(network, role, flag).nearest(point))[1] <= NEAR:
            cause = f"at node {shown(near[0])}, which --avoid closes: the nearest open node is too far away"
        raise InputError(
            f"{flag} {_written(point)} is {cause}" + (": give LAT,LON" if cause.endswith("far") else "")
        )
    return node, metres, PlacedEnd(role, point, finder)


def _written(point: Floats) -> str:
    return f"{point[1]:.10g},{point[0]:.10g}"


def _point(place: Place, flag: str) -> Floats:
    try:
        latitude, longitude = map(float, place.strip("() ").split(",") if isinstance(place, str) else place)
    except (TypeError, ValueError):
        latitude = longitude = np.nan
    if not (abs(latitude) <= 180 and abs(longitude) <= 180):
        raise InputError(f"{flag} takes LAT,LON in degrees, such as 40.758,-73.985, not {shown(place)}")
    return np.array([longitude, latitude])


def metres_between(one: Floats, other: Floats, on_ellipsoid: bool = False) -> Floats:
    """Along a great circle, by the haversine formula. The last axis holds longitude and latitude.

    `on_ellipsoid` takes the Earth's radii of curvature halfway between the points.
    Over tens of kilometres, that is within a millionth of the distance on the ellipsoid of WGS 84.
    """
    (x, y), (other_x, other_y) = (np.moveaxis(np.radians(points), -1, 0) for points in (one, other))
    along, across = (
        np.sin((y - other_y) / 2) ** 2,
        np.cos(y) * np.cos(other_y) * np.sin((x - other_x) / 2) ** 2,
    )
    radius = _EARTH_RADIUS
    if on_ellipsoid:
        flattening = 1 - _ECCENTRICITY_SQUARED * np.sin((y + other_y) / 2) ** 2
        northwards = along / np.maximum(along + across, 1e-300)
        squeeze = northwards * ((1 - _ECCENTRICITY_SQUARED) / flattening) ** 2 + 1 - northwards
        radius = _EQUATORIAL_RADIUS * np.sqrt(squeeze / flattening)
    return 2 * radius * np.arcsin(np.sqrt(np.clip(along + across, 0, 1)))


def distance_text(metres: float) -> str:
    return f"{metres:,.0f} m" if metres < 10_000 else f"{metres / 1000:,.0f} km"
