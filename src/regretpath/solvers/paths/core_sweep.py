"""The sweep on the core: the rival may use only the arcs of known rivals, and all else is contracted.

Against such a rival, every other arc costs our path exactly u and does nothing else. So a stretch of them
matters only if it is a shortest path under u between two nodes of the known arcs, and one shortcut can stand
for it. Few arcs are known, so the labels are short, and the core has far fewer nodes than the network.

The core's optimum is a lower bound. A path that turns out worse than the core says adds its own arcs, and
those of its true rival, to the next core.

Under limits, the shortest stretch may use too much of a resource. So the arcs that use any are kept in the
core, and the shortcuts go around them. Under an overlap, only the arcs of the earlier routes are kept.
"""

from typing import NamedTuple

import numpy as np

from regretpath.criteria.path_game import RivalGame
from regretpath.game.path_bounds import (
    RegretCutoff,
    priced,
    rival_usage,
    with_bound_fixing,
)
from regretpath.kernels.layout import CoreLayout
from regretpath.network.indexing import Indices, Mask
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.solvers.method import Steps, TimeShare, Traits
from regretpath.solvers.paths.minimax_labels import MinimaxLabels
from regretpath.solvers.paths.sweep import LayingOut, Sweep
from regretpath.solvers.paths.windows import held_outside, windows_along


class KnownArcs(NamedTuple):
    """The arcs that the core treats exactly, because a path or a rival has used them."""

    is_known: Mask
    rival_closed: Mask  # false only on the arcs of known rivals

    def add(self, ours: Indices, rivals: Indices) -> bool:
        """Add the arcs of our walks and of rivals, and return whether any of that was new."""
        is_new = not self.is_known[ours].all() or bool(self.rival_closed[rivals].any())
        self.is_known[ours] = self.is_known[rivals] = True
        self.rival_closed[rivals] = False
        return is_new


class CoreSweep(Sweep):
    _has_tried_windows = False

    @classmethod
    def answers(cls, traits: Traits) -> bool:
        return (
            isinstance(traits.criterion, RivalGame)
            and not traits.values_legs_apart
            and traits.user_sets is None
        )

    def time_share(self, sub: Subnetwork) -> TimeShare:
        return (
            self.leading_share(sub)
            if sub.acyclic_ranks is None or sub.limits
            else TimeShare(tuning.CORE_ACYCLIC_SHARE, 0.0)
        )

    def steps(self, sub: Subnetwork, control: Control) -> Steps:
        yield from self.play_once(sub, control)
        if sub.limits:
            yield from self._find_an_allowed_path(sub, control)
        if not self.has_a_cutoff(sub) or (sub.limits and self.bounds.solution is None):
            return
        known = KnownArcs(np.zeros(sub.arc_count, np.bool_), np.ones(sub.arc_count, np.bool_))
        yield from self.starting_from(sub, known, control)

    def _find_an_allowed_path(self, sub: Subnetwork, control: Control) -> Steps:
        """Without an incumbent, no bound would keep the excursions few."""
        finder = MinimaxLabels(self.bounds, self.criterion)
        steps = finder.steps(sub, control)
        while self.bounds.solution is None:
            has_ended = next(steps, StopIteration) is StopIteration
            self.bounds = self.bounds.with_findings_of(finder.bounds)
            if has_ended:
                return
            yield

    def starting_from(self, sub: Subnetwork, known: KnownArcs, control: Control) -> Steps:
        """Run the passes, and add the arcs that they need to `known`."""
        self._sub, self._known, self._usage = sub, known, rival_usage(sub, self.bounds)
        self._is_kept = self._kept_arcs(sub)
        yield from self.passes(sub, control)

    def _kept_arcs(self, sub: Subnetwork) -> Mask:
        """The arcs that use a resource. If those are many, shortcuts would gain nothing, so all are kept."""
        is_kept = np.zeros(sub.arc_count, np.bool_)
        for limit in sub.limits:
            is_kept |= limit.use > 0
        path_arcs = 0 if self.bounds.solution is None else len(self.bounds.solution)
        return is_kept | (np.count_nonzero(is_kept) > tuning.CORE_MOST_KEPT_PATHS * path_arcs)

    def lay_out(self, cutoff: RegretCutoff) -> LayingOut:
        whole = priced(self._sub, self._usage, cutoff, self._known.rival_closed, self.bounds)
        layout = CoreLayout(
            whole,
            self._known.is_known,
            self._is_kept,
            most_shortcuts=tuning.CORE_MOST_SHORTCUTS,
            most_excursion_arcs=tuning.MOST_EXCURSION_ARCS,
            most_cut_entries=tuning.MOST_CUT_ENTRIES,
        )
        while not layout.advance(tuning.DETOUR_EFFORT):
            yield
        self._layout = layout
        return layout.ordered if layout.fits else None

    def learn_from(self, walk: Indices, value: float, cutoff: RegretCutoff, control: Control) -> bool:
        """If all the arcs are known already, the core's value differs from the true one by rounding alone."""
        walk, path, rival, rough_regret = self._layout.answer(walk)
        if cutoff.value_of(rough_regret) < self.bounds.value:
            self.last_path_was_allowed = self._sub.allows(path)
            self.bounds = self.criterion.with_path(self._sub, self.bounds, path)
        return value < self.bounds.cutoff(control.gap) and self._known.add(walk, rival)

    def after_a_slow_pass(self, control: Control) -> Steps:
        """The first time, sharpen the bound on the labels, and solve each window along the incumbent.

        That finds better paths, and the rivals that they need, for far less than a pass with a wide beam.
        """
        sub = self._sub
        if (
            self._has_tried_windows
            or self.bounds.solution is None
            or sub.local_arcs(self.bounds.solution) is None
        ):
            return
        self._has_tried_windows = True
        if sub.limits:  # the game's paths may all be beyond a limit or far within it, and so be poor
            start = self.criterion.with_constrained_start(sub, self.bounds, control)
            self.bounds = self.bounds.with_incumbent_of(start)
            yield
        narrowed = with_bound_fixing(sub, self.bounds, self.criterion.as_regret(sub, self.bounds.threshold))
        self.bounds = self.criterion.play(
            narrowed, self.bounds, control, tuning.SLOW_PASS_GAME_ROUNDS, closeness=0.0
        )
        self._usage = rival_usage(sub, self.bounds)
        yield
        for inside in windows_along(sub, self.bounds.arcs_in(sub), self._usage):
            window, path = _WindowSweep(self.bounds, self.criterion), self.bounds.arcs_in(sub)
            for _ in window.starting_from(held_outside(sub, path, inside), self._known, control):
                self.bounds = self.bounds.with_incumbent_of(window.bounds)
                yield
            self.bounds = self.bounds.with_incumbent_of(window.bounds)
            yield


class _WindowSweep(CoreSweep):
    """The solve of one window. Its lower bound holds only for the paths that the window allows."""

    widest_beam, _has_tried_windows = tuning.WINDOW_WIDEST_BEAM, True
