"""The vector formats that GDAL reads, such as shapefiles, FlatGeobuf, GML and file geodatabases."""

import contextlib
import functools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from regretpath.formats.files import Source
from regretpath.formats.layers.layer import Layer, Listed, arrow_cells, library, reporting
from regretpath.runtime.errors import located

# Such a file tells GDAL to open other files, ask a server or run a command. A network file may do none.
_INSTRUCTIONS = (
    rb"(?i)<(\w+:)?(OGRVRTDataSource|VRTDataset|OGRWFSDataSource|WFS_Capabilities)|gdal_streamed_alg"
)
_DOWNLOADS = ("GML_DOWNLOAD_SCHEMA", "GML_DOWNLOAD_WFS_SCHEMA")
_ONE_BYTE_EACH = "ISO-8859-1"


def gdal_layers(source: Source, path: Path, encoding: str | None) -> dict[str, Listed]:
    if re.search(_INSTRUCTIONS, source.content[:100_000]):
        raise located(source.name, None, "this only tells GDAL where to get data: save the layer itself")
    pyogrio, _ = library("pyogrio", source), library("pyarrow", source)
    with reporting(source), _offline():
        return {
            name: Listed(str(shape), functools.partial(_read, source, path, name, encoding))
            for name, shape in pyogrio.list_layers(str(path))
        }


@contextlib.contextmanager
def _offline() -> Iterator[None]:
    """GDAL would ask for the schema of a GML file at the server that the file came from."""
    import pyogrio

    before = {name: pyogrio.get_gdal_config_option(name) for name in _DOWNLOADS}
    pyogrio.set_gdal_config_options(dict.fromkeys(_DOWNLOADS, False))
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options(before)


def _read(source: Source, path: Path, name: str, encoding: str | None) -> Layer:
    import pyogrio
    import shapely

    with reporting(source), _offline():
        options: dict[str, Any] = {"encoding": encoding}
        if is_shapefile := (stated := pyogrio.read_info(str(path), layer=name))["driver"] == "ESRI Shapefile":
            options["ADJUST_TYPE"] = "YES"  # else a wide column of integers is read as floats
        elif encoding:
            raise located(source.name, None, "--encoding does not apply, since this format states its own")
        if is_unstated := is_shapefile and not encoding and stated["encoding"].upper() != "UTF-8":
            options["encoding"] = _ONE_BYTE_EACH
        facts, table = pyogrio.read_arrow(str(path), layer=name, **options)
        shapes = None
        if facts["geometry_type"] is not None:
            column = facts["geometry_name"] or "wkb_geometry"
            shapes = shapely.from_wkb(table[column].to_numpy(), on_invalid="ignore")
            table = table.drop_columns(column)
        columns = {column: arrow_cells(table[column]) for column in table.column_names}
    return Layer(_decoded(source, columns) if is_unstated else columns, shapes, facts["crs"])


def _decoded(source: Source, columns: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """Guess the encoding of a shapefile that states none, as for any other text."""
    cells = {cell for name, some in columns.items() for cell in (name, *some) if isinstance(cell, str)}
    if not (texts := [cell for cell in cells if not cell.isascii()]):
        return columns
    try:
        right = {text: text.encode(_ONE_BYTE_EACH).decode() for text in texts}
    except UnicodeError:
        right = {text: text.encode(_ONE_BYTE_EACH).decode("cp1252", "replace") for text in texts}
        source.notes.append(f"{source.name}: not UTF-8, so read as Windows-1252; --encoding names another")
    return {right.get(name, name): list(map(right.get, some, some)) for name, some in columns.items()}
