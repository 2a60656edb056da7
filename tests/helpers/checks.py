"""Hold a path or a tree against the oracle's regrets. The criterion is one for trees, or None for a path."""

import math

import regretpath as rp
from helpers.networks import network_of, numbers_of, solution_of
from helpers.oracle import regrets_of

TREE_CRITERIA = ("destination", "joint", "arcs")


def same(left, right):
    return math.isclose(left, right, rel_tol=1e-9, abs_tol=1e-9)


def problem_options(criterion):
    return {"problem": "mss", "criterion": criterion} if criterion else {}


def check_claims(arcs, regrets, result):
    """Whatever its status, all that a result says is true. `regrets` has the solutions that are allowed."""
    tie = 1e-15 * sum(length for arc in arcs for length in arc[2:] if length != int(length))
    own, best = regrets[solution_of(network_of(arcs), result)], min(regrets.values())
    context = (arcs, result.criterion, result.solver, result.regret, result.bound, own, best, result.notes)
    if result.regret_exact:
        assert math.isclose(result.regret, own, rel_tol=1e-6, abs_tol=tie), context
    assert result.regret >= own * (1 - 1e-6) - tie and result.bound <= best * (1 + 1e-6) + tie, context
    assert result.status != "optimal" or own <= best * (1 + 1e-6) + tie, context
    assert result.stopped != "gap", context


def check_optimal(arcs, criterion=None, regrets=None, **options):
    """Solve, and hold the status, the regret and the solution itself against enumeration."""
    regrets, network = regrets or regrets_of(arcs, criterion), network_of(arcs)
    result = rp.solve(network, **problem_options(criterion), **options)
    solution = numbers_of(network, result.arcs)
    context = (arcs, criterion, options, result.notes)
    assert same(result.regret, regrets[tuple(sorted(solution)) if criterion else solution]), context
    assert same(result.regret, min(regrets.values())), context
    assert (result.status, result.stopped, result.gap, result.bound) == (
        "optimal",
        "finished",
        0,
        result.regret,
    ), context
    return result


def solved_grid(seed, solver):
    """The regret and the status on a small grid, to hold one solver against another."""
    result = rp.solve(rp.generate("grid", rows=5, seed=seed), solver=solver, pegging="none")
    return result.regret, result.status
