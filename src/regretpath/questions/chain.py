"""A route with stops as one path problem, for when a limit or an overlap ties its legs together.

Each leg gets a copy of the network, and an arc of length 0 joins its end to the start of the next copy. A
path through the copies is then a route that may repeat a street, and each leg meets its own scenario.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from regretpath.criteria.base import Assessment
from regretpath.criteria.path_game import PathGame
from regretpath.game.strategies import Reply
from regretpath.network.core import Network, parallel_groups
from regretpath.network.fixings import Fixings
from regretpath.network.indexing import Floats, Indices, Mask, indices, where
from regretpath.network.subnetwork import Subnetwork
from regretpath.questions.problem import Problem, make_problem

JOINT = -1  # in place of the user's arc number, for an arc that joins two copies


@dataclass(frozen=True, eq=False)
class Chain:
    problem: Problem
    original: Indices  # for each arc of the problem's network: the user's arc number, or JOINT
    leg: Indices  # for each of those arcs: the leg that it belongs to, or JOINT

    def copied(self, by_arc: Floats) -> Floats:
        """A number for each of the user's arcs, as one for each arc of the chain."""
        return np.append(by_arc, 0.0)[self.original]

    def on_route(self, legs: Sequence[Indices]) -> Mask:
        """The arcs of the chain that stand for a route, whose legs are in the user's arc numbers."""
        return np.any(
            [(self.leg == leg) & np.isin(self.original, arcs) for leg, arcs in enumerate(legs)], axis=0
        )

    def legs_of(self, path: Indices) -> list[Indices]:
        """A path through the chain, as each leg's arcs in the user's numbers."""
        arcs = self.original[path]
        return [leg[leg != JOINT] for leg in np.split(arcs, where(arcs == JOINT))]


def chained(legs: Sequence[Problem]) -> Chain:
    if len(legs) == 1:
        arcs = indices(np.arange(legs[0].network.arc_count))
        return Chain(legs[0], arcs, np.zeros_like(arcs))
    subs, first = [leg.judged for leg in legs], legs[0]
    offsets = np.cumsum([0, *(sub.node_count for sub in subs)])
    sources, targets = (offsets[:-1] + [getattr(sub, end) for sub in subs] for end in ("source", "target"))

    def joined(parts: Sequence[np.ndarray], joints: np.ndarray | float) -> np.ndarray:
        return np.concatenate(
            [*parts, np.broadcast_to(joints, (*parts[0].shape[:-1], len(subs) - 1))], axis=-1
        )

    tail = indices(
        joined([sub.tail + offset for sub, offset in zip(subs, offsets, strict=False)], targets[:-1])
    )
    head = indices(
        joined([sub.head + offset for sub, offset in zip(subs, offsets, strict=False)], sources[1:])
    )
    network = Network(
        range(offsets[-1]),
        tail,
        head,
        joined([sub.lower for sub in subs], 0.0),
        joined([sub.upper for sub in subs], 0.0),
        keys={arc: key for group in parallel_groups(tail, head) for key, arc in enumerate(group)},
        fixings=Fixings(fixed_zero=where(joined([sub.fixed_zero for sub in subs], False))),
        name=first.network.name,
        scenarios=None
        if first.judged.scenarios is None
        else joined([np.asarray(sub.scenarios) for sub in subs], 0.0),
    )
    problem = make_problem(
        network, "msp", int(sources[0]), int(targets[-1]), first.criterion.name, first.gamma
    )
    if not problem.criterion.adds_up_at_stops:
        assert isinstance(problem.criterion, PathGame)
        problem = replace(
            problem, criterion=ByLegs(problem.criterion, offsets, np.column_stack((sources, targets)))
        )
    leg = indices(joined([np.full(sub.arc_count, number) for number, sub in enumerate(subs)], JOINT))
    return Chain(problem, indices(joined([sub.arc_ids for sub in subs], JOINT)), leg)


class ByLegs(PathGame):
    """A criterion on a chain, where it judges each leg alone and combines the values. It has no model."""

    name = "by_legs"

    def __init__(self, own: PathGame, offsets: Indices, ends: Indices) -> None:
        """Leg k has the nodes from offsets[k] up to offsets[k + 1], and runs between the two ends[k]."""
        self.own, self._offsets, self._ends = own, offsets, ends
        self.is_a_length = own.is_a_length
        self._split: tuple[Floats | None, list[tuple[Indices, Subnetwork]]] = None, []

    @property
    def label(self) -> str | None:
        return self.own.label

    def assess(self, sub: Subnetwork, path: Indices) -> Assessment:
        return Assessment(
            self.own.combined([self.own.assess(*part).value for part in self._parts(sub, path)])
        )

    def magnitude(self, sub: Subnetwork, solution: Indices, value: float) -> float:
        parts = self._parts(sub, solution)
        return self.own.combined([self.own.magnitude(*part, self.own.assess(*part).value) for part in parts])

    def length_of_one(self, sub: Subnetwork) -> float:
        return min(self.own.length_of_one(leg) for _, leg in self._legs(sub))

    def starting_lengths(self, sub: Subnetwork) -> Floats:
        return self.own.starting_lengths(sub)

    def best_reply(self, sub: Subnetwork, flow: Floats) -> Reply:
        return self._joint_reply(
            sub, flow, [self.own.best_reply(leg, flow[arcs]) for arcs, leg in self._legs(sub)]
        )

    def reply_to(self, sub: Subnetwork, path: Indices) -> Reply:
        flow = np.bincount(path, minlength=sub.arc_count).astype(float)
        return self._joint_reply(sub, flow, [self.own.reply_to(*part) for part in self._parts(sub, path)])

    def leg_of(self, sub: Subnetwork) -> Indices:
        """The leg that each node belongs to."""
        return indices(np.searchsorted(self._offsets, sub.node_ids, "right") - 1)

    def _joint_reply(self, sub: Subnetwork, flow: Floats, replies: list[Reply]) -> Reply:
        """The sum of the legs' replies, or for a ratio the one with the greatest payoff."""
        pairs = list(zip((arcs for arcs, _ in self._legs(sub)), replies, strict=True))
        costs = np.zeros(sub.arc_count)
        if not self.is_a_length:
            pairs = [max(pairs, key=lambda pair: pair[1].against(flow[pair[0]]))]
        for arcs, reply in pairs:
            costs[arcs] = reply.costs
        return Reply(
            tuple(reply.name for _, reply in pairs), costs, sum(reply.constant for _, reply in pairs)
        )

    def _parts(self, sub: Subnetwork, path: Indices) -> list[tuple[Subnetwork, Indices]]:
        return [
            (leg, indices(np.searchsorted(arcs, path[np.isin(path, arcs)]))) for arcs, leg in self._legs(sub)
        ]

    def _legs(self, sub: Subnetwork) -> list[tuple[Indices, Subnetwork]]:
        """Each leg's arcs in `sub`, and its own path problem. The last answer is remembered."""
        if self._split[0] is not sub.lower:
            leg_of, legs = self.leg_of(sub), []
            for leg, ends in enumerate(self._ends):
                arcs = where((leg_of[sub.tail] == leg) & (leg_of[sub.head] == leg))
                legs.append((arcs, sub.between(*np.searchsorted(sub.node_ids, ends).tolist()).take(arcs)))
            self._split = sub.lower, legs
        return self._split[1]
