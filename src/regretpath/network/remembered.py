"""What is computed once for a network, so that no later trip pays for the network's size."""

import functools
import weakref
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

import numpy as np

from regretpath.network.core import Network

_Compute = TypeVar("_Compute", bound=Callable[..., Any])
_MOST_KEPT = 16  # results for one network, since a loop may pass new arguments without end
_PART = 8192  # entries that are compared at once, so that the copies stay in the processor's cache


def per_network(compute: _Compute) -> _Compute:
    """Remember the results of a function of a network and of hashable arguments, while the network lives.

    A result must not refer to the network, or neither would be freed. Two threads may both compute it.
    """
    known: weakref.WeakKeyDictionary[Network, dict[Hashable, Any]] = weakref.WeakKeyDictionary()

    @functools.wraps(compute)
    def remembered(network: Network, *arguments: Hashable) -> Any:
        results = known.get(network, {})
        if arguments not in results:
            latest = list(results.items())[1 - _MOST_KEPT :]
            known[network] = results = dict([*latest, (arguments, compute(network, *arguments))])
        return results[arguments]

    return cast(_Compute, remembered)


def version_of(network: Network, name: str, column: np.ndarray) -> object:
    """A token that stays the same for as long as this column's values do.

    Users edit a column to ask "what if?". Comparing it with a copy is far quicker than reading it again.
    """
    seen = _last_seen(network, name)
    old, token = seen[0]
    if old is None or not _is_unchanged(old, column):
        seen[0] = column.copy(), (token := object())
    return token


def _is_unchanged(old: np.ndarray, new: np.ndarray) -> bool:
    if (old.dtype, old.shape) != (new.dtype, new.shape):
        return False
    if old.dtype == object:  # these bytes are addresses, and `old` keeps its objects alive
        parts = (slice(start, start + _PART) for start in range(0, len(old), _PART))
        return all(old[part].tobytes() == new[part].tobytes() for part in parts)
    bits = np.uint64 if old.itemsize == 8 else np.uint8  # by which one NaN equals another
    return np.array_equal(old.view(bits), np.ascontiguousarray(new).view(bits))


@per_network
def _last_seen(network: Network, name: str) -> list[tuple[np.ndarray | None, object]]:
    return [(None, None)]
