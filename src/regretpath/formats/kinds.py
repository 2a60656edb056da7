"""Recognising the kinds of file that are not plain tables, so that each gets its reader or a way out."""

import re

from regretpath.formats.files import Source, suffix_of
from regretpath.runtime.errors import located

PARQUET, NODE_LINK = "a Parquet file", "node-link JSON"
_WITH_PANDAS = "load it with pandas and pass the DataFrame, or save that as CSV"
_JSON = rb"(?s)(\xef\xbb\xbf)?\s*(\{|\[\s*\{)\s*\""
# What the file starts with, what it is, and the format that reads it. The first that matches applies.
_KINDS = (
    (rb"(?s)SQLite format 3\0.{52}GP", "a GeoPackage", "gis"),
    (rb"SQLite format 3\0", "an SQLite database", "gis"),
    (rb"\0\0\x27\x0a", "a shapefile", "gis"),
    (rb"(?s)PK\x03\x04.*\.shp", "a zipped shapefile", "gis"),
    (rb"PAR1[\x00-\x1f]", PARQUET, "parquet"),
    (_JSON + rb'.*"Feature(Collection)?"', "GeoJSON", "gis"),
    (_JSON + rb'(.*")?(nodes|multigraph|links|edges)"\s*:', NODE_LINK, "node-link"),
)
# The same for kinds that no format reads, with what to do.
_OTHER_KINDS = (
    (rb"ARROW1\0", "a Feather file", _WITH_PANDAS),
    (rb"\x89HDF", "an HDF5 file", _WITH_PANDAS),
    (rb"\x80[\x02-\x05]", "a Python pickle", "load it yourself, and pass the graph or the DataFrame"),
    (rb"\xd0\xcf\x11\xe0", "an old or encrypted Excel file", "save it as xlsx or CSV"),
    (rb"(?s).{6}OSMHeader|(<\?xml[^>]*>)?\s*<osm\b", "OpenStreetMap data", "build a graph with OSMnx first"),
    (_JSON, "JSON", _WITH_PANDAS),
)


def kind_of(source: Source) -> str | None:
    """What messages call the file, if it is of one of the kinds above that a format reads."""
    return _matching(source, _KINDS)[0]


def format_by_kind(source: Source) -> str | None:
    """The format for a file of a kind above. Raises InputError if it is known that none reads it."""
    if suffix_of(source.name) == ".dbf" and b"\0" in source.content[:100]:
        return "gis"
    if name := _matching(source, _KINDS)[1]:
        return name
    kind, advice = _matching(source, _OTHER_KINDS)
    if kind:
        raise located(source.name, None, f"this is {kind}, which regretpath does not read: {advice}")
    return None


def _matching(source: Source, kinds: tuple[tuple[bytes, str, str], ...]) -> tuple[str | None, str | None]:
    start = source.content[:20_000]
    if start.startswith(b"PK"):
        start += source.content[-20_000:]  # the list of members is at the end
        if b"xl/" in start:
            return None, None
    return next(((kind, rest) for sign, kind, rest in kinds if re.match(sign, start)), (None, None))
