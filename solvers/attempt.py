"""Running the chosen method on what pegging left."""

from dataclasses import dataclass, field, replace

import numpy as np

from regretpath.network.arrays import indices
from regretpath.network.budget import Budget, clock
from regretpath.network.errors import SolverError, TooLargeError
from regretpath.network.problem import Problem
from regretpath.network.subnetwork import Subnetwork
from regretpath.preprocessing.bound_fixing import midpoint_start
from regretpath.preprocessing.reduction import Reduction
from regretpath.preprocessing.standing import Standing
from regretpath.preprocessing.trees.start import offer_tree, open_start
from regretpath.solvers.evaluation import broken_set, measure
from regretpath.solvers.method import Method, take_turns
from regretpath.solvers.milp.catalogue import OWN_METHODS, SolverSettings, quiet_pyomo
from regretpath.solvers.milp.embedded import unit_for
from regretpath.solvers.milp.formulation import formulate, require_room
from regretpath.solvers.milp.model_method import ModelRun
from regretpath.solvers.milp.watch import OutOfBudget, Watch
from regretpath.solvers.paths.auto import path_methods
from regretpath.solvers.paths.search import Search
from regretpath.solvers.paths.sweep import Sweep
from regretpath.solvers.reduced import marked_network
from regretpath.solvers.trees.arcs_cuts import ArcsCuts
from regretpath.solvers.trees.joint_cuts import JointCuts
from regretpath.solvers.trees.search import TreeSearch
from regretpath.solvers.trees.worst_rival import worst_rival

_TOO_COARSE = "cannot resolve these lengths well enough for a proof"
_TREE_METHODS: dict[str, type[Method]] = {"destination": TreeSearch, "joint": JointCuts, "arcs": ArcsCuts}


@dataclass
class Attempt:
    """Its bound holds for what pegging left."""

    standing: Standing
    method: str
    build_seconds: float = 0.0
    timed_out: bool = False  # a solver's own clock may run out just before ours
    notes: list[str] = field(default_factory=list)


def attempt(problem: Problem, reduction: Reduction, settings: SolverSettings, budget: Budget) -> Attempt:
    sub, name = reduction.sub, settings.name
    if sub.source == sub.target or sub.node_count == 1:
        return Attempt(Standing(indices([]), 0.0), "pegging")
    standing = first_standing(problem, sub, reduction.standing, budget)
    if reduction.effects and _only_one_solution(sub, standing):
        return Attempt(_sole_solution(problem, sub, standing, budget), "pegging")
    if name == "auto" and reduction.effects and standing.settled(budget.gap):
        return Attempt(standing, "pegging")
    if name not in OWN_METHODS:
        return _run_model(problem, reduction, standing, settings, budget)
    try:
        if methods := _own_methods(problem, sub, standing, name):
            return _run_own(methods, sub, budget)
        return _run_model(problem, reduction, standing, replace(settings, name="highs"), budget)
    except TooLargeError as error:
        if budget.seconds_left == np.inf or standing.solution is None:
            raise
        return Attempt(standing, "pegging", timed_out=True, notes=[f"this is the starting tree, as {error}"])


def first_standing(problem: Problem, sub: Subnetwork, standing: Standing, budget: Budget) -> Standing:
    """A quick solution and bound, unless pegging has left them already."""
    if problem.criterion is None:
        return standing if standing.solution is not None else midpoint_start(sub)
    standing = open_start(sub, standing, problem.criterion, budget)
    if _has_sets_per_side(problem):
        # The quick bound and the quick regrets assume that the rival can do all that the tree can.
        solution, standing = standing.solution, Standing(size=standing.size)
        if solution is not None and not broken_set(problem, solution):
            return standing.offered(solution, measure(problem, solution, budget).regret, standing.size)
    return standing


def _has_sets_per_side(problem: Problem) -> bool:
    fixings = problem.network.fixings
    per_side = len(fixings.rival_closed) or fixings.flow_arcs is not None or fixings.rival_arcs is not None
    return fixings.by_hand and bool(per_side)


def _only_one_solution(sub: Subnetwork, standing: Standing) -> bool:
    arcs = None if standing.solution is None else sub.local_arcs(standing.solution)
    if arcs is None or sub.fixed_zero[arcs].any():
        return False
    return len(arcs) == sub.arc_count - sub.fixed_zero.sum() or bool(sub.fixed_one[arcs].all())


def _sole_solution(problem: Problem, sub: Subnetwork, standing: Standing, budget: Budget) -> Standing:
    if problem.criterion != "joint":
        return standing.raised(standing.regret)
    tree = standing.arcs_in(sub)
    worst = worst_rival(sub, tree, budget)
    standing = offer_tree(sub, standing, "joint", tree, worst.at_most)
    return standing.raised(standing.regret if worst.exact else worst.at_least)


def _own_methods(problem: Problem, sub: Subnetwork, standing: Standing, name: str) -> list[Method]:
    """None of them where a Pyomo model is needed."""
    if _has_sets_per_side(problem):
        return []
    if problem.criterion:
        return [_TREE_METHODS[problem.criterion](standing)]
    if name == "auto":
        return [] if problem.network.fixings.by_hand and sub.fixed_one.any() else path_methods(sub, standing)
    return [Search(standing) if name == "search" else Sweep(standing)]


def _run_own(methods: list[Method], sub: Subnetwork, budget: Budget) -> Attempt:
    outcome = Attempt(*take_turns(methods, sub, budget))
    if not outcome.standing.settled(budget.gap) and not budget.spent:
        if budget.seconds_left < 0.1:
            outcome.timed_out = True
        elif outcome.method == "highs":
            outcome.notes.append(f"highs {_TOO_COARSE}")
        else:
            outcome.notes.append(f"the {outcome.method} gave up at its limits; try another solver")
    return outcome


def _run_model(
    problem: Problem, reduction: Reduction, standing: Standing, settings: SolverSettings, budget: Budget
) -> Attempt:
    require_room(reduction, problem.criterion)
    budget.report("building the model", standing.regret, standing.bound)
    sub, started = reduction.sub, clock()
    unit = unit_for(standing.size or float(sub.upper.max()))
    try:
        with quiet_pyomo(), Watch(budget).running():
            network = marked_network(problem, reduction).without_removed()
            form = formulate(network, sub, problem.criterion, unit, standing.length_cap)
    except OutOfBudget:
        note = f"stopped before the model was built, so {settings.name} did not run"
        return Attempt(standing, "heuristic", clock() - started, True, [note])
    building = clock() - started
    run = ModelRun(problem, form, settings, standing, budget)
    for _, solution in run.rounds():
        run.require_fixed_ones(solution)
    outcome = Attempt(
        run.standing, settings.name, building + run.handover_seconds, run.outcome.timed_out, run.outcome.notes
    )
    if run.outcome.infeasible and standing.solution is None:
        raise problem.no_path()
    if (run.doubtful or run.outcome.infeasible) and not run.standing.settled(budget.gap):
        _confirm(problem, sub, outcome, budget, run.outcome.infeasible)
    return outcome


def _confirm(problem: Problem, sub: Subnetwork, outcome: Attempt, budget: Budget, infeasible: bool) -> None:
    """Where the solver's tolerances are too coarse for these lengths, an exact method has the last word."""
    methods = _own_methods(problem, sub, outcome.standing, "auto")
    if methods:
        checked = _run_own(methods, sub, budget)
        outcome.standing = checked.standing
        checked_note = f"{outcome.method} cannot resolve these lengths, so `auto` checked its answer"
        outcome.notes += [checked_note, *checked.notes]
    elif infeasible:
        raise SolverError(f"the solver {outcome.method} called a feasible model infeasible")
    elif not budget.spent:
        outcome.notes.append(f"{outcome.method} {_TOO_COARSE}")
