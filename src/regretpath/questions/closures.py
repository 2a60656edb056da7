"""`Conditions`: what a user asks of a route beside its ends, which are closures and limits on columns."""

import difflib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from regretpath.network.core import Network
from regretpath.network.indexing import Floats, Indices, Mask, indices
from regretpath.network.tolerances import MAX_LENGTH, ROUNDING_OF_A_LIMIT
from regretpath.runtime.errors import InputError, shown

OWN_COLUMNS = ("lower", "upper")  # every network has these, without keeping them


class ColumnLimit(NamedTuple):
    column: str
    use: Floats  # by the user's arc numbers
    most: float

    def is_exceeded_by(self, total: float) -> bool:
        return total > self.most * (1 + ROUNDING_OF_A_LIMIT)


@dataclass(frozen=True, eq=False)
class Conditions:
    closed_nodes: Indices
    closed_arcs: Mask | None  # also those at the closed nodes
    limits: tuple[ColumnLimit, ...]

    def excess(self, arcs: Indices) -> str | None:
        """A sentence on the first limit that a route exceeds, if there is one."""
        for limit in self.limits:
            if limit.is_exceeded_by(total := math.fsum(limit.use[arcs].tolist())):
                return f"its {limit.column} is {total:.10g}, above the limit of {limit.most:.10g}"
        return None


NO_CONDITIONS = Conditions(indices([]), None, ())


def listed(given: Any) -> list[Any]:
    """The items of a list or a set. Anything else is one item, since a node's label may be a tuple."""
    if given is None:
        return []
    is_many = isinstance(given, Iterable) and not isinstance(given, str | bytes | tuple | Mapping)
    return list(given) if is_many else [given]


def items_of(network: Network, given: Any) -> list[Any]:
    """As `listed`, and a tuple that is no node of the network is a list too."""
    return list(given) if isinstance(given, tuple) and network.position_of(given) is None else listed(given)


def columns_named(avoid: Any, limit: Any) -> list[str]:
    """The columns that a reader must keep for these arguments."""
    parts = [*(avoid if isinstance(avoid, tuple) else listed(avoid)), limit]
    names = (str(name) for part in parts if isinstance(part, Mapping) for name in part)
    return [name for name in dict.fromkeys(names) if name not in OWN_COLUMNS]


def conditions_for(network: Network, avoid: Any = None, limit: Any = None) -> Conditions:
    """Check the arguments `avoid` and `limit` against the network."""
    if limit is not None and not isinstance(limit, Mapping):
        raise InputError(f"limit takes a dict such as {{'toll': 10}}, not {shown(limit)}")
    if not (items := items_of(network, avoid)) and not limit:
        return NO_CONDITIONS
    nodes = indices([network.find_node(item, "--avoid") for item in items if not isinstance(item, Mapping)])
    closed = np.isin(network.tail, nodes) | np.isin(network.head, nodes)
    for item in items:
        for name, texts in item.items() if isinstance(item, Mapping) else ():
            for text in texts if isinstance(texts, tuple) else listed(texts) or [None]:
                closed |= _arcs_with(network, str(name), text)
    return Conditions(
        nodes,
        closed if items else None,
        tuple(_limit(network, str(name), most) for name, most in (limit or {}).items()),
    )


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


def _arcs_with(network: Network, name: str, text: Any) -> Mask:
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


def _limit(network: Network, name: str, most: Any) -> ColumnLimit:
    values = column_of(network, name, "--limit")
    if isinstance(most, bool) or not isinstance(most, Real) or not 0 <= float(most) < math.inf:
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
    return ColumnLimit(name, use, min(float(most), MAX_LENGTH * network.arc_count))
