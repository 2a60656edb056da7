"""`PathGame`: a criterion for paths under which the adversary picks a linear function of our path.

A path's value is then its greatest payoff over the adversary's replies. One double oracle, one rule for bound
fixing and one set of exact methods serve every such criterion.

A subclass judges one leg, in `assess_leg` and `best_reply_in_leg`. A path without stops is one leg. On a
route with stops, each leg meets its own worst scenario, and this class combines the legs.
"""

import math
from abc import abstractmethod

import numpy as np

from regretpath.criteria.base import Assessment, PathCriterion
from regretpath.game.bounds import Bounds
from regretpath.game.constrained_path import ConstrainedPaths
from regretpath.game.path_bounds import RegretCutoff
from regretpath.game.reply_game import known_replies, reply_game
from regretpath.game.strategies import NO_STRATEGY, Reply
from regretpath.network.core import Network
from regretpath.network.dominance import on_no_rival
from regretpath.network.indexing import Floats, Indices, Mask
from regretpath.network.paths import lengths_through
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import MARGIN, ROUNDING
from regretpath.runtime import tuning
from regretpath.runtime.control import Control


class PathGame(PathCriterion):
    is_interval_regret = False

    @abstractmethod
    def assess_leg(self, leg: Subnetwork, path: Indices) -> Assessment:
        """A path's value, with all the care for rounding that a reported number needs."""

    @abstractmethod
    def best_reply_in_leg(self, leg: Subnetwork, flow: Floats) -> Reply:
        """The reply with the greatest payoff against paths that use each arc with this probability."""

    def reply_to_leg(self, leg: Subnetwork, path: Indices) -> Reply:
        """The reply whose payoff is this path's value."""
        return self.best_reply_in_leg(leg, _flow_of(leg, path))

    def first_replies_in_leg(self, leg: Subnetwork) -> list[Reply]:
        """The replies that every game starts with. Against one of them, no path's payoff may be negative."""
        return [self.best_reply_in_leg(leg, np.zeros(leg.arc_count))]

    def assess(self, sub: Subnetwork, path: Indices) -> Assessment:
        if self._is_one_leg(sub):
            return self.assess_leg(sub, path)
        return Assessment(self.combined([self.assess_leg(*part).value for part in sub.split_path(path)]))

    def best_reply(self, sub: Subnetwork, flow: Floats) -> Reply:
        if self._is_one_leg(sub):
            return self.best_reply_in_leg(sub, flow)
        return self._joined(sub, flow, [self.best_reply_in_leg(leg, flow[arcs]) for leg, arcs in sub.split()])

    def reply_to(self, sub: Subnetwork, path: Indices) -> Reply:
        if self._is_one_leg(sub):
            return self.reply_to_leg(sub, path)
        replies = [self.reply_to_leg(*part) for part in sub.split_path(path)]
        return self._joined(sub, _flow_of(sub, path), replies)

    def first_replies(self, sub: Subnetwork) -> list[Reply]:
        if self._is_one_leg(sub):
            return self.first_replies_in_leg(sub)
        return [self.best_reply(sub, np.zeros(sub.arc_count))]

    def _is_one_leg(self, sub: Subnetwork) -> bool:
        """Whether the whole route has the value that it would have as a path without stops."""
        return sub.legs is None or self.adds_up_at_stops

    def _joined(self, sub: Subnetwork, flow: Floats, replies: list[Reply]) -> Reply:
        """The sum of the legs' replies. For a ratio, it is the leg's reply with the greatest payoff."""
        pairs = [(arcs, reply) for (_, arcs), reply in zip(sub.split(), replies, strict=True)]
        if not self.is_a_length:
            pairs = [max(pairs, key=lambda pair: pair[1].against(flow[pair[0]]))]
        costs = np.zeros(sub.arc_count)
        for arcs, reply in pairs:
            costs[arcs] = reply.costs
        return Reply(
            tuple(reply.name for _, reply in pairs), costs, sum(reply.constant for _, reply in pairs)
        )

    def evaluate(self, network: Network, sub: Subnetwork, solution: Indices, control: Control) -> Assessment:
        return self.assess_fully(sub, solution, control)

    def assess_fully(self, sub: Subnetwork, path: Indices, control: Control) -> Assessment:
        """As `assess`. Where that is a search, `assess` makes a bounded effort, and this takes its time."""
        return self.assess(sub, path)

    def resume(self, network: Network, sub: Subnetwork, bounds: Bounds, control: Control) -> Bounds:
        """If the usual first path is beyond a limit, try the paths that use least of the resources."""
        if bounds.solution is not None:
            return bounds
        first = self.start(network, sub, control)
        if not sub.limits or (self.needs_search and first.solution is not None):
            return first
        first = first if bounds.replies is None else bounds.with_findings_of(first)
        shares, lengths = sub.limit_shares(), self.starting_lengths(sub)
        ties = MARGIN * lengths / (lengths.max(initial=0.0) or 1.0)
        for use in (shares.sum(axis=0) + ties, *shares):
            first = self.with_path(sub, first, self.best_in(sub, sub.for_solution(use)))
        return first

    def with_path(self, sub: Subnetwork, bounds: Bounds, path: Indices) -> Bounds:
        """The bounds with this path as the incumbent, if it is better and is allowed."""
        if not sub.allows(path):
            return bounds
        return self.with_solution(sub, bounds, path, self.assess(sub, path).value)

    def with_constrained_start(
        self, sub: Subnetwork, bounds: Bounds, control: Control, is_brief: bool = True
    ) -> Bounds:
        """Try the shortest path under `starting_lengths` that is within the limits as the incumbent.

        If it is proved that no open path is within the limits, the bound becomes infinite.
        """
        lengths = sub.for_solution(self.starting_lengths(sub))
        found = ConstrainedPaths(sub, sub.limits).shortest(lengths, control, is_brief)
        if found.path is None:
            return bounds.with_bound(math.inf) if found.is_proved else bounds
        return self.with_path(sub, bounds, found.path)

    def on_no_rival(self, sub: Subnetwork) -> Mask:
        """The arcs that no open path's rival needs."""
        return on_no_rival(sub)

    def play(
        self,
        sub: Subnetwork,
        bounds: Bounds,
        control: Control,
        rounds: int,
        closeness: float = tuning.GAME_CLOSENESS,
    ) -> Bounds:
        """Run the double oracle for up to this many rounds, from the strategies in `bounds`."""
        return reply_game(self, sub, bounds, control, rounds, closeness)

    def has_played(self, bounds: Bounds) -> bool:
        """Whether the bounds hold the strategies of a game, and not only a first solution."""
        return bounds.ours is not NO_STRATEGY

    def bounds_through(self, sub: Subnetwork, bounds: Bounds) -> Floats:
        """For each arc, a lower bound on the value of any open path through it, from the last game."""
        mean = known_replies(self, sub, bounds).mean()
        return lengths_through(sub, sub.for_solution(mean.costs)) - mean.constant * (1 + 1000 * ROUNDING)

    def excluded_arcs(self, sub: Subnetwork, bounds: Bounds) -> Mask:
        """The arcs that are closed, or whose bound is above the incumbent's value. Ties stay open."""
        through = self.bounds_through(sub, bounds)
        return (through == np.inf) | (through * (1 - MARGIN) > bounds.threshold)

    def rivals_arcs(self, sub: Subnetwork, bounds: Bounds) -> Mask:
        """The arcs that the replies of the last game rest on. A partial model keeps them for the rival."""
        return np.zeros(sub.arc_count, np.bool_)


class RivalGame(PathGame):
    """A criterion under which the adversary's reply is a rival path, which lets the sweep solve it."""

    @abstractmethod
    def as_regret(self, sub: Subnetwork, cutoff: float) -> RegretCutoff:
        """A cutoff on the value, as a cutoff on a regret."""


def _flow_of(sub: Subnetwork, path: Indices) -> Floats:
    return np.bincount(path, minlength=sub.arc_count).astype(float)
