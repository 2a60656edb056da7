"""Arcs that are on no shortest path in any scenario. Pegging rules, criteria and methods share these tests.

d_l and d_u are distances with all arcs at l or at u. The proofs are in the rules that are named here.
"""

import numpy as np

from regretpath.kernels.dijkstra import overshoots
from regretpath.network.indexing import Mask
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import BEYOND_A_TIE, exceeds


def dominated_from_source(sub: Subnetwork) -> Mask:
    """The arcs (k, r) with r = s or d_u(s, r) < d_l(s, k) + l_kr. This is the rule `test4`."""
    latest = sub.upper_from_source * BEYOND_A_TIE
    late = overshoots(sub.tail, sub.head, sub.lower, sub.lower_from_source, latest)
    return late | (sub.head == sub.source)


def dominated_to_target(sub: Subnetwork) -> Mask:
    """The arcs (k, r) with k = t or d_u(k, t) < l_kr + d_l(r, t). This is the rule `test4_reverse`."""
    late = overshoots(sub.head, sub.tail, sub.lower, sub.lower_to_target, sub.upper_to_target * BEYOND_A_TIE)
    return late | (sub.tail == sub.target)


def dominated_overall(sub: Subnetwork) -> Mask:
    """The loops, and the arcs with d_l(s, k) + l_kr + d_l(r, t) > d_u(s, t). This is `test2_arcs`."""
    through = sub.lower_from_source.take(sub.tail) + sub.lower + sub.lower_to_target.take(sub.head)
    return exceeds(through, sub.upper_from_source[sub.target]) | (sub.tail == sub.head)


def with_fixed_zero_at_lower(sub: Subnetwork) -> Subnetwork:
    """A copy with u = l on each arc that the solution cannot use, as in every worst scenario."""
    return sub.with_upper(np.where(sub.fixed_zero, sub.lower, sub.upper)) if sub.fixed_zero.any() else sub


def on_no_rival(sub: Subnetwork) -> Mask:
    """The arcs that no open path's rival needs. This is the rule `scratch_copy`."""
    copy = with_fixed_zero_at_lower(sub)
    unused = dominated_from_source(copy) | dominated_to_target(copy) | dominated_overall(copy)
    if sub.scenarios is not None:  # a listed scenario need not have the fixed-zero arcs at l
        unused[np.concatenate(sub.scenario_paths)] = False
    return unused


def without_unused_arcs(sub: Subnetwork) -> Subnetwork:
    """A path problem without the arcs that neither the solution nor its rival can use."""
    return sub.keep(~(on_no_rival(sub) & sub.fixed_zero))


def unused_by_any_tree(sub: Subnetwork) -> Mask:
    """The arcs that neither a tree nor, by the rule `rival_test4`, its rival can use."""
    return sub.fixed_zero & (sub.rival_closed | dominated_from_source(with_fixed_zero_at_lower(sub)))
