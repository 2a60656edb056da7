"""Random networks with limits, and the check of a result under `restricted` against enumeration."""

import functools
import random
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest

import regretpath as rp
from helpers.networks import network_of, numbers_of, random_arcs, street_arcs
from helpers.oracle import all_paths, differs_enough, last_node, path_value, restricted_regrets, total


class LimitedCase(NamedTuple):
    arcs: list
    network: rp.Network  # with a column for each limit
    limit: dict
    paths: list
    values: dict  # of each path within the limits

    @property
    def asked(self):
        return {"criterion": "restricted", "limit": self.limit}

    @property
    def best(self):
        return min(self.values.values())


def grid_arcs(seed):
    """A two-way grid with wide intervals, which has enough paths for the sweep to be needed."""
    rng, (rows, columns) = random.Random(f"grid {seed}"), [(3, 5), (4, 4), (2, 8), (3, 6)][seed % 4]
    unit, arcs = rng.choice([1, 1, 0.1]), []
    for node in range(1, rows * columns + 1):
        ahead = [node + 1] * (node % columns > 0) + [node + columns] * (node <= (rows - 1) * columns)
        for ends in (pair for other in ahead for pair in ((node, other), (other, node))):
            lower = rng.choice([0, 0, 1, 2, 3, 9])
            arcs.append((*ends, lower * unit, (lower + rng.choice([0, 1, 4, 7, 12, 20])) * unit))
    return arcs


def small_arcs(seed):
    return street_arcs(seed) if seed % 3 == 0 else random_arcs(seed, (4, 8), 3.2, acyclic=seed % 3 == 1)


@functools.cache
def limited_case(seed, make_arcs=small_arcs, limits=None, steps=(1, 1, 0.1, 0.37)):
    """Each limit is just met by some path, or is a little too tight. Together they may allow no path."""
    rng, arcs = random.Random(f"limits {seed}"), make_arcs(seed)
    paths, step = all_paths(arcs, last_node(arcs)), rng.choice(steps)
    names = ("toll", "fuel", "noise")[: limits or rng.choice([1, 1, 1, 2, 3])]
    uses, limit = {name: [rng.choice([0, 0, 1, 2, 3, 7]) * step for _ in arcs] for name in names}, {}
    for name in names:
        sums = sorted(total(path, uses[name]) for path in paths)
        most = sums[int(rng.random() ** (2 / len(names)) * len(sums))]
        limit[name] = max(0, round(most - step / 2 * (seed % 7 == 0), 6))
    within = [path for path in paths if all(total(path, uses[n]) <= limit[n] + 1e-9 for n in names)]
    network = replace(network_of(arcs), columns={name: np.array(use, float) for name, use in uses.items()})
    return LimitedCase(arcs, network, limit, paths, restricted_regrets(arcs, within))


def check_claims(case, result, allowed=None, tie=1e-9):
    """Whatever its status, all that the result says is true. `allowed` lists the paths that it may take."""
    values = {path: case.values[path] for path in (case.values if allowed is None else allowed)}
    path, context = numbers_of(case.network, result.arcs), (case.arcs, case.limit, result)
    assert result.value == pytest.approx(values[path], rel=1e-6, abs=tie), context
    assert result.bound <= min(values.values()) * (1 + 1e-6) + tie, context
    assert (result.bound == result.value) == (result.status == "optimal"), context


def check_solve(case, alternatives=1, overlap=0.6, **options):
    """Solve, and hold each route against the oracle. Returns the result, or None if there is no route."""
    options |= {"alternatives": alternatives, "overlap": overlap} if alternatives > 1 else {}
    if not case.values:
        with pytest.raises(rp.InputError, match="no route"):
            rp.solve(case.network, **case.asked, **options)
        return None
    result, allowed = rp.solve(case.network, **case.asked, **options), list(case.values)
    for answer in (result, *result.alternatives):
        check_claims(case, answer, allowed)
        assert answer.status == "optimal", (case.arcs, case.limit, result.notes)
        taken = (numbers_of(case.network, answer.arcs),)
        allowed = [path for path in allowed if differs_enough(case.arcs, (path,), taken, overlap)]
    assert len(result.alternatives) == alternatives - 1 or not allowed
    path, rival = (numbers_of(case.network, arcs) for arcs in (result.arcs, result.rival_arcs))
    assert rival in case.values
    assert path_value(case.arcs, path, [rival], "regret") == pytest.approx(result.value, abs=1e-9)
    assert path_value(case.arcs, path, case.paths, "regret") == pytest.approx(result.regret, abs=1e-9)
    return result
