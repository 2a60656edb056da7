"""The minimax regret tree (MSS-SPP) under `destination`: each destination meets its own worst scenario.

    minimise    Σ_k (Σ u·y^k − x^k_k)
    subject to  z is binary, with one arc into each node but s
                y^k ≤ z is a unit flow from s to k
                x^k_j ≤ x^k_i + l + (u − l)·y^k   for every arc (i, j)
                x^k_s = 0

Each destination has its own copy of the path model, and z ties the copies into a tree.

    pyomo solve --solver=cbc models/mss.py FILE.dat
"""

from typing import Any

import pyomo.environ as pyo

from regretpath.models.as_built import remembering
from regretpath.models.blocks import Row, add_rival_potentials, add_tree, rival_step, upper_length
from regretpath.models.data import Model, Node, model_with_data


def create_model() -> pyo.AbstractModel:
    """Create a new abstract model of the tree of least regret under `destination`.

    The module's `model` is one such model, which everyone shares. Create your own if you will add components
    to it. `create_instance` raises ValueError if an arc of the data has no valid interval.

    Returns
    -------
    pyomo.environ.AbstractModel
        The model, with the variables `z`, `y` and `x`, the objective `regret`, and the constraints
        `one_parent`, `flow`, `within_tree` and `rival`. It takes its data from a `.dat` file.

    Examples
    --------
    >>> import regretpath as rp
    >>> from regretpath.models import mss
    >>> _ = rp.write(rp.generate("grid", rows=3), "grid.dat")
    >>> instance = mss.create_model().create_instance("grid.dat")
    >>> len(instance.z)
    22
    """
    model = model_with_data("mss")
    add_tree(model)
    add_rival_potentials(model)

    model.regret = pyo.Objective(rule=regret)
    model.rival = pyo.Constraint(model.RIVALS, rule=rival)
    return remembering(model, "destination")


def regret(m: Model) -> Any:
    ours = upper_length(m, (((i, j), y) for (_, i, j), y in m.y.items()))
    return ours - sum(m.x[k, k] for k in m.DESTINATIONS)


def rival(m: Model, k: Node, i: Node, j: Node) -> Row:
    used = m.y[k, i, j] if (k, i, j) in m.FLOWS else 0
    return rival_step(m, (i, j), m.x[k, i], m.x[k, j], used)


model = create_model()
