"""The relative regret."""

import itertools

from helpers.checks import same
from helpers.effort import effort
from helpers.files import CASES
from helpers.oracle import total
from helpers.path_cases import random_case

import regretpath as rp


def test_the_relative_regret_is_the_worst_ratio_over_all_extreme_scenarios():
    for seed in range(effort(20, 80)):
        case = random_case(seed, "relative", nodes=(3, 4), per_node=1.8)
        scenarios = list(itertools.product(*(arc[2:] for arc in case.arcs)))
        shortest = [min(total(path, scenario) for path in case.paths) for scenario in scenarios]
        for path, value in case.values.items():
            assert same(
                value, max(total(path, s) / least - 1 for s, least in zip(scenarios, shortest, strict=True))
            )


def test_the_usual_worst_scenario_does_not_decide_the_relative_regret():
    result = rp.solve(CASES / "relative.dat", criterion="relative")
    assert (result.value, result.path, result.status) == (5.75, [1, 2, 4], "optimal")
