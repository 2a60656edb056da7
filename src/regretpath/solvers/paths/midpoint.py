"""The midpoint heuristic: the shortest path under (l + u) / 2 has at most twice the least regret."""

from regretpath.criteria.regret import PathRegret
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime.control import Control
from regretpath.solvers.method import Method, Steps, Traits


class Midpoint(Method):
    name = asked_as = "midpoint"
    why_unproved = "the midpoint path is a heuristic, whose regret is at most twice the least"

    @classmethod
    def answers(cls, traits: Traits) -> bool:
        return isinstance(traits.criterion, PathRegret) and not traits.has_limits and traits.user_sets is None

    @classmethod
    def helps_auto(cls, traits: Traits) -> bool:
        return False

    def steps(self, sub: Subnetwork, control: Control) -> Steps:
        """Every method starts from the midpoint path and its bound, so there is nothing more to do."""
        yield
