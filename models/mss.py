"""The minimax regret tree (MSS-SPP) under `destination`: each destination meets its own worst scenario.

    minimise    Σ_k (Σ u·y^k − x^k_k)
    subject to  z is binary, with one arc into each node but s
                y^k is a unit flow from s to k
                0 ≤ y^k ≤ z
                x^k_j ≤ x^k_i + l + (u − l)·y^k   for every arc (i, j)
                x^k ≥ 0, x^k_s = 0

Each destination has its own copy of the path model, and z ties the copies into a tree.

    pyomo solve --solver=cbc models/mss.py FILE.dat
"""

from typing import Any

import pyomo.environ as pyo

from regretpath.models.as_built import remembering
from regretpath.models.data import Model, Node, Row, model_with_data
from regretpath.models.tree_sets import add_rival_sets, add_tree_sets, flow_nodes


def create_model(mutable: bool = False) -> pyo.AbstractModel:
    """Create a new abstract model of the tree of least regret under `destination`.

    The module's `model` is one such model, which everyone shares. Create your own if you will add components
    to it.

    Parameters
    ----------
    mutable : bool
        Whether `lower` and `upper` can be changed in an instance.

    Returns
    -------
    pyomo.environ.AbstractModel
        The model, with the variables `z`, `y` and `x`, the objective `regret`, and the constraints
        `one_parent`, `flow`, `within_tree` and `rival`. It takes its data from a `.dat` file.

    Raises
    ------
    ValueError
        From `create_instance`, if an arc of the data has no valid interval.

    Examples
    --------
    >>> import regretpath as rp
    >>> from regretpath.models import mss
    >>> _ = rp.write(rp.generate("grid", rows=3), "grid.dat")
    >>> instance = mss.create_model().create_instance("grid.dat")
    >>> len(instance.z)
    22
    """
    model = model_with_data("mss", mutable=mutable)
    add_tree_sets(model)
    add_rival_sets(model)
    model.z = pyo.Var(model.TREE_ARCS, within=pyo.Binary, doc="1 if the tree holds the arc")
    model.y = pyo.Var(model.FLOWS, bounds=(0, 1), doc="1 if the tree's path to k uses the arc")
    model.x = pyo.Var(model.POTENTIALS, bounds=zero_at_origin, doc="The distance from s of k's rival")

    model.regret = pyo.Objective(rule=regret, doc="The sum of the destinations' regrets")
    model.one_parent = pyo.Constraint(model.SPANNED, rule=one_parent, doc="One arc enters each node")
    model.flow = pyo.Constraint(flow_nodes(), rule=flow, doc="y is a unit flow from s to each k")
    model.within_tree = pyo.Constraint(model.FLOWS, rule=within_tree, doc="The flows keep to the tree")
    model.rival = pyo.Constraint(model.RIVALS, rule=rival, doc="k's rival pays u on k's path, and l off it")
    return remembering(model, "destination")


def regret(m: Model) -> Any:
    return sum(m.upper[i, j] * m.y[k, i, j] for k, i, j in m.FLOWS) - sum(m.x[k, k] for k in m.DESTINATIONS)


def one_parent(m: Model, j: Node) -> Row:
    if j == m.origin.value:
        return pyo.Constraint.Skip
    return sum(m.z[arc] for arc in m.TREE_ARCS.entering(j)) == 1


def flow(m: Model, k: Node, i: Node) -> Row:
    leaving, entering = m.FLOWS.leaving(k, i), m.FLOWS.entering(k, i)
    if not leaving and not entering:  # i is s or k, and has no arc
        return pyo.Constraint.Infeasible
    supply = (i == m.origin.value) - (i == k)
    return sum(m.y[arc] for arc in leaving) - sum(m.y[arc] for arc in entering) == supply


def within_tree(m: Model, k: Node, i: Node, j: Node) -> Row:
    return m.y[k, i, j] <= m.z[i, j]


def rival(m: Model, k: Node, i: Node, j: Node) -> Row:
    lower, upper = m.lower[i, j], m.upper[i, j]
    used = m.y[k, i, j] if (k, i, j) in m.FLOWS else 0
    return m.x[k, j] <= m.x[k, i] + lower + (upper - lower) * used


def zero_at_origin(m: Model, k: Node, i: Node) -> tuple[int, int | None]:
    return 0, 0 if i == m.origin.value else None


model = create_model()
