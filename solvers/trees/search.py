"""The exact search under `destination`.

Each node k has a list of all its paths with a regret up to a level, a little above the least, R_k. A small
MILP picks one path for each node, each only with its own prefix. It may instead pick "some other path", at
the cost of the level, so its optimum is a bound. Nodes that do so get a higher level, until none does.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from regretpath.network.arrays import MARGIN, Floats, Indices, mask_of, where
from regretpath.network.budget import Budget
from regretpath.network.dijkstra import tree_path
from regretpath.network.problem import displaced
from regretpath.network.subnetwork import Subnetwork
from regretpath.preprocessing.trees.destinations import Destinations
from regretpath.preprocessing.trees.start import least_regret_first, offer_tree
from regretpath.solvers.method import Method
from regretpath.solvers.milp.embedded import TOLERANCE, SparseModel, unit_for
from regretpath.solvers.paths.auto import prove_path
from regretpath.solvers.trees.path_lists import ROOT, PathLists, paths_within

_FIRST_EFFORT = 200_000
_MOST_PATHS = 1_000_000


class TreeSearch(Method):
    name = "search"

    def steps(self, sub: Subnetwork, budget: Budget) -> Iterator[None]:
        destinations = Destinations(sub, self.standing)
        for _ in destinations.improve(budget, prove_path):
            self.standing = self.standing.raised(destinations.total)
            yield
        least, lists = destinations.least_regrets, PathLists(sub)
        for node in destinations.nodes:
            lists.add(destinations.standings[node].arcs_in(sub))
            yield
        slack = self.standing.regret - least.sum()
        wanted = 1.2 * (destinations.tree_regrets - least) + 2 * slack / len(least)
        listed = np.zeros(sub.node_count)  # the levels, less R_k
        short, effort = np.array(destinations.nodes), _FIRST_EFFORT
        while len(short) and len(lists.arc) < _MOST_PATHS:
            progress = False
            for node in short.tolist():
                level = least[node] + wanted[node]
                paths = paths_within(*destinations.corridor(node, level, budget), level, effort, budget)
                if paths is None:
                    wanted[node] = (listed[node] + wanted[node]) / 2
                else:
                    for path in paths:
                        lists.add(np.searchsorted(sub.arc_ids, path).astype(np.int32))
                    listed[node], wanted[node], progress = wanted[node], 2 * wanted[node], True
                yield
            effort *= 1 if progress else 4
            short = self._choose(sub, lists, least, listed, budget)
            yield

    def _choose(
        self, sub: Subnetwork, lists: PathLists, least: Floats, listed: Floats, budget: Budget
    ) -> Indices:
        """Solve the MILP, and take its bound and tree. Returns the nodes that chose an unlisted path."""
        via = sub.parents(self.standing.arcs_in(sub))
        ends = where(via >= 0)
        incumbent = [lists.add(tree_path(sub.outward, via, node)) for node in ends.tolist()]
        prefix, arc = np.array(lists.prefix), np.array(lists.arc, np.int32)
        excess = np.array(lists.regret) - least[sub.head[arc]]
        slack = self.standing.regret - least.sum()
        unit, model = unit_for(slack), SparseModel(budget)
        # The cap changes no choice, and keeps the numbers small.
        picks = model.add_columns(np.minimum(excess, 2 * slack) / unit, integer=True)
        others = model.add_columns(np.minimum(listed[ends], 2 * slack) / unit)
        rows = np.arange(len(ends))
        model.add_rows(len(ends), 1, 1, (np.searchsorted(ends, sub.head[arc]), picks, 1), (rows, others, 1))
        longer = np.flatnonzero(prefix != ROOT)
        rows = np.arange(len(longer))
        model.add_rows(len(longer), -np.inf, 0, (rows, picks[longer], 1), (rows, picks[prefix[longer]], -1))
        answer = model.solve(picks[incumbent])

        bound = least.sum() + answer.bound * unit
        self.standing = self.standing.raised(bound - TOLERANCE * slack)
        if answer.values is None:
            return ends
        chosen = mask_of(arc[answer.values[picks] > 0.5], sub.arc_count)
        if grown := least_regret_first(
            replace(sub, fixed_zero=sub.fixed_zero | displaced(sub, chosen)), budget
        ):
            self.standing = offer_tree(sub, self.standing, "destination", grown[0], float(grown[1].sum()))
        if bound >= self.standing.regret - TOLERANCE * slack - MARGIN * 1e-3 * self.standing.size:
            self.standing = self.standing.raised(self.standing.regret)
        return ends[answer.values[others] > 0.5]
