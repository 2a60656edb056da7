"""The abstract models on Pyomo's own reader and command, and edited instances."""

import json
import subprocess
import sys
from pathlib import Path

import pyomo.environ as pyo
import pytest
from helpers.checks import TREE_CRITERIA, problem_options
from helpers.effort import effort, quick_only_with
from helpers.files import CASES, MIDPOINT, OPTIMA, SIX, SIX_FLAGS, SIX_OPTIMA
from helpers.networks import arcs_of, network_of, random_arcs
from helpers.oracle import regrets_of
from helpers.path_cases import OTHER_CRITERIA

import regretpath as rp
from regretpath.models import msp, mss, mss_arcs


@pytest.mark.parametrize(("module", "criterion"), [(msp, None), (mss, "destination"), (mss_arcs, "arcs")])
@pytest.mark.parametrize("form", ["plain", "reduced", "listed"])
def test_a_model_reads_written_files_and_finds_the_optimum(module, criterion, form, tmp_path):
    for seed in range(effort(6, 30)):
        arcs = random_arcs(seed, nodes=(4, 6))
        network, best = network_of(arcs), min(regrets_of(arcs, criterion).values())
        if form != "plain":
            network = rp.reduce(network, **problem_options(criterion), keep_removed=form == "listed").network
        rp.write(network, tmp_path / "a.dat")
        instance = module.model.create_instance(str(tmp_path / "a.dat"))
        pyo.SolverFactory("highs").solve(instance)
        assert pyo.value(instance.regret) == pytest.approx(best, abs=1e-5), arcs
        again = rp.solve(rp.read(tmp_path / "a.dat"), **problem_options(criterion))
        assert (again.regret, again.status) == (pytest.approx(best, abs=1e-9), "optimal")


@pytest.mark.parametrize(("module", "criterion", "best"), [(msp, None, 8), (mss, "destination", 19)])
@pytest.mark.parametrize("reduced", [False, True])
def test_the_stock_pyomo_command(cbc, module, criterion, best, reduced, tmp_path):
    network = rp.read(MIDPOINT)
    rp.write(
        rp.reduce(network, **problem_options(criterion)).network if reduced else network, tmp_path / "a.dat"
    )
    command = [Path(sys.executable).with_name("pyomo"), "solve", f"--solver={cbc}", "--results-format=json"]
    subprocess.run([*command, module.__file__, "a.dat"], cwd=tmp_path, check=True, capture_output=True)
    solution = json.loads((tmp_path / "results.json").read_text())["Solution"][1]
    assert solution["Objective"]["regret"]["Value"] == pytest.approx(best)


def with_sets(tmp_path, sets, case=MIDPOINT):
    (tmp_path / "a.dat").write_text(case.read_text() + sets)
    return tmp_path / "a.dat"


def test_nothing_is_built_for_what_was_removed(tmp_path):
    file = with_sets(tmp_path, "set REMOVED_NODES := 4; set REMOVED_ARCS := (5,3); set FIXED_ZERO := (1,3);")
    instance = msp.model.create_instance(str(file))
    assert set(instance.y) == set(instance.rival) == {(1, 2), (2, 3), (1, 3), (3, 5)}
    assert 4 not in instance.x and 4 not in instance.flow and instance.y[1, 3].fixed


@pytest.mark.parametrize("solver", ["auto", "highs"])
def test_sets_written_by_hand_apply_and_turn_pegging_off(solver, tmp_path):
    network = rp.read(with_sets(tmp_path, "set FIXED_ZERO := (1,2);"))
    result = rp.solve(network, solver=solver)
    assert (result.path, result.regret, result.pegging.rules) == ([1, 3, 5], 10, [])
    assert any("by hand" in note for note in result.notes)
    with pytest.raises(rp.InputError, match="FIXED_ZERO"):
        rp.evaluate(network, path=[1, 2, 3, 5])


def test_a_fixed_arc_that_only_a_detached_cycle_can_meet_is_refused(tmp_path):
    (tmp_path / "a.dat").write_text(
        "param n := 4; param : A : l u := 1 4 1 2  1 2 50 50  2 3 0 0  3 2 0 0  3 4 50 50;"
        "set FIXED_ONE := (3,2);"
    )
    with pytest.raises(rp.NoPathError, match=r"3, 2"):
        rp.solve(rp.read(tmp_path / "a.dat"), solver="highs")


@pytest.mark.parametrize("question", [{"problem": "mss"}, {"destination": 3}, {"origin": 2}])
def test_a_reduced_file_answers_only_its_own_question(question):
    with pytest.raises(rp.InputError, match="reduced"):
        rp.solve(rp.reduce(rp.read(MIDPOINT), keep_removed=True).network, **question)


def test_an_inexact_file_is_never_called_optimal(tmp_path):
    rp.write(
        rp.reduce(rp.read(CASES / "tree-test4.dat"), problem="mss", pegging="paper").network,
        tmp_path / "a.dat",
    )
    result = rp.solve(rp.read(tmp_path / "a.dat"), problem="mss")
    assert (result.status, result.pegging.exact) == ("feasible", False)
    assert result.bound <= OPTIMA["tree-test4"][1]


@pytest.mark.parametrize("criterion", TREE_CRITERIA)
def test_an_edited_tree(milp, criterion):
    network = rp.read(MIDPOINT)
    regrets, banned = regrets_of(arcs_of(network), criterion), arcs_of(network).index((2, 3, 8, 9))
    instance = rp.build_model(network, problem="mss", criterion=criterion)
    instance.avoid = pyo.Constraint(expr=instance.z[2, 3] == 0)
    best = min(regret for tree, regret in regrets.items() if banned not in tree)
    assert rp.solve_model(instance, solver=milp).regret == pytest.approx(best)


@pytest.mark.parametrize("criterion", quick_only_with(["scenario_regret"], OTHER_CRITERIA))
def test_stock_pyomo_solves_the_model(criterion, cli, cbc):
    assert cli("reduce", SIX, *SIX_FLAGS, "--criterion", criterion, "-o", "a.dat").status == 0
    assert cli("model", f"msp_{criterion}", "-o", "own.py").status == 0
    command = [Path(sys.executable).parent / "pyomo", "solve", "--solver=cbc", "own.py", "a.dat"]
    shown = subprocess.check_output(command, text=True).split("Function Value:")[1].split()[0]
    assert float(shown) == pytest.approx(SIX_OPTIMA[criterion])
