"""The rule `resources`, under `restricted`: remove the arcs that are on no path within the limits."""

from regretpath.criteria.path_game import PathGame
from regretpath.network.subnetwork import Subnetwork
from regretpath.preprocessing.proposal import Context, Proposal


def propose(sub: Subnetwork, context: Context) -> Proposal:
    """Remove arc (k, r) if the least use from s to k, its own and the least from r to t exceed a limit.

    Neither our path nor its rival may exceed that limit, so neither can use the arc. Such arcs are fixed to
    zero before any rule runs, and this rule takes them from the rival too.
    """
    criterion = context.problem.criterion
    assert isinstance(criterion, PathGame)
    if not criterion.rivals_limits or not sub.fixed_zero.any():
        return Proposal()
    removed = criterion.on_no_rival(sub) & sub.fixed_zero
    return Proposal(removed_arcs=removed, removed_nodes=~sub.touched(~removed))
