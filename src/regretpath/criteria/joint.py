"""The criterion `joint`: the regret of the summed length of a tree's paths, with one scenario for all.

The worst scenario need not put the tree at u, because the rival may load an arc more than the tree does.
Finding that scenario takes a MILP. The regret under `destination` is a quick upper bound.
"""

import math

from regretpath.criteria.base import Assessment, TreeCriterion
from regretpath.game.bounds import Bounds
from regretpath.game.tree_bounds import bad_scenario, greedy_start
from regretpath.game.worst_rival import worst_rival
from regretpath.network.core import Network
from regretpath.network.indexing import Indices
from regretpath.network.reduced_lengths import reduced_by_distances
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.trees import loads
from regretpath.runtime.control import Control


class JointRegret(TreeCriterion):
    name = "joint"
    needs_search = True

    def evaluate(self, network: Network, sub: Subnetwork, solution: Indices, control: Control) -> Assessment:
        regrets = self.node_regrets(network, sub, solution)
        worst = worst_rival(sub, solution, control, math.fsum(regrets.tolist()))
        return Assessment(worst.at_most, worst.rival, worst.at_least, regrets)

    def start(self, network: Network, sub: Subnetwork, control: Control) -> Bounds:
        """The incumbent's value is only the upper bound, so that no MILP is solved here."""
        return greedy_start(sub, control, lambda tree, _: bad_scenario(sub, loads(sub, tree))[0])

    def reduced_lengths(self, sub: Subnetwork, value: float) -> Subnetwork:
        return reduced_by_distances(sub, value)


JOINT = JointRegret()
