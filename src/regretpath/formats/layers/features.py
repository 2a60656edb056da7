"""GeoJSON. GDAL would give each property one type, and so change a value beside another of another type."""

import itertools
from typing import Any

import numpy as np

from regretpath.formats.files import Source
from regretpath.formats.layers.layer import DEGREES, Layer
from regretpath.runtime.errors import located


def feature_layer(source: Source, document: dict[str, Any]) -> Layer:
    features = document.get("features", [document])
    try:
        rows = [feature.get("properties") or {} for feature in features]
        names = dict.fromkeys(itertools.chain.from_iterable(rows))
        columns = {name: [row.get(name) for row in rows] for name in names}
        shapes = _shapes([feature.get("geometry") for feature in features])
        crs = ((document.get("crs") or {}).get("properties") or {}).get("name", "CRS84")
    except (AttributeError, TypeError):
        raise located(source.name, None, "this is not sound GeoJSON: its features must be objects") from None
    ids = [feature.get("id") for feature in features]
    if "id" not in columns and any(each is not None for each in ids):  # in the place that GDAL gives it
        columns = {"id": ids} | columns if isinstance(ids[0], str) else columns | {"id": ids}
    return Layer(columns, shapes, DEGREES if str(crs).endswith("CRS84") else crs)


def _shapes(geometries: list[Any]) -> np.ndarray:
    import shapely

    try:  # all at once, if all are plain lines
        if all(each["type"] == "LineString" and len(each["coordinates"]) > 1 for each in geometries):
            lines = [each["coordinates"] for each in geometries]
            points = np.array(list(itertools.chain.from_iterable(lines)), float)[:, :2]
            return shapely.linestrings(
                points, indices=np.repeat(np.arange(len(lines)), list(map(len, lines)))
            )
    except (LookupError, TypeError, ValueError, shapely.errors.ShapelyError):
        pass
    return np.fromiter(map(_shape, geometries), object, len(geometries))


def _in_the_plane(coordinates: list[Any]) -> list[Any]:
    is_point = not coordinates or not isinstance(coordinates[0], list)
    return coordinates[:2] if is_point else list(map(_in_the_plane, coordinates))


def shape_of(document: dict[str, Any]) -> str:
    """The type of the first feature's geometry, or nothing."""
    try:
        return str(document.get("features", [document])[0]["geometry"]["type"])
    except (LookupError, TypeError):
        return ""


def _shape(geometry: Any) -> Any:
    import shapely

    try:
        flat = {"coordinates": _in_the_plane(geometry["coordinates"])} if "coordinates" in geometry else {}
        return shapely.geometry.shape(geometry | flat)
    except (AttributeError, LookupError, TypeError, ValueError, shapely.errors.ShapelyError):
        return None  # such as a line of one point
