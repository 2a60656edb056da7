"""Solving a Pyomo instance on HiGHS.

Pyomo's own interface captures the process's standard streams while HiGHS runs, and has no public way to
stop it. So Pyomo only expands the rows here, and `SparseModel` runs the solver.
"""

import contextlib
import math
import sys
from array import array
from typing import Any

import numpy as np

from regretpath.network.indexing import indices
from regretpath.runtime.control import clock
from regretpath.runtime.highs import FROM_A_GOOD_START, SparseModel
from regretpath.solvers.milp.catalogue import pyomo_turn
from regretpath.solvers.milp.solver_call import SolverCall, SolverOutcome


def solve_on_highs(call: SolverCall) -> SolverOutcome:
    started, model = clock(), _empty_model(call)
    with pyomo_turn(call.control):
        variables = _copy_instance(call, model)
    outcome = SolverOutcome(handover_seconds=clock() - started)
    ones = None
    if call.has_start:
        ones = indices([column for column, v in enumerate(variables) if v.is_integer() and v.value == 1])
    reported = None
    with contextlib.closing(model.solving(ones, at_most=call.seconds)) as answers:
        for answer in answers:
            state = (answer.objective, answer.bound)
            if state != reported:
                call.observe(*state)
                reported = state
    outcome.nodes, outcome.has_no_optimum = answer.nodes, answer.bound == math.inf
    outcome.timed_out = not answer.proven and (answer.timed_out or call.control.must_stop)
    if not outcome.has_no_optimum:
        outcome.finished, outcome.bound = answer.proven, answer.bound
    if answer.values is not None:
        for variable, value in zip(variables, answer.values[:-1].tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        outcome.loaded = True
    if answer.fault:
        outcome.note_failure(answer.fault)
    return outcome


def _empty_model(call: SolverCall) -> SparseModel:
    tuning = FROM_A_GOOD_START if call.settings.is_pegged_part else {}
    model = SparseModel(call.control, call.control.gap, threads=call.settings.threads or 1, **tuning)
    options = call.options.values
    shows_log = call.settings.log or True in (options.get("log_to_console"), options.get("output_flag"))
    writes_log = shows_log or "log_file" in options
    # HiGHS would print on standard output, which is for the result.
    model.set_options({"log_to_console": False})
    model.set_options({name: value for name, value in options.items() if name != "log_to_console"})
    model.set_options({"output_flag": options.get("output_flag", writes_log)})
    if shows_log:
        model.send_log_to(sys.stderr)
    return model


def _copy_instance(call: SolverCall, model: SparseModel) -> list[Any]:
    """Add the columns and rows, and return each column's Pyomo variable.

    One more column holds the objective's constant, so that a gap, a cutoff or a target refers to the regret.
    """
    import pyomo.environ as pyo
    from pyomo.repn import generate_standard_repn

    variables: list[Any] = []
    column_of: dict[int, int] = {}
    for variable in call.instance.component_data_objects(pyo.Var):
        if not variable.fixed:
            column_of[id(variable)] = len(variables)
            variables.append(variable)
    columns, coefficients, counts = array("i"), array("d"), array("i")
    row_limits = array("d")
    for row in call.instance.component_data_objects(pyo.Constraint, active=True):
        call.control.require_time()
        least, body, most = row.to_bounded_expression(evaluate_bounds=True)
        terms = generate_standard_repn(body, quadratic=False)
        columns.extend([column_of[id(variable)] for variable in terms.linear_vars])
        coefficients.extend(terms.linear_coefs)
        counts.append(len(terms.linear_vars))
        row_limits.extend([limit - terms.constant for limit in _limits(least, most)])
    objective = generate_standard_repn(call.instance.regret.expr, quadratic=False)
    cost = np.zeros(len(variables))
    cost[[column_of[id(variable)] for variable in objective.linear_vars]] = objective.linear_coefs
    bounds, is_integer = array("d"), array("b")
    for variable in variables:
        call.control.require_time()
        bounds.extend(_limits(*variable.bounds))
        is_integer.append(variable.is_integer())
    least, most = np.reshape(bounds, (-1, 2)).T
    model.add_columns(cost, most, np.array(is_integer, bool), least)
    model.add_columns([objective.constant], least=1.0)
    rows = np.repeat(np.arange(len(counts)), counts)
    model.add_rows(len(counts), *np.reshape(row_limits, (-1, 2)).T, (rows, columns, coefficients))
    return variables


def _limits(least: float | None, most: float | None) -> tuple[float, float]:
    return -math.inf if least is None else least, math.inf if most is None else most
