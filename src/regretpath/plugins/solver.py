"""`SolverFactory("regretpath")`, in Pyomo's newer solver interface and in its older one."""

import datetime
import logging
import time
from pathlib import Path
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.common.config import ConfigValue, In
from pyomo.common.tee import TeeStream
from pyomo.contrib.solver.common import results as modern
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.config import BranchAndBoundConfig
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.solution_loader import NoSolutionSolutionLoader, SolutionLoader
from pyomo.contrib.solver.common.util import NoOptimalSolutionError, NoSolutionError, get_objective
from pyomo.core import SymbolMap, Var, value
from pyomo.core.staleflag import StaleFlagManager
from pyomo.opt import OptSolver, Solution, SolverResults, SolverStatus

import regretpath

_Ended = modern.TerminationCondition
_VERSION = tuple(map(int, regretpath.__version__.split(".")[:3]))
# What the older interface passes to any solver. Those about a solver's own files have nothing to do here.
_LEGACY_KEYWORDS = (
    *("options", "options_string", "timelimit", "logfile", "solnfile", "keepfiles", "solver_io", "suffixes"),
    *(
        "report_timing",
        "warmstart",
        "file_determinism",
        "io_options",
        "select",
        "output_fixed_variable_bounds",
    ),
)


class _Values(SolutionLoader):
    """The values that a model's variables have now, to be loaded or restored later."""

    def __init__(self, model: Any) -> None:
        from regretpath.solvers.edited.source import require_ours

        require_ours(model)
        self._pyomo_model = model
        self._values = [(variable, variable.value) for variable in model.component_data_objects(Var)]

    def get_number_of_solutions(self) -> int:
        return 1

    def get_vars(self, vars_to_load: Any = None) -> Any:
        values = ComponentMap((variable, found) for variable, found in self._values if found is not None)
        return values if vars_to_load is None else ComponentMap((v, values[v]) for v in vars_to_load)

    def restore(self) -> None:
        for variable, earlier in self._values:
            variable.set_value(earlier, skip_validation=True)


class Regretpath(SolverBase):
    """Solves an instance of one of our models as `regretpath.solve_model` does under "auto".

    The results' `extra_info.result` is our own `Result`, with the path or the tree.
    """

    CONFIG = BranchAndBoundConfig()
    CONFIG.declare("pegging", ConfigValue(default="strong", domain=In(("strong", "none"))))

    def available(self) -> Availability:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return _VERSION

    def solve(self, model: Any, **keywords: Any) -> Any:
        config, before = self.config(keywords, preserve_implicit=True), _Values(model)
        results = _solved(model, config)
        is_refused = config.raise_exception_on_nonoptimal_result
        is_refused &= results.termination_condition != _Ended.convergenceCriteriaSatisfied
        if results.incumbent_objective is not None:
            results.solution_loader = _Values(model)
        if is_refused or not config.load_solutions:
            before.restore()
        if is_refused:
            raise NoOptimalSolutionError(results.solver_log)
        if config.load_solutions and results.incumbent_objective is None:
            raise NoSolutionError(results.solver_log)
        return results


def _solved(model: Any, config: Any) -> Any:
    """Pyomo's results of a solve, which leaves its solution in the variables."""
    from regretpath.runtime.errors import NoPathError, StoppedEmpty, UnboundedError
    from regretpath.solvers.milp.solver_objects import our_settings

    results, started, settings = modern.Results(), time.time(), our_settings(config, {})
    if config.abs_gap:
        logging.getLogger("regretpath").warning("abs_gap is not used: regretpath stops only by rel_gap")
    try:
        result = regretpath.solve_model(model, solver="auto", **settings)
    except (NoPathError, StoppedEmpty, UnboundedError) as error:
        endings: dict[type, Any] = {NoPathError: _Ended.provenInfeasible, UnboundedError: _Ended.unbounded}
        stopped = _Ended.unknown if settings["time_limit"] is None else _Ended.maxTimeLimit
        results.termination_condition, results.solver_log = endings.get(type(error), stopped), str(error)
        results.solution_loader = NoSolutionSolutionLoader(model, str(error))
    else:
        _describe(results, result, model)
        StaleFlagManager.mark_all_as_stale(delayed=True)  # as every solver does when it has loaded values
    results.solver_name, results.solver_version, results.solver_config = "regretpath", _VERSION, config
    results.timing_info.start_timestamp = datetime.datetime.fromtimestamp(started, datetime.UTC)
    results.timing_info.wall_time = time.time() - started
    if config.tee:
        with TeeStream(*config.tee) as streams:
            print(results.solver_log, file=streams.STDOUT)
    return results


def _describe(results: Any, result: Any, model: Any) -> None:
    """Fill in Pyomo's results from ours. They are about the model as it stands, with its own objective."""
    objective = get_objective(model)
    is_regret = objective is model.component("regret") and objective.expr is model._as_built.objective
    is_ours = is_regret and objective.is_minimizing() and result.pegging.exact
    is_done = result.stopped == "gap" or (result.stopped == "finished" and (result.gap == 0 or not is_ours))
    is_done &= result.pegging.exact  # or else the optimum may have been cut off
    endings = {"time_limit": _Ended.maxTimeLimit, "interrupted": _Ended.interrupted}
    results.termination_condition = endings.get(result.stopped, _Ended.unknown)
    results.solution_status = modern.SolutionStatus.feasible
    # The built-in methods leave the objective at the value, and Pyomo is slow to evaluate it.
    found = result.value if is_ours and result.solver != "highs" else value(objective)
    results.incumbent_objective = found
    results.objective_bound = min(found, result.bound) if is_ours else None
    if is_done:
        results.termination_condition = _Ended.convergenceCriteriaSatisfied
        results.solution_status = modern.SolutionStatus.optimal
        results.objective_bound = found if result.stopped == "finished" else results.objective_bound
    results.solver_log = "\n".join([str(result), *(f"note: {note}" for note in result.notes)])
    results.extra_info.declare("result", ConfigValue()).set_value(result)
    if not result.pegging.exact:
        logging.getLogger("regretpath").warning(
            "the instance was built from pegging that is inexact, or that its edits have voided, so the "
            "answer is not proven for the whole network"
        )


class LegacyRegretpath(OptSolver):
    """The same solver for `pyomo.environ.SolverFactory` and `pyomo solve`."""

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**{"type": "regretpath"} | keywords)
        self.config = Regretpath.CONFIG()

    def version(self) -> tuple[int, ...]:
        return _VERSION

    def solve(self, model: Any, *, load_solutions: bool = True, **keywords: Any) -> Any:
        if unknown := sorted(set(keywords) - {*self.config, *_LEGACY_KEYWORDS}):
            raise TypeError(f"regretpath's solve() got an unexpected keyword argument {unknown[0]!r}")
        once = LegacyRegretpath()
        once.set_options(self.options)
        for name in ("solver_options", "options", "options_string"):
            once.set_options(keywords.get(name) or {})
        options = {name: setting for name, setting in once.options.items() if setting is not None}
        settings = {name: keywords[name] for name in self.config if name in keywords}
        if keywords.get("timelimit") is not None:
            options |= {"timelimit": keywords["timelimit"]}
        config = self.config(settings | {"solver_options": options}, preserve_implicit=True)
        before = None if load_solutions else _Values(model)
        found = _solved(model, config)
        results = _legacy_results(found, model)
        if keywords.get("logfile"):
            Path(keywords["logfile"]).write_text(f"{found.solver_log}\n", encoding="utf-8")
        if found.incumbent_objective is None:
            return results
        solution = Solution()
        solution.status = modern.legacy_solution_status_map(found)
        if found.objective_bound is not None:
            solution.gap = abs(found.incumbent_objective - found.objective_bound)
        model.solutions.clear()  # `pyomo solve` reports a solution only if the model has one on record
        model.solutions.add_symbol_map(no_symbols := SymbolMap())
        model.solutions.add_solution(solution, id(no_symbols))
        if before:
            model.solutions.store_to(results, skip_stale_vars=True)
            model.solutions.clear()
            before.restore()
        return results


def _legacy_results(found: Any, model: Any) -> Any:
    results, ended, objective = SolverResults(), found.termination_condition, get_objective(model)
    results.solver.name, results.solver.time = found.solver_name, found.timing_info.wall_time
    results.solver.termination_condition = modern.legacy_termination_condition_map[ended]
    is_settled = ended in (_Ended.provenInfeasible, _Ended.unbounded, _Ended.unknown)
    results.solver.status = SolverStatus.warning if is_settled else modern.legacy_solver_status_map[ended]
    results.solver.termination_message = found.solver_log.partition("\n")[0] if is_settled else ended.name
    results.problem.name, results.problem.sense, results.problem.number_of_objectives = (
        model.name,
        objective.sense,
        1,
    )
    names = ("lower_bound", "upper_bound")[:: 1 if objective.is_minimizing() else -1]
    for name, bound in zip(names, (found.objective_bound, found.incumbent_objective), strict=True):
        if bound is not None:
            setattr(results.problem, name, bound)
    return results


SolverFactory.register("regretpath", doc="Minimax regret paths and trees")(Regretpath, LegacyRegretpath)
