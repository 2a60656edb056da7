"""A first path, and the lower bounds that a mixed strategy of rivals gives for the paths through each arc.

Let the rivals use arc a with probability π_a, and let w = u − (u − l)·π. A path's regret is at least its mean
regret against those rivals, which is w(p) − Σ l·π.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from regretpath.game.bounds import Bounds
from regretpath.game.strategies import pure
from regretpath.kernels.priced import PricedNetwork
from regretpath.network.indexing import Floats, Indices, Mask
from regretpath.network.paths import best_path, lengths_through, path_regret
from regretpath.network.subnetwork import Subnetwork


class RegretCutoff(NamedTuple):
    """Asks for the paths whose regret is below `regret`, if the rival pays `markup` × l more on every arc.

    That is how the sweep asks for a value below a cutoff, under the criteria that it can solve.
    """

    regret: float
    markup: float = 0.0
    unit: float = 1.0  # the length for which a value of 1 stands

    def value_of(self, regret: float) -> float:
        """A lower bound on the value of a path that has this regret, if that is within the cutoff."""
        return self.markup + regret / self.unit


def midpoint_start(sub: Subnetwork) -> Bounds:
    """The shortest path under (l + u) / 2. Its regret is at most twice the least, which gives a bound."""
    path = best_path(sub, sub.for_solution((sub.lower + sub.upper) / 2))
    assert path is not None  # the problem was checked for that
    regret, rival = path_regret(sub, path)
    strategies = pure(sub.arc_ids[path]), pure(sub.arc_ids[rival])
    start = Bounds(bound=regret / 2, integral=sub.integral, ours=strategies[0], rivals=strategies[1])
    return with_path(sub, start, path, regret)


def with_path(sub: Subnetwork, bounds: Bounds, path: Indices, regret: float | None = None) -> Bounds:
    """The bounds with this path as the incumbent, if it is better and is allowed."""
    if not sub.allows(path):
        return bounds
    regret = path_regret(sub, path)[0] if regret is None else regret
    return bounds.with_incumbent(sub.arc_ids[path], regret, float(sub.upper[path].sum()))


def rival_usage(sub: Subnetwork, bounds: Bounds) -> Floats:
    """π for the arcs of `sub`.

    If none of the known rivals is left there, the shortest path under l is used.
    """
    usage = bounds.rivals.usage(sub)
    if usage is None:
        usage = np.zeros(sub.arc_count)
        usage[best_path(sub, sub.lower)] = 1.0
    return usage


def mean_lengths(sub: Subnetwork, usage: Floats) -> Floats:
    """The lengths w. They are infinite on the arcs that are closed to the solution."""
    return sub.for_solution(np.maximum(sub.upper - (sub.upper - sub.lower) * usage, sub.lower))


def bounds_through(sub: Subnetwork, bounds: Bounds) -> Floats:
    """For each arc, a lower bound on the regret of any open path through it."""
    usage = rival_usage(sub, bounds)
    return lengths_through(sub, mean_lengths(sub, usage)) - (sub.lower * usage).sum()


def with_bound_fixing(sub: Subnetwork, bounds: Bounds, cutoff: RegretCutoff) -> Subnetwork:
    """Fix to zero each arc whose bound reaches the cutoff.

    The cutoff decides whether ties with the incumbent stay open. A method may close them, but pegging may
    not.
    """
    return replace(
        sub, fixed_zero=priced(sub, rival_usage(sub, bounds), cutoff, bounds=bounds).excluded_arcs()
    )


def priced(
    sub: Subnetwork,
    usage: Floats,
    cutoff: RegretCutoff,
    rival_closed: Mask | None = None,
    bounds: Bounds | None = None,
) -> PricedNetwork:
    """The subnetwork with the lengths w, for the kernels that seek a path with a regret below the cutoff.

    With `bounds`, the limits on resources apply too, at the prices of the last game.
    """
    network = PricedNetwork()
    network.load(
        outward=sub.outward,
        inward=sub.inward,
        source=sub.source,
        target=sub.target,
        lower=sub.lower,
        upper=sub.upper,
        usage=usage,
        closed=sub.fixed_zero,
        rival_closed=sub.rival_closed if rival_closed is None else rival_closed,
        lower_from_source=sub.lower_from_source,
        cutoff=cutoff.regret,
        markup=cutoff.markup,
    )
    if bounds is not None and sub.limits:
        # On this scale, what the labels take for a tie in length is far below the rounding of a limit.
        capacity, multipliers = bounds.magnitude * cutoff.unit or 1.0, np.zeros(len(sub.limits))
        if bounds.replies is not None:
            multipliers = bounds.replies.prices(len(multipliers)) / capacity
        network.limit((capacity * sub.limit_shares()).T.ravel(), multipliers, capacity)
    return network
