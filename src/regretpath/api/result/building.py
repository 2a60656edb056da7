"""Building an `Evaluation` or a `Result`, in the user's labels, from solutions that have been measured."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from regretpath.api.result.evaluation import Evaluation, Placement, Record, Result
from regretpath.network.core import Label
from regretpath.network.indexing import Indices
from regretpath.network.trees import path_sums
from regretpath.preprocessing.reduction import Reduction
from regretpath.questions.measured import Measured
from regretpath.questions.question import Question
from regretpath.runtime.control import Control
from regretpath.solvers.router import Answers
from regretpath.solvers.verify import Answer

_OF_A_LEG = ("origin", "destination", "path", "arcs", "regret", "value", "length", "rival", "rival_arcs")
_OF_AN_ALTERNATIVE = (
    "path",
    "arcs",
    "regret",
    "value",
    "status",
    "length",
    "bound",
    "gap",
    "stopped",
    "legs",
)


def evaluation_of(question: Question, legs: Sequence[Measured]) -> Evaluation:
    return Evaluation(**_evaluation_fields(question, legs))


def result_of(question: Question, answers: Answers, control: Control) -> Result:
    best, *others = answers.ranked
    fields = _answer_fields(question, best)
    further = [_answer_fields(question, other) for other in others]
    notes = [*fields["notes"], *(note for answer in answers.ranked for note in answer.notes), *answers.notes]
    fields["notes"] = list(dict.fromkeys(notes))
    if control.interrupted:
        fields["stopped"] = "interrupted"
    read, build = question.network.read_seconds, math.fsum(run.outcome.build_seconds for run in answers.runs)
    methods = [run.outcome.method for run in best.runs if run.outcome.method != "pegging"]
    return Result(
        **fields,
        solver=methods[-1] if methods else "pegging",
        pegging=pegging_record([run.reduction for run in best.runs]),
        seconds=Record(
            read=read,
            pegging=answers.region_seconds + math.fsum(run.pegging_seconds for run in answers.runs),
            build=build,
            solve=math.fsum(run.method_seconds for run in answers.runs) - build,
            total=read + control.seconds_used,
        ),
        alternatives=[Record({name: other[name] for name in _OF_AN_ALTERNATIVE}) for other in further],
        _pegged=None if question.stops else best.runs[0].reduction.log,
    )


def pegging_record(reductions: Sequence[Reduction]) -> Record:
    """What pegging did. On a route with stops, each leg counts the network's arcs anew."""
    rules: dict[str, Record] = {}
    for effect in (effect for reduction in reductions for effect in reduction.effects.values()):
        known = rules.get(effect["name"], Record())
        counts = {name: count + known.get(name, 0) for name, count in effect.items() if name != "name"}
        rules[effect["name"]] = Record(name=effect["name"], **counts)
    return Record(
        rules=list(rules.values()),
        arcs_given=sum(each.problem.network.arc_count + each.arcs_left_out for each in reductions),
        arcs_left=sum(reduction.sub.arc_count for reduction in reductions),
        nodes_left=sum(reduction.sub.node_count for reduction in reductions),
        exact=all(reduction.exact and reduction.problem.network.fixings.exact for reduction in reductions),
    )


def _answer_fields(question: Question, answer: Answer) -> dict[str, Any]:
    return _evaluation_fields(question, answer.legs) | {
        "status": "optimal" if answer.is_optimal else "feasible",
        "stopped": answer.stopped,
        "bound": answer.bound,
        "gap": (answer.value - answer.bound) / answer.value if answer.value else 0.0,
    }


def _evaluation_fields(question: Question, legs: Sequence[Measured]) -> dict[str, Any]:
    network, criterion, is_tree = question.network, question.criterion, question.criterion.is_tree
    source, arcs = legs[0].problem.source, np.concatenate([leg.arcs for leg in legs])
    rivals = [leg.rival for leg in legs if leg.rival is not None]
    rival = np.concatenate(rivals) if rivals else None
    if is_tree:
        arcs = arcs[np.argsort(network.head[arcs])]

    def nodes_of(path: Indices | None) -> list[Label] | None:
        if is_tree or path is None:
            return None
        return list(map(network.nodes.__getitem__, [source, *network.head[path].tolist()]))

    own_fields = [_evaluation_fields(question, [leg]) for leg in legs] if len(legs) > 1 else []
    subject = "the tree's own regret" if is_tree else "the path's value"
    cut_short = [
        f"{subject} could not be computed exactly with the time and memory at hand: "
        f"it is between {leg.least_value:.10g} and the {leg.value:.10g} reported"
        for leg in legs
        if not leg.is_exact
    ]
    return {
        "problem": criterion.problem,
        "criterion": criterion.label,
        "origin": network.nodes[source],
        "destination": None if is_tree else network.nodes[legs[-1].problem.target],
        "regret": math.fsum(leg.regret for leg in legs),
        "value": criterion.combined([leg.value for leg in legs]),
        "gamma": question.gamma,
        "regret_exact": not cut_short,
        "length": Record(
            lower=math.fsum(leg.lower for leg in legs), upper=math.fsum(leg.upper for leg in legs)
        ),
        "path": nodes_of(arcs),
        "arcs": network.arc_labels(arcs),
        "rival": nodes_of(rival),
        "rival_arcs": None if rival is None else network.arc_labels(rival),
        "tree": _tree_rows(legs[0], arcs) if is_tree else None,
        "legs": [Record({name: fields[name] for name in _OF_A_LEG}) for fields in own_fields],
        "notes": [*question.notes, *cut_short],
        "_route": Placement(
            network, arcs, rival, question.closures, question.limits or criterion.rivals_limits
        ),
    }


def _tree_rows(tree: Measured, arcs: Indices) -> list[Record]:
    """A row for the head of each arc, with the lengths and the regret of the tree's path to that node."""
    sub, rows = tree.problem.given, []
    local = np.searchsorted(sub.arc_ids, arcs)
    assert tree.node_regrets is not None
    by_node = (path_sums(sub, local, sub.lower), path_sums(sub, local, sub.upper), tree.node_regrets)
    numbers = np.column_stack(by_node)[sub.head[local]].tolist()
    for label, (lower, upper, regret) in zip(tree.problem.network.arc_labels(arcs), numbers, strict=True):
        parent, node, key = (*label, None)[:3]
        rows.append(Record(node=node, parent=parent, key=key, lower=lower, upper=upper, path_regret=regret))
    return rows
