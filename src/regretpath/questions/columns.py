"""The columns that `--avoid` and `--limit` name: finding their arcs, and making a `Limit` of one."""

import difflib
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from regretpath.network.core import Network
from regretpath.network.indexing import Mask
from regretpath.network.limit import Limit
from regretpath.network.tolerances import MAX_LENGTH
from regretpath.runtime.errors import InputError, is_number, shown

OWN_COLUMNS = ("lower", "upper")  # every network has these, without keeping them


def column_of(network: Network, name: str, flag: str) -> np.ndarray:
    """The values in the column that a flag names."""
    columns = {"lower": network.lower, "upper": network.upper, **network.columns}
    found = [own for own in columns if own == name] or [
        own for own in columns if own.casefold() == name.casefold()
    ]
    if len(found) == 1:
        return columns[found[0]]
    if name in network.column_roles:
        raise InputError(
            f"{flag}: the column {shown(name)} of {network.name} was not kept: read it with keep={name!r}"
        )
    others = [own for own, role in network.column_roles.items() if role == "unused"]
    choices = ", ".join(map(shown, [*columns, *others][:14]))
    raise InputError(f"{flag}: {network.name} has no column {shown(name)}; it has {choices}")


def arcs_with(network: Network, name: str, text: Any) -> Mask:
    """The arcs that have this text in the column. Raises InputError if there is none."""
    values, wanted = column_of(network, name, "--avoid"), str(text).strip()
    if values.dtype == object:
        cells = values.tolist()
        found = np.array(
            [cell == wanted if type(cell) is str else _spells(wanted, cell) for cell in cells], np.bool_
        )
    else:
        found = values == _number(wanted)
    if not found.any():
        close = difflib.get_close_matches(wanted, {str(cell) for cell in values.tolist()}, 1)
        hint = f"; the nearest is {shown(close[0])}" if close and values.dtype == object else ""
        raise InputError(
            f"--avoid: no arc of {network.name} has {shown(wanted)} in the column {shown(name)}{hint}"
        )
    return found


def _spells(text: str, cell: Any) -> bool:
    """OSMnx gives a list of names to a street that has several."""
    if isinstance(cell, list):
        return any(str(part) == text for part in cell)
    return cell is not None and str(cell).casefold() == text.casefold()


def _number(cell: Any) -> float:
    try:
        return float(cell)
    except (TypeError, ValueError):
        return math.nan


def limits_for(network: Network, limit: Any) -> tuple[Limit, ...]:
    """Check the argument `limit` against the network."""
    if limit is not None and not isinstance(limit, Mapping):
        raise InputError(f"limit takes a dict such as {{'toll': 10}}, not {shown(limit)}")
    return tuple(_limit(network, str(name), most) for name, most in (limit or {}).items())


def _limit(network: Network, name: str, most: Any) -> Limit:
    values = column_of(network, name, "--limit")
    if not (is_number(most) and 0 <= most < math.inf):
        raise InputError(f"the limit on {shown(name)} must be a number, 0 or more, not {shown(most)}")
    use = np.array(list(map(_number, values.tolist()))) if values.dtype == object else values.astype(float)
    if not (is_sound := (use >= 0) & (use <= MAX_LENGTH)).all():
        arc = int(is_sound.argmin())
        cell = values.tolist()[arc]
        cause = "has no value" if cell is None or cell != cell else f"has {shown(cell)}"
        raise InputError(
            f"{network.name}: arc {network.describe_arc(arc)} {cause} in the column {shown(name)}, "
            "but a limit needs a number, 0 or more, on every arc"
        )
    return Limit(name, use, min(float(most), MAX_LENGTH * network.arc_count))
