"""Numbers and labels as a picture shows them."""

from typing import TYPE_CHECKING, Any

import numpy as np

from regretpath.network.indexing import Floats
from regretpath.runtime.errors import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LONGEST_LABEL = 24


def figures(value: float, digits: int = 6) -> str:
    """A number written out, as 5,030,000 or 0.00012. Only a very large or very small one gets an exponent."""
    if value and not 1e-7 <= abs(value) < 1e15:
        return f"{value:.{digits}g}"
    if abs(value) >= 10 ** (digits - 1):
        return f"{value:,.0f}"
    whole, dot, rest = np.format_float_positional(value, digits, fractional=False, trim="-").partition(".")
    return f"{int(whole):,}{dot}{rest}"


def short(label: object) -> str:
    text = printable(label)
    return text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 1]}…"


def write(ax: "Axes", text: str, place: Floats, offset: tuple[float, float] = (0, 0), **style: Any) -> Any:
    centred: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "va": "center"}
    return ax.annotate(text, (place[0], place[1]), offset, parse_math=False, **(centred | style))
