"""For `explain`: a solution beside the usual shortest ones, and what each arc adds to its regret."""

import math

import numpy as np

from regretpath.api.result.building import evaluation_of
from regretpath.api.result.evaluation import Evaluation, Record
from regretpath.api.result.explanation import ARC_FIELDS
from regretpath.network.core import Network
from regretpath.network.indexing import Floats, Indices
from regretpath.questions.measured import measure_legs
from regretpath.questions.problem import Problem
from regretpath.questions.question import Question
from regretpath.runtime import tuning
from regretpath.runtime.control import Control

_OF_A_ROUTE = ("path", "arcs", "regret", "regret_exact", "length", "value")


def beside_baselines(question: Question, result: Evaluation, ours: list[Indices]) -> list[Record]:
    """A record for our solution, whose legs are `ours`, and then one for each usual shortest solution."""
    network, legs = question.network, question.legs
    usual = {"lower": network.lower, "midpoint": (network.lower + network.upper) / 2, "upper": network.upper}
    scenarios = [] if network.scenarios is None else list(network.scenarios)
    usual |= {"mean": np.mean(scenarios, axis=0)} if scenarios else {}
    least = [_cost(legs, [_best(leg, scenario) for leg in legs], scenario) for scenario in scenarios]
    solutions = {name: [_best(leg, lengths, is_ours=True) for leg in legs] for name, lengths in usual.items()}
    records = []
    for name, arcs in ({"regret": ours} | solutions).items():
        evaluation = result
        if not all(np.array_equal(np.sort(one), np.sort(own)) for one, own in zip(arcs, ours, strict=True)):
            control = Control(tuning.BASELINE_SECONDS)
            evaluation = evaluation_of(question, measure_legs(question, arcs, control))
        record = Record(name=name, **{part: getattr(evaluation, part) for part in _OF_A_ROUTE})
        record["breaks"] = question.fault_in(arcs)
        if scenarios:
            totals = (_cost(legs, arcs, scenario) for scenario in scenarios)
            lost = [max(0.0, total - best) for total, best in zip(totals, least, strict=True)]
            record |= {"observed_worst": max(lost), "observed_mean": math.fsum(lost) / len(lost)}
        records.append(record)
    return records


def _best(leg: Problem, lengths: Floats, is_ours: bool = False) -> Indices:
    """The leg's best solution under known lengths. Ours may not use a fixed-zero arc, though a rival may."""
    sub = leg.given
    lengths = lengths.take(sub.arc_ids)
    return sub.arc_ids[leg.criterion.best_in(sub, sub.for_solution(lengths) if is_ours else lengths)]


def _cost(legs: list[Problem], arcs: list[Indices], lengths: Floats) -> float:
    costs = []
    for leg, own in zip(legs, arcs, strict=True):
        local = leg.given.local_arcs(own)
        assert local is not None
        costs.append(leg.criterion.cost(leg.given, local, lengths.take(leg.given.arc_ids)))
    return math.fsum(costs)


def arc_rows(network: Network, ours: Indices, rival: Indices) -> list[Record]:
    """A row for each arc of the solution or its rival, with what the arc adds to the regret.

    In the worst scenario the solution's arcs are at u and the rival's other arcs at l. A shared arc adds
    nothing.
    """
    arcs, shared = np.append(ours, rival[~np.isin(rival, ours)]), set(np.intersect1d(ours, rival).tolist())
    kept, rows = network.kept(arcs), []
    for place, (arc, label) in enumerate(zip(arcs.tolist(), network.arc_labels(arcs), strict=True)):
        lower, upper = float(network.lower[arc]), float(network.upper[arc])
        if place >= len(ours):
            part = ("rival", lower, upper, lower, 0.0 - lower)
        else:
            part = (
                ("both", lower, upper, upper, 0.0) if arc in shared else ("route", lower, upper, upper, upper)
            )
        row = Record(zip(ARC_FIELDS, (*(*label, None)[:3], *part), strict=True))
        row |= {f"{name}_" if name in ARC_FIELDS else name: values[place] for name, values in kept.items()}
        rows.append(row)
    return rows
