"""Answering the question of a modeller's instance, with the edits that were made to it."""

import logging
from dataclasses import replace
from typing import Any

from regretpath.preprocessing.reduction import Reduction
from regretpath.runtime.control import Control, clock
from regretpath.runtime.errors import NoPathError
from regretpath.solvers.edited.as_question import OtherEdit
from regretpath.solvers.edited.built_in import best_by_built_in_methods
from regretpath.solvers.edited.edited_run import EditedRun
from regretpath.solvers.edited.edits import Edits
from regretpath.solvers.edited.in_place import pegging_lifted
from regretpath.solvers.edited.names import Names
from regretpath.solvers.edited.partial_models import PARTIAL_MODELS
from regretpath.solvers.edited.remarks import likely_slips, require_solvable
from regretpath.solvers.edited.source import ModelSource
from regretpath.solvers.router import Answers
from regretpath.solvers.run import Run, bound_for_the_whole
from regretpath.solvers.settings import Settings
from regretpath.solvers.verify import verified

_VOID = "pegging assumed that the model would not be changed"
_WAY_OUT = 'build the model from the whole network, and pass pegging="strong" to solve_model'


def best_of_instance(instance: Any, source: ModelSource, settings: Settings, control: Control) -> Answers:
    """Solve the instance as it is now, and leave the solution in its variables."""
    with pegging_lifted(instance, source) as (edits, pegged):
        names, is_void = Names(edits, source.arc_ids), edits.any and source.was_pegged
        source = pegged or source
        if settings.solver.name != "auto":
            return _best_on_a_milp_solver(source, edits, names, is_void, settings, control)
        try:
            if is_void:
                raise OtherEdit("the model was edited after it had been pegged")
            answers = best_by_built_in_methods(source, edits, names, settings, control)
            return answers._replace(notes=[*answers.notes, *likely_slips(edits)])
        except OtherEdit as obstacle:
            note = f"highs solved this model in place of the built-in methods, as {obstacle}"
        except NoPathError as error:
            message = f"no solution meets the model's constraints: {error}"
            raise NoPathError("; ".join([message, *likely_slips(edits)])) from None
        logging.getLogger("regretpath").warning(note)
        on_highs = replace(settings, solver=replace(settings.solver, name="highs"))
        answers = _best_on_a_milp_solver(source, edits, names, is_void, on_highs, control)
        return answers._replace(notes=[note])


def _best_on_a_milp_solver(
    source: ModelSource, edits: Edits, names: Names, is_void: bool, settings: Settings, control: Control
) -> Answers:
    started, built, problem = clock(), source.reduction, source.reduction.problem
    require_solvable(edits, settings.solver.name)
    slips, obstacle = list(likely_slips(edits)), _obstacle(built, edits) if settings.plan else None
    pegs = bool(settings.plan) and not obstacle
    edited = EditedRun(problem, built, edits, names, settings.solver, control, pegs)
    with control.catching_interrupt():
        outcome = edited.run()
        stopped, seconds = outcome.why_stopped(control), clock() - started - edited.pegging_seconds
        if outcome.bounds.solution is None and stopped == "finished":
            cause = f" among those that pegging left, and {_VOID}: {_WAY_OUT}" if is_void else ""
            message = f"{problem.network.name}: no solution meets the model's constraints{cause}"
            raise NoPathError("; ".join([message, *slips]))
        outcome.notes = [*outcome.notes, *slips]
        if obstacle:
            outcome.notes.append(f"the whole model was solved, as {obstacle}")
        if edits.objective is not None:
            outcome.notes.append(
                "the objective was changed, so the solver's bound is not a bound on the regret"
            )
        reduction, outside_bound = edited.last_part, None
        if is_void:
            outcome.notes.append(f"{_VOID}, so it may have cut off the optimum: {_WAY_OUT}")
            reduction, outside_bound = replace(reduction, is_void=True), 0.0
        elif not built.exact:
            outside_bound = bound_for_the_whole(problem, control, started)
        outcome.notes += built.notes_for_the_user()
        stopped = "finished" if stopped == "gap" and not settings.gap else stopped
        run = Run(reduction, outcome, stopped, edited.pegging_seconds, seconds, outside_bound)
        return Answers([verified(source.question, [run.solution()], [run], control)], [run], [])


def _obstacle(built: Reduction, edits: Edits) -> str | None:
    """The reason why this edited model cannot be pegged, or None if it can be."""
    problem = built.problem
    if problem.criterion.name not in PARTIAL_MODELS:
        return f"no pegging under side constraints is known for {problem.criterion.name}"
    if problem.criterion.is_tree and (built.log or problem.network.fixings.any):
        return "the tree's model has removed or fixed sets already"
    if problem.source == problem.target or built.sub.node_count == 1:
        return "there is nothing to peg"
    return edits.why_unsafe
