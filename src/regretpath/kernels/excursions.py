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
    from regretpath.kernels.arrays import INFINITY, NONE, Indices

AHEAD = -1  # in place of the last arc of a walk that is no excursion


class Explorer:
    """A label-setting search for the excursions from each turn.

    Walks are settled in order of cost, and each is stored as an earlier walk and a last arc. The same queue
    holds the walks that go on ahead, with every arc at u. An excursion is needless if such a walk reaches its
    exit for no more cost and no more of any resource.

    Walks compete at a place, which is their last node, or node_count + their last arc for excursions. A walk
    is free if it uses no resource, as every walk is where there are no limits. One number for each place,
    `least`, stands for the free walks there. Behind the turn it is their least price, because a costlier walk
    still counts if the bound may cut off the cheaper walk. Elsewhere it is their least cost, or −∞ once a
    free walk is settled. The search stops when that has happened at every exit.

    The settled walks that are not free form a Pareto set at each place, chained from `latest` through
    `earlier`. Walk w uses walk_use[w × resources + r] of resource r.

    The `count` excursions have the least costs `cost`. Excursion e is arcs[start[e]:start[e + 1]], in reverse
    order.
    """

    def __init__(self, net: PricedNetwork) -> None:
        self.net, self.queue, self.count = net, Heap(), 0

    def prepare(self, rank: Indices) -> cython.void:
        nodes, arcs = self.net.node_count, self.net.arc_count
        self.rank, self.earliest_tail = rank, self.net.arena.more_indices(rank, nodes)
        self.exit_count, self.start = self.net.arena.indices(nodes + 1), self.net.arena.indices(1)
        self.least, self.latest = self.net.arena.floats(nodes + arcs), self.net.arena.indices(nodes + arcs)
        self.cost, self.arcs = self.net.arena.floats(0), self.net.arena.indices(0)
        self.exit_count[:], self.start[0], self.next_turn = 0, 0, 0
        self._make_room(2 * arcs + 1)
        self._count_exits()

    def explore(self, effort: cython.longlong) -> cython.bint:
        """Search from one node after another until all are done (True) or the effort is spent."""
        self.work = 0
        while self.next_turn < self.net.node_count and self.work < effort:
            found = self.count
            if not self._from_turn(self.next_turn):
                self.count = found
                self._make_room(2 * self.arcs.shape[0])
                self.work += self.arcs.shape[0]
                continue
            for walk in range(self.walk_count):
                self.least[self.walk_end[walk]], self.latest[self.walk_end[walk]] = INFINITY, NONE
            for excursion in range(found, self.count):
                place = self.net.node_count + self.arcs[self.start[excursion]]
                self.least[place], self.latest[place] = INFINITY, NONE
            self.next_turn, self.work = self.next_turn + 1, self.work + self.walk_count
        return self.next_turn == self.net.node_count

    def _make_room(self, room: cython.Py_ssize_t) -> cython.void:
        """Forget all walks, and keep the excursions. Walk 0 is always the empty walk at the turn."""
        self.queue.prepare(self.net.arena, room)
        self.walk_price, self.walk_end = self.net.arena.floats(room), self.net.arena.indices(room)
        self.walk_arc, self.walk_prefix = self.net.arena.indices(room), self.net.arena.indices(room)
        self.walk_use = self.net.arena.floats(room * self.net.resources)
        self.earlier = self.net.arena.indices(room if self.net.resources > 0 else 0)
        self.cost = self.net.arena.more_floats(self.cost, room)
        self.arcs = self.net.arena.more_indices(self.arcs, room)
        self.start = self.net.arena.more_indices(self.start, room + 1)
        self.least[:], self.latest[:] = INFINITY, NONE
        self.walk_arc[0], self.walk_price[0], self.walk_use[: self.net.resources] = AHEAD, 0.0, 0.0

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

    def _from_turn(self, turn: cython.int) -> cython.bint:
        """Record the excursions from one turn. Returns False if there was no room for them."""
        self.level, self.allowance = self.rank[turn], self.net.allowance(turn)
        self.walk_end[0], self.walk_count, self.queue.size, self.waiting = turn, 1, 0, 0
        self.queue.push(0.0, 0)
        has_room, exits_left = self._extend(0, 0.0), self.exit_count[self.level]
        while has_room and self.waiting > 0 and exits_left > 0:
            cost = self.queue.keys[0]
            walk = self.queue.pop()
            node, arc = self.walk_end[walk], self.walk_arc[walk]
            self.waiting -= arc != AHEAD
            if self.rank[node] < self.level:
                if self.walk_price[walk] < self.least[node] and not self._is_dominated(walk, node):
                    self._keep(walk, node, self.walk_price[walk])
                    has_room = self._extend(walk, cost)
            elif arc == AHEAD:
                if cost <= self.least[node] and not self._is_dominated(walk, node):
                    self._keep(walk, node, -INFINITY)
                    has_room = self._go_ahead(walk, cost)
                    if self.earliest_tail[node] < self.level and self._is_free(walk):
                        exits_left -= 1
            elif cost < self.least[node] and not self._is_dominated(walk, node):
                place = self.net.node_count + arc
                if cost < self.least[place] and not self._is_dominated(walk, place):
                    self._keep(walk, place, -INFINITY)
                    has_room = self._record(walk, cost)
        return has_room

    def _keep(self, walk: cython.int, place: cython.int, least: float) -> cython.void:
        if self._is_free(walk):
            self.least[place] = least
        else:
            self.earlier[walk], self.latest[place] = self.latest[place], walk

    def _is_dominated(self, walk: cython.int, place: cython.int) -> cython.bint:
        """Whether a walk in the place's Pareto set is as good. No walk in that set costs more."""
        count = self.net.resources
        other = self.latest[place] if count > 0 else NONE
        while other != NONE:
            resource = 0
            while (
                resource < count
                and self.walk_use[other * count + resource] <= self.walk_use[walk * count + resource]
            ):
                resource += 1
            if resource == count and (
                self.rank[self.walk_end[walk]] >= self.level
                or self.walk_price[other] <= self.walk_price[walk]
            ):
                return True
            other = self.earlier[other]
        return False

    def _is_free(self, walk: cython.int) -> cython.bint:
        resource, count = 0, self.net.resources
        while resource < count and self.walk_use[walk * count + resource] == 0.0:
            resource += 1
        return resource == count

    def _extend(self, walk: cython.int, cost: float) -> cython.bint:
        """Extend a walk that is behind the turn, or start from the turn by its backward arcs."""
        node = self.walk_end[walk]
        for slot in range(self.net.outward.start[node], self.net.outward.start[node + 1]):
            arc, head = self.net.outward.arc[slot], self.net.outward.far[slot]
            price = self.walk_price[walk] + self.net.price[arc]
            if not price + self.net.after[head] < self.allowance or (
                walk == 0 and self.rank[head] >= self.level
            ):
                continue
            # The sweep has forgotten whether the rival shares an arc behind it, so such an arc costs only l.
            total = cost + (self.net.upper[arc] if self.net.rival_closed[arc] else self.net.lower[arc])
            if (price if self.rank[head] < self.level else total) >= self.least[head]:
                continue
            if not self._add(walk, arc, head, total, False):
                return False
        return True

    def _go_ahead(self, walk: cython.int, cost: float) -> cython.bint:
        """Extend a walk ahead by the open arcs that do not lead backwards.

        Under limits there can be many such walks, so the bound cuts them off. Otherwise there is one for each
        node, and it is kept in order to reach the exits sooner.
        """
        node = self.walk_end[walk]
        for slot in range(self.net.outward.start[node], self.net.outward.start[node + 1]):
            arc, head = self.net.outward.arc[slot], self.net.outward.far[slot]
            if self.rank[head] < self.rank[node] or cost + self.net.upper[arc] >= self.least[head]:
                continue
            price = self.walk_price[walk] + self.net.price[arc]
            if (
                price < INFINITY
                and (self.net.resources == 0 or price + self.net.after[head] < self.allowance)
                and not self._add(walk, arc, head, cost + self.net.upper[arc], True)
            ):
                return False
        return True

    def _add(
        self, prefix: cython.int, arc: cython.int, head: cython.int, cost: float, is_ahead: cython.bint
    ) -> cython.bint:
        """Queue the prefix with one more arc, unless that is beyond a limit. False if there is no room."""
        new, count = self.walk_count, self.net.resources
        if new == self.walk_end.shape[0]:
            return False
        for resource in range(count):
            use = self.walk_use[prefix * count + resource] + self.net.use[arc * count + resource]
            if use > self.net.capacity:
                return True
            self.walk_use[new * count + resource] = use
        self.walk_end[new], self.walk_arc[new], self.walk_prefix[new] = (
            head,
            AHEAD if is_ahead else arc,
            prefix,
        )
        self.walk_price[new], self.walk_count = self.walk_price[prefix] + self.net.price[arc], new + 1
        self.queue.push(cost, new)
        if not is_ahead:
            self.waiting += 1
        elif self._is_free(new):
            self.least[head] = cost
        return True

    def _record(self, walk: cython.int, cost: float) -> cython.bint:
        """Store an excursion, and let it go on ahead with its last arc at u. False if there is no room."""
        size, part, last = self.start[self.count], walk, self.walk_arc[walk]
        while part > 0:
            if size == self.arcs.shape[0]:
                return False
            self.arcs[size], part, size = self.walk_arc[part], self.walk_prefix[part], size + 1
        self.cost[self.count], self.start[self.count + 1] = cost, size
        self.count += 1
        cost += 0.0 if self.net.rival_closed[last] else self.net.upper[last] - self.net.lower[last]
        end = self.walk_end[walk]
        return cost >= self.least[end] or self._add(self.walk_prefix[walk], last, end, cost, True)
