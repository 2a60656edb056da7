"""Which arcs are persistent, by the definitions of Catanzaro, Labbé and Salazar-Neumann (2011).

A path is weak if it is shortest in some scenario. An arc is 0-persistent if it is on no weak path, and
1-persistent if it is on every one. In a tree, the paths that count for an arc are those to its head.
`kernels/weak_paths.py` decides which arcs are on a weak path, and 1-persistence follows from that.
"""

from typing import NamedTuple

import numpy as np

from regretpath.kernels.arrays import Star
from regretpath.kernels.dijkstra import build_star, tree_path
from regretpath.kernels.weak_paths import WeakPathSearch
from regretpath.network.distances import distances
from regretpath.network.dominance import dominated_from_source, dominated_overall, dominated_to_target
from regretpath.network.indexing import Floats, Indices, Mask, indices, mask_of, where
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import tie_between_sums
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.runtime.errors import counted


class Persistence(NamedTuple):
    """What is proved about each arc of a subnetwork. An arc that is in none of the masks is undecided."""

    zero: Mask
    one: Mask
    neither: Mask
    witness: Floats  # the length at l of a weak path through the arc, or infinity if none is known
    # For an arc that the search excluded: a stretch's length at l, and that of a shorter way at u.
    conflict: Floats

    @property
    def undecided(self) -> Mask:
        return ~(self.zero | self.one | self.neither)


def find_persistence(sub: Subnetwork, control: Control) -> Persistence:
    """Classify as many arcs as the time allows. The subnetwork's fixed arcs play no part."""
    zero = _dominated(sub)
    witness, conflict = _first_witnesses(sub), np.full((2, sub.arc_count), np.inf)
    if len(left := where(~zero)):
        zero[left], witness[left], conflict[:, left] = _search(sub.take(left), witness[left], control)
    is_weak = witness < np.inf
    one = _unavoidable(sub, ~zero)
    return Persistence(zero, one, is_weak & ~_unavoidable(sub, is_weak), witness, conflict)


def upper_solution(sub: Subnetwork) -> Indices:
    """The shortest path, or the shortest-path tree, with every arc at u. All its arcs are on weak paths."""
    if sub.is_tree:
        return sub.upper_tree[sub.upper_tree >= 0]
    return tree_path(sub.outward, sub.upper_tree, sub.target)


def upper_distances(sub: Subnetwork) -> Floats:
    """For each arc, d_u from the source to where its paths end: the target, or in a tree the arc's head."""
    return sub.upper_from_source[sub.head if sub.is_tree else np.full(sub.arc_count, sub.target)]


def _dominated(sub: Subnetwork) -> Mask:
    """The arcs that distances alone show to be 0-persistent."""
    arcs = dominated_from_source(sub) | (sub.tail == sub.head)
    if not sub.is_tree:
        arcs |= dominated_to_target(sub) | dominated_overall(sub) | (sub.source == sub.target)
    return arcs


def _first_witnesses(sub: Subnetwork) -> Floats:
    """The witnesses that `upper_solution` gives without any search."""
    chosen = mask_of(upper_solution(sub), sub.arc_count)
    along = distances(sub.outward, np.where(chosen, sub.lower, np.inf), sub.source)
    return np.where(chosen, along[sub.head if sub.is_tree else sub.target], np.inf)


def _search(sub: Subnetwork, known: Floats, control: Control) -> tuple[Mask, Floats, Floats]:
    """Search from each open arc in rounds of growing effort, so that a hard arc holds up no easy one."""
    search, remaining = _new_search(sub), _remaining(sub)
    excluded, witness, conflict = search.findings()
    witness[:], longest = known, upper_distances(sub)
    through = remaining[0][sub.tail] + sub.lower + remaining[1][sub.head]
    excluded |= through == np.inf
    # A witness for a far arc also decides the arcs on its way, so those come first.
    waiting, effort = np.argsort(-through, kind="stable"), tuning.WEAK_PATH_FIRST_EFFORT
    while len(waiting) and not control.must_stop:
        control.report(f"classifying {counted(len(waiting), 'arc')}")
        for arc in waiting.tolist():
            if control.must_stop:
                break
            if not excluded[arc] and witness[arc] == np.inf:
                search.begin(arc, sub.head[arc], longest[arc], tie_between_sums(longest[arc], sub.integral))
                _advance(search, effort, control)
        waiting = waiting[~excluded[waiting] & (witness[waiting] == np.inf)]
        effort *= tuning.WEAK_PATH_EFFORT_GROWTH
    return excluded, witness, conflict


def with_more_conflicts(sub: Subnetwork, found: Persistence, control: Control) -> Persistence:
    """Seek a conflict for each arc that the search excluded without one, for as long as the time allows.

    The search meets no conflict at an arc if it has already excluded every way on from there. Here no arc is
    excluded.
    """
    lacking = where(found.zero & ~_dominated(sub) & (found.conflict[0] == np.inf))
    if not len(lacking) or control.must_stop:
        return found
    search, longest = _new_search(sub), upper_distances(sub)
    for arc in lacking.tolist():
        if control.must_stop:
            break
        search.begin(arc, sub.head[arc], longest[arc], tie_between_sums(longest[arc], sub.integral))
        search.advance(1)
    _, _, conflict = search.findings()
    return found._replace(conflict=np.minimum(found.conflict, conflict))


def _new_search(sub: Subnetwork) -> WeakPathSearch:
    remaining = _remaining(sub)
    backward = _best_first(sub.head, sub.tail, sub, remaining[0])
    forward = _best_first(sub.tail, sub.head, sub, remaining[1])
    return WeakPathSearch(
        inward=backward,
        outward=forward,
        source=sub.source,
        target=sub.target,
        lower=sub.lower,
        upper=sub.upper,
        lower_from_source=remaining[0],
        lower_to_target=remaining[1],
    )


def _remaining(sub: Subnetwork) -> tuple[Floats, Floats]:
    """Each node's distance at l back to the source, and on to the target. A tree's paths need not go on."""
    return sub.lower_from_source, np.zeros(sub.node_count) if sub.is_tree else sub.lower_to_target


def _advance(search: WeakPathSearch, effort: int, control: Control) -> None:
    step = min(effort, tuning.WEAK_PATH_STEP)
    for _ in range(0, effort, step):
        if search.advance(step) or control.must_stop:
            return


def _best_first(near: Indices, far: Indices, sub: Subnetwork, remaining: Floats) -> Star:
    """A star in which each node's arcs are in the order of the shortest way on through them."""
    order = indices(np.argsort(sub.lower + remaining[far], kind="stable"))
    star = build_star(near[order], far[order], sub.node_count)
    return Star(star.start, order[star.arc], star.far, near)


def _unavoidable(sub: Subnetwork, usable: Mask) -> Mask:
    """The arcs of `upper_solution` that no way along the usable arcs can go round.

    If the usable arcs are those on weak paths, these are exactly the 1-persistent arcs. For a tree that is
    the definition. For a path it holds because no node comes before a 1-persistent arc on one weak path and
    after it on another, as docs/persistence.md proves.
    """
    solution = upper_solution(sub)
    chosen = mask_of(solution, sub.arc_count)
    others = usable & ~chosen
    if sub.is_tree:
        return chosen & ~mask_of(sub.head[others], sub.node_count)[sub.head]
    # Only a step forwards along the path costs anything, so a distance counts the arcs with no way round.
    tail = np.concatenate((sub.tail[solution], sub.head[solution], sub.tail[others]))
    head = np.concatenate((sub.head[solution], sub.tail[solution], sub.head[others]))
    cost = np.append(np.ones(len(solution)), np.zeros(len(tail) - len(solution)))
    crossed = distances(build_star(tail, head, sub.node_count), cost, sub.source)
    return chosen & (crossed[sub.head] > crossed[sub.tail])
