"""Solving through the abstract Pyomo model, on a named solver."""

import math
from collections.abc import Callable

from regretpath.game.bounds import Bounds
from regretpath.network.cycles import solution_among
from regretpath.network.indexing import Floats, Indices, mask_of, where
from regretpath.questions.problem import Problem
from regretpath.runtime.control import Control
from regretpath.runtime.highs import resolved_by
from regretpath.solvers.milp.adapter import SolverOutcome, run_solver
from regretpath.solvers.milp.catalogue import SolverSettings
from regretpath.solvers.milp.formulation import Formulation, model_for
from regretpath.solvers.milp.simple_path import SimplePathRows
from regretpath.solvers.trees.rival_generation import generate_rivals


class ModelRun:
    """Solves one formulation, and solves it again after each round of subtour rows or each new rival."""

    def __init__(
        self,
        problem: Problem,
        form: Formulation,
        settings: SolverSettings,
        control: Control,
        keeps_cycles_out: bool,
        accept: Callable[[Indices], bool] = lambda _: True,
    ) -> None:
        """`keeps_cycles_out` is for models whose constraints a cycle could help to meet.

        `accept` is given each solution. If it returns false, it has added a row that excludes that solution.
        """
        self.problem, self.form, self.settings, self.control = problem, form, settings, control
        self.outcome = SolverOutcome()
        self.handover_seconds = 0.0
        self.nodes: int | None = None
        self.simple_path = SimplePathRows(form) if keeps_cycles_out and not form.sub.is_tree else None
        self.generates_rivals = model_for(problem.criterion).generates_rivals
        self._accept = accept
        self._shown = Bounds()

    @property
    def stopped(self) -> str | None:
        """The limit at which the solver stopped, or None if it finished or only its tolerances left a gap."""
        if self.outcome.timed_out:
            return "time_limit"
        if not self.outcome.is_proof:
            return "solver_limit"
        if self.outcome.has_no_optimum or not self.settings.options:
            return None
        return "gap" if self.outcome.finished else "solver_limit"

    def improved(self, bounds: Bounds) -> Bounds:
        """The bounds after the model is solved, with the solver's answer evaluated apart from the solver."""
        sub = self.form.sub
        if self.generates_rivals:
            *_, bounds = generate_rivals(self, sub, bounds, self.control)
            return bounds
        solution, bound, finished = self.solve(bounds)
        if solution is not None:
            bounds = bounds.with_incumbent_of(self.problem.bounds_of(sub, solution, self.control))
        magnitude = resolved_by(self.form.objective_unit, bounds.magnitude)
        return bounds.with_solver_bound(bound, finished, self.control.gap, magnitude)

    def solve(self, bounds: Bounds) -> tuple[Indices | None, float, bool]:
        """The solver's path or tree, its bound, and whether it finished.

        If the rival's rows are generated, this is the best path of all the rounds.
        """
        if (rows := self.form.rival_rows) is None:
            return self._solve_until_allowed(bounds)
        sub, gap, least = self.form.sub, self.control.gap, -math.inf
        best, goes_on = Bounds(integral=sub.integral), True
        while goes_on:
            path, bound, finished = self._solve_until_allowed(bounds)
            if path is not None:
                best, goes_on = rows.learn_from(path, best, self.control)
            least = max(least, bound)
            bounds = bounds.with_incumbent_of(best).with_solver_bound(least, finished, gap)
            goes_on &= path is not None and finished and not bounds.is_closed(gap)
        return None if best.solution is None else best.arcs_in(sub), least, finished

    def _solve_until_allowed(self, bounds: Bounds) -> tuple[Indices | None, float, bool]:
        form, self._shown, bound = self.form, bounds, -math.inf
        refused: set[bytes] = set()
        while True:
            self.control.report(self.settings.name, bounds.value, bounds.bound)
            has_start = form.start_from(bounds.solution)
            outcome = self.outcome = run_solver(form, self.settings, self.control, has_start, self._observe)
            self.handover_seconds += outcome.handover_seconds
            self.nodes = self.nodes if outcome.nodes is None else (self.nodes or 0) + outcome.nodes
            bound = max(bound, outcome.bound * form.objective_unit)
            chosen = form.chosen() if outcome.loaded else None
            solution = None if chosen is None else solution_among(form.sub, chosen)
            if solution is None and outcome.finished and outcome.is_proof and not self.control.must_stop:
                outcome.note_failure(f"{self.settings.name} returned a point that is not a path or a tree")
                return None, -math.inf, False
            if chosen is None or solution is None:
                return None, bound, False
            has_cycles = self.simple_path is not None and len(chosen) > len(solution)
            if not has_cycles and self._is_within_limits(solution) and self._accept(solution):
                return solution, bound, outcome.finished
            if not outcome.finished:
                return None, bound, False
            if self.simple_path is None or not has_cycles:
                continue
            if chosen.tobytes() in refused:
                outcome.note_failure(f"{self.settings.name} returned a cycle that was already cut off")
                return None, -math.inf, False
            refused.add(chosen.tobytes())
            self.simple_path.cut_off(chosen)

    def _is_within_limits(self, path: Indices) -> bool:
        """The rounding of a row may let a path pass that is just beyond its limit. It is then cut off."""
        if not (is_within := self.form.sub.is_within_limits(path)):
            self.exclude(path)
        return is_within

    def exclude(self, path: Indices) -> None:
        self.form.add_limit(mask_of(path, self.form.sub.arc_count).astype(float), len(path) - 1)

    def add_rival(self, load: Floats, rival_load: Floats) -> None:
        from regretpath.models.mss_joint import add_rival

        names = self.form.names
        loaded = {names[arc]: float(rival_load[arc]) for arc in where(rival_load > 0).tolist()}
        add_rival(
            self.form.instance, loaded, {names[a] for a in where((load > 0) & (rival_load > load)).tolist()}
        )

    def _observe(self, objective: float, bound: float) -> None:
        unit, known = self.form.objective_unit, self._shown
        if self.form.has_own_objective:
            objective, bound = math.inf, -math.inf
        is_relaxed = self.generates_rivals or self.form.rival_rows is not None
        value = known.value if is_relaxed else min(known.value, objective * unit)
        self.control.report(self.settings.name, value, max(known.bound, bound * unit))
