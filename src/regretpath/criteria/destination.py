"""The criterion `destination`: the sum of the regrets of a tree's paths.

Each destination meets its own worst scenario and has its own rival, so there is no one rival tree.
"""

import math

from regretpath.criteria.base import Assessment, TreeCriterion
from regretpath.game.bounds import Bounds
from regretpath.game.tree_bounds import greedy_start
from regretpath.network.core import Network
from regretpath.network.indexing import Indices
from regretpath.network.reduced_lengths import reduced_by_distances
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime.control import Control


class DestinationRegret(TreeCriterion):
    name = "destination"
    takes_flow_lists = True

    def evaluate(self, network: Network, sub: Subnetwork, solution: Indices, control: Control) -> Assessment:
        regrets = self.node_regrets(network, sub, solution)
        return Assessment(math.fsum(regrets.tolist()), node_regrets=regrets)

    def start(self, network: Network, sub: Subnetwork, control: Control) -> Bounds:
        return greedy_start(sub, control, lambda tree, summed_regrets: summed_regrets)

    def reduced_lengths(self, sub: Subnetwork, value: float) -> Subnetwork:
        return reduced_by_distances(sub, value)


DESTINATION = DestinationRegret()
