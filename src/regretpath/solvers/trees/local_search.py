"""Local search for a tree under `destination`. A move gives a node, with its subtree, another parent."""

import math
from collections.abc import Iterator

import numpy as np

from regretpath.criteria.destination import DESTINATION
from regretpath.game.bounds import Bounds
from regretpath.game.tree_bounds import with_measured_tree
from regretpath.kernels.regrets import Tree
from regretpath.network.indexing import where
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import MARGIN
from regretpath.network.trees import measured_tree
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.solvers.method import Method, Steps, TimeShare, Traits


def moving_subtrees(sub: Subnetwork, tree: Tree) -> Iterator[None]:
    """Try each promising arc as the parent arc of its head, and keep the moves that lower the regret."""
    regrets = tree.regrets()
    # Regret never falls along a path, so a parent that is far worse off than the node cannot help it.
    arcs = where(
        ~sub.fixed_zero & sub.is_proper & (regrets[sub.tail] <= tuning.WORST_PARENT * regrets[sub.head])
    )
    arcs, done = arcs[np.argsort(regrets[sub.head[arcs]], kind="stable")], 0
    while done < len(arcs):
        done = tree.move_subtrees(arcs, done, MARGIN * regrets.sum(), tuning.TREE_EFFORT // 4)
        yield


def grafting(sub: Subnetwork, tree: Tree, better_paths: dict[int, Bounds]) -> Iterator[None]:
    """Try to put each better path into the tree, the greatest gain first. Each path is tried only once."""
    regrets, least_gain = tree.regrets(), MARGIN * tree.regrets().sum()
    for node in sorted(better_paths, key=lambda node: better_paths[node].value - regrets[node]):
        found = better_paths.pop(node)
        if found.value < regrets[node] - least_gain:
            if tree.graft(found.arcs_in(sub), least_gain):
                regrets = tree.regrets()
            yield


class Annealing(Method):
    """Simulated annealing on the same moves.

    It helps where the bound stands still, as it does among many ties.
    """

    name = "search"
    why_unproved = "the search gave up at its limits; try a MILP solver, or a time limit"

    @classmethod
    def answers(cls, traits: Traits) -> bool:
        return traits.criterion is DESTINATION and traits.user_sets is None

    def time_share(self, sub: Subnetwork) -> TimeShare:
        return TimeShare(tuning.ANNEALING_SHARE, 0.0)

    def steps(self, sub: Subnetwork, control: Control) -> Steps:
        random, arcs = np.random.default_rng(0), where(~sub.fixed_zero & sub.is_proper)
        for sweeps in tuning.ANNEALING_PASSES:
            tree = measured_tree(sub, self.bounds.arcs_in(sub))
            for heat in (
                np.linspace(tuning.ANNEALING_TEMPERATURE, 0, sweeps) * self.bounds.value / sub.node_count
            ):
                for some in np.array_split(
                    random.permutation(arcs), math.ceil(len(arcs) / tuning.ANNEALING_ARCS_PER_DRAW)
                ):
                    done, loss = 0, heat * random.exponential() + MARGIN * self.bounds.value
                    while done < len(some):
                        done = tree.move_subtrees(some, done, -loss, tuning.TREE_EFFORT // 4)
                    if tree.regrets().sum() < self.bounds.cutoff():
                        self.bounds = with_measured_tree(sub, self.bounds, tree)
                    yield
