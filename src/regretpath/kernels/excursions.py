"""Excursions for the sweep: walks that leave a block by a backward arc, and end when they are back at or
beyond that block.

The node that an excursion leaves is its turn. The nodes in earlier blocks are behind the turn, and all others
are ahead of it. An exit is a node ahead that an open arc reaches from behind.
"""

from __future__ import annotations

import cython

from regretpath.kernels.dijkstra import Heap
from regretpath.kernels.priced import PricedNetwork

if not cython.compiled:
    from regretpath.kernels.arrays import INFINITY, Indices

AHEAD = -1  # in place of the last arc of a walk that is no excursion


class Explorer:
    """A label-setting search for the excursions from each turn.

    Walks are found in order of cost, and each is stored as an earlier walk and a last arc. The same queue
    holds the walks that go on ahead, with every arc at u. An excursion is needless if such a walk reaches its
    exit for no more, so the search stops once those walks have reached every exit.

    The `count` excursions have the least costs `cost`. Excursion e is arcs[start[e]:start[e + 1]], in reverse
    order. For a node behind the turn, `least` is the least price of a walk to it. For a node ahead, it is the
    least cost, or −∞ once that is final.
    """

    def __init__(self, net: PricedNetwork) -> None:
        self.net, self.queue, self.count = net, Heap(), 0

    def prepare(self, rank: Indices) -> cython.void:
        nodes, room = self.net.node_count, 2 * self.net.arc_count + 1
        self.rank, self.next_turn = rank, 0
        self.earliest_tail = self.net.arena.more_indices(rank, nodes)
        self.exit_count, self.least = self.net.arena.indices(nodes + 1), self.net.arena.floats(nodes)
        self.last_turn, self.start = self.net.arena.indices(self.net.arc_count), self.net.arena.indices(1)
        self.cost, self.arcs = self.net.arena.floats(0), self.net.arena.indices(0)
        self.exit_count[:], self.least[:], self.start[0] = 0, INFINITY, 0
        self.make_room(room)
        self._count_exits()

    def explore(self, effort: cython.longlong) -> cython.bint:
        """Search from one node after another until all are done (True) or the effort is spent."""
        self.work = 0
        while self.next_turn < self.net.node_count and self.work < effort:
            found = self.count
            if not self._from_turn(self.next_turn, self.net.allowance(self.next_turn)):
                self.count = found
                self.make_room(2 * self.arcs.shape[0])
                self.work += self.arcs.shape[0]
            else:
                self.next_turn += 1
        return self.next_turn == self.net.node_count

    def make_room(self, room: cython.Py_ssize_t) -> cython.void:
        self.queue.prepare(self.net.arena, room)
        self.walk_price, self.walk_end = self.net.arena.floats(room), self.net.arena.indices(room)
        self.walk_arc, self.walk_prefix = self.net.arena.indices(room), self.net.arena.indices(room)
        self.cost = self.net.arena.more_floats(self.cost, room)
        self.arcs = self.net.arena.more_indices(self.arcs, room)
        self.start = self.net.arena.more_indices(self.start, room + 1)
        self.last_turn[:] = -1

    def rise(self, arc: cython.int) -> float:
        """The most by which taking the arc can lengthen the rival's path."""
        return 0.0 if self.net.rival_closed[arc] else self.net.upper[arc] - self.net.lower[arc]

    def _count_exits(self) -> cython.void:
        """A node is an exit for each rank after that of its earliest tail, up to its own."""
        nodes = self.rank.shape[0]
        for node in range(nodes):
            for slot in range(self.net.outward.start[node], self.net.outward.start[node + 1]):
                if self.net.price[self.net.outward.arc[slot]] < INFINITY:
                    head = self.net.outward.far[slot]
                    self.earliest_tail[head] = min(self.earliest_tail[head], self.rank[node])
        for node in range(nodes):
            self.exit_count[self.earliest_tail[node] + 1] += 1
            self.exit_count[self.rank[node] + 1] -= 1
        for rank in range(nodes):
            self.exit_count[rank + 1] += self.exit_count[rank]

    def _from_turn(self, turn: cython.int, allowance: float) -> cython.bint:
        """Record the excursions from one turn. Returns False if there was no room for them."""
        level, exits_left = self.rank[turn], self.exit_count[self.rank[turn]]
        self.queue.size = self.walk_count = self.waiting = 0
        has_room = self.add_walk(turn, AHEAD, 0, 0.0, 0.0) and self._branch(0, 0.0, allowance)
        while has_room and self.waiting > 0 and exits_left > 0:
            spent = self.queue.keys[0]
            walk = self.queue.pop()
            node, arc = self.walk_end[walk], self.walk_arc[walk]
            if arc != AHEAD:
                self.waiting -= 1
            if self.rank[node] < level:
                # A costlier walk still counts if its price is lower, since the bound may cut off the other.
                if self.walk_price[walk] < self.least[node]:
                    self.least[node] = self.walk_price[walk]
                    has_room = self._branch(walk, spent, allowance)
            elif self.least[node] == -INFINITY:
                continue
            elif arc == AHEAD:
                self.least[node], has_room = -INFINITY, self._go_ahead(node, spent)
                if self.earliest_tail[node] < level:
                    exits_left -= 1
            elif spent < self.least[node] and self.last_turn[arc] != turn:
                self.last_turn[arc] = turn
                has_room = self.record(walk, spent)
                has_room = has_room and self._reach(node, spent + self.rise(arc))
        for walk in range(self.walk_count):
            self.least[self.walk_end[walk]] = INFINITY
        self.work += self.walk_count
        return has_room

    def add_walk(
        self, end: cython.int, arc: cython.int, prefix: cython.int, cost: float, price: float
    ) -> cython.bint:
        new = self.walk_count
        if new == self.walk_end.shape[0]:
            return False
        self.walk_end[new], self.walk_arc[new], self.walk_prefix[new] = end, arc, prefix
        self.walk_price[new], self.walk_count = price, new + 1
        self.waiting += arc != AHEAD
        self.queue.push(cost, new)
        return True

    def _branch(self, walk: cython.int, spent: float, allowance: float) -> cython.bint:
        """Extend a walk that is behind the turn, or start from the turn by its backward arcs."""
        node, level = self.walk_end[walk], self.rank[self.walk_end[0]]
        for slot in range(self.net.outward.start[node], self.net.outward.start[node + 1]):
            arc, head = self.net.outward.arc[slot], self.net.outward.far[slot]
            price = self.walk_price[walk] + self.net.price[arc]
            # The sweep has forgotten whether the rival shares an arc behind it, so such an arc costs only l.
            cost = spent + (self.net.upper[arc] if self.net.rival_closed[arc] else self.net.lower[arc])
            if not price + self.net.after[head] < allowance or (walk == 0 and self.rank[head] >= level):
                continue
            if (price if self.rank[head] < level else cost) >= self.least[head]:
                continue
            if not self.add_walk(head, arc, walk, cost, price):
                return False
        return True

    def _go_ahead(self, node: cython.int, spent: float) -> cython.bint:
        for slot in range(self.net.outward.start[node], self.net.outward.start[node + 1]):
            head = self.net.outward.far[slot]
            if self.rank[head] >= self.rank[node] and not self._reach(
                head, spent + self.net.cost(self.net.outward.arc[slot])
            ):
                return False
        return True

    def _reach(self, node: cython.int, cost: float) -> cython.bint:
        if cost >= self.least[node]:
            return True
        if not self.add_walk(node, AHEAD, 0, cost, 0.0):
            return False
        self.least[node] = cost
        return True

    def record(self, walk: cython.int, spent: float) -> cython.bint:
        used = self.start[self.count]
        while walk > 0:
            if used == self.arcs.shape[0]:
                return False
            self.arcs[used], walk, used = self.walk_arc[walk], self.walk_prefix[walk], used + 1
        self.cost[self.count], self.start[self.count + 1] = spent, used
        self.count += 1
        return True
