"""The minimax regret path (MSP-SPP), as Karasan, Pınar and Yaman model it.

    minimise    Σ u·y − x_t
    subject to  y is a binary unit flow from s to t
                x_j ≤ x_i + l + (u − l)·y   for every arc (i, j)
                x_s = 0

At the optimum x_t is the rival's length: the distance to t with the path at u and all else at l.

    pyomo solve --solver=cbc models/msp.py FILE.dat
"""

from typing import Any

import pyomo.environ as pyo

from regretpath.models.as_built import remembering
from regretpath.models.blocks import Row, rival_step, upper_length, zero_at_origin
from regretpath.models.data import Model, Node
from regretpath.models.path_block import path_model


def create_model() -> pyo.AbstractModel:
    """Create a new abstract model of the path of least regret.

    The module's `model` is one such model, which everyone shares. Create your own if you will add components
    to it. `create_instance` raises ValueError if an arc of the data has no valid interval.

    Returns
    -------
    pyomo.environ.AbstractModel
        The model, with the variables `y` and `x`, the objective `regret`, and the constraints `flow` and
        `rival`. It takes its data from a `.dat` file.

    Examples
    --------
    >>> import regretpath as rp
    >>> from regretpath.models import msp
    >>> _ = rp.write(rp.generate("grid", rows=3), "grid.dat")
    >>> instance = msp.create_model().create_instance("grid.dat")
    >>> len(instance.y)
    24
    """
    model = path_model("msp", "regret")
    model.x = pyo.Var(model.LIVE_NODES, bounds=zero_at_origin)

    model.regret = pyo.Objective(rule=regret)
    model.rival = pyo.Constraint(model.LIVE_ARCS, rule=rival)
    return remembering(model, "regret")


def regret(m: Model) -> Any:
    return upper_length(m, m.y.items()) - m.x[m.destination.value]


def rival(m: Model, i: Node, j: Node) -> Row:
    return rival_step(m, (i, j), m.x[i], m.x[j], m.y[i, j])


model = create_model()
