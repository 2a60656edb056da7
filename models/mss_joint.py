"""The minimax regret tree under `joint`: one scenario for all destinations. This is a master problem.

With f = Σ_k y^k the tree's load on each arc, and g a rival tree's:

    minimise    worst
    subject to  z is a tree with flows y^k, as under `destination`
                worst ≥ Σ u·f − Σ_k x_k, with x the distances when the tree is at u and the rest at l
                worst ≥ Σ max(u·(f − g), l·(f − g))   for each rival added

One solve of this model gives only a lower bound. Its objective can be less than the regret of the tree that
it returns, and that tree need not be optimal, because the tree at u need not be the worst scenario.
`regretpath.solve` and `regretpath.solve_model` add the worst rival of each answer, and solve again, until the
bound meets the regret.
"""

from collections.abc import Collection, Mapping
from typing import Any

import pyomo.environ as pyo

from regretpath.models.as_built import remembering
from regretpath.models.blocks import add_tree, zero_at_origin
from regretpath.models.data import Arc, Model, model_with_data
from regretpath.models.tree_sets import open_to_rival


def create_model(mutable: bool = False) -> pyo.AbstractModel:
    """Create a new abstract model of the master problem under `joint`.

    One solve of it gives only a lower bound on the least regret. `regretpath.solve_model` adds the rows that
    close the gap.

    The module's `model` is one such model, which everyone shares. Create your own if you will add components
    to it.

    Parameters
    ----------
    mutable : bool
        Whether `lower` and `upper` can be changed in an instance.

    Returns
    -------
    pyomo.environ.AbstractModel
        The model, with the variables `z`, `y`, `f`, `x` and `worst`, the objective `regret`, and the
        constraints `one_parent`, `flow`, `within_tree`, `loads` and `rivals`. It takes its data from a `.dat`
        file.

    Raises
    ------
    ValueError
        From `create_instance`, if an arc of the data has no valid interval.

    Examples
    --------
    >>> import regretpath as rp
    >>> from regretpath.models import mss_joint
    >>> _ = rp.write(rp.generate("grid", rows=3), "grid.dat")
    >>> instance = mss_joint.create_model().create_instance("grid.dat")
    >>> len(instance.z)
    22
    """
    model = model_with_data("mss_joint", mutable=mutable)
    add_tree(model)
    model.x = pyo.Var(model.SPANNED, bounds=zero_at_origin, doc="The distance from s with the tree at u")
    model.worst = pyo.Var(within=pyo.NonNegativeReals, doc="The greatest regret against the rivals so far")
    model.f = pyo.Var(model.TREE_ARCS, within=pyo.NonNegativeReals, doc="The number of paths through an arc")

    model.regret = pyo.Objective(rule=regret, doc="A lower bound on the tree's regret")
    model.loads = pyo.ConstraintList(doc="f is the sum of the flows")
    model.rivals = pyo.ConstraintList(doc="worst is at least the regret against each rival")
    model.first_rows = pyo.BuildAction(rule=_add_first_rows, doc="Fills loads, and rivals for the tree at u")
    return remembering(model, "joint")


def regret(m: Model) -> Any:
    return m.worst


def add_rival(m: Model, rival_load: Mapping[Arc, float], held_low: Collection[Arc]) -> None:
    """Bound `worst` by the regret against one rival tree, and in the scenario that makes it the worst.

    held_low: the arcs that this scenario leaves at l although the tree uses them.
    """
    block = pyo.Block(concrete=True, doc="The variables for one rival")
    m.add_component(f"rival_{len(m.rivals)}", block)
    block.excess = pyo.Var(list(rival_load), within=pyo.NonNegativeReals, doc="max(f - g, 0)")
    difference = sum(m.upper[arc] * f for arc, f in m.f.items() if arc not in rival_load)
    for arc, g in rival_load.items():
        # g·z for g changes nothing at a tree, and tightens the relaxation.
        m.rivals.add(block.excess[arc] >= m.f[arc] - g * m.z[arc])
        difference += m.lower[arc] * (m.f[arc] - g) + (m.upper[arc] - m.lower[arc]) * block.excess[arc]
    m.rivals.add(m.worst >= difference)
    block.x = pyo.Var(m.SPANNED, bounds=zero_at_origin, doc="The distance from s in this rival's scenario")
    _add_scenario(m, block.x, held_low)


def _add_first_rows(m: Model) -> None:
    for arc, f in m.f.items():
        if flows := m.FLOWS.along(*arc):
            m.loads.add(f == sum(m.y[index] for index in flows))
        else:
            f.fix(0)
    _add_scenario(m, m.x, ())


def _add_scenario(m: Model, x: pyo.Var, held_low: Collection[Arc]) -> None:
    """The regret with the tree's arcs at u, but for those held low, and the rest at l."""
    for i, j in open_to_rival(m):
        used = 0 if (i, j) in held_low else m.z[i, j]
        m.rivals.add(x[j] <= x[i] + m.lower[i, j] + (m.upper[i, j] - m.lower[i, j]) * used)
    ours = sum((m.lower if arc in held_low else m.upper)[arc] * f for arc, f in m.f.items())
    m.rivals.add(m.worst >= ours - sum(x[k] for k in m.DESTINATIONS))


model = create_model()
