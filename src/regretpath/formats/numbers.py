"""Numbers as people write them: with a decimal point or comma, and perhaps grouped in thousands."""

import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from numbers import Number
from typing import Any

import numpy as np

from regretpath.formats.durations import is_unclear_duration, seconds_of
from regretpath.network.indexing import Floats, Indices
from regretpath.runtime.errors import InputError, shown

_SPACES = " \u00a0\u202f\u2009'’"
_NUMBER = re.compile(rf"[-+−]?[\d.,][\d.,{_SPACES}]*([eE][-+]?\d+)?")
Complain = Callable[[int, str], InputError]  # the error for a line and a cause


def looks_numeric(cell: Any) -> bool:
    """Whether a cell holds a number or a duration."""
    is_number = _NUMBER.fullmatch(cell.strip()) if isinstance(cell, str) else isinstance(cell, Number)
    return bool(is_number) or seconds_of(cell) is not None


def plain_numbers(cells: Sequence[Any]) -> Floats | None:
    """Convert cells quickly if all are numbers, or all are text with decimal points.

    Otherwise return None.
    """
    if isinstance(cells, np.ndarray) and cells.dtype == float:
        return cells
    try:
        if isinstance(cells[0], str) if len(cells) else False:
            if "_" in "".join(cells):  # Python would read 1_0 as 10
                return None
        elif any(isinstance(cell, bool | str | np.timedelta64) for cell in cells):
            return None
        return np.fromiter(map(float, cells), float, len(cells))
    except (TypeError, ValueError, OverflowError):
        return None


def numeric_columns(text: str, width: int) -> list[Any] | None:
    """Parse lines quickly if each holds two plain integer labels and then numbers. Otherwise return None."""
    if not text.isascii() or not text.endswith("\n") or text.isspace():
        return None
    codes = np.frombuffer(f" {text} ".encode(), np.uint8)
    first, second = codes[1:-1], codes[2:]
    # 007 and +7 are labels of their own, which NumPy would read as 7.
    odd = ((first == ord("0")) & (second >= ord("0"))) | (first == ord("+")) | (first == ord("-"))
    if (odd & (codes[:-2] <= ord(" "))).any():
        return None
    kinds = np.dtype(",".join(["i8", "i8", *["f8"] * (width - 2)]))
    try:
        with warnings.catch_warnings(action="error"):  # older NumPy only warns as it cuts 1.5 down to 1
            lines = text[:-1].split("\n")
            rows = np.loadtxt(lines, kinds, comments=None, ndmin=1)
    except (ValueError, Warning):
        return None
    return [rows[name] for name in kinds.names or ()] if len(rows) == len(lines) else None


def decimal_mark(
    columns: Iterable[tuple[Sequence[Any], Indices]], commas_likely: bool, complain: Complain
) -> str:
    """The decimal mark that the cells show.

    A cell such as 1,234 is ambiguous, so a file of such cells is refused.
    """
    shows: dict[str, tuple[int, str]] = {}
    unclear: dict[str, tuple[int, str]] = {}
    bare = False
    for cells, lines in columns:
        for cell, line in zip(cells, lines.tolist(), strict=True):
            if not isinstance(cell, str) or ("." not in cell and "," not in cell):
                bare = True
            elif _NUMBER.fullmatch(cell.strip()):
                last = max(".,", key=cell.rfind)
                other = "," if last == "." else "."
                if re.fullmatch(r"\s*[-+]?[1-9]\d{0,2}[.,]\d{3}\s*", cell):
                    unclear.setdefault(last, (line, cell))
                else:
                    shows.setdefault(other if cell.count(last) > 1 else last, (line, cell))
    if len(shows) == 2:
        (_, first), (line, second) = sorted(shows.values())
        raise complain(line, f"{shown(second)} and the earlier {shown(first)} have different decimal marks")
    if shows:
        return next(iter(shows))
    if "," in unclear or (unclear and commas_likely and bare):
        line, cell = unclear.get(",") or unclear["."]
        raise complain(line, f"{shown(cell)} may be a decimal or thousands: say --decimal , or --decimal .")
    return "."


def read_numbers(cells: Sequence[Any], lines: Indices, what: str, mark: str, complain: Complain) -> Floats:
    if mark == "." and (values := plain_numbers(cells)) is not None:
        return values
    group = re.escape(_SPACES + ("," if mark == "." else "."))
    grouped = re.compile(rf"[-+]?[1-9]\d{{0,2}}([{group}]\d{{3}})+({re.escape(mark)}\d*)?")
    separators = re.compile(f"[{group}]")
    values = np.empty(len(cells))
    for place, cell in enumerate(cells):
        try:
            number = cell
            if isinstance(cell, str):
                number = cell.strip().replace("−", "-")
                if separators.search(number):
                    number = separators.sub("", number) if grouped.fullmatch(number) else "?"
                number = number.replace(mark, ".").replace("_", "?")
            values[place] = float("?" if isinstance(cell, bool) else number)
        except (TypeError, ValueError, OverflowError):
            blank = cell is None or not str(cell).strip()
            cause = f"{what} is missing" if blank else f"{what} is {shown(cell)}, not a number"
            if is_unclear_duration(cell):
                cause += ": if it is a duration, write it as h:mm:ss, since it could be h:mm or m:ss"
            raise complain(int(lines[place]), cause) from None
    return values
