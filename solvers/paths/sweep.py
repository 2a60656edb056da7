"""The sweep: exact in one pass on an acyclic network, and by refinement on one with cycles.

With cycles, the nodes are ordered so that the arcs known to matter lead forwards or stay inside a block, and
the rest is relaxed (see `course`). The relaxed optimum is a lower bound. If its path really has a greater
regret, the arcs of that path and of its rival join those that matter, and the sweep runs again.
"""

from collections.abc import Generator, Iterator
from typing import Any

import numpy as np

from regretpath.network.arrays import ROUNDING, Indices, mask_of
from regretpath.network.budget import Budget
from regretpath.network.regret import path_regret, without_cycles
from regretpath.network.subnetwork import Subnetwork
from regretpath.preprocessing import scratch_copy
from regretpath.preprocessing.bound_fixing import offer_path, rival_usage, without_hopeless
from regretpath.solvers.method import Method
from regretpath.solvers.paths import labels as kernel
from regretpath.solvers.paths.course import Layout, acyclic_ranks, block_ranks, lay_out
from regretpath.solvers.paths.labels import NONE, Course, Labels

_FIRST_BEAM = 16
_EFFORT = 5_000_000
_MOST_BYTES = 600e6


class Sweep(Method):
    name = "sweep"

    def steps(self, sub: Subnetwork, budget: Budget) -> Iterator[None]:
        sub = trimmed(sub)
        needed = np.empty(0, np.int32)  # in the user's numbers
        beam = _FIRST_BEAM
        while True:
            cutoff = self.standing.cutoff(budget.gap)
            usage = rival_usage(sub, self.standing)
            rank = acyclic_ranks(sub)
            if rank is None:
                rank = block_ranks(sub, np.isin(sub.arc_ids, needed) | (usage > 0), usage)
            layout = lay_out(sub, rank, usage, cutoff)
            yield
            outcome = None if layout is None else (yield from self._pass(layout, cutoff, beam))
            if outcome is None:
                return
            walks, value, least_dropped = outcome
            known = len(needed)
            for walk in walks:
                path = without_cycles(sub, walk)
                regret, rival = path_regret(sub, path)
                self.standing = offer_path(sub, self.standing, path, regret)
                if value < self.standing.cutoff(budget.gap):
                    needed = np.union1d(needed, sub.arc_ids[np.append(walk, rival)])
            # With nothing new to add, the relaxed value differs from the true one by rounding alone.
            exact = len(needed) == known
            if exact and least_dropped >= self.standing.cutoff(budget.gap):
                if all(sub.fixed_one[walk].sum() == sub.fixed_one.sum() for walk in walks):
                    self.standing = self.standing.exhausted(budget.gap)
                return
            self.standing = self.standing.raised(min(value, least_dropped))
            beam = 8 * beam if exact else max(_FIRST_BEAM, beam // 8)  # refine in the cheaper passes
            yield
            if self.standing.cutoff(budget.gap) < cutoff:
                sub = without_hopeless(sub, self.standing, self.standing.cutoff(budget.gap))
                if sub.fixed_zero.all():
                    self.standing = self.standing.exhausted(budget.gap)
                    return
                sub = trimmed(scratch_copy.shrunk(sub))

    def _pass(
        self, layout: Layout, cutoff: float, beam: int
    ) -> Generator[None, None, tuple[list[Indices], float, float] | None]:
        """The best walk if one is below the cutoff, its relaxed regret, and the least bound that the beam
        dropped. None if the labels outgrow their memory."""
        course = layout.course
        headroom = int(np.diff(course.start).max()) + 1
        labels = _first_label(course, cutoff, ROUNDING / 10 * self.standing.size)
        while not kernel.advance(course, labels, beam, headroom, _EFFORT):
            if 2 * labels.vector.nbytes + 4 * labels.history_arc.nbytes > _MOST_BYTES:
                return None
            if labels.cursor[kernel.FREE_COUNT] < headroom:
                labels = _more_slots(labels, max(len(labels.bound), 256, 2 * headroom))
            elif labels.cursor[kernel.HISTORY_SIZE] == len(labels.history_arc):
                parents, arcs = np.tile(labels.history_parent, 2), np.tile(labels.history_arc, 2)
                labels = labels._replace(history_parent=parents, history_arc=arcs)
            else:
                yield
        best, least_dropped = labels.first[-1], float(labels.limit[kernel.LEAST_DROPPED])
        if best == NONE:
            return [], cutoff, least_dropped
        return [_walk(layout, labels, best)], float(labels.bound[best]), least_dropped


def trimmed(sub: Subnetwork) -> Subnetwork:
    """Only the arcs that some walk from the source to the target can use."""
    while True:
        useful = (sub.tail != sub.head) & (sub.head != sub.source) & (sub.tail != sub.target)
        useful &= (sub.lower_from_source < np.inf)[sub.tail] & (sub.lower_to_target < np.inf)[sub.head]
        if useful.all() and mask_of(sub.head, sub.node_count).sum() == sub.node_count - 1:
            return sub
        sub = sub.keep(useful)


def _first_label(course: Course, cutoff: float, tie: float) -> Labels:
    nodes = len(course.ahead)
    first = np.full(nodes, NONE, np.int32)
    first[0] = 0
    return Labels(
        vector=np.zeros((1, int(np.diff(course.cut_start).max()))),
        bound=course.ahead[:1].copy(),
        following=np.full(1, NONE, np.int32),
        parent=np.full(1, NONE, np.int32),
        arc=np.full(1, NONE, np.int32),
        first=first,
        history_parent=np.empty(8 * nodes, np.int32),
        history_arc=np.empty(8 * nodes, np.int32),
        cursor=np.array([0, NONE, NONE, 0, 0], np.int32),
        limit=np.array([cutoff, np.inf, tie]),
        reach=np.full(nodes, np.inf),
        direct=np.full(nodes, np.inf),
        length=course.rival.copy(),
    )


def _more_slots(labels: Labels, extra: int) -> Labels:
    used = len(labels.bound)
    grown: dict[str, Any] = {
        name: np.concatenate((part, np.empty((extra, *part.shape[1:]), part.dtype)))
        for name, part in zip(Labels._fields[:5], labels, strict=False)
    }
    grown["following"][used:] = np.append(np.arange(used + 1, used + extra), labels.cursor[kernel.FREE])
    labels.cursor[kernel.FREE] = used
    labels.cursor[kernel.FREE_COUNT] += extra
    return labels._replace(**grown)


def _walk(layout: Layout, labels: Labels, slot: int) -> Indices:
    steps, past = [labels.arc[slot]], labels.parent[slot]
    while past > 0:
        steps.append(labels.history_arc[past])
        past = labels.history_parent[past]
    arcs = layout.original[steps[::-1]]
    first_excursion = layout.original.max() + 1 - len(layout.excursions.cost)
    if arcs.max() < first_excursion:
        return arcs
    parts = [
        layout.excursions.walk(arc - first_excursion) if arc >= first_excursion else [arc] for arc in arcs
    ]
    return np.concatenate(parts).astype(np.int32)
