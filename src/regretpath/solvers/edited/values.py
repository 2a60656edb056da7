"""The path or tree that a solver has left in an instance's variables."""

from typing import Any

import pyomo.environ as pyo

from regretpath.network.cycles import solution_among
from regretpath.network.indexing import Indices, indices
from regretpath.runtime.errors import InputError, counted
from regretpath.solvers.edited.source import ModelSource

_FRACTION = 1e-4  # by which a solver's binary value may be off


def broken_rows(instance: Any) -> list[str]:
    """A note on the first limit or row of the modeller's that the variables' values break, if any."""
    ours = {id(row) for row, _, _, expression in instance._as_built.rows if row.expr is expression}
    for row in instance.component_data_objects(pyo.Constraint, active=True):
        if id(row) not in ours and (value := pyo.value(row.body, exception=False)) is not None:
            slack = _FRACTION * max(1.0, abs(value))
            if (row.has_lb() and value < row.lb - slack) or (row.has_ub() and value > row.ub + slack):
                return [f"the values in the variables break the row {row.name}: solve the instance again"]
    return []


def solution_in(instance: Any, source: ModelSource) -> tuple[Indices, list[str]]:
    """The solution in the user's arc numbers, and notes. Raises InputError if the variables hold none."""
    sub = source.question.legs[0].given
    choice, chosen = instance.z if sub.is_tree else instance.y, []
    for arc, index in zip(source.arc_ids.tolist(), instance._as_built.real_arcs, strict=True):
        value = (choice[index].value or 0) if index in choice else 0
        if min(abs(value), abs(value - 1)) > _FRACTION:
            raise InputError(f"{choice[index].name} is {value:.6g}, so the variables hold no single solution")
        chosen += [arc] * round(value)
    arcs = sub.local_arcs(indices(chosen))
    if arcs is not None and (found := solution_among(sub, arcs)) is not None:
        dropped = f"dropped {counted(len(arcs) - len(found), 'arc')} on cycles that are no part of the path"
        return sub.arc_ids[found], [f"{dropped}, which may then break your rows"] * (len(found) < len(arcs))
    raise InputError(f"the variables hold no {'tree' if sub.is_tree else 'path'}: solve the instance first")
