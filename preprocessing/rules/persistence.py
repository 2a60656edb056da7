"""The rule `persistence`: remove the 0-persistent arcs and fix the 1-persistent ones, as `classify` finds."""

from regretpath.network.persistent_arcs import find_persistence
from regretpath.network.subnetwork import Subnetwork
from regretpath.preprocessing.proposal import Context, Findings, Proposal
from regretpath.runtime import tuning
from regretpath.runtime.errors import counted


def propose(sub: Subnetwork, context: Context) -> Proposal:
    """Remove each arc that is on no weak path, and fix to one each arc that is on every weak path.

    A path that is not weak is longer than another in every scenario, so every optimal path is weak. A rival
    is shortest in its scenario, so it is weak too. Arcs that are undecided when the time runs out stay open.
    """
    found = find_persistence(sub, context.control.part(tuning.PERSISTENCE_SHARE, tuning.CLASSIFY_SECONDS))
    undecided = int(found.undecided.sum())
    note = f"the rule persistence used up its time, and left {counted(undecided, 'arc')} undecided"
    return Findings(
        removed_nodes=~sub.touched(~found.zero),
        removed_arcs=found.zero,
        fixed_one=found.one,
        note=note if undecided else None,
    )
