"""Windows along a path, for large neighbourhood search. The path may change only inside a window."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from regretpath.game.path_bounds import RegretCutoff, priced
from regretpath.network.indexing import Floats, Indices, Mask, mask_of
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime import tuning


def windows_along(sub: Subnetwork, path: Indices, usage: Floats) -> Iterator[Mask]:
    """The nodes of each window. A window lies across the whole network, and overlaps the last by half."""
    slices = max(tuning.FEWEST_WINDOW_SLICES, round(2 * len(path) / tuning.WINDOW_ARCS))
    place = priced(sub, usage, RegretCutoff(np.inf)).progress() * slices
    for first in range(slices - 1):
        yield (first <= place) & (place <= first + 2)


def held_outside(sub: Subnetwork, path: Indices, inside: Mask) -> Subnetwork:
    """The subnetwork in which a solution can leave this path only inside the window. The rival is free."""
    is_open = (inside[sub.tail] & inside[sub.head]) | mask_of(path, sub.arc_count)
    return replace(sub, fixed_zero=sub.fixed_zero | ~is_open)
