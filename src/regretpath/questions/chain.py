"""A route with stops as one path problem, for when a limit or an overlap ties its legs together.

Each leg gets a copy of the network, and an arc of length 0 joins its end to the start of the next copy. A
path through the copies is then a route that may repeat a street, and each leg meets its own scenario.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from regretpath.network.core import Network, parallel_groups
from regretpath.network.fixings import Fixings
from regretpath.network.indexing import Indices, Mask, indices, where
from regretpath.network.limit import Limit
from regretpath.network.subnetwork import Legs
from regretpath.questions.overlap import Overlap
from regretpath.questions.problem import Problem, in_full

LINK = -1  # in place of the user's arc number, for an arc that joins two copies


@dataclass(frozen=True, eq=False)
class Chain:
    problem: Problem
    original: Indices  # for each arc of `problem.judged`: the user's arc number, or LINK
    leg: Indices  # for each of those arcs: the leg that it belongs to, or LINK

    def copied(self, limit: Limit | Overlap) -> Limit:
        """A limit on the user's arcs, as a limit on the arcs of the chain."""
        use, is_copy = np.zeros(len(self.original)), self.original != LINK
        own = limit.take(self.original[is_copy])
        use[is_copy] = own.use
        return replace(own, use=use)

    def charged_once(self, overlap: Overlap, *routes: Sequence[Indices]) -> Limit:
        """A relaxation of an overlap, which counts each of the user's arcs once, however many legs use it.

        Each arc is charged on only one leg: the last that uses it in these routes. So the relaxation is exact
        for the last route. An arc that exceeds the limit alone is charged on every leg.
        """
        payer, limit = np.full(len(self.original), LINK), self.copied(overlap)
        for legs in routes:
            for leg, arcs in enumerate(legs):
                payer[np.isin(self.original, arcs)] = leg
        return replace(limit, use=limit.use * ((payer == self.leg) | (limit.use > limit.ceiling)))

    def on_route(self, legs: Sequence[Indices]) -> Mask:
        """The arcs of the chain that stand for a route, whose legs are in the user's arc numbers."""
        return np.any(
            [(self.leg == leg) & np.isin(self.original, arcs) for leg, arcs in enumerate(legs)], axis=0
        )

    def legs_of(self, path: Indices) -> list[Indices]:
        """A path through the chain, as each leg's arcs in the user's numbers."""
        arcs = self.original[np.searchsorted(self.problem.judged.arc_ids, path)]
        return [leg[leg != LINK] for leg in np.split(arcs, where(arcs == LINK))]


def chained(legs: Sequence[Problem]) -> Chain:
    """The chain of these legs. A single leg needs no copy, and is its own chain."""
    if len(legs) == 1:
        arcs = legs[0].judged.arc_ids
        return Chain(legs[0], arcs, np.zeros_like(arcs))
    subs, first = [leg.judged for leg in legs], legs[0]
    offsets = np.cumsum([0, *(sub.node_count for sub in subs)])
    sources, targets = (offsets[:-1] + [getattr(sub, end) for sub in subs] for end in ("source", "target"))

    def joined(parts: Sequence[np.ndarray], links: np.ndarray | float) -> np.ndarray:
        return np.concatenate(
            [*parts, np.broadcast_to(links, (*parts[0].shape[:-1], len(subs) - 1))], axis=-1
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
    problem = in_full(
        Problem(network, first.criterion, int(sources[0]), int(targets[-1]), chained_from=tuple(legs))
    )
    layout = Legs(offsets[:-1], np.column_stack((sources, targets)))
    problem = problem.judged_as(replace(problem.judged, legs=layout))
    leg = indices(joined([np.full(sub.arc_count, number) for number, sub in enumerate(subs)], LINK))
    return Chain(problem, indices(joined([sub.arc_ids for sub in subs], LINK)), leg)
