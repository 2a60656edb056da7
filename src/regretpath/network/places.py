"""Coordinates as places on the Earth."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from regretpath.kernels.dijkstra import build_star
from regretpath.network.core import Label, Network
from regretpath.network.indexing import Floats, Indices, Mask, indices, mask_of, where
from regretpath.network.remembered import per_network
from regretpath.runtime.errors import InputError, shown

Place = str | Sequence[float]  # "LAT,LON", or the two numbers
Closed = Callable[[Indices], Mask]  # says which of some arcs are closed
_EARTH_RADIUS = 6_371_009.0  # metres
_EQUATORIAL_RADIUS, _ECCENTRICITY_SQUARED = 6_378_137.0, 6.694379990e-3  # of WGS 84
NEAR = 1000.0  # metres, within which no point is outside a network
_STRIP, _KEYS_PER_STRIP = 0.005, 1000  # a strip's degrees of latitude, and room for its longitudes
_FIRST_RADIUS, _LAST_RADIUS = 100.0, 30_000.0  # metres; beyond the last, all the nodes are scanned
_MOST_TRIED = 16  # closed nodes that are passed over one by one


@per_network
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


class _Places:
    """Some nodes and their places, in strips from west to east, so that those near a point are soon found."""

    def __init__(self, nodes: Indices, coordinates: Floats) -> None:
        self.nodes, self.places = nodes, coordinates[nodes]
        keys = np.floor(self.places[:, 1] / _STRIP) * _KEYS_PER_STRIP + self.places[:, 0]
        self._order = np.argsort(keys)
        self._keys = keys[self._order]

    @cached_property
    def span(self) -> tuple[list[int], float]:
        """The first node, the farthest from it and the farthest from that, and the last two's distance."""
        far = int(metres_between(self.places, self.places[0]).argmax())
        metres = metres_between(self.places, self.places[far])
        return self.nodes[[0, far, int(metres.argmax())]].tolist(), metres.max()

    def nearest(self, point: Floats, count: int = 1) -> list[tuple[int, float]]:
        """Between one and `count` of the nearest nodes with their distances, by distance and then by node."""
        radius = _FIRST_RADIUS
        while (rows := self._around(point, radius)) is not None:
            metres = metres_between(self.places[rows], point)
            if np.count_nonzero(metres <= radius) >= count:
                best = np.lexsort((rows, metres))[:count]
                return list(zip(self.nodes[rows[best]].tolist(), metres[best].tolist(), strict=True))
            radius *= 2
        metres = metres_between(self.places, point)
        return [(int(self.nodes[metres.argmin()]), float(metres.min()))]

    def _around(self, point: Floats, metres: float) -> np.ndarray | None:
        """The rows of all places within these metres, and some more. None if the circle is too wide."""
        longitude, latitude = point.tolist()
        tall = math.degrees((metres + 1) / _EARTH_RADIUS)  # a metre more covers all rounding
        if metres > _LAST_RADIUS or abs(latitude) + tall >= 90:
            return None
        wide = tall / math.cos(math.radians(abs(latitude) + tall))
        sides = (longitude - wide, longitude + wide) if abs(longitude) + wide < 180 else (-181, 181)
        strips = range(math.floor((latitude - tall) / _STRIP), math.floor((latitude + tall) / _STRIP) + 1)
        ends = self._keys.searchsorted([[at * _KEYS_PER_STRIP + side for side in sides] for at in strips])
        return np.concatenate([self._order[start:end] for start, end in ends.tolist()])


def _usable_arcs(network: Network) -> Mask:
    return (network.tail != network.head) & ~mask_of(network.fixings.removed_arcs, network.arc_count)


def _needed_ends(network: Network, role: str) -> list[Indices]:
    return {"origin": [network.tail], "destination": [network.head]}.get(role, [network.tail, network.head])


def _serving(network: Network, role: str, closed: Closed | None = None) -> _Places:
    assert network.coordinates is not None
    usable, serves = _usable_arcs(network), np.isfinite(network.coordinates).all(axis=1)
    usable &= True if closed is None else ~closed(indices(np.arange(network.arc_count)))
    for end in _needed_ends(network, role):
        serves &= mask_of(end[usable], network.node_count)
    return _Places(indices(np.flatnonzero(serves)), network.coordinates)


_serving_if_all_open = per_network(_serving)


@per_network
def _needed_arcs(network: Network, role: str) -> list[tuple[Indices, Indices]]:
    """For each direction that the role needs, where each node's usable arcs start in a list, and the list."""
    usable = where(_usable_arcs(network))
    stars = (build_star(end[usable], end[usable], network.node_count) for end in _needed_ends(network, role))
    return [(star.start, usable[star.arc]) for star in stars]


class NodeFinder:
    """Finds the node nearest to a place, among those that can serve as an origin, a destination or a stop.

    An origin needs an open arc that leaves it, a destination one that enters it, and a stop both. The search
    is among the nodes that serve without closures, and lists the open nodes only if the nearest are closed.
    """

    def __init__(self, network: Network, role: str, purpose: str, closed: Closed | None = None) -> None:
        degrees_of(network, purpose)
        self._network, self._role, self._closed = network, role, closed
        self._all = _serving_if_all_open(network, role)
        if not any(map(self._is_open, self._all.nodes[:_MOST_TRIED])) and not len(self._open.nodes):
            raise InputError(f"{purpose}: no node of {network.name} has both a place and an arc")

    def _is_open(self, node: int) -> bool:
        return self._closed is None or not any(
            self._closed(arcs[start[node] : start[node + 1]]).all()
            for start, arcs in _needed_arcs(self._network, self._role)
        )

    @cached_property
    def _open(self) -> _Places:
        return self._all if self._closed is None else _serving(self._network, self._role, self._closed)

    @cached_property
    def _reach(self) -> float:
        is_unchanged = all(map(self._is_open, self._all.span[0]))
        return max(NEAR, (self._all if is_unchanged else self._open).span[1] / 2)

    def nearest(self, point: Floats) -> tuple[Label, float]:
        """The node nearest to a (longitude, latitude), and its distance in metres."""
        tried = (each for count in (1, _MOST_TRIED) for each in self._all.nearest(point, count))
        found = next((each for each in tried if self._is_open(each[0])), None)
        node, metres = found or self._open.nearest(point)[0]
        return self._network.nodes[node], metres

    def metres_from(self, point: Floats) -> Floats:
        """Each node's distance from the point, and infinity for a node that cannot stand for it."""
        metres, found = np.full(self._network.node_count, np.inf), metres_between(self._open.places, point)
        metres[self._open.nodes] = np.where(found <= self._reach, found, np.inf)
        return metres

    def why_outside(self, point: Floats, metres: float) -> str | None:
        """The end of a sentence on a point that is too far from the network to stand for any node."""
        if (metres <= NEAR or metres <= self._reach) and abs(point[1]) <= 90:
            return None
        place = "no place" if abs(point[1]) > 90 else f"{distance_text(metres)} from {self._network.name}"
        is_swapped = self.nearest(point[::-1])[1] <= self._reach
        return place + (": latitude and longitude look swapped" if is_swapped else ", which is too far")


class PlacedEnd(NamedTuple):
    """An origin, a destination or a stop that was given as a place."""

    role: str
    point: Floats  # its longitude and latitude
    finder: NodeFinder

    def note(self, label: Label, metres: float) -> str:
        return f"the {self.role} is node {shown(label)}, {distance_text(metres)} from {_written(self.point)}"


def nearest_node(
    network: Network, place: Place, role: str, closed: Closed | None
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
    (x, y), (other_x, other_y) = ((each[..., 0], each[..., 1]) for each in map(np.radians, (one, other)))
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
    return 2 * radius * np.arcsin(np.sqrt((along + across).clip(0, 1)))


def distance_text(metres: float) -> str:
    return f"{metres:,.0f} m" if metres < 10_000 else f"{metres / 1000:,.0f} km"
