"""The double oracle algorithm, which bounds the least regret of a path from below.

We choose a path, the adversary chooses a rival path, and we pay our regret against that rival. The value of
this game in mixed strategies is a lower bound. The algorithm solves the matrix game between the paths found
so far, adds each side's best reply, and repeats (Gilbert and Spanjaard, arXiv 1602.01764). The loop itself is
in `kernels/game.py`.
"""

from dataclasses import replace

import numpy as np

from regretpath.game.bounds import Bounds
from regretpath.game.strategies import MixedStrategy
from regretpath.kernels.game import Game
from regretpath.network.indexing import Floats
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime import tuning
from regretpath.runtime.control import Control


class DoubleOracle:
    """The game on one set of arcs. It is set up once, and can then be run for any target."""

    def __init__(
        self, sub: Subnetwork, capacity: int, typical_arcs: int, penalty: Floats | None = None
    ) -> None:
        """Make room for `capacity` paths on each side, each of about `typical_arcs` arcs.

        A Lagrangian `penalty` is added to the lengths on our side. The strategies and the bound are then
        those of the penalised game, and its incumbent means nothing.
        """
        room = 2 * sub.node_count + capacity * min(sub.node_count, 3 * typical_arcs + 64)
        self._game = Game(
            inward=sub.inward,
            source=sub.source,
            lower=sub.lower,
            upper=sub.upper,
            cost=sub.for_solution(sub.upper if penalty is None else sub.upper + penalty),
            required=sub.fixed_one,
            lower_from_source=sub.lower_from_source,
            most_paths=capacity,
            most_arcs=room,
            damping=tuning.REPLY_DAMPING,
        )
        self._sub = sub

    def run(
        self, target: int, bounds: Bounds, control: Control, rounds: int, closeness: float, last_arc: int = -1
    ) -> Bounds:
        """Improve the bounds for this target, starting from their strategies.

        With `last_arc`, those strategies lead to that arc's tail, and each of their paths is extended by the
        arc.
        """
        sub, game = self._sub, self._game
        unit = bounds.value if 0 < bounds.value < np.inf else float(sub.upper.max(initial=0)) or 1.0
        if not game.begin(
            target, bounds.value, unit, bounds.ours.within(sub), bounds.rivals.within(sub), last_arc
        ):
            return replace(bounds, bound=bounds.value)
        step = 0.0 if bounds.solution is None else bounds.value - bounds.cutoff(control.gap)
        chunk = max(1, tuning.GAME_ARC_VISITS // sub.arc_count)
        for played in range(0, rounds, chunk):
            if game.iterate(min(chunk, rounds - played), step, closeness) or control.must_stop:
                break
        if game.best_path >= 0:
            path = game.ours.path(game.best_path)
            bounds = bounds.with_incumbent(sub.arc_ids[path], game.regret, sub.upper[path].sum())
        strategies = (game.ours.best_strategy(), game.rivals.best_strategy())
        ours, rivals = (MixedStrategy(sub.arc_ids.take(s.arcs), s.start, s.weight) for s in strategies)
        bound = max(bounds.bound, min(game.bound, bounds.value))
        return replace(bounds, bound=bound, ours=ours, rivals=rivals)


def double_oracle(
    sub: Subnetwork, bounds: Bounds, control: Control, rounds: int, closeness: float = tuning.GAME_CLOSENESS
) -> Bounds:
    """Improve the strategies, the incumbent and the bound, which holds for the paths that are open in `sub`.

    It stops when the gap is closed, when the bound can gain no more than `closeness` of the gap, or after
    `rounds` rounds.
    """
    capacity = max(len(bounds.ours.weight), len(bounds.rivals.weight)) + rounds + 2
    oracle = DoubleOracle(sub, capacity, 0 if bounds.solution is None else len(bounds.solution))
    return oracle.run(sub.target, bounds, control, rounds, closeness)
