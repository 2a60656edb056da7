"""The minimax regret path (MSP-SPP), as Karasan, Pınar and Yaman model it.

    minimise    Σ u·y − x_t
    subject to  y is a binary unit flow from s to t
                Σ kept·y ≤ column_limit     for every column that has a limit
                x_j ≤ x_i + l + (u − l)·y   for every arc (i, j)
                x ≥ 0, x_s = 0

At the optimum x_t is the rival's length: the distance to t with the path at u and all else at l.

    pyomo solve --solver=cbc models/msp.py FILE.dat
"""

from typing import Any

import pyomo.environ as pyo

from regretpath.models.as_built import remembering
from regretpath.models.data import Model, Node, Row, model_with_data


def create_model(mutable: bool = False) -> pyo.AbstractModel:
    """Create a new abstract model of the path of least regret.

    The module's `model` is one such model, which everyone shares. Create your own if you will add components
    to it.

    Parameters
    ----------
    mutable : bool
        Whether `lower`, `upper` and `column_limit` can be changed in an instance.

    Returns
    -------
    pyomo.environ.AbstractModel
        The model, with the variables `y` and `x`, the objective `regret`, and the constraints `flow`,
        `within_limit` and `rival`. It takes its data from a `.dat` file.

    Raises
    ------
    ValueError
        From `create_instance`, if an arc of the data has no valid interval.

    Examples
    --------
    >>> import regretpath as rp
    >>> from regretpath.models import msp
    >>> _ = rp.write(rp.generate("grid", rows=3), "grid.dat")
    >>> instance = msp.create_model().create_instance("grid.dat")
    >>> len(instance.y)
    24
    """
    model = model_with_data("msp", "regret", mutable)
    model.y = pyo.Var(model.LIVE_ARCS, within=pyo.Binary, doc="1 if the path uses the arc")
    model.x = pyo.Var(model.LIVE_NODES, bounds=zero_at_origin, doc="The rival's distance from s")

    model.regret = pyo.Objective(rule=regret, doc="The path's length at u, less the rival's length")
    model.flow = pyo.Constraint(model.LIVE_NODES, rule=flow, doc="y is a unit flow from s to t")
    model.within_limit = pyo.Constraint(model.KEPT, rule=within_limit, doc="The path keeps each limit")
    model.rival = pyo.Constraint(model.LIVE_ARCS, rule=rival, doc="The rival pays u on the path, else l")
    return remembering(model, "regret")


def regret(m: Model) -> Any:
    return sum(m.upper[arc] * m.y[arc] for arc in m.LIVE_ARCS) - m.x[m.destination.value]


def flow(m: Model, i: Node) -> Row:
    leaving, entering = m.LIVE_ARCS.leaving(i), m.LIVE_ARCS.entering(i)
    supply = (i == m.origin.value) - (i == m.destination.value)
    if not leaving and not entering:
        return pyo.Constraint.Infeasible if supply else pyo.Constraint.Skip
    return sum(m.y[arc] for arc in leaving) - sum(m.y[arc] for arc in entering) == supply


def within_limit(m: Model, column: str) -> Row:
    if column not in m.column_limit or not m.LIVE_ARCS:
        return pyo.Constraint.Skip
    used = sum(m.kept[column, i, j] * m.y[i, j] for i, j in m.LIVE_ARCS if j not in m.HELPERS)
    return used <= m.column_limit[column]


def rival(m: Model, i: Node, j: Node) -> Row:
    lower, upper = m.lower[i, j], m.upper[i, j]
    return m.x[j] <= m.x[i] + lower + (upper - lower) * m.y[i, j]


def zero_at_origin(m: Model, i: Node) -> tuple[int, int | None]:
    return 0, 0 if i == m.origin.value else None


model = create_model()
