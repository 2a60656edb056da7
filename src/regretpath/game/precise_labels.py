"""The constrained shortest path in exact arithmetic, for lengths that floating point cannot tell apart."""

import heapq
from collections.abc import Sequence
from fractions import Fraction
from operator import add, le

from regretpath.network.distances import distances
from regretpath.network.indexing import Floats, Indices, indices
from regretpath.network.limit import Limit
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import exceeds
from regretpath.runtime import tuning
from regretpath.runtime.control import Control


def precisely_shortest(
    sub: Subnetwork, limits: Sequence[Limit], length: Floats, at_most: float, control: Control
) -> Indices | None:
    """The shortest path within the limits, which is known to be no longer than `at_most`.

    This is plain label setting in Python, so it is slow. None if it gave up.
    """
    star, remaining = sub.outward, distances(sub.inward, length, sub.target)
    ceilings, nothing = [limit.ceiling for limit in limits], (0.0,) * len(limits)
    waiting: list[tuple[Fraction, tuple[float, ...], int, tuple[int, ...]]] = [
        (Fraction(), nothing, sub.source, ())
    ]
    settled: dict[int, list[tuple[float, ...]]] = {}  # the uses of each node's labels, which are no longer
    for _ in range(tuning.MOST_PRECISE_LABELS):
        if not waiting or control.must_stop:
            break
        so_far, used, node, path = heapq.heappop(waiting)
        if node == sub.target:
            return indices(path)
        if any(all(map(le, other, used)) for other in settled.setdefault(node, [])):
            continue
        settled[node].append(used)
        for arc in star.arc[star.start[node] : star.start[node + 1]].tolist():
            head, there = int(sub.head[arc]), so_far + Fraction(length[arc])
            more = tuple(map(add, used, (float(limit.use[arc]) for limit in limits)))
            if all(map(le, more, ceilings)) and not exceeds(float(there) + remaining[head], at_most):
                heapq.heappush(waiting, (there, more, head, (*path, arc)))
    return None
