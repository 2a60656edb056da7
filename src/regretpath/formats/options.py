"""`ReadOptions`: the keyword arguments of `read`, which are also the flags of every command."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any

from regretpath.formats.files import FilePath
from regretpath.runtime.errors import InputError, require_choice, shown

Column = str | int  # a name, or a position counted from 1
COLUMN_OPTIONS = (
    *("tail_column", "head_column", "key_column", "lower_column", "upper_column", "length_column"),
    *("deviation", "scenarios", "observations", "quantiles", "keep", "oneway_column"),
    *("oneway_codes", "speeds", "metres_column"),
)
SPEED_UNITS = {"km/h": 1 / 3.6, "mph": 0.44704, "m/s": 1.0}  # in metres a second
WAY_NAMES = ("forward", "backward", "both", "closed")


@dataclass(frozen=True)
class ReadOptions:
    format: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    tail_column: Column | None = None
    head_column: Column | None = None
    key_column: Column | None = None
    lower_column: Column | None = None
    upper_column: Column | None = None
    length_column: Column | None = None
    deviation: float | None = None
    scenarios: str | Sequence[Column] | None = None
    observations: Column | None = None
    quantiles: Sequence[float] | None = None
    two_way: bool = False
    flows: FilePath | None = None
    coordinates: Any = None  # a file, a DataFrame, or a mapping from node to (x, y)
    keep: Any = None
    oneway_column: Column | None = None
    layer: str | None = None
    oneway_codes: Mapping[str, Sequence[Any]] | None = None  # the codes for each of WAY_NAMES
    speeds: str | None = None
    metres_column: Column | None = None

    def require_only(self, name: str, kind: str, *usable: str) -> None:
        """An option that does nothing for this kind of file is a mistake to report."""
        for option in fields(self):
            is_set = getattr(self, option.name) is not option.default
            if is_set and option.name not in ("format", "two_way", "coordinates", *usable):
                raise InputError(
                    f"--{option.name.replace('_', '-')} does not apply to {name}, which is {kind}"
                )


def read_options(**given: Any) -> ReadOptions:
    known = [option.name for option in fields(ReadOptions)]
    for name in given:
        require_choice("option", name, tuple(known))
    given = {name: value for name, value in given.items() if value is not None}
    if not isinstance(given.get("keep", ""), str | Sequence | Mapping):
        raise InputError(f"keep takes the names of columns, or all, not {shown(given['keep'])}")
    if "keep" in given and not given["keep"]:
        del given["keep"]
    if "decimal" in given:
        require_choice("decimal mark", given["decimal"], (".", ","))
    if "separator" in given:
        given["separator"] = {"tab": "\t", "\\t": "\t", "space": " "}.get(
            given["separator"], given["separator"]
        )
        if (
            not isinstance(given["separator"], str)
            or len(given["separator"]) != 1
            or given["separator"] in '"\n\r'
        ):
            raise InputError(
                f"the separator must be one character, tab or space, not {shown(given['separator'])}"
            )
    if "deviation" in given and not _is_share(given["deviation"]):
        raise InputError(f"the deviation must be a share from 0 to 1, not {shown(given['deviation'])}")
    if "quantiles" in given:
        given["quantiles"] = _quantiles(given["quantiles"])
    if "speeds" in given:
        spelling = str(given["speeds"]).strip().lower()
        given["speeds"] = {"kmh": "km/h", "kph": "km/h", "mps": "m/s"}.get(spelling, spelling)
        require_choice("unit of speed", given["speeds"], tuple(SPEED_UNITS))
    if "oneway_codes" in given:
        given["oneway_codes"] = _oneway_codes(given["oneway_codes"])
    for name, needed in (("metres_column", "speeds"), ("oneway_codes", "oneway_column")):
        if name in given and needed not in given:
            raise InputError(f"--{name} needs --{needed}".replace("_", "-"))
    if given.get("two_way") and "oneway_column" in given:
        raise InputError("--two-way and --oneway-column both say which arcs are two-way: choose one")
    ways = (
        ("lower_column", "upper_column"),
        ("length_column", "deviation"),
        ("scenarios",),
        ("observations",),
    )
    used = [next(name for name in way if name in given) for way in ways if given.keys() & way]
    if len(used) > 1:
        flags = " and ".join("--" + name.replace("_", "-") for name in used)
        raise InputError(f"{flags} are different ways to get the intervals: choose one")
    return ReadOptions(**given)


def _quantiles(given: Any) -> tuple[float, float]:
    try:
        low, high = map(float, given.split(",") if isinstance(given, str) else given)
    except (TypeError, ValueError):
        low, high = 1.0, 0.0
    if not 0 <= low <= high <= 1:
        raise InputError(f"the quantiles must be two rising shares, such as 0.05,0.95, not {shown(given)}")
    return low, high


def _oneway_codes(given: Any) -> dict[str, list[Any]]:
    """A meaning may have several codes, as in forward=W,forward=FT or forward=W|FT."""
    if isinstance(given, str) and all("=" in entry for entry in given.split(",")):
        pairs: list[Any] = [
            (name, text.split("|")) for name, _, text in (e.partition("=") for e in given.split(","))
        ]
    elif isinstance(given, Mapping) and given:
        pairs = [
            (name, some if isinstance(some, list | tuple | set) else [some]) for name, some in given.items()
        ]
    else:
        raise InputError(
            f"--oneway-codes takes a list such as forward=W,backward=A,both=T, not {shown(given)}"
        )
    codes: dict[str, list[Any]] = {}
    for name, some in pairs:
        require_choice("direction in --oneway-codes", meaning := str(name).strip().lower(), WAY_NAMES)
        codes.setdefault(meaning, []).extend(some)
    return codes


def _is_share(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) <= 1
