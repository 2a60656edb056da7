"""The exact method under `destination`: enumerate each node's near-optimal paths, and choose among them.

Each node k has a list of all its paths with a regret up to a level, which is a little above the least regret
R_k. A small MILP picks one path for each node, and may pick a path only together with its prefix. It may also
pick "some unlisted path" at the cost of the level, so its optimum is a lower bound. The nodes that pick an
unlisted path get a higher level, until none does.
"""

import contextlib
import math
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from regretpath.criteria.destination import DESTINATION
from regretpath.game.tree_bounds import least_regret_first, with_measured_tree
from regretpath.kernels.dijkstra import tree_path
from regretpath.network.indexing import Floats, Indices, mask_of, where
from regretpath.network.subnetwork import Subnetwork, displaced
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.runtime.highs import FROM_A_GOOD_START, SparseModel, unit_for
from regretpath.solvers.method import Method, Steps, TimeShare, Traits
from regretpath.solvers.trees.destinations import Destinations
from regretpath.solvers.trees.local_search import grafting, moving_subtrees
from regretpath.solvers.trees.path_lists import ROOT, PathLists, paths_within


class PathChoice(Method):
    name = asked_as = "search"
    uses_threads = True

    @classmethod
    def answers(cls, traits: Traits) -> bool:
        return traits.criterion is DESTINATION and traits.user_sets is None

    def time_share(self, sub: Subnetwork) -> TimeShare:
        return TimeShare(
            1.0, tuning.PATH_CHOICE_HEAD_START + tuning.PATH_CHOICE_SECONDS_PER_NODE * sub.node_count
        )

    def steps(self, sub: Subnetwork, control: Control) -> Steps:
        destinations = Destinations(sub, self.bounds)
        for _ in self._bounding(sub, destinations, control):
            self.bounds = self.bounds.with_bound(destinations.least_regrets.sum())
            if destinations.tree.regrets().sum() < self.bounds.value:
                self.bounds = with_measured_tree(sub, self.bounds, destinations.tree)
            yield
        least, lists = destinations.least_regrets, PathLists(sub)
        for node in destinations.nodes:
            lists.add(destinations.of(node).arcs_in(sub))
            yield
        slack = self.bounds.value - least.sum()
        wanted = tuning.FIRST_LEVEL * (destinations.tree.regrets() - least) + 2 * slack / len(least)
        listed = np.zeros(sub.node_count)  # each node's level, less its R_k
        short, effort = np.array(destinations.nodes), np.full(sub.node_count, tuning.LISTING_EFFORT)
        while len(short) and len(lists.arc) < tuning.MOST_LISTED_PATHS:
            for node in short.tolist():
                excess = math.floor(wanted[node]) if sub.integral else wanted[node]
                level = least[node] + excess
                corridor = destinations.corridors.corridor(node, destinations.of(node), level, control)
                if (paths := paths_within(*corridor, level, effort[node], control)) is None:
                    wanted[node], effort[node] = (listed[node] + wanted[node]) / 2, 2 * effort[node]
                else:
                    for path in paths:
                        lists.add(np.searchsorted(sub.arc_ids, path).astype(np.int32))
                    listed[node] = excess + 1 if sub.integral else excess  # no integral regret lies between
                    wanted[node] = max(tuning.LEVEL_GROWTH * wanted[node], listed[node])
                yield
            gap = self.bounds.value - self.bounds.bound
            short = yield from self._choose(sub, lists, least, listed, control, integer=False)
            if not len(short) or self.bounds.value - self.bounds.bound > tuning.LP_STALLED * gap:
                short = yield from self._choose(sub, lists, least, listed, control, integer=True)

    def _bounding(self, sub: Subnetwork, destinations: Destinations, control: Control) -> Steps:
        """Find each R_k, and improve the tree with the paths found on the way."""
        yield from destinations.bound_each(control)
        yield from grafting(sub, destinations.tree, destinations.better_paths)
        yield from moving_subtrees(sub, destinations.tree)
        for _ in destinations.prove_each(control):
            yield
            yield from grafting(sub, destinations.tree, destinations.better_paths)

    def _choose(
        self,
        sub: Subnetwork,
        lists: PathLists,
        least: Floats,
        listed: Floats,
        control: Control,
        integer: bool,
    ) -> Generator[None, None, Indices]:
        """Solve the MILP or its LP, and take its bound and tree.

        Returns the nodes that picked an unlisted path.
        """
        via = sub.parents(self.bounds.arcs_in(sub))
        ends = where(via >= 0)
        incumbent = [lists.add(tree_path(sub.outward, via, node)) for node in ends.tolist()]
        prefix, arc = np.array(lists.prefix), np.array(lists.arc, np.int32)
        excess = np.array(lists.regret) - least[sub.head[arc]]
        slack = self.bounds.value - least.sum()
        unit, model = unit_for(slack), SparseModel(control, **FROM_A_GOOD_START)
        # The cap changes no choice, and keeps the numbers small.
        picks = model.add_columns(np.minimum(excess, 2 * slack) / unit, integer=integer)
        others = model.add_columns(np.minimum(listed[ends], 2 * slack) / unit)
        rows = np.arange(len(ends))
        model.add_rows(len(ends), 1, 1, (np.searchsorted(ends, sub.head[arc]), picks, 1), (rows, others, 1))
        longer = np.flatnonzero(prefix != ROOT)
        rows = np.arange(len(longer))
        model.add_rows(len(longer), -np.inf, 0, (rows, picks[longer], 1), (rows, picks[prefix[longer]], -1))
        offset = least.sum()
        with contextlib.closing(model.solving(picks[incumbent] if integer else None)) as answers:
            for answer in answers:
                self.bounds = self.bounds.with_solver_bound(answer.bound * unit, False, 0.0, slack, offset)
                yield

        if answer.values is not None:
            chosen = mask_of(arc[answer.values[picks] > 0.6], sub.arc_count)
            kept = replace(sub, fixed_zero=sub.fixed_zero | displaced(sub, chosen))
            self.bounds = with_measured_tree(sub, self.bounds, least_regret_first(kept, control))
        self.bounds = self.bounds.with_solver_bound(answer.bound * unit, answer.proven, 0.0, slack, offset)
        if answer.values is None:
            return ends
        return ends[answer.values[others] > 1e-4]
