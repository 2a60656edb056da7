"""Solving a Pyomo instance through one of Pyomo's solver interfaces, such as SCIP's or Gurobi's.

An interface translates the model and solves it in one call, which only the solver's own limit can end. So
the time for the translation is estimated from the time that the model took to build, and is taken off that
limit. If nothing is left, the call is not made.
"""

import contextlib
import math
import re
import sys
from typing import Any

from regretpath.runtime import tuning
from regretpath.runtime.control import OutOfTime
from regretpath.runtime.errors import RegretpathError, SolverError
from regretpath.solvers.milp.catalogue import SolverEntry, SolverSettings, entry_for, open_solver, pyomo_turn
from regretpath.solvers.milp.cplex_status import read_cplex_status
from regretpath.solvers.milp.solver_call import SolverCall, SolverOutcome

_NODE_COUNTS = ("mip_node_count", "NNodes", "NodeCount", "node_count")  # each solver's word for it


def solve_on_pyomo(call: SolverCall) -> SolverOutcome:
    from pyomo.common.tempfiles import TempfileManager

    entry, outcome = entry_for(call.settings.name), SolverOutcome()
    # Standard output is for the result, and the TempfileManager removes the files of a failed run.
    with pyomo_turn(call.control), TempfileManager, contextlib.redirect_stdout(sys.stderr):
        if (solver := call.settings.interface) is None:
            solver = open_solver(call.settings.name)
        elif entry.pyomo_name != call.settings.name or entry.modern:  # the name may be another interface's
            entry = SolverEntry(call.settings.name, "", modern=not hasattr(solver, "options"))
        seconds = min(
            call.control.seconds_left - tuning.HANDOVER_PER_BUILD * call.build_seconds, call.options.seconds
        )
        if seconds <= 0:
            raise OutOfTime
        try:
            (_solve_modern if entry.modern else _solve_legacy)(call, solver, entry, seconds, outcome)
        except (RegretpathError, MemoryError):
            raise
        except Exception as error:
            if call.control.must_stop:
                outcome.timed_out = True
            else:
                outcome.note_failure(_crash_message(call.settings, error))
    return outcome


def _solve_modern(
    call: SolverCall, solver: Any, entry: SolverEntry, seconds: float, outcome: SolverOutcome
) -> None:
    """For the interfaces in `pyomo.contrib.solver`, which have common names for the settings."""
    from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition

    settings, control = call.settings, call.control
    wanted = {"threads": settings.threads or 1, "rel_gap": control.gap, "abs_gap": 1e-7}
    if seconds < math.inf:
        wanted["time_limit"] = seconds
    if call.has_start:
        wanted["warmstart_discrete_vars"] = True
    if "rel_gap" not in solver.config:
        outcome.note_unsupported("gap", settings.name)
    results = solver.solve(
        call.instance,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        tee=[sys.stderr] if settings.log else [],
        solver_options={**entry.always, **call.options.values},
        **{name: value for name, value in wanted.items() if name in solver.config},
    )
    ended, condition = results.termination_condition, TerminationCondition
    outcome.finished = ended == condition.convergenceCriteriaSatisfied
    outcome.timed_out = ended == condition.maxTimeLimit
    outcome.has_no_optimum = ended in (
        condition.provenInfeasible,
        condition.infeasibleOrUnbounded,
        condition.unbounded,
    )
    if ended == condition.interrupted and not control.must_stop:  # SCIP takes Ctrl-C for itself
        control.interrupt()
    if ended in (condition.error, condition.licensingProblems) and not control.must_stop:
        outcome.note_failure(f"the solver {settings.name} failed: {ended.name}")
        return
    if ended == condition.unknown and not settings.options and not control.must_stop:
        outcome.note_failure(f"the solver {settings.name} did not run")
        return
    told = dict(results.extra_info.value())
    outcome.nodes = next((max(0, int(told[name])) for name in _NODE_COUNTS if name in told), None)
    if outcome.has_no_optimum:
        return
    if results.objective_bound is not None:
        outcome.bound = results.objective_bound
    if results.solution_status in (SolutionStatus.feasible, SolutionStatus.optimal):
        results.solution_loader.load_vars()
        outcome.loaded = True


def _solve_legacy(
    call: SolverCall, solver: Any, entry: SolverEntry, seconds: float, outcome: SolverOutcome
) -> None:
    """For the interfaces of `pyomo.environ.SolverFactory`, which take each solver's own option names."""
    from pyomo.opt import TerminationCondition

    with contextlib.ExitStack() as undo:  # a modeller's own object must be left as it was
        arguments = _set_legacy_options(call, solver, entry, seconds, outcome, undo)
        results = solver.solve(call.instance, load_solutions=False, tee=call.settings.log, **arguments)
    ended, condition = results.solver.termination_condition, TerminationCondition
    outcome.finished = ended == condition.optimal
    outcome.timed_out = ended == condition.maxTimeLimit or call.control.must_stop
    outcome.has_no_optimum = not outcome.timed_out and ended in (
        condition.infeasible,
        condition.infeasibleOrUnbounded,
        condition.unbounded,
    )
    is_at_a_limit = entry.pyomo_name == "cplex_direct" and read_cplex_status(solver, results, outcome)
    if ended == condition.error and not is_at_a_limit and not outcome.timed_out:
        outcome.note_failure(f"the solver {call.settings.name} failed: {results.solver.message or ended}")
        return
    if outcome.has_no_optimum:
        return
    if len(results.solution):
        with contextlib.suppress(ValueError):  # Pyomo refuses to load some unfinished runs
            call.instance.solutions.load_from(results)
            outcome.loaded = True
    bound = results.problem.lower_bound
    if isinstance(bound, int | float) and math.isfinite(bound):
        outcome.bound = bound


def _set_legacy_options(
    call: SolverCall,
    solver: Any,
    entry: SolverEntry,
    seconds: float,
    outcome: SolverOutcome,
    undo: contextlib.ExitStack,
) -> dict[str, Any]:
    """Set the solver's options, and return the further arguments of its `solve`."""
    settings, options, arguments = call.settings, dict(entry.always), dict[str, Any]()
    config = getattr(solver, "config", {})
    undo.callback(_restore_config, config, dict(config))
    if entry.gap:
        options[entry.gap] = call.control.gap
    elif gap := next((name for name in ("mip_gap", "rel_gap") if name in config), None):
        config[gap] = call.control.gap
    else:
        outcome.note_unsupported("gap", settings.name)
    if entry.threads:
        options[entry.threads] = settings.threads or 1
    elif "threads" in config:
        config["threads"] = settings.threads or 1
    elif settings.threads:
        outcome.note_unsupported("thread count", settings.name)
    if seconds < math.inf and entry.time_limit:
        options[entry.time_limit] = seconds
    elif seconds < math.inf:
        arguments["timelimit"] = math.ceil(seconds)
    if call.has_start and getattr(solver, "warm_start_capable", bool)():
        arguments["warmstart"] = True
    undo.callback(_replace_options, solver, dict(solver.options))
    _replace_options(solver, options | call.options.values)
    return arguments


def _restore_config(config: Any, before: dict[str, Any]) -> None:
    """Some interfaces store the arguments of `solve` in their configuration."""
    for name in list(config):
        if name not in before:
            del config[name]
        elif config[name] is not before[name]:
            config[name] = before[name]


def _replace_options(solver: Any, options: dict[str, Any]) -> None:
    for name in list(solver.options):
        del solver.options[name]
    solver.options.update(options)


def _crash_message(settings: SolverSettings, error: Exception) -> str:
    """Describe a crash. Raises SolverError instead if the solver refused the model's size or an option."""
    name = settings.name
    cause = " ".join(str(error).split()) or type(error).__name__
    if re.search(r"size-limited|too many rows|community|problem size limits", cause, re.I):
        raise SolverError(
            f"the model is past the size that the free licence of {name} allows: use highs, cbc or auto"
        ) from error
    given = f", given the options {', '.join(settings.options)}," if settings.options else ""
    message = f"the solver {name}{given} failed: {cause}"
    is_bad_value = isinstance(error, LookupError | ValueError | TypeError | AttributeError | OverflowError)
    if given and (is_bad_value or re.search(r"param|option|control|argument", cause, re.I)):
        raise SolverError(message) from error
    return message
