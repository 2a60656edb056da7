"""The rule `flow_fixing`: bound fixing for each destination's own flow and rival, under `destination`.

It stands here, and not in `preprocessing`, because it calls the exact path methods for each destination.
"""

from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import MARGIN
from regretpath.preprocessing.proposal import Context, Findings
from regretpath.runtime import tuning
from regretpath.solvers.trees.destinations import Destinations


def propose(sub: Subnetwork, context: Context) -> Findings:
    """Close an arc to destination k's flow if every path to k through it has a regret above R_k + Δ.

    R_k is at most the regret of any path to k, and Δ is the incumbent's regret less Σ R_k. A tree with such
    a path is worse than the incumbent, whatever its other paths. An arc into r that is closed to r's own flow
    is fixed to zero. The removal tests for k, with the arcs closed to its flow at l, close arcs to k's rival
    only.
    """
    control = context.control
    bounds = context.started_bounds(sub)
    destinations, bounding = Destinations(sub, bounds), control.part(tuning.FLOW_FIXING_SHARE)
    for _ in destinations.improve(bounding):
        if bounding.must_stop:
            break
    least = destinations.least_regrets
    bounds = bounds.with_bound(float(least.sum()))
    slack = bounds.threshold * (1 + MARGIN) - least.sum()
    lists = destinations.open_lists(slack, control)
    if lists is None:
        return Findings(bounds=bounds)
    return Findings(
        fixed_zero=lists.fixed_zero, flow_arcs=lists.flows, rival_arcs=lists.rivals, bounds=bounds
    )
