"""Which columns of a table hold the arcs' ends, their lengths and what goes with them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from regretpath.formats.kept_columns import kept_names
from regretpath.formats.numbers import looks_numeric
from regretpath.formats.options import ReadOptions
from regretpath.formats.tables import conventions
from regretpath.formats.tables.columns import ADDED_COLUMNS, Header, is_identifier, is_row_number, words_of
from regretpath.formats.tables.conventions import names_of
from regretpath.formats.tables.directions import (
    Directions,
    Twins,
    find_stated,
    find_twins,
    unused_direction_notes,
    with_costs,
)
from regretpath.formats.tables.rows import IsHeader, Table, is_blank
from regretpath.runtime.errors import InputError, shown

_WAYS = "--lower-column and --upper-column, --scenarios, --observations, or --length-column and --deviation"
_SPEED = re.compile(rf"speed|\b(km h|{conventions.SPEED_WORDS.replace(' ', '|')})\b")
_NAMED_UNITS = {"kph": "km/h", "kmh": "km/h"} | {
    unit: unit for unit in ("mph", "km", "mi", "miles", "ft", "feet")
}
_VALUE_ROLES = {"deviation": "length", "scenarios": "scenario", "observations": "observation"}
_LINE = re.compile(r"\s*(SRID=\d+;)?\s*(MULTI)?LINESTRING", re.I)


@dataclass(frozen=True)
class ArcLayout:
    """Positions of columns. Each `reverse_` field has the columns that a row's way back takes instead."""

    tail: int
    head: int
    key: int | None
    zone: int | None
    geometry: int | None
    values: list[int]
    reverse_values: list[int]
    way: str  # how the values give the intervals: "bounds", "deviation", "scenarios" or "observations"
    directions: Directions
    kept: dict[str, int]
    reverse_kept: list[int]
    metres: int | None  # with speeds, the column that --metres-column names

    def value_names(self, table: Table) -> tuple[str, ...]:
        """The headings of the columns of lengths, if the table has any."""
        names = Header(table.names, table.name).names
        return tuple(names[column] for column in self.values) if table.has_header else ()

    def roles(self, table: Table) -> dict[str, str]:
        """Each column's name, with what it was read as."""
        lengths = ("lower", "upper") if self.way == "bounds" else [_VALUE_ROLES[self.way]] * len(self.values)
        roles = dict.fromkeys((*self.kept.values(), *self.reverse_kept), "kept")
        roles |= dict.fromkeys(self.directions.columns, "direction")
        roles |= {
            column: f"reverse_{role}" for column, role in zip(self.reverse_values, lengths, strict=True)
        }
        roles |= dict(zip(self.values, lengths, strict=True))
        for role in ("metres", "geometry", "zone", "key", "head", "tail"):
            roles[getattr(self, role)] = role
        named: dict[str, str] = {}
        for column, name in enumerate(Header(table.names, table.name).names):
            named[name if name and name not in named else f"column {column + 1}"] = roles.get(
                column, "unused"
            )
        return {name: role for name, role in named.items() if name not in ADDED_COLUMNS}


def is_arc_header(options: ReadOptions) -> IsHeader:
    flags = (options.tail_column, options.head_column)

    def test(header: Header, below: list[Any]) -> bool:
        if any(str(flag).isdigit() for flag in flags):  # a position fits any row, so it tells nothing
            return False
        is_wordy, ends = header.mentions_ends(), header.ends(*flags)
        if ends is None:
            is_wordy |= any(_LINE.match(str(cell)) for row in below[:1] for cell in row)  # a layer of lines
            return is_wordy and not any(map(looks_numeric, header.names))
        if not any(looks_numeric(name) for place, name in enumerate(header.names) if place not in ends):
            return True
        # Numbers stand beside the ends. They are lengths, unless all else says that they name scenarios.
        rows = [row for row in below if len(row) == len(header.names)]
        labels = {str(row[end]).strip() for row in rows for end in ends}
        if not rows or any(header.names[end] in labels or looks_numeric(header.names[end]) for end in ends):
            return False
        named = [place for place in header.lengths() if all(looks_numeric(row[place]) for row in rows[:5])]
        return bool(named) or is_wordy or flags != (None, None) or all(map(looks_numeric, labels))

    return test


def arc_layout(table: Table, options: ReadOptions, has_directions: bool) -> ArcLayout:
    """Decide each column's role.

    `has_directions` is false for a graph, whose edges know their own direction.
    """
    header, given = Header(table.names, table.name), options
    if not table.has_header:
        options = _by_position(table, options)
    ends = header.ends(options.tail_column, options.head_column)
    if ends is None:
        raise _unknown_ends(table, header, options)
    key, zone = header.find("key", options.key_column), next(iter(header.called("tailiszone")), None)
    geometry = _geometry_column(table, header)
    metres = None if options.metres_column is None else header.named(options.metres_column)
    header.take(zone, geometry, metres)
    has_directions = has_directions or options.oneway_column is not None
    twins = find_twins(header) if has_directions else {}
    stated = find_stated(table, header, ends, twins, options) if has_directions else None
    header.take(stated.column if stated else None)
    spare = sorted({*header.unused(), *([] if metres is None else [metres])})
    header.take(*twins.values(), *_repeated_ends(table, header, ends))
    if options.scenarios is not None:
        header.take(*_kept_columns(table, header, options, twins, []).values())
    values, way = _value_columns(table, header, options)
    forward_of = {backward: forward for forward, backward in twins.items()}
    values = [forward_of.get(column, column) for column in values]
    values = list(dict.fromkeys(values)) if way == "scenarios" else values
    directions = with_costs(stated, header, twins, values) if has_directions else Directions()
    _require_consistent(table, header, options, ends, values, way, directions)
    other_way = twins | forward_of if directions.has_reverse else {}
    reverse = [other_way.get(column, column) for column in values]
    if way == "observations" and key is None:
        key = _link_id_column(table, header, ends)
    spare = [column for column in spare if column not in (*values, *reverse, directions.backward_cost, key)]
    kept = _kept_columns(table, header, options, twins, spare)
    reverse_kept = [other_way.get(column, column) for column in kept.values()]
    layout = ArcLayout(
        *ends, key, zone, geometry, values, reverse, way, directions, kept, reverse_kept, metres
    )
    left = [column for column in spare if column not in (*kept.values(), *reverse_kept, metres)]
    table.late_notes += [
        *_choice_notes(table, header, layout, given, left),
        *_doubts(table, header, layout, options),
    ]
    if not directions.has_reverse and (has_directions or not table.lists_both_ways):
        table.late_notes += unused_direction_notes(table, header, spare)
    return layout


def _unknown_ends(table: Table, header: Header, options: ReadOptions) -> InputError:
    found = {
        "tail": options.tail_column or header.end_candidates(conventions.TAILS),
        "head": options.head_column or header.end_candidates(conventions.HEADS),
    }
    missing = [role for role, columns in found.items() if not columns]
    if len(missing) == 1:
        usual = "from" if missing == ["tail"] else "to"
        return InputError(
            f"{table.name}: the {missing[0]} column is missing among {header.listed()}: "
            f"add a column {usual!r}, or name it with --{missing[0]}-column"
        )
    return InputError(
        f"{table.name}: cannot tell which of the columns {header.listed()} hold the arcs' ends: "
        "name them with --tail-column and --head-column"
    )


def _require_consistent(
    table: Table,
    header: Header,
    options: ReadOptions,
    ends: tuple[int, int],
    values: list[int],
    way: str,
    directions: Directions,
) -> None:
    if options.quantiles and way not in ("scenarios", "observations"):
        raise InputError("--quantiles needs --scenarios or --observations")
    if set(ends) & set(values):
        raise InputError(f"{table.name}: one column cannot hold both nodes and lengths")
    if directions.has_reverse and options.two_way:
        column = directions.stated.column if directions.stated else directions.columns[-1]
        raise InputError(
            f"{table.name} says under {shown(header.names[column])} which arcs are two-way: "
            "leave out --two-way"
        )


def _cells(table: Table, column: int) -> list[Any]:
    """The first few cells of a column that are not empty."""
    cells = (row[column] for row in table.sample() if len(row) > column)
    return [cell for cell in cells if not is_blank([cell])]


def _has_numbers(table: Table, column: int) -> bool:
    return any(looks_numeric(cell) and not isinstance(cell, bool) for cell in _cells(table, column))


def line_column(table: Table, header: Header) -> int | None:
    """The first column whose cells are lines in WKT or from Shapely."""
    for column in header.unused():
        cells = _cells(table, column)
        if cells and (hasattr(cells[0], "geom_type") or all(_LINE.match(str(cell)) for cell in cells[:3])):
            return column
    return None


def _geometry_column(table: Table, header: Header) -> int | None:
    if (column := line_column(table, header)) is not None:
        return column
    for column in header.called(*names_of("geometry")):
        if _cells(table, column):
            name = shown(header.names[column])
            table.note_once(f"{table.name}: {name} holds no lines as WKT, so a map draws the arcs straight")
    return next(iter(header.called("geometry")), None)


def _kept_columns(
    table: Table, header: Header, options: ReadOptions, twins: Twins, spare: list[int]
) -> dict[str, int]:
    """`--keep toll` also finds the pair toll_ab and toll_ba."""
    column_of = {name: header.names.index(name) for name in header.names}
    for forward in twins:
        stem = re.sub(r"(?i)^(ab|ft|fwd|forward)[\W_]+|[\W_]+(ab|ft|fwd|forward)$", "", header.names[forward])
        column_of.setdefault(stem, forward)
    names = [*header.names, *(name for name in column_of if name not in header.names)]
    kept = kept_names(options.keep, names, [header.names[column] for column in spare], table.name)
    return {new: column_of[old] for new, old in kept.items()}


def _link_id_column(table: Table, header: Header, ends: tuple[int, int]) -> int | None:
    """A column that tells apart parallel links whose observations would else be merged."""
    for column in header.called(*names_of("link_ids")):
        ids_of_pair: dict[tuple[Any, Any], set[Any]] = {}
        row_count = 0
        for cells, lines in table.chunks([*ends, column], needed=max(ends)):
            row_count += len(lines)
            for tail, head, link in zip(*(map(table.label_or_none, part) for part in cells), strict=True):
                ids_of_pair.setdefault((tail, head), set()).add(link)
        links = {(frozenset(pair), link) for pair, ids in ids_of_pair.items() for link in ids}
        ids, name = {link for _, link in links}, shown(header.names[column])
        if all(len(own) == 1 for own in ids_of_pair.values()):
            continue
        if len(links) == len(ids) < row_count and None not in ids:
            table.note_once(f"{table.name}: {name} tells parallel links apart, as if --key-column named it")
            return column
        if header.plain_names[column] not in ("id", "gid"):  # these may well number the observations
            table.note_once(
                f"{table.name}: rows with the same ends are observations of one arc, though {name} differs; "
                "if it tells parallel links apart, name it with --key-column"
            )
    return None


def _choice_notes(
    table: Table, header: Header, layout: ArcLayout, options: ReadOptions, unused: list[int]
) -> list[str]:
    """Say which columns were used, wherever there was a choice."""

    def listed(columns: Iterable[int]) -> str:
        names = [shown(header.names[column]) if table.has_header else str(column + 1) for column in columns]
        return ", ".join([*names[:3], "…", names[-1]] if len(names) > 8 else names)

    takes_all = options.scenarios in ("all", ["all"], "*")
    left = [column for column in unused if takes_all or _has_numbers(table, column)]
    left = [column for column in left if not (table.unit == "row" and is_row_number(header.names[column]))]
    ways = [column for column in layout.directions.columns if column != layout.directions.forward_cost]
    numbers = table.has_header and any(looks_numeric(header.names[column]) for column in layout.values)
    told = (options.lower_column and options.upper_column) or options.length_column or options.observations
    if not (ways or numbers or (left and not (told and table.has_header))):
        return []
    used = (
        [] if header.names[layout.tail] == "(tail)" else [f"{listed((layout.tail, layout.head))} as the ends"]
    )
    used.append(f"{listed(dict.fromkeys(layout.values + layout.reverse_values))} as the lengths")
    if ways:
        used.append(f"{listed(ways)} for the directions")
    if left:
        used.append(f"left unused: {listed(left)}")
    return [f"{table.name}: used the columns {'; '.join(used)}"]


def _doubts(table: Table, header: Header, layout: ArcLayout, options: ReadOptions) -> Iterator[str]:
    """Notes on columns that suggest another reading than the one that was made."""
    names = (header.names[column] for column in layout.values if options.speeds is None)
    if speeds := [name for name in names if _SPEED.search(" ".join(words_of(name)))]:
        yield (
            f"{table.name}: {shown(speeds[0])} was read as a length, so the slowest road counts as the "
            "shortest; if it holds speeds, give --speeds with their unit"
        )
    units: dict[int | None, str | None] = (
        {**dict.fromkeys(layout.values, options.speeds), layout.metres: "m"} if options.speeds else {}
    )
    for name, unit in ((header.names[column], unit) for column, unit in units.items() if column is not None):
        if (own := _NAMED_UNITS.get(["", *words_of(name)][-1], unit)) != unit:
            yield f"{table.name}: {shown(name)} was read in {unit}, although its name says {own}"
    for name, plain_name in zip(header.names, header.plain_names, strict=True):
        if plain_name in conventions.MODE_COLUMNS:
            yield f"{table.name}: every link is open, whichever modes {shown(name)} allows: see --avoid"


def _by_position(table: Table, options: ReadOptions) -> ReadOptions:
    """With no header, the columns are tail, head and the lengths, unless flags say otherwise."""
    width = len(table.names)
    ways = (options.lower_column, options.length_column, options.scenarios, options.observations)
    if all(way is None for way in ways):
        if width != (4 if options.deviation is None else 3):
            raise InputError(
                f"{table.name} has no header, and {width} column{'s' if width > 1 else ''} where tail, head, "
                f"lower and upper are 4: add a header, or give positions to {_WAYS}"
            )
        names = "lower, upper" if width == 4 else "length"
        table.notes.append(f"{table.name} has no header, so its columns are taken as tail, head, {names}")
        lengths: dict[str, Any] = (
            {"lower_column": 3, "upper_column": 4} if width == 4 else {"length_column": 3}
        )
        options = replace(options, **lengths)
    return replace(options, tail_column=options.tail_column or 1, head_column=options.head_column or 2)


def _unfit_for_lengths(table: Table, header: Header) -> set[int]:
    """The unused columns that hold identifiers, text or directions."""
    unfit = set()
    for column in header.unused():
        is_text = _cells(table, column) and not _has_numbers(table, column)
        is_direction = header.plain_names[column] in conventions.DIRECTION_WORDS.split()
        if table.has_header and (is_text or is_direction or is_identifier(header.names[column])):
            unfit.add(column)
    return unfit


def _repeated_ends(table: Table, header: Header, ends: tuple[int, int]) -> list[int]:
    """Columns that hold each arc's ends once more, as u and v do beside from and to."""
    rows = [row for row in table.sample() if len(row) >= len(header.names)]
    return [
        column
        for pair in header.spare_ends()
        if all({str(row[at]) for at in pair} == {str(row[at]) for at in ends} for row in rows)
        for column in pair
    ]


def _value_columns(table: Table, header: Header, options: ReadOptions) -> tuple[list[int], str]:
    roles = conventions.SPEED_ROLES if options.speeds else conventions.ROLES
    if options.scenarios is not None:
        return header.scenarios(options.scenarios, _unfit_for_lengths(table, header)), "scenarios"
    if options.observations is not None:
        return [header.named(options.observations)], "observations"
    if options.deviation is not None or options.length_column is not None:
        if options.deviation is None:
            raise InputError("--length-column needs --deviation, such as 0.2 for ±20%")
        if (length := header.find("length", options.length_column, roles)) is not None:
            return [length], "deviation"
    else:
        lower, upper = (
            header.find("lower", options.lower_column, roles),
            header.find("upper", options.upper_column, roles),
        )
        if lower is not None and upper is not None:
            return [lower, upper], "bounds"
        series = header.numbered_series(_unfit_for_lengths(table, header))
        if lower is None and upper is None and series:
            span = f"{shown(header.names[series[0]])} to {shown(header.names[series[-1]])}"
            table.notes.append(f"{table.name}: the {len(series)} columns {span} are taken as scenarios")
            return series, "scenarios"
    wanted = "a length" if options.deviation is not None else "both a lower and an upper length"
    wanted = wanted.replace("length", "speed") if options.speeds else wanted
    has_speeds = not options.speeds and any(_SPEED.search(" ".join(words_of(name))) for name in header.names)
    advice = f"use {_WAYS}" + ("; if they are speeds, give --speeds" if has_speeds else "")
    raise InputError(f"{table.name}: cannot find {wanted} among the columns {header.listed()}: {advice}")
