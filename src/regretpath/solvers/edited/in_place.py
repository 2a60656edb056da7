"""Pegging an instance in place: variables are fixed and rows are switched off, for any solver."""

import contextlib
import logging
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import identify_mutable_parameters

from regretpath.criteria.regret import PathRegret
from regretpath.game.bounds import Bounds
from regretpath.models.data import MUTABLE_ENTRIES
from regretpath.network.dominance import on_no_rival
from regretpath.preprocessing.pipeline import Pegging, Plan, Strong, peg
from regretpath.preprocessing.proposal import Findings
from regretpath.preprocessing.reduction import Reduction
from regretpath.runtime.control import Control
from regretpath.runtime.errors import NoPathError
from regretpath.solvers.edited.as_question import OtherEdit, as_question
from regretpath.solvers.edited.edits import Edits, find_edits
from regretpath.solvers.edited.names import Names, twins_of
from regretpath.solvers.edited.source import ModelSource, source_of
from regretpath.solvers.milp.formulation import formulate, model_for
from regretpath.solvers.rules import pegging_plan

REPORT = "regretpath_pegging"  # the instance's attribute with what each rule did


@dataclass(eq=False)
class AppliedPegging:
    """What was done to an instance. Its values are floats, which tells them from a later `fix(0)`."""

    source: ModelSource | None  # with what is left; None if only rows of the rival were switched off
    basis: list[Any]  # the summary of the edits and the values that the rules allowed for
    fixed: list[tuple[Any, float]] = field(default_factory=list)
    rows: list[Any] = field(default_factory=list)

    def apply(self) -> None:
        for variable, value in self.fixed:
            variable.fix(value, skip_validation=True)
        for row in self.rows:
            row.deactivate()

    def lift(self) -> None:
        """Free what is still as pegging left it. Anything else is the modeller's own from now on."""
        self.fixed = [(v, at) for v, at in self.fixed if v.fixed and v.value == at and type(v.value) is float]
        self.rows = [row for row in self.rows if not row.active]
        for variable, _ in self.fixed:
            variable.unfix()
        for row in self.rows:
            row.activate()

    def undo(self, instance: Any, cause: str = "a value was changed") -> None:
        """A mutable model calls this too, when one of its values changes."""
        self.lift()
        instance._pegging = None
        setattr(instance, REPORT, None)
        logging.getLogger("regretpath").warning(
            f"{cause}, so the pegging was undone: apply regretpath.peg again"
        )


@contextlib.contextmanager
def pegging_lifted(instance: Any, source: ModelSource) -> Iterator[tuple[Edits, ModelSource | None]]:
    """Within this block the instance has only the modeller's own edits.

    It yields them, with what the transformation left if that still holds. Pegging that does not is undone.
    """
    if (applied := getattr(instance, "_pegging", None)) is None:
        yield find_edits(instance), None
        return
    applied.lift()
    try:
        edits = find_edits(instance)
        if applied.basis != [edits.summary, source.values]:
            applied.undo(instance, "the model was changed")
        yield edits, instance._pegging and applied.source
    finally:
        if instance._pegging:
            applied.apply()


def peg_in_place(instance: Any, pegging: Pegging, control: Control) -> Reduction:
    """Peg the instance afresh. The reduction's notes say what was skipped."""
    source = source_of(instance)
    plan = pegging_plan(pegging, source.question.criterion)
    if (earlier := getattr(instance, "_pegging", None)) is not None:
        earlier.lift()
        instance._pegging = None
    edits = find_edits(instance)
    names, built, basis = Names(edits, source.arc_ids), source.reduction, [edits.summary, source.values]
    try:
        reduction = _pegged_under(source, edits, names, plan, control)
        sub, log = replace(reduction.sub, limits=()), [*built.log, *reduction.log]
        left = replace(reduction, problem=built.problem, sub=sub, bounds=Bounds(), log=log, control=Control())
        applied = AppliedPegging(replace(source, reduction=left), basis)
        if reduction.log or not reduction.changed_nothing:
            _find_what_is_gone(applied, left, edits, names)
    except (OtherEdit, NoPathError) as obstacle:
        reduction = replace(built, control=control, effects={}, log=[], notes=[])
        applied = AppliedPegging(None, basis)
        is_safe = bool(plan) and edits.why_unsafe is None and isinstance(built.problem.criterion, PathRegret)
        if is_safe:  # the rival stays free, and never needs these arcs whichever path is chosen
            closed = on_no_rival(built.sub)
            reduction.apply("scratch_copy", lambda *_: Findings(rival_closed=closed))
            rows, arcs = instance.rival, built.sub.arc_ids[closed].tolist()
            applied.rows = [rows[index] for arc in arcs if (index := names.of_arc[arc]) in rows]
        reduction.notes += (
            [f"every rule{' that fixes an arc' * is_safe} was skipped, as {obstacle}"] if plan else []
        )
    for variable, _ in edits.built.variables:
        if variable.value is None and not variable.is_integer():  # it may now be in no row
            variable.set_value(0)
    applied.apply()
    instance._pegging = applied
    return reduction


def _pegged_under(source: ModelSource, edits: Edits, names: Names, plan: Plan, control: Control) -> Reduction:
    if edits.any and source.was_pegged:
        raise OtherEdit("the model was edited after it had been pegged")
    if parameter := next(_own_mutable_parameters(edits), None):
        raise OtherEdit(f"an edit uses {parameter}, whose value may change unnoticed")
    question = as_question(source, edits, names)
    if question.network.fixings.by_hand:
        raise OtherEdit("some arcs are fixed by hand")
    problem = question.legs[0].within(question.limits) if question.limits else question.legs[0]
    if problem is None:
        raise NoPathError("no path is within the budgets")
    reduction = peg(problem, plan, control)
    strong = (rule for step in plan if isinstance(step, Strong) for rule in step.rules if rule.strong)
    if skipped := [rule.name for rule in strong if not rule.is_safe_for(problem)]:
        reduction.notes.append(
            f"{', '.join(skipped)} were skipped, as they are not safe under limits, budgets or fixings"
        )
    return reduction


def _own_mutable_parameters(edits: Edits) -> Iterator[str]:
    """The names of those in the edits. Only a change to one of ours undoes the pegging."""
    bounds = [bound for variable, _, _ in edits.ranges for bound in (variable.lower, variable.upper)]
    for expression in (*(row.source.expr for row in edits.rows), *bounds):
        for parameter in identify_mutable_parameters(expression):
            component = parameter.parent_component()
            if component.name not in MUTABLE_ENTRIES or not edits.built.mutable:
                yield parameter.name


def _find_what_is_gone(applied: AppliedPegging, left: Reduction, edits: Edits, names: Names) -> None:
    """Compare the instance with the model of what is left. The rival's distances stay free."""
    form, instance = formulate(left), edits.instance
    own_nodes = {node: own for own, node in names.nodes_in(form).items()}
    for name, component in edits.built.components.items():
        if name != "x" and (other := form.instance.component(name)) is not None:
            twins = {id(own): twin for own, twin in twins_of(component, other, own_nodes)}
            for variable in component.values():
                twin = twins.get(id(variable))
                if not variable.fixed and (twin is None or twin.fixed):
                    applied.fixed.append((variable, 0.0 if twin is None else float(twin.value)))
    lasting_rows = model_for(left.problem.criterion).lasting_rows
    for name in dict.fromkeys(name for _, name, _, _ in edits.built.rows):
        rows, other = instance.component(name), form.instance.component(name)
        is_by_nodes = not isinstance(rows, pyo.ConstraintList) and name not in lasting_rows
        if other is not None and is_by_nodes:
            kept = {id(own) for own, _ in twins_of(rows, other, own_nodes)}
            applied.rows += [row for row in rows.values() if id(row) not in kept]
