"""The columns of a table of trips that give their ends as latitudes and longitudes."""

import re

from regretpath.formats.tables.columns import Header, plain_name

_ENDS = (
    "start|starting|origin|orig|o|from|source|src|pickup|pu|departure|dep|begin",
    "end|ending|destination|dest|d|to|target|dst|dropoff|do|arrival|arr",
)
_AXES = ("lon|lng|long|longitude", "lat|latitude")
_FILLER = "(?:station|point|centroid|location|trip|stop)*"


def place_columns(header: Header) -> list[int] | None:
    """The origin's longitude and latitude and then the destination's, if each has exactly one column."""
    names, columns = [plain_name(name) for name in header.names], []
    for number, end in enumerate(_ENDS, 1):
        for axis in _AXES:
            spellings = f"{_FILLER}(?:{end}){_FILLER}(?:{axis})|(?:{axis})(?:{end}|{number})"
            found = [column for column, name in enumerate(names) if re.fullmatch(spellings, name)]
            if len(found) != 1:
                return None
            columns += found
    return columns
