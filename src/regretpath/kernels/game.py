"""The double oracle for the game between our path and its rival, whose value bounds the least regret.

As in Gilbert and Spanjaard (arXiv 1602.01764), it solves the matrix game between the paths found so far, adds
each side's best reply, and repeats. Here each reply answers a blend of the current mixed strategy and the
best strategy so far. This damps the oscillation that makes the plain method slow on long paths.
"""

from __future__ import annotations

import cython
import numpy as np

from regretpath.kernels.arrays import (
    FloatArray,
    IndexArray,
    MaskArray,
    Star,
    WeightedPaths,
    require_indices,
    require_size,
)
from regretpath.kernels.dijkstra import Dijkstra
from regretpath.kernels.matrix_game import Tableau

if not cython.compiled:
    from regretpath.kernels.arrays import INFINITY, Floats, Indices

NEGLIGIBLE = 1e-6  # a probability in a mixed strategy


class Side:
    """One player's paths, end to end. Path i is arcs[start[i]:start[i + 1]]."""

    def __init__(
        self, sign: float, length: FloatArray, most_paths: cython.int, most_arcs: cython.Py_ssize_t
    ) -> None:
        self.sign, self.length, self.mean_length = sign, length, length.copy()
        self.arcs, self.start = np.empty(most_arcs, np.int32), np.zeros(most_paths + 1, np.int32)
        self.total, self.blend, self.best_weight = np.zeros((3, most_paths))
        self.count, self.best_value = 0, sign * INFINITY

    def place_of(self, path: Indices, size: cython.int) -> cython.int:
        """Store a path unless it is known, and return its number.

        Returns -1 if the path uses a closed arc or there is no room.
        """
        total = 0.0
        for step in range(size):
            total += self.length[path[step]]
        for known in range(self.count):
            if self.total[known] == total and self.start[known + 1] - self.start[known] == size:
                step = 0
                while step < size and self.arcs[self.start[known] + step] == path[step]:
                    step += 1
                if step == size:
                    return known
        first = self.start[self.count]
        if total == INFINITY or self.count == self.total.shape[0] or first + size > self.arcs.shape[0]:
            return -1
        for step in range(size):
            self.arcs[first + step] = path[step]
        self.start[self.count + 1], self.total[self.count] = first + size, total
        self.best_weight[self.count] = 0.0
        self.count += 1
        return self.count - 1

    def path(self, number: cython.int) -> IndexArray:
        require_indices(self.count, number)
        return np.asarray(self.arcs)[self.start[number] : self.start[number + 1]].copy()

    def best_strategy(self) -> WeightedPaths:
        """The paths that the best mixed strategy uses, with their probabilities."""
        arcs: Indices = np.empty(self.start[self.count], np.int32)
        start: Indices = np.zeros(self.count + 1, np.int32)
        weight: Floats = np.empty(self.count)
        used, total = 0, 0.0
        for path in range(self.count):
            if self.best_weight[path] > NEGLIGIBLE:
                start[used + 1], weight[used] = start[used], self.best_weight[path]
                for place in range(self.start[path], self.start[path + 1]):
                    arcs[start[used + 1]] = self.arcs[place]
                    start[used + 1] += 1
                used, total = used + 1, total + self.best_weight[path]
        kept = np.asarray(arcs)[: start[used]].copy()
        return WeightedPaths(kept, np.asarray(start)[: used + 1], np.asarray(weight)[:used] / total)


class Game:
    """The state of the double oracle.

    Its searches run backwards, so that one A* estimate serves every target.
    """

    def __init__(
        self,
        *,
        inward: Star,
        source: cython.int,
        lower: FloatArray,
        upper: FloatArray,
        cost: FloatArray,
        required: MaskArray,
        lower_from_source: FloatArray,
        most_paths: cython.int,
        most_arcs: cython.Py_ssize_t,
        damping: float,
    ) -> None:
        """`cost` is what we pay: u, or infinity on the arcs that are closed to us.

        Each side can hold `most_paths` paths, with `most_arcs` arcs in all. `damping` is the weight of a
        side's best strategy so far in the blend that the other side answers.
        """
        nodes = len(lower_from_source)
        require_size(len(inward.arc), lower, upper, cost, required)
        require_indices(nodes, source)
        most_paths, most_arcs = max(most_paths, 1), max(most_arcs, nodes)
        self.ours = Side(1.0, cost, most_paths, most_arcs)
        self.rivals = Side(-1.0, lower, most_paths, most_arcs)
        self.width, self.shared = upper - lower, np.zeros(len(lower))
        self.required, self.required_count = required, np.count_nonzero(required)
        self.search, self.tableau = Dijkstra(inward, lower_from_source), Tableau(most_paths)
        self.payoff, self.reply = np.empty(most_paths), np.empty(nodes, np.int32)
        self.source, self.target, self.damping = source, source, damping

    @property
    def bound(self) -> float:
        return self.rivals.best_value

    def begin(
        self,
        target: cython.int,
        regret: float,
        unit: float,
        ours: WeightedPaths,
        rivals: WeightedPaths,
        last_arc: cython.int = -1,
    ) -> bool:
        """Start from mixed strategies that lead to the target, or to the tail of `last_arc`.

        Returns False if no path to the target is open.
        """
        require_indices(len(self.reply), target)
        require_indices(len(self.width) + 1, last_arc + 1)
        self.target, self.regret, self.unit, self.best_path = target, regret, unit, -1
        self.ours.count = self.rivals.count = 0
        self.ours.best_value, self.rivals.best_value, self.is_stalled = INFINITY, -INFINITY, False
        self.tableau.clear()
        # No path beats the shortest under l in all scenarios, so this rival keeps the value at 0 or more.
        return self._seed(self.rivals, self.ours, rivals, last_arc, True) and self._seed(
            self.ours, self.rivals, ours, last_arc, False
        )

    def _seed(
        self, side: Side, other: Side, strategy: WeightedPaths, last_arc: cython.int, needs_reply: cython.bint
    ) -> bool:
        arcs: Indices = strategy.arcs
        start: Indices = strategy.start
        weight: Floats = strategy.weight
        require_size(len(weight) + 1, start)
        require_indices(len(arcs) + 1, start)
        require_indices(len(self.width), arcs)
        total = 0.0
        with cython.nogil:
            if needs_reply and self._reply(side, other, 0) < INFINITY and self.reply_size:
                self._enter(side, other)
            for path in range(weight.shape[0]):
                self._extend(arcs, start[path], start[path + 1], last_arc)
                place = self._enter(side, other)
                if place >= 0:
                    side.best_weight[place] += weight[path]
                    total += weight[path]
            if side.count == 0 and self._reply(side, other, 0) < INFINITY and self.reply_size:
                self._enter(side, other)
            for path in range(side.count):
                side.best_weight[path] = side.best_weight[path] / total if total else 1.0 / side.count
        return side.count > 0

    def _extend(self, arcs: Indices, first: cython.int, end: cython.int, last_arc: cython.int) -> cython.void:
        """Take arcs[first:end], up to the target, as the reply.

        If that path does not reach the target, `last_arc` is appended to it.
        """
        self.reply_size = 0
        for place in range(first, min(end, first + self.reply.shape[0] - 1)):
            self.reply[self.reply_size] = arcs[place]
            self.reply_size += 1
            if self.search.near[arcs[place]] == self.target:
                return
        if last_arc >= 0:
            self.reply[self.reply_size] = last_arc
            self.reply_size += 1

    def iterate(self, rounds: cython.int, step: float, closeness: float) -> bool:
        """Run some rounds, and return True if more rounds would not help.

        More rounds would not help once the bound is within `step` of the regret, or can gain no more than
        `closeness` of the gap.
        """
        over: cython.bint = self.ours.count == 0 or self.rivals.count == 0
        with cython.nogil:
            while rounds > 0 and not over:
                known, rounds = self.ours.count + self.rivals.count, rounds - 1
                self._take_turn(self.ours, self.rivals)
                self._take_turn(self.rivals, self.ours)
                gap = self.regret - step - self.rivals.best_value
                was_stalled, self.is_stalled = self.is_stalled, self.ours.count + self.rivals.count == known
                over = gap <= 0 or (was_stalled and self.is_stalled)
                over = over or self.ours.best_value - self.rivals.best_value <= closeness * gap < INFINITY
        return over

    def _take_turn(self, side: Side, other: Side) -> cython.void:
        self.tableau.reoptimise()
        self.tableau.read_strategy(other.sign > 0, other.blend)
        for path in range(0 if self.is_stalled else other.count):
            other.blend[path] += self.damping * (other.best_weight[path] - other.blend[path])
        value = self._reply(side, other, other.count)
        if side.sign * value > side.sign * other.best_value:
            other.best_value = value
            for path in range(other.count):
                other.best_weight[path] = other.blend[path]
        known = side.count
        if self._enter(side, other) == known and side.sign > 0:
            self._try_as_incumbent(known)

    def _try_as_incumbent(self, number: cython.int) -> cython.void:
        """Keep our newest path if it has the least regret. `payoff` must still hold that path's payoffs."""
        held = 0
        for step in range(self.reply_size):
            held += self.required[self.reply[step]]
        if held < self.required_count:
            return
        for rival in range(self.rivals.count):
            if (self.payoff[rival] - 1.0) * self.unit >= self.regret:
                return
        for path in range(self.ours.count):
            self.ours.blend[path] = path == number
        regret = self._reply(self.rivals, self.ours, self.ours.count)
        if regret < self.regret:
            self.regret, self.best_path = max(regret, 0.0), number

    def _reply(self, side: Side, other: Side, count: cython.int) -> float:
        """Find this side's best reply to a blend of the other side's first `count` paths.

        Returns the mean regret between the reply and that blend.
        """
        expected = 0.0
        for path in range(count):
            weight = other.blend[path]
            expected += weight * other.total[path]
            for place in range(other.start[path], other.start[path + 1] if weight > 0.0 else 0):
                arc = other.arcs[place]
                side.mean_length[arc] = max(0.0, side.mean_length[arc] - side.sign * weight * self.width[arc])
        distance = self.search.run(side.mean_length, self.target, self.source)
        for path in range(count):
            for place in range(other.start[path], other.start[path + 1] if other.blend[path] > 0.0 else 0):
                side.mean_length[other.arcs[place]] = side.length[other.arcs[place]]
        self.reply_size = self.search.trace(self.source, self.reply)
        return side.sign * (distance - expected)

    def _enter(self, side: Side, other: Side) -> cython.int:
        """Add the reply to the matrix game, unless it is there already. Returns its number, or -1."""
        known = side.count
        number = side.place_of(self.reply, self.reply_size)
        if number != known:
            return number
        for step in range(self.reply_size):
            self.shared[self.reply[step]] = self.width[self.reply[step]]
        for opponent in range(other.count):
            regret = side.sign * (side.total[number] - other.total[opponent])
            for place in range(other.start[opponent], other.start[opponent + 1]):
                regret -= self.shared[other.arcs[place]]
            self.payoff[opponent] = 1.0 + regret / self.unit
        for step in range(self.reply_size):
            self.shared[self.reply[step]] = 0.0
        if side.sign > 0:
            self.tableau.add_ours(self.payoff)
        else:
            self.tableau.add_rival(self.payoff)
        return number
