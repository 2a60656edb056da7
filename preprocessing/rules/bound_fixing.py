"""The rule `bound_fixing` for paths: reduced-cost fixing with the bound of the criterion's own game."""

import numpy as np

from regretpath.criteria.path_game import PathGame
from regretpath.network.subnetwork import Subnetwork
from regretpath.preprocessing.proposal import Context, Findings
from regretpath.runtime import tuning


def propose(sub: Subnetwork, context: Context) -> Findings:
    """Fix an arc to zero if every path through it has a greater value than the incumbent.

    A path's value is at least its mean payoff against any mixed strategy of the adversary, and that mean is
    a linear function w(p) − c. For the regret, if the rivals use arc a with probability π_a, then
    w = u − (u − l)·π and c = Σ l·π. Two runs of Dijkstra's algorithm under w give the least such value
    through each arc. The rival may still use a fixed arc. A limit on a resource adds a Lagrangian term, which
    is never positive for an allowed path.
    """
    criterion, bounds = context.problem.criterion, context.started_bounds(sub)
    assert isinstance(criterion, PathGame)
    if sub.source == sub.target:
        return Findings(fixed_zero=np.ones(sub.arc_count, np.bool_), bounds=bounds)
    # A short first game fixes most arcs, and later ones then run on a small network.
    rounds = tuning.LATER_FIXING_ROUNDS if criterion.has_played(bounds) else tuning.FIRST_FIXING_ROUNDS
    rounds = tuning.PRICED_FIXING_ROUNDS if sub.limits else rounds
    bounds = criterion.play(sub, bounds, context.control, rounds)
    return Findings(fixed_zero=criterion.excluded_arcs(sub, bounds), bounds=bounds)
