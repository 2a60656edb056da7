"""The regret of a path or tree on the network as given, apart from any solver."""

import math
from dataclasses import replace

import numpy as np

from regretpath.network.arrays import Floats, Indices, mask_of, where
from regretpath.network.budget import Budget
from regretpath.network.core import Label
from regretpath.network.dijkstra import tree_path
from regretpath.network.errors import InputError, shown
from regretpath.network.problem import Problem
from regretpath.network.regret import path_regret
from regretpath.network.trees import RegretMeter, arcs_regret, path_sums
from regretpath.solvers.result import Evaluation, Record
from regretpath.solvers.trees.worst_rival import worst_rival


def measure(problem: Problem, solution: Indices, budget: Budget, at_most: float = math.inf) -> Evaluation:
    """`solution` is in the user's arc numbers. Only a `joint` tree needs the other two arguments."""
    sub, network = problem.given, problem.network
    arcs = sub.local_arcs(solution)
    assert arcs is not None
    notes, exact, rival, tree = [*network.notes, *problem.notes], True, None, None
    lower, upper = sub.lower[arcs], sub.upper[arcs]
    if problem.criterion is None:
        regret, rival = path_regret(sub, arcs)
    else:
        regrets = _path_regrets(problem, arcs)
        ends = np.sort(sub.head[arcs])
        shortest, longest = (path_sums(sub, arcs, length)[ends] for length in (sub.lower, sub.upper))
        arcs = sub.parents(arcs)[ends]
        columns = (sub.arc_ids[arcs], shortest, longest, regrets[ends])
        tree = [_tree_row(problem, *row) for row in zip(*(c.tolist() for c in columns), strict=True)]
        regret = math.fsum(regrets.tolist())
        if problem.criterion == "arcs":
            regret, rival = arcs_regret(sub, arcs)
        else:
            lower, upper = shortest, longest
        if problem.criterion == "joint":
            worst = worst_rival(sub, arcs, budget, regret)
            exact, rival = worst.exact, worst.rival
            regret = worst.at_most if exact else min(worst.at_most, at_most)
            if not exact:
                notes.append(
                    f"the tree's own regret could not be computed exactly with the time and memory at hand: "
                    f"it is between {worst.at_least:.10g} and the {regret:.10g} reported"
                )

    def nodes_of(path: Indices) -> list[Label] | None:
        return None if sub.is_tree else [network.nodes[problem.source], *(arc[1] for arc in labels_of(path))]

    def labels_of(some: Indices) -> list[tuple[Label, ...]]:
        return network.arc_labels(sub.arc_ids[some])

    return Evaluation(
        problem=problem.name,
        criterion=problem.criterion,
        origin=network.nodes[problem.source],
        destination=None if sub.is_tree else network.nodes[problem.target],
        regret=float(regret),
        regret_exact=exact,
        length=Record(lower=math.fsum(lower.tolist()), upper=math.fsum(upper.tolist())),
        path=nodes_of(arcs),
        arcs=labels_of(arcs),
        rival=None if rival is None else nodes_of(rival),
        rival_arcs=None if rival is None else labels_of(rival),
        tree=tree,
        notes=notes,
    )


def broken_set(problem: Problem, solution: Indices) -> str | None:
    """How a path or tree of the network breaks the network's own sets or zones, if it does."""
    sub, network = problem.given, problem.network
    used = mask_of(solution, network.arc_count)
    faults = {
        "leaves a zone, where a path may only start or end": used
        & np.isin(network.tail, network.zones[network.zones != problem.source]),
        "is removed, or cannot be reached": used & ~mask_of(sub.arc_ids, network.arc_count),
        "is in FIXED_ZERO": used & mask_of(network.fixings.fixed_zero, network.arc_count),
        "is in FIXED_ONE, but not in the solution": ~used
        & mask_of(network.fixings.fixed_one, network.arc_count),
    }
    for cause, arcs in faults.items():
        if arcs.any():
            return f"arc {network.describe_arc(int(arcs.argmax()))} {cause}"
    if (rows := network.fixings.flow_arcs) is not None:
        allowed, via = set(map(tuple, rows.tolist())), sub.parents(where(used[sub.arc_ids]))
        for node, end in enumerate(sub.node_ids.tolist()):
            for arc in sub.arc_ids[tree_path(sub.outward, via, node)].tolist():
                if (end, arc) not in allowed:
                    label = shown(network.nodes[end])
                    return f"arc {network.describe_arc(arc)} is not in the FLOW_ARCS of {label}"
    return None


def _path_regrets(problem: Problem, tree: Indices) -> Floats:
    sub, fixings = problem.given, problem.network.fixings
    if problem.criterion == "arcs":  # what is closed to a rival arborescence is still open to a path
        sub = replace(sub, rival_closed=np.zeros(sub.arc_count, np.bool_))
    if fixings.rival_arcs is None or not fixings.by_hand:  # the lists that `reduce` writes change no regret
        regrets = RegretMeter(sub).of_tree(tree)
    else:
        regrets, via = np.zeros(sub.node_count), sub.parents(tree)
        for node, end in enumerate(sub.node_ids.tolist()):
            listed = np.isin(sub.arc_ids, fixings.rival_arcs[fixings.rival_arcs[:, 0] == end, 1])
            meter = RegretMeter(replace(sub, rival_closed=sub.rival_closed | ~listed))
            regrets[node] = meter.of_path(tree_path(sub.outward, via, node))
    if fixings.by_hand and regrets.min() < 0:
        label = shown(problem.network.nodes[sub.node_ids[regrets.argmin()]])
        raise InputError(
            f"{problem.network.name}: its sets close every shortest path to {label} to the rival"
        )
    return regrets


def _tree_row(problem: Problem, arc: int, lower: float, upper: float, regret: float) -> Record:
    parent, node, key = (*problem.network.arc_label(arc), None)[:3]
    return Record(node=node, parent=parent, key=key, lower=lower, upper=upper, path_regret=regret)
