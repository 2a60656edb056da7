"""The sweep against a list of replies, such as scenarios: a label holds a prefix's payoff against each.

Leaving a reply out can only lower a value, so the optimum against the known replies is a lower bound. If that
path's true value is greater, its own worst reply is added and the search runs again.

The first search bounds its labels by the game's mixed strategy alone. If that is slow, it starts again with
many mixtures near that one. Each takes a shortest-path search to prepare, and they prune far more.

The bound on a label lets the rest of the path mix several routes. It is weak until the path has chosen among
those, so a search from the destination can be a thousand times quicker than one from the origin, or the other
way round. The two take turns.
"""

from collections.abc import Generator

import numpy as np

from regretpath.criteria.path_game import PathGame, RivalGame
from regretpath.game.reply_game import known_replies
from regretpath.game.strategies import MixedReply
from regretpath.kernels.minimax import BEYOND_ANY_VALUE, STEEPNESS, MinimaxSearch
from regretpath.network.distances import distances
from regretpath.network.indexing import Floats, where
from regretpath.network.products import dot
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.solvers.method import GameMethod, Steps, TimeShare, Traits
from regretpath.solvers.paths.sweep import Sweep


class MinimaxLabels(GameMethod):
    name, asked_as, why_unproved = Sweep.name, Sweep.asked_as, Sweep.why_unproved
    is_backwards = False

    @classmethod
    def answers(cls, traits: Traits) -> bool:
        has_a_better_sweep = isinstance(traits.criterion, RivalGame) and not traits.values_legs_apart
        has_a_better_sweep |= bool(traits.criterion.rivals_limits)
        return isinstance(traits.criterion, PathGame) and not has_a_better_sweep and traits.user_sets is None

    @classmethod
    def helps_auto(cls, traits: Traits) -> bool:
        """Without scenarios or limits, one shortest path or `Thresholds` is quicker."""
        return traits.criterion.uses_scenarios or traits.has_limits

    def time_share(self, sub: Subnetwork) -> TimeShare:
        return TimeShare(1.0, tuning.MINIMAX_HEAD_START)

    def steps(self, sub: Subnetwork, control: Control) -> Steps:
        yield from self.play_once(sub, control)
        known, mixtures = known_replies(self.criterion, sub, self.bounds), 0
        while True:
            is_open = ~self.criterion.excluded_arcs(sub, self.bounds)
            if not is_open.any():
                break
            part = sub.keep(is_open).reversed() if self.is_backwards else sub.keep(is_open)
            count = min(mixtures, tuning.MOST_REPLY_COSTS // part.arc_count)
            search = yield from _prepared(part, known, _weights(known, count))
            if not (yield from self._run(search, control, is_first=not mixtures)):
                if mixtures:
                    return
                self.bounds = self.criterion.play(
                    sub, self.bounds, control, tuning.SLOW_PASS_GAME_ROUNDS, 0.0
                )
                known, mixtures = known_replies(self.criterion, sub, self.bounds), tuning.LABEL_MIXTURES
                continue
            if (found := search.path()) is None:
                break
            path = where(is_open)[found[::-1] if self.is_backwards else found]
            self.bounds = self.criterion.with_path(sub, self.bounds, path).with_bound(search.bound)
            worst = self.criterion.reply_to(sub, path)
            if any(reply.name == worst.name for reply in known.replies):
                if not sub.allows(path):
                    return
                break
            known = MixedReply(known.arc_ids, [*known.replies, worst], np.append(known.weight, 0.0))
            yield
        self.bounds = self.bounds.after_full_search(control.gap)

    def _run(self, search: MinimaxSearch, control: Control, is_first: bool) -> Generator[None, None, bool]:
        """Returns whether the search came to its end. A first search is given only one step."""
        while not search.advance(min(self.bounds.cutoff(control.gap), BEYOND_ANY_VALUE), tuning.SWEEP_EFFORT):
            self.bounds = self.bounds.with_bound(search.bound)
            if search.size_in_bytes > tuning.SWEEP_MOST_BYTES or (
                is_first and search.work >= tuning.PLAIN_LABELS_EFFORT
            ):
                return False
            yield
        return True


class MinimaxLabelsBackwards(MinimaxLabels):
    is_backwards = True


def _weights(known: MixedReply, count: int) -> Floats:
    """The game's mixed strategy and so many random ones around it, each as a column."""
    random, best = np.random.default_rng(0), known.weight / known.total
    is_price = np.array([reply.is_price for reply in known.replies])
    centre = (1 - tuning.MIXTURE_SPREAD) * best[~is_price] + tuning.MIXTURE_SPREAD / np.sum(~is_price)
    others = np.empty((count, len(best)))
    others[:, ~is_price] = random.dirichlet(tuning.MIXTURE_CONCENTRATION * centre, count)
    others[:, is_price] = best[is_price] * random.lognormal(0, tuning.PRICE_SPREAD, (count, is_price.sum()))
    return np.ascontiguousarray(np.vstack((best, others)).T)


def _prepared(sub: Subnetwork, known: MixedReply, weights: Floats) -> Generator[None, None, MinimaxSearch]:
    local = known.within(sub)
    assert local is not None
    costs = np.array([reply.costs for reply in local.replies])
    constants = np.array([reply.constant for reply in local.replies])
    if sub.limits:
        shares = sub.limit_shares()
        costs = np.vstack((costs, STEEPNESS * shares))
        constants = np.append(constants, [STEEPNESS] * len(shares))
        weights = np.vstack((weights, np.zeros((len(shares), weights.shape[1]))))
    costs, constants = (
        np.vstack((costs, dot(weights.T, costs))),
        np.append(constants, dot(constants, weights)),
    )
    remaining = np.empty((sub.node_count, len(costs)))
    for column, (lengths, constant) in enumerate(zip(costs, constants.tolist(), strict=True)):
        remaining[:, column] = distances(sub.inward, lengths, sub.target) - constant
        if column % (1 + tuning.GAME_ARC_VISITS // sub.arc_count) == 0 < column:
            yield
    return MinimaxSearch(
        outward=sub.outward,
        head=sub.head,
        source=sub.source,
        target=sub.target,
        cost=np.ascontiguousarray(costs.T),
        mixtures=weights,
        remaining=remaining,
    )
