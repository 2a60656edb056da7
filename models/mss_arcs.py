"""The minimax regret tree under `arcs`: the sum of its arcs, against the lightest arborescence.

The worst scenario is the tree at u and the rest at l. The rival's weight there is the dual of Wong's
multi-commodity LP, in which the destinations share out each arc's length:

    minimise    Σ u·z − Σ_k x^k_k
    subject to  z is a tree, as under `destination`
                x^k_j ≤ x^k_i + share^k   for every arc (i, j), with x^k_s = 0
                Σ_k share^k ≤ l + (u − l)·z

    pyomo solve --solver=cbc models/mss_arcs.py FILE.dat
"""

from typing import Any

import pyomo.environ as pyo

from regretpath.models.as_built import remembering
from regretpath.models.blocks import add_tree, zero_at_origin
from regretpath.models.data import Model, Node, Row, model_with_data
from regretpath.models.tree_sets import add_rival_sets


def create_model(mutable: bool = False) -> pyo.AbstractModel:
    """Create a new abstract model of the tree of least regret under `arcs`.

    The module's `model` is one such model, which everyone shares. Create your own if you will add components
    to it.

    Parameters
    ----------
    mutable : bool
        Whether `lower` and `upper` can be changed in an instance.

    Returns
    -------
    pyomo.environ.AbstractModel
        The model, with the variables `z`, `y`, `x` and `share`, the objective `regret`, and the constraints
        `one_parent`, `flow`, `within_tree`, `rival` and `shared_length`. It takes its data from a `.dat`
        file.

    Raises
    ------
    ValueError
        From `create_instance`, if an arc of the data has no valid interval.

    Examples
    --------
    >>> import regretpath as rp
    >>> from regretpath.models import mss_arcs
    >>> _ = rp.write(rp.generate("grid", rows=3), "grid.dat")
    >>> instance = mss_arcs.create_model().create_instance("grid.dat")
    >>> len(instance.z)
    22
    """
    model = model_with_data("mss_arcs", mutable=mutable)
    add_tree(model)
    add_rival_sets(model)
    model.x = pyo.Var(model.POTENTIALS, bounds=zero_at_origin, doc="The distance from s under k's shares")
    model.share = pyo.Var(model.RIVALS, within=pyo.NonNegativeReals, doc="k's share of an arc's length")

    model.regret = pyo.Objective(rule=regret, doc="The tree's weight at u, less the rival's weight")
    model.rival = pyo.Constraint(model.RIVALS, rule=rival, doc="k's rival pays k's shares")
    model.shared_length = pyo.Constraint(model.TREE_ARCS, rule=shared_length, doc="The shares fit the length")
    return remembering(model, "arcs")


def regret(m: Model) -> Any:
    return sum(m.upper[arc] * m.z[arc] for arc in m.TREE_ARCS) - sum(m.x[k, k] for k in m.DESTINATIONS)


def rival(m: Model, k: Node, i: Node, j: Node) -> Row:
    return m.x[k, j] <= m.x[k, i] + m.share[k, i, j]


def shared_length(m: Model, i: Node, j: Node) -> Row:
    if not (sharers := m.RIVALS.along(i, j)):
        return pyo.Constraint.Skip
    lower, upper = m.lower[i, j], m.upper[i, j]
    return sum(m.share[index] for index in sharers) <= lower + (upper - lower) * m.z[i, j]


model = create_model()
