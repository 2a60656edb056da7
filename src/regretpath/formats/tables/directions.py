"""Which way each row of a table leads. The tools' names and codes are in `conventions.py`."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from regretpath.formats.numbers import looks_numeric
from regretpath.formats.options import WAY_NAMES, ReadOptions
from regretpath.formats.tables import conventions
from regretpath.formats.tables.columns import Header, plain_name, words_of
from regretpath.formats.tables.conventions import (
    BACKWARDS,
    BOTH,
    CLOSED,
    CONVENTIONS,
    FORWARDS,
    ONEWAY_CODES,
    Trust,
    Way,
)
from regretpath.formats.tables.rows import Table
from regretpath.network.indexing import Indices, Mask
from regretpath.runtime.errors import InputError, shown

Twins = dict[int, int]  # from a column with a value for the way ahead to the one for the way back
_FLAG = "--oneway-column"


class Stated(NamedTuple):
    """A column that gives each row's direction in words or codes."""

    column: int
    codes: Mapping[str, Way]
    is_by_user: bool = False  # --oneway-codes gave the codes


class Directions(NamedTuple):
    stated: Stated | None = None
    # A negative value in one of these columns closes its way, as does a gap beside a value in the other.
    forward_cost: int | None = None
    backward_cost: int | None = None

    @property
    def columns(self) -> list[int]:
        columns = (self.stated and self.stated.column, self.forward_cost, self.backward_cost)
        return [column for column in columns if isinstance(column, int)]

    @property
    def has_reverse(self) -> bool:
        return self.stated is not None or self.backward_cost is not None


def find_twins(header: Header) -> Twins:
    """Pair such columns as time_ab and time_ba, AB_Time and BA_Time, or cost_s and reverse_cost_s."""
    twins: Twins = {}
    for simplified in (lambda name: "".join(words_of(name)), plain_name):
        free = [column for column in header.unused() if column not in {*twins, *twins.values()}]
        column_of = {simplified(header.full_names[column]): column for column in free}
        for name, backward in column_of.items():
            for ahead, back in (each.twin_marks for each in CONVENTIONS if each.twin_marks):
                for mark in re.finditer(back, name):
                    forward = column_of.get(name[: mark.start()] + ahead + name[mark.end() :])
                    if forward is not None and forward not in twins.values():
                        twins.setdefault(forward, backward)
    return twins


def find_stated(
    table: Table, header: Header, ends: tuple[int, int], twins: Twins, options: ReadOptions
) -> Stated | None:
    """The column that --oneway-column names, or else the first that follows a known convention."""
    if options.oneway_column is not None:
        return _flagged(table, header.named(options.oneway_column), ends, options.oneway_codes)
    has_a_and_b = header.plain_names[ends[0]] in ("a", "anode", "nodea", "anodeid")
    has_a_and_b |= any("ab" in header.plain_names[forward] for forward in twins)
    distinct: dict[int, set[str]] = {}
    for convention in CONVENTIONS:
        for column in header.called(*convention.direction_columns):
            if column not in distinct:
                distinct[column] = set(map(code_of, table.distinct(column)))
            stated, codes = Stated(column, convention.codes), distinct[column]
            has_code = bool(codes & convention.codes.keys() - {""})
            match convention.trust:
                case Trust.ALWAYS:
                    return stated
                case Trust.IF_CODED if has_code:
                    return stated
                case Trust.IF_SIGNED if has_code and (has_a_and_b or "-1" in codes):
                    return stated
                case Trust.IF_LISTED_ONCE if _fits(table, stated, codes) and not options.two_way:
                    return stated if _is_listed_once(table, header, stated, ends) else None
    return None


def with_costs(stated: Stated | None, header: Header, twins: Twins, lengths: Sequence[int]) -> Directions:
    """Add the columns whose signs close a direction, as pgRouting's costs do."""
    paired = [column for column in lengths if column in twins]
    names = header.plain_names
    costs = [forward for forward, backward in twins.items() if names[backward] == "reversecost"]
    costs.sort(key=lambda column: column not in lengths)
    if costs or (paired and stated is None):
        forward = (costs or paired)[0]
        return Directions(stated, forward, twins[forward])
    if "reversecost" in names:
        return Directions(stated, None, names.index("reversecost"))
    if {"source", "cost"} <= set(names) and {"id", "gid"} & set(names):
        return Directions(stated, names.index("cost"))
    return Directions(stated)


def unused_direction_notes(table: Table, header: Header, candidates: Sequence[int]) -> list[str]:
    """Notes on columns that look like directions, for a table that was read with every row one-way."""
    marks = set(conventions.DIRECTION_WORDS.split())
    marks |= {
        name for each in CONVENTIONS if each.trust is not Trust.IF_CODED for name in each.direction_columns
    }
    marks |= {"ba", "tf", "backward", "bwd"}
    found = []
    for column in candidates:
        words = words_of(header.names[column])
        if marks & {*words, *map("".join, pairwise(words))}:
            found.append(shown(header.names[column]))
    if not found or any(_FLAG in note for note in table.late_notes):
        return []
    return [
        f"{table.name}: the column {' or '.join(found[:3])} may give directions, but was not used; "
        f"{_FLAG} reads a column in which true or 1 is forwards, -1 is backwards, and false or 0 is "
        "both ways, and --oneway-codes gives other codes"
    ]


def stated_ways(table: Table, stated: Stated, cells: Sequence[Any], lines: Indices) -> tuple[Mask, Mask]:
    """For each row, whether its code opens the way from tail to head, and whether it opens the way back."""
    name = shown(str(table.names[stated.column]).strip())
    ways = {cell: stated.codes.get(code_of(cell)) for cell in set(map(_text, cells))}
    found = [ways[_text(cell)] for cell in cells]
    if None in ways.values():
        row = found.index(None)
        allowed = ", ".join(code for code in stated.codes if len(code) > 1 or code.isdigit() or code == "b")
        cause = f"is {shown(cells[row])}, not one of {allowed}: --oneway-codes gives other codes"
        if stated.is_by_user and code_of(cells[row]):
            cause = f"is {shown(cells[row])}, which --oneway-codes does not list"
        elif stated.is_by_user:
            cause = "is missing: give an empty cell a meaning in --oneway-codes, as with both="
        raise table.complain(int(lines[row]), f"the value under {name} {cause}")
    if any(not cell.strip() for cell in ways) and not stated.is_by_user:
        table.note_once(f"{table.name}: a row with nothing under {name} is taken as two-way")
    ahead, back = np.array(found, np.bool_).T
    return ahead, back


def code_of(cell: Any) -> str:
    """A cell as the conventions write their codes: 1.0 is 1, and Two-Way is twoway."""
    text = _text(cell).strip().casefold().replace("−", "-")
    if looks_numeric(text):
        return re.sub(r"[.,]0*$", "", text).removeprefix("+")
    return re.sub(r"(?<=\w)[-_ ](?=\w)", "", text)


def _text(cell: Any) -> str:
    return "" if cell is None else str(cell)


def _flagged(
    table: Table, column: int, ends: tuple[int, int], given: Mapping[str, Sequence[Any]] | None
) -> Stated:
    if column in ends:
        raise InputError(f"{table.name}: one column cannot hold both nodes and directions")
    codes = set(map(code_of, table.distinct(column)))
    known = (ONEWAY_CODES, *(each.codes for each in CONVENTIONS if "oneway" in each.direction_columns))
    stated = Stated(column, next((meanings for meanings in known if codes <= meanings.keys()), ONEWAY_CODES))
    if given:
        stated = Stated(column, _own_codes(given), is_by_user=True)
    two_way, mirrored = _mirrored_rows(table, stated, ends)
    if mirrored > two_way / 2:
        table.note_once(
            f"{table.name} seems to have a row for each direction of its two-way streets already, "
            f"so {_FLAG} gives them twice, as parallel arcs"
        )
    return stated


def _own_codes(given: Mapping[str, Sequence[Any]]) -> dict[str, Way]:
    ways, codes = dict(zip(WAY_NAMES, (FORWARDS, BACKWARDS, BOTH, CLOSED), strict=True)), dict[str, Way]()
    for name, listed in given.items():
        for code in listed:
            if codes.setdefault(code_of(code), ways[name]) != ways[name]:
                raise InputError(f"--oneway-codes gives {shown(code)} two meanings")
    return codes


def _fits(table: Table, stated: Stated, codes: set[str]) -> bool:
    """Whether a column's values are this convention's codes.

    T and F alone may mean true and false, or to and from. They are taken as true and false only in lower
    case, as PostgreSQL writes them.
    """
    if (
        codes
        and codes <= {"t", "f", ""}
        and any(cell.strip().isupper() for cell in table.distinct(stated.column))
    ):
        return False
    needs_a_way = CLOSED in stated.codes.values()  # else N alone would close every street
    has_a_way = any(stated.codes.get(code) not in (BOTH, CLOSED) for code in codes)
    return bool(codes - {""}) and codes <= stated.codes.keys() and (has_a_way or not needs_a_way)


def _is_listed_once(table: Table, header: Header, stated: Stated, ends: tuple[int, int]) -> bool:
    """Whether each two-way street has only one row.

    OSMnx's graphs have a row for each direction of a street, while its GeoPackage has one row for both.
    """
    if {"u", "v", "from", "to"} <= set(header.plain_names):
        return True
    two_way, mirrored = _mirrored_rows(table, stated, ends)
    name = shown(header.names[stated.column])
    if mirrored > two_way / 2:
        which = "its" if mirrored == two_way else f"{mirrored:,} of its {two_way:,}"
        table.note_once(
            f"{table.name}: {name} was not used, as {which} two-way rows have a row for the way back; "
            f"{_FLAG} would add the reverse of each"
        )
    elif mirrored:
        table.note_once(
            f"{table.name}: {mirrored:,} of the {two_way:,} rows that are two-way under {name} have a row "
            "for the way back too, and are taken as parallel streets"
        )
    return mirrored <= two_way / 2


def _mirrored_rows(table: Table, stated: Stated, ends: tuple[int, int]) -> tuple[int, int]:
    """The number of two-way rows, and of those whose ends are in another two-way row in reverse."""
    pairs, is_two_way = [], dict[str, bool]()
    for (tails, heads, cells), _ in table.chunks([*ends, stated.column], needed=max(ends)):
        for tail, head, cell in zip(tails, heads, map(_text, cells), strict=True):
            if cell not in is_two_way:
                is_two_way[cell] = stated.codes.get(code_of(cell)) == BOTH
            if is_two_way[cell] and tail != head:
                pairs.append((_text(tail).strip(), _text(head).strip()))
    listed = set(pairs)
    return len(pairs), sum((head, tail) in listed for tail, head in pairs)
