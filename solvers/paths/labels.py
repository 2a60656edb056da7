"""The sweep's kernel: Pareto labels, advanced through the network in order.

Nodes are numbered in the order of the sweep and grouped into blocks. Arcs lead forwards or stay inside a
block; in an acyclic network each block is one node. The cut of a block is the nodes, from that block on, that
the rival reaches by an arc from before it. A label stands for a prefix. It holds, for each node of the cut,
the rival's distance there with the prefix at u, less u(prefix). That is all that the future depends on, so a
label that is nowhere smaller than another at the same node dominates it. At the destination it is −regret.

Inside a block a label keeps the vector that it entered with, and the ways through are enumerated.
"""

from typing import NamedTuple

import numpy as np

from regretpath.network.arrays import Floats, Indices
from regretpath.network.jit import inlined, kernel

NONE = -1
NEXT_NODE, PENDING, FREE, FREE_COUNT, HISTORY_SIZE = range(5)  # entries of Labels.cursor
CUTOFF, LEAST_DROPPED, TIE = range(3)  # entries of Labels.limit


class Course(NamedTuple):
    """A network laid out for the sweep, with its arcs sorted by tail and then head."""

    start: Indices
    head: Indices
    cost: Floats  # u, or infinity where closed to us
    rival: Floats  # l, or infinity where closed to the rival
    detour: Floats  # what taking the arc adds to a label's bound, at least
    block_start: Indices  # by node
    block_end: Indices
    ahead: Floats  # by node: the part of the bound that lies ahead
    cut_start: Indices  # by a block's first node
    cut_node: Indices
    cut_share: Floats  # the probability that the rivals' mix enters there


class Labels(NamedTuple):
    """Live labels occupy slots, chained into one list for each node. Extended ones move to the history."""

    vector: Floats
    bound: Floats
    following: Indices
    parent: Indices  # a place in the history
    arc: Indices
    first: Indices  # by node
    history_parent: Indices
    history_arc: Indices
    cursor: Indices
    limit: Floats
    reach: Floats  # scratch by node, infinite between labels: the rival's distance
    direct: Floats  # likewise, by the arcs that leave the label's own node and block
    length: Floats  # scratch by arc: the rival's lengths, with the prefix's arcs in this block raised


@kernel
def fill_cuts(
    start: Indices,
    head: Indices,
    usage: Floats,
    first_tail: Indices,
    cut_start: Indices,
    cut_node: Indices,
    cut_share: Floats,
) -> None:
    """Each cut is the last one less the nodes passed, plus the nodes that those are first to lead to."""
    inflow = np.zeros(len(first_tail))
    listed = np.zeros(len(first_tail), np.int32)
    cut_node[0], cut_share[0] = 0, 1.0
    previous = 0
    for node in range(1, len(first_tail)):
        place = cut_start[node]
        if place == cut_start[node + 1]:
            continue
        for entry in range(cut_start[previous], cut_start[previous + 1]):
            if cut_node[entry] >= node:
                cut_node[place] = cut_node[entry]
                place += 1
        for arc in range(start[previous], start[node]):
            end = head[arc]
            inflow[end] += usage[arc]
            if end >= node and first_tail[end] < node and not listed[end]:
                listed[end] = 1
                cut_node[place] = end
                place += 1
        for entry in range(cut_start[node], place):
            cut_share[entry] = inflow[cut_node[entry]]
        previous = node


@inlined
def _release(following: Indices, cursor: Indices, slot: int) -> None:
    following[slot] = cursor[FREE]
    cursor[FREE] = slot
    cursor[FREE_COUNT] += 1


@kernel
def advance(course: Course, labels: Labels, beam: int, headroom: int, effort: int) -> bool:
    """Extend labels until the sweep ends (True), the effort is spent, or under `headroom` slots are free.

    A node keeps its `beam` labels of least bound. This is one function because passing its arrays to helpers
    in the inner loops triples the time.
    """
    start, head, cost, rival, detour, block_start, block_end, ahead, cut_start, cut_node, cut_share = course
    vector, bound, following, parent, arc_of, first, history_parent, history_arc = labels[:8]
    cursor, limit, reach, direct, length = labels[8:]
    last_node, cutoff, tie = len(first) - 1, limit[CUTOFF], limit[TIE]
    while effort > 0 and cursor[FREE_COUNT] >= headroom and cursor[HISTORY_SIZE] < len(history_arc):
        slot = cursor[PENDING]
        if slot == NONE:
            if cursor[NEXT_NODE] == last_node:
                return True
            cursor[PENDING], first[cursor[NEXT_NODE]] = first[cursor[NEXT_NODE]], NONE
            cursor[NEXT_NODE] += 1
            continue
        cursor[PENDING] = following[slot]
        node = 0 if arc_of[slot] == NONE else head[arc_of[slot]]
        begin, end = block_start[node], block_end[node]
        past = cursor[HISTORY_SIZE]
        history_parent[past], history_arc[past] = parent[slot], arc_of[slot]
        cursor[HISTORY_SIZE] += 1

        # Load the label, and raise the arcs that it has taken inside this block.
        for entry in range(cut_start[begin], cut_start[begin + 1]):
            reach[cut_node[entry]] = vector[slot, entry - cut_start[begin]]
        paid, step = 0.0, past
        while history_arc[step] >= start[begin]:
            paid += cost[history_arc[step]]
            length[history_arc[step]] = max(cost[history_arc[step]], rival[history_arc[step]])
            step = history_parent[step]
        entered = step

        passed = begin  # the rival has been moved through every block before this node
        for arc in range(start[node], start[node + 1]):
            at_least = bound[slot] + detour[arc]
            if not at_least < cutoff:
                continue
            goal, new = head[arc], cursor[FREE]
            if goal < end:
                step = past
                while step != entered and head[history_arc[step]] != goal:
                    step = history_parent[step]
                if history_arc[step] != NONE and head[history_arc[step]] == goal:
                    continue  # a cycle
                for entry in range(cut_start[begin + 1] - cut_start[begin]):
                    vector[new, entry] = vector[slot, entry]
                cursor[FREE] = following[new]
                following[new], cursor[PENDING] = cursor[PENDING], new
                bound[new], parent[new], arc_of[new] = at_least, past, arc
                cursor[FREE_COUNT] -= 1
                effort -= 50
                continue

            # Move the rival up to the goal's block.
            while passed < block_start[goal]:
                stop, changed = block_end[passed], True
                while changed:
                    changed = False
                    for tail in range(passed, stop):
                        here = min(reach[tail], direct[tail])
                        for other in range(start[tail], start[tail + 1] if here < np.inf else 0):
                            there, far = here + length[other], head[other]
                            if far >= stop:
                                if tail == node:
                                    direct[far] = min(direct[far], there)
                                else:
                                    reach[far] = min(reach[far], there)
                            elif there < reach[far]:
                                reach[far], changed = there, True
                    effort -= start[stop] - start[passed]
                passed = stop

            # The new label, in which this arc is at u.
            arrival = reach[node] + max(cost[arc], rival[arc])
            for twin in range(arc - 1, start[node] - 1, -1):
                if head[twin] != goal:
                    break
                arrival = min(arrival, reach[node] + rival[twin])
            for twin in range(arc + 1, start[node + 1]):
                if head[twin] != goal:
                    break
                arrival = min(arrival, reach[node] + rival[twin])
            unraised, direct[goal] = direct[goal], arrival
            offset, width = cut_start[passed], cut_start[passed + 1] - cut_start[passed]
            at_least = ahead[goal]
            for entry in range(width):
                far = cut_node[offset + entry]
                vector[new, entry] = min(reach[far], direct[far]) - (paid + cost[arc])
                at_least -= cut_share[offset + entry] * vector[new, entry]
            direct[goal] = unraised
            effort -= width
            if not at_least < cutoff:
                continue

            # Compare it with the goal's labels, which are in order of bound. One that dominates it has a
            # bound no greater, and one that it dominates has a bound no less.
            before, other, rank, entry = NONE, first[goal], 0, 0
            while other != NONE and bound[other] <= at_least + tie:
                # The entry that told the last pair apart usually tells this one apart too.
                if vector[other, entry] + tie >= vector[new, entry]:
                    entry = 0
                    while entry < width and vector[other, entry] + tie >= vector[new, entry]:
                        entry += 1
                    if entry == width:
                        break
                before, other, rank = other, following[other], rank + 1
            effort -= 4 * rank
            if entry == width:
                continue
            if rank >= beam:
                limit[LEAST_DROPPED] = min(limit[LEAST_DROPPED], at_least)
                continue
            cursor[FREE] = following[new]
            cursor[FREE_COUNT] -= 1
            bound[new], parent[new], arc_of[new], following[new] = at_least, past, arc, other
            if before == NONE:
                first[goal] = new
            else:
                following[before] = new
            before = new
            while other != NONE:
                if vector[new, entry] + tie >= vector[other, entry]:
                    entry = 0
                    while entry < width and vector[new, entry] + tie >= vector[other, entry]:
                        entry += 1
                if entry == width or rank + 1 >= beam:
                    if entry < width:
                        limit[LEAST_DROPPED] = min(limit[LEAST_DROPPED], bound[other])
                    following[before], entry = following[other], 0
                    _release(following, cursor, other)
                else:
                    before, rank = other, rank + 1
                other = following[before]
                effort -= 4

        # Leave the scratch arrays as they were.
        for far in range(begin, passed):
            reach[far] = direct[far] = np.inf
        for entry in range(cut_start[passed], cut_start[passed + 1]):
            reach[cut_node[entry]] = direct[cut_node[entry]] = np.inf
        while past != entered:
            length[history_arc[past]] = rival[history_arc[past]]
            past = history_parent[past]
        _release(following, cursor, slot)
    return False
