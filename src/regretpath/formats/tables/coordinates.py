"""The nodes' coordinates, from a table, a DIMACS `.co` file, a DataFrame or a mapping."""

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from regretpath.formats.files import load
from regretpath.formats.numbers import read_numbers
from regretpath.formats.options import ReadOptions
from regretpath.formats.tables.columns import Header
from regretpath.formats.tables.conventions import names_of
from regretpath.formats.tables.node_column import node_column
from regretpath.formats.tables.opening import open_table
from regretpath.formats.tables.rows import Table, TableRow, frame_table, is_blank, object_label
from regretpath.network.core import Label, Network
from regretpath.network.indexing import Floats
from regretpath.runtime.errors import InputError, located, shown

_NAME = "the coordinates"


def with_coordinates(network: Network, given: Any) -> Network:
    table = _table(given)
    header = Header(table.names, table.name)
    x, y = (header.find("x"), header.find("y")) if table.has_header else (1, 2)
    if x is None or y is None or len(table.names) < 3:
        raise InputError(f"{table.name} needs the columns node, x and y, or node, lat and lon")
    column = node_column(table, header, network) if table.has_header else 0
    if not table.has_header:
        table.notes.append(
            f"{table.name} has no header, so the order node, x, y was assumed, with longitude first; "
            "if latitude comes first, add the header node,lat,lon"
        )
    places, unknown = np.full((network.node_count, 2), np.nan), 0
    for label, place in _places(table, column, x, y):
        if (node := network.position_of(label)) is None:
            unknown += 1
            continue
        if np.isfinite(places[node, 0]) and (places[node] != place).any():
            table.note_once(f"{table.name} gives some nodes two places; the last row for each is used")
        places[node] = place
    if (missing := int(np.isnan(places[:, 0]).sum())) == network.node_count:
        raise InputError(f"{table.name} names no node of {network.name}")
    notes = [f"{table.name} has no coordinates for {missing:,} of the nodes"] if missing else []
    notes += [f"{table.name}: {unknown:,} of its nodes are not in {network.name}"] if unknown else []
    in_degrees = "lat" in header.names[y].casefold() or None
    return replace(
        network,
        coordinates=places,
        in_degrees=in_degrees,
        notes=(*network.notes, *table.notes, *table.late_notes, *notes),
    )


def _places(table: Table, column: int, x: int, y: int) -> Iterator[tuple[Label, Floats]]:
    """Each row's label and place. A row with neither coordinate, as GTFS allows, has no place."""
    for cells, lines in table.chunks([column, x, y]):
        placed = [row for row, pair in enumerate(zip(*cells[1:], strict=True)) if not is_blank(pair)]
        labels, *pairs = ([part[row] for row in placed] for part in cells)
        lines = lines[placed]
        mark = "," if any("," in str(cell) for part in pairs for cell in part) else "."
        parts = zip(pairs, (x, y), strict=True)
        found = np.array(
            [read_numbers(c, lines, table.column_name(at), mark, table.complain) for c, at in parts]
        ).T
        finite = np.isfinite(found).all(axis=1)
        if not finite.all():
            raise table.complain(int(lines[finite.argmin()]), "a coordinate is not a finite number")
        yield from zip(table.labels(labels, lines, column), found, strict=True)


def _table(given: Any) -> Table:
    if hasattr(given, "itertuples"):
        # The index is a candidate for the nodes. Its name makes it a strong one, or a mere row number.
        is_named = given.index.name is not None and not Header(list(given.columns), _NAME).called(
            *names_of("node_ids")
        )
        name = "node" if is_named else "index"
        if given.index.nlevels == 1 and name not in given.columns:
            given = given.rename_axis(name).reset_index()
        return frame_table(given, _NAME)
    if isinstance(given, Mapping):
        for node, place in given.items():
            if isinstance(place, str | Mapping) or not hasattr(place, "__len__") or len(place) != 2:
                raise InputError(f"{_NAME} of node {shown(node)} must be a pair (x, y), not {shown(place)}")
        rows = [(number, (node, *place)) for number, (node, place) in enumerate(given.items(), 1)]
        return Table(
            _NAME,
            ("node", "x", "y"),
            lambda: iter(rows),
            parse_label=object_label,
            unit="entry",
            is_clean=True,
        )
    if not isinstance(given, str | os.PathLike):
        raise InputError(
            f"{_NAME} must be a file's name, a DataFrame or a mapping, not {type(given).__name__}"
        )
    source = load(given)
    if re.search(rb"(?m)^(\xef\xbb\xbf)?p\s+aux\s+sp\s+co\b", source.content[:100_000].replace(b"\0", b"")):
        rows_of_dimacs = list(_dimacs_rows(source.name, source.text()))
        return Table(source.name, ("node", "lon", "lat"), lambda: iter(rows_of_dimacs), is_clean=True)

    def is_header(header: Header, _: Any) -> bool:
        return header.find("x") is not None and header.find("y") is not None

    return open_table(source, ReadOptions(), is_header, 3)


def _dimacs_rows(name: str, text: str) -> Iterator[TableRow]:
    """The challenge's files give millionths of a degree."""
    for line, row in enumerate(text.split("\n"), 1):
        if found := re.fullmatch(r"\s*v\s+(\S+)\s+(-?\d{1,18})\s+(-?\d{1,18})\s*", row):
            yield line, (found[1], int(found[2]) / 1e6, int(found[3]) / 1e6)
        elif row.strip()[:1] not in ("", "c", "p"):
            raise located(name, line, f"expected `v NODE X Y`, and found {shown(row.strip())}")
