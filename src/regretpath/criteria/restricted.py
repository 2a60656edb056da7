"""The criterion `restricted`: the regret against the rivals that keep the same limits as our path.

Let F be the paths within the limits. A path p of F has the value

    max over q in F of u(p ∖ q) − l(q ∖ p).

The worst scenario is the usual one, and the rival is a constrained shortest path there, which is NP-hard to
find. This is the restricted robust shortest path problem of Assunção, Noronha, Santos and Andrade (arXiv
1609.09179). Only the limits on columns apply to the rival. An overlap or a modeller's row does not.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regretpath.criteria.base import Assessment, Criterion
from regretpath.criteria.path_game import PathGame
from regretpath.criteria.regret import PathRegret, rival_reply
from regretpath.game.bounds import Bounds
from regretpath.game.constrained_path import ConstrainedPaths
from regretpath.game.double_oracle import double_oracle
from regretpath.game.path_bounds import rival_usage
from regretpath.game.precise_labels import precisely_shortest
from regretpath.game.strategies import MixedReply, Reply
from regretpath.network.core import Network
from regretpath.network.indexing import Floats, Indices, Mask
from regretpath.network.limit import Limit
from regretpath.network.paths import beyond_limits, path_regret, regret_against, worst_scenario
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import MARGIN, doubt_of_a_search
from regretpath.runtime import tuning
from regretpath.runtime.control import Control


class WithoutLimits(PathRegret):
    """With no limit, every path is a rival, so the criterion is `regret` under another name."""

    name, value_name, is_interval_regret = "restricted", "restricted regret", False
    limits_the_rival = True

    @property
    def label(self) -> str:
        return self.name

    def under_limits(self, limits: Sequence[Limit]) -> Criterion:
        return RestrictedRegret(limits) if limits else self


class RestrictedRegret(PathGame):
    name, value_name, limits_the_rival = WithoutLimits.name, WithoutLimits.value_name, True
    needs_search = True

    def __init__(self, limits: Sequence[Limit]) -> None:
        self.rivals_limits = tuple(limits)

    def under_limits(self, limits: Sequence[Limit]) -> Criterion:
        return RESTRICTED.under_limits(limits)

    def rivals_in(self, sub: Subnetwork) -> ConstrainedPaths:
        """The search for rivals among the arcs of `sub`."""
        limits = self.rivals_limits
        return sub.remembered(
            limits, lambda: ConstrainedPaths(sub, [each.take(sub.arc_ids) for each in limits])
        )

    def assess_fully(self, sub: Subnetwork, path: Indices, control: Control) -> Assessment:
        return self.assess_leg(sub, path, control)

    def assess_leg(self, leg: Subnetwork, path: Indices, control: Control | None = None) -> Assessment:
        """The plain regret bounds the value, and is the value if its rival is within the limits.

        Without a control, the search is brief and may give only bounds. The rival that is returned is always
        within the limits. A path beyond them, such as a baseline of `explain`, has at least the value 0.
        """
        rivals, (regret, rival) = self.rivals_in(leg), path_regret(leg, path)
        if rivals.allow(rival):
            return Assessment(regret, rival)
        scenario, upper = worst_scenario(leg, path), math.fsum(leg.upper[path].tolist())
        found = rivals.shortest(scenario, control or Control(), is_brief=not control)
        least = 0.0 if found.path is None else regret_against(leg, path, found.path)
        doubt = doubt_of_a_search(least, upper, leg.upper, leg.integral)
        if control and doubt and found.is_proved:
            precise = precisely_shortest(leg, rivals.limits, scenario, found.bound, control)
            if precise is not None:
                found, least, doubt = found._replace(path=precise), regret_against(leg, path, precise), 0.0
        most = least + doubt if found.is_proved else upper * (1 + MARGIN) - found.bound
        # A bound within 1 of a whole value counts as a proof, so an upper bound must be whole too.
        most = min(regret, float(math.floor(most)) if leg.integral else most)
        is_own_rival = not least and rivals.allow(path)
        return Assessment(max(least, most), path if is_own_rival else found.path, least)

    def best_reply_in_leg(self, leg: Subnetwork, flow: Floats) -> Reply:
        """Any rival within the limits gives a valid bound, so the search need not come to its end."""
        lengths = leg.lower + (leg.upper - leg.lower) * flow
        rival = self.rivals_in(leg).shortest(lengths, Control(), is_brief=True).path
        return _no_rival(leg) if rival is None else rival_reply(leg, rival)

    def first_replies_in_leg(self, leg: Subnetwork) -> list[Reply]:
        return [_no_rival(leg)]

    def start(self, network: Network, sub: Subnetwork, control: Control) -> Bounds:
        """The constrained shortest path under the midpoints. Ours may be left to the rows of a model."""
        if not sub.limits:
            return super().start(network, sub, control)
        return self.with_constrained_start(sub, Bounds(integral=sub.integral), control)

    def on_no_rival(self, sub: Subnetwork) -> Mask:
        """The arcs that are on no path within the limits. The usual tests assume a free rival."""
        nothing = np.zeros(sub.arc_count, np.bool_)
        return beyond_limits(replace(sub, limits=tuple(self.rivals_in(sub).limits), fixed_zero=nothing))

    def play(
        self,
        sub: Subnetwork,
        bounds: Bounds,
        control: Control,
        rounds: int,
        closeness: float = tuning.GAME_CLOSENESS,
    ) -> Bounds:
        """The compiled game of the regret goes first. It is enough for as long as no limit matters."""
        if control.must_stop:
            return bounds
        is_priced = bounds.replies is not None and bounds.replies.prices(len(sub.limits)).any()
        if not is_priced and (plain := self._game_without_limits(sub, bounds, control)):
            bounds, rounds = plain, 0
        return super().play(sub, bounds, control, rounds, closeness)

    def _game_without_limits(self, sub: Subnetwork, bounds: Bounds, control: Control) -> Bounds | None:
        """The bounds with that game's strategies, or None if a path or a rival there is beyond a limit."""
        start = Bounds(integral=sub.integral, ours=bounds.ours, rivals=bounds.rivals)
        plain = double_oracle(sub, start, control, tuning.FIRST_FIXING_ROUNDS)
        ours, rivals = plain.ours.within(sub).paths(), plain.rivals.within(sub).paths()
        if not (ours and rivals and all(map(sub.is_within_limits, ours))):
            return None
        if not all(map(self.rivals_in(sub).allow, rivals)):
            return None
        replies = MixedReply(sub.arc_ids, [rival_reply(sub, rival) for rival in rivals], plain.rivals.weight)
        bounds = replace(bounds, ours=plain.ours, rivals=plain.rivals, replies=replies)
        return bounds if plain.solution is None else self.with_path(sub, bounds, plain.arcs_in(sub))

    def rivals_arcs(self, sub: Subnetwork, bounds: Bounds) -> Mask:
        return rival_usage(sub, bounds) > 0


def _no_rival(sub: Subnetwork) -> Reply:
    """The reply that says only that no value is negative. It stands in until a rival has been found."""
    return Reply(None, np.zeros(sub.arc_count))


RESTRICTED = WithoutLimits()
