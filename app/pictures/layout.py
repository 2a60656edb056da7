"""Where the nodes go in a picture."""

import math

import numpy as np
from scipy.sparse import csgraph, csr_array

from regretpath.network.arrays import Floats
from regretpath.network.core import Network

_FEW_NODES = 60
_DENSE = 12  # neighbours to a node, beyond which all are a hop or two apart and distances give no shape
_PIVOTS = 24


def layout(network: Network, origin: int, destination: int | None) -> tuple[Floats, float | None]:
    """A row (x, y) for each node, and the aspect that keeps their shape, if they have one."""
    count = network.node_count
    ends = np.concatenate([network.tail, network.head]), np.concatenate([network.head, network.tail])
    neighbours = csr_array((np.ones(len(ends[0]), bool), ends), shape=(count, count)).astype(float)
    if network.coordinates is not None and np.isfinite(network.coordinates).all(axis=1).any():
        places = _filled(network.coordinates, neighbours)
        return places, _aspect(places)
    if count < 3 or neighbours.nnz > _DENSE * count:
        angles = math.pi - 2 * math.pi * (np.arange(count) - origin) / count
        if destination not in (None, origin):
            swapped = [destination, (origin + count // 2) % count]
            angles[swapped] = angles[swapped[::-1]]
        return np.column_stack([np.cos(angles), np.sin(angles)]), 1.0
    places = _scaled_from_pivots(neighbours, origin)
    if count <= _FEW_NODES:
        places = _relaxed(neighbours, places)
    return _origin_to_the_left(places, origin), None


def _filled(coordinates: Floats, neighbours: csr_array) -> Floats:
    """Nodes without coordinates go between their neighbours."""
    places = np.array(coordinates, float)
    known = np.isfinite(places).all(axis=1)
    places[~known] = 0
    for _ in range(50):
        counts = neighbours @ known
        if not (reached := ~known & (counts > 0)).any():
            break
        places[reached] = (neighbours @ places)[reached] / counts[reached, None]
        known |= reached
    places[~known] = places[known].mean(axis=0)
    return places


def _aspect(places: Floats) -> float | None:
    width, height = np.ptp(places, axis=0)
    on_a_lattice = (places * 2 == np.round(places * 2)).all()
    if on_a_lattice and not height / 2 <= width <= height * 2:
        return None
    in_degrees = not on_a_lattice and (np.abs(places) <= (180, 85)).all() and height < 30
    return 1 / math.cos(math.radians(places[:, 1].mean())) if in_degrees else 1.0


def _hops(neighbours: csr_array, source: int) -> Floats:
    hops = csgraph.dijkstra(neighbours, indices=source, unweighted=True)
    return np.where(np.isfinite(hops), hops, hops[np.isfinite(hops)].max() + 1)


def _scaled_from_pivots(neighbours: csr_array, origin: int) -> Floats:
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


def _relaxed(neighbours: csr_array, start: Floats) -> Floats:
    import networkx as nx

    nodes = range(len(start))
    hops = {node: dict(enumerate(_hops(neighbours, node))) for node in nodes}
    places = nx.kamada_kawai_layout(nx.empty_graph(nodes), dist=hops, pos=dict(enumerate(start)))
    return np.array([places[node] for node in nodes])


def _origin_to_the_left(places: Floats, origin: int) -> Floats:
    places = places - places.mean(axis=0)
    places = places @ np.linalg.svd(places, full_matrices=False)[2].T
    return places if places[origin, 0] <= 0 else -places
