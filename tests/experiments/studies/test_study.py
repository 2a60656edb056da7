"""Studies on real Dask clusters, on loopback: outputs, limits, lost workers and resuming."""

import contextlib
import json
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest
from helpers.files import CASES, MIDPOINT, SIX, SIX_OPTIMA

import regretpath as rp

COMMAND = [sys.executable, "-m", "regretpath", "experiment"]
SMALL = 'family = "grid"\nrows = [3, 4]\nreplicates = 2\npegging = ["none", "paper"]\n'
SLOW = 'family = "layered"\nnodes = 1000\nwidth = 5\npegging = "none"\ntime_limit = {}\nreplicates = {}\n'


def study(folder, *words):
    ran = subprocess.run(
        [*COMMAND, "a.toml", "-o", "out", *words], cwd=folder, capture_output=True, text=True
    )
    assert (ran.returncode, "Traceback" in ran.stderr) == (0, False), ran.stderr
    return pd.read_csv(folder / "out" / "runs.csv")


def wait_for(condition):
    deadline = time.monotonic() + 150
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


@contextlib.contextmanager
def started(*command, **options):
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options)
    try:
        yield process
    finally:
        with contextlib.suppress(psutil.Error):
            for each in (*process.children(recursive=True), process):
                each.kill()
        process.wait()


@pytest.mark.parametrize(("name", "runs"), [("paper", 9600), ("paper-pegging", 6720), ("quick", 288)])
def test_a_dry_run_counts(cli, name, runs):
    assert f"{runs} runs" in cli("experiment", name, "--dry-run").out


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("time_limt = 5", "time_limt"),
        ("time_limit = -5", "time_limit"),
        ('problem = "tsp"', "tsp"),
        ("deviation = 7", "deviation"),
        ("format = 99", "format"),
        ("seed = = 1", "line 5"),
    ],
)
def test_a_fault_in_the_configuration_is_named_before_anything_runs(cli, line, named):
    Path("a.toml").write_text(f"{SMALL}{line}\n")
    ran = cli("experiment", "a.toml", "-o", "out")
    assert ran.status == 2 and "a.toml" in ran.err and named in ran.err and not Path("out").exists()


def test_a_configuration_in_a_code_page_is_refused(cli):
    Path("a.toml").write_bytes(f'name = "Пример"\n{SMALL}'.encode("cp1251"))
    assert "UTF-8" in cli("experiment", "a.toml", "--dry-run").err


@pytest.mark.thorough
def test_outputs_and_limits(cli, tmp_path):
    shutil.copy(CASES / "tree-test4.dat", "=<i>$x$.dat")
    Path("a.toml").write_text(
        f'name = "<script>"\n[[grid]]\n{SMALL}[[grid]]\n{SLOW.format(1, 1)}'
        '[[grid]]\nfiles = "*.dat"\nproblem = "mss"\n'
        '[[grid]]\nfamily = "random"\nnodes = 200\nproblem = "mss"\npegging = "none"\nmemory_limit_gb = 1\n'
    )
    runs = study(tmp_path, "--workers", "2")
    assert runs.stopped.value_counts().to_dict() == {"finished": 11, "time_limit": 1, "out_of_memory": 1}
    summary = pd.read_csv("out/summary.csv")
    assert summary.optima_changed.sum() == 1 and summary[summary.unfinished > 0].mean_seconds.isna().all()
    page, latex = Path("out/report.html").read_text(), Path("out/summary.tex").read_text()
    assert "<script>" not in page and "<i>" not in page and "&lt;i&gt;$x$" in page and r"\$x\$" in latex
    figures = [len(list(Path("out/figures").glob(f"*.{suffix}"))) for suffix in ("png", "pdf")]
    assert figures == [page.count('src="data:image/png')] * 2 == [6, 6] and "http" not in page[:2000]
    record = json.loads(Path("out/study.json").read_text())
    assert record["format"] == 1 and record["sittings"][0]["workers"][1]["versions"]["highs"]

    Path("a.toml").write_text(SMALL)
    refused = cli("experiment", "a.toml", "-o", "out")
    assert refused.status == 2 and "another configuration" in refused.err


@pytest.mark.thorough
def test_resuming_after_ctrl_c_and_kill_loses_and_doubles_nothing(tmp_path):
    (tmp_path / "a.toml").write_text(SLOW.format(0.7, 6))

    def saved():
        return {file.name: file.read_bytes() for file in tmp_path.glob("out/runs/*.json")}

    for sign, status in ((signal.SIGINT, 130), (signal.SIGKILL, -9)):
        before = len(saved())
        with started(*COMMAND, "a.toml", "-o", "out", "--workers", "1", cwd=tmp_path) as driver:
            wait_for(lambda before=before: len(saved()) > before)
            helpers = driver.children(recursive=True)
            driver.send_signal(sign)
            assert driver.wait(100) == status
            wait_for(lambda helpers=helpers: not [each for each in helpers if alive(each)])
    so_far = saved()
    runs = study(tmp_path, "--workers", "1")
    assert 2 <= len(so_far) < 6 == len(runs) == runs.instance.nunique()
    assert so_far.items() <= saved().items() and set(runs.stopped) == {"time_limit"}


def alive(process):
    with contextlib.suppress(psutil.Error):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.thorough
def test_an_existing_scheduler_whose_workers_share_no_folder_and_one_of_which_dies(tmp_path):
    for name in ("driver", "cluster"):
        (tmp_path / name).mkdir()
    shutil.copy(MIDPOINT, tmp_path / "driver")
    (tmp_path / "driver/a.toml").write_text(
        f'[[grid]]\n{SLOW.format(100, 1)}[[grid]]\nfiles = "midpoint.dat"\n'
    )
    dask, card = Path(sys.executable).with_name("dask"), tmp_path / "cluster/scheduler.json"
    local = (
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        card,
    )
    with contextlib.ExitStack() as stack:
        stack.enter_context(started(dask, "scheduler", "--port", "0", *local, cwd=card.parent))
        wait_for(lambda: card.exists() and card.read_text().endswith("}"))
        worker = (dask, "worker", "--nthreads", "1", "--no-nanny", "--local-directory", card.parent, *local)
        workers = [stack.enter_context(started(*worker, cwd=card.parent)) for _ in range(2)]
        address = json.loads(card.read_text())["address"]
        command = (*COMMAND, "a.toml", "-o", "out", "--scheduler", address)
        driver = stack.enter_context(started(*command, cwd=tmp_path / "driver"))
        wait_for(lambda: len(list(tmp_path.glob("driver/out/runs/*.json"))) == 3)

        def busy():
            return [each for each in workers if any(child.cpu_percent(0.3) > 10 for child in each.children())]

        wait_for(lambda: len(found := busy()) == 1 and found)[0].kill()
        assert driver.wait(100) == 0
    runs = pd.read_csv(tmp_path / "driver/out/runs.csv")
    assert runs.stopped.tolist() == ["worker_lost"] + ["finished"] * 3 and set(runs.regret.dropna()) == {8}


@pytest.mark.thorough
def test_a_rule_beside_the_configuration_and_the_models_facts(cli, tmp_path):
    Path("study").mkdir()
    Path("study/rules_of_a_study.py").write_text(
        "import regretpath as rp\ndef idle(view): return rp.Proposal()\n"
    )
    Path("study/a.toml").write_text(
        'family = "grid"\nrows = 4\nlp_bound = true\npegging = ["none", "rules_of_a_study:idle"]\n'
    )
    assert cli("experiment", "study/a.toml", "-o", "out", "--workers", 1).status == 0
    runs = pd.read_csv("out/runs.csv")
    assert runs.exact.tolist() == [True, False] and runs.regret.nunique() == 1
    assert runs[["model_rows", "model_columns"]].values.tolist() == [[16 + 48, 16 + 48]] * 2
    assert (runs.lp_bound <= runs.regret).all() and runs.solver_nodes.notna().all()
    assert Path("out/figures/rules.png").exists()
    if shutil.which("pdflatex"):
        page = r"\documentclass{article}\usepackage{booktabs,longtable}"
        page += r"\begin{document}\input{summary}\end{document}"
        Path("out/page.tex").write_text(page)
        assert b"Overfull" not in subprocess.check_output(["pdflatex", "-halt-on-error", "page"], cwd="out")
    Path("study/rules_of_a_study.py").write_text("def idle(view): pass\n")
    assert "other files" in cli("experiment", "study/a.toml", "-o", "out").err


def test_a_message_on_a_configuration_names_keys_and_not_flags(cli):
    shutil.copy(MIDPOINT, ".")
    Path("a.toml").write_text('files = "midpoint.dat"\nread = { lower_column = 3, deviation = 0.1 }\n')
    assert "line 2: lower_column and deviation" in cli("experiment", "a.toml", "--dry-run").err


@pytest.mark.thorough
def test_a_scheduler_that_goes_away_gets_one_message_and_the_study_resumes(scheduler, tmp_path):
    (tmp_path / "a.toml").write_text(SLOW.format(0.5, 5))
    command = [*COMMAND, "a.toml", "-o", "out", "-q", "--scheduler", scheduler.address]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as driver:
        wait_for(lambda: list(tmp_path.glob("out/runs/*.json")))
        scheduler.kill()
        message = driver.communicate(timeout=100)[1]
    assert (driver.returncode, message.count("\n")) == (
        3,
        1,
    ) and "is gone; the same command resumes" in message
    assert len(study(tmp_path, "--workers", "1")) == 5


@pytest.mark.thorough
def test_a_study_under_other_criteria(cli):
    Path("a.toml").write_text(
        f"""solver = "highs"
pegging = ["none", "strong"]
[[grid]]
family = "grid"
rows = 3
criterion = ["budgeted", "regret"]
gamma = [0, 2]
[[grid]]
files = {json.dumps(str(SIX))}
read = {{ scenarios = "all" }}
origin = "s"
destination = "t"
criterion = "scenario_regret"
"""
    )
    assert cli("experiment", "a.toml", "-o", "out").status == 0 and cli("report", "out").status == 0
    runs = pd.read_csv("out/runs.csv")
    assert runs.status.tolist() == ["optimal"] * 8 and runs.seed.nunique() == 1
    budgeted = runs[runs.criterion == "budgeted"].groupby("gamma").value.max()
    assert budgeted[0] < budgeted[2] and runs.value.iloc[-1] == SIX_OPTIMA["scenario_regret"]
    assert "msp (scenario_regret)" in Path("out/report.html").read_text("utf-8")


@pytest.mark.thorough
def test_a_study_varies_the_limit_on_the_same_intervals(cli):
    Path("a.toml").write_text(
        'family = "grid"\nrows = 4\ncriterion = "restricted"\nlimit_factor = [1, 3]\n'
        'solver = ["auto", "none"]\npegging = ["none", "strong"]\n'
    )
    assert cli("experiment", "a.toml", "-o", "out").status == 0 and cli("report", "out").status == 0
    runs = pd.read_csv("out/runs.csv")
    assert runs.seed.nunique() == 1 and set(runs.max_use) == {10} and len(runs) == 8
    for factor, some in runs.groupby("limit_factor"):
        network = rp.generate("grid", rows=4, seed=int(runs.seed[0]), limit_factor=factor)
        assert set(some.value.dropna()) == {rp.solve(network, criterion="restricted").value}
        assert some[some.status == "pegged"].arcs_left.nunique() == 2
    assert set(pd.read_csv("out/summary.csv").limit_factor) == {1, 3}


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("limit_factor = 0.5", "line 1: limit_factor must be a number from 1"),
        ('problem = "mss"\nlimit_factor = 2', "line 2: limit_factor is for a path"),
        ('criterion = "budgeted"', "line 1: budgeted needs a gamma"),
        ('criterion = "budgeted"\ngamma = -1', "line 2: gamma must be a number of at least 0"),
        ('criterion = "scenario_worst"', "line 1: scenario_worst needs files with scenarios"),
    ],
)
def test_a_study_that_lacks_the_data(cli, lines, message):
    Path("a.toml").write_text(lines)
    ran = cli("experiment", "a.toml", "--dry-run")
    assert ran.status == 2 and message in ran.err
