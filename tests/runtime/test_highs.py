"""HiGHS in someone else's program: after a fork, beside their own HiGHS, and when it fails."""

import multiprocessing
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import highspy
import pytest
from helpers.checks import solved_grid
from helpers.files import MIDPOINT

import regretpath as rp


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
        return [(their_model_runs(), solved_grid(1, solver)) for solver in ("highs", "benders", "highs")]

    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(in_turn).result() == [(True, solved_grid(1, "sweep"))] * 3


def test_a_solver_that_did_not_run_is_an_error(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    for solver in ("highs", "benders"):
        with pytest.raises(rp.SolverError, match="did not run"):
            solved_grid(1, solver)
