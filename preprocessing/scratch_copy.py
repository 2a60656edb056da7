"""Removing fixed-zero arcs that no rival needs."""

import numpy as np

from regretpath.network.subnetwork import Subnetwork
from regretpath.preprocessing import test2_arcs, test4, test4_reverse
from regretpath.preprocessing.proposal import Proposal


def propose(sub: Subnetwork) -> Proposal:
    """Remove a fixed-zero arc that fails a removal test once every fixed-zero arc is at l.

    The solution uses no such arc, so all of them are at l in its worst scenario, and an arc that fails there
    is on no rival. The copy is then dropped: with the lowered lengths, a later test would lose optima.
    """
    scratch = sub.with_upper(np.where(sub.fixed_zero, sub.lower, sub.upper))
    failed = np.zeros(sub.arc_count, np.bool_)
    for rule in (test4, test2_arcs, test4_reverse):
        failed |= rule.propose(scratch).removed_arcs
    return Proposal(removed_arcs=failed & sub.fixed_zero)
