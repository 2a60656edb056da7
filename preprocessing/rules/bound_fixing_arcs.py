"""The rule `bound_fixing` under `arcs`: reduced-cost fixing with a bound from fictitious play."""

import numpy as np

from regretpath.criteria.arcs import ARCS
from regretpath.game.rival_costs import rival_costs
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import MARGIN
from regretpath.network.trees import arcs_regret, lightest_arborescence
from regretpath.preprocessing.proposal import Context, Findings
from regretpath.runtime import tuning


def propose(sub: Subnetwork, context: Context) -> Findings:
    """Fix an arc to zero if every tree that holds it has a greater regret than the incumbent.

    The costs from `rival_costs` sum over any tree to at most its regret, and so does any mean w of such
    costs. The weight of the lightest arborescence under w is therefore a lower bound. Using an arc adds at
    least its reduced cost to that bound.
    """
    control = context.control
    bounds = context.started_bounds(sub)
    tree = bounds.arcs_in(sub)
    mean, fixed = np.zeros(sub.arc_count), np.zeros(sub.arc_count, np.bool_)
    for played in range(tuning.ARCS_FIXING_ROUNDS):
        regret, rival = arcs_regret(sub, tree)
        bounds = ARCS.with_solution(sub, bounds, tree, regret)
        if control.must_stop:
            break
        mean += 2 / (played + 2) * (rival_costs(sub, rival) - mean)
        tree, extra = lightest_arborescence(sub, sub.for_solution(mean))
        bound = float(mean[tree].sum())
        bounds = bounds.with_bound(bound)
        fixed |= (bound + extra) * (1 - MARGIN) > bounds.threshold
        if bounds.is_closed():
            break
    return Findings(fixed_zero=fixed, bounds=bounds)
