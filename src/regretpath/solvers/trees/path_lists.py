"""The lists of near-optimal paths from which `PathChoice` picks.

Every prefix of a listed path is listed too.
"""

import numpy as np

from regretpath.game.bounds import Bounds
from regretpath.game.path_bounds import mean_lengths, rival_usage
from regretpath.network.distances import distances
from regretpath.network.indexing import Floats, Indices, indices, mask_of
from regretpath.network.paths import path_regret, regret_meter
from regretpath.network.products import dot
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import MARGIN
from regretpath.runtime import tuning
from regretpath.runtime.control import Control

ROOT = -1


class PathLists:
    """A trie. Entry e is the path of entry prefix[e], extended by arc[e]."""

    def __init__(self, sub: Subnetwork) -> None:
        self._meter = regret_meter(sub)
        self._entries: dict[tuple[int, int], int] = {}
        self.prefix: list[int] = []
        self.arc: list[int] = []
        self.regret: list[float] = []

    def add(self, path: Indices) -> int:
        entry = ROOT
        for length, arc in enumerate(path.tolist(), 1):
            step = (entry, arc)
            if (entry := self._entries.setdefault(step, len(self.arc))) == len(self.arc):
                self.prefix.append(step[0])
                self.arc.append(arc)
                self.regret.append(self._meter.of_path(path[:length]))
        return entry


class _Cuts:
    """For each known strategy of rivals: each arc's mean length, and a prefix's most cost at each node."""

    def __init__(self, corridor: Subnetwork, threshold: float) -> None:
        self._corridor, self._threshold = corridor, threshold
        self.price, self.allowance = np.empty((corridor.arc_count, 0)), np.empty((corridor.node_count, 0))

    def add(self, usage: Floats) -> None:
        corridor = self._corridor
        price = mean_lengths(corridor, usage)
        left = distances(corridor.inward, price, corridor.target)
        allowance = (self._threshold + dot(corridor.lower, usage)) * (1 + MARGIN) - left
        self.price, self.allowance = np.c_[self.price, price], np.c_[self.allowance, allowance]

    def spent_along(self, path: list[int]) -> list[Floats]:
        """The prefix's costs at each node of the path, up to the first node at which one is too high."""
        spent = np.cumsum(self.price[path], axis=0)
        is_within = (spent <= self.allowance[self._corridor.head[path]]).all(axis=1)
        return [np.zeros(self.price.shape[1]), *spent[: int(np.append(is_within, False).argmin())]]


def paths_within(
    corridor: Subnetwork, bounds: Bounds, threshold: float, effort: int, control: Control
) -> list[Indices] | None:
    """Every open path whose regret is within the threshold, in the user's arc numbers.

    This is a depth-first search, which returns None if it takes more steps than `effort`. The mixed strategy
    of rivals bounds each prefix, and so does the rival of each path that turns out too bad.
    """
    threshold += 2 * MARGIN * bounds.magnitude
    cuts, meter, heads = _Cuts(corridor, threshold), regret_meter(corridor), corridor.head.tolist()
    cuts.add(rival_usage(corridor, bounds))
    exits: list[list[int]] = [[] for _ in range(corridor.node_count)]
    for arc in np.flatnonzero(cuts.price[:, 0] <= cuts.allowance[corridor.head, 0]).tolist():
        exits[corridor.tail[arc]].append(arc)
    found: list[Indices] = []
    path: list[int] = []
    visited = {corridor.source: None}  # a dict, for its order
    choices, spent = [iter(exits[corridor.source])], cuts.spent_along([])
    for step in range(effort):
        if step % 1024 == 0 and control.must_stop:
            break
        arc = next(choices[-1], -1) if len(spent) == len(choices) else -1
        if arc < 0:
            if not path:
                return found
            del path[-1], choices[-1], spent[len(choices) :]
            visited.popitem()
            continue
        if heads[arc] in visited:
            continue
        there = spent[-1] + cuts.price[arc]
        if (there > cuts.allowance[heads[arc]]).any():
            continue
        if heads[arc] != corridor.target:
            path.append(arc)
            visited[heads[arc]] = None
            choices.append(iter(exits[heads[arc]]))
            spent.append(there)
            continue
        whole = indices([*path, arc])
        if meter.of_path(whole) <= threshold:
            found.append(corridor.arc_ids[whole])
        elif cuts.price.shape[1] < tuning.MOST_LISTING_CUTS:
            cuts.add(mask_of(path_regret(corridor, whole)[1], corridor.arc_count).astype(float))
            spent = cuts.spent_along(path)
    return None
