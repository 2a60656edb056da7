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


class ExcursionSearch:
    """A label-setting search for the excursions from each turn.

    Walks are settled in order of cost, and each is stored as an earlier walk and a last arc. The same queue
    holds the walks that go on ahead, with every arc at u. An excursion is needless if such a walk reaches its
    exit for no more cost and no more of any resource.

    Walks compete at a place, which is their last node, or node_count + their last arc for excursions. A walk
    is free if it consumes no resource, as every walk is where there are no limits. One number for each place,
    `least`, stands for the free walks there. Behind the turn, that number is their least price, because a
    costlier walk still counts if the bound may cut off the cheaper walk. Elsewhere it is their least cost, or
    −∞ once a free walk is settled. The search stops when every exit has a settled free walk ahead.

    The settled walks that are not free form a Pareto set at each place, chained from `latest` through
    `earlier`. Walk w has consumed[w × resource_count + r] of resource r.

    The `count` excursions have the least costs `cost`. Excursion e is arcs[start[e]:start[e + 1]], in reverse
    order.
    """

    def __init__(self, network: PricedNetwork) -> None:
        self.network, self.arena, self.outward = network, network.arena, network.outward
        self.queue, self.count = Heap(), 0

    def prepare(self, rank: Indices) -> cython.void:
        nodes, arcs = self.network.node_count, self.network.arc_count
        self.rank, self.earliest_tail = rank, self.arena.more_indices(rank, nodes)
        self.exit_count, self.start = self.arena.indices(nodes + 1), self.arena.indices(1)
        self.least, self.latest = self.arena.floats(nodes + arcs), self.arena.indices(nodes + arcs)
        self.cost, self.arcs = self.arena.floats(0), self.arena.indices(0)
        self.exit_count[:], self.start[0], self.next_turn = 0, 0, 0
        self._make_room(2 * arcs + 1)
        self._count_exits()

    def search(self, effort: cython.longlong) -> cython.bint:
        """Search from one node after another until all are done (True) or the effort is spent."""
        self.work = 0
        while self.next_turn < self.network.node_count and self.work < effort:
            found = self.count
            if not self._from_turn(self.next_turn):
                self.count = found
                self._make_room(2 * self.arcs.shape[0])
                self.work += self.arcs.shape[0]
                continue
            for walk in range(self.walk_count):
                self.least[self.walk_end[walk]], self.latest[self.walk_end[walk]] = INFINITY, NONE
            for excursion in range(found, self.count):
                place = self.network.node_count + self.arcs[self.start[excursion]]
                self.least[place], self.latest[place] = INFINITY, NONE
            self.next_turn, self.work = self.next_turn + 1, self.work + self.walk_count
        return self.next_turn == self.network.node_count

    def _make_room(self, room: cython.Py_ssize_t) -> cython.void:
        """Forget all walks, and keep the excursions. Walk 0 is always the empty walk at the turn."""
        self.queue.prepare(self.arena, room)
        self.walk_price, self.walk_end = self.arena.floats(room), self.arena.indices(room)
        self.walk_arc, self.walk_prefix = self.arena.indices(room), self.arena.indices(room)
        self.consumed = self.arena.floats(room * self.network.resource_count)
        self.earlier = self.arena.indices(room if self.network.resource_count > 0 else 0)
        self.cost = self.arena.more_floats(self.cost, room)
        self.arcs = self.arena.more_indices(self.arcs, room)
        self.start = self.arena.more_indices(self.start, room + 1)
        self.least[:], self.latest[:] = INFINITY, NONE
        self.walk_arc[0], self.walk_price[0], self.consumed[: self.network.resource_count] = AHEAD, 0.0, 0.0

    def _count_exits(self) -> cython.void:
        """A node is an exit for each rank after its earliest tail's rank, up to its own rank."""
        nodes = self.rank.shape[0]
        for node in range(nodes):
            for slot in range(self.outward.start[node], self.outward.start[node + 1]):
                if self.network.price[self.outward.arc[slot]] < INFINITY:
                    head = self.outward.far[slot]
                    self.earliest_tail[head] = min(self.earliest_tail[head], self.rank[node])
        for node in range(nodes):
            self.exit_count[self.earliest_tail[node] + 1] += 1
            self.exit_count[self.rank[node] + 1] -= 1
        for rank in range(nodes):
            self.exit_count[rank + 1] += self.exit_count[rank]

    def _from_turn(self, turn: cython.int) -> cython.bint:
        """Record the excursions from one turn. Returns False if there was no room for them."""
        self.turn_rank, self.allowance = self.rank[turn], self.network.allowance(turn)
        self.walk_end[0], self.walk_count, self.queue.size, self.waiting = turn, 1, 0, 0
        self.queue.push(0.0, 0)
        has_room, exits_left = self._extend(0, 0.0), self.exit_count[self.turn_rank]
        while has_room and self.waiting > 0 and exits_left > 0:
            cost = self.queue.keys[0]
            walk = self.queue.pop()
            node, arc = self.walk_end[walk], self.walk_arc[walk]
            self.waiting -= arc != AHEAD
            if self.rank[node] < self.turn_rank:
                if self.walk_price[walk] < self.least[node] and not self._is_dominated(walk, node):
                    self._keep(walk, node, self.walk_price[walk])
                    has_room = self._extend(walk, cost)
            elif arc == AHEAD:
                if cost <= self.least[node] and not self._is_dominated(walk, node):
                    self._keep(walk, node, -INFINITY)
                    has_room = self._go_ahead(walk, cost)
                    if self.earliest_tail[node] < self.turn_rank and self._is_free(walk):
                        exits_left -= 1
            elif cost < self.least[node] and not self._is_dominated(walk, node):
                place = self.network.node_count + arc
                if cost < self.least[place] and not self._is_dominated(walk, place):
                    self._keep(walk, place, -INFINITY)
                    has_room = self._record(walk, cost)
        return has_room

    def _keep(self, walk: cython.int, place: cython.int, least: float) -> cython.void:
        """Settle the walk at this place. If the walk is free, the place gets this new `least`."""
        if self._is_free(walk):
            self.least[place] = least
        else:
            self.earlier[walk], self.latest[place] = self.latest[place], walk

    def _is_dominated(self, walk: cython.int, place: cython.int) -> cython.bint:
        """Whether a walk in the place's Pareto set is as good. No walk in that set costs more."""
        count = self.network.resource_count
        other = self.latest[place] if count > 0 else NONE
        while other != NONE:
            resource = 0
            while (
                resource < count
                and self.consumed[other * count + resource] <= self.consumed[walk * count + resource]
            ):
                resource += 1
            if resource == count and (
                self.rank[self.walk_end[walk]] >= self.turn_rank
                or self.walk_price[other] <= self.walk_price[walk]
            ):
                return True
            other = self.earlier[other]
        return False

    def _is_free(self, walk: cython.int) -> cython.bint:
        resource, count = 0, self.network.resource_count
        while resource < count and self.consumed[walk * count + resource] == 0.0:
            resource += 1
        return resource == count

    def _extend(self, walk: cython.int, cost: float) -> cython.bint:
        """Extend a walk that is behind the turn, or start from the turn by its backward arcs."""
        node = self.walk_end[walk]
        for slot in range(self.outward.start[node], self.outward.start[node + 1]):
            arc, head = self.outward.arc[slot], self.outward.far[slot]
            price = self.walk_price[walk] + self.network.price[arc]
            if walk == 0 and self.rank[head] >= self.turn_rank:
                continue
            if not price + self.network.price_after[head] < self.allowance:
                continue
            # The sweep has forgotten whether the rival shares an arc behind it, so such an arc costs only l.
            length = self.network.upper[arc] if self.network.rival_closed[arc] else self.network.lower[arc]
            if (price if self.rank[head] < self.turn_rank else cost + length) >= self.least[head]:
                continue
            if not self._add(walk, arc, head, cost + length, False):
                return False
        return True

    def _go_ahead(self, walk: cython.int, cost: float) -> cython.bint:
        """Extend a walk ahead by the open arcs that do not lead backwards.

        Under limits there can be many such walks, so the bound cuts them off. Without limits each node has
        only one walk ahead, and ignoring the bound lets the search reach the exits sooner.
        """
        node = self.walk_end[walk]
        has_limits: cython.bint = self.network.resource_count > 0
        for slot in range(self.outward.start[node], self.outward.start[node + 1]):
            arc, head = self.outward.arc[slot], self.outward.far[slot]
            if self.rank[head] < self.rank[node] or cost + self.network.upper[arc] >= self.least[head]:
                continue
            price = self.walk_price[walk] + self.network.price[arc]
            if has_limits and not price + self.network.price_after[head] < self.allowance:
                continue
            if price < INFINITY and not self._add(walk, arc, head, cost + self.network.upper[arc], True):
                return False
        return True

    def _add(
        self, prefix: cython.int, arc: cython.int, head: cython.int, cost: float, is_ahead: cython.bint
    ) -> cython.bint:
        """Queue the prefix with one more arc, unless that is beyond a limit. False if there is no room."""
        new, count = self.walk_count, self.network.resource_count
        if new == self.walk_end.shape[0]:
            return False
        for resource in range(count):
            total = self.consumed[prefix * count + resource]
            total += self.network.consumption[arc * count + resource]
            if total > self.network.capacity:
                return True
            self.consumed[new * count + resource] = total
        self.walk_end[new], self.walk_prefix[new] = head, prefix
        self.walk_arc[new] = AHEAD if is_ahead else arc
        self.walk_price[new], self.walk_count = self.walk_price[prefix] + self.network.price[arc], new + 1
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
        if not self.network.rival_closed[last]:
            cost += self.network.upper[last] - self.network.lower[last]
        end = self.walk_end[walk]
        return cost >= self.least[end] or self._add(self.walk_prefix[walk], last, end, cost, True)
