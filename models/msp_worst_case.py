"""The path whose length is least with every arc at u (the criterion `worst_case`).

    minimise    Σ u·y
    subject to  y is a binary unit flow from s to t

The objective is called `regret`, as in every model of the package.

    pyomo solve --solver=cbc models/msp_worst_case.py FILE.dat
"""

from typing import Any

import pyomo.environ as pyo

from regretpath.models.as_built import remembering
from regretpath.models.data import Model
from regretpath.models.path_block import path_model


def create_model(mutable: bool = False) -> pyo.AbstractModel:
    """Create a new abstract model of the path whose worst length is least.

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
        It has the variable `y` and the constraint `flow`.

    Raises
    ------
    ValueError
        From `create_instance`, if the data does not suit this criterion.

    Examples
    --------
    >>> import regretpath as rp
    >>> from regretpath.models import msp_worst_case
    >>> rp.reduce(rp.generate("grid", rows=3), criterion="worst_case", pegging="none").save("grid.dat")
    >>> len(msp_worst_case.create_model().create_instance("grid.dat").y)
    24
    """
    model = path_model("msp_worst_case", "worst_case", mutable)
    model.regret = pyo.Objective(rule=worst_length, doc="The path's length at u")
    return remembering(model, "worst_case")


def worst_length(m: Model) -> Any:
    return sum(m.upper[arc] * m.y[arc] for arc in m.LIVE_ARCS)


model = create_model()
