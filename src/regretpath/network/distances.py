"""Shortest paths on a forward or backward star. An arc of infinite length is closed."""

import numpy as np

from regretpath.kernels.arrays import Star
from regretpath.kernels.dijkstra import Dijkstra, tree_path
from regretpath.network.indexing import Floats, Indices


def shortest_tree(star: Star, length: Floats, source: int) -> tuple[Floats, Indices]:
    """Each node's distance from the source, and the arc that reaches it (-1 for none)."""
    search = Dijkstra(star)
    search.search(length, source)
    return search.tree()


def distances(star: Star, length: Floats, source: int) -> Floats:
    return shortest_tree(star, length, source)[0]


def shortest_path(
    star: Star, length: Floats, source: int, target: int, estimate: Floats | None = None
) -> Indices | None:
    search = Dijkstra(star, estimate)
    if search.search(length, source, target) == np.inf:
        return None
    return tree_path(star, search.tree()[1], target)
