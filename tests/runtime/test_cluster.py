"""Trips on a Dask cluster on the loopback, whose processes may die or lack the package."""

import json
import os
import threading
import time
from pathlib import Path

import pytest
from helpers.batches import GRID, PAIRS, started_batch
from helpers.effort import thorough
from helpers.files import MIDPOINT

import regretpath as rp


def test_a_dask_cluster_and_its_loss(scheduler, tmp_path):
    shared = rp.solve_pairs(GRID, PAIRS, scheduler=scheduler.address)
    assert shared.regret.tolist() == rp.solve_pairs(GRID, PAIRS).regret.tolist()
    process = started_batch(tmp_path, "--scheduler", scheduler.address)
    scheduler.kill()
    out, err = process.communicate(timeout=100)
    statuses = [row["status"] for row in json.loads(out)]
    assert process.returncode == 3 and err.count("\n") == 1 and "is gone" in err
    assert statuses[0] == "optimal" and statuses[-1] == "worker_lost" and len(statuses) == 40 * len(PAIRS)


@pytest.mark.parametrize("threads", [thorough(1), 3])
def test_a_trip_that_kills_its_dask_worker_costs_only_itself(start_cluster, threads):
    def deadly(view):
        time.sleep(0.05)  # so that other trips are under way or queued beside it
        if view.source == 15:
            os._exit(1)
        return rp.Proposal()

    cluster = start_cluster(workers=2, threads=threads)
    trips = rp.solve_pairs(GRID, PAIRS, scheduler=cluster.address, pegging=deadly)
    assert trips.status.tolist() == ["optimal"] * 3 + ["worker_lost"] + ["optimal"] * 10
    assert [worker.poll() for worker in cluster.workers].count(None) == 1


@pytest.mark.parametrize("lacking", ["scheduler", "worker"])
def test_a_dask_process_without_regretpath_gets_one_message(start_cluster, lacking, cli):
    Path("pairs.csv").write_text("origin,destination\n1,5\n")
    address = start_cluster(lacking=lacking).address
    ran = cli("solve", MIDPOINT, "--pairs", "pairs.csv", "--scheduler", address)
    assert (
        (ran.status, ran.err.count("\n")) == (3, 1) and f"Dask {lacking}" in ran.err and "install" in ran.err
    )


def test_what_cannot_reach_a_worker_gets_one_message(scheduler, monkeypatch, tmp_path):
    (tmp_path / "here").mkdir()
    (tmp_path / "here" / "local_rules.py").write_text("def rule(view): ...")
    monkeypatch.syspath_prepend(tmp_path / "here")
    trips = rp.solve_pairs(
        GRID, PAIRS[:2], scheduler=scheduler.address, pegging=__import__("local_rules").rule
    )
    assert set(trips.status) == {"error"} and "local_rules" in trips.message[0]
    lock = threading.Lock()
    for machines in ({"scheduler": scheduler.address}, {"workers": 2}):
        with pytest.raises(rp.InputError, match="cannot be sent"):
            rp.solve_pairs(GRID, PAIRS, **machines, pegging=lambda view: lock and rp.Proposal())


@pytest.mark.parametrize("outdated", ["worker", thorough("scheduler")])
def test_a_dask_process_with_another_version_is_refused(start_cluster, outdated):
    address = start_cluster(outdated=outdated).address
    with pytest.raises(rp.SolverError, match=f"the Dask {outdated}") as refusal:
        rp.solve_pairs(GRID, PAIRS, scheduler=address)
    assert f"it has version 0.0.1, not {rp.__version__}" in str(refusal.value)
