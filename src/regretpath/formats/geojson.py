"""Routes as GeoJSON (RFC 7946): degrees of WGS 84, longitude first, and lines cut at the antimeridian."""

import math
import re
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from regretpath.formats.files import FilePath
from regretpath.formats.json_text import write_json
from regretpath.network.core import Network
from regretpath.network.indexing import Indices
from regretpath.network.places import degrees_of
from regretpath.runtime.errors import InputError, shown

Point = list[float]
RouteLine = tuple[int | None, Indices | None, dict[str, Any]]  # its first node, its arcs, and its properties


def require_mappable(network: Network) -> None:
    degrees_of(network, "GeoJSON")


def write_geojson(path: FilePath, network: Network, lines: Iterable[RouteLine]) -> None:
    """Write each line as a feature.

    A line with no arcs is a point, and a line whose arcs are None has no geometry.
    """
    require_mappable(network)
    features = [
        {"type": "Feature", "geometry": _geometry(network, start, arcs), "properties": properties}
        for start, arcs, properties in lines
    ]
    write_json(path, {"type": "FeatureCollection", "features": features})


def _geometry(network: Network, start: int | None, arcs: Indices | None) -> dict[str, Any] | None:
    if start is None or arcs is None:
        return None
    points = [_place(network, start)]
    if not len(arcs):
        return {"type": "Point", "coordinates": points[0]}
    for arc in arcs.tolist():
        for point in (*_shape(network, arc), _place(network, network.head[arc])):
            if point != points[-1]:
                points.append(point)
    parts = _cut(points * 2 if len(points) == 1 else points)
    return (
        {"type": "LineString", "coordinates": parts[0]}
        if len(parts) == 1
        else {"type": "MultiLineString", "coordinates": parts}
    )


def _place(network: Network, node: int) -> Point:
    assert network.coordinates is not None
    point = network.coordinates[node].tolist()
    if not all(map(math.isfinite, point)):
        raise InputError(f"node {shown(network.nodes[node])} has no coordinates, so GeoJSON cannot hold it")
    return point


def _shape(network: Network, arc: int) -> list[Point]:
    points = line_of(network, arc)
    if not all(abs(x) <= 180 and abs(y) <= 90 for x, y in points):
        raise InputError(f"the geometry of arc {network.describe_arc(arc)} is not a line in degrees")
    if not points:
        return []
    tail = _place(network, network.tail[arc])
    return points[::-1] if math.dist(points[-1], tail) < math.dist(points[0], tail) else points


def line_of(network: Network, arc: int) -> list[Point]:
    """The arc's own line, from Shapely or as WKT. The two directions of a street may share one."""
    given = None if network.geometry is None else network.geometry[arc]
    found = re.fullmatch(
        r"\s*(?:SRID=\d+;)?(?:MULTI)?LINESTRING\s*Z?M?\s*\((.*)\)\s*",
        str(getattr(given, "wkt", given)),
        re.I | re.S,
    )
    if not found:
        return []
    try:
        return [
            [float(x), float(y)]
            for x, y, *_ in (point.strip("() \n").split() for point in found[1].split(","))
        ]
    except ValueError:
        return [[math.nan, math.nan]]


def _cut(points: list[Point]) -> list[list[Point]]:
    parts = [[points[0]]]
    for (x, y), (next_x, next_y) in pairwise(points):
        if abs(next_x - x) > 180:
            edge = math.copysign(180.0, x)
            crossing = y + (next_y - y) * (edge - x) / (next_x + 2 * edge - x or 1)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_x, next_y])
    return parts
