"""Results as JSON."""

import json
import math
from typing import Any

import numpy as np

from regretpath.formats.files import FilePath, write_text


def plain(value: Any) -> Any:
    """The same containers, with Python's numbers for NumPy's, and None for a gap."""
    if isinstance(value, dict):
        return type(value)((name, plain(part)) for name, part in value.items())
    if type(value) in (list, tuple):
        return type(value)(map(plain, value))
    if isinstance(value, np.generic):
        value = value.item() if value.dtype.kind in "biufU" else str(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def json_text(value: Any) -> str:
    return json.dumps(plain(value), default=str, allow_nan=False)


def write_json(path: FilePath, value: Any) -> None:
    write_text(path, json_text(value) + "\n")
