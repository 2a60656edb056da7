"""The path whose greatest length in the listed scenarios is least (the criterion `scenario_worst`).

    minimise    w
    subject to  y is a binary unit flow from s to t
                w ≥ Σ c^k·y   for every scenario k

c^k is the parameter `scenario_length`, and w is the variable `worst`.

The objective is called `regret`, as in every model of the package.

    pyomo solve --solver=cbc models/msp_scenario_worst.py FILE.dat
"""

from typing import Any

import pyomo.environ as pyo

from regretpath.models.as_built import remembering
from regretpath.models.data import Model, Node, Row
from regretpath.models.path_block import lengths_in_scenarios, path_model


def create_model(mutable: bool = False) -> pyo.AbstractModel:
    """Create a new abstract model of the path whose worst length in the listed scenarios is least.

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
    >>> from regretpath.models import msp_scenario_worst
    >>> import pandas as pd
    >>> days = pd.DataFrame({"from": [1, 1, 2], "to": [2, 3, 3], "mon": [4, 9, 3], "tue": [8, 9, 5]})
    >>> _ = rp.write(rp.Network.from_pandas(days, scenarios="mon,tue"), "days.dat")
    >>> list(msp_scenario_worst.create_model().create_instance("days.dat").scenario)
    ['mon', 'tue']
    """
    model = path_model("msp_scenario_worst", "scenario_worst", mutable)
    model.worst = pyo.Var(within=pyo.NonNegativeReals, doc="w, the greatest length in a scenario")

    model.regret = pyo.Objective(rule=worst_length, doc="The path's worst length")
    model.scenario = pyo.Constraint(model.SCENARIOS, rule=scenario, doc="w is at least each length")
    return remembering(model, "scenario_worst")


def worst_length(m: Model) -> Any:
    return m.worst


def scenario(m: Model, k: Node) -> Row:
    return m.worst >= sum(m.scenario_length[k, i, j] * m.y[i, j] for i, j in m.LIVE_ARCS)


def settle(m: Model, value: float) -> None:
    """Give w its best value for the path that y holds."""
    m.worst.set_value(max(lengths_in_scenarios(m).values()))


model = create_model()
