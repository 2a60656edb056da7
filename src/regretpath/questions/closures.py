"""`Closures`: the nodes and arcs that `--avoid` closes, both to the solution and to its rival."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np

from regretpath.network.core import Network
from regretpath.network.indexing import Indices, Mask, indices
from regretpath.network.remembered import per_network, version_of
from regretpath.questions.arguments import items_of, listed
from regretpath.questions.columns import arcs_with, as_text, column_of


@dataclass(frozen=True, eq=False)
class Closures:
    network: Network
    nodes: Indices
    by_column: Mask | None  # the arcs that a column's value closes, if any does

    @cached_property
    def arcs(self) -> Mask:
        """All the closed arcs, also those at the closed nodes. This takes a pass over the network."""
        return self.closes(slice(None))

    def closes(self, arcs: Indices | slice) -> Mask:
        """Whether each of these arcs is closed."""
        closed = np.isin(self.network.tail[arcs], self.nodes) | np.isin(self.network.head[arcs], self.nodes)
        return closed if self.by_column is None else closed | self.by_column[arcs]


def closures_for(network: Network, avoid: Any) -> Closures | None:
    """Check the argument `avoid` against the network. None if it closes nothing."""
    if not (items := items_of(network, avoid)):
        return None
    nodes = indices([network.find_node(item, "--avoid") for item in items if not isinstance(item, Mapping)])
    named = [
        (str(name), texts) for item in items if isinstance(item, Mapping) for name, texts in item.items()
    ]
    versions = {name: version_of(network, name, column_of(network, name, "--avoid")) for name in dict(named)}
    values = [
        (name, as_text(text), versions[name])
        for name, texts in named
        for text in (texts if isinstance(texts, tuple) else listed(texts) or [None])
    ]
    return Closures(network, nodes, _arcs_with_any(network, *values) if values else None)


@per_network
def _arcs_with_any(network: Network, *values: tuple[str, str, object]) -> Mask:
    return reduce(np.logical_or, (arcs_with(network, name, text) for name, text, _ in values))
