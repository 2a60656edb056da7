"""The constrained shortest path, against enumeration and against published optima."""

import math

import numpy as np
import pytest
from helpers.effort import effort
from helpers.oracle import total
from helpers.restricted_cases import grid_arcs, limited_case, small_arcs

import regretpath as rp
from regretpath.game.constrained_path import ConstrainedPaths
from regretpath.questions.question import ask
from regretpath.runtime import tuning
from regretpath.runtime.control import Control

# Beasley and Christofides (1989), as the OR-Library lists them. The 14th problem has no path.
PUBLISHED = (
    131,
    131,
    2,
    2,
    100,
    100,
    6,
    14,
    420,
    420,
    6,
    6,
    448,
    None,
    9,
    17,
    652,
    652,
    6,
    6,
    858,
    858,
    4,
    5,
)


def search_in(network, **asked):
    question = ask(network, **asked)
    return ConstrainedPaths(question.legs[0].given, question.limits)


@pytest.mark.parametrize("is_cut_short", [False, True])
def test_the_shortest_path_within_the_limits(is_cut_short, monkeypatch):
    if is_cut_short:
        monkeypatch.setattr(tuning, "CONSTRAINED_PATH_EFFORT", 1)
        monkeypatch.setattr(tuning, "OLD_MULTIPLIERS_EFFORT", 1)
    unproved = 0
    for seed in range(effort(150, 1500)):
        case = limited_case(seed, small_arcs if seed % 5 else grid_arcs)
        search = search_in(case.network, limit=case.limit)
        for lengths in (case.network.lower, case.network.upper):
            found = search.shortest(lengths, Control(), is_brief=True)
            least = min((total(path, lengths) for path in case.values), default=math.inf)
            assert found.path is None or tuple(found.path) in case.values, seed
            assert found.bound == pytest.approx(least) if found.is_proved else found.bound <= least + 1e-9
            unproved += not found.is_proved
    assert bool(unproved) == is_cut_short


@pytest.mark.parametrize(("number", "optimum"), list(enumerate(PUBLISHED, 1)))
def test_the_published_problems(number, optimum, roads):
    numbers = np.array((roads / "rcsp" / f"rcsp{number}.txt").read_text().split(), float)
    nodes, arcs, count = numbers[:3].astype(int)
    table = numbers[-arcs * (3 + count) :].reshape(arcs, -1)
    columns = {f"r{k}": table[:, 3 + k].copy() for k in range(count)}
    limit = dict(zip(columns, numbers[3 + count :].tolist(), strict=False))
    ends, cost = table[:, :2].astype(int).T - 1, table[:, 2].copy()
    network = rp.Network(range(1, nodes + 1), *ends, cost, cost, columns=columns, origin=1, destination=nodes)
    found = search_in(network, limit=limit).shortest(cost, Control())
    assert (found.is_proved, found.bound) == (True, optimum or math.inf)
    if optimum:  # with no uncertainty, the constrained shortest path is the one without regret
        result = rp.solve(network, criterion="restricted", limit=limit)
        assert (result.status, result.value, result.length.upper) == ("optimal", 0, optimum)
