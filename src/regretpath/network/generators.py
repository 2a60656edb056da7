"""Seeded networks: the paper's random networks, layered networks and grids. Their nodes are 1 to n."""

import inspect
import math
from collections.abc import Callable
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from regretpath.kernels.dijkstra import build_star
from regretpath.network.core import Network
from regretpath.network.distances import distances
from regretpath.network.family_names import named_family, require_only_a_seed
from regretpath.network.indexing import Floats, Indices
from regretpath.runtime.errors import InputError, shown
from regretpath.runtime.memory import require_size

Topology = tuple[int, Indices, Indices, Floats | None]  # node count, tails, heads, coordinates
_DECIMALS = 6
_C_MAX, _DEVIATION = 20, 0.9
USE_KEYS = ("max_use", "limit_factor")  # the settings that add a column of uses, to a network of any family
DEFAULT_MAX_USE = 10


def generate(
    family: str,
    *,
    seed: int = 0,
    c_max: float = _C_MAX,
    deviation: float = _DEVIATION,
    max_use: int | None = None,
    limit_factor: float | None = None,
    **shape: Any,
) -> Network:
    """Generate a seeded network whose nodes are 1 to n, with origin 1 and destination n.

    The intervals are drawn as in Catanzaro, Labbé and Salazar-Neumann (2011). Each arc has a base length c
    between 1 and `c_max`, and its interval lies within (1 ± `deviation`)·c. Lengths have six decimals.

    Parameters
    ----------
    family : str
        The kind of network: "random", "layered" or "grid". It may also be a name from the literature, which
        gives every setting but the seed and the uses. "K-30-20-0.9-2" is layered, with those `nodes`,
        `c_max`, `deviation` and `width`. "R-500-100-0.1" is random, with those `nodes`, `c_max` and
        `density`, and with intervals of another kind: u is uniform from 0 to `c_max`, and l from 0 to u. The
        random numbers are ours, so these are not the published instances.
    seed : int
        The same seed and settings always give the same network.
    c_max : float
        The greatest base length.
    deviation : float
        How far an interval may stray from its base length, as a share from 0 to 1.
    max_use : int, optional
        Add a column "use", with a whole number from 1 to this for each arc. The intervals stay the same.
    limit_factor : float, optional
        Give the network a limit on "use": this many times the least use of any path from the origin to the
        destination, rounded down. Without `max_use`, the uses are from 1 to 10.
    **shape
        A random network takes `nodes` (100) and `density` (1.0), which is the share of all possible arcs. A
        layered one takes `nodes` (100), which does not count its two ends, and `width` (5). A grid takes
        `rows` (10), `columns` (as many as rows) and `one_way` (False), which keeps only the arcs that lead
        right or down.

    Returns
    -------
    Network
        The network. Grids and layered networks have coordinates.

    Raises
    ------
    InputError
        If the family is unknown, or a setting is out of range or is given beside a name.
    TooLargeError
        If the network would not fit in memory.

    Examples
    --------
    >>> import regretpath as rp
    >>> rp.generate("grid", rows=3, columns=4, seed=1)
    <Network of 12 nodes and 34 arcs>
    >>> rp.generate("K-30-20-0.9-2")
    <Network of 32 nodes and 60 arcs>
    """
    name, settings = f"the {family} network", {"c_max": c_max, "deviation": deviation, **shape}
    if named := named_family(family):
        defaults = {"c_max": _C_MAX, "deviation": _DEVIATION}
        require_only_a_seed(family, [key for key in settings if settings[key] != defaults.get(key)])
        name, (family, settings) = family, named
    uses = {
        key: value for key, value in zip(USE_KEYS, (max_use, limit_factor), strict=True) if value is not None
    }
    shape = checked_shape(family, seed=seed, **settings, **uses)
    random = np.random.default_rng(seed)
    node_count, tail, head, coordinates = _FAMILIES[family](random, **shape)
    if "deviation" in settings:
        lower, upper = _around_a_centre(random, len(tail), settings["c_max"], settings["deviation"])
    else:
        upper = random.uniform(0, settings["c_max"], len(tail))
        lower = random.uniform(0, upper)
    network = Network(
        range(1, node_count + 1),
        tail,
        head,
        lower.round(_DECIMALS),
        upper.round(_DECIMALS),
        origin=1,
        destination=node_count,
        coordinates=coordinates,
        in_degrees=False,
        name=name,
    )
    if not uses:
        return network
    use = random.integers(1, (max_use or DEFAULT_MAX_USE) + 1, len(tail))
    least = distances(build_star(network.tail, network.head, node_count), use.astype(float), 0)[-1]
    limits = (
        {} if limit_factor is None else {"use": float(math.floor(round(limit_factor * least, _DECIMALS)))}
    )
    return replace(network, columns={"use": use}, column_limits=limits)


def checked_shape(family: str, **settings: Any) -> dict[str, Any]:
    """Refuse bad or oversized settings without generating anything. Returns those that give the shape."""
    require_family(family)
    parameters = list(inspect.signature(_FAMILIES[family]).parameters.values())[1:]
    shape = {parameter.name: parameter.default for parameter in parameters}
    for name, value in settings.items():
        if name not in (*shape, "seed", "c_max", "deviation", *USE_KEYS):
            raise InputError(f"a {family} network takes {', '.join(shape)}, not {shown(name)}")
        kind, least, most = _RANGES[name]
        is_kind = isinstance(value, kind) and isinstance(value, bool) == (kind is bool)
        if not is_kind or not least <= value <= most:
            wanted = {"Integral": "a whole number", "Real": "a number"}.get(kind.__name__)
            limits = f"of at least {least}" if most == math.inf else f"from {least} to {most:g}"
            wanted = f"{wanted} {limits}" if wanted else "true or false"
            raise InputError(f"{name} must be {wanted}, not {shown(value)}")
    shape |= {name: value for name, value in settings.items() if name in shape}
    require_size(*_size(family, shape), f"generating a {family} network")
    return shape


def require_family(family: Any) -> None:
    if family not in tuple(_FAMILIES):
        raise InputError(
            f"unknown family {shown(family)}: choose from {', '.join(_FAMILIES)}, "
            "or a name such as K-30-20-0.9-2 or R-500-100-0.1"
        )


def _size(family: str, shape: dict[str, Any]) -> tuple[int, int]:
    if family == "grid":
        nodes = shape["rows"] * (shape["columns"] or shape["rows"])
        return nodes, nodes * (2 if shape["one_way"] else 4)
    nodes = shape["nodes"]
    require_size(nodes, 0, f"generating a {family} network")
    if family == "layered":
        if nodes % shape["width"]:
            raise InputError(f"nodes ({nodes}) must be a multiple of width ({shape['width']})")
        return nodes + 2, (nodes - shape["width"] + 2) * shape["width"]
    arcs = round(shape["density"] * nodes * (nodes - 1))
    if arcs < nodes - 1:
        raise InputError(f"density must be at least {1 / nodes:.3g} for node 1 to reach all {nodes} nodes")
    return nodes, arcs


def _around_a_centre(
    random: np.random.Generator, count: int, c_max: float, deviation: float
) -> tuple[Floats, Floats]:
    centre = random.uniform(1, c_max, count)
    most = (1 + deviation) * centre
    lower = _between(random, (1 - deviation) * centre, most)
    return lower, _between(random, np.minimum(lower + 1, most), most)


def _between(random: np.random.Generator, low: Floats, high: Floats) -> Floats:
    return low + random.random(len(low)) * np.maximum(high - low, 0)


def _random(random: np.random.Generator, nodes: int = 100, density: float = 1.0) -> Topology:
    """Draw arcs by their codes.

    Arc (i, j) has the code i·(n − 1) + j, less 1 if j > i, so loops have no code.
    """
    others = max(nodes - 1, 1)
    total = nodes * (nodes - 1)
    wanted = round(density * total)
    if wanted == total:
        codes = np.arange(total)
    else:
        # A random tree comes first, so that node 1 reaches every node.
        order = np.append(0, 1 + random.permutation(nodes - 1))
        parent, child = order[random.integers(np.arange(1, nodes))], order[1:]
        tree = parent * others + child - (child > parent)
        drawn = random.choice(total, wanted, replace=False)
        codes = np.sort(np.append(tree, drawn[~np.isin(drawn, tree)])[:wanted])
    tail, head = np.divmod(codes, others)
    return nodes, tail, head + (head >= tail), None


def _layered(_: np.random.Generator, nodes: int = 100, width: int = 5) -> Topology:
    """`nodes` counts only the nodes in the layers. The origin and the destination are added to them."""
    layers = np.arange(1, nodes + 1, dtype=np.int32).reshape(-1, width)
    tail = (np.zeros(width, np.int32), np.repeat(layers[:-1], width), layers[-1])
    head = (layers[0], np.tile(layers[1:], width).ravel(), np.full(width, nodes + 1, np.int32))
    inner = np.column_stack(np.divmod(np.arange(nodes), width))
    middle = (width - 1) / 2
    coordinates = np.vstack(([-1, middle], inner, [len(layers), middle]))
    return nodes + 2, np.concatenate(tail), np.concatenate(head), coordinates


def _grid(
    _: np.random.Generator, rows: int = 10, columns: int | None = None, one_way: bool = False
) -> Topology:
    columns = columns or rows
    node = np.arange(rows * columns, dtype=np.int32).reshape(rows, columns)
    tail, head = np.append(node[:, :-1], node[:-1]), np.append(node[:, 1:], node[1:])
    if not one_way:
        tail, head = np.append(tail, head), np.append(head, tail)
    order = np.lexsort((head, tail))
    row, column = np.divmod(node.ravel(), columns)
    return node.size, tail[order], head[order], np.column_stack((column, -row)).astype(float)


_FAMILIES: dict[str, Callable[..., Topology]] = {"random": _random, "layered": _layered, "grid": _grid}
_RANGES: dict[str, tuple[type, float, float]] = {
    "seed": (Integral, 0, math.inf),
    "c_max": (Real, 1, 1e12),
    "deviation": (Real, 0, 1),
    "max_use": (Integral, 1, 10**9),
    "limit_factor": (Real, 1, 1e6),
    "density": (Real, 0, 1),
    "one_way": (bool, 0, 1),
    **dict.fromkeys(("nodes", "width", "rows", "columns"), (Integral, 1, math.inf)),
}
