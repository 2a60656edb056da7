"""Reading a table's rows into arrays: labels, lengths, and one arc for each direction that a row leads."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from regretpath.formats.assembly import NodeNumbers, joined
from regretpath.formats.durations import seconds_of
from regretpath.formats.kept_columns import object_array
from regretpath.formats.numbers import decimal_mark, plain_numbers, read_numbers
from regretpath.formats.options import ReadOptions
from regretpath.formats.tables.arc_layout import ArcLayout
from regretpath.formats.tables.directions import stated_ways
from regretpath.formats.tables.rows import Table, is_blank
from regretpath.network.indexing import Floats, Indices, Mask, indices
from regretpath.runtime.errors import shown
from regretpath.runtime.memory import require_size

Cells = dict[int, Any]  # by column: its cells in a chunk of rows


@dataclass
class ArcRows:
    """Each array has an entry for each arc, along its last axis. Labels and keys are numbered."""

    tail: Indices
    head: Indices
    key: Indices  # empty if the table has no such column, as is the next
    is_zone: Indices
    values: Floats  # a row for each column of lengths
    lines: Indices
    is_forwards: Mask  # the arc leads from its row's tail to its head
    cells: np.ndarray  # a row for each kept column, then those for the metres and the geometry

    def take(self, arcs: Indices) -> "ArcRows":
        parts = (getattr(self, part.name) for part in fields(self))
        return ArcRows(*(part[..., arcs] if part.shape[-1] else part for part in parts))

    @staticmethod
    def concatenated(parts: Sequence["ArcRows"]) -> "ArcRows":
        arrays = ([getattr(part, each.name) for part in parts] for each in fields(ArcRows))
        return ArcRows(*(np.concatenate(listed, axis=-1) for listed in arrays))


def read_arc_rows(
    table: Table, layout: ArcLayout, labels: NodeNumbers, keys: NodeNumbers, options: ReadOptions
) -> tuple[ArcRows, str | None]:
    """The arcs, and the decimal mark if the user gave it or the lengths show a comma."""
    reader = _RowReader(table, layout, labels, keys, options)
    try:
        arcs = reader.read()
    except _CommasAfterAll:
        arcs = reader.read()
    return arcs, options.decimal or ("," if reader.mark == "," else None)


class _CommasAfterAll(Exception):
    """Earlier rows were read with a decimal point, and must be read again."""


class _RowReader:
    def __init__(
        self, table: Table, layout: ArcLayout, labels: NodeNumbers, keys: NodeNumbers, options: ReadOptions
    ) -> None:
        self.table, self.layout, self._are_speeds = table, layout, bool(options.speeds)
        self.named = [(layout.tail, labels), (layout.head, labels), (layout.key, keys), (layout.zone, keys)]
        others = [column for column in (layout.metres, layout.geometry) if column is not None]
        self.texts, self.reverse_texts = [*layout.kept.values(), *others], [*layout.reverse_kept, *others]
        self.lengths = list(dict.fromkeys(layout.values + layout.reverse_values))
        self.mark = options.decimal or (self._found_mark() if table.separator == ";" else None)
        self._has_durations: bool | None = None  # unknown until a length other than 0 has been read

    def read(self) -> ArcRows:
        table, layout, chunks, count = self.table, self.layout, [], 0
        needed = [column for column, _ in self.named if column is not None] + layout.values
        wanted = needed + layout.reverse_values + layout.directions.columns + self.texts + self.reverse_texts
        numeric = layout.values if layout.values == layout.reverse_values else ()
        for cells, lines in table.chunks(wanted, numeric, max(needed + layout.directions.columns)):
            chunks.append(self._chunk(dict(zip(wanted, cells, strict=True)), lines))
            count += len(lines)
            if count % 1_000_000 < len(lines):
                require_size(len(self.named[0][1]), count, table.name)
        if chunks:
            return ArcRows.concatenated(chunks)
        none, values, texts = indices([]), np.empty((len(layout.values), 0)), np.empty((len(self.texts), 0))
        return ArcRows(none, none, none, none, values, none, none > 0, texts)

    def _chunk(self, cells: Cells, lines: Indices) -> ArcRows:
        layout = self.layout
        tail, head, key, zone = (
            joined([]) if column is None else self._numbered(labels, cells[column], lines, column)
            for column, labels in self.named
        )

        def texts(columns: list[int]) -> np.ndarray:
            return np.array([object_array(cells[column]) for column in columns], object).reshape(
                -1, len(lines)
            )

        if not layout.directions.columns:
            values = self._values(layout.values, cells, lines)
            return ArcRows(
                tail, head, key, zone, values, lines, np.ones(len(lines), np.bool_), texts(self.texts)
            )
        ahead, back = self._ways(cells, lines)
        back &= ~ahead | (tail != head)
        parts = []
        for rows, ends, value_columns, text_columns in (
            (ahead, (tail, head), layout.values, self.texts),
            (back, (head, tail), layout.reverse_values, self.reverse_texts),
        ):
            arcs = ArcRows(
                *ends,
                key,
                zone,
                np.empty((0, 0)),
                lines,
                np.full(len(lines), rows is ahead),
                texts(text_columns),
            )
            parts.append(arcs.take(np.flatnonzero(rows)))
            some = {column: object_array(cells[column])[rows].tolist() for column in value_columns}
            parts[-1].values = self._values(value_columns, some, lines[rows])
        both = ArcRows.concatenated(parts)
        return both.take(np.argsort(both.lines, kind="stable"))

    def _ways(self, cells: Cells, lines: Indices) -> tuple[Mask, Mask]:
        """For each row, whether it gives the arc from its tail to its head, and whether the reverse."""
        table, (stated, forward_cost, backward_cost) = self.table, self.layout.directions
        ahead, back = np.ones(len(lines), np.bool_), np.full(len(lines), backward_cost is not None)
        if stated is not None:
            ahead, back = stated_ways(table, stated, cells[stated.column], lines)
        for column, other, is_open in (
            (forward_cost, backward_cost, ahead),
            (backward_cost, forward_cost, back),
        ):
            if column is None:
                continue
            own = object_array(cells[column])
            if other is not None:
                is_gap = [
                    is_blank([cell]) and not is_blank([beside])
                    for cell, beside in zip(own, cells[other], strict=True)
                ]
                if (is_open & is_gap).any():
                    table.note_once(
                        f"{table.name}: where {table.column_name(column)} is missing, that way is closed"
                    )
                is_open &= ~np.array(is_gap)
            costs = self._values([column], {column: own[is_open].tolist()}, lines[is_open])[0]
            if (costs < 0).any():
                table.note_once(f"{table.name}: a negative cost closes its direction, as in pgRouting")
            is_still = (costs == 0) & self._are_speeds
            if is_still.any():
                table.note_once(f"{table.name}: a speed of 0 closes its direction")
            is_open[is_open] = ~((costs < 0) | is_still)
        return ahead, back

    def _numbered(self, labels: NodeNumbers, cells: Sequence[Any], lines: Indices, column: int) -> Indices:
        try:
            return labels.of(cells)
        except (TypeError, ValueError):
            return labels.of(self.table.labels(cells, lines, column))  # raises, with the line

    def _values(self, columns: list[int], cells: Cells, lines: Indices) -> Floats:
        return np.array([self._column(column, cells[column], lines) for column in columns])

    def _column(self, column: int, cells: Sequence[Any], lines: Indices) -> Floats:
        numbers = None if self.mark == "," else plain_numbers(cells)
        if numbers is None and any(seconds_of(cell) is not None for cell in cells):
            return self._durations(column, cells, lines)
        if numbers is None:
            if self.mark is None:
                self.mark = self._found_mark()
                if self.mark == ",":
                    raise _CommasAfterAll
            numbers = read_numbers(
                cells, lines, self.table.column_name(column), self.mark, self.table.complain
            )
        if self._has_durations is not False and (numbers > 0).any():
            first = int((numbers > 0).argmax())
            self._require_one_kind(False, column, cells[first], lines[first])
        return numbers

    def _durations(self, column: int, cells: Sequence[Any], lines: Indices) -> Floats:
        seconds = list(map(seconds_of, cells))
        first = next(row for row, found in enumerate(seconds) if found is not None)
        self._require_one_kind(True, column, cells[first], lines[first])
        self.table.note_once(f"{self.table.name}: its durations are read as seconds")
        others = [row for row, found in enumerate(seconds) if found is None]
        values = np.array(seconds, float)
        values[others] = self._column(column, [cells[row] for row in others], lines[others])
        return values

    def _require_one_kind(self, is_duration: bool, column: int, cell: Any, line: Any) -> None:
        if self._has_durations not in (None, is_duration):
            others = "durations" if self._has_durations else "plain numbers"
            cause = f"{self.table.column_name(column)} is {shown(cell)}, but other lengths are {others}"
            raise self.table.complain(int(line), f"{cause}, whose unit may differ: write them all alike")
        self._has_durations = is_duration

    def _found_mark(self) -> str:
        chunks = self.table.chunks(self.lengths, self.layout.values)
        cells = ((column, lines) for columns, lines in chunks for column in columns)
        return decimal_mark(cells, self.table.separator == ";", self.table.complain)
