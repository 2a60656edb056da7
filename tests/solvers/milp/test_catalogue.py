"""The solvers by name: their turns at Pyomo, their other spellings, and the commercial ones."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from helpers.checks import check_optimal, solved_grid
from helpers.effort import thorough
from helpers.files import MIDPOINT
from helpers.networks import random_arcs

import regretpath as rp

PACKAGES = {"gurobi": "gurobipy", "xpress": "xpress", "cplex": "cplex"}


@pytest.fixture(params=PACKAGES)
def commercial(request):
    pytest.importorskip(PACKAGES[request.param], reason="the `commercial` extra is not installed")
    return request.param


def test_threads_take_turns_and_leave_the_streams_alone(milp):
    streams = sys.stdout, sys.stderr
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(solved_grid, range(8), [milp, milp, milp, "auto"] * 2))
    assert found == [solved_grid(seed, "sweep") for seed in range(8)] and (sys.stdout, sys.stderr) == streams


def test_a_commercial_solver_proves_optima(commercial):
    for seed in range(8):
        result = check_optimal(random_arcs(seed, nodes=(5, 9)), solver=commercial, pegging="none")
        assert not [note for note in result.notes if commercial in note]
    result = rp.solve(rp.generate("grid", rows=8, seed=1), solver=commercial, pegging="none")
    assert (result.status, result.notes) == ("optimal", [])


def test_a_free_licence_names_its_limit(commercial):
    with pytest.raises(rp.SolverError, match="free licence"):
        rp.solve(rp.generate("grid", rows=30, seed=1), solver=commercial, pegging="none")


@pytest.mark.parametrize("option", [{"mip_limits_nodes": 0}, {"mip_limits_solutions": 1}])
def test_a_limit_of_cplex_is_no_failure(option):
    pytest.importorskip("cplex", reason="the `commercial` extra is not installed")
    network = rp.generate("layered", nodes=150, width=5, seed=1)
    result = rp.solve(network, solver="cplex", pegging="none", solver_options=option)
    assert (result.status, result.stopped) == ("feasible", "solver_limit")
    assert result.bound <= rp.solve(network).regret <= result.regret


@pytest.mark.parametrize(
    ("name", "package"),
    [
        thorough("cplex_persistent", "cplex"),
        thorough("gurobi_persistent", "gurobipy"),
        ("appsi_cbc", None),
        ("glpsol", None),
    ],
)
def test_other_spellings_print_only_the_result(name, package, cbc, glpk):
    if package:
        pytest.importorskip(package, reason="the `commercial` extra is not installed")
    words = ["solve", MIDPOINT, "--solver", name, "--pegging", "none", "--json"]
    assert json.loads(subprocess.check_output([sys.executable, "-m", "regretpath", *words]))["regret"] == 8
