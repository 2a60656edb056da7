"""A study that needs no solver, and drawing a study again from its table of runs."""

import gzip
import shutil
from pathlib import Path

import pandas as pd
import pytest
from helpers.files import CASES

import regretpath as rp

RELEASED = Path(__file__).parents[2] / "released"
STUDY = """
solver = "none"
[[grid]]
family = ["K-12-20-0.9-2", "R-15-100-0.5"]
replicates = 2
pegging = ["test1", "test4", "classify"]
[[grid]]
files = "=a.dat"
problem = "mss"
pegging = ["test3", "classify"]
"""


@pytest.mark.thorough
def test_the_counts_are_those_of_reduce_and_classify_and_the_report_can_be_drawn_again(cli):
    shutil.copy(CASES / "tree-test3.dat", "=a.dat")
    Path("a.toml").write_text(STUDY)
    assert cli("experiment", "a.toml", "-o", "out", "--workers", 1).status == 0
    runs = pd.read_csv("out/runs.csv")
    assert len(runs) == 14 and set(runs.stopped) == {"finished"} and runs.regret.isna().all()
    for run in runs.itertuples():
        network = "=a.dat" if run.problem == "mss" else rp.generate(run.family, seed=int(run.seed))
        table = rp.classify(network, problem=run.problem)
        found = table if run.pegging == "classify" else table[table.found_by.str.contains(run.pegging)]
        counts = [(found.persistence == f"{kind}-persistent").sum() for kind in (0, 1)]
        assert [run.arcs - run.arcs_left, run.arcs_fixed] == counts
    summary = pd.read_csv("out/summary.csv").set_index(["setting", "pegging"])
    assert 0 < summary.found_0_persistent["R-15-100-0.5", "test4"] < 100
    assert "Persistent arcs" in Path("out/report.html").read_text()

    Path("kept").mkdir()
    shutil.copy("out/study.json", "kept")
    Path("kept/runs.csv.gz").write_bytes(gzip.compress(Path("out/runs.csv").read_bytes()))
    assert cli("report", "kept").status == 0
    for name in (
        "summary.csv",
        "summary.tex",
        "figures/pegging-msp-K.png",
        "figures/pegging-mss-destination.png",
    ):
        assert Path("kept", name).read_bytes() == Path("out", name).read_bytes()


@pytest.mark.parametrize(
    ("lines", "named"),
    [
        ('pegging = "classify"', 'line 1: classify needs a grid with solver = "none"'),
        ('solver = "none"\nlp_bound = true', "line 2: lp_bound"),
        ('family = "K-30-20-0.9-2"\nnodes = 40', "line 2: nodes cannot be given"),
        ('seed = 1\nfamily = "K-31-20-0.9-2"', "line 2: nodes (31)"),
    ],
)
def test_faults_in_the_configuration(cli, lines, named):
    Path("a.toml").write_text(lines)
    assert named in cli("experiment", "a.toml", "--dry-run").err


def test_a_released_folder_is_drawn_from_its_table_as_a_spreadsheet_saves_it(cli):
    shutil.copytree(RELEASED / "format-1" / "results", "old")
    table = Path("old/runs.csv")
    stored = pd.read_csv(table)
    table.write_text(table.read_text().replace("True", "TRUE") + ",,\n", "utf-8-sig", newline="\r\n")
    assert cli("report", "old").status == 0
    assert pd.read_csv("old/summary.csv").runs.sum() == len(stored)


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        (",", ";", "line 1: there is no column instance"),
        (",True,", ",yes,", "line 2: exact must be"),
        (",finished,", ",,", "line 2: stopped is empty"),
        (",finished,True,", ",finished,True,x", "line 2: regret must be a number"),
        (",finished,", ",", "line 2: this row has"),
    ],
)
def test_a_damaged_table_gets_its_line_and_cause(cli, old, new, named):
    shutil.copytree(RELEASED / "format-1" / "results", "old")
    Path("old/runs.csv").write_text(Path("old/runs.csv").read_text().replace(old, new))
    ran = cli("report", "old")
    assert ran.status == 2 and named in ran.err
    assert "no study.json" in cli("report", ".").err
