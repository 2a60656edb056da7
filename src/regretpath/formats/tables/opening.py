"""Finding the table in delimited text or a workbook: its separator, its sheet and its header."""

import contextlib
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from regretpath.formats.files import Source
from regretpath.formats.kinds import format_by_kind, kind_of
from regretpath.formats.numbers import looks_numeric
from regretpath.formats.options import ReadOptions
from regretpath.formats.tables.columns import Header
from regretpath.formats.tables.rows import (
    COMMENTS,
    ROWS_TO_SEARCH,
    IsHeader,
    Table,
    TableRow,
    is_blank,
    is_comment,
)
from regretpath.formats.tables.workbooks import sheets_of
from regretpath.runtime.errors import InputError, located, shown

_SEPARATORS = ("\t", ";", ",", "|", " ")
_RULE = re.compile(r"(?m)^(?=.*(?:--|==|─|═))[-=+|:,; \t\u2500-\u257f]+$|^```\w*$")
_ROW_COUNT = re.compile(r"\n(\(\d+ rows?( affected)?\)|\d+ rows? in set[^\n]*)\s*\Z")


def open_table(source: Source, options: ReadOptions, is_header: IsHeader, least_width: int) -> Table:
    if (name := format_by_kind(source, options.encoding)) in ("gis", "parquet") and options.format is None:
        from regretpath.formats.tables.from_layers import point_table

        return point_table(source)
    if name:
        raise located(source.name, None, f"this is {kind_of(source)}, and not a table of text")
    if source.content.startswith(b"PK\x03\x04") or options.format == "xlsx":
        return _workbook_table(source, options.sheet, is_header, least_width)
    return text_table(source, source.text(options.encoding), options.separator, is_header, least_width)


def text_table(
    source: Source, text: str, separator: str | None, is_header: IsHeader, least_width: int
) -> Table:
    """Read delimited text.

    The separator is the one under which a header is found, or the rows are most alike.
    """
    text, candidates = _without_rules(text), []
    for mark in (separator,) if separator else _SEPARATORS:
        first: list[TableRow] = []
        with contextlib.suppress(InputError):
            first.extend(
                itertools.islice(_filled(_split(source.name, text[:1_000_000], mark)), ROWS_TO_SEARCH)
            )
        candidates.append((_find_header(first, source.name, is_header, mark), first, mark))
    header, first, mark = max(
        candidates, key=lambda c: (c[0] is not None, _regularity(c[1], least_width, c[0]))
    )
    return _table_below(source, first, header, lambda: _split(source.name, text, mark), least_width, mark)


def _without_rules(text: str) -> str:
    """Take the rules, borders and row count off a table as psql, MySQL, SQLite or Markdown prints it.

    Each line keeps its number.
    """
    if footer := _ROW_COUNT.search(text, max(0, len(text) - 100)):
        text = text[: footer.start()]
    if not _RULE.search(text, 0, 5000):
        return text
    text = _RULE.sub("", text).replace("│", "|")
    return re.sub(r"(?m)^[ \t]*\|(.*)\|[ \t]*$", r"\1", text)


def _split(name: str, text: str, separator: str) -> Iterator[TableRow]:
    def lines() -> Iterator[str]:
        start = 0
        while start < len(text):
            end = text.find("\n", start + (1 << 18)) + 1 or len(text)
            part, start = text[start:end], end
            if separator == " ":
                part = re.sub(r"(?m) +$", "", part.replace("\t", " "))
            elif '" ' in part:
                part = re.sub(rf'(?m)" +(?={re.escape(separator)}|$)', '"', part)
            yield from io.StringIO(part)

    if "LINESTRING" in text[:10_000].upper():  # a long line passes the limit, which is 128 kB by default
        csv.field_size_limit(max(csv.field_size_limit(), 1 << 26))
    reader, line = csv.reader(lines(), delimiter=separator, skipinitialspace=True, strict=True), 0
    try:
        for row in reader:
            yield line + 1, row
            line = reader.line_num
    except csv.Error as error:
        cause = (
            "a value is too long" if "limit" in str(error) else "a quotation mark is unclosed or misplaced"
        )
        raise located(name, line + 1, cause) from None


def _workbook_table(source: Source, sheet: str | None, is_header: IsHeader, least_width: int) -> Table:
    sheets = sheets_of(source)
    if sheet is not None:
        if sheet not in sheets:
            raise InputError(
                f"{source.name} has no sheet {shown(sheet)}, only {', '.join(map(shown, sheets))}"
            )
        sheets = {sheet: sheets[sheet]}
    first = {
        title: list(itertools.islice(_filled(iter(rows)), ROWS_TO_SEARCH)) for title, rows in sheets.items()
    }
    headers = {title: _find_header(rows, source.name, is_header, None) for title, rows in first.items()}
    likely = [title for title in sheets if headers[title] is not None] or [t for t in sheets if first[t]]
    if len(likely) > 1:
        raise InputError(
            f"{source.name} has the sheets {', '.join(map(shown, likely))}: name one with --sheet"
        )
    if not likely:
        raise located(source.name, None, "the workbook is empty")
    (title,) = likely
    if sum(map(bool, first.values())) > 1:
        source.notes.append(f"{source.name}: read the sheet {shown(title)}")
    table = _table_below(source, first[title], headers[title], lambda: iter(sheets[title]), least_width)
    table.unit = "row"
    return table


def _find_header(rows: list[TableRow], name: str, is_header: IsHeader, separator: str | None) -> int | None:
    """The first row with known names. A title in words such as "from A to B" is not as wide as the data."""
    is_below_data = False
    for place, (_, row) in enumerate(rows):
        below = [cells for _, cells in rows[place + 1 :] if not is_comment(cells)]
        names = _uncommented(row, separator)
        if (separator == " " or is_comment(row)) and below and len(names) != len(below[0]):
            continue
        numbers = sum(map(looks_numeric, names))
        with contextlib.suppress(InputError):
            if (
                numbers < len(names)
                and not (numbers and is_below_data)
                and is_header(Header(names, name), below)
            ):
                return place
        is_below_data |= numbers >= 2 and bool(below) and len(names) == len(below[0]) and not is_comment(row)
    return None


def _regularity(rows: list[TableRow], least_width: int, header: int | None) -> int:
    """How many rows have the usual width, counting those that have a number twice."""
    data = [row for _, row in rows[header or 0 :] if len(row) >= least_width and not is_comment(row)]
    width = Counter(map(len, data)).most_common(1)[0][0] if data else 0
    return sum(2 if any(map(looks_numeric, row)) else 1 for row in data if len(row) == width)


def _table_below(
    source: Source,
    first: list[TableRow],
    header: int | None,
    rows: Callable[[], Iterator[TableRow]],
    least_width: int,
    separator: str | None = None,
) -> Table:
    if header is None:
        data = [row for row in first if not is_comment(row[1])]
        if not data:
            list(itertools.islice(rows(), 1000))  # raises, if it was a quotation mark that hid the rows
            raise located(source.name, None, "the file has no rows of data")
        line, cells = data[0]
        while len(cells) > 1 and is_blank(cells[-1:]):
            cells = cells[:-1]
        names = [str(position + 1) for position in range(len(cells))]
        if least_width > 2 and not any(map(looks_numeric, cells)):
            # Unknown names: flags may still find them, and the message can list them.
            line, names = max(data[:5], key=lambda row: 0 if any(map(looks_numeric, row[1])) else len(row[1]))  # type: ignore[assignment]
        else:
            return Table(source.name, names, rows, False, separator, notes=source.notes)
    else:
        line, names = first[header][0], _uncommented(first[header][1], separator)
    above = [(number, row) for number, row in first if number < line and not is_comment(row)]
    names = _with_names_from_above(names, above[-1][1]) if above else names
    for number, row in above:
        if len(row) >= len(names) and sum(map(looks_numeric, row)) >= 2:
            raise located(
                source.name, number, f"this looks like data, but the header is below it, on line {line}"
            )
    if above:
        source.notes.append(f"{source.name}: skipped the text above the header on line {line}")
    return Table(source.name, names, lambda: _below(rows(), line), True, separator, notes=source.notes)


def _with_names_from_above(names: list[Any], above: Sequence[Any]) -> list[Any]:
    """After `groupby`, pandas writes the names of the index one row below those of the other columns."""
    pairs = list(itertools.zip_longest(names, above))
    if all(is_blank([name]) != is_blank([other]) for name, other in pairs) and not any(
        map(looks_numeric, above)
    ):
        return [other if is_blank([name]) else name for name, other in pairs]
    return names


def _below(rows: Iterator[TableRow], line: int) -> Iterator[TableRow]:
    return itertools.dropwhile(lambda row: row[0] <= line, rows)


def _filled(rows: Iterator[TableRow]) -> Iterator[TableRow]:
    return (row for row in rows if not is_blank(row[1]))


def _uncommented(row: Sequence[Any], separator: str | None) -> list[Any]:
    """A row without its comment mark, since edge lists often put their header in a comment."""
    return list(row[1:] if row[0] in COMMENTS and separator == " " else row)
