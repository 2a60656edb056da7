"""The criterion `relative`: the most, over all scenarios, of (length − shortest) / shortest.

The usual worst scenario is not the worst here, because raising an arc that the rival shares lowers the ratio.
Against a rival q, the worst scenario has q at l and all other arcs at u. So a path p has the value

    max over q of (u(p ∖ q) − l(q ∖ p)) / l(q).

That is at most ρ exactly if p has no regret against a rival who pays ρ·l more on every arc. Dinkelbach's
iteration finds the least such ρ, both for one path here and for the best path in the sweep.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regretpath.criteria.base import Assessment, RivalSearch
from regretpath.criteria.path_game import RivalGame
from regretpath.criteria.regret import rival_reply
from regretpath.game.bounds import Bounds
from regretpath.game.path_bounds import RegretCutoff, rival_usage
from regretpath.game.strategies import Reply
from regretpath.kernels.dijkstra import tree_path
from regretpath.network.core import Network
from regretpath.network.indexing import Floats, Indices, Mask
from regretpath.network.paths import best_path, path_regret, precise_path, regret_against, worst_scenario
from regretpath.network.products import dot
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import GREATEST_RATIO, RATIO_STEP, is_resolved
from regretpath.runtime.errors import UndefinedError, shown


class RelativeRegret(RivalGame):
    name, value_name, is_a_length = "relative", "relative regret", False

    def judged_on(self, network: Network, given: Subnetwork) -> Subnetwork:
        shortest = self.length_of_one(given)
        if shortest * GREATEST_RATIO <= given.upper.max(initial=0.0):
            origin, destination = (network.nodes[given.node_ids[end]] for end in (given.source, given.target))
            raise UndefinedError(
                f"{network.name}: the shortest length from {shown(origin)} to {shown(destination)} can be "
                f"{shortest:g}, and the relative regret divides by it: choose another criterion"
            )
        return replace(given, integral=0)

    def length_of_one(self, sub: Subnetwork) -> float:
        """The shortest length under l, or on a route with stops that of its shortest leg."""
        legs = [sub] if sub.legs is None else [leg for leg, _ in sub.split()]
        return min(float(leg.lower_from_source[leg.target]) for leg in legs)

    def magnitude(self, sub: Subnetwork, solution: Indices, value: float) -> float:
        return max(leg.upper[path].sum() / self.length_of_one(leg) for leg, path in sub.split_path(solution))

    def length_cap(self, sub: Subnetwork, bounds: Bounds) -> float:
        return bounds.length_cap * self.length_of_one(sub) * (1 + bounds.value)

    def assess_leg(self, leg: Subnetwork, path: Indices) -> Assessment:
        scenario, (regret, rival) = worst_scenario(leg, path), path_regret(leg, path)
        best = Assessment(0.0, path)
        while (ratio := regret / math.fsum(leg.lower[rival].tolist())) > best.value:
            best = Assessment(ratio, rival)
            # The small step breaks the tie with the last rival, whose long arcs could hide a better one.
            length = scenario + ratio * (1 + RATIO_STEP) * leg.lower
            is_plain = is_resolved(ratio, self.magnitude(leg, path, ratio))
            found = best_path(leg, length) if is_plain else precise_path(leg, length, leg.target)
            assert found is not None
            regret, rival = regret_against(leg, path, found), found
        return best

    def best_reply_in_leg(self, leg: Subnetwork, flow: Floats) -> Reply:
        ours, raised = float(dot(leg.upper, flow)), (leg.upper - leg.lower) * flow
        best, rival = -np.inf, None
        found: Indices | None = tree_path(leg.outward, leg.lower_tree, leg.target)
        while (ratio := (ours - raised[found].sum()) / leg.lower[found].sum() - 1) > best:
            best, rival = ratio, found
            found = best_path(leg, raised + (1 + max(ratio, 0.0)) * leg.lower)
        assert rival is not None
        return _ratio_reply(leg, rival)

    def reply_to_leg(self, leg: Subnetwork, path: Indices) -> Reply:
        rival = self.assess_leg(leg, path).rival
        assert rival is not None
        return _ratio_reply(leg, rival)

    def first_replies_in_leg(self, leg: Subnetwork) -> list[Reply]:
        return [_ratio_reply(leg, tree_path(leg.outward, leg.lower_tree, leg.target))]

    def combined(self, values: Sequence[float]) -> float:
        """Ratios do not add up. If each leg is within some share of its shortest path, so is the route."""
        return max(values)

    def further_rivals(self, network: Network, value: float) -> list[RivalSearch]:
        return [RivalSearch(network.lower, network.upper, value)]

    def horizon(self, upper: float, value: float, shortest_upper: float) -> float:
        return (1 + value) * shortest_upper

    def rivals_arcs(self, sub: Subnetwork, bounds: Bounds) -> Mask:
        arcs = rival_usage(sub, bounds) > 0
        arcs[tree_path(sub.outward, sub.lower_tree, sub.target)] = True  # it sets the scale of the values
        return arcs

    def as_regret(self, sub: Subnetwork, cutoff: float) -> RegretCutoff:
        return RegretCutoff(0.0, max(cutoff, 0.0), self.length_of_one(sub))


def _ratio_reply(sub: Subnetwork, rival: Indices) -> Reply:
    reply = rival_reply(sub, rival)
    return reply._replace(costs=reply.costs / reply.constant, constant=1.0, rivals_weight=1 / reply.constant)


RELATIVE = RelativeRegret()
