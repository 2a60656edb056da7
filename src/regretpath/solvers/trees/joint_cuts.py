"""The exact method of `auto` under `joint`: column-and-constraint generation over the rivals.

The master is the model of `models/mss_joint.py` with one flow f for all destinations, and z ≤ f ≤ (n − 1)·z.
Its relaxation is weaker, but its size grows with the arcs, and not with nodes × arcs.
"""

import numpy as np

from regretpath.criteria.joint import JOINT
from regretpath.game.bounds import Bounds
from regretpath.network.indexing import Floats, Indices, Mask, where
from regretpath.network.products import dot
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.runtime.errors import TooLargeError
from regretpath.runtime.highs import SparseModel, unit_for
from regretpath.runtime.memory import require_memory
from regretpath.solvers.method import Method, Steps, Traits
from regretpath.solvers.trees.rival_generation import generate_rivals


class JointCuts(Method):
    name = "highs"

    @classmethod
    def answers(cls, traits: Traits) -> bool:
        return traits.criterion is JOINT and traits.user_sets is None

    def steps(self, sub: Subnetwork, control: Control) -> Steps:
        what, advice = f"a joint model of {sub.arc_count:,} arcs", "try --criterion destination"
        if sub.arc_count > tuning.JOINT_MOST_ARCS:
            raise TooLargeError(f"{what} is past the limit of {tuning.JOINT_MOST_ARCS:,}; {advice}")
        require_memory(sub.arc_count * tuning.JOINT_BYTES_PER_ARC, what, advice)
        for bounds in generate_rivals(_Master(sub, self.bounds, control), sub, self.bounds, control):
            self.bounds = bounds
            yield


class _Master:
    def __init__(self, sub: Subnetwork, bounds: Bounds, control: Control) -> None:
        useful = sub.is_proper
        self.sub, self.unit, self.model = sub, unit_for(bounds.magnitude), SparseModel(control, control.gap)
        self.ours, self.theirs = where(useful & ~sub.fixed_zero), where(useful & ~sub.rival_closed)
        self.lower, self.upper = np.minimum((sub.lower, sub.upper), bounds.length_cap) / self.unit
        self.z, self.f = np.full((2, sub.arc_count), -1)  # each arc's columns
        self.z[self.ours] = self.model.add_columns(np.zeros(len(self.ours)), integer=True)
        self.f[self.ours] = self.model.add_columns(np.zeros(len(self.ours)), most=sub.node_count - 1)
        self.worst = self.model.add_columns([1.0], most=np.inf)
        self._add_tree()
        self._add_scenario(np.zeros(sub.arc_count, np.bool_))

    def solve(self, bounds: Bounds) -> tuple[Indices | None, float, bool]:
        answer = self.model.solve(self.z[bounds.arcs_in(self.sub)], tuning.JOINT_MASTER_SHARE)
        tree = None if answer.values is None else self.ours[answer.values[self.z[self.ours]] > 0.5]
        return tree, answer.bound * self.unit, answer.proven

    def add_rival(self, load: Floats, rival_load: Floats) -> None:
        model, shared = self.model, self.ours[rival_load[self.ours] > 0]
        excess, rows = model.add_columns(np.zeros(len(shared)), most=np.inf), np.arange(len(shared))
        at_least = (rows, self.f[shared], -1), (rows, self.z[shared], rival_load[shared])
        model.add_rows(len(rows), 0, np.inf, (rows, excess, 1), *at_least)
        price = np.where(rival_load > 0, self.lower, self.upper)[self.ours]
        we_pay = (0, self.f[self.ours], -price), (0, excess, (self.lower - self.upper)[shared])
        model.add_rows(1, -float(dot(self.lower, rival_load)), np.inf, (0, self.worst, 1), *we_pay)
        self._add_scenario((load > 0) & (rival_load > load))

    def _add_tree(self) -> None:
        sub, model, nodes = self.sub, self.model, self.sub.node_count
        tail, head, z, f = (column[self.ours] for column in (sub.tail, sub.head, self.z, self.f))
        needs_parent = np.arange(nodes) != sub.source
        model.add_rows(nodes, needs_parent, needs_parent, (head, z, 1))
        demand = np.where(needs_parent, 1, 1 - nodes)
        model.add_rows(nodes, demand, demand, (head, f, 1), (tail, f, -1))
        rows = np.arange(len(z))
        model.add_rows(len(rows), 0, np.inf, (rows, f, 1), (rows, z, -1))
        model.add_rows(len(rows), -np.inf, 0, (rows, f, 1), (rows, z, 1 - nodes))

    def _add_scenario(self, held_low: Mask) -> None:
        """Bound the regret in one scenario: the tree's arcs are at u unless held low, and all else at l."""
        sub, model, arcs = self.sub, self.model, self.theirs
        x, rows = model.add_columns(np.zeros(sub.node_count), most=np.inf), np.arange(len(arcs))
        model.add_rows(1, 0, 0, (0, x[sub.source], 1))
        rises = (self.z[arcs] >= 0) & ~held_low[arcs]
        rise = rows[rises], self.z[arcs[rises]], (self.lower - self.upper)[arcs[rises]]
        step = (rows, x[sub.head[arcs]], 1), (rows, x[sub.tail[arcs]], -1)
        model.add_rows(len(rows), -np.inf, self.lower[arcs], *step, rise)
        price = np.where(held_low, self.lower, self.upper)[self.ours]
        model.add_rows(1, 0, np.inf, (0, self.worst, 1), (0, self.f[self.ours], -price), (0, x, 1))
