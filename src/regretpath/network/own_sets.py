"""Checking a solution against the zones and the removed and fixed sets that its network carries."""

from dataclasses import replace

import numpy as np

from regretpath.kernels.dijkstra import tree_path
from regretpath.network.core import Network
from regretpath.network.indexing import Floats, Indices, mask_of, where
from regretpath.network.paths import regret_meter
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.trees import path_regrets
from regretpath.runtime.errors import InputError, shown


def broken_set(network: Network, sub: Subnetwork, solution: Indices) -> str | None:
    """A sentence on how a solution breaks the network's sets or zones, or None if it does not.

    `sub` is the network with those sets applied, and the solution is in the network's own arc numbers.
    """
    used = mask_of(solution, network.arc_count)
    faults = {
        "leaves a zone, where a path may only start or end": used
        & np.isin(network.tail, network.zones[network.zones != sub.node_ids[sub.source]]),
        "is removed, or cannot be reached": used & ~mask_of(sub.arc_ids, network.arc_count),
        "is in FIXED_ZERO": used & mask_of(network.fixings.fixed_zero, network.arc_count),
        "is in FIXED_ONE, but not in the solution": ~used
        & mask_of(network.fixings.fixed_one, network.arc_count),
    }
    for cause, arcs in faults.items():
        if arcs.any():
            return f"arc {network.describe_arc(int(arcs.argmax()))} {cause}"
    if (rows := network.fixings.flow_arcs) is not None:
        allowed, via = set(map(tuple, rows.tolist())), sub.parents(where(used[sub.arc_ids]))
        for node, end in enumerate(sub.node_ids.tolist()):
            for arc in sub.arc_ids[tree_path(sub.outward, via, node)].tolist():
                if (end, arc) not in allowed:
                    label = shown(network.nodes[end])
                    return f"arc {network.describe_arc(arc)} is not in the FLOW_ARCS of {label}"
    return None


def regrets_under_sets(network: Network, sub: Subnetwork, tree: Indices) -> Floats:
    """The regret of the tree's path to each node, where each rival may use only the arcs listed for it."""
    fixings = network.fixings
    if fixings.rival_arcs is None or not fixings.by_hand:  # the lists that `reduce` writes change no regret
        regrets = path_regrets(sub, tree)
    else:
        regrets, via = np.zeros(sub.node_count), sub.parents(tree)
        for node, end in enumerate(sub.node_ids.tolist()):
            listed = np.isin(sub.arc_ids, fixings.rival_arcs[fixings.rival_arcs[:, 0] == end, 1])
            meter = regret_meter(replace(sub, rival_closed=sub.rival_closed | ~listed))
            regrets[node] = meter.of_path(tree_path(sub.outward, via, node))
    if fixings.by_hand and regrets.min() < 0:
        label = shown(network.nodes[sub.node_ids[regrets.argmin()]])
        raise InputError(f"{network.name}: its sets close every shortest path to {label} to the rival")
    return regrets
