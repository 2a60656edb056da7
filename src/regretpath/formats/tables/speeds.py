"""Travel times from speeds."""

from typing import TYPE_CHECKING

import numpy as np

from regretpath.formats.numbers import decimal_mark, read_numbers
from regretpath.formats.options import SPEED_UNITS
from regretpath.formats.tables.arc_layout import ArcLayout
from regretpath.formats.tables.arc_rows import ArcRows
from regretpath.formats.tables.rows import Table
from regretpath.network.indexing import Floats
from regretpath.runtime.errors import InputError

if TYPE_CHECKING:
    from regretpath.formats.tables.lines import Lines


def seconds_at(
    unit: str, table: Table, layout: ArcLayout, arcs: ArcRows, lines: "Lines | None", mark: str | None
) -> Floats:
    """The arcs' values, which are speeds in this unit, as times. The faster speed gives the lower length."""
    if not (is_sound := (arcs.values > 0) & (arcs.values < np.inf)).all():
        arc, place = np.argwhere(~is_sound.T)[0]
        name = table.column_name((layout.values if arcs.is_forwards[arc] else layout.reverse_values)[place])
        raise table.complain(
            int(arcs.lines[arc]),
            f"{name} is {arcs.values[place, arc]:.15g}, but a speed is finite and above 0",
        )
    times = _metres(table, layout, arcs, lines, mark) / (arcs.values * SPEED_UNITS[unit])
    table.note_once(f"{table.name}: its speeds in {unit} give lengths in seconds")
    if layout.way != "bounds":
        return times
    is_rising = (times[0] < times[1]).sum() > (times[0] > times[1]).sum()  # the faster speed is named first
    if (is_odd := times[0] > times[1] if is_rising else times[0] < times[1]).any():
        raise table.complain(
            int(arcs.lines[is_odd.argmax()]), "its two speeds are in the opposite order to most"
        )
    return times if is_rising else times[::-1]


def _metres(
    table: Table, layout: ArcLayout, arcs: ArcRows, lines: "Lines | None", mark: str | None
) -> Floats:
    if layout.metres is not None:
        cells, name = arcs.cells[len(layout.kept)].tolist(), table.column_name(layout.metres)
        mark = mark or decimal_mark([(cells, arcs.lines)], table.separator == ";", table.complain)
        metres = read_numbers(cells, arcs.lines, name, mark, table.complain)
        if not (is_sound := (metres >= 0) & (metres < np.inf)).all():
            cause = f"{name} is {metres[is_sound.argmin()]:.15g}, but a distance is finite and not negative"
            raise table.complain(int(arcs.lines[is_sound.argmin()]), cause)
        return metres
    if lines is None:
        raise InputError(
            f"--speeds needs each arc's metres, and {table.name} has no lines: give --metres-column"
        )
    found, has_line = lines.positions(arcs.lines)
    if not has_line.all():
        raise table.complain(
            int(arcs.lines[has_line.argmin()]), "there is no line to measure: give --metres-column"
        )
    return lines.metres()[found]
