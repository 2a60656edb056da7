"""The criterion `budgeted`: a path's greatest length if at most Γ arcs rise from l to u.

This is the budgeted uncertainty of Bertsimas and Sim. The value is l(p) plus the path's Γ greatest widths
u − l. If Γ is not whole, one more arc rises by the fraction that is left.
"""

import math
from dataclasses import replace

import numpy as np

from regretpath.criteria.base import Assessment
from regretpath.criteria.path_game import PathGame
from regretpath.game.bounds import Bounds
from regretpath.game.strategies import Reply
from regretpath.network.core import Network
from regretpath.network.indexing import Floats, Indices, where
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime.errors import InputError


class Budgeted(PathGame):
    name, value_name, takes_gamma = "budgeted", "worst length within the budget", True

    def __init__(self, gamma: float = 0.0) -> None:
        self.gamma = gamma

    def for_network(self, network: Network, gamma: float | None) -> "Budgeted":
        if gamma is None:
            raise InputError(
                network.faults.get("gamma")
                or f"the criterion budgeted needs Γ, the number of arcs that may be at their upper length, "
                f"and {network.name} states none: give one with --gamma"
            )
        return Budgeted(gamma)

    def judged_on(self, network: Network, given: Subnetwork) -> Subnetwork:
        return replace(given, integral=given.integral if self.gamma.is_integer() else 0)

    def starting_lengths(self, sub: Subnetwork) -> Floats:
        return sub.lower + min(self.gamma, 1.0) * (sub.upper - sub.lower)

    def magnitude(self, sub: Subnetwork, solution: Indices, value: float) -> float:
        return value

    def length_cap(self, sub: Subnetwork, bounds: Bounds) -> float:
        """A budget below 1 counts only that share of a long arc."""
        return bounds.length_cap / min(self.gamma or 1.0, 1.0)

    def assess_leg(self, leg: Subnetwork, path: Indices) -> Assessment:
        _, lengths = self._raised(leg, path, leg.upper[path] - leg.lower[path])
        return Assessment(math.fsum(lengths.tolist()))

    def best_reply_in_leg(self, leg: Subnetwork, flow: Floats) -> Reply:
        used, costs = where(flow > 0), leg.lower.copy()
        arcs, costs[arcs] = self._raised(leg, used, (leg.upper[used] - leg.lower[used]) * flow[used])
        whole, raised = min(int(self.gamma), len(arcs)), leg.arc_ids[arcs]
        return Reply(
            (np.sort(raised[:whole]).tobytes(), raised[whole : math.ceil(self.gamma)].tobytes()), costs
        )

    def _raised(self, sub: Subnetwork, arcs: Indices, gain: Floats) -> tuple[Indices, Floats]:
        """The arcs in order of falling gain, and their lengths once the budget is spent in that order."""
        arcs = arcs[np.argsort(-gain, kind="stable")]
        lower, upper, share = sub.lower[arcs], sub.upper[arcs], self.gamma - np.arange(len(arcs))
        return arcs, np.where(share >= 1, upper, lower + share.clip(0, 1) * (upper - lower))


BUDGETED = Budgeted()
