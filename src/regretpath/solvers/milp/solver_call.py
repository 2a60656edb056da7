"""What a back end is asked to do with a Pyomo instance, and what it reports."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from regretpath.runtime.control import Control
from regretpath.solvers.milp.catalogue import SolverSettings
from regretpath.solvers.milp.solver_options import SolverOptions

Observer = Callable[[float, float], None]  # is given a running solver's best objective value and its bound


@dataclass(frozen=True)
class SolverCall:
    instance: Any  # its objective, `regret`, is minimised
    settings: SolverSettings
    options: SolverOptions
    control: Control
    has_start: bool  # the integer variables hold a solution to start from
    observe: Observer
    build_seconds: float

    @property
    def seconds(self) -> float:
        """The time limit to give the solver now."""
        return min(self.control.seconds_left, self.options.seconds)


@dataclass
class SolverOutcome:
    """How a solver ended, in the model's units."""

    loaded: bool = False  # the variables hold the solver's point, which may be fractional
    bound: float = -math.inf
    finished: bool = False  # the solver claims to have closed the gap that it was given
    has_no_optimum: bool = False  # infeasible or unbounded; solvers cannot always tell which
    timed_out: bool = False
    is_proof: bool = True  # false after a crash, or where a user's option may have hidden a better solution
    handover_seconds: float = 0.0  # spent on translating the model for the solver
    nodes: int | None = None
    notes: list[str] = field(default_factory=list)

    def note_failure(self, message: str) -> None:
        """Record a crash. It raises nothing, so that the caller keeps the solution that it already has."""
        self.bound, self.finished, self.has_no_optimum, self.is_proof = -math.inf, False, False, False
        self.notes.append(message)

    def note_unsupported(self, setting: str, solver: str) -> None:
        self.notes.append(f"the {setting} cannot be set for {solver}; if it has such an option, pass that")
