"""Under `restricted`, a limit that no good rival reaches should cost little more than no limit.

So the sweep on the core first solves the plain regret. Its proof rests only on the rivals that its known arcs
can form. If all of those are within the limits, its bound holds for the restricted regret too.
"""

from dataclasses import replace

import numpy as np

from regretpath.criteria.regret import REGRET
from regretpath.criteria.restricted import RestrictedRegret
from regretpath.game.path_bounds import rival_usage
from regretpath.network.paths import no_path_exceeds
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.solvers.method import GameMethod, Steps, TimeShare, Traits
from regretpath.solvers.paths.core_sweep import CoreSweep, KnownArcs
from regretpath.solvers.paths.state_sweep import StateSweep


class SweepWithoutLimits(GameMethod):
    name, why_unproved = CoreSweep.name, CoreSweep.why_unproved
    criterion: RestrictedRegret

    @classmethod
    def answers(cls, traits: Traits) -> bool:
        return StateSweep.answers(traits)

    def time_share(self, sub: Subnetwork) -> TimeShare:
        """It goes first, because it gives up as soon as a limit matters."""
        return TimeShare(1.0, tuning.STATE_SWEEP_HEAD_START + CoreSweep.leading_share(sub).head_start)

    def steps(self, sub: Subnetwork, control: Control) -> Steps:
        yield from self.play_once(sub, control)
        replies = self.bounds.replies
        if self.bounds.solution is None or replies is None or replies.prices(len(sub.limits)).any():
            return
        sweep = CoreSweep(replace(self.bounds, replies=None), REGRET)
        known = KnownArcs(np.zeros(sub.arc_count, np.bool_), np.ones(sub.arc_count, np.bool_))

        def rivals_are_allowed() -> bool:
            arcs = ~known.rival_closed | (rival_usage(sub, sweep.bounds) > 0)
            return no_path_exceeds(sub.keep(arcs), self.criterion.rivals_limits)

        for _ in sweep.starting_from(replace(sub, limits=()), known, control):
            if not rivals_are_allowed():
                return
            self._take_path_of(sweep, sub)
            yield
        self._take_path_of(sweep, sub)
        if sweep.bounds.is_closed(control.gap) and rivals_are_allowed():
            self.bounds = self.bounds.with_bound(sweep.bounds.bound)

    def _take_path_of(self, sweep: CoreSweep, sub: Subnetwork) -> None:
        if sweep.bounds.value < self.bounds.value:
            self.bounds = self.criterion.with_path(sub, self.bounds, sweep.bounds.arcs_in(sub))
