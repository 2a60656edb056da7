"""The commands, their output and their exit statuses."""

import gzip
import json
import os
import signal
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import pandas as pd
import pytest
from helpers.files import DATA, MIDPOINT

import regretpath as rp

COMMAND = [sys.executable, "-m", "regretpath"]


def test_the_report(cli):
    ran = cli("solve", MIDPOINT)
    assert ran.status == 0
    for part in ("Regret   8", "optimal", "1 → 2 → 3 → 5", "14 to 15", "1 → 4 → 3 → 5", "test4"):
        assert part in ran.out


def test_the_json_has_the_fields_of_the_python_result(cli):
    fields = json.loads(cli("solve", MIDPOINT, "--json").out)
    assert fields.keys() == rp.solve(rp.read(MIDPOINT)).to_dict().keys()
    expected = {
        "problem": "msp",
        "status": "optimal",
        "stopped": "finished",
        "regret": 8,
        "regret_exact": True,
    }
    expected |= {
        "bound": 8,
        "gap": 0,
        "path": [1, 2, 3, 5],
        "arcs": [[1, 2], [2, 3], [3, 5]],
        "rival": [1, 4, 3, 5],
    }
    assert {name: fields[name] for name in expected} == expected
    assert fields["seconds"].keys() == {"read", "pegging", "build", "solve", "total"}
    assert fields["pegging"].keys() >= {"rules", "arcs_left", "exact"}


def test_assumed_end_points_are_noted_unless_quiet(cli):
    Path("a.csv").write_text("from,to,lower,upper\n1,2,1,2\n2,3,1,2\n")
    assert "1" in cli("solve", "a.csv").err and cli("solve", "a.csv", "--quiet").err == ""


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


def test_a_missing_solver_is_named_with_a_way_to_get_it():
    bare = {"capture_output": True, "text": True, "env": os.environ | {"PATH": ""}}
    ran = subprocess.run([*COMMAND, "solve", MIDPOINT, "--solver", "cbc"], **bare)
    assert ran.returncode == 3 and "coinor-cbc" in ran.stderr
    listing = subprocess.run([*COMMAND, "solvers"], **bare).stdout
    assert "glpk-utils" in listing and "highs" in listing


def test_reduce_then_solve(cli):
    assert cli("generate", "grid", "--rows", 8, "--seed", 2, "-o", "a.dat").status == 0
    reduced = json.loads(cli("reduce", "a.dat", "-o", "b.dat", "--report", "r.csv", "--json").out)
    assert reduced["pegging"]["arcs_left"] == rp.read("b.dat").arc_count < 224
    assert set(pd.read_csv("r.csv").rule) <= {rule["name"] for rule in reduced["pegging"]["rules"]}
    regrets = [json.loads(cli("solve", file, "--json").out)["regret"] for file in ("a.dat", "b.dat")]
    assert regrets[0] == pytest.approx(regrets[1])


def test_evaluate_a_path(cli):
    assert json.loads(cli("evaluate", MIDPOINT, "--path", "1,3,5", "--json").out)["regret"] == 10


@pytest.mark.parametrize(("criterion", "regret"), [("destination", 19), ("joint", 16), ("arcs", 10)])
def test_a_saved_tree_can_be_evaluated(cli, criterion, regret):
    assert cli("solve", MIDPOINT, "--problem", "mss", "--criterion", criterion, "-o", "tree.csv").status == 0
    ran = cli("evaluate", MIDPOINT, "--tree", "tree.csv", "--criterion", criterion, "--json")
    assert json.loads(ran.out)["regret"] == regret


def test_a_tree_as_tails_and_heads(cli):
    Path("tree.csv").write_text("tail,head\n1,2\n2,3\n3,5\n")
    ran = cli("evaluate", MIDPOINT, "--tree", "tree.csv")
    assert ran.status == 2 and "4" in ran.err
    Path("tree.csv").write_text("tail,head\n1,2\n2,3\n3,5\n1,4\n")
    assert json.loads(cli("evaluate", MIDPOINT, "--tree", "tree.csv", "--json").out)["regret"] == 19


def test_pairs(cli):
    Path("pairs.csv").write_text("origin,destination\n1,5\n5,1\n3,3\n")
    assert cli("solve", MIDPOINT, "--pairs", "pairs.csv", "-o", "trips.csv").status == 0
    trips = pd.read_csv("trips.csv")
    assert trips.status.tolist() == ["optimal", "no_path", "optimal"]
    assert trips.regret.dropna().tolist() == [8, 0]


def test_convert_through_every_format(cli):
    files = [MIDPOINT, "a.graphml", "b.dat.gz", "c.xlsx", "d.tsv", "e.csv", "f.dat"]
    assert [cli("convert", *files[step : step + 2]).status for step in range(6)] == [0] * 6
    assert rp.solve(rp.read("f.dat")).regret == 8


def test_markup_and_control_characters_stay_text(cli):
    Path("a.csv").write_text("from,to,lower,upper\n[bold]a[/bold],b\x1b[2J,1,2\n")
    out = cli("solve", "a.csv", "--origin", "[bold]a[/bold]", "--destination", "b\x1b[2J").out
    assert "[bold]a[/bold]" in out and "\x1b" not in out


def test_gzip_on_standard_input():
    out = subprocess.check_output(
        [*COMMAND, "solve", "-", "--json"], input=gzip.compress(MIDPOINT.read_bytes())
    )
    assert json.loads(out)["regret"] == 8


@pytest.mark.parametrize(
    ("words", "heavy"),
    [
        (["--help"], "numpy"),
        (["solve", str(MIDPOINT)], "pyomo"),
        (["solve", str(DATA / "grid-4.csv"), "--explain"], "pyomo"),
    ],
)
def test_start_up_imports_only_what_it_needs(words, heavy):
    ran = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], *words], capture_output=True, text=True
    )
    assert ran.returncode == 0 and " typer\n" in ran.stderr
    others = ("pandas", "scipy", "matplotlib", "distributed", "networkx")
    assert not [name for name in (heavy, *others) if f" {name}\n" in ran.stderr]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("words", [["-o", "a.csv"], ["--json"], ["-o", "-"]])
def test_a_full_disk_on_standard_output(words, tmp_path):
    with open("/dev/full", "w") as full:
        ran = subprocess.run(
            [*COMMAND, "solve", MIDPOINT, "-q", *words], stdout=full, stderr=subprocess.PIPE, cwd=tmp_path
        )
    assert ran.returncode == 2 and ran.stderr.count(b"\n") == 1 and b"no space" in ran.stderr
    assert (tmp_path / "a.csv").exists() == ("a.csv" in words)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_shows_the_gap_and_ctrl_c_exits_130_after_the_result(tmp_path):
    rp.write(rp.generate("layered", nodes=1000, width=5, seed=1), tmp_path / "a.dat")
    screen, terminal = os.openpty()
    words = ["solve", tmp_path / "a.dat", "--solver", "search", "--time-limit", "100", "--json"]
    with subprocess.Popen([*COMMAND, *words], stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        seen = b""
        while b"gap" not in seen:
            seen += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        result = json.load(process.stdout)
    os.close(screen)
    assert (process.returncode, result["stopped"], result["path"][0]) == (130, "interrupted", 1)


def test_every_output_that_is_given_is_written(cli):
    town = [DATA / "town-times.csv", "--scenarios", "h07,h08", "--scenarios", "h09"]
    town += ["--keep", "street", "--keep", "toll", "--coordinates", DATA / "town-nodes.csv"]
    Path("pairs.csv").write_text("1,5\n")
    commands = [
        [
            "solve",
            *town,
            "-o",
            "a.csv",
            "-o",
            "a.geojson",
            "-o",
            "a.csv",
            "--plot",
            "a.png",
            "--plot",
            "a.svg",
        ],
        ["solve", MIDPOINT, "--pairs", "pairs.csv", "-o", "b.csv", "-o", "b.json"],
        ["evaluate", MIDPOINT, "--path", "1,3,5", "-o", "c.csv", "-o", "c.json"],
        ["reduce", MIDPOINT, "-o", "d.dat", "-o", "d.lp", "--report", "d.csv", "--report", "d.json"],
        ["compare", MIDPOINT, "--solver", "auto", "-o", "e.csv", "-o", "e.json"],
        ["generate", "grid", "-o", "f.dat", "-o", "f.graphml"],
    ]
    for words in commands:
        assert cli(*words).status == 0
        named = [path for flag, path in pairwise(words) if flag in ("-o", "--plot", "--report")]
        assert all(Path(path).stat().st_size for path in named)
    assert list(pd.read_csv("a.csv")) == ["tail", "head", "street", "toll", "earliest", "latest"]
    regret = json.loads(Path("a.geojson").read_text())["features"][0]["properties"]["regret"]
    assert regret == rp.solve(rp.read(town[0], scenarios="h07,h08,h09")).regret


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


def test_a_list_of_rules_is_one_row_without_a_note(cli):
    ran = cli("compare", MIDPOINT, "--solver", "auto", "--pegging", "test2,test4", "--json")
    assert (len(json.loads(ran.out)), ran.err) == (1, "")


def test_reduce_needs_no_output_file(cli):
    ran = cli("reduce", MIDPOINT, "--pegging", "paper", "--report", "pegged.csv")
    assert ran.status == 0 and "arcs left" in ran.out and "fixed_one" in Path("pegged.csv").read_text()
    assert [file.name for file in Path().iterdir()] == ["pegged.csv"]
