"""The rule `bound_fixing` under `joint`: reduced-cost fixing with a bound from fictitious play."""

import numpy as np

from regretpath.game.tree_bounds import bad_scenario
from regretpath.network.distances import distances
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import MARGIN
from regretpath.network.trees import loads, shortest_path_tree
from regretpath.preprocessing.proposal import Context, Findings
from regretpath.runtime import tuning


def propose(sub: Subnetwork, context: Context) -> Findings:
    """Fix an arc to zero if every tree that holds it has a greater regret than the incumbent.

    A tree's regret is at least its mean regret over any set of scenarios. With w the mean scenario, that is
    Σ_k w(path to k) less a constant, and arc (i, r) adds d_w(s, i) + w_ir − d_w(s, r) to its least value.
    The scenarios come from fictitious play: each side answers the mean of the other's replies so far.
    """
    control = context.control
    bounds = context.started_bounds(sub)
    load = loads(sub, bounds.arcs_in(sub))
    mean, rival_pays = np.zeros(sub.arc_count), 0.0
    fixed = np.zeros(sub.arc_count, np.bool_)
    for played in range(tuning.JOINT_FIXING_ROUNDS):
        if control.must_stop:
            break
        step = 2 / (played + 2)
        scenario = bad_scenario(sub, load)[1]
        mean += step * (scenario - mean)
        rival_pays += step * (distances(sub.outward, sub.for_rival(scenario), sub.source).sum() - rival_pays)
        tree, distance = shortest_path_tree(sub, sub.for_solution(mean))
        load += 2 / (played + 3) * (loads(sub, tree) - load)
        bounds = bounds.with_bound(float(distance.sum() - rival_pays))
        through = distance.sum() - rival_pays + distance[sub.tail] + mean - distance[sub.head]
        fixed |= through * (1 - MARGIN) > bounds.threshold
    return Findings(fixed_zero=fixed, bounds=bounds)
