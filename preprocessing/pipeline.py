"""`peg`: run the rules that a value of `--pegging` stands for, and collect their effects in a `Reduction`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from regretpath.criteria.base import Criterion
from regretpath.game.bounds import Bounds
from regretpath.network.limit import Limit
from regretpath.network.subnetwork import Subnetwork, has_solution
from regretpath.preprocessing.proposal import Rule, Stage
from regretpath.preprocessing.reduction import Pegged, Reduction
from regretpath.preprocessing.user_rules import UserRule, name_of, user_rule
from regretpath.questions.problem import Problem
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.runtime.errors import InputError, shown

Pegging = str | UserRule | Sequence[str | UserRule]


class Strong(NamedTuple):
    """Strong pegging, which decides as it goes which of these rules to run and how often."""

    rules: tuple[Rule, ...]


Plan = tuple[Rule | Strong, ...]
Enough = Callable[[Subnetwork], bool]  # whether the method that follows is quicker than more pegging


def plan_from(
    pegging: Pegging, criterion: Criterion, known: dict[str, Rule], served: Mapping[str, Sequence[str]]
) -> Plan:
    """The steps that a value of `--pegging` stands for, given the rules that serve the criterion.

    `served` has the name of every rule, with the criteria that it serves.
    """
    named: dict[str, Plan] = {name: (rule,) for name, rule in known.items()}
    named["none"] = ()
    named["paper"] = tuple(known[name] for name in sorted(known) if known[name].paper)
    named["strong"] = (Strong(tuple(known.values())),)
    plan: list[Rule | Strong] = []
    for part in _parts(pegging):
        if not isinstance(part, str) or ":" in part:
            plan.append(user_rule(part, criterion))
        elif part in named:
            plan += named[part]
        else:
            cause = f"the rule {part} is not safe" if part in served else f"unknown pegging {shown(part)}"
            only = f", only under {served[part][0]}" if len(served.get(part, ())) == 1 else ""
            raise InputError(
                f"{cause} for {criterion.description}{only}: "
                f"choose strong, paper or none, rules from {', '.join(sorted(known))}, or module:function"
            )
    return tuple(plan)


def pegging_name(pegging: Pegging) -> str:
    if isinstance(pegging, str):
        return pegging
    return ",".join(part if isinstance(part, str) else name_of(part) for part in _parts(pegging))


def _parts(pegging: Pegging) -> list[str | UserRule]:
    parts = pegging.split(",") if isinstance(pegging, str) else [pegging] if callable(pegging) else pegging
    if not isinstance(parts, Sequence):
        raise InputError(f"pegging must be a name or a list of rules, not {shown(pegging)}")
    return [part if callable(part) else str(part).strip() for part in parts]


def peg(problem: Problem, plan: Plan, control: Control, enough: Enough | None = None) -> Reduction:
    """Run the plan's steps in order. `enough` is given if one of our own methods follows, and not a model."""
    fixings = problem.network.fixings
    reduction = Reduction(problem, problem.judged, control, Bounds(), fixings.flow_arcs, fixings.rival_arcs)
    reduction.has_user_sets = fixings.by_hand
    if fixings.by_hand:  # the rules' proofs swap one route for another, which such sets may forbid
        if plan:
            reduction.notes.append(
                f"{problem.network.name} has sets written by hand, so no further pegging ran"
            )
        return reduction
    reduction.record_regions()
    for step in plan:
        if isinstance(step, Strong):
            peg_strongly(reduction, tuple(rule for rule in step.rules if rule.is_safe_for(problem)), enough)
        elif not (step.is_safe_for(problem) or step.is_user_rule):
            where = "a limit applies" + (" to the rival too" if problem.criterion.rivals_limits else "")
            reduction.notes.append(f"{step.name} was skipped where {where}, since it is not safe there")
        else:
            _apply(reduction, step)
    return reduction


def peg_within(problem: Problem, limits: Sequence[Limit], plan: Plan, control: Control) -> Reduction:
    """Peg under these limits. With an empty plan, nothing is fixed from their values."""
    if not (limits and plan):
        return peg(problem, plan, control)
    reduction = peg(limited := problem.held_to(limits), plan, control)
    if (beyond := limited.judged.fixed_zero & ~problem.judged.fixed_zero).any():
        reduction.log.insert(0, Pegged("limit", "fixed_zero", problem.judged.arc_ids, beyond))
    return reduction


def peg_strongly(reduction: Reduction, rules: tuple[Rule, ...], enough: Enough | None = None) -> None:
    """Run the rules stage by stage, and stop early if the method that follows would be quicker."""
    is_tree = reduction.sub.is_tree

    def is_cheap() -> bool:
        return enough is None or reduction.sub.arc_count <= tuning.CHEAP_PEGGING_ARCS

    def run(*stages: Stage) -> None:
        for rule in rules:
            if rule.strong in stages:
                _apply(reduction, rule)

    def one_round() -> None:
        if (
            enough
            and not is_tree
            and (reduction.bounds.is_closed(reduction.control.gap) or enough(reduction.sub))
        ):
            return
        if is_cheap():
            run(Stage.REPEATED, Stage.REPEATED_IF_CHEAP)
        else:
            run(Stage.REPEATED)

    reduction.strong_rules = rules
    if enough and not is_tree and not is_cheap() and enough(reduction.sub):
        return
    if enough and reduction.problem.horizon is not None and not reduction.sub.limits:
        run(Stage.REPEATED)  # in a region, the removal tests cost our methods more than they save them
        path = reduction.bounds.solution
        if path is None or reduction.open_arcs <= tuning.NARROW_CORRIDOR * len(path):
            return
    else:
        run(Stage.FIRST)
        if is_cheap():
            run(Stage.FIRST_IF_CHEAP)
    least_gain = tuning.LEAST_GAIN_BEFORE_A_METHOD if enough else tuning.LEAST_GAIN_BEFORE_A_MODEL
    reduction.repeat(one_round, tuning.LEAST_GAIN_FOR_A_TREE if is_tree else least_gain)
    if enough is None:
        run(Stage.FOR_A_MODEL)


def _apply(reduction: Reduction, rule: Rule) -> None:
    """Apply one rule, and keep track of whether the pegging is still exact."""
    if reduction.user_rules and not rule.is_user_rule and reduction.has_user_sets:
        # Our proofs swap one route for another, which a user's fixings may forbid.
        reduction.skipped_rules = True
        return
    reduction.ran_inexact_tests |= not rule.exact and not rule.is_user_rule
    logged = len(reduction.log)
    reduction.apply(rule.name, rule.propose)
    if rule.is_user_rule:
        reduction.user_rules.append(rule.name)
        reduction.bounds = Bounds()
        if len(reduction.log) > logged:  # from now on every fixing is a constraint, even ours
            reduction.has_user_sets = bool((reduction.sub.fixed_zero | reduction.sub.fixed_one).any())
        reduction.flow_arcs = reduction.rival_arcs = None
        if reduction.sub.rival_closed.any():  # the arcs that made these needless may now be gone
            reduction.sub = replace(reduction.sub, rival_closed=np.zeros(reduction.sub.arc_count, np.bool_))
    if reduction.user_rules and not has_solution(reduction.sub):
        raise InputError(f"the rule {rule.name} left no {'tree' if reduction.sub.is_tree else 'path'}")
