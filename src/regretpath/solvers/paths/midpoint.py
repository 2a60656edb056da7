"""The midpoint heuristic, as a baseline: the shortest path under (l + u) / 2 has at most twice the least
regret.
"""

from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime.control import Control
from regretpath.solvers.portfolio import Method, Steps


class Midpoint(Method):
    name = "midpoint"
    why_unproved = "the midpoint path is a heuristic, whose regret is at most twice the least"

    def steps(self, sub: Subnetwork, control: Control) -> Steps:
        """Every method starts from the midpoint path and its bound, so there is nothing more to do."""
        yield
