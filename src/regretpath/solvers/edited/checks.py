"""Checking an answer against the modeller's own instance, apart from the solver and the rescaled copy."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from regretpath.models.as_built import Range
from regretpath.network.tolerances import PROOF
from regretpath.solvers.edited.edits import EditedRow, Edits, is_a_length

_EXACT = 1e-12  # of the terms: how far a row of integer variables may be off, from rounding alone
_SOLVER_TOLERANCE = 1e-5  # in the units that the solver sees


def allowed_violation(
    variables: Sequence[Any], coefficients: Sequence[float], values: Sequence[float], length_unit: float
) -> float:
    """How far a linear row may be off and still count as met."""
    terms = [abs(coefficient * value) for coefficient, value in zip(coefficients, values, strict=True)]
    of_integers, noise = [], 0.0
    for variable, coefficient in zip(variables, coefficients, strict=True):
        if variable.is_integer():
            of_integers.append(abs(coefficient))
        else:
            noise = max(noise, abs(coefficient) * length_unit if is_a_length(variable) else 1.0)
    if not noise:
        return _EXACT * math.fsum(terms)
    # A solver takes a row with tiny coefficients for met, whatever the integer variables are.
    return max(PROOF * max(terms), _SOLVER_TOLERANCE * min(noise, max(of_integers, default=noise)))


def first_violation(edits: Edits, variables: Sequence[Any], length_unit: float) -> str | None:
    """Name the first bound, domain, row or ordered set that the variables' present values do not meet.

    While the edits leave the rival free, our own rows need no evaluation: the answer was verified to be a
    path or a tree, and its regret is recomputed without them.
    """
    if edits.why_unsafe:
        rows = list(edits.instance.component_data_objects(pyo.Constraint, active=True))
    else:
        rows = [row.source for row in edits.rows if not _plainly_holds(row)]
    return next(_violations(variables, rows, edits.ordered_sets, length_unit), None)


def _plainly_holds(row: EditedRow) -> bool:
    """Summing a linear row's terms is far quicker than evaluating its expression."""
    terms = zip(row.coefficients, row.variables, strict=True)
    return row.least <= math.fsum(coefficient * variable.value for coefficient, variable in terms) <= row.most


def _violations(
    variables: Sequence[Any], rows: Sequence[Any], ordered_sets: Sequence[Any], length_unit: float
) -> Iterator[str]:
    for variable in variables:
        unit = length_unit if is_a_length(variable) else 1.0
        if not Range.of(variable).holds(variable.value, _SOLVER_TOLERANCE * unit):
            yield f"the bounds and the domain of {variable.name}"
    for row in rows:
        least, body, most = row.to_bounded_expression(evaluate_bounds=True)
        value = pyo.value(body)
        violation = max(
            -math.inf if least is None else least - value, -math.inf if most is None else value - most
        )
        if violation > 0 and violation > _slack_of(body, value, length_unit):
            yield f"the row {row.name}"
    for ordered in ordered_sets:
        members = sorted(ordered.get_items(), key=lambda item: item[1])
        used = [place for place, (member, _) in enumerate(members) if abs(member.value) > _SOLVER_TOLERANCE]
        if used and used[-1] - used[0] >= ordered.level:
            yield f"the special ordered set {ordered.name}"


def _slack_of(body: Any, value: float, length_unit: float) -> float:
    form = generate_standard_repn(body, quadratic=False)
    if form.nonlinear_expr is not None:
        return max(PROOF * abs(value), _SOLVER_TOLERANCE)
    values = [variable.value for variable in form.linear_vars]
    slack = allowed_violation(form.linear_vars, form.linear_coefs, values, length_unit)
    return slack + _EXACT * abs(form.constant)
