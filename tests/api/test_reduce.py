"""The criteria for paths in the rest of the product: files, trips, comparisons, studies and pictures."""

import importlib
import json
import pickle
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import highspy
import numpy as np
import pandas as pd
import pytest
from helpers.files import DATA
from helpers.path_cases import OTHER_CRITERIA, random_case

import regretpath as rp

SIX = DATA / "six-routes.csv"
ENDS = {"origin": "s", "destination": "t"}
FLAGS = ("--scenarios", "all", "--origin", "s", "--destination", "t", "--gamma", 1)
OPTIMA = {"relative": 2.6, "worst_case": 28, "budgeted": 17, "scenario_regret": 10, "scenario_worst": 22}


@pytest.fixture(params=OTHER_CRITERIA)
def criterion(request):
    return request.param


@pytest.fixture
def six():
    return replace(rp.read(SIX, scenarios="all"), gamma=1, **ENDS)


def test_a_reduced_file_and_its_model_files_hold_the_optimum(criterion, tmp_path):
    model = importlib.import_module(f"regretpath.models.msp_{criterion}").create_model()
    for seed in range(6):
        case = random_case(seed, criterion, nodes=(5, 10))
        reduced = rp.reduce(case.network, **case.keywords, keep_removed=seed % 2 == 1)
        best = pytest.approx(min(case.values.values()), abs=1e-6)
        for suffix in ("dat", "lp", "mps"):
            reduced.save(tmp_path / f"a.{suffix}")
        for result in (
            rp.solve(tmp_path / "a.dat", criterion=criterion),
            rp.solve_model(model.create_instance(str(tmp_path / "a.dat"))),
        ):
            assert (result.value, result.status) == (best, "optimal")
        for suffix in ("lp", "mps"):
            highs = highspy.Highs()
            highs.silent()
            highs.readModel(str(tmp_path / f"a.{suffix}"))
            highs.run()
            assert highs.getObjectiveValue() == best


def test_stock_pyomo_solves_the_model(criterion, cli, cbc):
    assert cli("reduce", SIX, *FLAGS, "--criterion", criterion, "-o", "a.dat").status == 0
    assert cli("model", f"msp_{criterion}", "-o", "own.py").status == 0
    command = [Path(sys.executable).parent / "pyomo", "solve", "--solver=cbc", "own.py", "a.dat"]
    shown = subprocess.check_output(command, text=True).split("Function Value:")[1].split()[0]
    assert float(shown) == pytest.approx(OPTIMA[criterion])


def test_a_reduced_file_is_refused_under_another_criterion_or_budget(cli):
    cli("reduce", SIX, *FLAGS, "--criterion", "budgeted", "-o", "a.dat")
    assert "scenario" not in Path("a.dat").read_text()
    for flags in ((), ("--criterion", "worst_case"), ("--criterion", "budgeted", "--gamma", 2)):
        ran = cli("solve", "a.dat", *flags)
        assert ran.status == 2 and "was reduced for" in ran.err
    assert cli("convert", "a.dat", "b.dat", "--gamma", 2).status == 2


def test_quantiles_change_the_regret_but_no_scenarios_value():
    narrow = rp.read(SIX, scenarios="all", quantiles=(0.5, 0.5))
    for name in ("scenario_regret", "scenario_worst"):
        for solver in ("auto", "highs"):
            result = rp.solve(narrow, **ENDS, criterion=name, solver=solver)
            assert (result.value, result.status) == (OPTIMA[name], "optimal")
            assert result.regret == rp.evaluate(narrow, path=result.path).regret
            assert result.length.lower == result.length.upper


def test_an_instance_can_be_pickled(criterion, six):
    instance = pickle.loads(pickle.dumps(rp.build_model(six, criterion=criterion)))
    assert rp.solve_model(instance, pegging="strong").value == pytest.approx(OPTIMA[criterion])


def test_a_scenario_that_a_modeller_switches_off_is_off(six):
    instance = rp.build_model(six, criterion="scenario_worst")
    instance.scenario["mon"].deactivate()
    rest = rp.solve(replace(six, scenarios=six.scenarios[1:]), criterion="scenario_worst")
    rp.solve_model(instance)
    assert instance.worst.value == pytest.approx(rest.value) and rest.value < OPTIMA["scenario_worst"]


def test_the_commands(criterion, cli):
    asked = (SIX, *FLAGS, "--criterion", criterion)
    result = json.loads(cli("solve", *asked, "--explain", "--json", "--plot", "a.svg").out)
    assert (result["criterion"], result["value"]) == (criterion, pytest.approx(OPTIMA[criterion]))
    rows = {row["criterion"]: row for row in result["explanation"]["criteria"]}
    assert {name: rows[name]["least"] for name in OTHER_CRITERIA} == pytest.approx(OPTIMA)
    assert rows["regret"]["value"] == result["regret"] > rows["regret"]["least"]
    assert f"under {criterion}" in Path("a.svg").read_text("utf-8")
    text = cli("evaluate", *asked, "--path", ",".join(result["path"]), "--explain").out
    assert f"Value    {result['value']:.10g}, the " in text and "Under each criterion" in text
    rows = json.loads(cli("compare", *asked, "--solver", "auto,highs", "--lp-bound", "--json").out)
    assert [row["value"] for row in rows] == [result["value"]] * 6
    assert all(not row["disagrees"] and 0 <= row["lp_bound"] <= result["value"] + 1e-6 for row in rows)


def test_trips(six):
    trips = pd.DataFrame({"origin": ["s", "s", "t"], "destination": ["t", "s", "s"], "value": [7, 8, 9]})
    table = rp.solve_pairs(six, trips, criterion="relative")
    assert table.status.tolist() == ["optimal", "undefined", "no_path"]
    assert (table.value[0], table.trip_value[0]) == (pytest.approx(OPTIMA["relative"]), 7)
    assert rp.solve_pairs(six, trips).value.tolist() == [7, 8, 9]
    assert rp.solve_pairs(six, [("s", "t")], criterion="budgeted", gamma=0).value[0] == 4
    with pytest.raises(rp.InputError, match="needs Γ"):
        rp.solve_pairs(replace(six, gamma=None), trips, criterion="budgeted")


def test_a_study(cli):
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
    assert budgeted[0] < budgeted[2] and runs.value.iloc[-1] == OPTIMA["scenario_regret"]
    assert "msp (scenario_regret)" in Path("out/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ('criterion = "budgeted"', "line 1: budgeted needs a gamma"),
        ('criterion = "budgeted"\ngamma = -1', "line 2: gamma must be a number of at least 0"),
        ('criterion = "scenario_worst"', "line 1: scenario_worst needs files with scenarios"),
    ],
)
def test_a_study_that_lacks_the_data(cli, lines, message):
    Path("a.toml").write_text(lines)
    ran = cli("experiment", "a.toml", "--dry-run")
    assert ran.status == 2 and message in ran.err


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"gamma": None}, {"criterion": "budgeted"}, "give one with --gamma"),
        *(
            ({}, {"criterion": "budgeted", "gamma": bad}, "0 or more")
            for bad in (-1, np.nan, np.inf, "2", True)
        ),
        ({"scenarios": None}, {"criterion": "scenario_regret"}, "needs scenarios"),
        (
            {"scenarios": np.full((1, 8), np.nan)},
            {"criterion": "scenario_worst"},
            r"\(s, a\) in scenario 1 is nan",
        ),
        ({"scenarios": np.ones((2, 7))}, {"criterion": "scenario_worst"}, "one length for each arc"),
        ({"lower": np.zeros(8)}, {"criterion": "relative"}, "from 's' to 't' can be 0"),
        ({}, {"criterion": "relative", "problem": "mss"}, "relative is for paths"),
        ({}, {"criterion": "budgeted", "pegging": "test3"}, "test3 is not safe for a path under budgeted"),
        ({}, {"criterion": "worst_case", "solver": "midpoint"}, "cannot find a path under worst_case"),
    ],
)
def test_bad_questions(six, changes, options, message):
    with pytest.raises(rp.InputError, match=message):
        rp.solve(replace(six, **changes), **options)


def test_a_gap_in_a_tables_scenario(cli):
    Path("a.csv").write_text(SIX.read_text().replace("s,b,8,3,1", "s,b,8,,1"))
    ran = cli("solve", "a.csv", *FLAGS, "--criterion", "scenario_worst")
    assert ran.status == 2 and "line 3" in ran.err and "tue" in ran.err


def test_a_budget_that_is_not_used_gets_a_note(six):
    assert any("Γ plays no part" in note for note in rp.solve(six, gamma=2).notes)
    assert not any("Γ" in note for note in rp.solve(six).notes)
