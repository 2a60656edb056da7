"""The sweep: a labelling algorithm, which is dynamic programming over prefixes with Pareto dominance.

One pass with an unlimited beam is exact. The first passes keep only a few labels at each node, as in beam
search, and the beam widens until no dropped label could have mattered. `acyclic_sweep.py` and `core_sweep.py`
each put a network into the order that a pass needs.

For the relative regret, a pass asks whether any path is better than the incumbent, and finds one if so. That
is Dinkelbach's iteration, so the passes go on until one finds nothing.
"""

import math
from abc import abstractmethod
from collections.abc import Generator
from typing import NamedTuple

from regretpath.criteria.path_game import RivalGame
from regretpath.game.path_bounds import RegretCutoff
from regretpath.kernels.labels import Pass
from regretpath.kernels.ordered import OrderedNetwork
from regretpath.network.indexing import Indices
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import ROUNDING
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.solvers.method import GameMethod, Steps, TimeShare

LayingOut = Generator[None, None, OrderedNetwork | None]  # None if the layout would not fit in memory
_FULL_BEAM = 2**30  # more labels than any memory holds, and few enough for the kernel's integers


class _PassResult(NamedTuple):
    walk: Indices | None  # the best, if one is below the cutoff
    value: float  # a lower bound on its value, from its regret in the ordered network
    least_dropped: float  # the least bound of a label that the beam dropped
    is_slow: bool


class Sweep(GameMethod):
    """The passes. The ordered network may be a relaxation, which a subclass tightens after each pass."""

    name = asked_as = "sweep"
    criterion: RivalGame
    why_unproved = "the sweep gave up at its limits; try another solver"
    widest_beam = math.inf
    last_path_was_allowed = True  # a path that lacks a fixed-one arc is no incumbent, and so proves nothing

    @staticmethod
    def leading_share(sub: Subnetwork) -> TimeShare:
        """The time for the kind of sweep that suits this network best."""
        return TimeShare(1.0, tuning.SWEEP_HEAD_START + tuning.SWEEP_SECONDS_PER_ARC * sub.arc_count)

    def has_a_cutoff(self, sub: Subnetwork) -> bool:
        """Dinkelbach's iteration cannot start without an incumbent, which fixed-one arcs may rule out."""
        return self.criterion.as_regret(sub, self.bounds.value).markup < math.inf

    @abstractmethod
    def lay_out(self, cutoff: RegretCutoff) -> LayingOut:
        """Order the network for the paths whose regret is below the cutoff."""

    @abstractmethod
    def learn_from(self, walk: Indices, value: float, cutoff: RegretCutoff, control: Control) -> bool:
        """Try a pass's best walk as the incumbent. Returns whether the relaxation had to be tightened."""

    def after_a_slow_pass(self, control: Control) -> Steps:
        """Cheaper work that a subclass may do before the beam widens."""
        yield from ()

    def passes(self, sub: Subnetwork, control: Control) -> Steps:
        """Run passes, with a tighter relaxation or a wider beam each time, until the gap is closed."""
        beam, ordered, laid_out_for = tuning.FIRST_BEAM, None, None
        while beam <= self.widest_beam:
            incumbent = self.bounds.value
            cutoff = self.criterion.as_regret(sub, self.bounds.cutoff(control.gap))
            if laid_out_for != cutoff:
                laid_out_for = cutoff
                ordered = yield from self.lay_out(cutoff)
            outcome = None if ordered is None else (yield from self._pass(ordered, cutoff, beam))
            if outcome is None:
                return
            walk, value, least_dropped, is_slow = outcome
            is_exact = walk is None or not self.learn_from(walk, value, cutoff, control)
            is_exact &= not (cutoff.markup and self.bounds.value < incumbent)
            if is_exact and least_dropped >= self.bounds.cutoff(control.gap):
                if walk is None or self.last_path_was_allowed:
                    self.bounds = self.bounds.after_full_search(control.gap)
                return
            self.bounds = self.bounds.with_bound(min(value, least_dropped))
            yield
            if is_exact and is_slow:
                yield from self.after_a_slow_pass(control)
            if is_slow or not is_exact:
                laid_out_for = None
            # Passes with a narrow beam tighten the relaxation more cheaply. But under limits a label's bound
            # is weak, and the beam that reached the relaxation's optimum is needed again.
            is_stuck = is_exact and is_slow and self.bounds.value == incumbent
            if is_stuck and sub.limits and self.widest_beam == math.inf:
                beam *= tuning.LIMITED_BEAM_GROWTH
            elif is_exact or (sub.limits and is_slow and least_dropped >= value):
                beam *= tuning.BEAM_GROWTH
            else:
                beam = max(tuning.FIRST_BEAM, beam // tuning.BEAM_GROWTH)

    def _pass(
        self, ordered: OrderedNetwork, cutoff: RegretCutoff, beam: int
    ) -> Generator[None, None, _PassResult | None]:
        """Run one pass. None if its labels outgrow their memory."""
        tie = ROUNDING / 10 * self.bounds.magnitude * cutoff.unit
        labels = Pass(
            ordered, cutoff.regret, beam=min(beam, _FULL_BEAM), tie=tie, signed_from=tuning.SIGNED_LABELS
        )
        while not labels.advance(tuning.SWEEP_EFFORT):
            if labels.size_in_bytes > tuning.SWEEP_MOST_BYTES:
                return None
            yield
        walk, regret = labels.best_walk() or (None, cutoff.regret)
        is_slow = labels.total_work > tuning.SLOW_PASS_EFFORT
        return _PassResult(walk, cutoff.value_of(regret), cutoff.value_of(labels.least_dropped), is_slow)
