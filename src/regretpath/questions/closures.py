"""`Closures`: the nodes and arcs that `--avoid` closes, both to the solution and to its rival."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from regretpath.network.core import Network
from regretpath.network.indexing import Indices, Mask, indices
from regretpath.questions.arguments import items_of, listed
from regretpath.questions.columns import arcs_with


class Closures(NamedTuple):
    nodes: Indices
    arcs: Mask  # also those at the closed nodes


def closures_for(network: Network, avoid: Any) -> Closures | None:
    """Check the argument `avoid` against the network. None if it closes nothing."""
    if not (items := items_of(network, avoid)):
        return None
    nodes = indices([network.find_node(item, "--avoid") for item in items if not isinstance(item, Mapping)])
    arcs = np.isin(network.tail, nodes) | np.isin(network.head, nodes)
    for item in items:
        for name, texts in item.items() if isinstance(item, Mapping) else ():
            for text in texts if isinstance(texts, tuple) else listed(texts) or [None]:
                arcs |= arcs_with(network, str(name), text)
    return Closures(nodes, arcs)
