"""The criterion `regret`: the most by which a path can be longer than the shortest, in any scenario.

The worst scenario puts the path's own arcs at u and all others at l. One shortest-path search there finds
the rival, and so the regret. Its game is compiled, because a tree plays it for every destination.
"""

from regretpath.criteria.base import Assessment
from regretpath.criteria.path_game import RivalGame
from regretpath.game import path_bounds
from regretpath.game.bounds import Bounds
from regretpath.game.double_oracle import double_oracle
from regretpath.game.path_bounds import RegretCutoff
from regretpath.game.strategies import Reply
from regretpath.network.core import Network
from regretpath.network.indexing import Floats, Indices, Mask
from regretpath.network.paths import best_path, path_regret
from regretpath.network.reduced_lengths import reduced_by_distances
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime import tuning
from regretpath.runtime.control import Control


def rival_reply(sub: Subnetwork, rival: Indices) -> Reply:
    """The reply whose payoff against a path p is u(p ∖ rival) − l(rival ∖ p)."""
    costs, arc_ids = sub.upper.copy(), sub.arc_ids[rival]
    costs[rival] = sub.lower[rival]
    return Reply(arc_ids.tobytes(), costs, float(sub.lower[rival].sum()), arc_ids)


class PathRegret(RivalGame):
    name, is_interval_regret, adds_up_at_stops = "regret", True, True

    @property
    def label(self) -> str | None:
        """Results and result folders give no name for a path's regret."""
        return None

    def assess_leg(self, leg: Subnetwork, path: Indices) -> Assessment:
        return Assessment(*path_regret(leg, path))

    def best_reply_in_leg(self, leg: Subnetwork, flow: Floats) -> Reply:
        rival = best_path(leg, leg.lower + (leg.upper - leg.lower) * flow)
        assert rival is not None
        return rival_reply(leg, rival)

    def start(self, network: Network, sub: Subnetwork, control: Control) -> Bounds:
        return path_bounds.midpoint_start(sub)

    def play(
        self,
        sub: Subnetwork,
        bounds: Bounds,
        control: Control,
        rounds: int,
        closeness: float = tuning.GAME_CLOSENESS,
    ) -> Bounds:
        if sub.limits:  # the compiled game has no prices
            return super().play(sub, bounds, control, rounds, closeness)
        return double_oracle(sub, bounds, control, rounds, closeness)

    def has_played(self, bounds: Bounds) -> bool:
        return len(bounds.rivals.weight) > 1 or bounds.replies is not None

    def bounds_through(self, sub: Subnetwork, bounds: Bounds) -> Floats:
        if sub.limits:
            return super().bounds_through(sub, bounds)
        return path_bounds.bounds_through(sub, bounds)

    def excluded_arcs(self, sub: Subnetwork, bounds: Bounds) -> Mask:
        """Without limits, the compiled searches do this sooner, because they stop at the threshold."""
        if sub.limits or not bounds.threshold > bounds.value:  # they would then close ties too
            return super().excluded_arcs(sub, bounds)
        return path_bounds.with_bound_fixing(sub, bounds, RegretCutoff(bounds.threshold)).fixed_zero

    def rivals_arcs(self, sub: Subnetwork, bounds: Bounds) -> Mask:
        return path_bounds.rival_usage(sub, bounds) > 0

    def as_regret(self, sub: Subnetwork, cutoff: float) -> RegretCutoff:
        return RegretCutoff(cutoff)

    def reduced_lengths(self, sub: Subnetwork, value: float) -> Subnetwork:
        return reduced_by_distances(sub, value)


REGRET = PathRegret()
