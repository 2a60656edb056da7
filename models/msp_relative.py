"""The path of least relative regret (the criterion `relative`).

    minimise    ρ
    subject to  y is a binary unit flow from s to t
                x_j ≤ x_i + (1 + ρ)·l + (u − l)·y   for every arc (i, j)
                Σ u·y ≤ x_t
                x_s = 0

x_t is at most the length of a rival who pays ρ·l more on every arc. The path's relative regret is at most ρ
exactly if even that rival cannot beat it. The variable ρ is called `ratio`.

The objective is called `regret`, as in every model of the package.

    pyomo solve --solver=cbc models/msp_relative.py FILE.dat
"""

from typing import Any

import pyomo.environ as pyo

from regretpath.models.as_built import remembering
from regretpath.models.blocks import zero_at_origin
from regretpath.models.data import Model, Node, Row
from regretpath.models.path_block import path_model, shortest_length
from regretpath.runtime.errors import InputError


def create_model(mutable: bool = False) -> pyo.AbstractModel:
    """Create a new abstract model of the path of least relative regret.

    The module's `model` is one such model, which everyone shares. Create your own if you will add components
    to it.

    Parameters
    ----------
    mutable : bool
        Whether `lower`, `upper` and `column_limit` can be changed in an instance.

    Returns
    -------
    pyomo.environ.AbstractModel
        The model, with the objective `regret`. It takes its data from a `.dat` file.
        It has the variables `y`, `x` and `ratio`, and the constraints `flow`, `rival` and `unbeaten`.

    Raises
    ------
    ValueError
        From `create_instance`, if the data does not suit this criterion.

    Examples
    --------
    >>> import regretpath as rp
    >>> from regretpath.models import msp_relative
    >>> rp.reduce(rp.generate("grid", rows=3), criterion="relative", pegging="none").save("grid.dat")
    >>> len(msp_relative.create_model().create_instance("grid.dat").y)
    24
    """
    model = path_model("msp_relative", "relative", mutable)
    model.build_ratio_check = pyo.BuildAction(rule=require_a_ratio, doc="Refuses a shortest length of 0")
    model.x = pyo.Var(model.LIVE_NODES, bounds=zero_at_origin, doc="The rival's distance from s")
    model.ratio = pyo.Var(within=pyo.NonNegativeReals, doc="The share of l that the rival pays in addition")

    model.regret = pyo.Objective(rule=relative_regret, doc="The path's relative regret")
    model.rival = pyo.Constraint(model.LIVE_ARCS, rule=rival, doc="The rival's lengths, with that share")
    model.unbeaten = pyo.Constraint(rule=unbeaten, doc="The path at u is no longer than the rival")
    return remembering(model, "relative")


def relative_regret(m: Model) -> Any:
    return m.ratio


def rival(m: Model, i: Node, j: Node) -> Row:
    lower, upper = m.lower[i, j], m.upper[i, j]
    return m.x[j] <= m.x[i] + lower + lower * m.ratio + (upper - lower) * m.y[i, j]


def unbeaten(m: Model) -> Row:
    return sum(m.upper[arc] * m.y[arc] for arc in m.LIVE_ARCS) <= m.x[m.destination.value]


def require_a_ratio(m: Model) -> None:
    if shortest_length(m, lambda arc: m.lower[arc]) == 0:
        raise InputError("the shortest length can be 0, and the relative regret divides by it")


def settle(m: Model, value: float) -> None:
    """Give ρ the true value of the path that y holds. `solve_model` calls this after a solve."""
    m.ratio.set_value(value)


model = create_model()
