"""`Layer`: a table with typed values and perhaps shapes, and what all its readers share."""

import contextlib
import importlib
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from regretpath.formats.files import Source
from regretpath.formats.kinds import kind_of
from regretpath.runtime.errors import InputError, located

DEGREES = "EPSG:4326"


@dataclass
class Layer:
    columns: dict[str, list[Any]]  # a missing value is None
    shapes: np.ndarray | None = None  # for each row, a Shapely geometry or None
    crs: Any = None  # in any form that pyproj takes
    zones: list[Any] = field(default_factory=list)  # the labels of nodes that another table marks as zones


class Listed(NamedTuple):
    """A layer that a file offers."""

    shape: str  # the type of its geometry, such as LineString, if the file states one
    read: Callable[[], Layer]
    is_hidden: bool = False  # it is read only if --layer names it


def library(name: str, source: Source) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        cause = f"this is {kind_of(source) or 'a map layer'}, and reading it needs {name}"
        raise located(source.name, None, f"{cause}: run pip install 'regretpath[geo]'") from None


@contextlib.contextmanager
def reporting(source: Source, *errors: type[Exception]) -> Iterator[None]:
    """Turn a library's errors into one message, and its warnings into one note for each kind."""
    errors = (RuntimeError, ValueError, OSError, *errors)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield
        except (InputError, MemoryError):
            raise
        except errors as error:
            cause = f"cannot be read as {kind_of(source) or 'a map layer'}: {' '.join(str(error).split())}"
            advice = "; name its --encoding" if "decode" in cause else ""
            raise located(source.name, None, cause + advice) from None
    kinds: dict[str, list[str]] = {}
    for each in caught:
        if issubclass(each.category, RuntimeWarning | UserWarning) and "extension" not in str(each.message):
            kinds.setdefault(re.sub(r"'.*?'|\d+", "", str(each.message)), []).append(str(each.message))
    for first, *others in kinds.values():
        source.notes.append(f"{source.name}: {first}" + (f" (and {len(others):,} like it)" if others else ""))


def arrow_cells(column: Any) -> list[Any]:
    """An Arrow column as Python's values. Unlike pandas, this keeps integers exact beside a null."""
    import pyarrow.types as types

    if types.is_floating(column.type):
        return [value if value == value else None for value in column.to_numpy().tolist()]
    if types.is_decimal(column.type):
        return [cell if cell is None else _number(cell) for cell in column.to_pylist()]
    is_plain = types.is_integer(column.type) and not column.null_count
    return column.to_numpy().tolist() if is_plain else column.to_pylist()


def _number(cell: Decimal) -> int | float:
    return int(cell) if cell == int(cell) else float(cell)
