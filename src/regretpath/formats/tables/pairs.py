"""Tables of node pairs that go with a network: trips, or the arcs of a path or a tree."""

import re
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from regretpath.formats.files import FilePath, load
from regretpath.formats.numbers import looks_numeric
from regretpath.formats.options import ReadOptions
from regretpath.formats.tables.columns import Header, words_of
from regretpath.formats.tables.opening import open_table
from regretpath.formats.tables.place_columns import place_columns
from regretpath.formats.tables.rows import Table, frame_table, text_label
from regretpath.network.core import Label, Network
from regretpath.network.indexing import Floats
from regretpath.runtime.errors import InputError, shown

_DECIMAL = re.compile(r"-?(0|[1-9]\d*)[.,]\d+([eE][-+]?\d{1,2})?")


class Trips(NamedTuple):
    ends: list[tuple[Label | None, Label | None]]  # as written; None for a gap
    others: dict[str, list[Any]]  # the user's other columns
    notes: list[str]
    places: Floats | None = None  # in place of `ends`: by trip and end, (longitude, latitude) or NaN


def read_arcs(path: FilePath, network: Network) -> tuple[list[tuple[Label, ...]], list[str]]:
    """Rows of (tail, head[, key]) in the network's own labels, and notes."""
    table = _open(path, network)
    header, width = Header(table.names, table.name), len(table.names)
    ends = header.ends() if table.has_header else (0, 1) if width in (2, 3) else None
    if ends is None:
        raise InputError(
            f"{table.name}: cannot tell the columns apart: give it the header tail,head and perhaps key"
        )
    key = header.find("key") if table.has_header else 2 if width == 3 else None
    arcs = []
    for cells, lines in table.chunks([*ends] if key is None else [*ends, key]):
        tails, heads = (table.labels(cells[place], lines, ends[place]) for place in (0, 1))
        for row, line in enumerate(lines.tolist()):
            try:
                pair = tuple(network.nodes[network.find_node(label)] for label in (tails[row], heads[row]))
            except InputError as error:
                raise table.complain(line, str(error)) from None
            has_key = key is not None and cells[2][row] is not None and str(cells[2][row]).strip()
            arcs.append((*pair, text_label(cells[2][row])) if has_key else pair)
    return arcs, table.notes


def read_trips(path: FilePath, network: Network) -> Trips:
    return trips_in(_open(path, network), network)


def trips_in_frame(frame: Any, network: Network) -> Trips:
    """The ends may be in the index, as after `groupby` or `set_index`."""
    name, index = "the pairs", frame.index

    def has_ends(names: list[Any]) -> bool:
        return Header(names, name).ends() is not None or place_columns(Header(names, name)) is not None

    def nodes_in(parts: list[Any]) -> int:
        return sum(network.position_of(label) is not None for part in parts for label in part)

    levels = [level for level in index.names if level is not None and level not in frame.columns]
    if has_ends(list(frame.columns)):
        return trips_in(frame_table(frame, name), network)
    if has_ends([*levels, *frame.columns]):
        return trips_in(frame_table(frame.reset_index(levels), name), network)
    if index.nlevels == 2:
        in_index = nodes_in([index.get_level_values(level) for level in (0, 1)])
        in_columns = nodes_in([frame.iloc[:, at] for at in (0, 1)]) if frame.shape[1] == 2 else -1
        if in_index == in_columns:
            raise InputError(
                f"{name}: the ends could be the index or the columns {frame.columns[0]} "
                f"and {frame.columns[1]}: "
                "call the right ones origin and destination"
            )
        if in_index > in_columns:
            frame = frame.rename_axis(["origin", "destination"]).reset_index(allow_duplicates=True)
    return trips_in(frame_table(frame, name), network)


def trips_in(table: Table, network: Network) -> Trips:
    header = Header(table.names, table.name)
    ends, places = (header.ends(), place_columns(header)) if table.has_header else (None, None)
    if places and ends and _are_nodes(table, header, ends, network):
        names = " and ".join(shown(header.names[end]) for end in ends)
        table.notes.append(f"{table.name}: took the nodes in {names}; to go by the coordinates, drop those")
    elif places:
        return _trips_by_place(table, header, places)
    if ends is None and len(table.names) == 2 and (not table.has_header or table.is_clean):
        ends = (0, 1)
        if table.has_header and not all(name.isdigit() for name in header.names):
            table.notes.append(f"{table.name}: took the columns {header.listed()} as origin and destination")
    if ends is None:
        raise InputError(
            f"{table.name}: cannot tell the columns apart: give it the header origin,destination, "
            "or start_lat,start_lon,end_lat,end_lon"
        )
    others = [column for column, name in enumerate(header.names) if name and column not in ends]
    if len({header.names[column] for column in others}) < len(others):
        raise InputError(f"{table.name} has two columns of one name: rename one")
    trips = Trips([], {header.names[column]: [] for column in others}, table.notes)
    for (origins, destinations, *rest), _ in table.chunks([*ends, *others], needed=max(ends)):
        trips.ends.extend(
            zip(map(table.label_or_none, origins), map(table.label_or_none, destinations), strict=True)
        )
        for kept, cells in zip(trips.others.values(), rest, strict=True):
            kept.extend(cells)
    return trips._replace(others={name: _typed(table, cells) for name, cells in trips.others.items()})


def _typed(table: Table, cells: list[Any], are_places: bool = False) -> list[Any]:
    """A column of delimited text with its numbers as numbers, unless that would round or merge any."""
    if not table.separator:
        return cells
    labels = list(map(table.label_or_none, cells))
    texts = {label for label in labels if isinstance(label, str) and _DECIMAL.fullmatch(label)}
    may_be_thousands = all(re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text) for text in texts if "," in text)
    numbers = {
        text: float(text.replace(",", ".")) for text in texts if not (may_be_thousands and "," in text)
    }
    if not are_places:
        is_exact = all(
            Decimal(repr(number)) == Decimal(text.replace(",", ".")) for text, number in numbers.items()
        )
        if not is_exact or len(set(numbers.values())) < len(numbers):
            return labels
    return [numbers.get(label, label) if isinstance(label, str) else label for label in labels]


def _are_nodes(table: Table, header: Header, ends: tuple[int, int], network: Network) -> bool:
    """Whether these columns name nodes. Beside coordinates, they may well name stations or zones instead."""
    labels = [table.label_or_none(row[end]) for row in table.sample() for end in ends if end < len(row)]
    is_other = any({"station", "zone", "location"} & set(words_of(header.names[end])) for end in ends)
    nodes = sum(network.position_of(label) is not None for label in labels)
    return nodes > 0 if network.coordinates is None else not is_other and 2 * nodes >= len(labels)


def _trips_by_place(table: Table, header: Header, places: list[int]) -> Trips:
    """The coordinates are kept among the other columns too, so that a row shows what was asked."""
    columns = [column for column, name in enumerate(header.names) if name]
    if len({header.names[column] for column in columns}) < len(columns):
        raise InputError(f"{table.name} has two columns of one name: rename one")
    others: dict[str, list[Any]] = {header.names[column]: [] for column in columns}
    for cells, _ in table.chunks(columns, needed=min(places)):
        for kept, some in zip(others.values(), cells, strict=True):
            kept.extend(some)
    names = [header.names[column] for column in places]
    others = {name: _typed(table, cells, name in names) for name, cells in others.items()}
    degrees = [list(map(_degrees, others[header.names[column]])) for column in places]
    return Trips([], others, table.notes, np.array(degrees, float).T.reshape(-1, 2, 2))


def _degrees(cell: Any) -> float:
    """No coordinate has a thousands separator, so a comma is a decimal mark."""
    try:
        return float(str(cell).replace(",", ".").replace("\u2212", "-"))
    except ValueError:
        return np.nan


def _open(path: FilePath, network: Network) -> Table:
    def is_header(header: Header, _: Any) -> bool:
        """Nodes may be called A and B, or start and end. A row that names one is data."""
        if place_columns(header):
            return True
        is_wordy, ends = header.mentions_ends(), header.ends()
        if ends is None:
            return is_wordy
        names = [header.names[end] for end in ends]
        are_nodes = [network.position_of(name) is not None or looks_numeric(name) for name in names]
        if [name.casefold() for name in names] in (
            ["origin", "destination"],
            ["from", "to"],
            ["tail", "head"],
        ):
            if all(are_nodes):
                notes.append(
                    f"{source.name}: {names[0]} and {names[1]} are nodes too, but were read as its header"
                )
            return True
        if not any(are_nodes) and not is_wordy:
            notes.append(f"{source.name}: the row with {names[0]} and {names[1]} is taken as its header")
        return not any(are_nodes)

    source, notes = load(path), list[str]()
    table = open_table(source, ReadOptions(), is_header, 2)
    table.notes += list(dict.fromkeys(notes)) if table.has_header else []
    return table
