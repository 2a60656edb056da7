"""Excursions under limits on resources, where a costlier walk still counts if it uses less of a resource."""

from __future__ import annotations

import cython

from regretpath.kernels.excursions import Explorer

if not cython.compiled:
    from regretpath.kernels.arrays import NONE


class LimitedExplorer:
    """Runs an `Explorer`'s search with a Pareto set at each node, and leaves the excursions in that explorer.

    Walks are settled in order of cost, so only their use of the resources need be compared. A walk is kept at
    a place, which is its last node, or for an excursion its last arc. The walks at a place are chained from
    `latest` through `earlier`. Walk w has spent[w × resources + r] of resource r.
    """

    def __init__(self, own: Explorer) -> None:
        self.own, self.net, self.level = own, own.net, NONE

    def explore(self, effort: cython.longlong) -> cython.bint:
        """Search from one node after another until all are done (True) or the effort is spent."""
        self.own.work = 0
        while self.own.next_turn < self.net.node_count and self.own.work < effort:
            room, found = self.own.walk_end.shape[0], self.own.count
            if self.level == NONE:
                self.latest = self.net.arena.indices(self.net.node_count + self.net.arc_count)
                self.earlier, self.place = self.net.arena.indices(room), self.net.arena.indices(room)
                self.spent, self.latest[:] = self.net.arena.floats(room * self.net.resources), NONE
            if self._from_turn(self.own.next_turn, self.net.allowance(self.own.next_turn)):
                self.own.next_turn += 1
            else:
                self.own.count, self.level = found, NONE
                self.own.make_room(2 * room)
                self.own.work += room
        return self.own.next_turn == self.net.node_count

    def _from_turn(self, turn: cython.int, allowance: float) -> cython.bint:
        """Record the excursions from one turn. Returns False if there was no room for them."""
        self.level = self.own.rank[turn]
        self.own.queue.size = self.own.walk_count = self.own.waiting = 0
        has_room = self.own.add_walk(turn, NONE, 0, 0.0, 0.0)
        self.place[0] = turn
        for resource in range(self.net.resources):
            self.spent[resource] = 0.0
        for slot in range(self.net.outward.start[turn], self.net.outward.start[turn + 1]):
            arc, head = self.net.outward.arc[slot], self.net.outward.far[slot]
            if self.own.rank[head] < self.level and self.net.price[arc] + self.net.after[head] < allowance:
                cost = self.net.upper[arc] - self.own.rise(arc)
                has_room = has_room and self._add(0, arc, False, cost, self.net.price[arc])
        while has_room and self.own.waiting > 0:
            cost = self.own.queue.keys[0]
            has_room = self._settle(self.own.queue.pop(), cost, allowance)
        for walk in range(self.own.walk_count):
            self.latest[self.place[walk]] = NONE
        self.own.work += self.own.walk_count
        return has_room

    def _settle(self, walk: cython.int, cost: float, allowance: float) -> cython.bint:
        node, arc = self.own.walk_end[walk], self.own.walk_arc[walk]
        if arc != NONE:
            self.own.waiting -= 1
        if self._is_dominated(walk, node, self.own.rank[node] < self.level):
            return True
        if arc == NONE or self.own.rank[node] < self.level:
            self._keep(walk, node)
            return self._extend(walk, cost, allowance)
        if self._is_dominated(walk, self.net.node_count + arc, False):
            return True
        self._keep(walk, self.net.node_count + arc)
        price = self.own.walk_price[walk]
        return self.own.record(walk, cost) and self._add(
            self.own.walk_prefix[walk], arc, True, cost + self.own.rise(arc), price
        )

    def _extend(self, walk: cython.int, cost: float, allowance: float) -> cython.bint:
        """A walk behind the turn pays only l for an arc that the rival may share. One ahead pays u."""
        node = self.own.walk_end[walk]
        is_ahead: cython.bint = self.own.walk_arc[walk] == NONE
        for slot in range(self.net.outward.start[node], self.net.outward.start[node + 1]):
            arc, head = self.net.outward.arc[slot], self.net.outward.far[slot]
            price = self.own.walk_price[walk] + self.net.price[arc]
            if not price + self.net.after[head] < allowance or (
                is_ahead and self.own.rank[head] < self.own.rank[node]
            ):
                continue
            length = self.net.upper[arc] if is_ahead or self.net.rival_closed[arc] else self.net.lower[arc]
            if not self._add(walk, arc, is_ahead, cost + length, price):
                return False
        return True

    def _add(
        self, walk: cython.int, arc: cython.int, is_ahead: cython.bint, cost: float, price: float
    ) -> cython.bint:
        """Queue the walk with one more arc, unless that is beyond a limit. False if there is no room."""
        new, count = self.own.walk_count, self.net.resources
        if new == self.place.shape[0]:
            return False
        for resource in range(count):
            spent = self.spent[walk * count + resource] + self.net.use[arc * count + resource]
            if spent > self.net.capacity:
                return True
            self.spent[new * count + resource] = spent
        self.place[new] = self.net.head[arc]
        return self.own.add_walk(self.net.head[arc], NONE if is_ahead else arc, walk, cost, price)

    def _is_dominated(self, walk: cython.int, place: cython.int, by_price: cython.bint) -> cython.bint:
        """Behind the turn, a walk with a lower price still counts, as the bound may cut off the other."""
        other, count = self.latest[place], self.net.resources
        while other != NONE:
            resource = 0
            while (
                resource < count
                and self.spent[other * count + resource] <= self.spent[walk * count + resource]
            ):
                resource += 1
            if resource == count and (
                not by_price or self.own.walk_price[other] <= self.own.walk_price[walk]
            ):
                return True
            other = self.earlier[other]
        return False

    def _keep(self, walk: cython.int, place: cython.int) -> cython.void:
        self.earlier[walk], self.place[walk] = self.latest[place], place
        self.latest[place] = walk
