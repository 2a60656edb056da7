"""The rule `resources`, under `restricted`: remove the arcs that are on no path within the limits."""

from dataclasses import replace

import numpy as np

from regretpath.network.paths import beyond_limits
from regretpath.network.subnetwork import Subnetwork
from regretpath.preprocessing.proposal import Context, Proposal


def propose(sub: Subnetwork, context: Context) -> Proposal:
    """Remove arc (k, r) if the least use from s to k, its own and the least from r to t exceed a limit.

    Neither our path nor its rival may exceed that limit, so neither can use the arc. Such arcs are fixed to
    zero before any rule runs, and this rule takes them from the rival too.
    """
    limits = tuple(limit.take(sub.arc_ids) for limit in context.problem.criterion.rivals_limits)
    if not limits or not sub.fixed_zero.any():
        return Proposal()
    for_the_rival = replace(sub, limits=limits, fixed_zero=np.zeros(sub.arc_count, np.bool_))
    removed = beyond_limits(for_the_rival) & sub.fixed_zero
    return Proposal(removed_arcs=removed, removed_nodes=~sub.touched(~removed))
