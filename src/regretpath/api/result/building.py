"""From a solution to an `Evaluation`: its criterion judges it on the network as the user gave it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from regretpath.api.result.evaluation import Evaluation, Record, Route
from regretpath.criteria.regret import REGRET
from regretpath.network.core import Label
from regretpath.network.indexing import Floats, Indices
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.trees import path_sums
from regretpath.questions.problem import Problem
from regretpath.runtime.control import Control

_OF_A_LEG = ("origin", "destination", "path", "arcs", "regret", "value", "length", "rival", "rival_arcs")


def measure(problem: Problem, solution: Indices, control: Control, at_most: float = math.inf) -> Evaluation:
    """Evaluate a solution that is given in the user's arc numbers.

    The limits and the known upper bound `at_most` matter only if the criterion's evaluation is a search.
    """
    network, criterion = problem.network, problem.criterion
    sub = problem.given.with_upper(problem.given.upper)  # the copy forgets all that a method has measured
    arcs = sub.local_arcs(solution)
    assert arcs is not None
    found = (criterion if criterion.is_interval_regret else REGRET).evaluate(network, sub, arcs, control)
    regret, rival, tree, notes = found.value, found.rival, None, [*network.notes, *problem.notes]
    if not found.is_exact:
        regret = min(regret, at_most)
        notes.append(
            f"the tree's own regret could not be computed exactly with the time and memory at hand: "
            f"it is between {found.at_least:.10g} and the {regret:.10g} reported"
        )
    if sub.is_tree:
        regrets = (
            criterion.node_regrets(network, sub, arcs) if found.node_regrets is None else found.node_regrets
        )
        arcs = arcs[np.argsort(sub.head[arcs])]
        tree = _tree_rows(problem, sub, arcs, regrets)

    value = (
        regret
        if criterion.is_interval_regret
        else criterion.evaluate(network, problem.judged, arcs, control).value
    )

    def nodes_of(path: Indices) -> list[Label] | None:
        nodes = [problem.source, *network.head[sub.arc_ids[path]].tolist()]
        return None if sub.is_tree else list(map(network.nodes.__getitem__, nodes))

    def labels_of(some: Indices) -> list[tuple[Label, ...]]:
        return network.arc_labels(sub.arc_ids[some])

    return Evaluation(
        problem=criterion.problem,
        criterion=criterion.label,
        origin=network.nodes[problem.source],
        destination=None if sub.is_tree else network.nodes[problem.target],
        regret=float(regret),
        value=float(value),
        gamma=problem.gamma,
        regret_exact=found.is_exact,
        length=Record(lower=criterion.cost(sub, arcs, sub.lower), upper=criterion.cost(sub, arcs, sub.upper)),
        path=nodes_of(arcs),
        arcs=labels_of(arcs),
        rival=None if rival is None else nodes_of(rival),
        rival_arcs=None if rival is None else labels_of(rival),
        tree=tree,
        notes=notes,
        _route=Route(
            network, sub.arc_ids[arcs], None if rival is None else sub.arc_ids[rival], problem.conditions
        ),
    )


def measure_route(
    legs: Sequence[Problem],
    arcs: Sequence[Indices],
    known: Sequence[Evaluation] | None = None,
    control: Control | None = None,
) -> Evaluation:
    """Evaluate a route from each leg's arcs. `known` has the legs' evaluations, if they were just made."""
    parts = known or [measure(leg, own, control or Control()) for leg, own in zip(legs, arcs, strict=True)]
    if len(parts) == 1:
        return parts[0]
    first, routes = parts[0], [part._route for part in parts if part._route]

    def joined(name: str, skipped: int = 0) -> list[Any]:
        return getattr(first, name)[:skipped] + [
            item for part in parts for item in getattr(part, name)[skipped:]
        ]

    rival = np.concatenate([route.rival for route in routes if route.rival is not None])
    return Evaluation(
        **{
            name: getattr(first, name)
            for name in ("problem", "criterion", "origin", "gamma", "regret_exact", "tree")
        },
        destination=parts[-1].destination,
        regret=math.fsum(part.regret for part in parts),
        value=legs[0].criterion.combined([part.value for part in parts]),
        length=Record({side: math.fsum(part.length[side] for part in parts) for side in ("lower", "upper")}),
        path=joined("path", 1),
        arcs=joined("arcs"),
        rival=joined("rival", 1),
        rival_arcs=joined("rival_arcs"),
        notes=list(dict.fromkeys(joined("notes"))),
        legs=[Record({name: getattr(part, name) for name in _OF_A_LEG}) for part in parts],
        _route=routes[0]._replace(arcs=np.concatenate(arcs), rival=rival),
    )


def _tree_rows(problem: Problem, sub: Subnetwork, arcs: Indices, regrets: Floats) -> list[Record]:
    """A row for the head of each arc, with the lengths and the regret of the tree's path to it."""
    by_node = (path_sums(sub, arcs, sub.lower), path_sums(sub, arcs, sub.upper), regrets)
    numbers = np.column_stack(by_node)[sub.head[arcs]].tolist()
    rows = []
    for label, (lower, upper, regret) in zip(
        problem.network.arc_labels(sub.arc_ids[arcs]), numbers, strict=True
    ):
        parent, node, key = (*label, None)[:3]
        rows.append(Record(node=node, parent=parent, key=key, lower=lower, upper=upper, path_regret=regret))
    return rows
