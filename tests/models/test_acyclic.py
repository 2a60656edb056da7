"""`forbid_cycles`, in the hands of someone who calls a solver directly."""

import pickle
import random

import pyomo.environ as pyo
import pytest
from helpers.effort import effort
from helpers.files import MIDPOINT
from helpers.networks import network_of, random_arcs
from helpers.oracle import last_node, path_regrets

import regretpath as rp
from regretpath.models import forbid_cycles, msp


def with_a_stop(arcs, stop):
    instance = rp.build_model(network_of(arcs))
    instance.stop = pyo.Constraint(expr=sum(instance.y[a] for a in instance.arc_index.entering(stop)) >= 1)
    return instance


def stock_optimum(instance, solver):
    outcome = pyo.SolverFactory(solver).solve(instance, load_solutions=False)
    if not pyo.check_optimal_termination(outcome):
        return None
    instance.solutions.load_from(outcome)
    return pytest.approx(pyo.value(instance.regret), rel=2e-4, abs=1e-6)


@pytest.mark.parametrize("solver", ["appsi_highs", "cbc"])
def test_a_required_stop_gives_the_best_simple_path_through_it(solver, request):
    if solver == "cbc":
        request.getfixturevalue("cbc")
    cheated = 0
    for seed in range(effort(20, 150)):
        arcs = random_arcs(seed, nodes=(4, 8), per_node=3)
        stop = random.Random(seed).randint(2, last_node(arcs) - 1)
        regrets = [value for path, value in path_regrets(arcs).items() if stop in {arcs[a][1] for a in path}]
        best, instance = min(regrets, default=None), with_a_stop(arcs, stop)
        cheated += stock_optimum(instance, solver) != best
        forbid_cycles(instance)
        assert stock_optimum(instance, solver) == best, arcs
    assert cheated > 5


def test_the_rows_are_added_once_and_the_instance_still_goes_to_solve_model():
    arcs = [(1, 4, 1, 2), (1, 2, 5, 6), (2, 3, 1, 1), (2, 3, 2, 2), (3, 2, 1, 1), (3, 4, 5, 6)]
    instance = with_a_stop(arcs, 3)
    assert forbid_cycles(instance) is forbid_cycles(instance) is instance.no_cycles
    for pegging in ("none", "strong"):
        result = rp.solve_model(pickle.loads(pickle.dumps(instance)), pegging=pegging)
        assert (result.path, result.regret, result.status) == ([1, 2, 3, 4], 12, "optimal")
        assert [note for note in result.notes if "helper" in note] == []


def test_what_is_no_instance_of_the_path_model_is_refused():
    tree = rp.build_model(MIDPOINT, problem="mss")
    for given, cause in ((msp.model, "create_instance"), (tree, "tree"), ("a.dat", "not str")):
        with pytest.raises(rp.InputError, match=cause):
            forbid_cycles(given)
