"""The criterion `worst_case`: a path's length with every arc at u. The best is the shortest path under u."""

import math

from regretpath.criteria.base import Assessment
from regretpath.criteria.path_game import PathGame
from regretpath.game.bounds import Bounds
from regretpath.game.strategies import Reply
from regretpath.network.core import Network
from regretpath.network.indexing import Floats, Indices
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime.control import Control


class WorstCase(PathGame):
    name, value_name, adds_up_at_stops = "worst_case", "worst length", True

    def assess_leg(self, leg: Subnetwork, path: Indices) -> Assessment:
        return Assessment(math.fsum(leg.upper[path].tolist()))

    def best_reply_in_leg(self, leg: Subnetwork, flow: Floats) -> Reply:
        return Reply("upper", leg.upper)

    def start(self, network: Network, sub: Subnetwork, control: Control) -> Bounds:
        path = self.best_in(sub, sub.for_solution(sub.upper))
        return self.with_path(sub, Bounds(bound=self.assess(sub, path).value, integral=sub.integral), path)


WORST_CASE = WorstCase()
