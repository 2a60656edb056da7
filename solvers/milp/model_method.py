"""Solving through the abstract Pyomo model, on a named solver."""

import math
from collections.abc import Iterator

import numpy as np

from regretpath.network.arrays import Indices, where
from regretpath.network.budget import Budget
from regretpath.network.errors import InputError, SolverError
from regretpath.network.problem import Problem
from regretpath.network.regret import path_regret
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.trees import loads
from regretpath.preprocessing.bound_fixing import offer_path
from regretpath.preprocessing.standing import Standing
from regretpath.preprocessing.trees.start import offer_tree
from regretpath.solvers.evaluation import measure
from regretpath.solvers.milp.adapter import Outcome, run_solver
from regretpath.solvers.milp.catalogue import SolverSettings
from regretpath.solvers.milp.formulation import Formulation
from regretpath.solvers.milp.trust import with_solver_bound
from regretpath.solvers.trees.worst_rival import worst_rival


class ModelRun:
    """One solve of a formulation, or under `joint` one for each rival."""

    def __init__(
        self,
        problem: Problem,
        form: Formulation,
        settings: SolverSettings,
        standing: Standing,
        budget: Budget,
    ) -> None:
        self.problem, self.form, self.settings, self.budget = problem, form, settings, budget
        self.standing = standing
        self.outcome = Outcome()
        self.handover_seconds = 0.0
        self.doubtful = False  # any gap that is left is due to the solver's arithmetic
        self._judged: set[bytes] = set()

    def rounds(self) -> Iterator[tuple[Indices, Indices]]:
        """Yields the arcs at 1 and the solution among them, before each solution is accepted."""
        form, sub = self.form, self.form.sub
        if self.problem.criterion == "joint" and self.standing.solution is not None:
            self._accept(self.standing.arcs_in(sub))
        while True:
            start = None if self.standing.solution is None else sub.local_arcs(self.standing.solution)
            warm = start is not None and _respects_fixings(sub, start)
            if start is not None and warm:
                form.start_from(start)
            self.budget.report(self.settings.name, self.standing.regret, self.standing.bound)
            self.outcome = run_solver(form.instance, self.settings, self.budget, warm, self._observe)
            self.handover_seconds += self.outcome.handover_seconds
            chosen = form.chosen() if self.outcome.loaded else None
            solution = None if chosen is None else form.solution_in(chosen)
            if solution is None and self.outcome.finished and not self.budget.spent:
                raise SolverError(f"the solver {self.settings.name} returned a point that is no path or tree")
            added_rival = False
            if chosen is not None and solution is not None:
                yield chosen, solution
                added_rival = self._accept(solution)
            self._take_bound()
            if not added_rival or not self.outcome.finished or self.standing.settled(self.budget.gap):
                return

    def _accept(self, solution: Indices) -> bool:
        """Recompute the solution's regret and offer it. True if its rival is new to a `joint` model."""
        sub, problem = self.form.sub, self.problem
        if problem.criterion is None:
            self.standing = offer_path(sub, self.standing, solution, path_regret(sub, solution)[0])
            return False
        if problem.criterion != "joint":
            regret = None
            if problem.network.fixings.by_hand:
                regret = measure(problem, sub.arc_ids[solution], self.budget).regret
            self.standing = offer_tree(sub, self.standing, problem.criterion, solution, regret)
            return False
        if solution.tobytes() in self._judged:
            return False
        self._judged.add(solution.tobytes())
        worst = worst_rival(sub, solution, self.budget.part(0.3))
        self.standing = offer_tree(sub, self.standing, "joint", solution, worst.at_most)
        self._add_rival(solution, worst.rival)
        return True

    def _add_rival(self, tree: Indices, rival: Indices) -> None:
        from regretpath.models.mss_joint import add_rival

        form = self.form
        ours, theirs = loads(form.sub, tree), loads(form.sub, rival)
        rival_load = {form.names[arc]: float(theirs[arc]) for arc in rival.tolist()}
        held_low = {form.names[arc] for arc in where((ours > 0) & (theirs > ours)).tolist()}
        add_rival(form.instance, rival_load, held_low)

    def _take_bound(self) -> None:
        standing, bound = self.standing, self.outcome.bound * self.form.unit
        if standing.solution is None or bound == -math.inf:
            return
        believed = with_solver_bound(standing, bound, self.outcome.finished, self.budget.gap)
        self.standing = believed or standing
        self.doubtful = believed is None or (self.outcome.finished and not self.settings.options)

    def _observe(self, objective: float, bound: float) -> None:
        unit, standing = self.form.unit, self.standing
        regret = (
            standing.regret if self.problem.criterion == "joint" else min(standing.regret, objective * unit)
        )
        self.budget.report(self.settings.name, regret, max(standing.bound, bound * unit))

    def refuse_cycle(self, arc: int, demand: str) -> InputError:
        network = self.problem.network
        return InputError(
            f"{network.name}: the model met {demand} with a cycle through arc "
            f"{network.describe_arc(int(self.form.sub.arc_ids[arc]))}, which is not on its path"
        )

    def require_fixed_ones(self, solution: Indices) -> None:
        if self.problem.criterion is None and self.outcome.finished and self.problem.network.fixings.by_hand:
            missing = np.setdiff1d(where(self.form.sub.fixed_one), solution)
            if len(missing):
                raise self.refuse_cycle(int(missing[0]), "FIXED_ONE")


def _respects_fixings(sub: Subnetwork, arcs: Indices) -> bool:
    return not sub.fixed_zero[arcs].any() and sub.fixed_one[arcs].sum() == sub.fixed_one.sum()
