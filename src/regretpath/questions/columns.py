"""The columns that `--avoid` and `--limit` name: finding their arcs, and making a `Limit` of one."""

import ast
import contextlib
import difflib
import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from regretpath.network.core import Network
from regretpath.network.indexing import Floats, Mask
from regretpath.network.limit import Limit
from regretpath.network.remembered import per_network, version_of
from regretpath.network.tolerances import MAX_LENGTH
from regretpath.runtime.errors import InputError, is_number, shown

OWN_COLUMNS = ("lower", "upper")  # every network has these, without keeping them
_TRUTHS = dict.fromkeys(("true", "t", "yes", "y", "1"), True) | dict.fromkeys(
    ("false", "f", "no", "n", "0"), False
)
_LIST = re.compile(r"(?s)(?:[\[{]|\((?:\d+:)?)(.*)[\]})]")
_ITEM = re.compile(r"""'(?:\\.|[^'])*'|"(?:\\.|[^"])*"|[^,\s][^,]*""")


def column_of(network: Network, name: str, flag: str) -> np.ndarray:
    """The values in the column that a flag names."""
    return {"lower": network.lower, "upper": network.upper, **network.columns}[_spelled(network, name, flag)]


def _spelled(network: Network, name: str, flag: str = "--limit") -> str:
    """The network's own spelling of a column's name."""
    columns = dict.fromkeys((*OWN_COLUMNS, *network.columns))
    found = [own for own in columns if own == name] or [
        own for own in columns if own.casefold() == name.casefold()
    ]
    if len(found) == 1:
        return found[0]
    if name in network.column_roles:
        raise InputError(
            f"{flag}: the column {shown(name)} of {network.name} was not kept: read it with keep={name!r}"
        )
    others = [own for own, role in network.column_roles.items() if role == "unused"]
    choices = ", ".join(map(shown, [*columns, *others][:14]))
    raise InputError(f"{flag}: {network.name} has no column {shown(name)}; it has {choices}")


def arcs_with(network: Network, name: str, text: Any) -> Mask:
    """The arcs that have this value in the column, also in a list. Raises InputError if there is none."""
    values, wanted = column_of(network, name, "--avoid"), as_text(text)
    cells = [as_text(cell) for cell in values.tolist()] if _holds_text(values) else None
    distinct = set(map(as_text, np.unique(values).tolist()) if cells is None else cells) - {""}
    members = {cell: {cell, *_members(cell)} for cell in distinct}
    words = {word.lower() for cell in distinct for word in _members(cell)}
    # Y beside T, or F beside N, are codes for something else.
    is_boolean = words | {wanted.lower()} <= _TRUTHS.keys() and not (
        {"y", "t"} <= words or {"f", "n"} <= words
    )

    def meaning(word: str) -> Any:
        if is_boolean:
            return _TRUTHS.get(word.lower())
        return _number(word) if cells is None else re.sub(r"^(-?\d+)\.0+$", r"\1", word)

    matching = {cell for cell, parts in members.items() if meaning(wanted) in map(meaning, parts)}
    if not matching:
        close = difflib.get_close_matches(wanted, distinct, 1) if cells else []
        hint = f"; the nearest is {shown(close[0])}" if close else ""
        raise InputError(
            f"--avoid: no arc of {network.name} has {shown(wanted)} in the column {shown(name)}{hint}"
        )
    if cells is None:
        return np.isin(values, list(map(float, matching)))
    return np.fromiter(map(matching.__contains__, cells), np.bool_, len(cells))


def _holds_text(values: np.ndarray) -> bool:
    return values.dtype.kind not in "biuf"


def as_text(cell: Any) -> str:
    """A value as a user would type it. A missing one is empty."""
    if isinstance(cell, float):
        return "" if cell != cell else str(int(cell) if cell.is_integer() else cell)
    cell = cell.tolist() if isinstance(cell, np.ndarray) else cell
    return "" if cell is None else unicodedata.normalize("NFC", str(cell).strip())


def _members(text: str) -> list[str]:
    """The items of a list, as Python, JSON, PostgreSQL, GDAL or OpenStreetMap writes one.

    OSMnx gives a list of names or classes to a street that has several.
    """
    if not (inside := _LIST.fullmatch(text)):
        return [part.strip() for part in text.split(";")]
    items = _ITEM.findall(inside[1])
    for place, item in enumerate(items):
        with contextlib.suppress(SyntaxError, ValueError):
            items[place] = ast.literal_eval(item) if item[0] in "'\"" else item
    return list(map(as_text, items))


def _number(cell: Any) -> float:
    try:
        return float(cell)
    except (TypeError, ValueError):
        return math.nan


def limits_for(network: Network, limit: Any) -> tuple[Limit, ...]:
    """Check the argument `limit`, and add the network's own limits. Of two on a column, the lower holds."""
    if limit is not None and not isinstance(limit, Mapping):
        raise InputError(f"limit takes a dict such as {{'toll': 10}}, not {shown(limit)}")
    limits: dict[str, Limit] = {}
    for name, most in (*network.column_limits.items(), *(limit or {}).items()):
        new, column = _limit(network, str(name), most), _spelled(network, str(name))
        limits[column] = min(new, limits.get(column, new), key=lambda each: each.most)
    return tuple(limits.values())


def stating(network: Network, limits: Sequence[Limit]) -> Network:
    """The network with these limits as its own. One on a length needs a copy of it as a kept column."""
    columns, stated = dict(network.columns), {}
    for limit in limits:
        if (name := _spelled(network, limit.name)) in OWN_COLUMNS:
            name += "_length"
            while name in columns:
                name += "_"
        columns[name], stated[name] = limit.use, limit.most
    return replace(network, columns=columns, column_limits=stated) if stated else network


def _limit(network: Network, name: str, most: Any) -> Limit:
    values = column_of(network, name, "--limit")
    if not (is_number(most) and 0 <= most < math.inf):
        raise InputError(f"the limit on {shown(name)} must be a number, 0 or more, not {shown(most)}")
    return Limit(
        name,
        _use(network, name, version_of(network, name, values)),
        min(float(most), MAX_LENGTH * network.arc_count),
    )


@per_network
def _use(network: Network, name: str, version: object) -> Floats:
    values = column_of(network, name, "--limit")
    use = np.array(list(map(_number, values.tolist()))) if _holds_text(values) else values.astype(float)
    if not (is_sound := (use >= 0) & (use <= MAX_LENGTH)).all():
        arc = int(is_sound.argmin())
        cell = values.tolist()[arc]
        cause = "has no value" if cell is None or cell != cell else f"has {shown(cell)}"
        raise InputError(
            f"{network.name}: arc {network.describe_arc(arc)} {cause} in the column {shown(name)}, "
            "but a limit needs a number, 0 or more, on every arc"
        )
    return use
