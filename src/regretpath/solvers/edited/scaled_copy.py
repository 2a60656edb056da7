"""`ScaledCopy`: a modeller's edits, repeated on a model that is rescaled and may lack some variables."""

import itertools
import math
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import replace_expressions

from regretpath.models.as_built import Range
from regretpath.models.deadline import check_deadline
from regretpath.runtime import tuning
from regretpath.solvers.edited.added_rows import AddedRows, Terms, scale_for, visible_scale
from regretpath.solvers.edited.checks import allowed_violation
from regretpath.solvers.edited.edits import IN_LENGTH_UNITS, EditedRow, Edits
from regretpath.solvers.edited.names import Names, renamed, twins_of
from regretpath.solvers.milp.formulation import Formulation

Values = list[tuple[Any, float]]  # the modeller's variables, each with its value


class ScaledCopy:
    """Repeats the edits on a formulation. A variable that the formulation lacks is taken to be 0."""

    def __init__(self, edits: Edits, names: Names, form: Formulation, is_whole: bool) -> None:
        self._edits, self._form, self._nodes = edits, form, names.nodes_in(form)
        self._ours = edits.our_ids
        self._twins: dict[int, tuple[Any, Any, float]] = {}  # the modeller's variable, its twin, and its unit
        self._exclusions = 0
        own_nodes = {node: own for own, node in self._nodes.items()}
        for name, component in edits.built.components.items():
            unit = form.unit if name in IN_LENGTH_UNITS else 1.0
            if (other := form.instance.component(name)) is not None:
                self._twins |= {
                    id(own): (own, twin, unit) for own, twin in twins_of(component, other, own_nodes)
                }
        self._added = AddedRows(form.instance)
        self._drop_rows()
        for variable, _, wanted in edits.ranges:
            self._set_range(variable, wanted, is_whole)
        self._rows = [self._without_absent(row) for row in edits.rows]
        for row in self._rows:
            check_deadline()
            self._added.add_row(row, self._terms(row), self._rest(row), self._has_free_scale(row))
        for ordered in edits.ordered_sets:
            members, weights = zip(*ordered.get_items(), strict=True)
            self._added.add_ordered_set([self._twin_of(v)[1] for v in members], list(weights), ordered.level)
        if edits.objective is not None:
            self._set_objective(edits.objective)

    @property
    def is_infeasible(self) -> bool:
        """Whether the edits plainly leave this model no solution."""
        return self._added.is_infeasible

    def values(self) -> Values:
        """The solver's point in the modeller's variables and units, without those that the copy lacks."""
        return [(variable, self._value_of(variable)) for variable, _, _ in self._twins.values()]

    def excludes_point(self) -> bool:
        """Cut off the solver's point if it meets a row of binary variables only within the tolerances."""
        for row in self._rows:
            if row.rest is not None or self._exclusions >= tuning.MOST_NO_GOOD_CUTS:
                continue
            values = [self._value_of(variable) for variable in row.variables]
            total = math.fsum(c * value for c, value in zip(row.coefficients, values, strict=True))
            violation = max(row.least - total, total - row.most)
            if violation <= 0 or not all(variable.is_binary() for variable in row.variables):
                continue
            if violation > allowed_violation(row.variables, row.coefficients, values, 1.0):
                self._exclusions += 1
                self._added.exclude_present_values([twin for _, twin in self._terms(row)])
                return True
        return False

    def _without_absent(self, row: EditedRow) -> EditedRow:
        """The row without those of our variables that the copy lacks."""
        twins, ours = self._twins, self._ours
        is_kept = [number in twins or number not in ours for number in map(id, row.variables)]
        variables, coefficients = (
            tuple(itertools.compress(part, is_kept)) for part in (row.variables, row.coefficients)
        )
        return row._replace(variables=variables, coefficients=coefficients)

    def _value_of(self, variable: Any) -> float:
        if id(variable) not in self._twins:
            return 0
        _, twin, unit = self._twins[id(variable)]
        return self._added.value_of(twin, unit)

    def _twin_row(self, name: str, index: Any) -> Any:
        component = self._form.instance.component(name)
        scenarios = self._form.instance.component("SCENARIOS")
        if not isinstance(component, pyo.ConstraintList) and component.index_set() is not scenarios:
            index = renamed(index, self._nodes)
        return component[index] if index in component else None  # noqa: SIM401

    def _twin_of(self, variable: Any) -> tuple[Any, Any, float]:
        if id(variable) not in self._twins:
            self._twins[id(variable)] = variable, self._added.new_variable(variable), 1.0
        return self._twins[id(variable)]

    def _drop_rows(self) -> None:
        instance, replaced = self._form.instance, self._edits.built.replaced
        whole = [instance.component(name) for name in replaced if name != "regret"]
        for rows in (*whole, *(self._twin_row(*place) for place in self._edits.dropped)):
            if hasattr(rows, "deactivate"):
                rows.deactivate()

    def _set_range(self, variable: Any, wanted: Range, is_whole: bool) -> None:
        if id(variable) not in self._twins:
            self._added.is_infeasible |= not wanted.holds(0, 0.0)
            return
        _, twin, unit = self._twins[id(variable)]
        if twin.fixed and not is_whole:  # by pegging, which must stand
            wanted = wanted._replace(least=max(wanted.least, twin.value), most=min(wanted.most, twin.value))
        self._added.set_range(twin, wanted, unit, variable.name)

    def _set_objective(self, row: EditedRow) -> None:
        terms, rest = self._terms(row), self._rest(row)
        scale = 1.0 if rest is not None or self._has_free_scale(row) else scale_for(terms, 0.0)
        scale = visible_scale(row.name, terms, scale)
        body = pyo.quicksum(c / scale * twin for c, twin in terms) + row.constant / scale
        self._form.instance.regret.set_value(body if rest is None else body + rest / scale)
        self._form.objective_unit, self._form.has_own_objective = scale, True

    def _has_free_scale(self, row: EditedRow) -> bool:
        """Nothing tells the size of a modeller's continuous variable, so its rows keep their own scale."""
        return any(id(v) not in self._ours and not v.is_integer() for v in row.variables)

    def _rest(self, row: EditedRow) -> Any:
        if row.rest is None:
            return None
        twins = map(self._twin_of, row.rest_variables)
        return replace_expressions(row.rest, {id(variable): unit * twin for variable, twin, unit in twins})

    def _terms(self, row: EditedRow) -> Terms:
        terms = []
        for variable, coefficient in zip(row.variables, row.coefficients, strict=True):
            if id(variable) in self._twins or id(variable) not in self._ours:
                _, twin, unit = self._twin_of(variable)
                terms.append((coefficient * unit, twin))
        return terms
