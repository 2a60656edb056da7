"""Finding arcs by the names that users give them."""

from collections.abc import Iterable, Sequence

import numpy as np

from regretpath.network.core import Label, Network
from regretpath.network.indexing import Indices, indices
from regretpath.runtime.errors import InputError, shown

ArcName = Sequence[Label]  # (tail, head) or (tail, head, key)


def find_arcs(network: Network, names: Iterable[ArcName]) -> Indices:
    """The numbers of arcs that are named by their ends, and by their keys where they are parallel."""
    codes = network.tail.astype(np.int64) << 32 | network.head
    order = np.argsort(codes, kind="stable")
    codes, found = codes[order], []
    for name in names:
        if isinstance(name, str) or not hasattr(name, "__len__") or len(name) not in (2, 3):
            raise InputError(f"an arc is (tail, head) or (tail, head, key), not {shown(name)}")
        tail, head, key = (*name, None)[:3]
        code = network.find_node(tail) << 32 | network.find_node(head)
        arcs = order[np.searchsorted(codes, code) : np.searchsorted(codes, code, "right")].tolist()
        between = f"from {shown(tail)} to {shown(head)}"
        if key is not None:
            arcs = [arc for arc in arcs if str(network.keys.get(arc, key)) == str(key)]
            between += f" with key {shown(key)}"
        if not arcs:
            raise InputError(f"{network.name} has no arc {between}")
        if len(arcs) > 1:
            keys = ", ".join(shown(network.keys[arc]) for arc in arcs)
            raise InputError(
                f"{network.name} has {len(arcs)} arcs {between}: give the arcs with their keys ({keys})"
            )
        found += arcs
    return indices(found)
