"""Lengths that are written as durations, such as 0:03:30 or a pandas Timedelta. They are read as seconds."""

import datetime
import re
from typing import Any

import numpy as np

_SECONDS = r"(?P<seconds>\d+(?:[.,]\d+)?)"
_CLOCK = re.compile(
    rf"(?:(?P<days>\d+) days?,? +)?(?P<hours>\d+):(?P<minutes>[0-5]\d):(?=[0-5]\d\b){_SECONDS}"
)
_ISO_8601 = re.compile(
    rf"P(?:(?P<days>\d+)D)?T(?=\d)(?:(?P<hours>\d+)H)?(?:(?P<minutes>\d+)M)?(?:{_SECONDS}S)?"
)
_UNITS = {"days": 86_400, "hours": 3600, "minutes": 60, "seconds": 1}


def seconds_of(cell: Any) -> float | None:
    """The duration in seconds, or None if the cell holds no duration."""
    if isinstance(cell, datetime.timedelta | np.timedelta64):
        return float(cell / np.timedelta64(1, "s")) if isinstance(cell, np.generic) else cell.total_seconds()
    if isinstance(cell, datetime.time):  # how a workbook gives a duration below a day
        return 3600 * cell.hour + 60 * cell.minute + cell.second + cell.microsecond / 1e6
    if not isinstance(cell, str) or not (
        found := _CLOCK.fullmatch(cell.strip()) or _ISO_8601.fullmatch(cell.strip())
    ):
        return None
    return sum(float((found[name] or "0").replace(",", ".")) * unit for name, unit in _UNITS.items())


def is_unclear_duration(cell: Any) -> bool:
    """Whether a cell is like 2:30, which may be hours and minutes, or minutes and seconds."""
    return isinstance(cell, str) and re.fullmatch(r"\s*\d+:[0-5]\d([.,]\d+)?\s*", cell) is not None
