"""Bound fixing for each destination's own flow and rival, under `destination`."""

import numpy as np

from regretpath.network.arrays import MARGIN, Indices, indices
from regretpath.network.budget import Budget
from regretpath.network.subnetwork import Subnetwork
from regretpath.preprocessing.proposal import Proposal
from regretpath.preprocessing.scratch_copy import on_no_rival
from regretpath.preprocessing.standing import Standing
from regretpath.preprocessing.trees.destinations import Destinations, PathProver


def propose(sub: Subnetwork, standing: Standing, budget: Budget, prove: PathProver | None = None) -> Proposal:
    """Close an arc to destination k's flow if every path to k through it has a regret above R_k + Δ.

    R_k is at most the regret of any path to k, and Δ is the incumbent's regret less Σ R_k. A tree with such
    a path is worse than the incumbent, whatever its other paths. An arc into r that is closed to r's own flow
    is fixed to zero. The removal tests for k, with the arcs closed to its flow at l, close arcs to k's rival
    only.
    """
    destinations, bounding = Destinations(sub, standing), budget.part(0.5)
    for _ in destinations.improve(bounding, prove):
        if bounding.spent:
            break
    least = destinations.least_regrets
    standing = standing.raised(float(least.sum()))
    slack = standing.threshold * (1 + MARGIN) - least.sum()
    flows, rivals = [_rows(0, indices([]))], [_rows(0, indices([]))]
    for node in destinations.nodes:
        if budget.spent:
            return Proposal(standing=standing)
        corridor = destinations.corridor(node, least[node] + slack, budget)[0]
        flows.append(_rows(sub.node_ids[node], corridor.arc_ids[~corridor.fixed_zero]))
        rivals.append(_rows(sub.node_ids[node], corridor.arc_ids[~on_no_rival(corridor)]))
    flow_arcs, rival_arcs = np.concatenate(flows), np.concatenate(rivals)
    arcs = np.searchsorted(sub.arc_ids, flow_arcs[:, 1])
    fixed = np.ones(sub.arc_count, np.bool_)
    fixed[arcs[sub.node_ids[sub.head[arcs]] == flow_arcs[:, 0]]] = False
    return Proposal(
        fixed_zero=fixed, flow_arcs=flow_arcs[~fixed[arcs]], rival_arcs=rival_arcs, standing=standing
    )


def _rows(destination: int, arcs: Indices) -> Indices:
    return indices(np.column_stack((np.full(len(arcs), destination), arcs)))
