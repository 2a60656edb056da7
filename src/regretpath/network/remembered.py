"""What is computed once for a network, so that no later trip pays for the network's size."""

import functools
import weakref
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

from regretpath.network.core import Network

_Compute = TypeVar("_Compute", bound=Callable[..., Any])
_MOST_KEPT = 16  # results for one network, since a loop may pass new arguments without end


class Same:
    """An argument that stands for one object, such as an array, so that a replacement is noticed."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __hash__(self) -> int:
        return id(self.value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Same) and other.value is self.value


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
