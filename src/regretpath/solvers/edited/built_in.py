"""Solving an instance with the built-in methods, which never look at its rows."""

from dataclasses import replace

from regretpath.game.bounds import Bounds
from regretpath.kernels.dijkstra import tree_path
from regretpath.models.registry import model_for
from regretpath.network.indexing import mask_of
from regretpath.preprocessing.pipeline import peg
from regretpath.questions.question import Question
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.runtime.errors import StoppedEmpty
from regretpath.solvers.edited.as_question import OtherEdit, as_question
from regretpath.solvers.edited.edited_run import EditedRun
from regretpath.solvers.edited.edits import Edits
from regretpath.solvers.edited.names import Names
from regretpath.solvers.edited.source import ModelSource
from regretpath.solvers.edited.write_back import write_back
from regretpath.solvers.milp.catalogue import SolverSettings
from regretpath.solvers.registry import methods_for, traits_of
from regretpath.solvers.router import Answers, best_routes
from regretpath.solvers.settings import Settings
from regretpath.solvers.verify import verified


def best_by_built_in_methods(
    source: ModelSource, edits: Edits, names: Names, settings: Settings, control: Control
) -> Answers:
    """Solve, and leave the solution in the variables. Raises OtherEdit if these methods cannot do so."""
    if not source.reduction.exact:
        raise OtherEdit("the model was built from inexact pegging")
    answers = _best_routes(as_question(source, edits, names), settings, control)
    (found,) = answers.ranked
    answer = verified(source.question, [found.legs[0].arcs], found.runs, control, found.bound)
    _write(source, edits, names, Bounds(answer.legs[0].arcs, answer.value))
    return answers._replace(ranked=[answer])


def _best_routes(question: Question, settings: Settings, control: Control) -> Answers:
    traits = traits_of(peg(question.legs[0], (), control))._replace(has_limits=question.has_limits)
    if methods_for("auto", traits):
        return best_routes(question, settings, control)
    if traits.user_sets and not question.criterion.is_tree:  # the search takes any fixing, but may be slow
        by_search = replace(settings, solver=replace(settings.solver, name="search"))
        try:
            answers = best_routes(question, by_search, control.share(*tuning.FIXED_ONE_SEARCH_TIME))
            if answers.ranked[0].stopped != "time_limit":
                return answers
        except StoppedEmpty:
            pass
    what = traits.user_sets.value if traits.user_sets else f"these edits under {question.criterion.name}"
    raise OtherEdit(f"they are not quick with {what}")


def _write(source: ModelSource, edits: Edits, names: Names, best: Bounds) -> None:
    built, y = source.reduction, edits.built.components["y"]
    sub, labels = built.sub, built.problem.network.nodes
    assert best.solution is not None
    if not sub.is_tree:
        ones = [y[index] for index in names.with_entries(best.solution)]
    elif model_for(built.problem.criterion).has_distances:
        z, via = edits.built.components["z"], sub.parents(best.arcs_in(sub))
        ones = [z[i] for i in (*names.with_entries(best.solution), *names.entry_of.values()) if i in z]
        for node in sub.head[best.arcs_in(sub)].tolist():
            path, end = (
                sub.arc_ids[tree_path(sub.outward, via, node)],
                names.own_node(labels[sub.node_ids[node]]),
            )
            ones += [y[end, *index] for index in names.with_entries(path)]
    else:  # the rival's variables then take an LP, in which only this tree is open
        only = replace(built, sub=replace(sub, fixed_zero=~mask_of(best.arcs_in(sub), sub.arc_count)))
        plain = replace(edits, rows=[], ranges=[])
        EditedRun(built.problem, only, plain, names, SolverSettings("highs"), Control(), pegs=False).run()
        return
    write_back(built, edits, names, best, [(variable, 1) for variable in ones], 1.0, "auto")
