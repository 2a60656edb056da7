"""The names by which the literature knows its generated networks, such as K-30-20-0.9-2."""

import re
from typing import Any, NamedTuple

from regretpath.runtime.errors import InputError, shown

# For each first letter: our family, and the settings that the name's numbers give, in order.
_FORMS = {
    "K": ("layered", ("nodes", "c_max", "deviation", "width")),
    "R": ("random", ("nodes", "c_max", "density")),
}


class NamedFamily(NamedTuple):
    family: str
    settings: dict[str, Any]


def named_family(name: Any) -> NamedFamily | None:
    """What a name stands for, or None if it does not begin like one. The settings are not checked here."""
    if not isinstance(name, str) or not re.match(r"[KR]-", name, re.IGNORECASE):
        return None
    letter, *numbers = name.upper().split("-")
    family, keys = _FORMS[letter]
    if len(numbers) != len(keys) or not all(re.fullmatch(r"[0-9]{1,15}|[0-9]*\.[0-9]+", n) for n in numbers):
        raise InputError(
            f"family {shown(name)} must have the form {letter}-{'-'.join(keys)}, with a number for each part"
        )
    values = (float(number) if "." in number else int(number) for number in numbers)
    return NamedFamily(family, dict(zip(keys, values, strict=True)))


def require_only_a_seed(name: str, given: list[str]) -> None:
    """Refuse any setting that was given beside a name."""
    if given:
        raise InputError(f"{given[0]} cannot be given with {name}, which states every setting but the seed")
