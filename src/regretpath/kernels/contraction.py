"""The core of a network: its known arcs and the shortcuts between them, with each chain made one arc."""

from __future__ import annotations

import cython

from regretpath.kernels.dijkstra import Adjacency, Dijkstra
from regretpath.kernels.priced import PricedNetwork
from regretpath.kernels.shortcuts import ShortcutSearch

if not cython.compiled:
    from regretpath.kernels.arrays import INFINITY, Indices


class Contraction:
    """Builds the `core` network from the `whole` network and its shortcuts.

    A link is a known arc, an open kept arc or a shortcut, and the shortcuts come last. Arc i of the core is
    the chain links[first[i]:first[i + 1]]. The core's nodes are the junctions: the source, the target, and
    each node at which a simple path has a choice. The known arcs must be those of some walks from the source
    to the target.
    """

    def __init__(self, shortcuts: ShortcutSearch) -> None:
        self.shortcuts, self.arena = shortcuts, shortcuts.arena
        self.whole, self.core = shortcuts.network, PricedNetwork(shortcuts.arena)
        self.outward, self.inward = Adjacency(), Adjacency()  # of the links
        self.search = Dijkstra()

    def contract(self) -> cython.void:
        self._list_links()
        self._find_chains()
        self._merge_chains()
        self.core.source = self.junction[self.whole.source]
        self.core.target = self.junction[self.whole.target]
        self.core.cutoff, self.core.markup = self.whole.cutoff, self.whole.markup
        self.core.lower_from_source = self.arena.floats(self.junction_count)
        self.core.lower_from_source[:] = 0.0  # any lower bound will do

    def expanded(self, walk: Indices) -> Indices:
        """Expand a walk in the core to the walk in the whole network that it stands for."""
        size = 0
        arcs = self.arena.indices(self.whole.node_count)
        backwards = self.arena.indices(self.whole.node_count)
        length = self.arena.floats(self.whole.arc_count)
        self.search.prepare(self.arena, self.whole.outward)
        for arc in range(self.whole.arc_count):
            length[arc] = INFINITY if self.shortcuts.is_link(arc) else self.whole.cost(arc)
            if self.whole.head[arc] == self.whole.source or self.whole.tail[arc] == self.whole.target:
                length[arc] = INFINITY  # by arcs of length zero, such a way could tie with a shortcut
        for step in range(walk.shape[0]):
            for place in range(self.first[walk[step]], self.first[walk[step] + 1]):
                link, count = self.links[place], 1
                if link < self.first_shortcut:
                    backwards[0] = self.link_arc[link]
                else:
                    self.search.run(length, self.outward.near[link], self.inward.near[link])
                    count = self.search.trace(self.inward.near[link], backwards)
                if size + count > arcs.shape[0]:
                    arcs = self.arena.more_indices(arcs, 2 * (size + count))
                for entry in range(count):
                    arcs[size + entry] = backwards[count - 1 - entry]
                size += count
        return arcs[:size]

    def _list_links(self) -> cython.void:
        self.link_arc, self.first_shortcut = self.arena.indices(self.whole.arc_count), 0
        for arc in range(self.whole.arc_count):
            if self.shortcuts.is_link(arc):
                self.link_arc[self.first_shortcut], self.first_shortcut = arc, self.first_shortcut + 1
        count = self.first_shortcut + self.shortcuts.count
        tail, head = self.arena.indices(count), self.arena.indices(count)
        for link in range(self.first_shortcut):
            arc = self.link_arc[link]
            tail[link], head[link] = self.whole.tail[arc], self.whole.head[arc]
        for shortcut in range(self.shortcuts.count):
            tail[self.first_shortcut + shortcut] = self.shortcuts.tail[shortcut]
            head[self.first_shortcut + shortcut] = self.shortcuts.head[shortcut]
        self.outward.build(self.arena, tail, head, self.whole.node_count)
        self.inward.build(self.arena, head, tail, self.whole.node_count)

    def _offers_a_choice(self, node: cython.int) -> cython.bint:
        """Whether the node has parallel links, or more than two neighbours."""
        first_out, first_in = self.outward.start[node], self.inward.start[node]
        leaving, entering = self.outward.start[node + 1] - first_out, self.inward.start[node + 1] - first_in
        if leaving == 0 or entering == 0:
            return False
        if leaving > 2 or entering > 2:
            return True
        ahead, also_ahead = self.outward.far[first_out], self.outward.far[first_out + leaving - 1]
        behind, also_behind = self.inward.far[first_in], self.inward.far[first_in + entering - 1]
        if (leaving == 2 and ahead == also_ahead) or (entering == 2 and behind == also_behind):
            return True
        neighbours = leaving
        if behind != ahead and behind != also_ahead:
            neighbours += 1
        if entering == 2 and also_behind != ahead and also_behind != also_ahead:
            neighbours += 1
        return neighbours > 2

    def _find_chains(self) -> cython.void:
        """Follow each link out of a junction. A chain into a dead end, or back to its start, is left out."""
        self.junction = self.arena.indices(self.whole.node_count)
        self.links = self.arena.indices(self.outward.arc.shape[0])
        self.first = self.arena.indices(self.outward.arc.shape[0] + 1)
        self.junction_count = self.chain_count = self.first[0] = 0
        for node in range(self.whole.node_count):
            self.junction[node] = -1
            if self._offers_a_choice(node) or node == self.whole.source or node == self.whole.target:
                self.junction[node], self.junction_count = self.junction_count, self.junction_count + 1
        for node in range(self.whole.node_count):
            if self.junction[node] < 0:
                continue
            for slot in range(self.outward.start[node], self.outward.start[node + 1]):
                size, here, step = self.first[self.chain_count], node, slot
                while step >= 0:
                    self.links[size], size = self.outward.arc[step], size + 1
                    previous, here, step = here, self.outward.far[step], -1
                    for onward in range(self.outward.start[here], self.outward.start[here + 1]):
                        if self.junction[here] >= 0:
                            break
                        if self.outward.far[onward] != previous:
                            step = onward
                if self.junction[here] >= 0 and here != node:
                    self.chain_count += 1
                    self.first[self.chain_count] = size

    def _merge_chains(self) -> cython.void:
        count = self.chain_count
        tail, head = self.arena.indices(count), self.arena.indices(count)
        self.core.lower, self.core.upper = self.arena.floats(count), self.arena.floats(count)
        self.core.closed, self.core.rival_closed = self.arena.mask(count), self.arena.mask(count)
        self.core.usage, self.has_known_arc = self.arena.floats(count), self.arena.mask(count)
        if self.whole.resource_count > 0:
            self.core.resource_count, self.core.capacity = self.whole.resource_count, self.whole.capacity
            self.core.multiplier = self.whole.multiplier
            self.core.consumption = self.arena.floats(count * self.whole.resource_count)
            self.core.consumption[:] = 0.0
        for chain in range(count):
            tail[chain] = self.junction[self.outward.near[self.links[self.first[chain]]]]
            head[chain] = self.junction[self.inward.near[self.links[self.first[chain + 1] - 1]]]
            self.core.lower[chain] = self.core.upper[chain] = self.core.usage[chain] = 0.0
            for place in range(self.first[chain], self.first[chain + 1]):
                self._add_link(chain, self.links[place])
        self.core.outward.build(self.arena, tail, head, self.junction_count)
        self.core.inward.build(self.arena, head, tail, self.junction_count)

    def _add_link(self, chain: cython.int, link: cython.int) -> cython.void:
        """Add the link's interval to the chain's. One closed link closes the chain to that side."""
        if link >= self.first_shortcut:
            self.core.lower[chain] += self.shortcuts.length[link - self.first_shortcut]
            self.core.upper[chain] += self.shortcuts.length[link - self.first_shortcut]
            self.core.rival_closed[chain] = True
            return
        arc = self.link_arc[link]
        self.core.lower[chain] += self.whole.lower[arc]
        self.core.upper[chain] += self.whole.upper[arc]
        self.core.rival_closed[chain] |= self.whole.rival_closed[arc]
        self.core.closed[chain] |= self.whole.price[arc] == INFINITY
        self.has_known_arc[chain] |= self.shortcuts.is_known[arc]
        self.core.usage[chain], count = self.whole.usage[arc], self.whole.resource_count
        for resource in range(count):
            self.core.consumption[chain * count + resource] += self.whole.consumption[arc * count + resource]
