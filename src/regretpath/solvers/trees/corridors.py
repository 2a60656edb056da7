"""A destination's corridor: the arcs that its good paths and their rivals can use."""

import math
from dataclasses import replace

import numpy as np

from regretpath.game.bounds import Bounds
from regretpath.game.double_oracle import double_oracle
from regretpath.game.path_bounds import bounds_through
from regretpath.game.tree_bounds import against_lower_tree
from regretpath.network.dominance import unused_by_any_tree, without_unused_arcs
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import MARGIN, pegging_threshold
from regretpath.runtime import tuning
from regretpath.runtime.control import Control


class Corridors:
    """Finds the corridors of one tree problem.

    A path may use only arcs that are open to the tree. Tests 2 and 4 may prefer an arc that is closed, so
    they cannot narrow a corridor. Bound fixing does that.
    """

    def __init__(self, sub: Subnetwork) -> None:
        self._sub, distance = sub, sub.lower_from_source
        # A path that ends with an arc has at least this regret, and so has any longer path.
        self._entry = distance[sub.tail] + against_lower_tree(sub) - distance[sub.head] * (1 + 4 * MARGIN)
        self._bands: dict[float, Subnetwork] = {}

    def band(self, threshold: float) -> Subnetwork:
        """A network with all the nodes, and the arcs that paths with a regret within the threshold need.

        It does not depend on the destination, so many corridors are cut from one band.
        """
        level = (
            tuning.BAND_STEP ** math.ceil(math.log(threshold, tuning.BAND_STEP) + 1e-6)
            if threshold > 0
            else 0.0
        )
        if level not in self._bands:
            sub, closed = self._sub, self._entry * (1 - MARGIN) > level
            if closed.mean() > tuning.BAND_LEAST_CLOSED:
                sub = replace(sub, fixed_zero=sub.fixed_zero | closed)
                sub = sub.keep(~unused_by_any_tree(sub), np.ones(sub.node_count, np.bool_))
            self._bands.setdefault(level, sub)
        return self._bands[level]

    def corridor(
        self, node: int, bounds: Bounds, threshold: float, control: Control
    ) -> tuple[Subnetwork, Bounds]:
        """A network that holds every path to the node with a regret within the threshold, and their rivals.

        The bounds that are returned with it hold a good mixed strategy of rivals for that network.
        """
        sub, bounds = self.band(threshold).towards(node), replace(bounds, bound=0.0)
        threshold = pegging_threshold(threshold, bounds.magnitude)
        for rounds in tuning.CORRIDOR_ROUNDS:
            if rounds:
                bounds = double_oracle(sub, bounds, control, rounds)
            excluded = bounds_through(sub, bounds) * (1 - MARGIN) > threshold
            sub = without_unused_arcs(replace(sub, fixed_zero=excluded))
            if sub.arc_count < tuning.SMALL_CORRIDOR_ARCS:
                break
        return sub, bounds
