"""What holds for every command: bad input gets one line, and no flag is ignored in silence."""

import os
from pathlib import Path

import pytest
from helpers.files import MIDPOINT


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        (["solve", "absent.dat"], 2, "absent.dat"),
        (["solve", "."], 2, "directory"),
        (["solve", MIDPOINT, "--origin", "x"], 2, "x"),
        (["solve", MIDPOINT, "--origin", 5, "--destination", 1], 2, "no path"),
        (["solve", MIDPOINT, "--solver", "nosuchsolver"], 3, "nosuchsolver"),
        (["solve", MIDPOINT, "--plot", "a.gif"], 2, ".png"),
        (["solve", MIDPOINT, "--deviation", 0.5], 2, "--deviation"),
        (["reduce", MIDPOINT, "-o", "absent/a.dat"], 2, "absent"),
        (["evaluate", MIDPOINT, "--path", "1,5"], 2, "arc"),
        (["generate", "random", "--nodes", 10**7, "--seed", 1, "-o", "a.dat"], 2, "limit"),
        (["benchmark", "nosuch"], 2, "nosuch"),
    ],
)
def test_bad_input_gets_one_line(cli, words, status, cause):
    ran = cli(*words)
    assert (ran.status, ran.out, ran.err.count("\n")) == (status, "", 1) and cause in ran.err
    assert os.listdir() == []


@pytest.mark.parametrize(
    ("words", "note"),
    [
        (["solve", MIDPOINT, "--origin", 2, "--origin", 1], "--origin was given 2 times; only the last, 1,"),
        (["solve", MIDPOINT, "--gap", 0.5, "--gap", 0], "--gap was given 2 times"),
        (["solve", MIDPOINT, "--encoding", "cp1250", "--encoding", "utf-8"], "--encoding was given 2 times"),
        (
            [
                "solve",
                MIDPOINT,
                "--solver",
                "highs",
                *["--solver-option=random_seed=1", "--solver-option=random_seed=2"],
            ],
            "random_seed was given",
        ),
        (["solve", MIDPOINT, "-o", "-", "--json"], "--json"),
        (["solve", MIDPOINT, "-o", "-", "--explain"], "--explain"),
        (["solve", MIDPOINT, "--solver-log"], "--solver-log"),
        (["solve", MIDPOINT, "--pairs", "pairs.csv", "--criterion", "joint"], "criterion joint"),
        (["evaluate", MIDPOINT, "--path", "1,3,5", "--time-limit", 1], "time limit is not used"),
        (["reduce", MIDPOINT, "-o", "a.lp", "--keep-removed"], "--keep-removed"),
        (["experiment", "quick", "--dry-run", "--workers", 2], "--workers"),
        (["benchmark", "--list", "reading"], "--list"),
        (
            ["compare", MIDPOINT, "--solver", "auto", "--pegging", "none,paper,strong"],
            "--pegging none --pegging paper",
        ),
    ],
)
def test_no_flag_is_ignored_in_silence(cli, words, note):
    Path("pairs.csv").write_text("1,5\n")
    ran = cli(*words)
    assert ran.status == 0 and note in ran.err
