"""Coordinates as places on the Earth."""

from collections.abc import Sequence

import numpy as np

from regretpath.network.core import Label, Network
from regretpath.network.indexing import Floats, Mask, mask_of
from regretpath.runtime.errors import InputError, shown

Place = str | Sequence[float]  # "LAT,LON", or the two numbers
_EARTH_RADIUS = 6_371_009.0  # metres
NEAR = 1000.0  # metres, within which no point is outside a network


def are_degrees(network: Network) -> bool:
    """Whether the coordinates are longitudes and latitudes.

    If their source does not say, coordinates that are all multiples of a half are taken to be those of a
    drawing.
    """
    if network.coordinates is None or network.in_degrees is False:
        return False
    known = network.coordinates[np.isfinite(network.coordinates).all(axis=1)]
    in_range = len(known) > 0 and (np.abs(known) <= (180, 90)).all()
    return bool(in_range and (network.in_degrees or (known * 2 != np.round(known * 2)).any()))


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
        self._reach = max(NEAR, _metres(places, places[_metres(places, places[0]).argmax()]).max() / 2)

    def nearest(self, point: Floats) -> tuple[Label, float]:
        """The node nearest to a (longitude, latitude), and its distance in metres."""
        metres = _metres(self._places, point)
        return self._network.nodes[self._nodes[metres.argmin()]], float(metres.min())

    def why_outside(self, point: Floats, metres: float) -> str | None:
        """The end of a sentence on a point that is too far from the network to stand for any node."""
        if metres <= self._reach and abs(point[1]) <= 90:
            return None
        where = "no place" if abs(point[1]) > 90 else f"{distance_text(metres)} from {self._network.name}"
        is_swapped = _metres(self._places, point[::-1]).min() <= self._reach
        return where + (": latitude and longitude look swapped" if is_swapped else ", which is too far")


def nearest_node(network: Network, place: Place, role: str, closed: Mask | None = None) -> tuple[Label, str]:
    """The node nearest to a place, and a note that gives the distance."""
    flag = "--via-at" if role == "stop" else f"--{role}-at"
    point, finder = _point(place, flag), NodeFinder(network, role, flag, closed)
    (node, metres), written = finder.nearest(point), f"{point[1]:.10g},{point[0]:.10g}"
    if cause := finder.why_outside(point, metres):
        if closed is not None and (near := NodeFinder(network, role, flag).nearest(point))[1] <= NEAR:
            cause = f"at node {shown(near[0])}, which --avoid closes: the nearest open node is too far away"
        raise InputError(f"{flag} {written} is {cause}" + (": give LAT,LON" if cause.endswith("far") else ""))
    return node, f"the {role} is node {shown(node)}, {distance_text(metres)} from {written}"


def _point(place: Place, flag: str) -> Floats:
    try:
        latitude, longitude = map(float, place.strip("() ").split(",") if isinstance(place, str) else place)
    except (TypeError, ValueError):
        latitude = longitude = np.nan
    if not (abs(latitude) <= 180 and abs(longitude) <= 180):
        raise InputError(f"{flag} takes LAT,LON in degrees, such as 40.758,-73.985, not {shown(place)}")
    return np.array([longitude, latitude])


def _metres(places: Floats, point: Floats) -> Floats:
    """Along a great circle, by the haversine formula."""
    (longitudes, latitudes), (longitude, latitude) = np.radians(places).T, np.radians(point)
    across = np.cos(latitudes) * np.cos(latitude) * np.sin((longitudes - longitude) / 2) ** 2
    return (
        2
        * _EARTH_RADIUS
        * np.arcsin(np.sqrt(np.clip(np.sin((latitudes - latitude) / 2) ** 2 + across, 0, 1)))
    )


def distance_text(metres: float) -> str:
    return f"{metres:,.0f} m" if metres < 10_000 else f"{metres / 1000:,.0f} km"
