"""The maximum regret of a path: its upper length, less the shortest length in its worst scenario."""

from collections.abc import Sequence

import numpy as np

from regretpath.kernels.components import strong_components
from regretpath.kernels.dijkstra import precise_tree, tree_path
from regretpath.kernels.regrets import Meter
from regretpath.network.distances import distances, shortest_path
from regretpath.network.indexing import Floats, Indices, Mask, mask_of
from regretpath.network.limit import Limit
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import MARGIN, is_ill_conditioned, net_regret


def best_path(sub: Subnetwork, length: Floats) -> Indices | None:
    """The shortest path under lengths that are nowhere below l. It is an A* search, guided by d_l."""
    backwards = shortest_path(sub.inward, length, sub.target, sub.source, sub.lower_from_source)
    return None if backwards is None else backwards[::-1].copy()


def lengths_through(sub: Subnetwork, length: Floats) -> Floats:
    """For each arc, the length of the shortest walk through it from the source to the target."""
    before, after = distances(sub.outward, length, sub.source), distances(sub.inward, length, sub.target)
    return before.take(sub.tail) + length + after.take(sub.head)


def beyond_limits(sub: Subnetwork) -> Mask:
    """The arcs that are closed, or on no path that is within each limit, taken alone."""
    closed = sub.fixed_zero | ~sub.is_proper | (sub.tail == sub.target)
    for limit in sub.limits:
        closed = closed | (lengths_through(sub, np.where(closed, np.inf, limit.use)) > limit.ceiling)
    return closed


def no_path_exceeds(sub: Subnetwork, limits: Sequence[Limit]) -> bool:
    """Whether it is plain that every simple path is within these limits, which are on the user's arcs."""
    return all(_greatest_sum(sub, limit.take(sub.arc_ids).shares()) <= 1 - MARGIN for limit in limits)


def _greatest_sum(sub: Subnetwork, shares: Floats) -> float:
    """An upper bound on any simple path's sum. Each arc on a cycle counts, and the longest way between."""
    if (total := float(shares.sum())) < 1:
        return total
    rank = -strong_components(sub.outward, np.ones(sub.arc_count, np.bool_))  # a topological order
    rise, greatest = rank[sub.head] - rank[sub.tail], shares.max()
    if (on_cycles := float(shares[rise == 0].sum())) > 1:
        return total
    # Every path rises by the same ranks, so the longest path is the shortest under these lengths.
    shortest = distances(sub.outward, (greatest * rise - shares).clip(min=0), sub.source)[sub.target]
    return on_cycles + float(greatest * (rank[sub.target] - rank[sub.source]) - shortest)


def worst_scenario(sub: Subnetwork, arcs: Indices) -> Floats:
    """The scenario with these arcs at u and all others at l."""
    scenario = sub.lower.copy()
    scenario[arcs] = sub.upper[arcs]
    return scenario


def path_regret(sub: Subnetwork, path: Indices) -> tuple[float, Indices]:
    """The regret, and the rival that causes it. A path of regret 0 is its own rival."""
    scenario = worst_scenario(sub, path)
    rival = best_path(sub, scenario)
    assert rival is not None  # the path itself is open to the rival
    regret = regret_against(sub, path, rival)
    if is_ill_conditioned(regret, sub.upper[path].sum(), sub.upper):
        rival = precise_path(sub, scenario, sub.target)
        regret = regret_against(sub, path, rival)
    return regret, rival if regret else path


def precise_path(sub: Subnetwork, length: Floats, node: int) -> Indices:
    """The shortest path to a node, to about 32 digits, so that a long arc cannot hide small differences."""
    return tree_path(sub.outward, precise_tree(sub.outward, length, sub.source)[2], node)


def regret_against(sub: Subnetwork, ours: Indices, rival: Indices, scenario: Floats | None = None) -> float:
    """u(ours ∖ rival) − l(rival ∖ ours), or the same difference in a given scenario.

    Shared arcs are left out, so that they cost no precision.
    """
    upper, lower = (sub.upper, sub.lower) if scenario is None else (scenario, scenario)
    paid = upper[ours[~mask_of(rival, sub.arc_count)[ours]]]
    return net_regret(paid, lower[rival[~mask_of(ours, sub.arc_count)[rival]]])


def regret_meter(sub: Subnetwork) -> Meter:
    """A kernel object that measures the regrets of many paths from the source, against the open rivals."""
    return Meter(
        inward=sub.inward,
        source=sub.source,
        lower=sub.lower,
        upper=sub.upper,
        rival_lower=sub.for_rival(sub.lower),
        lower_from_source=sub.lower_from_source,
    )
