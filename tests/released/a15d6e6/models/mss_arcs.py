"""The minimax regret tree under `arcs`: the sum of its arcs, against the lightest arborescence.

The worst scenario is the tree at u and the rest at l. The rival's weight there is the dual of Wong's
multi-commodity LP, in which the destinations share out each arc's length:

    minimise    Σ u·z − Σ_k x^k_k
    subject to  z is a tree, as under `destination`
                x^k_j ≤ x^k_i + share^k   for every arc (i, j), with x^k_s = 0
                Σ_k share^k ≤ l + (u − l)·z

    pyomo solve --solver=cbc models/mss_arcs.py FILE.dat
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from regretpath.models.as_built import remembering
from regretpath.models.blocks import (
    Row,
    add_rival_potentials,
    add_rows,
    add_tree,
    all_rows,
    rival_step,
    upper_length,
)
from regretpath.models.data import Arc, Model, Node, model_with_data
from regretpath.models.deadline import check_deadline


def create_model() -> pyo.AbstractModel:
    """Create a new abstract model of the tree of least regret under `arcs`.

    The module's `model` is one such model, which everyone shares. Create your own if you will add components
    to it. `create_instance` raises ValueError if an arc of the data has no valid interval.

    Returns
    -------
    pyomo.environ.AbstractModel
        The model, with the variables `z`, `y`, `x` and `share`, the objective `regret`, and the constraints
        `one_parent`, `flow`, `within_tree`, `rival` and `shared_length`. It takes its data from a `.dat`
        file.

    Examples
    --------
    >>> import regretpath as rp
    >>> from regretpath.models import mss_arcs
    >>> _ = rp.write(rp.generate("grid", rows=3), "grid.dat")
    >>> instance = mss_arcs.create_model().create_instance("grid.dat")
    >>> len(instance.z)
    22
    """
    model = model_with_data("mss_arcs")
    add_tree(model)
    add_rival_potentials(model)
    model.share = pyo.Var(model.RIVALS, within=pyo.NonNegativeReals)

    model.regret = pyo.Objective(rule=regret)
    model.rival = pyo.Constraint(model.RIVALS, rule=rival)
    add_rows(model, shared_length, model.TREE_ARCS)
    return remembering(model, "arcs")


def regret(m: Model) -> Any:
    return upper_length(m, m.z.items()) - sum(m.x[k, k] for k in m.DESTINATIONS)


def rival(m: Model, k: Node, i: Node, j: Node) -> Row:
    check_deadline()
    return m.x[k, j] <= m.x[k, i] + m.share[k, i, j]


@all_rows
def shared_length(m: Model) -> Iterator[tuple[Arc, Row]]:
    shares = defaultdict(list)
    for (_, i, j), share in m.share.items():
        shares[i, j].append(share)
    return ((arc, rival_step(m, arc, 0, sum(parts), m.z[arc])) for arc, parts in shares.items())


model = create_model()
