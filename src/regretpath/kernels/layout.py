"""Laying a network out for the sweep: as it is if it is acyclic, or contracted to its core.

A block is a set of nodes that share a place in the order. Our backward arcs become excursions, which cost no
more than the stretches that they stand for. That can only lower a regret.
"""

from __future__ import annotations

import cython
import numpy as np

from regretpath.kernels.arrays import IndexArray, require_indices, require_size
from regretpath.kernels.components import Blocks
from regretpath.kernels.contraction import Core
from regretpath.kernels.excursions import Explorer
from regretpath.kernels.ordered import OrderedNetwork
from regretpath.kernels.priced import PricedNetwork
from regretpath.kernels.shortcuts import ShortcutSearch

if not cython.compiled:
    from regretpath.kernels.arrays import INFINITY, Indices, Mask


def acyclic_layout(net: PricedNetwork, rank: Indices, most_cut_entries: cython.int) -> OrderedNetwork | None:
    """The network in this topological order, or None if its cuts are too large.

    Every arc must lie on a path from the source to the target.
    """
    require_size(len(net.guide), rank)
    require_indices(len(rank), rank)
    ordered = OrderedNetwork(Explorer(net))
    with cython.nogil:
        net.set_prices()
        ordered.arrange(rank)
        fits: cython.bint = ordered.find_cuts(most_cut_entries)
    return ordered if fits else None


class CoreLayout:
    """Contracts a network to its core, and orders the core so that no known arc leads backwards.

    The known arcs must be those of some walks from the source to the target, and none may enter the source or
    leave the target. The arcs that are open to the rival must be those of some of these walks. The arcs
    that π uses are added to both.
    """

    def __init__(
        self,
        whole: PricedNetwork,
        is_known: Mask,
        *,
        most_shortcuts: cython.int,
        most_excursion_arcs: cython.int,
        most_cut_entries: cython.int,
    ) -> None:
        require_size(len(whole.lower), is_known)
        self.shortcuts = ShortcutSearch(whole, is_known)
        self.core = Core(self.shortcuts)
        self.blocks, self.explorer = Blocks(whole.arena, self.core.net.outward), Explorer(self.core.net)
        self.ordered, self.fits, self.is_priced, self.is_contracted = (
            OrderedNetwork(self.explorer),
            True,
            False,
            False,
        )
        self.most_shortcuts, self.most_excursion_arcs = most_shortcuts, most_excursion_arcs
        self.most_cut_entries = most_cut_entries

    def advance(self, effort: cython.longlong) -> bool:
        """Go on until the layout is done or does not fit (True), or until the effort is spent."""
        with cython.nogil:
            is_done: cython.bint = (self.is_contracted or self._contract(effort)) and self._order(effort)
        return is_done or not self.fits

    def answer(self, core_walk: Indices) -> tuple[IndexArray, IndexArray, IndexArray, float]:
        """A walk in the core as a walk in the whole network, its simple path, and that path's true rival.

        The last part is the path's regret, without the care for rounding that an incumbent needs.
        """
        require_indices(self.core.chain_count, core_walk)
        whole, regret = self.core.whole, 0.0
        with cython.nogil:
            walk = self.core.expanded(core_walk)
            path = whole.without_cycles(walk)
            rival = whole.rival_of(path)
            for step in range(path.shape[0]):
                regret += whole.upper[path[step]]
            regret -= whole.backwards.distance[whole.source]
        return np.array(walk), np.array(path), np.array(rival), regret

    def _contract(self, effort: cython.longlong) -> cython.bint:
        if not self.is_priced:
            self.core.whole.set_prices()
            self.core.whole.close_by_bound()
            for arc in range(self.core.whole.arc_count):
                if self.core.whole.usage[arc] > 0.0:
                    self.shortcuts.is_known[arc], self.core.whole.rival_closed[arc] = True, False
            self.shortcuts.prepare()
            self.is_priced = True
        if self.core.whole.resources == 0 and not self.shortcuts.search(effort):
            self.fits = self.shortcuts.count <= self.most_shortcuts
            return False
        self.core.contract()
        self.core.net.set_prices()
        self.core.net.close_by_bound()
        self.explorer.prepare(self._ranks())
        self.is_contracted = True
        return True

    def _ranks(self) -> Indices:
        """The blocks are the strong components of the known arcs.

        They are sorted by their progress from the source to the target, so that few shortcuts lead backwards.
        """
        progress = self.core.net.shares_of_the_way()
        progress[self.core.net.source], progress[self.core.net.target] = -INFINITY, INFINITY
        return self.blocks.ranks(
            self.core.has_known_arc, self.blocks.components(self.core.has_known_arc), progress
        )

    def _order(self, effort: cython.longlong) -> cython.bint:
        if not self.explorer.explore(effort):
            self.fits = self.explorer.arcs.shape[0] <= self.most_excursion_arcs
            return False
        self.ordered.arrange(self.explorer.rank)
        self.fits = self.ordered.find_cuts(self.most_cut_entries)
        return True
