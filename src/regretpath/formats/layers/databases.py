"""SQLite databases, among them GeoPackage and SpatiaLite.

SQLite gives each value its own type, while GDAL gives one to a whole column and hides the primary key. So
`sqlite3` reads the values, and GDAL only the geometry.
"""

import contextlib
import functools
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from regretpath.formats.files import Source
from regretpath.formats.layers.gdal import gdal_layers
from regretpath.formats.layers.layer import Layer, Listed, library, reporting


def database_layers(source: Source, path: Path, encoding: str | None) -> dict[str, Listed]:
    with _opened(source, path, encoding) as database:
        listing = (
            "SELECT name FROM sqlite_master WHERE type IN ('table', 'view') AND name NOT GLOB 'sqlite_*'"
        )
        names = [name for (name,) in database.execute(listing)]
    is_spatial = not {"gpkg_contents", "geometry_columns"}.isdisjoint(names)
    spatial = gdal_layers(source, path, None) if is_spatial else {}
    return {
        name: Listed(
            spatial[name].shape if name in spatial else "",
            functools.partial(_read, source, path, name, encoding, spatial.get(name)),
            is_hidden=bool(spatial) and name not in spatial,
        )
        for name in names
    }


@contextlib.contextmanager
def _opened(source: Source, path: Path, encoding: str | None) -> Iterator[sqlite3.Connection]:
    # Without a log of recent changes beside it, nothing needs to be locked or written next to the file.
    mode = "mode=ro" if Path(f"{path.resolve()}-wal").exists() else "immutable=1"
    with (
        reporting(source, sqlite3.Error, LookupError),
        contextlib.closing(sqlite3.connect(f"{path.resolve().as_uri()}?{mode}", uri=True)) as database,
    ):
        if encoding:
            database.text_factory = lambda text: text.decode(encoding)
        yield database


def _read(source: Source, path: Path, name: str, encoding: str | None, by_gdal: Listed | None) -> Layer:
    with _opened(source, path, encoding) as database:
        table = '"' + name.replace('"', '""') + '"'
        try:
            declared = {row[1]: row for row in database.execute(f"PRAGMA table_info({table})")}
            found = database.execute(f"SELECT * FROM {table}")
        except sqlite3.OperationalError as error:
            if by_gdal is None or "no such" not in str(error):
                raise
            source.notes.append(f"{source.name}: this view needs GDAL, which gives each column one type")
            return by_gdal.read()
        names, rows = [column[0] for column in found.description], found.fetchall()
        layer = Layer({column: [row[place] for row in rows] for place, column in enumerate(names)})
        layer.zones = _centroids(database)
        is_spatial = by_gdal is not None or any(isinstance(cell, bytes) for row in rows[:10] for cell in row)
        row_ids = None
        with contextlib.suppress(sqlite3.OperationalError):  # a view has none
            if is_spatial:
                row_ids = [row[0] for row in database.execute(f"SELECT _rowid_ FROM {table} NOT INDEXED")]
    keys = [column for column, (*_, place_in_key) in declared.items() if place_in_key]
    for column, (_, _, kind, *_) in declared.items():
        if kind.upper() == "BOOLEAN":
            layer.columns[column] = [bool(cell) if cell in (0, 1) else cell for cell in layer.columns[column]]
        if keys == [column] and kind.upper() == "INTEGER":  # GIS programs count the columns without it
            layer.columns[column] = layer.columns.pop(column)
    if is_spatial and rows:
        _add_shapes(source, path, name, layer, row_ids)
    return layer


def _add_shapes(source: Source, path: Path, name: str, layer: Layer, row_ids: list[Any] | None) -> None:
    import shapely

    pyogrio = library("pyogrio", source)
    with reporting(source):
        facts, ids, shapes, _ = pyogrio.raw.read(str(path), layer=name, columns=[], return_fids=True)
        if shapes is None:
            return
        if row_ids and set(row_ids) == set(ids.tolist()):  # GDAL may list the rows in another order
            order = np.argsort(ids)
            shapes = shapes[order[np.searchsorted(ids, row_ids, sorter=order)]]
        layer.shapes, layer.crs = shapely.from_wkb(shapes, on_invalid="ignore"), facts["crs"]
        column = pyogrio.read_info(str(path), layer=name)["geometry_name"]
    layer.columns = {own: cells for own, cells in layer.columns.items() if own.lower() != column.lower()}


def _centroids(database: sqlite3.Connection) -> list[Any]:
    """The nodes that AequilibraE marks as centroids, through which no path may pass."""
    try:
        return [node for (node,) in database.execute("SELECT node_id FROM nodes WHERE is_centroid = 1")]
    except sqlite3.OperationalError:
        return []
