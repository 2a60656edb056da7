"""The double oracle, against the value of the game's full matrix."""

from dataclasses import replace

import pytest
from helpers.effort import effort
from helpers.networks import network_of, street_arcs
from helpers.oracle import all_paths, last_node
from scipy.optimize import linprog

from regretpath.game.double_oracle import double_oracle
from regretpath.game.path_bounds import midpoint_start
from regretpath.questions.question import ask
from regretpath.runtime.control import Control


def game_value(arcs):
    """The value of the game in mixed strategies of whole paths, from its full matrix."""
    paths = [set(path) for path in all_paths(arcs, last_node(arcs))]
    payoff = [[sum(arcs[a][3] for a in p - q) - sum(arcs[a][2] for a in q - p) for p in paths] for q in paths]
    ones = [1] * len(paths)
    rows, limits = [[*row, -1] for row in payoff], [(0, None)] * len(paths) + [(None, None)]
    return linprog([0] * len(paths) + [1], rows, [0] * len(paths), [[*ones, 0]], [1], limits).fun


def test_the_double_oracle_reaches_the_value_of_the_game_and_never_passes_it():
    for seed in range(effort(30, 300)):
        arcs = street_arcs(seed)
        sub, value = ask(network_of(arcs)).legs[0].given, game_value(arcs)
        start = midpoint_start(sub)
        bounds = double_oracle(sub, replace(start, bound=0.0, integral=False), Control(), 200, closeness=0.0)
        assert bounds.bound == pytest.approx(value, abs=1e-5) and bounds.bound <= value + 1e-9, seed
