"""`read` and `write`: any file, by its content or its name. A new format needs a line in FORMATS."""

import pkgutil
import re
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from regretpath.formats.assembly import both_ways
from regretpath.formats.files import FilePath, Source, load, require_writable, suffix_of
from regretpath.formats.kinds import format_by_kind
from regretpath.formats.options import COLUMN_OPTIONS, ReadOptions, read_options
from regretpath.network.core import Network
from regretpath.network.indexing import mask_of
from regretpath.runtime.errors import InputError, TooLargeError, require_choice

_NO_WIDTH = 1e-8  # of the length


class Format(NamedTuple):
    """A line of the registry of formats. A function is imported only when it is used, for a quick start."""

    description: str
    read: str  # module:function, from a `Source` and the `ReadOptions` to a `Network`
    options: tuple[str, ...]  # the options of `read` that apply to this format
    sign: str | None = None  # a regular expression that recognises the format by the file's start
    suffixes: tuple[str, ...] = ()
    write: str | None = None  # module:function, which is given a `Network` and a path


_DAT = r"(^|;|\*/)[ \t]*(data\s*;|set\s+\w+\s*(:|\()|"
_DAT += r"param\s*:|param\s+\w+\s*(:|\(|default)|param\s+default|table\s[^;]*:=)"
_TABLE = ("decimal", *COLUMN_OPTIONS)
FORMATS = {
    "xlsx": Format(
        "a workbook",
        "tables.to_network:read_table",
        ("sheet", *_TABLE),
        r"\APK\x03\x04",
        (".xlsx",),
        "tables.saving:write_arc_table",
    ),
    "graphml": Format(
        "GraphML",
        "graphs.graphml:read_graphml",
        ("decimal", *COLUMN_OPTIONS[2:]),
        "<graphml",
        (".graphml",),
        "graphs.graphml:write_graphml",
    ),
    "tntp": Format(
        "a TNTP file",
        "graphs.tntp:read_tntp",
        ("encoding", "flows", "keep"),
        r"^\s*<(NUMBER OF|END OF METADATA)",
        (".tntp",),
    ),
    "dimacs": Format(
        "a DIMACS file",
        "graphs.dimacs:read_dimacs",
        ("encoding", "deviation"),
        r"^p\s+sp\s+\S+\s+\S+\s*$",
        (".gr",),
    ),
    "dat": Format(
        "a .dat file",
        "dat.reader:read_dat",
        ("encoding", "deviation", "length_column", "keep"),
        _DAT,
        (".dat",),
        "dat.writer:write_dat",
    ),
    "gis": Format("a map layer", "tables.to_network:read_layer", ("layer", "encoding", *_TABLE)),
    "parquet": Format("a Parquet file", "tables.to_network:read_layer", _TABLE),
    "node-link": Format(
        "node-link JSON", "graphs.node_link:read_node_link", ("encoding", "decimal", *COLUMN_OPTIONS[2:])
    ),
    "table": Format(
        "a table",
        "tables.to_network:read_table",
        ("encoding", "separator", *_TABLE),
        None,
        (".csv", ".tsv", ".txt"),
        "tables.saving:write_arc_table",
    ),
}


def _function(name: str) -> Callable[..., Any]:
    return pkgutil.resolve_name(f"regretpath.formats.{name}")


def checked_options(**given: Any) -> ReadOptions:
    options = read_options(**given)
    if options.format is None:
        return options
    others = {"csv": "table", "tsv": "table", "gr": "dimacs", "json": "node-link"}
    name = (others | dict.fromkeys(("gpkg", "geojson", "shp", "sqlite"), "gis")).get(
        str(options.format), options.format
    )
    require_choice("format", name, tuple(FORMATS))
    return replace(options, format=name)


def read(path: FilePath, **options: Any) -> Network:
    """Read a network from a `.dat` file, a table, a workbook, a map layer, or a file of a graph.

    A map layer may be GeoJSON, SQLite, or with the extra `geo` Parquet and any vector format that GDAL reads,
    such as GeoPackage or a shapefile. The files of a graph are TNTP, DIMACS, GraphML and node-link JSON.

    The options are the input flags of the commands. A column is given by its name, or by its position counted
    from 1. Whatever the reader had to assume is listed in the network's `notes`.

    Parameters
    ----------
    path : path
        The file, which may be compressed, or a folder of layers. "-" is standard input.
    format : str, optional
        "dat", "table", "xlsx", "tntp", "dimacs", "graphml", "gis", "parquet" or "node-link". By default the
        content decides.
    encoding : str, optional
        The text's encoding, such as "cp1250". By default it is detected.
    separator : str, optional
        A table's separator: one character, "tab" or "space". By default it is detected.
    decimal : {".", ","}, optional
        The decimal mark. By default it is detected.
    sheet : str, optional
        The name of the workbook's sheet.
    layer : str, optional
        The name of the layer or table, in a file or an archive that has several.
    tail_column, head_column : str or int, optional
        The columns with each arc's first and last node, if their names are not the usual ones. Without such
        columns, or if these name the column of lines, lines that end at the same point share a node.
    key_column : str or int, optional
        The column that tells parallel arcs apart.
    lower_column, upper_column : str or int, optional
        The columns with each arc's lower and upper length.
    length_column : str or int, optional
        The column with the one length to which `deviation` applies.
    deviation : float, optional
        Make intervals from one length. 0.2 gives intervals from 80% to 120% of it.
    scenarios : str or list, optional
        Make intervals from a column for each scenario: "all", a list of columns, or a pattern such as
        ``"h*"``.
    observations : str or int, optional
        Make intervals from a row for each observation of an arc, whose length is in this column.
    quantiles : (float, float), optional
        With scenarios or observations, use these quantiles in place of the least and the greatest length.
    two_way : bool
        Add the reverse of every arc. The two directions vary independently.
    oneway_column : str or int, optional
        The column with each row's direction. True, yes or 1 is forwards only, −1 is backwards only, and
        false, no or 0 is both ways.
    oneway_codes : str or dict, optional
        Other codes for `oneway_column`, such as ``"forward=W,backward=A,both=T,closed=N"``. In a dict, a
        meaning may have a list of codes.
    speeds : {"km/h", "mph", "m/s"}, optional
        The columns that give the lengths hold speeds in this unit. A length is then a time in seconds, which
        is the arc's metres over its speed.
    metres_column : str or int, optional
        With `speeds`, the column with each arc's metres. By default they are measured along its line.
    flows : path, optional
        For a TNTP network, the file of volumes from which the upper lengths are computed.
    coordinates : path, DataFrame or dict, optional
        The nodes' places: a table of node, x, y or of node, lat, lon, or a dict from node to (x, y).
    keep : str, list or dict, optional
        Other columns to carry along with the arcs, or "all". ``"fee=x"`` keeps the column x under the name
        fee.

    Returns
    -------
    Network
        The network, with the origin, the destination and the fixed sets that the file states.

    Raises
    ------
    InputError
        If the file cannot be read or understood. The message names the file, the line and the cause.
    TooLargeError
        If the network would not fit in memory.

    Examples
    --------
    >>> import regretpath as rp
    >>> rp.write(rp.Network.from_arcs([("a", "b", 4, 12)]), "arcs.csv")
    []
    >>> rp.read("arcs.csv", two_way=True)
    <Network of 2 nodes and 2 arcs>
    """
    started, settings = time.perf_counter(), checked_options(**options)
    try:
        source = load(path)
        by_kind = format_by_kind(source, settings.encoding)
        name = settings.format or by_kind or _recognised(source, source.own_name.suffix.lower())
        settings.require_only(source.name, FORMATS[name].description, *FORMATS[name].options)
        network = _function(FORMATS[name].read)(source, settings)
        network = replace(network, notes=tuple(dict.fromkeys((*source.notes, *network.notes))))
        network = finished(network, replace(settings, format=name))
    except MemoryError:
        raise TooLargeError(f"{path} does not fit in the memory that is free") from None
    return replace(network, read_seconds=time.perf_counter() - started)


def finished(network: Network, options: ReadOptions) -> Network:
    """Apply the options that suit a network from any source, and note intervals of no width."""
    if options.two_way:
        network = both_ways(network)
    if options.coordinates is not None:
        from regretpath.formats.tables.coordinates import with_coordinates

        network = with_coordinates(network, options.coordinates)
    parts = (slice(64), slice(None))  # the first few arcs usually decide
    if network.arc_count and all(
        (network.upper[p] <= network.lower[p] * (1 + _NO_WIDTH)).all() for p in parts
    ):
        hint = {"tntp": (": give --flows" if options.flows is None else ""), "dimacs": ": give --deviation"}
        nearly = "" if (network.upper == network.lower).all() else "next to "
        note = f"{network.name}: every interval has {nearly}zero width, so the least regret is 0"
        network = replace(network, notes=(*network.notes, note + hint.get(options.format or "", "")))
    return network


def _recognised(source: Source, suffix: str) -> str:
    start, end = source.glimpse()
    if not start.startswith("PK\x03\x04") and "<graphml" not in start[:4000]:
        if suffix == ".dat" and re.search(r";|:=|\b(set|param)\b", start[:1000] + end, re.I):
            is_table = not re.search(r":=|\b(set|param|include|load|data|end)\b", start + end, re.I)
            return "table" if is_table and start.count(";", 0, 1000) > start.count("\n", 0, 1000) else "dat"
        if suffix in (".graphml", ".tntp", ".gr"):
            return next(name for name, kind in FORMATS.items() if suffix in kind.suffixes)
    signs = ((name, kind.sign) for name, kind in FORMATS.items() if kind.sign)
    return next((name for name, sign in signs if re.search(sign, start, re.I | re.M)), "table")


def require_output(path: FilePath) -> str:
    """The suffix that decides how a network is written there. Standard output takes a `.dat` file."""
    suffix = ".dat" if path == "-" else suffix_of(path)
    known = [suffix for kind in FORMATS.values() if kind.write for suffix in kind.suffixes]
    if suffix not in known:
        raise InputError(f"{path}: the name must end in one of {', '.join(known)}, and perhaps .gz")
    if path != "-":
        require_writable(path)
    return suffix


def write(network: Network, path: FilePath) -> list[str]:
    """Write a network to a file. The file appears only once it is complete.

    Parameters
    ----------
    network : Network
        The network to write.
    path : path
        A name that ends in .dat, .csv, .tsv, .txt, .xlsx or .graphml, and perhaps in .gz after that. "-"
        writes a `.dat` file to standard output.

    Returns
    -------
    list of str
        Notes on anything that the format cannot hold, such as coordinates.

    Raises
    ------
    InputError
        If the file cannot be written, a label would not survive in it, or the network has fixed sets and the
        format is not `.dat`.

    Examples
    --------
    >>> import regretpath as rp
    >>> rp.write(rp.generate("grid", rows=3), "grid.dat")
    ['grid.dat has no place for the coordinates']
    """
    suffix = require_output(path)
    if suffix != ".dat" and (network.fixings.any or not network.fixings.exact or network.fixings.reduced_for):
        raise InputError(f"{path}: only a .dat file can hold a reduced network, or removed and fixed sets")
    left_out = ["the coordinates"] if network.coordinates is not None and suffix != ".graphml" else []
    if suffix != ".dat":
        stated = {
            "the scenarios": network.scenarios,
            "Γ": network.gamma,
            "the limits": network.column_limits or None,
        }
        left_out += [name for name, part in stated.items() if part is not None]
    writer = next(kind.write for kind in FORMATS.values() if kind.write and suffix in kind.suffixes)
    _function(writer)(network, path)
    if writer == FORMATS["table"].write:
        touched = mask_of(network.tail, network.node_count) | mask_of(network.head, network.node_count)
        if network.origin is not None or network.destination is not None:
            left_out.append("the end points")
        if not touched.all():
            left_out.append("nodes with no arcs")
    return [f"{path} has no place for {' or '.join(left_out)}"] if left_out else []
