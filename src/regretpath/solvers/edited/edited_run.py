"""`EditedRun`: solve scaled copies of an edited instance, and put the answer back into its variables."""

from dataclasses import dataclass, field, replace

import numpy as np

from regretpath.game.bounds import Bounds
from regretpath.models.deadline import building_within
from regretpath.models.registry import model_for
from regretpath.network.indexing import Indices, mask_of
from regretpath.network.limit import Limit
from regretpath.network.subnetwork import Subnetwork, has_solution
from regretpath.network.tolerances import SOLVER_NOISE
from regretpath.preprocessing.reduction import Reduction
from regretpath.questions.problem import Problem
from regretpath.runtime import tuning
from regretpath.runtime.control import Control, OutOfTime, clock
from regretpath.runtime.errors import UnboundedError
from regretpath.solvers.dispatch import MethodResult, first_bounds
from regretpath.solvers.edited.edits import Edits
from regretpath.solvers.edited.names import Names
from regretpath.solvers.edited.partial_models import PARTIAL_MODELS, PartialModel
from regretpath.solvers.edited.scaled_copy import ScaledCopy, Values
from regretpath.solvers.edited.write_back import write_back
from regretpath.solvers.milp.catalogue import SolverSettings, pyomo_turn
from regretpath.solvers.milp.formulation import formulate, require_room, scale_of
from regretpath.solvers.milp.model_run import ModelRun
from regretpath.solvers.rescue import rescued


@dataclass(eq=False)
class EditedRun:
    problem: Problem
    built: Reduction  # what the instance was built from
    edits: Edits
    names: Names
    settings: SolverSettings
    control: Control
    pegs: bool
    pegging_seconds: float = 0.0
    _values: dict[bytes, tuple[Values, float]] = field(default_factory=dict)  # by solution, with their unit
    _reached: list[int] = field(default_factory=list)  # nodes that earlier solves visited by a cycle

    def __post_init__(self) -> None:
        self.result = MethodResult(Bounds(integral=self.built.sub.integral), self.settings.name)
        self.last_part = self.built
        self._is_safe = self.edits.why_unsafe is None
        self._has_distances = self._is_safe and model_for(self.problem.criterion).has_distances

    def run(self) -> MethodResult:
        """Solve the instance.

        If the result has no solution and no reason for stopping, the model is infeasible.
        """
        sub = self.built.sub
        best = self._best_on(sub)
        # Reduced lengths change only the distances among the variables, and those can be computed again.
        can_be_rescued = self._has_distances or (self._is_safe and self.problem.criterion.uses_scenarios)
        if can_be_rescued and best.value > 0 and best.is_ill_conditioned(sub):
            best = rescued(self.problem, sub, best, self.control, self._best_on, None)[0]
        self.result.bounds = best
        if best.solution is not None:
            values, unit = self._values[best.solution.tobytes()]
            write_back(self.built, self.edits, self.names, best, values, unit, self.settings.name)
        return self.result

    def _best_on(self, sub: Subnetwork) -> Bounds:
        """Solve ever larger partial models on these lengths, until the whole optimum is proved."""
        best, started = Bounds(integral=sub.integral), clock()
        whole = replace(self.built, sub=sub, bounds=Bounds())
        if self.pegs:
            whole.sub = replace(sub, fixed_zero=sub.fixed_zero | self._held_at_zero(sub))
            if not has_solution(whole.sub):
                return best
        partial, scale = self._partial(whole), first_bounds(whole, Control(0))
        while True:
            self.last_part = partial.part()
            if self.pegs:
                self.pegging_seconds += clock() - started
            best, found, is_done = self._solved(whole.sub, best, scale, partial)
            started = clock()
            if best.is_closed(self.control.gap) or not is_done:
                return best
            rescales = best.solution is not None and not self._suits(scale, best, sub, found)
            scale = best if rescales else scale
            if not partial.grow(found, best) and not rescales:
                return best

    def _partial(self, whole: Reduction) -> PartialModel:
        if not self.pegs:
            return PartialModel(whole, self.control, [])
        return PARTIAL_MODELS[self.problem.criterion.name](whole, self.control, self._limits(whole.sub))

    def _limits(self, sub: Subnetwork) -> list[Limit]:
        """The longest of the modeller's rows that limit a sum over the solution's arcs."""
        rows, limits = sorted(self.edits.resource_rows, key=lambda row: -len(row.variables)), []
        for row in rows[: tuning.MOST_RESOURCE_ROWS_TRIED]:
            use = np.zeros(self.problem.network.arc_count + 1)
            use[self.names.arcs_of(map(self.edits.binary_indices.get, map(id, row.variables)))] = (
                row.coefficients
            )
            limits.append(Limit(row.name, use[sub.arc_ids], row.most))
        return limits

    def _solved(
        self, sub: Subnetwork, best: Bounds, scale: Bounds, partial: PartialModel
    ) -> tuple[Bounds, Indices | None, bool]:
        """Solve one partial model.

        Returns the bounds, its solution in `sub`, and whether the solver finished.
        """
        try:
            run = self._model_run(self.last_part, scale)
        except OutOfTime:
            self.result.stopped = "time_limit"
            return best, None, False
        if run is None:
            return best.with_bound(partial.level) if best.solution is not None else best, None, True
        if run.generates_rivals and self.edits.objective is None:
            improved = run.improved(best)
            found = None if improved.solution is None else improved.arcs_in(sub)
            best = improved if self._resolves(scale, improved, sub) else best.with_incumbent_of(improved)
        else:
            local, bound, finished = run.solve(best)
            found = None if local is None else sub.local_arcs(run.form.sub.arc_ids[local])
            best = (
                best
                if found is None
                else best.with_incumbent_of(self.problem.bounds_of(sub, found, self.control))
            )
            if self.edits.objective is None and self._resolves(scale, best, sub):
                best = best.with_solver_bound(min(bound, partial.level), finished, self.control.gap)
                if finished and self._is_safe and not sub.is_tree and best.value <= partial.level:
                    best = self._beyond_near_ties(run, local, sub, best, scale)
        if run.outcome.has_no_optimum and not self._is_safe:
            self._require_bounded(run)
        result = self.result
        result.build_seconds += run.handover_seconds
        result.stopped, result.nodes, result.notes = run.stopped, run.nodes, run.outcome.notes
        self._reached = run.simple_path.reached_nodes if run.simple_path else []
        is_done = (run.outcome.finished or run.outcome.has_no_optimum) and not self.control.must_stop
        if not is_done and not result.stopped:
            result.stopped = "time_limit" if self.control.must_stop else "solver_limit"
        return best.with_bound(partial.least) if best.solution is not None else best, found, is_done

    def _beyond_near_ties(
        self, run: ModelRun, path: Indices | None, sub: Subnetwork, best: Bounds, scale: Bounds
    ) -> Bounds:
        """If the solver's tolerances leave a gap, exclude its paths until all others are plainly worse."""
        for _ in range(tuning.MOST_NEAR_TIES):
            if path is None or best.is_closed(self.control.gap) or not run.outcome.finished:
                break
            run.exclude(path)
            path, bound, _ = run.solve(Bounds())
            if path is not None and (found := sub.local_arcs(run.form.sub.arc_ids[path])) is not None:
                best = best.with_incumbent_of(self.problem.bounds_of(sub, found, self.control))
            bound = np.inf if run.outcome.has_no_optimum and run.outcome.is_proof else bound
            best = best.with_bound(bound - SOLVER_NOISE * max(best.magnitude, scale.magnitude))
        return best

    def _model_run(self, part: Reduction, scale: Bounds) -> ModelRun | None:
        """Prepare the solve of one partial model. None if the edits plainly leave it no solution."""
        require_room(part)
        started = clock()
        scale = scale if self._is_safe else replace(scale, solution=None)
        is_whole = not self._is_safe
        form = formulate(part, scale, self.control, self.edits.built.mutable and is_whole, is_whole)
        with pyomo_turn(self.control), building_within(self.control):
            copy = ScaledCopy(self.edits, self.names, form, is_whole)
        if not self._is_safe and not form.sub.is_tree:  # an arc may have been set free
            closed = [name not in form.choice or form.choice[name].fixed for name in form.names]
            form.sub = replace(form.sub, fixed_zero=form.sub.fixed_zero & closed)

        settings = replace(self.settings, is_pegged_part=self.pegs)

        def accept(solution: Indices) -> bool:
            if copy.excludes_point():
                return False
            self._values[form.sub.arc_ids[solution].tobytes()] = copy.values(), form.unit
            return True

        run = ModelRun(self.problem, form, settings, self.control, True, accept)
        for node in np.intersect1d(self._reached, form.sub.node_ids).tolist():
            assert run.simple_path
            run.simple_path.reach(node)
        self.result.build_seconds += clock() - started
        return None if copy.is_infeasible else run

    def _resolves(self, scale: Bounds, best: Bounds, sub: Subnetwork) -> bool:
        """Whether a bound from a model with this scale is precise enough for that solution."""
        return scale_of(self.problem.criterion, sub, scale) <= tuning.EDITED_RESCALING * best.magnitude

    def _suits(self, scale: Bounds, best: Bounds, sub: Subnetwork, found: Indices | None) -> bool:
        """Whether the model's scale still suits the best solution.

        Capping lengths can only lower a value, so a cap calls for a new scale only if a capped arc is chosen.
        """
        cap = self.problem.criterion.length_cap(sub, scale)
        is_capped = found is not None and sub.upper[found].max(initial=0) > cap
        return scale.magnitude == best.magnitude or (self._resolves(scale, best, sub) and not is_capped)

    def _require_bounded(self, run: ModelRun) -> None:
        """Solvers confuse infeasible with unbounded. A model with a solution but no optimum is unbounded."""
        if not run.outcome.is_proof:
            return
        run.form.instance.regret.set_value(0)
        run.form.has_own_objective = True
        if run.solve(Bounds())[0] is not None:
            name = "regret" if self.edits.objective is None else self.edits.objective.name
            raise UnboundedError(
                f"the model is unbounded: its objective {name} can be improved without limit "
                "(solvers take a bound of 1e20 or more for none)"
            )

    def _held_at_zero(self, sub: Subnetwork) -> np.ndarray:
        arcs = self.names.arcs_of(self.edits.held_at_zero())
        return mask_of(arcs, self.problem.network.arc_count + 1)[sub.arc_ids] & ~sub.fixed_one
