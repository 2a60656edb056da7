"""Linear lower bounds on a tree's regret under `arcs`."""

import numpy as np

from regretpath.kernels.orders import forward_ranks
from regretpath.network.indexing import Floats, Indices
from regretpath.network.subnetwork import Subnetwork


def rival_costs(sub: Subnetwork, rival: Indices, component: Indices | None = None) -> Floats:
    """A cost for each arc, whose sum over any tree is at most that tree's regret.

    The sum equals the regret if `rival` is the tree's own rival. Order the nodes so that the rival's arcs
    lead forwards. Any choice of one forward arc into each node is an arborescence, so the rival can answer
    our arc into each node with the cheapest forward one. An arc between two of the rival's strong components
    closes no cycle, and so counts as forward too.
    """
    lower = sub.for_rival(np.where(~sub.is_proper, np.inf, sub.lower))
    ideal = _two_cheapest(sub, lower)[1]
    rank = forward_ranks(
        sub.outward, lower, sub.parents(rival), np.minimum(ideal, sub.upper.max(initial=0.0)), sub.source
    )
    ahead = rank[sub.tail] < rank[sub.head]
    if component is not None:
        ahead |= component[sub.tail] != component[sub.head]
    forward = np.where(ahead, lower, np.inf)
    first, second = (values[sub.head] for values in _two_cheapest(sub, forward))
    return sub.upper - np.where(forward == first, np.minimum(sub.upper, second), first)


def _two_cheapest(sub: Subnetwork, length: Floats) -> tuple[Floats, Floats]:
    """The least and the second least length into each node."""
    first, second = np.full((2, sub.node_count), np.inf)
    np.minimum.at(first, sub.head, length)
    is_first = length == first[sub.head]
    is_first &= np.bincount(sub.head[is_first], minlength=sub.node_count)[sub.head] == 1
    np.minimum.at(second, sub.head, np.where(is_first, np.inf, length))
    return first, second
