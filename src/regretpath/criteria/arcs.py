"""The criterion `arcs`: the regret of a tree's total weight, in which each arc counts once.

This is the minimax regret spanning arborescence. The worst scenario puts the tree at u and all other arcs
at l, and the rival is the lightest arborescence there.
"""

from dataclasses import replace

import numpy as np

from regretpath.criteria.base import Assessment, TreeCriterion
from regretpath.game.bounds import Bounds
from regretpath.network.core import Network
from regretpath.network.indexing import Floats, Indices
from regretpath.network.reduced_lengths import reduced_by_cheapest_entries
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.trees import arcs_regret, lightest_arborescence
from regretpath.runtime.control import Control


class ArcsRegret(TreeCriterion):
    name = "arcs"
    pays_each_arc_once = True

    def evaluate(self, network: Network, sub: Subnetwork, solution: Indices, control: Control) -> Assessment:
        return Assessment(*arcs_regret(sub, solution))

    def best_in(self, sub: Subnetwork, scenario: Floats) -> Indices:
        return lightest_arborescence(sub, scenario)[0]

    def weights(self, sub: Subnetwork, solution: Indices) -> Floats:
        return np.ones(len(solution))

    def start(self, network: Network, sub: Subnetwork, control: Control) -> Bounds:
        """The lightest arborescence under midpoints has at most twice the least regret."""
        bounds = super().start(network, sub, control)
        return bounds.with_bound(bounds.value / 2)

    def reduced_lengths(self, sub: Subnetwork, value: float) -> Subnetwork:
        return reduced_by_cheapest_entries(sub, value)

    def node_regrets(self, network: Network, sub: Subnetwork, tree: Indices) -> Floats:
        """An arc that is closed to a rival arborescence is still open to a rival path."""
        return super().node_regrets(network, replace(sub, rival_closed=np.zeros_like(sub.rival_closed)), tree)


ARCS = ArcsRegret()
