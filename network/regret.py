"""The maximum regret of a path: its upper length, less the best rival with the path at upper."""

import math

import numpy as np

from regretpath.network.arrays import Indices, mask_of
from regretpath.network.dijkstra import shortest_path
from regretpath.network.subnetwork import Subnetwork


def path_regret(sub: Subnetwork, path: Indices) -> tuple[float, Indices]:
    """The regret, and the rival that causes it. A path of regret 0 is its own rival."""
    scenario = sub.lower.copy()
    scenario[path] = sub.upper[path]
    backwards = shortest_path(sub.inward, scenario, sub.target, sub.source, sub.lower_from_source)
    assert backwards is not None  # the path itself is open to the rival
    rival = backwards[::-1].copy()
    regret = regret_against(sub, path, rival)
    return regret, rival if regret else path


def regret_against(sub: Subnetwork, ours: Indices, rival: Indices) -> float:
    """u(ours ∖ rival) − l(rival ∖ ours). Shared arcs are left out, so that they cost no precision."""
    paid = sub.upper[ours[~mask_of(rival, sub.arc_count)[ours]]]
    saved = sub.lower[rival[~mask_of(ours, sub.arc_count)[rival]]]
    return difference(math.fsum(paid.tolist()), math.fsum(saved.tolist()))


def difference(paid: float, saved: float) -> float:
    """paid − saved as a regret: 0 where they tie up to rounding, as 0.1 + 0.2 does with 0.3."""
    return paid - saved if paid - saved > 2 * np.finfo(float).eps * paid else 0.0


def without_cycles(sub: Subnetwork, walk: Indices) -> Indices:
    """The path inside a walk from the source. Dropping a cycle never adds regret."""
    last_exit = dict(zip(sub.tail[walk].tolist(), walk.tolist(), strict=True))
    path, node = [], sub.source
    while node != sub.target:
        path.append(last_exit[node])
        node = int(sub.head[path[-1]])
    return np.array(path, np.int32)
