"""`Table`: rows under a header, handed out in chunks of columns."""

import itertools
import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from regretpath.formats.numbers import looks_numeric
from regretpath.formats.tables.columns import Header
from regretpath.network.core import Label, parse_label
from regretpath.network.indexing import Indices, indices
from regretpath.runtime.errors import InputError, counted, shown

TableRow = tuple[int, Sequence[Any]]  # a line number and its cells
IsHeader = Callable[[Header, list[Any]], bool]  # of a row, and the rows below it

FORMULA = re.compile(r"'*[=+\-@]")  # written after an apostrophe, so that a spreadsheet keeps it as text
COMMENTS = ("#", "%", "//")
_CELL_ERRORS = frozenset(
    ["#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"]
)
ROWS_TO_SEARCH = 60
_CHUNK = 500  # small enough that the rows die before the garbage collector looks at them twice


def text_label(cell: Any) -> Label:
    if not isinstance(cell, str):
        return object_label(cell)
    text = cell.strip()
    if not text or text in _CELL_ERRORS:
        raise ValueError
    return text[1:] if text[0] == "'" and FORMULA.match(text) else parse_label(text)


def object_label(cell: Any) -> Label:
    """A label from Python or a workbook. A column with a gap holds 7 as 7.0."""
    cell = cell.item() if hasattr(cell, "item") else cell
    if cell is None or cell != cell or cell == "":
        raise ValueError
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


@dataclass
class Table:
    name: str
    names: Sequence[Any]  # "1", "2", … if there is no header
    rows: Callable[[], Iterator[TableRow]]  # those below the header, afresh on each call
    has_header: bool = True
    separator: str | None = None
    parse_label: Callable[[Any], Label] = text_label
    unit: str = "line"
    is_clean: bool = False  # every row is data, as in a DataFrame
    lists_both_ways: bool = False  # it is a graph's, in which each two-way street has an edge each way
    notes: list[str] = field(default_factory=list)
    late_notes: list[str] = field(default_factory=list)  # on the choice of columns; these come last
    has_typed_columns: bool = False  # a column that holds some text holds its numbers as text too
    crs: str | None = None  # the system that its lines were in; they are in degrees if it is known
    zones: Sequence[Any] = ()  # the labels of nodes that its file marks as zones
    _sample: list[Sequence[Any]] | None = None

    def complain(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.name}, {self.unit} {line}: {cause}")

    def note_once(self, note: str) -> None:
        if note not in self.late_notes:
            self.late_notes.append(note)

    def column_name(self, column: int) -> str:
        return (
            f"the value under {shown(str(self.names[column]).strip())}"
            if self.has_header
            else f"column {column + 1}"
        )

    def label_or_none(self, cell: Any) -> Label | None:
        try:
            return self.parse_label(cell)
        except (TypeError, ValueError):
            return None

    def labels(self, cells: Sequence[Any], lines: Indices, column: int) -> list[Label]:
        labels = list(map(self.label_or_none, cells))
        for label, cell, line in zip(labels, cells, lines.tolist(), strict=True):
            if label is None or not isinstance(label, Hashable):
                place = (
                    f" in cell {_column_letters(column)}{line}"
                    if self.unit == "row" and not self.is_clean
                    else ""
                )
                is_error = str(cell).strip() in _CELL_ERRORS
                cause = f"is the spreadsheet error {cell}" if is_error else "is missing, or is no label"
                raise self.complain(line, f"{self.column_name(column)}{place} {cause}")
        return labels

    def sample(self) -> list[Sequence[Any]]:
        """The first few rows that are not blank."""
        if self._sample is None:
            self._sample = list(
                itertools.islice((row for _, row in self.rows() if not is_blank(row)), ROWS_TO_SEARCH)
            )
        return self._sample

    def distinct(self, column: int) -> set[str]:
        """The different texts in a column."""
        chunks = self.chunks([column], needed=0)
        return {str(cell) for (cells,), _ in chunks for cell in cells if cell is not None}

    def chunks(
        self, columns: Sequence[int], numeric: Sequence[int] = (), needed: int | None = None
    ) -> Iterator[tuple[list[Any], Indices]]:
        """Yield the cells of these columns a few rows at a time, with their line numbers.

        A row that has no number where one is due may be a comment. A row may end early, after the column
        `needed`.
        """
        width, rows = len(self.names), self.rows()
        while chunk := list(itertools.islice(rows, _CHUNK)):
            lines, cells = zip(*chunk, strict=True)
            if not self.is_clean and (
                set(map(len, cells)) != {width} or self._may_hold_no_data({row[0] for row in cells})
            ):
                chunk = [
                    (line, self._whole(line, row, max(columns) if needed is None else needed))
                    for line, row in chunk
                    if self._is_data(row, numeric)
                ]
                if not chunk:
                    continue
                lines, cells = zip(*chunk, strict=True)
            everything = list(zip(*cells, strict=True))
            yield [everything[column] for column in columns], indices(lines)

    def _may_hold_no_data(self, first_cells: set[Any]) -> bool:
        return (self.has_header and self.names[0] in first_cells) or any(
            cell is None
            or (isinstance(cell, str) and (not cell.strip() or cell.lstrip().startswith(COMMENTS)))
            for cell in first_cells
        )

    def _is_data(self, row: Sequence[Any], numeric: Sequence[int]) -> bool:
        if is_blank(row) or (self.has_header and list(row) == list(self.names)):
            return False
        if self.unit != "line" or not is_comment(row):
            return True
        if len(row) != len(self.names) or not all(looks_numeric(row[column]) for column in numeric):
            return False
        if not any("a label, not a comment" in note for note in self.notes):
            self.notes.append(
                f"{self.name}: {shown(row[0])} starts a full row, so it is a label, not a comment"
            )
        return True

    def _whole(self, line: int, row: Sequence[Any], last_needed: int) -> Sequence[Any]:
        width = len(self.names)
        too_short = len(row) < width and self.separator and (self.separator == " " or len(row) <= last_needed)
        if too_short or not is_blank(row[width:]):
            others = "the header has" if self.has_header else "the first row has"
            raise self.complain(line, f"this row has {counted(len(row), 'value')}, and {others} {width}")
        return [*row, *[None] * width][:width]


def frame_table(frame: Any, name: str) -> Table:
    def rows() -> Iterator[TableRow]:
        for start in range(0, len(frame), 1 << 14):
            part = frame.iloc[start : start + (1 << 14)]
            cells = (
                np.where(part.iloc[:, at].isna(), None, part.iloc[:, at].astype(object))
                for at in range(part.shape[1])
            )
            yield from enumerate(zip(*cells, strict=True), start + 1)

    table = Table(name, list(frame.columns), rows, parse_label=object_label, unit="row", is_clean=True)
    table.has_typed_columns = True
    return table


def index_as_columns(frame: Any) -> Any:
    """The DataFrame with its named index as columns. OSMnx keeps u, v and key there."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(levels) if levels else frame


def _column_letters(column: int) -> str:
    return (_column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def is_blank(row: Sequence[Any]) -> bool:
    return all(cell is None or (isinstance(cell, str) and not cell.strip()) for cell in row)


def is_comment(row: Sequence[Any]) -> bool:
    return (
        isinstance(row[0], str)
        and row[0].lstrip().startswith(COMMENTS)
        and row[0].strip() not in _CELL_ERRORS
    )
