"""Running the chosen method on what pegging left."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from regretpath.game.bounds import Bounds
from regretpath.network.indexing import indices, mask_of
from regretpath.network.limit import Limit
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import PROOF, ROUNDING, are_coarse_decimals, certified_bound
from regretpath.preprocessing.pipeline import peg_strongly
from regretpath.preprocessing.reduction import Reduction
from regretpath.runtime import tuning
from regretpath.runtime.control import Control, OutOfTime, clock
from regretpath.runtime.errors import SolverError, TooLargeError
from regretpath.solvers.method import Method, UserSets
from regretpath.solvers.milp.catalogue import SolverSettings
from regretpath.solvers.milp.formulation import formulate, require_room
from regretpath.solvers.milp.model_run import ModelRun
from regretpath.solvers.paths.acyclic_sweep import sweep_is_quick
from regretpath.solvers.paths.enumeration import Enumeration
from regretpath.solvers.portfolio import schedule
from regretpath.solvers.registry import OWN_METHODS, checkers_for, methods_for, traits_of
from regretpath.solvers.rescue import rescued


@dataclass
class MethodResult:
    """What a method found. Its bound holds for what pegging left, which may be less than the network."""

    bounds: Bounds
    method: str
    build_seconds: float = 0.0
    stopped: str | None = None  # why the method left a gap, where our own clock does not tell
    notes: list[str] = field(default_factory=list)
    model_size: tuple[int, int] | None = None  # rows and columns
    nodes: int | None = None

    def why_stopped(self, control: Control) -> str:
        if control.interrupted:
            return "interrupted"
        if self.bounds.is_closed():
            return "finished"
        if self.stopped == "finished" or not self.bounds.is_closed(control.gap):
            return self.stopped or ("time_limit" if control.must_stop else "finished")
        return "gap"


def run_method(reduction: Reduction, solver: SolverSettings, control: Control) -> MethodResult:
    """Solve what pegging left. If its lengths are ill-conditioned, reduced lengths are used instead."""
    if solver.name in OWN_METHODS:
        methods_for(solver.name, traits_of(reduction))  # refuses sets that the method cannot honour
    if reduction.sub.source == reduction.sub.target or reduction.sub.node_count == 1:
        return MethodResult(Bounds(indices([]), 0.0), "pegging")
    bounds = first_bounds(reduction, control)
    if not bounds.is_ill_conditioned(reduction.sub):
        result = _run(reduction, bounds, solver, control)
        bounds = result.bounds
        if not bounds.is_ill_conditioned(reduction.sub):
            return result
    return _run_on_reduced_lengths(reduction, bounds, solver, control)


def first_bounds(reduction: Reduction, control: Control) -> Bounds:
    """The incumbent and the bound that pegging left, or else the criterion's quick ones."""
    sub = reduction.sub
    bounds = reduction.problem.criterion.resume(reduction.problem.network, sub, reduction.bounds, control)
    if traits_of(reduction).user_sets is not UserSets.PER_SIDE:
        return bounds
    # The quick bound and the quick regrets assume that the rival can do all that the tree can.
    empty = Bounds(magnitude=bounds.magnitude, integral=sub.integral)
    if bounds.solution is None or reduction.problem.broken_set(bounds.solution):
        return empty
    return empty.with_incumbent_of(reduction.problem.bounds_of(sub, bounds.arcs_in(sub), control))


def _run(reduction: Reduction, bounds: Bounds, solver: SolverSettings, control: Control) -> MethodResult:
    """Run the package's own methods or the Pyomo model, unless pegging has left nothing to decide."""
    sub, name = reduction.sub, solver.name
    if reduction.effects and _only_one_solution(sub, bounds):
        if reduction.problem.criterion.needs_search:  # the starting value is then only an upper bound
            return MethodResult(
                reduction.problem.bounds_of(sub, bounds.arcs_in(sub), control, is_only=True), "pegging"
            )
        return MethodResult(bounds.with_bound(bounds.value), "pegging")
    if name == "auto" and bounds.is_closed(control.gap):
        return MethodResult(bounds, "pegging" if reduction.effects else "heuristic")
    if name not in OWN_METHODS:
        return _run_model(reduction, bounds, solver, control)
    try:
        if methods := methods_for(name, traits_of(reduction)):
            result = _run_own(methods, reduction, bounds, control)
            if result.notes and name != "auto" and methods[0].rests_on_a_solver:
                result.notes.clear()
                _confirm(reduction, result, control, infeasible=False)
            return result
        return _run_model(reduction, bounds, replace(solver, name="highs"), control)
    except TooLargeError as error:
        if not control.has_deadline or bounds.solution is None:
            raise
        shape = "tree" if sub.is_tree else "path"
        return MethodResult(
            bounds, "heuristic", 0.0, "time_limit", [f"this is only the starting {shape}, because {error}"]
        )


def _only_one_solution(sub: Subnetwork, bounds: Bounds) -> bool:
    arcs = None if bounds.solution is None else sub.local_arcs(bounds.solution)
    if arcs is None or sub.fixed_zero[arcs].any():
        return False
    return len(arcs) == sub.arc_count - sub.fixed_zero.sum() or bool(sub.fixed_one[arcs].all())


def _run_own(
    methods: list[type[Method]], reduction: Reduction, start: Bounds, control: Control
) -> MethodResult:
    sub, criterion = reduction.sub, reduction.problem.criterion
    bounds, last = schedule([method(start, criterion) for method in methods], sub, control)
    result = MethodResult(bounds, last.name, nodes=last.nodes)
    if not bounds.is_closed(control.gap) and not control.must_stop:
        if control.seconds_left < tuning.LAST_MOMENT_SECONDS and bounds.bound < math.inf:
            result.stopped = "time_limit"
        else:
            result.notes.append(last.why_unproved)
            if sub.limits and bounds.solution is None and bounds.bound < math.inf:
                result.stopped = "solver_limit"  # giving up does not prove that no path is within the limits
    return result


def _run_model(
    reduction: Reduction, bounds: Bounds, solver: SolverSettings, control: Control
) -> MethodResult:
    require_room(reduction)
    control.report("building the model", bounds.value, bounds.bound)
    started = clock()
    try:
        form = formulate(reduction, bounds, control)
    except OutOfTime:
        note = f"stopped before the model was built, so {solver.name} did not run"
        return MethodResult(bounds, "heuristic", clock() - started, "time_limit", [note])
    building, size = clock() - started, form.size()
    # A cycle apart from the path could hold an arc that the file or a user's rule has fixed to one.
    keeps_cycles_out = reduction.has_user_sets or bool(reduction.problem.given.fixed_one.any())
    run = ModelRun(reduction.problem, form, solver, control, keeps_cycles_out)
    had_no_scale, bounds = bounds.solution is None, run.improved(bounds)
    result = MethodResult(
        bounds,
        solver.name,
        building + run.handover_seconds,
        run.stopped,
        run.outcome.notes,
        size,
        run.nodes,
    )
    # A model of a ratio can look infeasible to a solver only because its lengths are far apart.
    has_none = (
        bounds.solution is None and run.outcome.has_no_optimum and reduction.problem.criterion.is_a_length
    )
    # With no options of the user's, HiGHS gives no proof only where the numbers are too much for it.
    is_stopped = run.stopped and (run.outcome.is_proof or solver.options or solver.name != "highs")
    if not (bounds.is_closed(control.gap) or is_stopped or control.must_stop or has_none):
        if had_no_scale and bounds.solution is not None:
            return _run_model(reduction, bounds, solver, control)
        _confirm(reduction, result, control, run.outcome.has_no_optimum)
    return result


def _confirm(reduction: Reduction, result: MethodResult, control: Control, infeasible: bool) -> None:
    """Let an exact method check the answer of a solver whose tolerances were too coarse for a proof."""
    doubt = f"{result.method} cannot resolve these lengths"
    if methods := checkers_for(traits_of(reduction)):
        try:
            checked = _run_own(methods, reduction, result.bounds, control)
        except TooLargeError as error:
            result.notes.append(f"{doubt}, and its answer could not be checked: {error}")
            return
        result.bounds, result.stopped = checked.bounds, checked.stopped
        result.notes += [f"{doubt}, so `auto` checked its answer", *checked.notes]
    elif infeasible:
        raise SolverError(f"the solver {result.method} called a feasible model infeasible")
    else:
        result.notes.append(f"{doubt} well enough for a proof")


def _run_on_reduced_lengths(
    reduction: Reduction, known: Bounds, solver: SolverSettings, control: Control
) -> MethodResult:
    """Peg and solve again within the rescue, because the true lengths are too great beside the regret."""
    result = MethodResult(known, "pegging" if reduction.effects else "heuristic")

    def heuristic(sub: Subnetwork) -> Bounds:
        return first_bounds(replace(reduction, sub=sub, bounds=Bounds()), control)

    def method(sub: Subnetwork) -> Bounds:
        nonlocal result
        small = replace(reduction, sub=sub, bounds=Bounds())
        small.bounds = first_bounds(small, control)
        if reduction.strong_rules and not reduction.has_user_sets:
            small.log, small.effects = [], {name: dict(effect) for name, effect in reduction.effects.items()}
            peg_strongly(
                small, reduction.strong_rules, sweep_is_quick if solver.name in OWN_METHODS else None
            )
        result = _run(small, first_bounds(small, control), solver, control)
        return result.bounds

    bounds, truncation_mattered = rescued(reduction.problem, reduction.sub, known, control, method, heuristic)
    result.bounds = bounds
    if truncation_mattered:
        _run_on_true_lengths(reduction, result, control)
    return result


def _run_on_true_lengths(reduction: Reduction, result: MethodResult, control: Control) -> None:
    """Finish with an exact method, because truncating the intervals changed the optimum.

    That happens where a long arc nearly ties with a long way round it.
    """
    sub, start, traits = reduction.sub, result.bounds, traits_of(reduction)
    methods = checkers_for(traits)
    if not methods:
        return
    if certified_bound(start.value, start.value, start.magnitude, sub.integral) == start.value:
        checked = _run_own(methods, reduction, start, control)
    elif sub.is_tree:
        return
    else:
        checked = _run_beyond_rounding(methods, reduction, start, control)
    result.bounds, result.stopped = checked.bounds, checked.stopped
    if result.method not in (*OWN_METHODS, "pegging"):
        result.notes.append(f"{result.method} cannot resolve these lengths, so `auto` checked its answer")


def _run_beyond_rounding(
    methods: list[type[Method]], reduction: Reduction, start: Bounds, control: Control
) -> MethodResult:
    """Prove a path optimal, although the methods' bounds hold only to within their rounding.

    That suffices if the lengths have few decimal places, or if every other path is plainly worse. So the
    paths that nearly tie are excluded one by one. If there are many, enumeration is the last resort.
    """
    sub, exactly = reduction.sub, control.share(1.0)
    exactly.gap = 0.0

    def with_path_of(found: Bounds, best: Bounds) -> Bounds:
        if found.solution is not None:  # a method's own sum is rounded too
            best = best.with_incumbent_of(reduction.problem.bounds_of(sub, found.arcs_in(sub), control))
        return replace(best, magnitude=0.0)

    found = _run_own(methods, reduction, start, exactly).bounds
    best = with_path_of(found, start).with_bound(found.bound - 4 * ROUNDING * found.magnitude)
    lengths = np.append(sub.lower, sub.upper) if sub.scenarios is None else sub.scenarios
    criterion = reduction.problem.criterion
    is_a_sum = criterion.is_a_length and not criterion.takes_gamma
    is_coarse = is_a_sum and found.magnitude and are_coarse_decimals(lengths, found.magnitude)
    if found.is_closed() and not sub.integral and (is_coarse or best.bound >= best.value * (1 - PROOF / 2)):
        best = best.with_bound(best.value)
    for _ in range(tuning.MOST_NEAR_TIES):
        if best.is_closed(control.gap) or not found.is_closed():
            break
        path = found.arcs_in(sub)
        other = Limit("shared arcs", mask_of(path, sub.arc_count).astype(float), len(path) - 1)
        sub = replace(sub, limits=(*sub.limits, other))
        rest = replace(reduction, sub=sub, bounds=Bounds())
        if not (methods := checkers_for(traits_of(rest))):
            break
        found = _run_own(methods, rest, first_bounds(rest, exactly), exactly).bounds
        best = with_path_of(found, best)
        best = best.with_bound(found.bound - 4 * ROUNDING * max(found.magnitude, start.magnitude))
    if best.is_closed(control.gap) or not Enumeration.answers(traits_of(reduction)):
        return MethodResult(best, Enumeration.name)
    return _run_own([Enumeration], reduction, best, control)
