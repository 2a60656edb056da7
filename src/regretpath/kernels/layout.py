"""Laying a network out for the sweep: as it is if it is acyclic, or contracted to its core.

A block is a set of nodes that share a place in the order. Our backward arcs become excursions, which cost no
more than the stretches that they stand for. A regret in the layout is therefore a lower bound.
"""

from __future__ import annotations

import cython
import numpy as np

from regretpath.kernels.arrays import IndexArray, require_indices, require_size
from regretpath.kernels.components import Blocks
from regretpath.kernels.contraction import Contraction
from regretpath.kernels.excursions import ExcursionSearch
from regretpath.kernels.ordered import OrderedNetwork
from regretpath.kernels.priced import PricedNetwork
from regretpath.kernels.shortcuts import ShortcutSearch

if not cython.compiled:
    from regretpath.kernels.arrays import INFINITY, Indices, Mask


def acyclic_layout(
    network: PricedNetwork, rank: Indices, most_cut_entries: cython.int
) -> OrderedNetwork | None:
    """The network in this topological order, or None if its cuts are too large.

    Every arc must lie on a path from the source to the target.
    """
    require_size(len(network.lower_from_source), rank)
    require_indices(len(rank), rank)
    ordered = OrderedNetwork(ExcursionSearch(network))
    with cython.nogil:
        network.set_prices()
        ordered.arrange(rank)
        fits: cython.bint = ordered.find_cuts(most_cut_entries)
    return ordered if fits else None


class CoreLayout:
    """Contracts a network to its core, and orders the core so that no known arc leads backwards.

    The known arcs must be those of some walks from the source to the target, and none may enter the source or
    leave the target. The arcs that are open to the rival must be those of some of these walks. The arcs
    that π uses become known, and open to the rival. No shortcut replaces a kept arc, and every arc that
    consumes a resource must be kept.
    """

    def __init__(
        self,
        whole: PricedNetwork,
        is_known: Mask,
        is_kept: Mask,
        *,
        most_shortcuts: cython.int,
        most_excursion_arcs: cython.int,
        most_cut_entries: cython.int,
    ) -> None:
        """The limits apply to the shortcuts, the arcs of all excursions, and the entries of all cuts."""
        require_size(len(whole.lower), is_known, is_kept)
        self.shortcuts = ShortcutSearch(whole, is_known, is_kept)
        self.contraction = Contraction(self.shortcuts)
        self.whole, self.core = whole, self.contraction.core
        self.blocks, self.excursions = Blocks(whole.arena, self.core.outward), ExcursionSearch(self.core)
        self.ordered = OrderedNetwork(self.excursions)
        self.fits, self.is_priced, self.is_contracted = True, False, False
        self.most_shortcuts, self.most_excursion_arcs = most_shortcuts, most_excursion_arcs
        self.most_cut_entries = most_cut_entries

    def advance(self, effort: cython.longlong) -> bool:
        """Go on until the layout is done or does not fit (True), or until the effort is spent."""
        with cython.nogil:
            is_done: cython.bint = (self.is_contracted or self._contract(effort)) and self._order(effort)
        return is_done or not self.fits

    def answer(self, core_walk: Indices) -> tuple[IndexArray, IndexArray, IndexArray, float]:
        """Return the walk in the whole network, its simple path, that path's true rival, and its regret.

        The regret is computed without the care for rounding that an incumbent needs.
        """
        require_indices(self.contraction.chain_count, core_walk)
        whole, regret = self.whole, 0.0
        with cython.nogil:
            walk = self.contraction.expanded(core_walk)
            path = whole.without_cycles(walk)
            rival = whole.rival_of(path)
            for step in range(path.shape[0]):
                regret += whole.upper[path[step]]
            regret -= whole.backwards.distance[whole.source]
        return np.array(walk), np.array(path), np.array(rival), regret

    def _contract(self, effort: cython.longlong) -> cython.bint:
        if not self.is_priced:
            self.whole.set_prices()
            self.whole.close_by_bound()
            for arc in range(self.whole.arc_count):
                if self.whole.usage[arc] > 0.0:
                    self.shortcuts.is_known[arc], self.whole.rival_closed[arc] = True, False
            self.shortcuts.prepare()
            self.is_priced = True
        if not self.shortcuts.search(effort):
            self.fits = self.shortcuts.count <= self.most_shortcuts
            return False
        self.contraction.contract()
        self.core.set_prices()
        self.core.close_by_bound()
        self.excursions.prepare(self._ranks())
        self.is_contracted = True
        return True

    def _ranks(self) -> Indices:
        """The blocks are the strong components of the known arcs.

        They are sorted by their progress from the source to the target, so that few shortcuts lead backwards.
        """
        progress = self.core.shares_of_the_way()
        progress[self.core.source], progress[self.core.target] = -INFINITY, INFINITY
        components = self.blocks.components(self.contraction.has_known_arc)
        return self.blocks.ranks(self.contraction.has_known_arc, components, progress)

    def _order(self, effort: cython.longlong) -> cython.bint:
        if not self.excursions.search(effort):
            self.fits = self.excursions.arcs.shape[0] <= self.most_excursion_arcs
            return False
        self.ordered.arrange(self.excursions.rank)
        self.fits = self.ordered.find_cuts(self.most_cut_entries)
        return True
