"""Random networks with a budget and scenarios, and the checks of a result under any criterion for paths."""

import math
import random
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

import regretpath as rp
from helpers.networks import network_of, numbers_of, random_arcs
from helpers.oracle import all_paths, last_node, path_value, path_values

OTHER_CRITERIA = ("relative", "worst_case", "budgeted", "scenario_regret", "scenario_worst")
PATH_CRITERIA = ("regret", *OTHER_CRITERIA)


@dataclass(frozen=True)
class Case:
    arcs: list
    criterion: str
    gamma: float
    scenarios: list  # each has a length for every arc

    @cached_property
    def network(self):
        return replace(network_of(self.arcs), scenarios=np.array(self.scenarios, float))

    @property
    def keywords(self):
        """The arguments that ask for the criterion."""
        return {"criterion": self.criterion} | ({"gamma": self.gamma} if self.criterion == "budgeted" else {})

    @cached_property
    def paths(self):
        return all_paths(self.arcs, last_node(self.arcs))

    @cached_property
    def values(self):
        return path_values(self.arcs, self.paths, self.criterion, self.gamma, self.scenarios)


def random_case(seed, criterion, nodes=(3, 8), make_arcs=random_arcs, **shape):
    """In some cases the scenarios reach outside the intervals. Under "relative", no path can be 0 long."""
    rng, arcs = random.Random(f"case {seed}"), make_arcs(seed, nodes, **shape)
    if criterion == "relative" and not all(
        any(arcs[arc][2] for arc in path) for path in all_paths(arcs, last_node(arcs))
    ):
        rise = min((arc[3] for arc in arcs if arc[3]), default=1)
        arcs = [(i, j, low + rise * (i == 1), up + rise * (i == 1)) for i, j, low, up in arcs]
    gamma = rng.choice([0, 0.25, 1, 1, 1.5, 2, 3, 50])
    choices = [[low, up, (low + up) / 2, *([0, 2 * up] * (seed % 3 == 0))] for *_, low, up in arcs]
    if seed % 2:
        choices = [lengths[:2] + lengths[3:] for lengths in choices]
    scenarios = [list(map(rng.choice, choices)) for _ in range(rng.choice([1, 2, 3, 4, 6]))]
    return Case(arcs, criterion, gamma, scenarios)


def regret_in(case, path):
    return path_value(case.arcs, path, case.paths, "regret")


def solve_case(case, network=None, **options):
    return rp.solve(network or case.network, **case.keywords, **options)


def check_case_claims(case, result, allowed=None):
    """Whatever its status, all that the result says is true. `allowed` lists the paths that it may take."""
    values = {path: case.values[path] for path in allowed or case.paths}
    path = numbers_of(case.network, result.arcs)
    own, best = values[path], min(values.values())
    regret_tie = 1e-15 * sum(length for arc in case.arcs for length in arc[2:] if length != int(length))
    tie = {"regret": regret_tie, "relative": 1e-15, "scenario_regret": 4 * regret_tie}.get(case.criterion, 0)
    context = (case, result.solver, result.value, result.bound, own, best, result.notes)
    assert math.isclose(result.value, own, rel_tol=1e-9, abs_tol=tie), context
    assert result.bound <= best * (1 + 1e-6) + tie, context
    assert result.status != "optimal" or own <= best * (1 + 1e-6) + tie, context
    assert math.isclose(result.regret, regret_in(case, path), rel_tol=1e-6, abs_tol=regret_tie), context


def check_case_optimal(case, result, allowed=None):
    check_case_claims(case, result, allowed)
    ended = (result.status, result.stopped, result.gap, result.bound, result.criterion or "regret")
    assert ended == ("optimal", "finished", 0, result.value, case.criterion), (case.arcs, result.notes)
