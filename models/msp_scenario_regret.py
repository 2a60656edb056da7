"""The path whose greatest regret in the listed scenarios is least (the criterion `scenario_regret`).

    minimise    w
    subject to  y is a binary unit flow from s to t
                w ≥ Σ c^k·y − d^k   for every scenario k

c^k is the parameter `scenario_length`, and w is the variable `worst`. d^k, the shortest length in scenario k,
is the parameter `shortest`, which the model computes from the data. In a mutable model the lengths can
change, so d^k is the variable x^k_t, from the dual of the shortest path problem:

                x^k_j ≤ x^k_i + c^k   for every scenario k and arc (i, j)
                x^k ≥ 0, x^k_s = 0

The objective is called `regret`, as in every model of the package.

    pyomo solve --solver=cbc models/msp_scenario_regret.py FILE.dat
"""

from typing import Any

import pyomo.environ as pyo

from regretpath.models.as_built import remembering
from regretpath.models.blocks import zero_at_origin
from regretpath.models.data import Model, Node, Row
from regretpath.models.path_block import (
    distances_from_origin,
    lengths_in_scenarios,
    path_model,
    shortest_length,
)


def create_model(mutable: bool = False) -> pyo.AbstractModel:
    """Create a new abstract model of the path whose worst regret in the listed scenarios is least.

    The module's `model` is one such model, which everyone shares. Create your own if you will add components
    to it.

    Parameters
    ----------
    mutable : bool
        Whether `scenario_length` and `column_limit` can be changed in an instance.

    Returns
    -------
    pyomo.environ.AbstractModel
        The model, with the objective `regret`. It takes its data from a `.dat` file.
        It has the variables `y` and `worst`, and the constraints `flow` and `scenario`.

    Raises
    ------
    ValueError
        From `create_instance`, if the data does not suit this criterion.

    Examples
    --------
    >>> import regretpath as rp
    >>> from regretpath.models import msp_scenario_regret
    >>> import pandas as pd
    >>> days = pd.DataFrame({"from": [1, 1, 2], "to": [2, 3, 3], "mon": [4, 9, 3], "tue": [8, 9, 5]})
    >>> _ = rp.write(rp.Network.from_pandas(days, scenarios="mon,tue"), "days.dat")
    >>> list(msp_scenario_regret.create_model().create_instance("days.dat").scenario)
    ['mon', 'tue']
    """
    model = path_model("msp_scenario_regret", "scenario_regret", mutable)
    scenarios = model.SCENARIOS
    if mutable:
        model.x = pyo.Var(scenarios, model.LIVE_NODES, bounds=zero_at_origin, doc="The distance from s in k")
    else:
        model.shortest = pyo.Param(scenarios, initialize=shortest, doc="d, a scenario's shortest length")
    model.worst = pyo.Var(within=pyo.NonNegativeReals, doc="w, the greatest regret in a scenario")

    model.regret = pyo.Objective(rule=worst_regret, doc="The path's worst regret")
    model.scenario = pyo.Constraint(scenarios, rule=scenario, doc="w is at least each regret")
    if mutable:
        model.rival = pyo.Constraint(scenarios, model.LIVE_ARCS, rule=rival, doc="The rival pays c")
    return remembering(model, "scenario_regret")


def shortest(m: Model, k: Node) -> float:
    return shortest_length(m, lambda arc: m.scenario_length[k, *arc])


def worst_regret(m: Model) -> Any:
    return m.worst


def scenario(m: Model, k: Node) -> Row:
    length = sum(m.scenario_length[k, i, j] * m.y[i, j] for i, j in m.LIVE_ARCS)
    return m.worst >= length - rivals_length(m, k)


def rivals_length(m: Model, k: Node) -> Any:
    return m.x[k, m.destination.value] if m.scenario_length.mutable else m.shortest[k]


def rival(m: Model, k: Node, i: Node, j: Node) -> Row:
    return m.x[k, j] <= m.x[k, i] + m.scenario_length[k, i, j]


def settle(m: Model, value: float) -> None:
    """Give w, and in a mutable model x, their best values for the path that y holds."""
    for k in m.SCENARIOS if m.scenario_length.mutable else ():
        lengths = {arc: m.scenario_length[k, *arc] for arc in m.LIVE_ARCS}
        for node, distance in distances_from_origin(m, lengths.__getitem__).items():
            m.x[k, node].set_value(distance)
    regrets = [length - pyo.value(rivals_length(m, k)) for k, length in lengths_in_scenarios(m).items()]
    m.worst.set_value(max(0, *regrets))


model = create_model()
