"""A batch of trips, for the tests of workers and clusters."""

import subprocess
import sys
import time

import regretpath as rp

GRID = rp.generate("grid", rows=7, seed=3)
PAIRS = [(1 + 5 * step % 49, 49 - 3 * step) for step in range(14)]


def started_batch(tmp_path, *flags):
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
