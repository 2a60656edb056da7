"""The path whose length is least if Γ arcs rise to u (the criterion `budgeted`), after Bertsimas and Sim.

    minimise    Σ l·y + Γ·θ + Σ e
    subject to  y is a binary unit flow from s to t
                θ + e ≥ (u − l)·y   for every arc
                θ ≥ 0, e ≥ 0

θ and e are the dual of the adversary's choice of Γ arcs. They are called `threshold` and `excess`.

The objective is called `regret`, as in every model of the package.

    pyomo solve --solver=cbc models/msp_budgeted.py FILE.dat
"""

from typing import Any

import pyomo.environ as pyo

from regretpath.models.as_built import remembering
from regretpath.models.data import Model, Node, Row
from regretpath.models.path_block import path_model


def create_model(mutable: bool = False) -> pyo.AbstractModel:
    """Create a new abstract model of the path whose worst length within the budget Γ is least.

    The module's `model` is one such model, which everyone shares. Create your own if you will add components
    to it.

    Parameters
    ----------
    mutable : bool
        Whether `lower`, `upper`, `gamma` and `column_limit` can be changed in an instance.

    Returns
    -------
    pyomo.environ.AbstractModel
        The model, with the objective `regret`. It takes its data from a `.dat` file.
        It has the variables `y`, `threshold` and `excess`, and the constraints `flow` and `rise`.

    Raises
    ------
    ValueError
        From `create_instance`, if the data does not suit this criterion.

    Examples
    --------
    >>> import regretpath as rp
    >>> from regretpath.models import msp_budgeted
    >>> rp.reduce(rp.generate("grid", rows=3), criterion="budgeted", gamma=2).save("grid.dat")
    >>> msp_budgeted.create_model().create_instance("grid.dat").gamma.value
    2
    """
    model = path_model("msp_budgeted", "budgeted", mutable)
    model.threshold = pyo.Var(within=pyo.NonNegativeReals, doc="The price of raising one arc")
    model.excess = pyo.Var(model.LIVE_ARCS, within=pyo.NonNegativeReals, doc="An arc's rise above that price")

    model.regret = pyo.Objective(rule=budgeted_length, doc="The path's worst length within the budget")
    model.rise = pyo.Constraint(model.LIVE_ARCS, rule=rise, doc="Each arc of the path may rise to u")
    return remembering(model, "budgeted")


def budgeted_length(m: Model) -> Any:
    # No path has more arcs than there are nodes, and a huge Γ would upset a solver.
    gamma = m.gamma if m.gamma.mutable else min(m.gamma.value, len(m.LIVE_NODES))
    return sum(m.lower[arc] * m.y[arc] for arc in m.LIVE_ARCS) + gamma * m.threshold + sum(m.excess.values())


def rise(m: Model, i: Node, j: Node) -> Row:
    return m.threshold + m.excess[i, j] >= (m.upper[i, j] - m.lower[i, j]) * m.y[i, j]


def settle(m: Model, value: float) -> None:
    """Give θ and e their best values for the path that y holds. `solve_model` calls this after a solve."""
    widths = {arc: pyo.value(m.upper[arc] - m.lower[arc]) for arc, y in m.y.items() if y.value > 0.5}
    threshold = [*sorted(widths.values(), reverse=True), 0][min(int(m.gamma.value), len(widths))]
    m.threshold.set_value(threshold)
    for arc, excess in m.excess.items():
        excess.set_value(max(0, widths.get(arc, 0) - threshold))


model = create_model()
