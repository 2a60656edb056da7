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
from regretpath.runtime.control import Control
from regretpath.runtime.highs import SparseModel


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


def test_a_solver_that_did_not_run_is_checked_by_auto(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    for solver in ("highs", "benders"):
        result = rp.solve(network := rp.generate("grid", rows=6, seed=1), solver=solver, pegging="none")
        assert any("`auto` checked its answer" in note for note in result.notes)
        assert (result.status, result.regret) == ("optimal", rp.solve(network).regret)


@pytest.mark.parametrize(("most", "is_trusted"), [(1.0, True), (1e10, False)])
def test_a_dropped_coefficient_voids_the_proof_if_it_can_matter(most, is_trusted):
    model = SparseModel(Control(None))
    model.add_columns([-1.0, 0.0], [1.0, most], [True, False])
    model.add_rows(1, -float("inf"), 0.0, (0, [0, 1], [2.0, -1e-9]))
    answer = model.solve()
    assert (answer.proven, answer.fault is None, answer.bound == 0) == (is_trusted,) * 3
