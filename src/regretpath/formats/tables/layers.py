"""GeoPackage, GeoJSON, shapefile, SQLite and Parquet files, which GeoPandas or pandas turns into a table."""

import contextlib
import importlib
import io
import os
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from regretpath.formats.files import Source
from regretpath.formats.kinds import PARQUET, kind_of
from regretpath.formats.tables.rows import Table, frame_table
from regretpath.runtime.errors import InputError, located, shown

_DEGREES = "EPSG:4326"


def layer_table(source: Source) -> Table:
    """Any other table, such as trips or nodes. A point becomes the columns lon and lat, or x and y."""
    frame = frame_of(source, None, ("nodes",), "Point")
    crs, shapes = in_degrees(source, frame)
    if shapes is not None:
        frame = frame.drop(columns=shapes.name)
        if (shapes.dropna().geom_type == "Point").all():
            own = [name for name in frame.columns if str(name).lower() in ("x", "y", "lon", "lat")]
            names = ("lon", "lat") if crs else ("x", "y")
            frame = frame.drop(columns=own).assign(**dict(zip(names, (shapes.x, shapes.y), strict=True)))
    table = frame_table(frame, source.name)
    table.notes += source.notes
    return table


def _library(name: str, source: Source) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        cause = f"this is {kind_of(source) or 'a map layer'}, and reading it needs {name}"
        raise located(source.name, None, f"{cause}: run pip install 'regretpath[geo]'") from None


def frame_of(source: Source, layer: str | None, usual_names: tuple[str, ...], shape: str) -> Any:
    if source.content.startswith(b"PAR1") or kind_of(source) == PARQUET:
        _library("pyarrow", source)
        library = _library("geopandas" if b"primary_column" in source.content else "pandas", source)
        with _reporting(source):
            frame = library.read_parquet(io.BytesIO(source.content))
        return frame.reset_index() if set(frame.index.names) - {None, *frame.columns} else frame
    geopandas, pyogrio = _library("geopandas", source), _library("pyogrio", source)
    # A shapefile's table and coordinate system are in the files beside it.
    is_plain_file = os.path.isfile(source.name) and os.path.getsize(source.name) == len(source.content)
    data = os.path.abspath(source.name) if is_plain_file else source.content
    with _reporting(source):
        layers = {name: str(kind) for name, kind in pyogrio.list_layers(data)}
        return geopandas.read_file(
            data, layer=_chosen(source, layers, layer, usual_names, shape), engine="pyogrio"
        )


def _chosen(
    source: Source, layers: dict[str, str], asked: str | None, usual_names: tuple[str, ...], shape: str
) -> str:
    listed = ", ".join(map(shown, layers)) or "none"
    if asked is not None:
        if asked not in layers:
            raise located(source.name, None, f"there is no layer {shown(asked)}; its layers are {listed}")
        return asked
    shaped = [name for name, kind in layers.items() if shape in kind]
    for found in (list(layers), shaped, [name for name in layers if name.lower() in usual_names]):
        if len(found) == 1:
            if len(layers) > 1:
                source.notes.append(f"{source.name}: took the layer {shown(found[0])} of {listed}")
            return found[0]
    raise located(source.name, None, f"its layers are {listed}: name the one to read with --layer")


@contextlib.contextmanager
def _reporting(source: Source) -> Iterator[None]:
    """Turn a library's errors into one message, and its warnings into notes."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield
        except (InputError, MemoryError):
            raise
        except (RuntimeError, ValueError, OSError) as error:
            cause = " ".join(str(error).split())
            raise located(
                source.name, None, f"cannot be read as {kind_of(source) or 'a map layer'}: {cause}"
            ) from None
    told = (str(each.message) for each in caught if issubclass(each.category, RuntimeWarning | UserWarning))
    source.notes += [f"{source.name}: {text}" for text in told if "file extension" not in text]


def in_degrees(source: Source, frame: Any) -> tuple[str | None, Any]:
    """The name of the coordinate system, and the geometry, converted to degrees if that system is known."""
    if getattr(frame, "active_geometry_name", None) is None:
        return None, None
    crs = frame.crs
    if crs is None or not (crs.is_geographic or crs.is_projected) or crs.name.startswith("Undefined"):
        return None, frame.geometry
    if crs.is_geographic and not (np.abs(np.nan_to_num(frame.total_bounds)) <= (360, 90, 360, 90)).all():
        source.notes.append(f"{source.name}: its coordinates are not degrees, although its format says so")
        return None, frame.geometry
    if crs.equals(_DEGREES, ignore_axis_order=True):
        return _DEGREES, frame.geometry
    source.notes.append(f"{source.name}: its coordinates were converted from {crs.name} to degrees of WGS 84")
    with _reporting(source):
        return crs.to_string(), frame.geometry.to_crs(_DEGREES).rename(frame.geometry.name)
