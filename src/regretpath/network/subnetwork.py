"""`Subnetwork`: what is left of a problem, in the compact numbering that rules and kernels work on."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from regretpath.kernels.arrays import Star
from regretpath.kernels.components import topological_ranks
from regretpath.kernels.dijkstra import build_star
from regretpath.kernels.orders import places_in
from regretpath.network.distances import distances, shortest_path, shortest_tree
from regretpath.network.indexing import Floats, Indices, Mask, indices, mask_of, where
from regretpath.network.limit import Limit

NO_TARGET = -1  # a tree has none
_Value = TypeVar("_Value")


class Legs(NamedTuple):
    """Where the legs of a route with stops lie in a network that has a copy of the streets for each leg."""

    first_nodes: Indices  # the network numbers each leg's nodes from here on
    ends: Indices  # a row (source, target) for each leg, in the same numbers


@dataclass(frozen=True, eq=False)
class Subnetwork:
    """The nodes and arcs that are left, numbered from 0, with the arcs that are fixed.

    It never changes. Rules and methods make copies with `keep` or `dataclasses.replace`. Distances are
    computed on first use, and are then remembered.
    """

    tail: Indices
    head: Indices
    lower: Floats
    upper: Floats
    source: int
    target: int
    node_ids: Indices  # ascending numbers in the user's network
    arc_ids: Indices  # the same for the arcs
    fixed_zero: Mask
    fixed_one: Mask
    rival_closed: Mask
    integral: int  # a whole number that divides every value, or 0 if values need not be whole
    scenarios: Floats | None = None  # a row of lengths for each, if the criterion is judged in scenarios
    limits: tuple[Limit, ...] = ()  # on our path; the rival may exceed them
    legs: Legs | None = None  # if the path is a route with stops
    # Stars and distances. They do not depend on the masks, so copies with other masks share them.
    _memo: dict[str, Any] = field(default_factory=dict, repr=False)

    @property
    def node_count(self) -> int:
        return len(self.node_ids)

    @property
    def arc_count(self) -> int:
        return len(self.arc_ids)

    @property
    def is_tree(self) -> bool:
        return self.target == NO_TARGET

    @property
    def is_proper(self) -> Mask:
        """The arcs that a solution could use: those that are not loops and do not enter the source."""
        return (self.tail != self.head) & (self.head != self.source)

    @property
    def outward(self) -> Star:
        if "outward" not in self._memo:
            self._memo["outward"] = build_star(self.tail, self.head, self.node_count)
        return self._memo["outward"]

    @property
    def inward(self) -> Star:
        if "inward" not in self._memo:
            self._memo["inward"] = build_star(self.head, self.tail, self.node_count)
        return self._memo["inward"]

    @property
    def lower_from_source(self) -> Floats:
        return self._shortest("lower", forward=True)[0]

    @property
    def lower_tree(self) -> Indices:
        """The arc into each node on a shortest-path tree under the lower lengths."""
        return self._shortest("lower", forward=True)[1]

    @property
    def upper_from_source(self) -> Floats:
        return self._shortest("upper", forward=True)[0]

    @property
    def upper_tree(self) -> Indices:
        """The arc into each node on a shortest-path tree under the upper lengths."""
        return self._shortest("upper", forward=True)[1]

    @property
    def lower_to_target(self) -> Floats:
        return self._shortest("lower", forward=False)[0]

    @property
    def upper_to_target(self) -> Floats:
        return self._shortest("upper", forward=False)[0]

    @property
    def acyclic_ranks(self) -> Indices | None:
        """Each node's place in a topological order, or None if the network has a cycle."""
        if "ranks" not in self._memo:
            rank = topological_ranks(self.outward)
            self._memo["ranks"] = rank if rank.min() >= 0 and (self.tail != self.head).all() else None
        return self._memo["ranks"]

    @property
    def scenario_paths(self) -> list[Indices]:
        """A shortest path to the target in each of the scenarios."""
        assert self.scenarios is not None
        if "scenario paths" not in self._memo:
            ends, guide = (self.target, self.source), self.lower_from_source
            backwards = (shortest_path(self.inward, lengths, *ends, guide) for lengths in self.scenarios)
            self._memo["scenario paths"] = [path[::-1].copy() for path in backwards if path is not None]
        return self._memo["scenario paths"]

    @property
    def scenario_distances(self) -> Floats:
        """The length of each of those paths in its own scenario."""
        assert self.scenarios is not None
        if "scenario distances" not in self._memo:
            pairs = zip(self.scenarios, self.scenario_paths, strict=True)
            self._memo["scenario distances"] = np.array([lengths[path].sum() for lengths, path in pairs])
        return self._memo["scenario distances"]

    def _shortest(self, lengths: str, forward: bool) -> tuple[Floats, Indices]:
        name = f"{lengths} {forward}"
        if name not in self._memo:
            star, root = (self.outward, self.source) if forward else (self.inward, self.target)
            self._memo[name] = shortest_tree(star, getattr(self, lengths), root)
        return self._memo[name]

    def remembered(self, key: object, compute: Callable[[], _Value]) -> _Value:
        """A value that depends on the arcs alone. It is kept until one is asked for under another key."""
        if (known := self._memo.get("remembered")) is None or known[0] is not key:
            known = self._memo["remembered"] = key, compute()
        return known[1]

    def known_regrets(self, tree: Indices) -> Floats | None:
        return self._memo.get("upper regrets", {}).get(self._mark(tree))

    def remember_regrets(self, tree: Indices, regrets: Floats) -> None:
        """Keep the regrets of the last few trees, since measuring a tree takes a search for every node."""
        last = list(self._memo.get("upper regrets", {}).items())[-2:]
        self._memo["upper regrets"] = dict([*last, (self._mark(tree), regrets)])

    def _mark(self, tree: Indices) -> tuple[bytes, bytes]:
        return tree.tobytes(), np.packbits(self.rival_closed).tobytes()

    def allows(self, path: Indices) -> bool:
        """Whether a path holds every fixed-one arc, and is within every limit."""
        holds_all = np.count_nonzero(self.fixed_one[path]) == np.count_nonzero(self.fixed_one)
        return holds_all and self.is_within_limits(path)

    def is_within_limits(self, path: Indices) -> bool:
        return all(limit.allows(path) for limit in self.limits)

    def limit_shares(self) -> Floats:
        """A row for each limit, with each arc's use as a share of it."""
        return np.array([limit.shares() for limit in self.limits])

    def leg_of_nodes(self) -> Indices:
        """The leg that each node belongs to. A path without stops is one leg."""
        first_nodes = [0] if self.legs is None else self.legs.first_nodes
        return indices(np.searchsorted(first_nodes, self.node_ids, "right") - 1)

    def split(self) -> list[tuple["Subnetwork", Indices]]:
        """Each leg as a path problem of its own, with the numbers that its arcs have here.

        Copies with other masks share the legs, so a leg's masks must not be read.
        """
        assert self.legs is not None
        if "upper legs" not in self._memo:
            leg_of, parts = self.leg_of_nodes(), []
            for leg, (source, target) in enumerate(np.searchsorted(self.node_ids, self.legs.ends).tolist()):
                arcs = where((leg_of[self.tail] == leg) & (leg_of[self.head] == leg))
                parts.append((replace(self, source=source, target=target, legs=None).take(arcs), arcs))
            self._memo["upper legs"] = parts
        return self._memo["upper legs"]

    def split_path(self, path: Indices) -> list[tuple["Subnetwork", Indices]]:
        """Each leg as a path problem of its own, with its part of this path."""
        if self.legs is None:
            return [(self, path)]
        found = ((leg, places_in(arcs, indices(path))[0]) for leg, arcs in self.split())
        return [(leg, places[places >= 0]) for leg, places in found]

    def for_solution(self, length: Floats) -> Floats:
        """A copy of these lengths with the arcs that the solution may not use closed."""
        return _closed(length, self.fixed_zero)

    def for_rival(self, length: Floats) -> Floats:
        """A copy of these lengths with the arcs that the rival may not use closed."""
        return _closed(length, self.rival_closed)

    def with_upper(self, upper: Floats) -> "Subnetwork":
        memo = {name: value for name, value in self._memo.items() if not name.startswith("upper")}
        return replace(self, upper=upper, _memo=memo)

    def with_lengths(self, lower: Floats, upper: Floats) -> "Subnetwork":
        return replace(self, lower=lower, upper=upper, _memo={"outward": self.outward, "inward": self.inward})

    def with_stars(self, outward: Star, inward: Star) -> "Subnetwork":
        return replace(self, _memo={"outward": outward, "inward": inward})

    def towards(self, target: int) -> "Subnetwork":
        """The path problem of one destination of a tree.

        Arcs that were closed to the rival are opened again. They are on no shortest path, so that changes no
        regret.
        """
        memo: dict[str, Any] = {"outward": self.outward, "inward": self.inward, "ranks": self.acyclic_ranks}
        memo["lower True"] = self._shortest("lower", True)
        nothing = np.zeros(self.arc_count, np.bool_)
        return replace(self, target=int(target), fixed_one=nothing, rival_closed=nothing, _memo=memo)

    def reversed(self) -> "Subnetwork":
        """The path problem from the target to the source, with every arc turned round."""
        return replace(self, tail=self.head, head=self.tail, source=self.target, target=self.source, _memo={})

    def keep(self, arcs: Mask, nodes: Mask | None = None) -> "Subnetwork":
        """A copy with only these arcs and nodes. The default nodes are the end points and the arcs' ends."""
        return self.take(where(arcs), nodes)

    def take(self, kept: Indices, nodes: Mask | None = None) -> "Subnetwork":
        """As `keep`, for ascending arc numbers."""
        if len(kept) == self.arc_count and nodes is not None and nodes.all():
            return self
        tail, head = self.tail.take(kept), self.head.take(kept)
        nodes = self.touched(kept) if nodes is None else nodes
        number = np.cumsum(nodes, dtype=np.int32) - np.int32(1)
        return Subnetwork(
            number.take(tail),
            number.take(head),
            self.lower.take(kept),
            self.upper.take(kept),
            int(number[self.source]),
            NO_TARGET if self.is_tree else int(number[self.target]),
            self.node_ids[nodes],
            self.arc_ids.take(kept),
            self.fixed_zero.take(kept),
            self.fixed_one.take(kept),
            self.rival_closed.take(kept),
            self.integral,
            None if self.scenarios is None else self.scenarios.take(kept, axis=1),
            tuple(limit.take(kept) for limit in self.limits),
            self.legs,
        )

    def touched(self, arcs: Mask | Indices) -> Mask:
        """The end points, and the nodes of these arcs."""
        nodes = np.zeros(self.node_count, np.bool_)
        nodes[self.tail[arcs]] = nodes[self.head[arcs]] = nodes[self.source] = True
        nodes[self.target] |= not self.is_tree
        return nodes

    def local_arcs(self, arc_ids: Indices) -> Indices | None:
        """Translate the user's arc numbers into this subnetwork's. None if one of the arcs was removed."""
        arcs, missing = places_in(self.arc_ids, indices(arc_ids))
        return None if missing else arcs

    def parents(self, tree: Indices) -> Indices:
        """The tree's arc into each node, with -1 at the source."""
        via = np.full(self.node_count, -1, np.int32)
        via[self.head[tree]] = tree
        return via


def _closed(length: Floats, arcs: Mask) -> Floats:
    return np.where(arcs, np.inf, length) if arcs.any() else length.copy()


def displaced(sub: Subnetwork, chosen: Mask) -> Mask:
    """The arcs that a tree cannot hold beside the chosen arcs, because they enter the same nodes."""
    return mask_of(sub.head[chosen], sub.node_count)[sub.head] & ~chosen


def has_solution(sub: Subnetwork) -> bool:
    """Whether the solution and its rival can both reach the target, or for a tree every node.

    This does not check that one path can hold all the fixed-one arcs, which is left to the method.
    """
    reach = [sub.lower_from_source]
    if sub.fixed_zero.any():
        reach.append(distances(sub.outward, sub.for_solution(sub.lower), sub.source))
    if sub.rival_closed.any():
        reach.append(distances(sub.outward, sub.for_rival(sub.lower), sub.source))
    return all((found.max() if sub.is_tree else found[sub.target]) < np.inf for found in reach)
