"""The tree block, and the helpers that users' copies of earlier releases' models import."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import pyomo.environ as pyo

from regretpath.models import mss
from regretpath.models.data import Arc, Model, Node, Row
from regretpath.models.deadline import check_deadline
from regretpath.models.tree_sets import add_rival_sets, add_tree_sets, flow_nodes
from regretpath.models.tree_sets import open_to_rival as open_to_rival


def unit_flow(
    variables: Iterable[tuple[Arc, Any]], origin: Node, destination: Node, amount: Any = 1
) -> Iterator[tuple[Node, Row]]:
    """For each node: out − in = 1 at the origin, −1 at the destination and 0 elsewhere."""
    leaving, entering = defaultdict(list), defaultdict(list)
    for (i, j), variable in variables:
        check_deadline()
        leaving[i].append(variable)
        entering[j].append(variable)
    for node in dict.fromkeys((origin, destination, *leaving, *entering)):
        supply = (node == origin) - (node == destination)
        if leaving[node] or entering[node]:
            yield node, sum(leaving[node]) - sum(entering[node]) == supply * amount
        elif supply:
            yield node, pyo.Constraint.Infeasible if isinstance(amount, int) else amount == 0


def rival_step(m: Model, arc: Arc, x_tail: Any, x_head: Any, used: Any) -> Row:
    """x_j ≤ x_i + l + (u − l)·used: the rival pays u for an arc that we use, and l for any other."""
    return x_head <= x_tail + m.lower[arc] + (m.upper[arc] - m.lower[arc]) * used


def upper_length(m: Model, variables: Iterable[tuple[Arc, Any]]) -> Any:
    """Σ u·y, the length of a flow with each of its arcs at u."""
    return sum(m.upper[arc] * variable for arc, variable in variables)


def zero_at_origin(m: Model, *index: Node) -> tuple[int, int | None]:
    """The bounds of a distance from the origin to the node that comes last in the index."""
    return 0, 0 if index[-1] == m.model().origin.value else None


def all_rows(rows: Callable[[Model], Iterable[tuple[Any, Row]]]) -> Any:
    return rows


def add_rows(model: Model, rows: Callable[[Model], Iterable[tuple[Any, Row]]], *index: Any) -> None:
    """Declare the constraint of the function's name, for which the function gives every (index, row)."""

    def build(m: Model) -> None:
        for key, row in rows(m):
            m.component(rows.__name__)[key] = row

    model.add_component(rows.__name__, pyo.Constraint(*index))
    model.add_component(f"build_{rows.__name__}", pyo.BuildAction(rule=build))


def add_tree(model: Model) -> None:
    """Add the tree of `mss.py`: z, y, and the rows `one_parent`, `flow` and `within_tree`."""
    add_tree_sets(model)
    model.z = pyo.Var(model.TREE_ARCS, within=pyo.Binary, doc="1 if the tree holds the arc")
    model.y = pyo.Var(model.FLOWS, bounds=(0, 1), doc="1 if the tree's path to k uses the arc")
    model.one_parent = pyo.Constraint(model.SPANNED, rule=mss.one_parent, doc="One arc enters each node")
    model.flow = pyo.Constraint(flow_nodes(), rule=mss.flow, doc="y is a unit flow from s to each k")
    model.within_tree = pyo.Constraint(model.FLOWS, rule=mss.within_tree, doc="The flows keep to the tree")


def add_rival_potentials(model: Model) -> None:
    add_rival_sets(model)
    model.x = pyo.Var(model.POTENTIALS, bounds=zero_at_origin)
