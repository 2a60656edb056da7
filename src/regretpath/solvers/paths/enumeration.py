"""The last resort for ill-conditioned lengths: enumerate the paths, with regrets to about 32 digits."""

from dataclasses import replace

import numpy as np

from regretpath.criteria.regret import PathRegret
from regretpath.network.indexing import indices
from regretpath.network.paths import precise_path, regret_against, worst_scenario
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.solvers.method import Method, Steps, Traits


class Enumeration(Method):
    name = "search"

    @classmethod
    def answers(cls, traits: Traits) -> bool:
        return isinstance(traits.criterion, PathRegret)

    def steps(self, sub: Subnetwork, control: Control) -> Steps:
        star, waiting = sub.outward, [(indices([]), sub.source)]
        for _ in range(tuning.ENUMERATION_ARC_VISITS // (sub.arc_count + 1000)):
            if not waiting:
                self.bounds = replace(self.bounds, bound=self.bounds.value)
                return
            path, node = waiting.pop()
            regret = regret_against(sub, path, precise_path(sub, worst_scenario(sub, path), node))
            if node == sub.target and sub.allows(path):
                self.bounds = self.bounds.with_incumbent(sub.arc_ids[path], regret, 0.0)
            elif node != sub.target and regret < self.bounds.value:  # a longer path has no less regret
                exits = star.arc[star.start[node] : star.start[node + 1]]
                exits = exits[
                    ~(sub.fixed_zero | ~sub.is_proper)[exits] & ~np.isin(sub.head[exits], sub.head[path])
                ]
                waiting += [(np.append(path, arc), sub.head[arc]) for arc in exits]
            yield
