"""The windows along a path, against enumeration."""

from dataclasses import replace

import pytest
from helpers.effort import effort
from helpers.networks import network_of, street_arcs
from helpers.oracle import path_regrets

from regretpath.criteria.regret import REGRET
from regretpath.game.path_bounds import midpoint_start, rival_usage
from regretpath.network.indexing import indices
from regretpath.questions.question import ask
from regretpath.runtime.control import Control
from regretpath.solvers.paths.core_sweep import CoreSweep
from regretpath.solvers.paths.windows import held_outside, windows_along


def test_a_window_holds_the_path_outside_it_and_is_solved_exactly():
    improved = 0
    for seed in range(effort(30, 300)):
        arcs = street_arcs(seed)
        sub, regrets = ask(network_of(arcs)).legs[0].given, path_regrets(arcs)
        path = indices(max(regrets, key=regrets.get))
        start = replace(midpoint_start(sub), solution=path, value=max(regrets.values()), bound=0.0)
        for inside in windows_along(sub, path, rival_usage(sub, start)):
            free = {a for a in range(len(arcs)) if inside[sub.tail[a]] and inside[sub.head[a]]}
            best = min(regret for other, regret in regrets.items() if set(other) - set(path) <= free)
            method = CoreSweep(start, REGRET)
            list(method.steps(held_outside(sub, path, inside), Control()))
            assert (method.bounds.value, method.bounds.bound) == pytest.approx((best, best), abs=1e-9), seed
            improved += best < start.value
    assert improved > 20
