"""Evaluating a tree under `joint`.

The adversary's best reply is a network design problem, solved as a MILP.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from regretpath.game.tree_bounds import bad_scenario
from regretpath.network.distances import distances
from regretpath.network.dominance import on_no_rival, unused_by_any_tree
from regretpath.network.indexing import Floats, Indices, mask_of, where
from regretpath.network.products import dot
from regretpath.network.reduced_lengths import reduced_by_distances
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import (
    SOLVER_NOISE,
    certified_bound,
    exceeds,
    hides_a_step,
    is_resolved,
    net_regret,
)
from regretpath.network.trees import loads, path_regrets, shortest_path_tree
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.runtime.highs import SparseModel, unit_for
from regretpath.runtime.memory import free_memory


class WorstRival(NamedTuple):
    rival: Indices
    at_least: float  # the regret against it
    at_most: float

    @property
    def exact(self) -> bool:
        return self.at_least >= self.at_most


def worst_rival(sub: Subnetwork, tree: Indices, control: Control, at_most: float | None = None) -> WorstRival:
    """The tree's worst rival, with bounds on its regret. `at_most` is its `destination` regret, if known."""
    load = loads(sub, tree)
    at_most = float(path_regrets(sub, tree).sum()) if at_most is None else at_most
    if at_most > 0 and (dot(sub.upper, load) > tuning.RIVAL_RESCALING * at_most):
        sub = _without_forced_widths(reduced_by_distances(sub), load, at_most)
    worst = _against(sub, load, bad_scenario(sub, load)[1], at_most)
    magnitude = float(dot(sub.upper, load))
    if at_most == 0 or certified_bound(worst.at_least, at_most, magnitude, sub.integral) >= at_most:
        return worst._replace(at_most=worst.at_least)
    lowered, bound = (None, math.inf) if control.must_stop else _lowered_arcs(sub, tree, load, control)
    if lowered is not None:
        scenario = np.where((load > 0) & ~mask_of(lowered, sub.arc_count), sub.upper, sub.lower)
        worst = max(worst, _against(sub, load, scenario, at_most), key=lambda found: found.at_least)
    return worst._replace(at_most=max(worst.at_least, min(at_most, bound)))


def _without_forced_widths(sub: Subnetwork, load: Floats, at_most: float) -> Subnetwork:
    """Set u = l on each wide arc that every rival loads as much as the tree does.

    Such an arc adds nothing to the regret, and its upper length would only cost precision.
    """
    upper, longest = sub.upper.copy(), distances(sub.outward, sub.for_rival(sub.upper), sub.source)
    for arc in where((load > 0) & (sub.upper - sub.lower > tuning.RIVAL_RESCALING * at_most)).tolist():
        without = sub.for_rival(sub.lower)
        without[arc] = np.inf
        detour = distances(sub.outward, without, sub.source)
        if (np.isinf(detour) | exceeds(detour, longest)).sum() >= load[arc]:
            upper[arc] = sub.lower[arc]
    return sub.with_upper(upper)


def _against(sub: Subnetwork, load: Floats, scenario: Floats, at_most: float) -> WorstRival:
    rival = shortest_path_tree(sub, sub.for_rival(scenario))[0]
    more = load - loads(sub, rival)
    paid, saved = (sub.upper * more)[more > 0], (sub.lower * -more)[more < 0]
    return WorstRival(rival, net_regret(paid, saved), at_most)


def _lowered_arcs(
    sub: Subnetwork, tree: Indices, load: Floats, control: Control
) -> tuple[Indices | None, float]:
    """The tree's arcs that the worst scenario leaves at l, and an upper bound on the regret.

    The bound is −∞ if the MILP proved those arcs optimal. Lowering an arc costs the adversary the tree's load
    times u − l, and lets each destination's rival use the arc at l. So the model has a binary variable for
    each arc of the tree, and a flow for each destination.
    """
    everyone = np.ones(sub.node_count, np.bool_)
    near = replace(sub, fixed_zero=~mask_of(tree, sub.arc_count))
    near = near.keep(~unused_by_any_tree(near), everyone)
    original = np.searchsorted(sub.arc_ids, near.arc_ids)
    room = min(tuning.RIVAL_MOST_FLOWS, free_memory() / tuning.RIVAL_BYTES_PER_FLOW)
    ends, useful = where(np.arange(sub.node_count) != sub.source), []
    for end in ends.tolist():
        useful.append(where(~on_no_rival(near.towards(end)) & ~near.rival_closed))
        room -= len(useful[-1])
        if room < 0 or control.must_stop:
            return None, math.inf
    arc, commodity = np.concatenate(useful), np.repeat(np.arange(len(ends)), list(map(len, useful)))

    # Lengths less the differences of d_l give the same regrets in smaller numbers.
    shift = near.lower_from_source[near.tail] - near.lower_from_source[near.head]
    load, ours = load[original], ~near.fixed_zero
    total = float(dot(load, near.upper + shift))
    unit = unit_for(total)
    high, low = (np.where(ours, near.upper, near.lower) + shift) / unit, (near.lower + shift) / unit
    model, optional = SparseModel(control), where(ours & (near.upper > near.lower))
    lowers = model.add_columns((load * (near.upper - near.lower))[optional] / unit, integer=True)
    cheap = np.flatnonzero(np.isin(arc, optional))
    plain_flows, cheap_flows = model.add_columns(high[arc]), model.add_columns(low[arc[cheap]])
    rows = np.arange(len(cheap))
    gates = lowers[np.searchsorted(optional, arc[cheap])]
    model.add_rows(len(rows), -np.inf, 0, (rows, cheap_flows, 1), (rows, gates, -1))

    flows, arc = np.append(plain_flows, cheap_flows), np.append(arc, arc[cheap])
    first_node = np.append(commodity, commodity[cheap]) * sub.node_count
    places, row = np.unique(
        np.append(first_node + near.tail[arc], first_node + near.head[arc]), return_inverse=True
    )
    owner, node = np.divmod(places, sub.node_count)
    supply = (node == sub.source).astype(float) - (node == ends[owner])
    model.add_rows(len(places), supply, supply, (row[: len(arc)], flows, 1), (row[len(arc) :], flows, -1))

    answer = model.solve()
    lowered = None if answer.values is None else original[optional[answer.values[lowers] > 0.5]]
    regret, noise = total - answer.bound * unit, SOLVER_NOISE * total
    if answer.proven and is_resolved(regret, total) and not hides_a_step(noise, total, sub.integral):
        return lowered, -math.inf
    return lowered, float(np.floor(regret + noise)) if sub.integral else regret + noise
