"""Subtour elimination.

A flow can meet "use this arc" or "visit this node" with a cycle apart from its path.
"""

import numpy as np

from regretpath.network.distances import shortest_path
from regretpath.network.indexing import Indices, Mask, where
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.trees import cycles_in, path_sums


def path_among(sub: Subnetwork, chosen: Indices) -> Indices | None:
    """A path from the source to the target that uses only the chosen arcs, if there is one."""
    steps = np.full(sub.arc_count, np.inf)
    steps[chosen] = 1.0
    return shortest_path(sub.outward, steps, sub.source, sub.target)


def solution_among(sub: Subnetwork, chosen: Indices) -> Indices | None:
    """The path or tree among these arcs, if there is one. A path's flow may also hold needless cycles."""
    if sub.is_tree:
        spans = len(chosen) == sub.node_count - 1 and path_sums(sub, chosen, sub.lower).max() < np.inf
        return chosen if spans else None
    return path_among(sub, chosen)


def entry_cuts(sub: Subnetwork, chosen: Indices) -> list[tuple[Mask, Indices]]:
    """The nodes of each cycle in a flow, and the open arcs that enter those nodes from outside.

    A simple path that visits one of the nodes must take one of those arcs. The flow must have at most one arc
    into each node.
    """
    cycles = [nodes for nodes in cycles_in(sub, chosen) if not nodes[sub.source]]
    return [(nodes, where(nodes[sub.head] & ~nodes[sub.tail] & ~sub.fixed_zero)) for nodes in cycles]
