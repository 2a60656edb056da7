"""Our side of the sweep for `restricted`: the open arcs as steps that all lead forwards in an order.

A simple path is a sequence of steps. Each step ends at the next node whose place is beyond all the path's
earlier places. It is one arc, or an *excursion* through nodes of earlier places.
"""

import math

import numpy as np

from regretpath.game.strategies import Reply
from regretpath.kernels.state_layout import ForwardSteps
from regretpath.network.distances import distances
from regretpath.network.indexing import Indices, indices, ranges_of, where
from regretpath.network.subnetwork import Subnetwork


def forward_steps(
    sub: Subnetwork, place: Indices, mean: Reply, cutoff: float, most_excursions: int
) -> tuple[ForwardSteps, float]:
    """The steps whose bound against the mean reply is below the cutoff.

    At most `most_excursions` of each number of arcs are followed further. The second result is the least
    bound of an excursion that was dropped for that reason.
    """
    price = sub.for_solution(np.where(sub.is_proper & (sub.tail != sub.target), mean.costs, np.inf))
    before, after = distances(sub.outward, price, sub.source), distances(sub.inward, price, sub.target)
    arcs = where(before[sub.tail] + price + after[sub.head] - mean.constant < cutoff)
    arcs = arcs[np.argsort(sub.tail[arcs], kind="stable")]
    degree = np.bincount(sub.tail[arcs], minlength=sub.node_count)
    first_arc = np.cumsum(degree) - degree

    walks, paid = arcs[:, None], before[sub.tail[arcs]] + price[arcs] - mean.constant  # a row for each walk
    steps, least_dropped = [], math.inf
    while True:
        ends = sub.head[walks[:, -1]]
        is_step = place[ends] > place[sub.tail[walks[:, 0]]]
        steps.append(walks[is_step])
        if not len(behind := where(~is_step)):
            return _in_order(sub, place, steps), least_dropped
        if len(behind) > most_excursions:
            behind = behind[np.argsort((bound := paid + after[ends])[behind], kind="stable")]
            least_dropped = min(least_dropped, bound[behind[most_excursions]])
            behind = behind[:most_excursions]
        rows, slots = ranges_of(first_arc[ends[behind]], degree[ends[behind]])
        walks, onward = walks[behind[rows]], arcs[slots]
        paid = paid[behind[rows]] + price[onward]
        is_new = (sub.tail[walks] != sub.head[onward, None]).all(axis=1)
        is_kept = is_new & (paid + after[sub.head[onward]] < cutoff)
        walks, paid = np.column_stack((walks, onward))[is_kept], paid[is_kept]


def _in_order(sub: Subnetwork, place: Indices, tables: list[Indices]) -> ForwardSteps:
    """The steps from tables that have a row of arcs for each step."""
    arcs = np.concatenate([table.ravel() for table in tables])
    sizes = np.concatenate([np.full(len(table), table.shape[1]) for table in tables])
    starts = np.cumsum(sizes) - sizes
    order = np.argsort(place[sub.tail[arcs[starts]]], kind="stable")
    step, entries = ranges_of(starts[order], sizes[order])
    arcs, start = arcs[entries], np.append(0, np.cumsum(sizes[order]))
    cost, *shares = (np.bincount(step, each[arcs], len(order)) for each in (sub.upper, *sub.limit_shares()))
    tail, head = place[sub.tail[arcs[start[:-1]]]], place[sub.head[arcs[start[1:] - 1]]]
    consumption = np.column_stack(shares).astype(float)
    return ForwardSteps(tail, head, cost.astype(float), consumption, indices(start), indices(arcs))


def arcs_of(steps: ForwardSteps, taken: Indices) -> Indices:
    """The walk that these steps stand for."""
    starts = steps.arc_start[taken]
    return steps.arcs[ranges_of(starts, steps.arc_start[taken + 1] - starts)[1]]
