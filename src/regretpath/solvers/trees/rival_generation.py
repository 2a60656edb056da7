"""Column-and-constraint generation under `joint`: solve a master, add its tree's worst rival, and repeat."""

from collections.abc import Iterator
from typing import Protocol

from regretpath.game.bounds import Bounds
from regretpath.game.tree_bounds import with_tree
from regretpath.game.worst_rival import worst_rival
from regretpath.network.indexing import Floats, Indices
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.trees import loads
from regretpath.runtime import tuning
from regretpath.runtime.control import Control


class Master(Protocol):
    def solve(self, bounds: Bounds) -> tuple[Indices | None, float, bool]:
        """The best tree found against the rivals so far, a bound, and whether the solver finished."""

    def add_rival(self, load: Floats, rival_load: Floats) -> None:
        """Bound the regret by its value against this rival, and by its value in this rival's scenario."""


def generate_rivals(master: Master, sub: Subnetwork, bounds: Bounds, control: Control) -> Iterator[Bounds]:
    judged: set[bytes] = set()
    tree, bound, finished = None if bounds.solution is None else sub.local_arcs(bounds.solution), 0.0, False
    while True:
        is_repeated = tree is not None and tree.tobytes() in judged
        if is_repeated and not finished:
            break
        if tree is not None and not is_repeated:
            judged.add(tree.tobytes())
            worst = worst_rival(sub, tree, control.part(tuning.JOINT_RIVAL_SHARE))
            bounds = with_tree(sub, bounds, tree, worst.at_most)
            master.add_rival(loads(sub, tree), loads(sub, worst.rival))
        bounds = bounds.with_solver_bound(bound, finished, control.gap)
        yield bounds
        if is_repeated or control.must_stop or (bounds.is_closed(control.gap) and bound):
            return
        tree, bound, finished = master.solve(bounds)
        if tree is None:
            break
    yield bounds.with_solver_bound(bound, False)
