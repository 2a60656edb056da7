"""The sweep for `restricted`, whose labels hold the rival's lead for each state (node, amounts used).

The rival may take only the paths of `RivalStates`, so a pass's optimum is a lower bound. A path that turns
out worse than the pass says adds its true rival to the states of the next pass. As in `sweep.py`, the first
passes keep only a few labels at each node, and the beam widens until no dropped label could have mattered.
"""

import math
import os
from collections.abc import Generator

import numpy as np

from regretpath.criteria.restricted import RestrictedRegret
from regretpath.game.path_bounds import RegretCutoff, priced, rival_usage
from regretpath.game.reply_game import known_replies
from regretpath.game.rival_states import RivalStates
from regretpath.kernels.state_labels import StatePass
from regretpath.kernels.state_layout import StateLayout
from regretpath.network.cycles import path_among
from regretpath.network.distances import distances
from regretpath.network.indexing import Indices, indices
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import ROUNDING
from regretpath.runtime import tuning
from regretpath.runtime.control import Control, clock
from regretpath.solvers.method import GameMethod, Steps, TimeShare, Traits
from regretpath.kernels.forward_steps import StepSearch
from regretpath.solvers.paths.sweep import Sweep

LOG=os.environ.get("LOG")

class StateSweep(GameMethod):
    name, asked_as, why_unproved = Sweep.name, Sweep.asked_as, Sweep.why_unproved
    criterion: RestrictedRegret

    @classmethod
    def answers(cls, traits: Traits) -> bool:
        return isinstance(traits.criterion, RestrictedRegret) and traits.user_sets is None

    def time_share(self, sub: Subnetwork) -> TimeShare:
        return TimeShare(1.0, 1000)

    def steps(self, sub: Subnetwork, control: Control) -> Steps:
        yield from self.play_once(sub, control)
        known = known_replies(self.criterion, sub, self.bounds)
        place, rivals = _places(sub, self.bounds), self.bounds.rivals.within(sub)
        states = RivalStates(sub, self.criterion.rivals_in(sub).limits, place)
        for rival, weight in zip(rivals.paths(), rivals.weight.tolist(), strict=True):
            states.add(rival, weight)
        beam = tuning.FIRST_BEAM
        if LOG: print('start', control.seconds_used, self.bounds.value, self.bounds.bound, sub.arc_count, (~sub.fixed_zero).sum(), len(rivals.weight))
        while True:
            cutoff = self.bounds.cutoff(control.gap)
            t0=clock()
            mean=known.mean()
            price = sub.for_solution(np.where(sub.is_proper & (sub.tail != sub.target), mean.costs, np.inf))
            search = StepSearch(outward=sub.outward, place=place, amounts=np.column_stack((price, sub.upper, np.where(states.known_arcs(), sub.lower, sub.upper), *sub.limit_shares())),
                bound_before=distances(sub.outward, price, sub.source)-mean.constant, price_after=distances(sub.inward, price, sub.target), cutoff=cutoff, beam=beam)
            while not search.advance(tuning.SWEEP_EFFORT): yield
            steps, dropped = search.steps(), search.least_dropped
            graph=states.graph()
            layout = StateLayout(graph, steps, sub.upper - sub.lower, known.prices(len(sub.limits)))
            t1=clock()
            tie = ROUNDING / 10 * self.bounds.magnitude
            labels = StatePass(layout, cutoff, beam=beam, tie=tie, signed_from=tuning.SIGNED_LABELS)
            while not labels.advance(tuning.SWEEP_EFFORT):
                if labels.size_in_bytes > tuning.SWEEP_MOST_BYTES:
                    return
                yield
            t2=clock()
            walks, dropped = labels.walks(), min(dropped, labels.least_dropped)
            learns = False
            for taken, value in walks[:int(os.environ.get("W",8))]:
                if value >= self.bounds.cutoff(control.gap):
                    break
                path = path_among(sub, taken)
                found = self.criterion.assess_leg(sub, path, control)
                self.bounds = self.criterion.with_solution(sub, self.bounds, path, found.value)
                if value < self.bounds.cutoff(control.gap):
                    if states.add(found.rival):
                        learns = True
                    elif not learns:
                        if LOG: print("whole")
                        learns = states.add(found.rival, as_one_stretch=True)
            least = min(dropped, walks[0][1] if walks else cutoff)
            if LOG: print(f"{control.seconds_used:.2f} beam {beam} steps {len(steps.tail)} states {len(graph.place)} links {len(graph.link_tail)} cut {layout.widest_cut} lay {t1-t0:.3f} pass {t2-t1:.3f} learn {clock()-t2:.3f} walks {len(walks)} best {walks[0][1] if walks else 0:.1f} drop {dropped:.1f} inc {self.bounds.value:.1f}")
            if not learns and dropped >= self.bounds.cutoff(control.gap):
                self.bounds = self.bounds.after_full_search(control.gap)
                return
            self.bounds = self.bounds.with_bound(least)
            if not learns:
                beam *= int(os.environ.get("G",4))
            yield


def _places(sub: Subnetwork, bounds) -> Indices:
    if (progress := sub.acyclic_ranks) is None:
        progress = priced(sub, rival_usage(sub, bounds), RegretCutoff(0.0)).progress()
    progress = progress.astype(float)
    progress[sub.source], progress[sub.target] = -math.inf, math.inf
    return indices(np.argsort(np.argsort(progress, kind="stable")))
