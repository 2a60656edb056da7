"""`Settings`: how a question is to be answered. They are checked before any work begins."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

from regretpath.preprocessing.pipeline import Pegging, Plan, Strong
from regretpath.questions.question import Question
from regretpath.runtime.control import Control, Progress, checked_control
from regretpath.runtime.errors import InputError, shown
from regretpath.solvers.method import Traits
from regretpath.solvers.milp.catalogue import MILP_SOLVERS, SolverSettings, entry_for, require_installed
from regretpath.solvers.milp.solver_objects import settings_in
from regretpath.solvers.milp.solver_options import converted_options
from regretpath.solvers.registry import OWN_METHODS, methods_for
from regretpath.solvers.rules import pegging_plan

SETTINGS = ("solver", "pegging", "time_limit", "gap", "threads", "solver_options", "solver_log")


@dataclass(frozen=True)
class Settings:
    solver: SolverSettings
    plan: Plan  # the pegging
    time_limit: float | None
    gap: float

    @property
    def uses_regions(self) -> bool:
        """Any pegging but `strong` alone runs exactly the rules that it names, on the whole network."""
        return len(self.plan) == 1 and isinstance(self.plan[0], Strong)

    def started(self, progress: Progress | None = None) -> Control:
        """The control for one run, whose clock starts now."""
        return Control(self.time_limit, self.gap, progress, self.solver.threads or 1)


def settings_for(
    question: Question,
    *,
    solver: Any = "auto",
    pegging: Pegging = "strong",
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: Any = None,
    solver_options: Any = None,
    solver_log: bool = False,
) -> Settings:
    """Check a public function's arguments. Raises InputError, or SolverError if the solver is missing.

    `solver` is a name, or an object from Pyomo's `SolverFactory`. A gap of 0 leaves such an object its own.
    """
    plan = pegging_plan(pegging, question.criterion)
    if threads is not None and not (isinstance(threads, Integral) and int(threads) >= 1):
        raise InputError(f"threads must be a whole number, 1 or more, not {shown(threads)}")
    if solver_options is not None and not isinstance(solver_options, Mapping):
        raise InputError(
            f"the solver's options must be a dict of names and values, not {shown(solver_options)}"
        )
    chosen = SolverSettings(solver, None if threads is None else int(threads), dict(solver_options or {}))
    if not isinstance(solver, str):
        chosen, time_limit, gap = settings_in(solver, dict(chosen.options), time_limit, gap, chosen.threads)
    name, options = solver_name(chosen.name, Traits(question.criterion)), chosen.options
    solver_name(name, Traits.of(question))
    if name not in OWN_METHODS:
        if chosen.executable is None and chosen.interface is None:
            require_installed(name)
        converted_options(entry_for(name).pyomo_name, options)
    elif options:
        raise InputError(f"solver options need a MILP solver by name, such as highs, not {name}")
    checked_control(time_limit, gap)
    chosen = replace(chosen, name=name, log=solver_log)
    return Settings(chosen, plan, None if time_limit is None else float(time_limit), float(gap))


def solver_name(name: Any, traits: Traits) -> str:
    """The solver's name in its usual spelling. Raises InputError if it cannot take such a problem."""
    if not isinstance(name, str):
        raise InputError(f"the solver must be given by name, not as {shown(name)}")
    name = name.strip().lower() if name.strip().lower() in (*OWN_METHODS, *MILP_SOLVERS) else name
    if name in OWN_METHODS:
        methods_for(name, traits)
    elif traits.values_legs_apart:
        raise InputError(
            f"{traits.criterion.name} has no MILP model for --via together with --limit or --alternatives, "
            f"so {name} cannot solve that: choose auto"
        )
    return name
