"""`Edits`: how an instance differs from what was built, and whether the rival's side was changed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.component import ActiveComponent
from pyomo.repn import generate_standard_repn

from regretpath.criteria.registry import CRITERIA
from regretpath.models.as_built import AsBuilt, Range
from regretpath.runtime.errors import InputError, NoPathError

IN_LENGTH_UNITS = ("x", "share", "worst", "threshold", "excess")
_RIVALS_SIDE = (*IN_LENGTH_UNITS, "ratio")
_FOLLOWED = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.SOSConstraint, pyo.Suffix)


class EditedRow(NamedTuple):
    """least ≤ Σ coefficients·variables + rest ≤ most. Fixed variables have moved into the limits."""

    source: Any  # the modeller's constraint or objective
    variables: tuple[Any, ...]
    coefficients: tuple[float, ...]
    least: float
    most: float
    rest: Any  # the part that is not linear, or None
    rest_variables: tuple[Any, ...]
    constant: float  # what has moved into the limits

    @property
    def name(self) -> str:
        return str(self.source.name)

    def negated(self) -> "EditedRow":
        """The same linear row, multiplied by −1."""
        return self._replace(
            coefficients=tuple(-c for c in self.coefficients), least=-self.most, most=-self.least
        )


@dataclass(eq=False)
class Edits:
    instance: Any
    built: AsBuilt
    rows: list[EditedRow]  # added or changed
    dropped: list[tuple[str, Any]]  # our rows that were changed or switched off, by component and index
    ranges: list[tuple[Any, Range, Range]]  # our variables that were changed, with the old and the new
    objective: EditedRow | None  # to minimise, if it is no longer the regret
    ordered_sets: list[Any]

    @property
    def any(self) -> bool:
        """Whether anything was changed. The limits in the data are among `rows`, but are no change."""
        limits = [id(row) for row, expression in self.built.limit_rows if row.expr is expression]
        parts = (self.dropped, self.ranges, self.ordered_sets, self.built.replaced)
        has_other_rows = [id(row.source) for row in self.rows] != limits or len(limits) < len(
            self.built.limit_rows
        )
        return self.objective is not None or has_other_rows or any(parts)

    @property
    def summary(self) -> list[Any]:
        """What tells these edits from others, also in a clone of the instance."""
        rows = [
            (row.name, list(map(_key, row.variables)), row.coefficients, row.least, row.most, str(row.rest))
            for row in self.rows_and_objective
        ]
        ranges = [(variable.name, new[:3]) for variable, _, new in self.ranges]
        return [rows, ranges, self.dropped, [ordered.name for ordered in self.ordered_sets]]

    @property
    def rows_and_objective(self) -> list[EditedRow]:
        return self.rows if self.objective is None else [*self.rows, self.objective]

    @cached_property
    def our_ids(self) -> set[int]:
        """The `id` of each variable that the instance was built with."""
        return {id(variable) for variable, _ in self.built.variables}

    @cached_property
    def binary_indices(self) -> dict[int, Any]:
        """The index of each of our binary variables, by its `id`."""
        listed = zip(self.built.variables, self.built.indices, strict=True)
        return {id(variable): index for (variable, old), index in listed if old.is_integer}

    @cached_property
    def why_unsafe(self) -> str | None:
        """The first edit that makes pegging unsafe, or None.

        The game's bounds hold as long as the rival stays free and the edits only take solutions away.
        """
        return next(self._unsafe_edits(), None)

    def _unsafe_edits(self) -> Iterator[str]:
        if self.objective is not None:
            yield "the objective was changed"
        for name in (*self.built.replaced, *(name for name, _ in self.dropped)):
            yield f"a row of {name} was changed or switched off"
        for variable, old, new in self.ranges:
            if is_on_rivals_side(variable):
                yield f"{variable.name}, on the rival's side, was changed"
            if new.least < old.least or new.most > old.most or old.is_integer > new.is_integer:
                yield f"{variable.name} was given wider bounds or a wider domain"
        for row in self.rows:
            if row.rest is not None:
                yield f"the row {row.name} is not linear"
            if self._is_over_our_binaries(row):
                continue
            for variable in filter(is_on_rivals_side, row.variables):
                yield f"the row {row.name} uses {variable.name}, on the rival's side"
        for ordered in self.ordered_sets:
            yield f"{ordered.name} is a special ordered set"

    def held_at_zero(self) -> Iterator[Any]:
        """The indices of our binary variables that a bound, or a row such as a budget, keeps from being 1."""
        index = self.binary_indices
        yield from (
            index[id(variable)] for variable, old, new in self.ranges if old.is_integer and new.most < 1
        )
        for row in self.resource_rows:
            too_great = np.flatnonzero(np.array(row.coefficients) > 2 * max(row.most, 0)).tolist()
            yield from (index[id(row.variables[term])] for term in too_great)

    @cached_property
    def resource_rows(self) -> list[EditedRow]:
        """The rows that limit a sum of our binary variables with positive coefficients."""
        rows = [*self.rows, *(row.negated() for row in self.rows if max(row.coefficients, default=0) < 0)]
        return [
            row
            for row in rows
            if row.most < np.inf and min(row.coefficients, default=0) > 0 and self._is_over_our_binaries(row)
        ]

    def _is_over_our_binaries(self, row: EditedRow) -> bool:
        return all(map(self.binary_indices.__contains__, map(id, row.variables)))


def is_on_rivals_side(variable: Any) -> bool:
    """Whether this is one of our variables that measure a solution, and do not choose it."""
    return _is_ours(variable, _RIVALS_SIDE)


def is_a_length(variable: Any) -> bool:
    """Whether this is one of our variables whose values are lengths."""
    return _is_ours(variable, IN_LENGTH_UNITS)


def _is_ours(variable: Any, names: tuple[str, ...]) -> bool:
    component = variable.parent_component()
    if component.local_name not in names:
        return False
    built = getattr(component.parent_block(), "_as_built", None)
    return built is not None and built.components.get(component.local_name) is component


def _key(variable: Any) -> tuple[str, Any]:
    """What a variable's name says, but quicker to get."""
    return variable.parent_component().local_name, variable.index()


def find_edits(instance: Any) -> Edits:
    built: AsBuilt = instance._as_built
    _require_followable(instance, built)
    active = {id(row): row for row in instance.component_data_objects(pyo.Constraint, active=True)}
    if CRITERIA[built.criterion].limits_the_rival and any(
        id(row) not in active or row.expr is not expression for row, expression in built.limit_rows
    ):
        raise InputError(
            f"within_limit was changed or switched off, but under {built.criterion} the rival keeps that "
            "limit too: build the instance with another limit, or add a row of your own"
        )
    dropped = []
    for row, name, index, expression in built.rows:
        if id(row) in active and row.expr is expression:
            del active[id(row)]
        else:
            dropped.append((name, index))
    ranges = [(variable, old, new) for variable, old in built.variables if (new := Range.of(variable)) != old]
    _require_values(instance, built, [variable for variable, _, _ in ranges])
    return Edits(
        instance,
        built,
        [_row(row) for row in active.values()],
        dropped,
        ranges,
        _changed_objective(instance, built),
        list(instance.component_data_objects(pyo.SOSConstraint, active=True)),
    )


def _require_followable(instance: Any, built: AsBuilt) -> None:
    for component in instance.component_objects(active=True):
        is_live = isinstance(component, ActiveComponent) and any(part.active for part in _parts(component))
        if is_live and component.ctype not in _FOLLOWED:
            kind = component.ctype.__name__
            raise InputError(f"{component.name} is a {kind}: turn it into rows with a Pyomo transformation")
    for name, component in built.components.items():
        if instance.component(name) is not component:
            raise InputError(f"the variable {name} was deleted or replaced: change its domain instead")
    for name in built.replaced:
        if name in ("fixings", "first_rows") or name.startswith("build_"):
            raise InputError(f"the abstract model has lost its step {name}: change the instance instead")


def _require_values(instance: Any, built: AsBuilt, changed: list[Any]) -> None:
    """A solver never sees a variable that is fixed or is in no row, so it would not notice an empty range."""
    for component in instance.component_objects(pyo.Var, active=True):
        if built.components.get(component.local_name) is not component:
            changed = [*changed, *_parts(component)]
    for variable in changed:
        if Range.of(variable).is_empty:
            cause = f"is fixed at {variable.value}, outside" if variable.fixed else "has no value within"
            raise NoPathError(
                f"no solution meets the model's constraints: {variable.name} {cause} its bounds and domain"
            )


def _parts(component: Any) -> Any:
    return component.values() if component.is_indexed() else [component]


def _changed_objective(instance: Any, built: AsBuilt) -> EditedRow | None:
    objectives = list(instance.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError(f"the instance has {len(objectives)} active objectives: deactivate all but one")
    (objective,) = objectives
    is_regret = objective.expr is built.objective or str(objective.expr) == str(built.objective)
    if is_regret and objective.is_minimizing():
        return None
    return _row(objective)


def _row(source: Any) -> EditedRow:
    """A constraint, or an objective as one to minimise, in standard form."""
    try:
        if source.ctype is pyo.Objective:
            least, body, most = None, source.expr if source.is_minimizing() else -source.expr, None
        else:
            least, body, most = source.lb, source.body, source.ub
        form = generate_standard_repn(body, quadratic=False)
    except (ValueError, ArithmeticError) as error:
        raise InputError(f"{source.name} cannot be evaluated: {' '.join(str(error).split())}") from None
    if not all(map(math.isfinite, (form.constant, *form.linear_coefs, least or 0, most or 0))):
        raise InputError(f"{source.name} has a coefficient or a limit that is not a finite number")
    limits = (
        -np.inf if least is None else least - form.constant,
        np.inf if most is None else most - form.constant,
    )
    rest = form.nonlinear_expr, form.nonlinear_vars
    return EditedRow(source, form.linear_vars, form.linear_coefs, *limits, *rest, form.constant)
