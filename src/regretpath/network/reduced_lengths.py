"""Reduced lengths, which give the same regrets in smaller numbers.

They leave out the part of the lengths that a solution and its rival must both pay, so that no floating-point
precision is spent on it.
"""

import math

import numpy as np

from regretpath.kernels.dijkstra import precise_tree
from regretpath.network.indexing import Floats
from regretpath.network.subnetwork import Subnetwork


def reduced_by_distances(sub: Subnetwork, regret: float = math.inf) -> Subnetwork:
    """Add d_l(s, i) − d_l(s, j) to each arc (i, j), which shifts all paths to a node alike."""
    return _with_truncated_widths(sub, reduced_costs(sub, sub.lower), regret)


def reduced_costs(sub: Subnetwork, length: Floats) -> Floats:
    """The lengths with d(s, i) − d(s, j) added to each arc (i, j), so that shortest paths have length 0."""
    high, low, _ = precise_tree(sub.outward, length, sub.source)
    high = np.minimum(high, high[high < np.inf].max())
    arrival, error = _two_sum(high[sub.tail], length)
    return np.maximum((arrival - high[sub.head]) + (error + (low[sub.tail] - low[sub.head])), 0.0)


def reduced_by_cheapest_entries(sub: Subnetwork, regret: float) -> Subnetwork:
    """Subtract from each arc the least lower length into its head, which shifts all arborescences alike."""
    least = np.full(sub.node_count, np.inf)
    np.minimum.at(least, sub.head[sub.is_proper], sub.lower[sub.is_proper])
    return _with_truncated_widths(sub, np.where(sub.is_proper, sub.lower - least[sub.head], 0.0), regret)


def _with_truncated_widths(sub: Subnetwork, lower: Floats, regret: float) -> Subnetwork:
    """Truncate each interval at twice a known regret. That can only lower a regret, so a bound still holds.

    It seldom changes the optimum: if a good solution has a wider arc, its rival nearly always has it too.
    """
    width = np.minimum(sub.upper - sub.lower, np.ceil(2 * regret) if sub.integral else 2 * regret)
    return sub.with_lengths(lower, lower + width)


def _two_sum(one: Floats, other: Floats) -> tuple[Floats, Floats]:
    """The rounded sum, and what the rounding lost."""
    total = one + other
    return total, np.minimum(one, other) - (total - np.maximum(one, other))
