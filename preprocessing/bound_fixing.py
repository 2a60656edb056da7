"""Bound fixing for paths."""

from dataclasses import replace

import numpy as np

from regretpath.network.arrays import MARGIN, Floats, Indices, Mask
from regretpath.network.budget import Budget
from regretpath.network.dijkstra import distances, shortest_path
from regretpath.network.regret import path_regret
from regretpath.network.subnetwork import Subnetwork
from regretpath.preprocessing.double_oracle import play
from regretpath.preprocessing.proposal import Proposal
from regretpath.preprocessing.standing import Standing, has_whole_lengths, pure


def propose(sub: Subnetwork, standing: Standing | None = None, budget: Budget | None = None) -> Proposal:
    """Fix an arc to zero if every path through it has a greater regret than the incumbent.

    Mix rivals so that arc a is used with probability π_a, and let w = u − (u − l)·π. A path's regret is at
    least its mean regret against the mix, which is w(p) − Σ l·π. The best such path through each arc takes
    two Dijkstra runs. The rival may still use a fixed arc.
    """
    if standing is None or standing.solution is None:
        standing = midpoint_start(sub)
    if sub.source == sub.target:
        return Proposal(fixed_zero=np.ones(sub.arc_count, np.bool_), standing=standing)
    # A short first game fixes most arcs, and later ones then run on a small network.
    rounds = 8 if len(standing.rivals.weight) <= 1 else 40
    standing = play(sub, standing, budget or Budget(), rounds)
    return Proposal(fixed_zero=beyond(sub, standing, standing.threshold), standing=standing)


def beyond(sub: Subnetwork, standing: Standing, threshold: float) -> Mask:
    """The arcs on no open path whose regret is within the threshold."""
    return bounds_through(sub, standing) * (1 - MARGIN) > threshold


def midpoint_start(sub: Subnetwork) -> Standing:
    """The shortest path under (l + u) / 2. Its regret is at most twice the least, which gives a bound."""
    middle = sub.for_solution((sub.lower + sub.upper) / 2)
    backwards = shortest_path(sub.inward, middle, sub.target, sub.source, sub.lower_from_source)
    assert backwards is not None  # posing the problem checked that
    path = backwards[::-1].copy()
    regret, rival = path_regret(sub, path)
    start = Standing(
        bound=regret / 2,
        whole=has_whole_lengths(sub),
        ours=pure(sub.arc_ids[backwards]),
        rivals=pure(sub.arc_ids[rival[::-1]]),
    )
    return offer_path(sub, start, path, regret)


def offer_path(sub: Subnetwork, standing: Standing, path: Indices, regret: float | None = None) -> Standing:
    """The standing with this path as its incumbent, if it is better and holds every fixed-one arc."""
    if sub.fixed_one[path].sum() < sub.fixed_one.sum():
        return standing
    regret = path_regret(sub, path)[0] if regret is None else regret
    return standing.offered(sub.arc_ids[path], regret, float(sub.upper[path].sum()))


def rival_usage(sub: Subnetwork, standing: Standing) -> Floats:
    """π on the arcs of `sub`. If none of the standing's rivals is left there, the shortest under l serves."""
    usage = standing.rivals.usage(sub)
    if usage is None:
        usage = np.zeros(sub.arc_count)
        usage[shortest_path(sub.outward, sub.lower, sub.source, sub.target)] = 1.0
    return usage


def priced(sub: Subnetwork, usage: Floats) -> Floats:
    """w, with the arcs closed to the solution at infinity."""
    return sub.for_solution(np.maximum(sub.upper - (sub.upper - sub.lower) * usage, sub.lower))


def bounds_through(sub: Subnetwork, standing: Standing) -> Floats:
    """For each arc, a lower bound on the regret of any open path through it."""
    usage = rival_usage(sub, standing)
    weight = priced(sub, usage)
    before, after = distances(sub.outward, weight, sub.source), distances(sub.inward, weight, sub.target)
    return before.take(sub.tail) + weight + after.take(sub.head) - (sub.lower * usage).sum()


def without_hopeless(sub: Subnetwork, standing: Standing, cutoff: float) -> Subnetwork:
    """For a method that seeks only regrets below the cutoff: ties with the incumbent are closed too."""
    return replace(sub, fixed_zero=bounds_through(sub, standing) >= cutoff)
