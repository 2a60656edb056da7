"""Trips in worker processes on this machine."""

import json
import os
import signal
import sys

import pytest
from helpers.batches import GRID, PAIRS, started_batch
from helpers.effort import thorough

import regretpath as rp


def test_a_lost_worker_costs_only_its_own_trip():
    def deadly(view):
        if view.source == PAIRS[3][0] - 1:
            os._exit(1)
        return rp.Proposal()

    trips = rp.solve_pairs(GRID, PAIRS, workers=2, pegging=deadly)
    assert trips.status.tolist() == ["optimal"] * 3 + ["worker_lost"] + ["optimal"] * 10


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
@pytest.mark.parametrize("workers", [thorough("1"), "2"])
def test_ctrl_c_keeps_the_rows_that_are_done(workers, tmp_path):
    process = started_batch(tmp_path, "--workers", workers)
    os.killpg(process.pid, signal.SIGINT)
    out, err = process.communicate(timeout=60)
    assert (process.returncode, err) == (130, "") and 3 <= len(json.loads(out)) < 40 * len(PAIRS)
