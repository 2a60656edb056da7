"""`run_solver`: one way to solve a Pyomo instance, with the same limits and options on every solver."""

import math
import pkgutil

from regretpath.runtime.control import Control, OutOfTime, clock
from regretpath.solvers.milp.catalogue import SolverSettings, entry_for
from regretpath.solvers.milp.formulation import Formulation
from regretpath.solvers.milp.solver_call import Observer, SolverCall, SolverOutcome
from regretpath.solvers.milp.solver_options import converted_options, overridden_flags

# Pyomo's interfaces to these three can be neither stopped nor watched, so we drive them ourselves.
_BACK_ENDS = {"highs": "on_highs", "cbc": "on_program", "glpk": "on_program"}


def run_solver(
    form: Formulation,
    settings: SolverSettings,
    control: Control,
    has_start: bool = False,
    observe: Observer = lambda objective, bound: None,
) -> SolverOutcome:
    """Solve the formulation's instance. With `has_start`, its integer variables hold a first solution."""
    name, started = entry_for(settings.name).pyomo_name, clock()
    options = converted_options(name, settings.options, form.objective_unit, form.has_own_objective)
    call = SolverCall(form.instance, settings, options, control, has_start, observe, form.build_seconds)
    module = _BACK_ENDS.get(name, "on_pyomo") if settings.interface is None else "on_pyomo"
    back_end = pkgutil.resolve_name(f"regretpath.solvers.milp.{module}:solve_{module}")
    try:
        outcome = back_end(call)
    except OutOfTime:
        note = f"stopped before {settings.name} could be given the model"
        return SolverOutcome(timed_out=True, handover_seconds=clock() - started, notes=[note])
    outcome.notes += options.notes + overridden_flags(name, settings.options, control.gap, settings.threads)
    if options.cutoff < math.inf and (outcome.has_no_optimum or outcome.bound > options.cutoff):
        outcome.bound, outcome.is_proof = options.cutoff, False
        outcome.notes.append(f"{settings.name} found no solution below the cutoff among its options")
    if options.weakening:
        outcome.bound, outcome.is_proof = -math.inf, False
    return outcome
