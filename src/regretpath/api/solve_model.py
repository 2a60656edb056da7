"""`solve_model`: the best solution of an instance, as a modeller has changed it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from regretpath.api.result.evaluation import Record, Result
from regretpath.criteria.registry import CRITERIA
from regretpath.network.indexing import Indices, indices
from regretpath.preprocessing.pipeline import peg
from regretpath.preprocessing.reduction import Reduction
from regretpath.questions.problem import Problem, make_problem
from regretpath.runtime.control import Progress, clock
from regretpath.runtime.errors import InputError, NoPathError, require_choice
from regretpath.solvers.registry import OWN_METHODS
from regretpath.solvers.run import bound_for_the_whole
from regretpath.solvers.settings import checked_control, checked_solver
from regretpath.solvers.verify import pegging_notes, verified

if TYPE_CHECKING:
    from regretpath.solvers.edited.edits import Edits

_VOID = "pegging assumed that the model would not be changed"
_WAY_OUT = 'build the model from the whole network, and pass pegging="strong" to solve_model'


def solve_model(
    instance: Any,
    *,
    solver: str = "highs",
    pegging: str = "none",
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int | None = None,
    solver_options: Mapping[str, Any] | None = None,
    solver_log: bool = False,
    progress: Progress | None = None,
) -> Result:
    """Solve a Pyomo instance with the changes that you have made to it.

    The status and the bound are those of the model as edited. The solver works on a rescaled copy. Your
    instance is left as it was, except that its variables hold the solution.

    Parameters
    ----------
    instance : pyomo.environ.ConcreteModel
        An instance from `build_model`, or from `create_instance` on one of the models in `regretpath.models`.
    solver : str
        A MILP solver: "highs", "cbc", "glpk", "scip" or any other that Pyomo knows.
    pegging : {"none", "strong"}
        "strong" finds the same optimum from far smaller models. If your edits make that unsafe, the whole
        model is solved and a note says why.
    time_limit : float, optional
        Seconds after which to stop with the best solution so far and a valid bound. The limit covers pegging
        and building the model.
    gap : float
        Stop once (regret − bound) / regret is no more than this share, such as 0.02 for 2%.
    threads : int, optional
        The number of threads for the solver. The default is 1.
    solver_options : dict, optional
        Options of the MILP solver, under its own names. Objective values and gaps are in the network's units.
    solver_log : bool
        Show the MILP solver's log on standard error.
    progress : function, optional
        Is called from time to time with the name of the stage, the best regret so far, and the bound.

    Returns
    -------
    Result
        The best path or tree that meets your constraints.

    Raises
    ------
    InputError
        If the instance is not one of this package's, has a component that cannot be followed, or is
        unbounded.
    NoPathError
        If no solution meets the constraints.
    TooLargeError
        If the network or its model would not fit in memory.
    SolverError
        If the solver is missing, fails, cannot take a component, or stops before it has any solution.

    Examples
    --------
    >>> import regretpath as rp
    >>> import pyomo.environ as pyo
    >>> network = rp.Network.from_arcs([("a", "b", 4, 12), ("b", "c", 3, 5), ("a", "c", 11, 14)])
    >>> instance = rp.build_model(network, origin="a", destination="c")
    >>> instance.one_arc = pyo.Constraint(expr=sum(instance.y.values()) <= 1)
    >>> result = rp.solve_model(instance, pegging="strong")
    >>> result.path, result.regret, result.status
    (['a', 'c'], 7.0, 'optimal')
    """
    from regretpath.solvers.edited.edited_run import EditedRun
    from regretpath.solvers.edited.edits import find_edits
    from regretpath.solvers.edited.remarks import likely_slips, require_solvable
    from regretpath.solvers.edited.scaled_copy import Names

    require_choice("pegging for an edited model", pegging, ("none", "strong"))
    built, arc_ids = _source_of(instance)
    problem = built.problem
    if isinstance(solver, str) and solver.strip().lower() in OWN_METHODS:
        raise InputError(f"{solver} cannot see a model's edits: choose a MILP solver, such as highs")
    settings = checked_solver(solver, problem.criterion, threads, solver_options, solver_log)
    started, control = clock(), checked_control(time_limit, gap, progress)
    edits = find_edits(instance)
    require_solvable(edits, settings.name)
    slips = list(likely_slips(edits))
    is_void = edits.any and bool(built.log or problem.network.fixings.reduced_for)
    obstacle = _obstacle(problem, built, edits)
    run = EditedRun(
        problem, built, edits, Names(edits, arc_ids), settings, control, pegging == "strong" and not obstacle
    )
    with control.catching_interrupt():
        outcome = run.run()
        if outcome.bounds.solution is None and outcome.why_stopped(control) == "finished":
            cause = f" among those that pegging left, and {_VOID}: {_WAY_OUT}" if is_void else ""
            message = f"{problem.network.name}: no solution meets the model's constraints{cause}"
            raise NoPathError("; ".join([message, *slips]))
        outcome.notes = [*outcome.notes, *slips]
        if pegging == "strong" and obstacle:
            outcome.notes.append(f"the whole model was solved, as {obstacle}")
        if edits.objective is not None:
            outcome.notes.append(
                "the objective was changed, so the solver's bound is not a bound on the regret"
            )
        if is_void:
            outcome.notes.append(f"{_VOID}, so it may have cut off the optimum: {_WAY_OUT}")
        outcome.notes += pegging_notes(built, ())
        solving = clock() - started - run.pegging_seconds - outcome.build_seconds
        seconds = Record(read=problem.network.read_seconds, pegging=run.pegging_seconds)
        seconds |= {"build": outcome.build_seconds, "solve": solving}
        other_bound = (
            0.0 if is_void else None if built.exact else bound_for_the_whole(problem, control, started)
        )
        result = verified(run.last_part, outcome, control, seconds, other_bound)
    seconds["total"] = seconds.read + clock() - started
    if is_void:
        result.pegging["exact"] = False
    return replace(result, stopped="finished") if result.stopped == "gap" and not gap else result


def _source_of(instance: Any) -> tuple[Reduction, Indices]:
    """What pegging left of the instance's problem, and the number of each of its arcs in the network."""
    from regretpath.models.as_built import AsBuilt, network_of

    if not isinstance(getattr(instance, "_as_built", None), AsBuilt):
        raise InputError(
            "solve_model needs an instance from build_model, or from create_instance on a model of "
            "regretpath.models"
        )
    if source := getattr(instance, "_source", None):
        return source.reduction, source.reduction.sub.arc_ids
    network, criterion = network_of(instance), CRITERIA[instance._as_built.criterion]
    problem = make_problem(network, criterion.problem, criterion=criterion.name)
    return peg(problem, (), checked_control(None)), indices(np.arange(network.arc_count))


def _obstacle(problem: Problem, built: Reduction, edits: "Edits") -> str | None:
    """The reason why this edited model cannot be pegged, or None if it can be."""
    from regretpath.solvers.edited.restricted_models import RESTRICTED_MODELS

    if problem.criterion.name not in RESTRICTED_MODELS:
        return f"no pegging under side constraints is known for {problem.criterion.name}"
    if problem.criterion.is_tree and (built.log or problem.network.fixings.any):
        return "the tree's model has removed or fixed sets already"
    if problem.source == problem.target or built.sub.node_count == 1:
        return "there is nothing to peg"
    return edits.why_unsafe
