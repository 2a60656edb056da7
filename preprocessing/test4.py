"""Pegging test 4 of Catanzaro, Labbé and Salazar-Neumann (2011): arcs on no shortest-path tree."""

import numpy as np

from regretpath.network.arrays import MARGIN, Floats, Indices, Mask
from regretpath.network.jit import kernel
from regretpath.network.subnetwork import Subnetwork
from regretpath.preprocessing.proposal import Proposal


def propose(sub: Subnetwork) -> Proposal:
    """Remove arc (k, r) if r = s, or d_u(s, r) < d_l(s, k) + l_kr.

    In every scenario some other way to r is shorter, so neither an optimal path nor a rival uses the arc.
    An optimal regret tree may, so for trees this rule can change the optimum.
    """
    return Proposal(removed_arcs=never_shortest(sub))


def never_shortest(sub: Subnetwork) -> Mask:
    late = overshoots(sub.tail, sub.head, sub.lower, sub.lower_from_source, sub.upper_from_source)
    return late | (sub.head == sub.source)


@kernel
def overshoots(near: Indices, far: Indices, length: Floats, earliest: Floats, latest: Floats) -> Mask:
    """Whether earliest[near] + length exceeds latest[far] beyond the margin, or is infinite."""
    late = np.empty(len(near), np.bool_)
    for arc in range(len(near)):
        arrival = earliest[near[arc]] + length[arc]
        late[arc] = (arrival * (1 - MARGIN) > latest[far[arc]] * (1 + MARGIN)) | (arrival == np.inf)
    return late
