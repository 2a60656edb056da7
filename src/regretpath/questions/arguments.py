"""The forms in which a public function takes a network, and a list of nodes or closures."""

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from regretpath.formats.kept_columns import keep_entries
from regretpath.network.core import Network
from regretpath.questions.columns import OWN_COLUMNS
from regretpath.runtime.errors import InputError


def is_a_network(given: Any) -> bool:
    """Whether `as_network` takes this as one network."""
    kinds = Network | str | os.PathLike
    return isinstance(given, kinds) or hasattr(given, "is_multigraph") or hasattr(given, "itertuples")


def as_network(given: Any, avoid: Any = None, limit: Any = None, **reading: Any) -> Network:
    """A `Network` from itself, a file's name, a NetworkX graph or a DataFrame.

    If it has to be read, the columns that `avoid` and `limit` name are kept.
    """
    if isinstance(given, Network):
        return given
    if not is_a_network(given):
        raise InputError(
            f"give a Network, a file's name, a NetworkX graph or a DataFrame, not {type(given).__name__}"
        )
    reading["keep"] = columns_to_keep(reading.get("keep"), avoid, limit)
    if isinstance(given, str | os.PathLike):
        from regretpath.formats.registry import read

        return read(given, **reading)
    return (Network.from_networkx if hasattr(given, "is_multigraph") else Network.from_pandas)(
        given, **reading
    )


def columns_to_keep(keep: Any, avoid: Any, limit: Any) -> Any:
    """The option `keep` of `read`, with the columns that `avoid` and `limit` name added to it."""
    parts = [*(avoid if isinstance(avoid, tuple) else listed(avoid)), limit]
    named = dict.fromkeys(str(name) for part in parts if isinstance(part, Mapping) for name in part)
    if not (needed := [name for name in named if name not in OWN_COLUMNS]):
        return keep
    kept = [entry for entry in keep_entries(keep) if entry]
    known = {entry.partition("=")[0].strip().casefold() for entry in kept}
    return kept + [name for name in needed if name.casefold() not in known]


def listed(given: Any) -> list[Any]:
    """The items of a list or a set. Anything else is one item, since a node's label may be a tuple."""
    if given is None:
        return []
    is_many = isinstance(given, Iterable) and not isinstance(given, str | bytes | tuple | Mapping)
    return list(given) if is_many else [given]


def reusable(given: Any) -> Any:
    """An iterator as a list, since an argument is read more than once. Anything else stays as it is."""
    return list(given) if isinstance(given, Iterator) else given


def items_of(network: Network, given: Any) -> list[Any]:
    """As `listed`, and a tuple that is no node of the network is a list too."""
    return list(given) if isinstance(given, tuple) and network.position_of(given) is None else listed(given)
