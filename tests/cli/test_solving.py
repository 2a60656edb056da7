"""The commands `solve` and `evaluate`."""

import gzip
import json
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from helpers.effort import quick_only_with
from helpers.files import COMMAND, MIDPOINT, SIX, SIX_FLAGS, SIX_OPTIMA
from helpers.path_cases import OTHER_CRITERIA

import regretpath as rp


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


def test_gzip_on_standard_input():
    out = subprocess.check_output(
        [*COMMAND, "solve", "-", "--json"], input=gzip.compress(MIDPOINT.read_bytes())
    )
    assert json.loads(out)["regret"] == 8


@pytest.mark.parametrize("criterion", quick_only_with(["relative", "budgeted"], OTHER_CRITERIA))
def test_the_commands_under_each_criterion(criterion, cli):
    asked = (SIX, *SIX_FLAGS, "--criterion", criterion)
    result = json.loads(cli("solve", *asked, "--explain", "--json", "--plot", "a.svg").out)
    assert (result["criterion"], result["value"]) == (criterion, pytest.approx(SIX_OPTIMA[criterion]))
    rows = {row["criterion"]: row for row in result["explanation"]["criteria"]}
    assert {name: rows[name]["least"] for name in OTHER_CRITERIA} == pytest.approx(SIX_OPTIMA)
    assert rows["regret"]["value"] == result["regret"] > rows["regret"]["least"]
    assert f"under {criterion}" in Path("a.svg").read_text("utf-8")
    text = cli("evaluate", *asked, "--path", ",".join(result["path"]), "--explain").out
    assert f"Value    {result['value']:.10g}, the " in text and "Under each criterion" in text
    rows = json.loads(cli("compare", *asked, "--solver", "auto,highs", "--lp-bound", "--json").out)
    assert [row["value"] for row in rows] == [result["value"]] * 6
    assert all(not row["disagrees"] and 0 <= row["lp_bound"] <= result["value"] + 1e-6 for row in rows)
