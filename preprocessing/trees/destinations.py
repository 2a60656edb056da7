"""The path problem of each destination of a tree. Their least regrets R_k sum to a bound."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from regretpath.network.arrays import MARGIN, Floats
from regretpath.network.budget import Budget
from regretpath.network.dijkstra import tree_path
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.trees import RegretMeter
from regretpath.preprocessing import bound_fixing, scratch_copy
from regretpath.preprocessing.double_oracle import play
from regretpath.preprocessing.path_rules import fix_by_bounds
from regretpath.preprocessing.reduction import Reduction
from regretpath.preprocessing.standing import Standing, pure
from regretpath.preprocessing.trees import rival_test4
from regretpath.preprocessing.trees.start import against_lower_tree

PathProver = Callable[[Subnetwork, Standing, Budget], Standing]
_WINDOW_STEP = 1.15
_EASY_WORK, _EASY_HOPS = 5_000_000, 12  # arcs × destinations; arcs on the path
_ROUGH_GAP = 0.05


class Destinations:
    """Paths use only arcs open to the tree, so tests 2 and 4, which may prefer another, do not apply."""

    def __init__(self, sub: Subnetwork, standing: Standing) -> None:
        tree = standing.arcs_in(sub)
        self.sub = sub
        self.nodes = [node for node in range(sub.node_count) if node != sub.source]
        self.tree_regrets = RegretMeter(sub).of_tree(tree)
        self.total = 0.0  # Σ R_k
        self.standings: dict[int, Standing] = {}
        via = sub.parents(tree)
        for node in self.nodes:
            path = tree_path(sub.outward, via, node)
            rival = tree_path(sub.outward, sub.lower_tree, node)
            empty = Standing(
                whole=standing.whole,
                ours=pure(sub.arc_ids[path[::-1]]),
                rivals=pure(sub.arc_ids[rival[::-1]]),
            )
            regret, size = self.tree_regrets[node], sub.upper[path].sum()
            self.standings[node] = empty.offered(sub.arc_ids[path], regret, size)
        # A path that ends with an arc has at least this regret, and so has any longer path.
        distance = sub.lower_from_source
        self._entry = distance[sub.tail] + against_lower_tree(sub) - distance[sub.head] * (1 + 4 * MARGIN)
        self._windows: dict[float, Subnetwork] = {}

    @property
    def least_regrets(self) -> Floats:
        """R_k for each node, or a lower bound on it."""
        bounds = np.zeros(self.sub.node_count)
        bounds[self.nodes] = [self.standings[node].bound for node in self.nodes]
        return bounds

    def improve(self, budget: Budget, prove: PathProver | None) -> Iterator[None]:
        """Raise each R_k, yielding after each. Easy nodes are proved at once. The others get the game, then
        a proof to within a gap, then a full one, so that a time limit finds them all well along."""
        for node in self.nodes:
            standing = self.standings[node]
            if not standing.settled():
                problem = self._within(node, standing.threshold)
                if problem.arc_count * len(self.nodes) < _EASY_WORK or len(standing.ours.arcs) < _EASY_HOPS:
                    self._solve(node, budget, prove)
                else:
                    self._update(node, play(problem, standing, budget, rounds=18))
            yield
        for gap in (_ROUGH_GAP, 0.0):
            waiting = [node for node in self.nodes if not self.standings[node].settled(gap)]
            for node in sorted(waiting, key=lambda k: self.standings[k].bound / self.standings[k].regret):
                if not gap:
                    self._solve(node, budget, prove)
                elif prove:
                    self._solve_roughly(node, budget, prove)
                yield

    def corridor(self, node: int, threshold: float, budget: Budget) -> tuple[Subnetwork, Standing]:
        """A network that holds every path to the node with a regret within the threshold, and its rivals.

        The standing that comes with it has a good mix of rivals for that network.
        """
        sub, standing = self._within(node, threshold), replace(self.standings[node], bound=0.0)
        threshold += 2 * MARGIN * standing.size
        for rounds in (0, 10, 30):
            if rounds:
                standing = play(sub, standing, budget, rounds)
            sub = scratch_copy.shrunk(replace(sub, fixed_zero=bound_fixing.beyond(sub, standing, threshold)))
            if sub.arc_count < 60:
                break
        return sub, standing

    def _solve(self, node: int, budget: Budget, prove: PathProver | None) -> None:
        standing = self.standings[node]
        step = budget.part(0.25)
        reduction = Reduction(self._within(node, standing.threshold), step, standing)
        fix_by_bounds(reduction, enough=lambda sub: sub.arc_count < 300 and bool(reduction.log))
        standing = reduction.standing
        if prove and not standing.settled():
            standing = prove(reduction.sub, standing, step)
        self._update(node, standing)

    def _solve_roughly(self, node: int, budget: Budget, prove: PathProver) -> None:
        standing, step = self.standings[node], budget.part(0.02)
        step.gap, cutoff = _ROUGH_GAP, standing.cutoff(_ROUGH_GAP)
        sub = bound_fixing.without_hopeless(self._within(node, standing.threshold), standing, cutoff)
        found = standing.raised(cutoff)
        if not sub.fixed_zero.all():
            found = prove(scratch_copy.shrunk(sub), standing, step)
        self._update(node, replace(found, bound=min(found.bound, cutoff)))  # the closed paths may be that low

    def _update(self, node: int, standing: Standing) -> None:
        standing = standing.raised(standing.regret) if standing.settled() else standing
        self.total += standing.bound - self.standings[node].bound
        self.standings[node] = standing

    def _within(self, node: int, threshold: float) -> Subnetwork:
        """The node's path problem on a window of the network, which many nodes share."""
        level = _WINDOW_STEP ** math.ceil(math.log(threshold, _WINDOW_STEP) + 1e-6) if threshold > 0 else 0.0
        if level not in self._windows:
            sub, closed = self.sub, self._entry * (1 - MARGIN) > level
            if closed.mean() > 0.3:
                sub = replace(sub, fixed_zero=sub.fixed_zero | closed)
                sub = sub.keep(~rival_test4.needless(sub), np.ones(sub.node_count, np.bool_))
            self._windows[level] = sub
        return self._windows[level].towards(node)
