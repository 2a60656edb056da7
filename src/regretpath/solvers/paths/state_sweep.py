"""The sweep for `restricted`, whose labels hold the rival's lead for each state (node, amounts used).

The rival may take only the paths of `RivalStates`, so a pass's optimum is a lower bound. A path that turns
out worse than the pass says adds its true rival to the states of the next pass. As in `sweep.py`, the first
passes keep only a few labels at each node, and the beam widens until no dropped label could have mattered.
"""

from collections.abc import Generator

import numpy as np

from regretpath.criteria.restricted import RestrictedRegret
from regretpath.game.reply_game import known_replies
from regretpath.game.rival_states import RivalStates
from regretpath.game.strategies import MixedReply
from regretpath.kernels.forward_steps import StepSearch
from regretpath.kernels.state_labels import StatePass
from regretpath.kernels.state_layout import StateLayout
from regretpath.network.cycles import path_among
from regretpath.network.distances import distances
from regretpath.network.indexing import Indices
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import MARGIN, ROUNDING
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.solvers.method import GameMethod, Steps, TimeShare, Traits
from regretpath.solvers.paths.sweep import Sweep

_Walks = list[tuple[Indices, float]]  # the arcs of each, with its value against the known rivals


class StateSweep(GameMethod):
    name, asked_as, why_unproved = Sweep.name, Sweep.asked_as, Sweep.why_unproved
    criterion: RestrictedRegret

    @classmethod
    def answers(cls, traits: Traits) -> bool:
        return isinstance(traits.criterion, RestrictedRegret) and traits.user_sets is None

    def time_share(self, sub: Subnetwork) -> TimeShare:
        return TimeShare(1.0, tuning.STATE_SWEEP_HEAD_START)

    def steps(self, sub: Subnetwork, control: Control) -> Steps:
        yield from self.play_once(sub, control)
        if self.bounds.solution is None:  # without an incumbent, no bound would keep the labels few
            self.bounds = self.criterion.with_constrained_start(sub, self.bounds, control, is_brief=False)
        states = RivalStates.of_the_game(sub, self.criterion.rivals_in(sub), self.bounds, control)
        if self.bounds.solution is None or states.is_empty:
            return
        replies, beam = known_replies(self.criterion, sub, self.bounds), tuning.FIRST_BEAM
        # Labels dominate more often without a resource, so they ignore a limit until it matters.
        self._is_heeded = replies.prices(len(sub.limits)) > 0
        while outcome := (yield from self._pass(sub, states, replies, beam, control)):
            walks, least_dropped = outcome
            least = min([least_dropped, self.bounds.cutoff(control.gap), *(value for _, value in walks)])
            has_learnt, is_exact = self._learn_from(walks, sub, states, control)
            if not has_learnt and is_exact and least_dropped >= self.bounds.cutoff(control.gap):
                self.bounds = self.bounds.after_full_search(control.gap)
                return
            self.bounds = self.bounds.with_bound(least)
            if not has_learnt and least_dropped >= self.bounds.cutoff(control.gap):
                return
            if not has_learnt:
                beam *= tuning.STATE_BEAM_GROWTH ** (2 if beam == tuning.STATE_LAST_NARROW_BEAM else 1)
            yield

    def _pass(
        self, sub: Subnetwork, states: RivalStates, replies: MixedReply, beam: int, control: Control
    ) -> Generator[None, None, tuple[_Walks, float] | None]:
        """The walks below the cutoff, and the least bound that the beam dropped. None if memory runs out."""
        cutoff, mean = self.bounds.cutoff(control.gap), replies.mean()
        price = sub.for_solution(np.where(sub.is_proper & (sub.tail != sub.target), mean.costs, np.inf))
        if_shared = np.where(states.known_arcs(), sub.lower, sub.upper)
        search = StepSearch(
            outward=sub.outward,
            place=states.place,
            amounts=np.column_stack(
                (price, sub.upper, if_shared, *(sub.limit_shares() * self._is_heeded[:, None]))
            ),
            bound_before=distances(sub.outward, price, sub.source) - mean.constant,
            price_after=distances(sub.inward, price, sub.target),
            cutoff=cutoff,
            beam=beam,
        )
        if not (yield from _run(search)):
            return None
        multipliers, tie = replies.prices(len(sub.limits)), ROUNDING / 10 * self.bounds.magnitude
        width = sub.upper - sub.lower
        layout = StateLayout(states.graph(), search.steps(), width, multipliers, tuning.MOST_CUT_ENTRIES)
        if not layout.fits:
            return None
        yield
        labels = StatePass(layout, cutoff, beam=beam, tie=tie, signed_from=tuning.SIGNED_LABELS)
        if not (yield from _run(labels)):
            return None
        return labels.walks(), min(search.least_dropped, labels.least_dropped)

    def _learn_from(
        self, walks: _Walks, sub: Subnetwork, states: RivalStates, control: Control
    ) -> tuple[bool, bool]:
        """Try the best walks as the incumbent, and add the rivals of those that the pass underrated.

        Returns whether any rival or limit was new, and whether the pass's values were the true ones but for
        rounding.
        """
        has_learnt, is_exact = False, True
        for arcs, value in walks[: tuning.WALKS_LEARNT_FROM]:
            if value >= self.bounds.cutoff(control.gap):
                break
            path = path_among(sub, arcs)
            assert path is not None
            is_exceeded = np.array([not limit.allows(path) for limit in sub.limits], np.bool_)
            has_learnt |= bool((is_exceeded & ~self._is_heeded).any())
            self._is_heeded |= is_exceeded
            found = self.criterion.assess_fully(sub, path, control)
            rounding = MARGIN * self.criterion.magnitude(sub, path, found.value)
            is_exact &= found.value <= value + rounding and found.is_exact and sub.allows(path)
            if sub.allows(path):
                self.bounds = self.criterion.with_solution(sub, self.bounds, path, found.value)
            if found.rival is not None and value < self.bounds.cutoff(control.gap):
                has_learnt |= states.add(found.rival)
                # If the rival was known already, an excursion of the walk has hidden its lead.
                has_learnt = has_learnt or states.add(found.rival, as_one_stretch=True)
        return has_learnt, is_exact


def _run(kernel: StepSearch | StatePass) -> Generator[None, None, bool]:
    """Run a kernel in short steps. Returns False if it outgrows its memory."""
    while not kernel.advance(tuning.SWEEP_EFFORT):
        if kernel.size_in_bytes > tuning.SWEEP_MOST_BYTES:
            return False
        yield
    return True
