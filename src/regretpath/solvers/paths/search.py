"""Depth-first branch and bound.

It branches on the path's next arc, and the double oracle gives each bound.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from regretpath.criteria.path_game import PathGame
from regretpath.criteria.regret import PathRegret
from regretpath.game.bounds import Bounds
from regretpath.kernels.orders import follow_prefix
from regretpath.network.indexing import Indices
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.solvers.method import GameMethod, Steps, TimeShare, Traits
from regretpath.solvers.paths.acyclic_sweep import AcyclicSweep
from regretpath.solvers.paths.core_sweep import CoreSweep


class _Node(NamedTuple):
    sub: Subnetwork  # its fixed-zero arcs enforce the prefix
    bound: float
    parent: Bounds  # the node's game starts from these strategies
    open_when_shrunk: int


class Search(GameMethod):
    name = asked_as = "search"

    @classmethod
    def answers(cls, traits: Traits) -> bool:
        return isinstance(traits.criterion, PathGame)

    @classmethod
    def helps_auto(cls, traits: Traits) -> bool:
        """The search takes over from a sweep. Where no sweep applies, the Pyomo model is far quicker."""
        return isinstance(traits.criterion, PathRegret) and (
            CoreSweep.answers(traits) or AcyclicSweep.answers(traits)
        )

    def time_share(self, sub: Subnetwork) -> TimeShare:
        return TimeShare(*tuning.SEARCH_TIME)

    def steps(self, sub: Subnetwork, control: Control) -> Steps:
        best, self.nodes, self._least_in_doubt = self.bounds, 0, math.inf
        stack = [_Node(sub, best.bound, best, sub.arc_count)]
        while stack:
            node = stack.pop()
            if node.bound < self.bounds.cutoff(control.gap):
                self.nodes += 1
                stack += self._expand(node, control)
            if stack:
                least = min(self.bounds.cutoff(control.gap), *(waiting.bound for waiting in stack))
                self.bounds = self.bounds.with_bound(min(least, self._least_in_doubt))
                yield
        if self._least_in_doubt >= self.bounds.cutoff(control.gap):
            self.bounds = self.bounds.after_full_search(control.gap)

    def _try(self, sub: Subnetwork, path: Indices, control: Control) -> None:
        """Try a leaf as the incumbent. If its evaluation is cut short, the search cannot rule it out."""
        if sub.allows(path):
            found = self.criterion.assess_fully(sub, path, control)
            self.bounds = self.criterion.with_solution(sub, self.bounds, path, found.value)
            if found.at_least is not None and not found.is_exact:
                self._least_in_doubt = min(self._least_in_doubt, found.at_least)

    def _expand(self, node: _Node, control: Control) -> list[_Node]:
        """Bound a node of the search, and return its children with the most promising one last."""
        sub = node.sub
        ours, rivals, replies = node.parent.ours, node.parent.rivals, node.parent.replies
        here = replace(self.bounds, bound=node.bound, ours=ours, rivals=rivals, replies=replies)
        here = self.criterion.play(
            sub, here, control, tuning.SEARCH_ROUNDS, closeness=tuning.SEARCH_CLOSENESS
        )
        self.bounds = self.bounds.with_incumbent_of(here)
        if here.is_closed(control.gap):
            return []
        through = self.criterion.bounds_through(sub, here)
        closed = through >= here.cutoff(control.gap)
        prefix = follow_prefix(sub.outward, sub.inward, closed, sub.source, sub.target)
        end = sub.head[prefix[-1]] if len(prefix) else sub.source
        if end == sub.target:
            self._try(sub, prefix, control)
            return []
        choices = sub.outward.arc[sub.outward.start[end] : sub.outward.start[end + 1]]
        choices = choices[~closed[choices]]
        choices = choices[np.argsort(-through[choices], kind="stable")]
        bounds, choice_ids = np.maximum(through[choices], here.bound), sub.arc_ids[choices]
        sub, reference = replace(sub, fixed_zero=closed), node.open_when_shrunk
        still_open = sub.arc_count - int(closed.sum())
        if (
            sub.arc_count > tuning.SEARCH_SHRINKING_ARCS
            and 2 * still_open < reference
            and not sub.fixed_one.any()
        ):
            sub, reference = sub.keep(~(self.criterion.on_no_rival(sub) & closed)), still_open
            choices = np.searchsorted(sub.arc_ids, choice_ids)
        children = []
        for choice, bound in zip(choices, bounds.tolist(), strict=True):
            closed = sub.fixed_zero.copy()
            closed[choices] = True
            closed[choice] = False
            children.append(_Node(replace(sub, fixed_zero=closed), bound, here, reference))
        return children
