"""A `.dat` file names an arc by its ends, so it writes a parallel one by way of a helper node."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from regretpath.formats.dat.entries import Entries
from regretpath.formats.dat.syntax import symbol_of
from regretpath.network.core import Label, Network, parallel_groups
from regretpath.network.fixings import ARC_SETS
from regretpath.network.indexing import Indices, mask_of
from regretpath.runtime.errors import shown


def without_helpers(network: Network, entries: Entries, node_set: Callable[[str], Indices]) -> Network:
    """The network of a file, with a key for each of its parallel arcs."""
    lines, named = entries.tuples("helpers")[1], node_set("helper_key").tolist()
    stated = map(symbol_of, entries.members["helper_key"].values) if named else ()
    network = folded(
        network,
        node_set("helpers"),
        dict(zip(named, stated, strict=True)),
        lambda place, cause: entries.error(lines[place], cause),
    )
    keys = dict(network.keys)
    for group in parallel_groups(network.tail, network.head):
        given = [keys[arc] for arc in group if arc in keys]
        if len(set(given)) < len(given):
            raise entries.error(
                None, f"two helpers of arc {network.describe_arc(group[0])} have the same key"
            )
        free = (key for key in range(2 * len(group)) if key not in given)
        keys.update({arc: next(free) for arc in group if arc not in keys})
    return replace(network, keys=keys)


def folded(
    network: Network, helpers: Indices, stated: dict[int, Label], complain: Callable[[int, str], Exception]
) -> Network:
    """Join (i, h) and (h, j) into the parallel arc (i, j) again.

    `stated` has the key of each helper node h.
    """
    fixings = network.fixings
    is_helper = mask_of(helpers, network.node_count)
    entry, onward = np.zeros((2, network.node_count), np.int32)
    entry[network.head] = onward[network.tail] = np.arange(network.arc_count)
    ends = {network.find_node(end) for end in (network.origin, network.destination) if end is not None}
    sound = ~mask_of([*ends, *network.zones], network.node_count)
    for end in (network.tail, network.head):
        sound &= np.bincount(end, minlength=network.node_count) == 1
    if sound[helpers].all():
        sound &= (network.upper[entry] == 0) & ~is_helper[network.tail[entry]]
    if not sound[helpers].all():
        place = sound[helpers].argmin()
        cause = (
            "must have one arc in at [0, 0] and one arc out, both with ordinary nodes, and be no end point"
        )
        raise complain(int(place), f"the helper {shown(network.nodes[helpers[place]])} {cause}")

    tail, merged = network.tail.copy(), np.arange(network.arc_count, dtype=np.int32)
    tail[onward[helpers]], merged[entry[helpers]] = network.tail[entry[helpers]], onward[helpers]
    sets = {name: np.unique(merged[getattr(fixings, name)]) for name in ARC_SETS}
    gone = fixings.removed_nodes[is_helper[fixings.removed_nodes]]
    sets["removed_arcs"] = np.union1d(sets["removed_arcs"], onward[gone])
    keys = {int(onward[helper]): stated[helper] for helper in helpers.tolist() if helper in stated}
    fixings = replace(fixings, **sets)  # type: ignore[arg-type]
    scenarios = None if network.scenarios is None else network.scenarios.copy()
    if scenarios is not None:
        scenarios[:, onward[helpers]] += scenarios[:, entry[helpers]]
    return replace(network, tail=tail, keys=keys, fixings=fixings, scenarios=scenarios).subset(
        ~is_helper, ~is_helper[network.head]
    )
