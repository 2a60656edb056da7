"""The full names of columns that a shapefile has cut to ten letters. They follow from the conventions."""

import re

from regretpath.formats.tables.conventions import CONVENTIONS, ROLES

_MOST_LETTERS = 10
_MARKS = [each.twin_marks for each in CONVENTIONS if each.twin_marks]
_WHOLE = {
    name for each in CONVENTIONS for name in (*(each.ends or ()), *each.direction_columns, *each.link_ids)
}
_WORDS = {word for marks in _MARKS for word in marks if len(word) > 3} | set(ROLES["length"].names.split())


def uncut(names: list[str]) -> list[str]:
    """The names, with those completed that are the start of one name that a convention gives."""
    if not any(len(name) == _MOST_LETTERS for name in names):
        return names
    twins = _reversed_twins(names)
    return [
        twins.get(name.lower()) or _completed(name) if len(name) == _MOST_LETTERS else name for name in names
    ]


def _reversed_twins(names: list[str]) -> dict[str, str]:
    """What becomes of reverse_cost beside cost. GDAL numbers a name that is taken, which gives reverse__1."""
    lengths = tuple(ROLES["length"].names.split())
    twins: dict[str, str] = {}
    for mark in (back for ahead, back in _MARKS if not ahead):
        # A tool writes its cost before its cost_s, wherever a user has moved them since.
        for name in sorted((name.lower() for name in names if name.lower().startswith(lengths)), key=len):
            full, clashes = f"{mark}_{name}", 0
            cut = full[:_MOST_LETTERS]
            while cut in twins:
                clashes += 1
                cut = f"{full[: _MOST_LETTERS - 2]}_{clashes}"
            twins[cut] = full
    return twins


def _completed(name: str) -> str:
    *start, last = re.split(r"[\W_]+", name.lower())
    letters = "".join([*start, last])
    wholes = [whole for whole in _WHOLE if whole.startswith(letters)]
    if len(wholes) == 1:
        return name + wholes[0].removeprefix(letters)
    words = [word for word in _WORDS if word.startswith(last)]
    return name + min(words).removeprefix(last) if start and len(last) > 2 and words else name
