"""`keep`: other columns that go along with the arcs, such as a toll or a street's name."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from regretpath.formats.numbers import decimal_mark, looks_numeric, read_numbers
from regretpath.runtime.errors import InputError, shown

Keep = str | Sequence[str] | Mapping[str, str]
_OF_THE_MODELS = """
    NODES ARCS lower upper origin destination ZONES HELPERS helper_key REMOVED_NODES REMOVED_ARCS FIXED_ZERO
    FIXED_ONE RIVAL_CLOSED FLOW_ARCS RIVAL_ARCS KEPT kept reduced_for exact LIVE_NODES LIVE_ARCS SPANNED
    DESTINATIONS TREE_ARCS FLOWS RIVALS POTENTIALS x y z f share worst unit fixings regret flow rival rivals
    loads one_parent within_tree shared_length first_rows as_built arc_index build_arc_index
    build_flow build_interval_check build_kept build_one_parent build_shared_length
    build_optional build_criterion_check
"""
_OF_THE_TABLES = "tail head key node parent path_regret tail_is_zone"
TAKEN_NAMES = frozenset(f"{_OF_THE_MODELS} {_OF_THE_TABLES}".split())


def keep_entries(keep: Keep | None) -> list[str]:
    """The option `keep` in any of its forms, as a list of entries such as "toll" or "fee=toll"."""
    if isinstance(keep, Mapping):
        keep = [f"{new}={old}" for new, old in keep.items()]
    return [str(entry).strip() for entry in (keep.split(",") if isinstance(keep, str) else keep or ())]


def kept_names(keep: Keep | None, names: Sequence[str], spare: Sequence[str], source: str) -> dict[str, str]:
    """Map each kept name to its column among `names`.

    "all" keeps the `spare` columns, and `fee=x` renames x.
    """
    kept: dict[str, str] = {}
    wants_all = False
    for entry in keep_entries(keep):
        if entry == "all" and entry not in names:
            wants_all = True
            continue
        new, _, old = (entry, "", entry) if entry in names or "=" not in entry else entry.partition("=")
        found = [name for name in names if name == old.strip()]
        found = found or [name for name in names if name.casefold() == old.strip().casefold()]
        if len(found) != 1:
            listed = ", ".join(map(shown, spare[:12])) or "none"
            raise InputError(
                f"{source} has {len(found) or 'no'} columns {shown(old)} to keep; its others: {listed}"
            )
        kept[new.strip()] = found[0]
    if wants_all:
        if len(set(spare)) < len(spare):
            raise InputError(f"{source} has two columns of one name, so not all can be kept: rename one")
        kept |= {name: name for name in spare if name not in kept.values() and name not in kept}
    for new, old in kept.items():
        if new in TAKEN_NAMES or not new:
            raise InputError(
                f"{source}: {shown(new)} is a name that the model or its results use: "
                f"keep the column under another, as in --keep my_{old}={old}"
            )
    return kept


def kept_values(cells: Iterable[Any], mark: str | None = None) -> np.ndarray:
    """A column as floats if all its cells are numbers, and else as it is. A missing value is NaN or None."""
    values = [(cell.strip() or None) if isinstance(cell, str) else cell for cell in cells]
    given = [cell for cell in values if cell is not None]
    if all(_is_quantity(cell) for cell in given):
        lines, numbers = np.zeros(len(given), np.int32), np.full(len(values), np.nan)
        try:
            mark = mark or decimal_mark([(given, lines)], False, lambda _, cause: InputError(cause))
            found = read_numbers(given, lines, "", mark, lambda _, cause: InputError(cause))
        except InputError:
            return object_array(values)
        numbers[[cell is not None for cell in values]] = found
        return numbers
    return object_array(
        [cell[1:] if isinstance(cell, str) and re.match(r"'+[=+\-@]", cell) else cell for cell in values]
    )


def object_array(values: Sequence[Any]) -> np.ndarray:
    return np.fromiter(values, object, len(values))


def _is_quantity(cell: Any) -> bool:
    """Whether a cell is an amount.

    A code such as 007 is not, nor is an identifier that a float would round.
    """
    return (
        looks_numeric(cell) and not isinstance(cell, bool) and not re.fullmatch(r"0\d+|-?\d{16,}", str(cell))
    )
