"""Many trips: in order, on any number of workers, whatever goes wrong with one."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pandas as pd
import pytest
from helpers.files import MIDPOINT

import regretpath as rp

GRID = rp.generate("grid", rows=7, seed=3)
PAIRS = [(1 + 5 * step % 49, 49 - 3 * step) for step in range(14)]


def test_workers_give_the_rows_of_one_core():
    pairs = [*PAIRS[:5], (1, "nowhere"), (None, 3), *PAIRS[5:]]
    alone, shared = (rp.solve_pairs(GRID, pairs, workers=count) for count in (1, 2))
    pd.testing.assert_frame_equal(alone.drop(columns="solver"), shared.drop(columns="solver"))
    assert list(zip(alone.origin, alone.destination, strict=True)) == pairs
    assert alone.status.tolist() == ["optimal"] * 5 + ["unknown_node"] * 2 + ["optimal"] * 9
    result = rp.solve(GRID, origin=PAIRS[0][0], destination=PAIRS[0][1])
    assert (alone.regret[0], alone.path[0], alone.length_upper[0]) == (
        result.regret,
        result.path,
        result.length.upper,
    )


def test_a_lost_worker_costs_only_its_own_trip():
    def deadly(view):
        if view.source == PAIRS[3][0] - 1:
            os._exit(1)
        return rp.Proposal()

    trips = rp.solve_pairs(GRID, PAIRS, workers=2, pegging=deadly)
    assert trips.status.tolist() == ["optimal"] * 3 + ["worker_lost"] + ["optimal"] * 10


def test_the_users_columns_are_kept(cli):
    Path("pairs.csv").write_text("id,origin,destination,status\n007,1,5,new\n=x,1,9,old\n")
    ran = cli("solve", MIDPOINT, "--pairs", "pairs.csv", "-o", "trips.csv")
    trips = pd.read_csv("trips.csv", dtype=str)
    assert ran.status == 0 and "9 is not a node" in ran.err
    assert trips[["id", "status", "trip_status"]].values.tolist() == [
        ["007", "optimal", "new"],
        ["'=x", "unknown_node", "old"],
    ]
    assert trips.loc[0, ["path", "length_lower", "length_upper"]].tolist() == ["1 > 2 > 3 > 5", "14", "15"]
    frame = pd.DataFrame({"from": [1], "to": [5], "driver": ["A"]}, ["first"])
    assert rp.solve_pairs(MIDPOINT, frame).loc["first", ["regret", "driver"]].tolist() == [
        8,
        "A",
    ]


@pytest.mark.parametrize("settings", [{"workers": 0}, {"pegging": "nosuch"}, {"origin": 1}, {"gap": 7}])
def test_what_is_wrong_for_every_trip_is_an_error(settings):
    with pytest.raises(rp.InputError):
        rp.solve_pairs(GRID, PAIRS, **settings)


def started(tmp_path, *flags):
    """A batch of slow trips, once it is well under way."""
    rp.write(GRID, tmp_path / "a.dat")
    (tmp_path / "pairs.csv").write_text("".join(f"{i},{j}\n" for i, j in PAIRS * 40))
    (tmp_path / "slow.py").write_text(
        "import time, regretpath as rp\n"
        f"def rule(view):\n    time.sleep(0.1)\n    open({str(tmp_path / 'count')!r}, 'a').write('.')\n"
        "    return rp.Proposal()\n"
    )
    words = ["solve", "a.dat", "--pairs", "pairs.csv", "--pegging", "slow:rule", "--json", "-q", *flags]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    process = subprocess.Popen(
        [sys.executable, "-m", "regretpath", *words], cwd=tmp_path, start_new_session=True, **pipes
    )
    while process.poll() is None and not (
        (tmp_path / "count").exists() and (tmp_path / "count").stat().st_size > 8
    ):
        time.sleep(0.05)
    return process


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
@pytest.mark.parametrize("workers", ["1", "2"])
def test_ctrl_c_keeps_the_rows_that_are_done(workers, tmp_path):
    process = started(tmp_path, "--workers", workers)
    os.killpg(process.pid, signal.SIGINT)
    out, err = process.communicate(timeout=60)
    assert (process.returncode, err) == (130, "") and 3 <= len(json.loads(out)) < 40 * len(PAIRS)


def test_a_dask_cluster_and_its_loss(scheduler, tmp_path):
    shared = rp.solve_pairs(GRID, PAIRS, scheduler=scheduler.address)
    assert shared.regret.tolist() == rp.solve_pairs(GRID, PAIRS).regret.tolist()
    process = started(tmp_path, "--scheduler", scheduler.address)
    scheduler.kill()
    out, err = process.communicate(timeout=100)
    statuses = [row["status"] for row in json.loads(out)]
    assert process.returncode == 3 and err.count("\n") == 1 and "is gone" in err
    assert statuses[0] == "optimal" and statuses[-1] == "worker_lost" and len(statuses) == 40 * len(PAIRS)


@pytest.mark.parametrize("threads", [1, 3])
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
