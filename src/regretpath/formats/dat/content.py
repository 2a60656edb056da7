"""A network as the entries of a `.dat` file, which are also the data of the abstract models."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from regretpath.formats.symbols import Symbol, survives, symbol, symbols
from regretpath.network.core import Network
from regretpath.network.fixings import ARC_SETS, DESTINATION_SETS
from regretpath.network.indexing import Floats, Indices, indices


@dataclass(frozen=True, eq=False)
class DatContent:
    """The network's own nodes and arcs keep their numbers. Helpers, and the arcs into them, come after."""

    nodes: list[Symbol]
    tail: Indices
    head: Indices
    lower: Floats
    upper: Floats
    sets: dict[str, list]  # the optional sets that have members, in symbols
    parameters: dict[str, Symbol]
    helper_keys: dict[Symbol, Symbol]
    columns: dict[str, list]  # by arc, with None for a gap
    gamma: float | None
    scenarios: dict[Symbol, Floats]  # by name: the length of each arc
    column_limits: dict[str, float]  # for some of the columns: the most that a path may use

    @property
    def arcs(self) -> list[tuple[Symbol, Symbol]]:
        return _pairs(self.nodes, self.tail, self.head)


def dat_content(network: Network) -> DatContent:
    """An arc with a key becomes (i, h) at [0, 0] and (h, j) at [l, u], since a pair names only one arc."""
    nodes, fixings = symbols(network), network.fixings
    keyed = indices(sorted(network.keys))
    prefix = "helper"
    while len(keyed) and any(isinstance(node, str) and node.startswith(prefix) for node in nodes):
        prefix += "_"
    helpers = [f"{prefix}{number}" for number in range(1, len(keyed) + 1)]
    helper_numbers = indices(np.arange(len(helpers)) + len(nodes))
    nodes += helpers
    tail, head = np.append(network.tail, network.tail[keyed]), np.append(network.head, helper_numbers)
    tail[keyed] = helper_numbers
    entry = np.full(network.arc_count, -1)
    entry[keyed] = np.arange(network.arc_count, len(tail))

    sets: dict[str, list] = {"REMOVED_NODES": [nodes[node] for node in fixings.removed_nodes.tolist()]}
    for name in ARC_SETS:
        arcs = getattr(fixings, name)
        sets[name.upper()] = _pairs(nodes, tail[arcs], head[arcs])
    for name in DESTINATION_SETS:
        if (rows := getattr(fixings, name)) is not None:
            ends, arcs = rows.T
            ends, arcs = (
                np.append(ends, ends[entry[arcs] >= 0]),
                np.append(arcs, entry[arcs][entry[arcs] >= 0]),
            )
            pairs = zip(ends.tolist(), _pairs(nodes, tail[arcs], head[arcs]), strict=True)
            sets[name.upper()] = [(nodes[end], *pair) for end, pair in pairs]
    sets |= {"ZONES": [nodes[node] for node in network.zones.tolist()], "HELPERS": helpers}

    parameters: dict[str, Symbol] = {
        role: nodes[network.find_node(label, role)]
        for role in ("origin", "destination")
        if (label := getattr(network, role)) is not None
    }
    if fixings.reduced_for:
        parameters |= {"reduced_for": fixings.reduced_for, "exact": int(fixings.exact)}
    return DatContent(
        nodes,
        tail,
        head,
        np.append(network.lower, np.zeros(len(keyed))),
        np.append(network.upper, np.zeros(len(keyed))),
        {name: members for name, members in sets.items() if members},
        parameters,
        {helper: symbol(network.keys[arc]) for helper, arc in zip(helpers, keyed.tolist(), strict=True)},
        {
            name: values + [0 if network.columns[name].dtype == float else None] * len(keyed)
            for name, values in network.kept(slice(None)).items()
        },
        None if network.gamma is None else float(network.gamma),
        {name: np.append(lengths, np.zeros(len(keyed))) for name, lengths in _named_scenarios(network)},
        {name: float(most) for name, most in network.column_limits.items()},
    )


def _named_scenarios(network: Network) -> Iterable[tuple[Symbol, Floats]]:
    """Scenarios are numbered from 1, unless each has a name of its own that a file can hold."""
    rows = [] if network.scenarios is None else list(network.scenarios)
    names: Sequence[Symbol] = list(map(symbol, network.scenario_names))
    if not len(set(filter(survives, names))) == len(names) == len(rows):
        names = range(1, len(rows) + 1)
    return zip(names, rows, strict=True)


def _pairs(nodes: list[Symbol], tail: Indices, head: Indices) -> list[tuple[Symbol, Symbol]]:
    name = nodes.__getitem__
    return list(zip(map(name, tail.tolist()), map(name, head.tolist()), strict=True))
