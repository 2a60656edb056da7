"""Living in someone else's program: threads, forks, their own HiGHS, and commercial solvers."""

import json
import multiprocessing
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import highspy
import networkx as nx
import numpy as np
import pytest
from helpers.checks import check_optimal
from helpers.files import MIDPOINT
from helpers.networks import random_arcs

import regretpath as rp

PACKAGES = {"gurobi": "gurobipy", "xpress": "xpress", "cplex": "cplex"}


@pytest.fixture(params=PACKAGES)
def commercial(request):
    pytest.importorskip(PACKAGES[request.param], reason="the `commercial` extra is not installed")
    return request.param


def regret_of(seed, solver):
    result = rp.solve(rp.generate("grid", rows=5, seed=seed), solver=solver, pegging="none")
    return result.regret, result.status


def test_threads_take_turns_and_leave_the_streams_alone(milp):
    streams = sys.stdout, sys.stderr
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(regret_of, range(8), [milp, milp, milp, "auto"] * 2))
    assert found == [regret_of(seed, "sweep") for seed in range(8)] and (sys.stdout, sys.stderr) == streams


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_workers_forked_after_a_solve():
    script = (
        "import multiprocessing, regretpath as rp, sys\n"
        "def regret(solver): return rp.solve(sys.argv[1], solver=solver, pegging='none', threads=2).regret\n"
        "regret('highs'), regret('benders')\n"
        "with multiprocessing.get_context('fork').Pool(2) as pool:\n"
        "    print(pool.map(regret, ['highs', 'benders']))"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", script, MIDPOINT], timeout=120).strip()
        == b"[8.0, 8.0]"
    )


def test_the_users_own_highs_keeps_its_threads():
    def their_model_runs():
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 3)
        highs.minimize(highs.addIntegral(lb=1.5, ub=4))
        return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal

    def in_turn():
        return [(their_model_runs(), regret_of(1, solver)) for solver in ("highs", "benders", "highs")]

    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(in_turn).result() == [(True, regret_of(1, "sweep"))] * 3


def test_a_solver_that_did_not_run_is_an_error(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    for solver in ("highs", "benders"):
        with pytest.raises(rp.SolverError, match="did not run"):
            regret_of(1, solver)


def test_graphs_frames_and_names_stand_for_networks():
    network = rp.read(MIDPOINT)
    for given in (MIDPOINT, str(MIDPOINT), network.to_networkx(), network.to_pandas()):
        assert rp.solve(given).regret == rp.evaluate(given, path=[1, 2, 3, 5]).regret == 8
        assert rp.compare(given, solver="auto", pegging="strong").regret.tolist() == [8]
    with pytest.raises(rp.InputError, match="not int"):
        rp.solve(7)


def test_numpy_labels_and_keys_give_valid_json():
    graph, (one, two) = nx.MultiDiGraph(), np.arange(1, 3)
    graph.add_edge(one, two, np.int32(7), lower=1, upper=2)
    graph.add_edge(one, two, np.str_("b"), lower=5, upper=6)
    direct = rp.Network([one, two], [0, 0], [1, 1], [1, 5], [2, 6], {0: np.int32(7), 1: np.str_("b")})
    for network in (graph, direct):
        for problem in ("msp", "mss"):
            assert json.loads(json.dumps(rp.solve(network, problem=problem).to_dict()))["arcs"] == [[1, 2, 7]]
        assert json.loads(json.dumps(rp.reduce(network).to_dict()))["origin"] == 1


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
    [("cplex_persistent", "cplex"), ("gurobi_persistent", "gurobipy"), ("appsi_cbc", None), ("glpsol", None)],
)
def test_other_spellings_print_only_the_result(name, package, cbc, glpk):
    if package:
        pytest.importorskip(package, reason="the `commercial` extra is not installed")
    words = ["solve", MIDPOINT, "--solver", name, "--pegging", "none", "--json"]
    assert json.loads(subprocess.check_output([sys.executable, "-m", "regretpath", *words]))["regret"] == 8
