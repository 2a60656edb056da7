"""The last resort for ill-conditioned lengths: enumerate the paths, with regrets to about 32 digits."""

import math
from dataclasses import replace

import numpy as np

from regretpath.criteria.regret import PathRegret
from regretpath.criteria.restricted import RestrictedRegret
from regretpath.network.indexing import Indices, indices
from regretpath.network.paths import precise_path, regret_against, worst_scenario
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.solvers.method import Method, Steps, Traits


class Enumeration(Method):
    name = "search"

    @classmethod
    def answers(cls, traits: Traits) -> bool:
        return isinstance(traits.criterion, PathRegret | RestrictedRegret)

    def steps(self, sub: Subnetwork, control: Control) -> Steps:
        star, waiting = sub.outward, [(indices([]), sub.source)]
        for _ in range(tuning.ENUMERATION_ARC_VISITS // (sub.arc_count + 1000)):
            if not waiting:
                self.bounds = replace(self.bounds, bound=self.bounds.value)
                return
            path, node = waiting.pop()
            if (regret := self._least_regret(sub, path, node, control)) is None:
                return
            if node == sub.target and sub.allows(path):
                self.bounds = self.bounds.with_incumbent(sub.arc_ids[path], regret, 0.0)
            elif node != sub.target and regret < self.bounds.value:  # a longer path has no less regret
                exits = star.arc[star.start[node] : star.start[node + 1]]
                exits = exits[
                    ~(sub.fixed_zero | ~sub.is_proper)[exits] & ~np.isin(sub.head[exits], sub.head[path])
                ]
                waiting += [(np.append(path, arc), sub.head[arc]) for arc in exits]
            yield

    def _least_regret(self, sub: Subnetwork, path: Indices, node: int, control: Control) -> float | None:
        """A whole path's value, or a bound for the paths that begin so. None if it could not be computed."""
        if not isinstance(self.criterion, RestrictedRegret):
            return regret_against(sub, path, precise_path(sub, worst_scenario(sub, path), node))
        if not sub.is_within_limits(path):
            return math.inf
        if node != sub.target:  # a prefix's rival may be unable to go on within the limits
            return 0.0
        found = self.criterion.assess_fully(sub, path, control)
        return found.value if found.is_exact else None
