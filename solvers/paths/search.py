"""Branch and bound on the next arc of the path's prefix."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from regretpath.network.arrays import Indices, Mask
from regretpath.network.budget import Budget
from regretpath.network.dijkstra import Star
from regretpath.network.jit import kernel
from regretpath.network.subnetwork import Subnetwork
from regretpath.preprocessing import scratch_copy
from regretpath.preprocessing.bound_fixing import bounds_through, offer_path
from regretpath.preprocessing.double_oracle import play
from regretpath.preprocessing.standing import Mix
from regretpath.solvers.method import Method

_ROUNDS = 12
_WORTH_SHRINKING = 500  # arcs


class _Node(NamedTuple):
    sub: Subnetwork  # its fixed-zero arcs enforce the prefix
    bound: float
    ours: Mix
    rivals: Mix
    open_when_shrunk: int


class Search(Method):
    name = "search"

    def steps(self, sub: Subnetwork, budget: Budget) -> Iterator[None]:
        best = self.standing
        stack = [_Node(sub, best.bound, best.ours, best.rivals, sub.arc_count)]
        while stack:
            node = stack.pop()
            if node.bound < self.standing.cutoff(budget.gap):
                stack += self._expand(node, budget)
            if stack:
                least = min(self.standing.cutoff(budget.gap), *(waiting.bound for waiting in stack))
                self.standing = self.standing.raised(least)
                yield
        self.standing = self.standing.exhausted(budget.gap)

    def _expand(self, node: _Node, budget: Budget) -> list[_Node]:
        """The node's children, the most promising last."""
        sub = node.sub
        here = replace(self.standing, bound=node.bound, ours=node.ours, rivals=node.rivals)
        here = play(sub, here, budget, _ROUNDS, closeness=0.3)
        self.adopt(here)
        if here.settled(budget.gap):
            return []
        through = bounds_through(sub, here)
        closed = through >= here.cutoff(budget.gap)
        prefix = _follow_prefix(sub.outward, sub.inward, closed, sub.source, sub.target)
        end = sub.head[prefix[-1]] if len(prefix) else sub.source
        if end == sub.target:
            self.standing = offer_path(sub, self.standing, prefix)
            return []
        choices = sub.outward.arc[sub.outward.start[end] : sub.outward.start[end + 1]]
        choices = choices[~closed[choices]]
        choices = choices[np.argsort(-through[choices], kind="stable")]
        bounds, choice_ids = np.maximum(through[choices], here.bound), sub.arc_ids[choices]
        sub, reference = replace(sub, fixed_zero=closed), node.open_when_shrunk
        still_open = sub.arc_count - int(closed.sum())
        if sub.arc_count > _WORTH_SHRINKING and 2 * still_open < reference and not sub.fixed_one.any():
            sub, reference = scratch_copy.shrunk(sub), still_open
            choices = np.searchsorted(sub.arc_ids, choice_ids)
        children = []
        for choice, bound in zip(choices, bounds.tolist(), strict=True):
            closed = sub.fixed_zero.copy()
            closed[choices] = True
            closed[choice] = False
            children.append(_Node(replace(sub, fixed_zero=closed), bound, here.ours, here.rivals, reference))
        return children


@kernel
def _follow_prefix(outward: Star, inward: Star, closed: Mask, source: int, target: int) -> Indices:
    """Walk from the source while only one arc is open, closing every other way into the nodes passed."""
    prefix = np.empty(len(outward.start), np.int32)
    size, node, taken = 0, source, -1
    while node != target:
        for slot in range(inward.start[node], inward.start[node + 1]):
            closed[inward.arc[slot]] = inward.arc[slot] != taken
        choices, end = 0, node
        for slot in range(outward.start[node], outward.start[node + 1]):
            if not closed[outward.arc[slot]]:
                choices += 1
                taken, end = outward.arc[slot], outward.far[slot]
        if choices != 1:
            break
        prefix[size] = taken
        size += 1
        node = end
    return prefix[:size]
