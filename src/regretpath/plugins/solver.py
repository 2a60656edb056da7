"""`SolverFactory("regretpath")`, in Pyomo's newer solver interface and in its older one."""

import datetime
import logging
import time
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
from pyomo.opt import OptSolver, Solution, SolverResults, SolverStatus

import regretpath

_Ended = modern.TerminationCondition
# The names under which `options` takes the settings. They are those that other solvers use.
_OPTIONS = {
    **dict.fromkeys(("time_limit", "timelimit", "sec", "seconds", "tmlim"), "time_limit"),
    **dict.fromkeys(("gap", "rel_gap", "mip_gap", "mipgap", "mip_rel_gap", "ratiogap"), "rel_gap"),
    **{name: name for name in ("threads", "pegging")},
}


class _Values(SolutionLoader):
    def __init__(self, model: Any, values: list[tuple[Any, Any]]) -> None:
        self._pyomo_model, self._values = model, values

    def get_number_of_solutions(self) -> int:
        return 1

    def get_vars(self, vars_to_load: Any = None) -> Any:
        values = ComponentMap((variable, found) for variable, found in self._values if found is not None)
        return values if vars_to_load is None else ComponentMap((v, values[v]) for v in vars_to_load)


class Regretpath(SolverBase):
    """Solves an instance of one of our models as `regretpath.solve_model` does under "auto".

    The results' `extra_info.result` is our own `Result`, with the path or the tree.
    """

    CONFIG = BranchAndBoundConfig()
    CONFIG.declare("pegging", ConfigValue(default="strong", domain=In(("strong", "none"))))

    def available(self) -> Availability:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, regretpath.__version__.split(".")[:3]))

    def solve(self, model: Any, **keywords: Any) -> Any:
        from regretpath.runtime.errors import NoPathError, StoppedEmpty, UnboundedError, require_choice
        from regretpath.solvers.edited.source import require_ours
        from regretpath.solvers.edited.write_back import set_values

        require_ours(model)
        config, results, started = (
            self.config(keywords, preserve_implicit=True),
            modern.Results(),
            time.time(),
        )
        for name, setting in config.solver_options.value().items():
            require_choice("option of regretpath", name.lower(), tuple(_OPTIONS))
            config[_OPTIONS[name.lower()]] = setting
        if config.abs_gap:
            logging.getLogger("regretpath").warning("abs_gap is not used: regretpath stops only by rel_gap")
        variables = list(model.component_data_objects(Var))
        before = [variable.value for variable in variables]
        try:
            result = regretpath.solve_model(
                model,
                solver="auto",
                pegging=config.pegging,
                time_limit=config.time_limit,
                gap=config.rel_gap or 0.0,
                threads=config.threads or None,
            )
        except (NoPathError, StoppedEmpty, UnboundedError) as error:
            endings: dict[type, Any] = {
                NoPathError: _Ended.provenInfeasible,
                UnboundedError: _Ended.unbounded,
            }
            stopped = _Ended.unknown if config.time_limit is None else _Ended.maxTimeLimit
            results.termination_condition, results.solver_log = endings.get(type(error), stopped), str(error)
            results.solution_loader = NoSolutionSolutionLoader(model, str(error))
        else:
            _describe(results, result, model)
            results.solution_loader = _Values(model, [(variable, variable.value) for variable in variables])
        results.solver_name, results.solver_version, results.solver_config = self.name, self.version(), config
        results.timing_info.start_timestamp = datetime.datetime.fromtimestamp(started, datetime.UTC)
        results.timing_info.wall_time = time.time() - started
        if config.tee:
            with TeeStream(*config.tee) as streams:
                print(results.solver_log, file=streams.STDOUT)
        is_refused = config.raise_exception_on_nonoptimal_result
        is_refused &= results.termination_condition != _Ended.convergenceCriteriaSatisfied
        if is_refused or not config.load_solutions:
            set_values(zip(variables, before, strict=True))
        if is_refused:
            raise NoOptimalSolutionError(results.solver_log)
        if config.load_solutions and results.incumbent_objective is None:
            raise NoSolutionError(results.solver_log)
        return results


def _describe(results: Any, result: Any, model: Any) -> None:
    """Fill in Pyomo's results from ours. They are about the model as it stands, with its own objective."""
    objective = get_objective(model)
    is_regret = objective is model.component("regret") and objective.expr is model._as_built.objective
    is_ours = is_regret and objective.is_minimizing() and result.pegging.exact
    is_done = result.stopped == "gap" or (result.stopped == "finished" and (result.gap == 0 or not is_ours))
    endings = {"time_limit": _Ended.maxTimeLimit, "interrupted": _Ended.interrupted}
    results.termination_condition = endings.get(result.stopped, _Ended.unknown)
    results.solution_status = modern.SolutionStatus.feasible
    results.incumbent_objective = found = value(objective)
    results.objective_bound = min(found, result.bound) if is_ours else None
    if is_done:
        results.termination_condition = _Ended.convergenceCriteriaSatisfied
        results.solution_status = modern.SolutionStatus.optimal
        results.objective_bound = found if result.stopped == "finished" else results.objective_bound
    results.solver_log = "\n".join([str(result), *(f"note: {note}" for note in result.notes)])
    results.extra_info.declare("result", ConfigValue()).set_value(result)
    for note in result.notes if not result.pegging.exact else ():
        logging.getLogger("regretpath").warning(note)


class LegacyRegretpath(OptSolver):
    """The same solver for `pyomo.environ.SolverFactory` and `pyomo solve`."""

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**{"type": "regretpath"} | keywords)
        self.config = Regretpath.CONFIG()

    def version(self) -> tuple[int, ...]:
        return Regretpath().version()

    def solve(self, model: Any, *, load_solutions: bool = True, tee: bool = False, **keywords: Any) -> Any:
        """Other keywords concern the files that other solvers need, and have nothing to do here."""
        once = LegacyRegretpath()
        for options in (self.options, keywords.get("options") or {}, keywords.get("options_string") or {}):
            once.set_options(options)
        options = {name: setting for name, setting in once.options.items() if setting is not None}
        settings = {name: keywords[name] for name in self.config if name in keywords}
        if keywords.get("timelimit") is not None:
            options |= {"timelimit": keywords["timelimit"]}
        solver = Regretpath(name="regretpath")
        solver.config = self.config(settings | {"solver_options": options}, preserve_implicit=True)
        found = solver.solve(model, tee=tee, load_solutions=False, raise_exception_on_nonoptimal_result=False)
        results = _legacy_results(found, model)
        if found.incumbent_objective is None:
            return results
        solution = Solution()
        solution.status = modern.legacy_solution_status_map(found)
        if found.objective_bound is not None:
            solution.gap = abs(found.incumbent_objective - found.objective_bound)
        before = [(variable, variable.value) for variable in found.solution_loader.get_vars()]
        found.solution_loader.load_vars()
        model.solutions.clear()  # `pyomo solve` reports a solution only if the model has one on record
        model.solutions.add_symbol_map(no_symbols := SymbolMap())
        model.solutions.add_solution(solution, id(no_symbols))
        if not load_solutions:
            model.solutions.store_to(results, skip_stale_vars=True)
            model.solutions.clear()
            for variable, earlier in before:
                variable.set_value(earlier, skip_validation=True)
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
