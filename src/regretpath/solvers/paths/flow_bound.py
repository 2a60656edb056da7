"""The game over flows as a member of the portfolio. The other methods take over its bound and its flow."""

from regretpath.game.flow_game import FlowGame
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.solvers.portfolio import Method, Steps, TimeShare


class FlowBound(Method):
    name = "highs"

    def time_share(self, sub: Subnetwork) -> TimeShare:
        return TimeShare(tuning.FLOW_GAME_SHARE, 0.0)

    def steps(self, sub: Subnetwork, control: Control) -> Steps:
        if self.bounds.solution is None:
            return
        game = FlowGame(sub, self.bounds, control)
        while game.can_gain(self.bounds):
            yield from game.solve()
            self.bounds = game.improved(self.bounds)
            yield
