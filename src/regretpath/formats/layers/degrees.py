"""Converting the coordinates of a layer or a graph to degrees of WGS 84."""

from collections.abc import Callable
from typing import Any

import numpy as np

from regretpath.formats.layers.layer import DEGREES
from regretpath.network.indexing import Floats

Conversion = Callable[[Floats], Floats]  # of rows (x, y)


def to_degrees(
    stated: Any, points: Floats, name: str, notes: list[str]
) -> tuple[str | None, Conversion | None]:
    """The name of the coordinate system if it is known, and the conversion if the points need one."""
    if stated is None:
        return None, None
    crs, is_geographic = None, True
    if not (isinstance(stated, str) and stated == DEGREES):
        try:
            import pyproj

            crs = pyproj.CRS.from_user_input(stated)
        except (ImportError, RuntimeError) as error:
            cause = "pip install 'regretpath[geo]'" if isinstance(error, ImportError) else "a known system"
            notes.append(f"{name}: its coordinates stay as they are, since converting them needs {cause}")
            return None, None
        if not (crs.is_geographic or crs.is_projected) or crs.name.startswith("Undefined"):
            return None, None
        is_geographic = crs.is_geographic
    if is_geographic and (np.abs(points) > (360, 90)).any():
        notes.append(f"{name}: its coordinates are not degrees, although its format says so")
        return None, None
    if crs is None or crs.equals(DEGREES, ignore_axis_order=True):
        return DEGREES, None
    notes.append(f"{name}: its coordinates were converted from {crs.name} to degrees of WGS 84")
    transformer = pyproj.Transformer.from_crs(crs, DEGREES, always_xy=True)
    return crs.to_string(), lambda rows: np.column_stack(transformer.transform(*rows.T))
