"""Recognising the kinds of file that are not plain tables, so that each gets its reader or a way out."""

import re

from regretpath.formats.files import Source
from regretpath.runtime.errors import located

PARQUET, NODE_LINK, GEOJSON = "a Parquet file", "node-link JSON", "GeoJSON"
ARCHIVE, FOLDER, OTHER_LAYER = "an archive", "a folder", "a map layer"
_FORMAT_OF = {PARQUET: "parquet", NODE_LINK: "node-link"}  # and "gis" for every other kind that is read
_WITH_PANDAS = "load it with pandas and pass the DataFrame, or save that as CSV"
_JSON = re.compile(r'[\s\x1e]*(\{|\[\s*\{)\s*"')
_IN_A_WORKBOOK = re.compile(rb"xl/(workbook\.|worksheets/)")
# What the file starts with, and what it is. The first that matches applies.
_KINDS = (
    (rb"(?s)SQLite format 3\0.{52}GP", "a GeoPackage"),
    (rb"SQLite format 3\0", "an SQLite database"),
    (rb"\0\0\x27\x0a", "a shapefile"),
    (rb"PAR1[\x00-\x1f]", PARQUET),
    (rb"fgb\x03", "a FlatGeobuf file"),
    (rb"(?s)PK\x03\x04|.{257}ustar(\0|  \0)", ARCHIVE),
    (rb"(?is)(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<[^>]*(opengis\.net|<gpx|gpx\s|kml\s|<OGR)", OTHER_LAYER),
    (rb"(?i)!table\s|version\s+\d+\s+charset|# @VGMT|\s*0\s+SECTION\s", OTHER_LAYER),
)
# The same for kinds that no format reads, with what to do.
_UNREAD_KINDS = (
    (rb"ARROW1\0", "a Feather file", _WITH_PANDAS),
    (
        rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a",
        "an archive of another kind than zip, tar or gzip",
        "unpack it",
    ),
    (rb"\x89HDF", "an HDF5 file", _WITH_PANDAS),
    (rb"\x80[\x02-\x05]", "a Python pickle", "load it yourself, and pass the graph or the DataFrame"),
    (rb"\xd0\xcf\x11\xe0", "an old or encrypted Excel file", "save it as xlsx or CSV"),
    (rb"(?s).{6}OSMHeader|(<\?xml[^>]*>)?\s*<osm\b", "OpenStreetMap data", "build a graph with OSMnx first"),
)
_OUR_SUFFIXES = ("", ".csv", ".tsv", ".txt", ".dat", ".xlsx", ".graphml", ".tntp", ".gr", ".co")


def kind_of(source: Source, encoding: str | None = None) -> str | None:
    """What messages call the file, unless it is plain text or a workbook.

    Raises InputError if it is known that no format reads it.
    """
    start, suffix = source.content[:20_000], source.own_name.suffix.lower()
    if source.path and source.path.is_dir():
        return FOLDER
    if start.startswith(b"PK") and (
        suffix == ".xlsx" or _IN_A_WORKBOOK.search(start + source.content[-20_000:])
    ):
        return None  # the list of members is at the end
    if start.startswith(b"PK") and b"opendocument.spreadsheet" in start[:200]:
        return OTHER_LAYER
    if kind := next((kind for sign, kind in _KINDS if re.match(sign, start)), None):
        return kind
    for sign, kind, advice in _UNREAD_KINDS:
        if re.match(sign, start):
            raise located(source.name, None, f"this is {kind}, which regretpath does not read: {advice}")
    if _JSON.match(source.glimpse()[0]):
        return _kind_of_json(source, encoding)
    is_binary = re.search(rb"[\x01-\x08]", start[:1000]) and not start.startswith((b"\xff\xfe", b"\xfe\xff"))
    is_markup = start.lstrip().startswith(b"<") and not re.search(rb"(?i)<graphml|<NUMBER OF|<END OF", start)
    return (
        OTHER_LAYER if (is_binary or is_markup) and suffix not in _OUR_SUFFIXES else None
    )  # for GDAL to try


def _kind_of_json(source: Source, encoding: str | None) -> str:
    document = source.document(encoding)
    names = document if isinstance(document, dict) else {}
    if names.get("type") in ("FeatureCollection", "Feature") and "conformsTo" not in names:
        return GEOJSON
    if "features" in names or names.get("type") == "Topology":
        return OTHER_LAYER
    if not {"nodes", "links", "edges"}.isdisjoint(names):
        return NODE_LINK
    raise located(source.name, None, f"this is JSON, which regretpath does not read: {_WITH_PANDAS}")


def format_by_kind(source: Source, encoding: str | None = None) -> str | None:
    """The format that reads a file of one of these kinds."""
    return (kind := kind_of(source, encoding)) and _FORMAT_OF.get(kind, "gis")


def is_surely_a_layer(start: bytes) -> bool:
    """In an archive, a file that is merely binary may as well be a picture or a description."""
    return b'"Feature' in start or any(re.match(sign, start) for sign, _ in _KINDS)
