"""The path of least regret against the rivals that keep the same limit (the criterion `restricted`).

    minimise    Σ u·y − x_(t, b)
    subject to  y is a binary unit flow from s to t
                Σ r·y ≤ b
                x_(j, k + r) ≤ x_(i, k) + l + (u − l)·y   for every arc (i, j) and amount k
                x_(j, k) ≤ x_(j, k − 1)                   for every node j and amount k
                x ≥ 0, x_(s, 0) = 0

r is the kept column that has a `column_limit`, and b is that limit. At the optimum, x_(j, k) is at most the
rival's distance to j if it may use no more than k. So r must hold whole numbers, and the model refuses a
second limit. `regretpath solve` takes any limits. Without a limit, this is the model of `msp.py`.

    pyomo solve --solver=cbc models/msp_restricted.py FILE.dat
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo

from regretpath.models.as_built import remembering
from regretpath.models.data import Arc, Model, Node, Row, limit_constraint
from regretpath.models.deadline import StoppableSet
from regretpath.models.path_block import distances_among, path_model
from regretpath.network.tolerances import ROUNDING_OF_A_LIMIT
from regretpath.runtime import tuning
from regretpath.runtime.errors import InputError, NoPathError, shown
from regretpath.runtime.memory import require_memory

_WAY_OUT = "the command `regretpath solve` and the function `rp.solve` take any limits"


def create_model(mutable: bool = False) -> pyo.AbstractModel:
    """Create a new abstract model of the path of least restricted regret.

    The module's `model` is one such model, which everyone shares. Create your own if you will add components
    to it.

    Parameters
    ----------
    mutable : bool
        Whether `lower`, `upper` and `column_limit` can be changed in an instance. The limit cannot rise above
        its first value, since the states follow from that.

    Returns
    -------
    pyomo.environ.AbstractModel
        The model, with the objective `regret`. It takes its data from a `.dat` file.
        It has the variables `y` and `x`, and the constraints `flow`, `within_limit`, `rival` and `spare`.

    Raises
    ------
    ValueError
        From `create_instance`, if the data has several limits, or a limit on numbers that are not whole.

    Examples
    --------
    >>> import regretpath as rp
    >>> from regretpath.models import msp_restricted
    >>> _ = rp.write(rp.generate("grid", rows=3, limit_factor=1.2), "grid.dat")
    >>> len(msp_restricted.create_model().create_instance("grid.dat").y)
    24
    """
    model = path_model("msp_restricted", "restricted", mutable)
    model.build_resource = pyo.BuildAction(rule=_add_resource, doc="Checks the limit, and adds `resource`")
    model.STATES = StoppableSet(dimen=2, initialize=states, doc="A node, and an amount that is used there")
    model.STEPS = StoppableSet(dimen=3, initialize=steps, doc="An arc, and an amount that is used before it")
    model.x = pyo.Var(model.STATES, bounds=zero_at_origin, doc="The rival's distance within an amount")

    model.regret = pyo.Objective(rule=regret, doc="The path's length at u, less the rival's length")
    model.rival = pyo.Constraint(model.STEPS, rule=rival, doc="The rival pays u on the path, else l")
    model.spare = pyo.Constraint(model.STATES, rule=spare, doc="The rival need not use all of an amount")
    return remembering(model, "restricted")


def regret(m: Model) -> Any:
    return sum(m.upper[arc] * m.y[arc] for arc in m.LIVE_ARCS) - rivals_length(m)


def rivals_length(m: Model) -> Any:
    """x_(t, b). If b can change, the parameter `is_limit` picks it out."""
    if not m.lower.mutable:
        return m.x[m.destination.value, m.resource.most]
    return sum(m.is_limit[k] * m.x[m.destination.value, k] for k in m.is_limit)


def rival(m: Model, i: Node, j: Node, k: int) -> Row:
    lower, upper = m.lower[i, j], m.upper[i, j]
    return m.x[j, k + m.resource.use[i, j]] <= m.x[i, k] + lower + (upper - lower) * m.y[i, j]


def spare(m: Model, j: Node, k: int) -> Row:
    return m.x[j, k] <= m.x[j, k - 1] if (j, k - 1) in m.x else pyo.Constraint.Skip


def zero_at_origin(m: Model, i: Node, k: int) -> tuple[int, int | None]:
    return 0, 0 if i == m.origin.value else None


def states(m: Model) -> Iterator[tuple[Node, int]]:
    return ((j, k) for j, amounts in m.resource.amounts.items() for k in amounts)


def steps(m: Model) -> Iterator[tuple[Node, Node, int]]:
    amounts, use = m.resource.amounts, m.resource.use
    return ((i, j, k) for i, j in m.LIVE_ARCS for k in amounts[i] if k + use[i, j] in amounts[j])


class Resource:
    """The limited column: each arc's `use`, and the `most` that a path may use. Both are whole numbers."""

    def __init__(self, m: Model) -> None:
        limits = {} if limit_constraint(m) is None else m.column_limit.extract_values()
        if len(limits) > 1:
            named = " and ".join(map(shown, limits))
            raise InputError(f"this model takes one limit, but the data limits {named}: {_WAY_OUT}")
        self.use: dict[Arc, int] = dict.fromkeys(m.LIVE_ARCS, 0)
        self.most, self._ends, self._nodes = 0, (m.origin.value, m.destination.value), list(m.LIVE_NODES)
        self.column = next(iter(limits), None)
        for column, most in limits.items():
            self.use |= {(i, j): _whole_use(m, column, i, j) for i, j in m.LIVE_ARCS if j not in m.HELPERS}
            self.most = self._whole(most)

    def _whole(self, limit: float) -> int:
        return math.floor(min(limit * (1 + ROUNDING_OF_A_LIMIT), sum(self.use.values())))

    def follow(self, m: Model, limit: float) -> None:
        """Make a mutable model's objective follow a new value of the limit."""
        if (most := self._whole(limit)) > self.most:
            raise InputError(
                f"the limit on {self.column} cannot rise to {limit}, since the rival has states only up to "
                f"{self.most}: build the instance with the greatest limit that you will try"
            )
        if m.lower.mutable:
            m.is_limit.store_values({k: int(k == most) for k in m.is_limit})

    @cached_property
    def amounts(self) -> dict[Node, range]:
        """For each node, the amounts that a path within the limit can have used there."""
        before = distances_among(self._nodes, self.use, self._ends[0])
        after = distances_among(self._nodes, {(j, i): r for (i, j), r in self.use.items()}, self._ends[1])
        return {
            j: range(int(before[j]), self.most - int(after[j]) + 1)
            if before[j] + after[j] < np.inf
            else range(0)
            for j in self._nodes
        }


def _whole_use(m: Model, column: str, i: Node, j: Node) -> int:
    if (use := m.kept[column, i, j]) != int(use):
        raise InputError(
            f"this model needs whole numbers in the column {shown(column)}, but the arc {(i, j)} has {use}: "
            f"{_WAY_OUT}"
        )
    return int(use)


def _add_resource(m: Model) -> None:
    m.resource = resource = Resource(m)
    if not resource.amounts[m.destination.value]:
        raise NoPathError(
            f"the data has no path from {m.origin.value} to {m.destination.value} within its limit"
        )
    sizes = {j: max(0, amounts.stop - amounts.start) for j, amounts in resource.amounts.items()}
    items = 2 * sum(sizes.values()) + sum(sizes[i] for i, _ in resource.use)
    what = f"a model with {sum(sizes.values()):,} states of the rival"
    require_memory(items * tuning.MODEL_BYTES_PER_ITEM, what, _WAY_OUT)
    if m.lower.mutable:
        is_limit = {k: int(k == resource.most) for k in resource.amounts[m.destination.value]}
        m.is_limit = pyo.Param(list(is_limit), initialize=is_limit, mutable=True, doc="1 if the amount is b")
        m.is_limit.construct()


def settle(m: Model, value: float) -> None:
    """Give x the rival's distances against the path that y holds. `solve_model` calls this after a solve."""
    lengths = {((j, k - 1), (j, k)): 0.0 for j, k in m.STATES if (j, k - 1) in m.x}
    for i, j, k in m.STEPS:
        length = m.upper[i, j] if m.y[i, j].value > 0.5 else m.lower[i, j]
        lengths[(i, k), (j, k + m.resource.use[i, j])] = pyo.value(length)
    found = distances_among(list(m.STATES), lengths, (m.origin.value, 0))
    greatest = max(distance for distance in found.values() if distance < np.inf)
    for state, distance in found.items():
        m.x[state].set_value(min(distance, greatest))


model = create_model()
