"""The sweep on an acyclic network, which needs no relaxation: the rival may use every arc."""

from dataclasses import replace

import numpy as np

from regretpath.criteria.path_game import RivalGame
from regretpath.criteria.regret import PathRegret
from regretpath.game.path_bounds import RegretCutoff, priced, rival_usage, with_bound_fixing
from regretpath.kernels.layout import acyclic_layout
from regretpath.network.dominance import without_unused_arcs
from regretpath.network.indexing import Indices, mask_of
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.solvers.method import Steps, TimeShare, Traits, UserSets
from regretpath.solvers.paths.sweep import LayingOut, Sweep


class AcyclicSweep(Sweep):
    @classmethod
    def answers(cls, traits: Traits) -> bool:
        return (
            isinstance(traits.criterion, RivalGame)
            and not traits.has_limits
            and (
                traits.user_sets is None
                or (traits.user_sets is UserSets.FIXED_ONE and isinstance(traits.criterion, PathRegret))
            )
        )

    def time_share(self, sub: Subnetwork) -> TimeShare:
        return TimeShare(1.0, 0.0) if sub.acyclic_ranks is None else self.leading_share(sub)

    def steps(self, sub: Subnetwork, control: Control) -> Steps:
        if sub.acyclic_ranks is None or not self.has_a_cutoff(sub):
            return
        is_bulky = sub.arc_count > tuning.SWEEP_SHRINKING_ARCS and sub.fixed_zero.any()
        self._sub, self._shrunk_for = sub, np.inf if is_bulky else self.bounds.cutoff(control.gap)
        yield from self.passes(sub, control)

    def lay_out(self, cutoff: RegretCutoff) -> LayingOut:
        sub, value = self._sub, cutoff.value_of(cutoff.regret)
        if value < self._shrunk_for and not sub.fixed_one.any():
            sub, self._shrunk_for = with_bound_fixing(sub, self.bounds, cutoff), value
            if not sub.fixed_zero.all():
                sub = without_unused_arcs(sub)
            yield
        sub = self._sub = _trimmed(sub)
        rank = sub.acyclic_ranks
        assert rank is not None
        network = priced(_without_bypasses(sub, rank), rival_usage(sub, self.bounds), cutoff)
        return acyclic_layout(network, rank, tuning.MOST_CUT_ENTRIES)

    def learn_from(self, walk: Indices, value: float, cutoff: RegretCutoff, control: Control) -> bool:
        self.bounds = self.criterion.with_path(self._sub, self.bounds, walk)
        return False


def sweep_is_quick(sub: Subnetwork) -> bool:
    """Whether the network is acyclic and so narrow that more pegging would cost more than it saves."""
    rank = sub.acyclic_ranks if sub.arc_count <= tuning.NARROW_CUT * sub.node_count else None
    if rank is None or sub.limits:
        return False
    first_tail = rank.copy()
    np.minimum.at(first_tail, sub.head, rank[sub.tail])
    return (rank - first_tail).mean() <= tuning.NARROW_CUT  # a node is in every cut after its first tail


def _trimmed(sub: Subnetwork) -> Subnetwork:
    """The subnetwork with only the arcs that some walk from the source to the target can use."""
    while True:
        useful = sub.is_proper & (sub.tail != sub.target)
        useful &= (sub.lower_from_source < np.inf)[sub.tail] & (sub.lower_to_target < np.inf)[sub.head]
        if useful.all() and np.count_nonzero(mask_of(sub.head, sub.node_count)) == sub.node_count - 1:
            return sub
        if (sub.fixed_one & ~useful).any():  # no path holds that arc, so close the rest to all
            sub = replace(sub, fixed_zero=np.ones(sub.arc_count, np.bool_))
        sub = sub.keep(useful)


def _without_bypasses(sub: Subnetwork, rank: Indices) -> Subnetwork:
    """Enforce the fixed-one arcs of an acyclic network by closing the arcs that bypass them.

    A path holds an arc exactly if it takes no other arc across the cut that follows that arc's tail.
    """
    if not sub.fixed_one.any():
        return sub
    before = np.append(0, np.cumsum(np.bincount(rank[sub.tail[sub.fixed_one]], minlength=sub.node_count)))
    return replace(
        sub, fixed_zero=sub.fixed_zero | (before[rank[sub.head]] - before[rank[sub.tail]] > sub.fixed_one)
    )
