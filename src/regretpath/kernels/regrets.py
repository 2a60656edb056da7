"""The regrets of many paths from one source, and a tree that is grown and improved by them."""

from __future__ import annotations

import cython
import numpy as np

from regretpath.kernels.arrays import FloatArray, IndexArray, Star, require_indices, require_size
from regretpath.kernels.dijkstra import Dijkstra, Heap

if not cython.compiled:
    from regretpath.kernels.arrays import INFINITY, Floats, Indices

EPSILON = 2.0**-52


class Meter:
    """Measures the regrets of paths.

    The time for a path depends on its surroundings, and not on the network's size.
    """

    def __init__(
        self,
        *,
        inward: Star,
        source: cython.int,
        lower: Floats,
        upper: Floats,
        rival_lower: FloatArray,
        lower_from_source: FloatArray,
    ) -> None:
        """`rival_lower` is l, or infinity on the arcs that are closed to the rival."""
        require_size(len(inward.arc), lower, upper, rival_lower)
        require_indices(len(lower_from_source), source)
        self.lower, self.upper, self.scenario = lower, upper, rival_lower.copy()
        self.unshared = np.zeros(len(inward.arc), np.bool_)
        self.search, self.source = Dijkstra(inward, lower_from_source), source
        self.path, self.work = np.empty(len(lower_from_source) + 1, np.int32), 0

    def of_path(self, arcs: Indices) -> float:
        size = arcs.shape[0]
        require_indices(len(self.path), size)
        require_indices(len(self.lower), arcs)
        with cython.nogil:
            for step in range(size):
                self.path[step] = arcs[size - 1 - step]
            regret = self.measure(size)
        return regret

    def measure(self, size: cython.int) -> float:
        """The regret of the stored path.

        Arcs that the rival shares are left out, so that they cost no precision.
        """
        if size == 0:
            return 0.0
        for step in range(size):
            arc = self.path[step]
            self.scenario[arc], self.unshared[arc] = max(self.scenario[arc], self.upper[arc]), True
        end, node, paid = self.search.near[self.path[0]], self.source, 0.0
        saved = 0.0 if self.search.run(self.scenario, end, self.source) < INFINITY else INFINITY
        self.work += self.search.touched_count + size
        while self.search.via[node] >= 0:
            arc = self.search.via[node]
            saved += 0.0 if self.unshared[arc] else self.lower[arc]
            self.unshared[arc], node = False, self.search.near[arc]
        for step in range(size):
            arc = self.path[step]
            paid += self.upper[arc] if self.unshared[arc] else 0.0
            self.unshared[arc] = False
            self.scenario[arc] = self.lower[arc] if self.scenario[arc] < INFINITY else INFINITY
        return paid - saved if abs(paid - saved) > (2 + size) * EPSILON * paid else 0.0


class Tree:
    """A tree that can be changed. `via` is the arc into each node, and `regret` is that of its path."""

    def __init__(
        self,
        meter: Meter,
        outward: Star,
        via: IndexArray,
        regrets: FloatArray | None = None,
        *,
        first_sample: cython.int,
    ) -> None:
        """Without `regrets`, the nodes must be measured with `measure_from` before the tree is used.

        A move that seems to lose is given up only once `first_sample` nodes have been measured.
        """
        require_size(len(meter.path), outward.start)
        require_size(len(meter.path) - 1, via)
        require_size(len(meter.lower), outward.arc)
        require_indices(len(outward.arc) + 1, via + np.int32(1))
        self.meter, self.via, self.first_sample = meter, via.copy(), first_sample
        self.start, self.arc = outward.start, outward.arc
        self.tail, self.head = outward.near, meter.search.near
        self.regret, self.trial = np.zeros((2, len(via)))
        if regrets is not None:
            require_size(len(via), regrets)
            self.regret = regrets.copy()
        self.moved, self.old_via = np.empty((2, len(via)), np.int32)
        self.is_moved = np.zeros(len(via), np.bool_)

    def parents(self) -> IndexArray:
        return np.array(self.via)

    def regrets(self) -> FloatArray:
        return np.array(self.regret)

    def measure_from(self, node: cython.int, effort: cython.longlong) -> cython.int:
        """Measure the nodes in order until the effort is spent. Returns the next node to measure."""
        require_indices(len(self.via) + 1, node)
        effort += self.meter.work
        with cython.nogil:
            while node < self.via.shape[0] and self.meter.work < effort:
                self.regret[node] = self.regret_by(self.via[node])
                node += 1
        return node

    def regret_by(self, arc: cython.int) -> float:
        """The regret of the path that follows the tree to this arc's tail, and then takes the arc."""
        size = 0
        while arc >= 0 and size < self.via.shape[0]:
            self.meter.path[size], size, arc = arc, size + 1, self.via[self.tail[arc]]
        return self.meter.measure(size)

    def graft(self, path: Indices, least_gain: float) -> bool:
        """Put a path from the source into the tree, if that lowers the regret by more than `least_gain`."""
        require_indices(len(self.via), len(path))
        require_indices(len(self.tail), path)
        count = 0
        with cython.nogil:
            for step in range(path.shape[0]):
                count = self._rehang(path[step], count)
            kept = self._keep_if_better(count, least_gain)
        return kept

    def move_subtrees(
        self, arcs: Indices, first: cython.int, least_gain: float, effort: cython.longlong
    ) -> cython.int:
        """Try each arc from `first` onwards as its head's parent arc, until the effort is spent.

        Returns the position in `arcs` of the next arc to try.
        """
        require_indices(len(self.tail), arcs)
        require_indices(len(arcs) + 1, first)
        effort += self.meter.work
        with cython.nogil:
            while first < arcs.shape[0] and self.meter.work < effort:
                if not self._is_below(self.tail[arcs[first]], self.head[arcs[first]]):
                    self._keep_if_better(self._rehang(arcs[first], 0), least_gain)
                first += 1
        return first

    def _is_below(self, node: cython.int, top: cython.int) -> cython.bint:
        while node != top and self.via[node] >= 0:
            node = self.tail[self.via[node]]
        return node == top

    def _rehang(self, arc: cython.int, count: cython.int) -> cython.int:
        node = self.head[arc]
        if self.via[node] == arc or self.is_moved[node]:
            return count
        self.moved[count], self.old_via[node], self.is_moved[node] = node, self.via[node], True
        self.via[node] = arc
        return count + 1

    def _keep_if_better(self, rehung: cython.int, least_gain: float) -> cython.bint:
        count = self._add_descendants(rehung)
        is_better: cython.bint = count > 0 and self._gain(count) > least_gain
        for place in range(count):
            node = self.moved[place]
            self.is_moved[node] = False
            if is_better:
                self.regret[node] = self.trial[node]
            elif place < rehung:
                self.via[node] = self.old_via[node]
        return is_better

    def _add_descendants(self, count: cython.int) -> cython.int:
        place = 0
        while place < count:
            node, place = self.moved[place], place + 1
            for slot in range(self.start[node], self.start[node + 1]):
                child = self.head[self.arc[slot]]
                if self.via[child] == self.arc[slot] and not self.is_moved[child]:
                    self.moved[count], self.is_moved[child], count = child, True, count + 1
        self.meter.work += count
        return count

    def _gain(self, count: cython.int) -> float:
        """The fall in regret from a move.

        Nodes are measured in a scattered order, so a losing move is dropped early.
        """
        stride: cython.longlong = 2654435761  # a prime above any count
        gain, sample = 0.0, self.first_sample
        for turn in range(count):
            if turn == sample:
                if gain < 0:
                    return -INFINITY
                sample *= 2
            node = self.moved[turn * stride % count]
            self.trial[node] = self.regret_by(self.via[node])
            gain += self.regret[node] - self.trial[node]
        return gain


class Growth:
    """Grows a tree by Dijkstra's algorithm with regret for distance. Regret never falls as a path grows.

    An arc waits in the queue under a cheap lower bound, and its regret is measured only once it comes first.
    """

    def __init__(self, tree: Tree, cost: Floats) -> None:
        require_size(len(tree.tail), cost)
        self.tree, self.cost, self.queue = tree, cost, Heap(len(cost) + 1)
        self.length, self.best = np.zeros(len(tree.via)), np.full(len(tree.via), np.inf)
        self.is_measured = np.zeros(len(cost), np.bool_)
        self.best[tree.meter.source] = 0.0
        self._offer_arcs(tree.meter.source)

    def grow(self, effort: cython.longlong) -> bool:
        """Add nodes until the tree is complete (True) or the effort is spent."""
        effort += self.tree.meter.work
        with cython.nogil:
            while self.queue.size > 0 and self.tree.meter.work < effort:
                arc = self.queue.pop()
                node = self.tree.head[arc]
                if self.tree.via[node] >= 0 or node == self.tree.meter.source:
                    continue
                if self.is_measured[arc]:
                    self.tree.via[node], self.tree.regret[node] = arc, self.best[node]
                    self.length[node] = self.length[self.tree.tail[arc]] + self.cost[arc]
                    self._offer_arcs(node)
                    continue
                regret = self.tree.regret_by(arc)
                if regret < self.best[node]:
                    self.best[node], self.is_measured[arc] = regret, True
                    self.queue.push(regret, arc)
        return self.queue.size == 0

    def _offer_arcs(self, node: cython.int) -> cython.void:
        for slot in range(self.tree.start[node], self.tree.start[node + 1]):
            arc = self.tree.arc[slot]
            end = self.tree.head[arc]
            at_least = self.length[node] + self.cost[arc] - self.tree.meter.search.estimate[end]
            at_least = max(at_least, self.best[node])
            if self.cost[arc] < INFINITY and self.tree.via[end] < 0:
                self.queue.push(at_least, arc)
