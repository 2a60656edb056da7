"""Where the nodes go in a picture."""

import math
from typing import Any

import numpy as np

from regretpath.network.core import Network
from regretpath.network.indexing import Floats
from regretpath.network.places import are_degrees

Neighbours = Any  # a sparse matrix
_FEW_NODES = 60
_DENSE = 12  # neighbours to a node, beyond which all are a hop or two apart and distances give no shape
_PIVOTS = 24


def layout(network: Network, origin: int, destination: int | None) -> Floats:
    """A row (x, y) for each node."""
    if network.coordinates is not None and np.isfinite(network.coordinates).all():
        return network.coordinates
    from scipy.sparse import csr_array  # slow to import, and a map needs none of it

    count = network.node_count
    ends = np.concatenate([network.tail, network.head]), np.concatenate([network.head, network.tail])
    neighbours = csr_array((np.ones(len(ends[0]), bool), ends), shape=(count, count)).astype(float)
    if _has_places(network):
        assert network.coordinates is not None
        return _filled(network.coordinates, neighbours)
    if count < 3 or neighbours.nnz > _DENSE * count:
        angles = math.pi - 2 * math.pi * (np.arange(count) - origin) / count
        if destination not in (None, origin):
            swapped = [destination, (origin + count // 2) % count]
            angles[swapped] = angles[swapped[::-1]]
        return np.column_stack([np.cos(angles), np.sin(angles)])
    places = _scaled_from_pivots(neighbours, origin)
    if count <= _FEW_NODES:
        places = _relaxed(neighbours, places)
    return _origin_to_the_left(network, places, origin)


def _filled(coordinates: Floats, neighbours: Neighbours) -> Floats:
    """Nodes without coordinates go between their neighbours."""
    places = np.array(coordinates, float)
    known = np.isfinite(places).all(axis=1)
    places[~known] = 0
    for _ in range(50):
        counts = neighbours @ known
        reached = ~known & (counts > 0)
        if not reached.any():
            break
        places[reached] = (neighbours @ places)[reached] / counts[reached, None]
        known |= reached
    places[~known] = places[known].mean(axis=0)
    return places


def _has_places(network: Network) -> bool:
    return network.coordinates is not None and bool(np.isfinite(network.coordinates).all(axis=1).any())


def aspect_of(network: Network, shown: Floats) -> float | None:
    """The aspect ratio that keeps the true shape of these places, or None if they may be stretched to fit."""
    if are_degrees(network):
        return 1 / math.cos(math.radians(min(85.0, abs(shown[:, 1].min() + shown[:, 1].max()) / 2)))
    width, height = np.ptp(shown, axis=0)
    is_drawing = not _has_places(network) or (
        (shown * 2 == np.round(shown * 2)).all() and np.abs(shown).max() < 1e4
    )
    return None if is_drawing and not height / 2 <= width <= height * 2 else 1.0


def _hops(neighbours: Neighbours, source: int) -> Floats:
    from scipy.sparse import csgraph

    hops = csgraph.dijkstra(neighbours, indices=source, unweighted=True)
    return np.where(np.isfinite(hops), hops, hops[np.isfinite(hops)].max() + 1)


def _scaled_from_pivots(neighbours: Neighbours, origin: int) -> Floats:
    """Pivot MDS (Brandes and Pich, 2006), which unlike NetworkX's layouts takes time linear in the arcs."""
    columns = [_hops(neighbours, origin)]
    nearest = columns[0]
    for _ in range(min(_PIVOTS, len(nearest)) - 1):
        columns.append(_hops(neighbours, int(nearest.argmax())))
        nearest = np.minimum(nearest, columns[-1])
    squares = np.column_stack(columns) ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(squares.T @ squares)
    places = squares @ (vectors[:, [-1, -2]] / np.maximum(values[[-1, -2]], 1e-9) ** 0.25)
    # Nodes with the same neighbours would land on each other.
    return places + np.random.default_rng(0).normal(0, 0.002 * np.ptp(places) + 1e-9, places.shape)


def _relaxed(neighbours: Neighbours, start: Floats) -> Floats:
    import networkx as nx

    nodes = range(len(start))
    hops = {node: dict(enumerate(_hops(neighbours, node))) for node in nodes}
    places = nx.kamada_kawai_layout(nx.empty_graph(nodes), dist=hops, pos=dict(enumerate(start)))
    return np.array([places[node] for node in nodes])


def _origin_to_the_left(network: Network, places: Floats, origin: int) -> Floats:
    places = places - places.mean(axis=0)
    places = places @ np.linalg.svd(places, full_matrices=False)[2].T
    ways = (places[network.head] - places[network.tail]) @ (1, 1j)
    slant = (ways**4).sum() / ((np.abs(ways) ** 4).sum() or 1)
    if abs(slant) > 0.7:  # a grid, which should stand straight
        turned = places @ (1, 1j) * np.exp(-0.25j * np.angle(slant))
        places = np.column_stack((turned.real, turned.imag))
    return places if places[origin, 0] <= 0 else -places
