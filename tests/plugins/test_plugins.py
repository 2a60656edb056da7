"""Our solver and our transformation in Pyomo, against enumeration."""

import json
import random
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
from helpers.checks import TREE_CRITERIA
from helpers.effort import effort, milp_when_quick
from helpers.files import DATA, ROOT
from helpers.networks import network_of, numbers_of, random_arcs
from helpers.oracle import tree_regrets
from helpers.path_cases import PATH_CRITERIA, check_case_optimal, random_case
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import TerminationCondition as Ended
from pyomo.contrib.solver.common.util import NoOptimalSolutionError

import regretpath as rp
import regretpath.models

STOCK = {"highs": "appsi_highs", "scip": "scip_direct"}


def peg(instance, **options):
    return pyo.TransformationFactory("regretpath.peg").apply_to(instance, **options)


def stock_value(instance, solver="highs"):
    assert pyo.check_optimal_termination(pyo.SolverFactory(STOCK.get(solver, solver)).solve(instance))
    return pyo.value(instance.regret)


def row_count(instance):
    return len(list(instance.component_data_objects(pyo.Constraint, active=True)))


def check_rows(instance, value):
    assert pyo.value(instance.regret) == pytest.approx(value, rel=1e-6, abs=1e-6)
    for row in instance.component_data_objects(pyo.Constraint, active=True):
        assert min(row.lslack(), row.uslack()) > -1e-6, row.name


def edited(seed, criterion, kinds, **building):
    """An instance with edits of these kinds, and the paths that they allow."""
    case, draw = random_case(seed, criterion, (4, 8)), random.Random(seed)
    instance, allowed = rp.build_model(case.network, **case.keywords, **building), case.paths
    indices = [instance.arc_index[label] for label in case.network.arc_labels(np.arange(len(case.arcs)))]
    y = {arc: instance.y[index] for arc, index in enumerate(indices) if index in instance.y}
    if "budget" in kinds:
        toll = {arc: draw.choice([0, 1, 2, 5]) for arc in y}
        most = sum(toll[arc] for arc in draw.choice(allowed))
        instance.budget = pyo.Constraint(expr=-sum(toll[arc] * y[arc] for arc in y) - 0 * y[min(y)] >= -most)
        allowed = [path for path in allowed if sum(toll[arc] for arc in path) <= most]
    if "other" in kinds:
        one, other = draw.sample(list(y), 2)
        instance.other = pyo.Constraint(expr=y[one] <= y[other])
        allowed = [path for path in allowed if one not in path or other in path]
    for kind, value in (("zero", 0), ("one", 1)):
        if kind in kinds and not y[arc := draw.choice(list(y))].fixed:
            y[arc].fix(value) if seed % 2 else instance.add_component(
                kind, pyo.Constraint(expr=y[arc] == value)
            )
            allowed = [path for path in allowed if (arc in path) == value]
    return case, instance, allowed


KINDS = [(), ("budget",), ("zero",), ("one",), ("budget", "zero", "one"), ("other", "budget")]


@pytest.mark.parametrize("criterion", PATH_CRITERIA)
def test_the_solver_on_paths(criterion, caplog):
    for seed in range(effort(36, 240)):
        kinds = KINDS[seed // 2 % 6]
        case, instance, allowed = edited(seed, criterion, kinds, mutable=seed % 5 == 0)
        caplog.clear()
        results = SolverFactory("regretpath").solve(
            instance, load_solutions=bool(allowed), raise_exception_on_nonoptimal_result=False
        )
        assert ("highs solved this model" in caplog.text) <= ("other" in kinds)
        if not allowed:
            assert results.termination_condition == Ended.provenInfeasible
            continue
        check_case_optimal(case, result := results.extra_info.result, allowed)
        assert (results.incumbent_objective, results.objective_bound) == pytest.approx([result.value] * 2)
        check_rows(instance, result.value)
        assert rp.evaluate(instance).arcs == result.arcs


@pytest.mark.parametrize("criterion", TREE_CRITERIA)
def test_the_solver_and_the_transformation_on_trees(criterion):
    for seed in range(effort(12, 80)):
        arcs = random_arcs(seed, nodes=(3, 6))
        network, regrets = network_of(arcs), tree_regrets(arcs, criterion)
        instance = rp.build_model(network, problem="mss", criterion=criterion)
        if seed % 3 == 1 and (tree := min(regrets, key=regrets.get)):
            instance.z[instance.arc_index[network.arc_label(min(tree))]].fix(0)
            regrets = {other: regret for other, regret in regrets.items() if min(tree) not in other}
        if seed % 3 == 2:
            peg(instance)
            if criterion != "joint":
                assert stock_value(instance) == pytest.approx(min(regrets.values()), abs=1e-6)
        ended = pyo.SolverFactory("regretpath").solve(instance).solver.termination_condition
        assert ended == ("optimal" if regrets else "infeasible")
        if regrets:
            check_rows(instance, min(regrets.values()))
            assert rp.evaluate(instance).regret == pytest.approx(min(regrets.values()))


@milp_when_quick("highs")
@pytest.mark.parametrize("criterion", PATH_CRITERIA)
def test_the_transformation_keeps_the_optimum_on_any_solver(criterion, milp):
    smaller = 0
    for seed in range(effort(12, 60)):
        case, instance, allowed = edited(seed, criterion, KINDS[seed // 2 % 6], mutable=seed % 5 == 0)
        if not allowed:
            continue
        regretpath.models.forbid_cycles(instance) if seed // 2 % 6 > 2 else None
        rows, best = row_count(instance), min(case.values[path] for path in allowed)
        copy = pyo.TransformationFactory("regretpath.peg").create_using(instance)
        assert row_count(instance) == rows
        smaller += row_count(copy) < rows
        check_case_optimal(case, rp.solve_model(copy, solver="auto"), allowed)
        check_rows(copy, best)
        if any(not variable.fixed for variable in copy.component_data_objects(pyo.Var)):
            assert stock_value(copy, milp) == pytest.approx(best, rel=1e-6, abs=1e-6)
        assert case.values[numbers_of(case.network, rp.evaluate(copy).arcs)] == pytest.approx(best, abs=1e-6)
    assert smaller


@pytest.mark.parametrize("criterion", PATH_CRITERIA)
def test_changed_values_undo_the_pegging(criterion):
    for seed in range(effort(10, 60)):
        case = random_case(seed, criterion, (4, 8))
        instance = rp.build_model(case.network, **case.keywords, mutable=True, pegging="strong")
        arcs = [(i, j, low, up + arc % 3 * 4) for arc, (i, j, low, up) in enumerate(case.arcs)]
        case = replace(case, arcs=arcs, gamma=1.5, scenarios=[lengths[::-1] for lengths in case.scenarios])
        for arc, (*_, upper) in enumerate(arcs):
            index = instance.arc_index[case.network.arc_label(arc)]
            instance.upper[index] = upper
            for k, lengths in enumerate(case.scenarios if "scenario" in criterion else (), 1):
                instance.scenario_length[k, *index] = lengths[arc]
        if criterion == "budgeted":
            instance.gamma = 1.5
        assert stock_value(instance) == pytest.approx(min(case.values.values()), rel=1e-6, abs=1e-6)
        for solver in ("auto", "highs"):
            check_case_optimal(case, rp.solve_model(instance, solver=solver))
            check_rows(instance, min(case.values.values()))


def test_the_transformation_reports_and_starts_afresh(caplog):
    instance = rp.build_model(DATA / "grid-10.dat")
    report = peg(instance, pegging="paper")
    assert [rule.name for rule in report.rules] == ["test1", "test2", "test4"]
    assert peg(instance) is instance.regretpath_pegging and instance.regretpath_pegging.arcs_left < 360
    instance.short = pyo.Constraint(expr=sum(instance.y.values()) <= 50)
    peg(instance)
    assert "test4" in caplog.text and rp.solve_model(instance, solver="auto").status == "optimal"


def detour(**building):
    """The optimum is s, a, t with 6. The direct arc has 7 and the way through b has 35."""
    arcs = [("s", "a", 4, 12), ("a", "t", 3, 5), ("s", "t", 11, 14), ("s", "b", 20, 21), ("b", "t", 20, 21)]
    return rp.build_model(rp.Network.from_arcs(arcs), origin="s", destination="t", **building)


@pytest.mark.parametrize(
    ("change", "value"),
    [
        (lambda m: m.row.deactivate(), 6),
        (lambda m: m.row.set_value(m.y["s", "t"] <= 0), 6),
        (lambda m: m.row.set_value(m.y["s", "a"] + m.y["s", "t"] == 0), 35),
        (lambda m: m.upper.store_values({("s", "t"): 100}, check=False), 35),
        (lambda m: m.regret.set_value(-m.y["s", "b"]), -1),
    ],
)
def test_our_solver_undoes_pegging_that_no_longer_holds(change, value, caplog):
    instance = detour(mutable=True)
    instance.row = pyo.Constraint(expr=instance.y["s", "a"] <= 0)
    peg(instance)
    change(instance)
    assert stock_value(instance, "regretpath") == value
    assert "the pegging was undone" in caplog.text


def test_no_arc_is_fixed_on_account_of_a_modeller_s_own_mutable_parameter():
    instance = detour()
    instance.most = pyo.Param(initialize=0, mutable=True)
    instance.row = pyo.Constraint(expr=instance.y["s", "a"] <= instance.most)
    assert "an edit uses most" in peg(instance).notes[0]
    instance.most = 1
    assert stock_value(instance) == 6


def test_a_refused_value_leaves_the_pegging():
    peg(instance := detour(mutable=True))
    with pytest.raises(rp.InputError, match="finite"):
        instance.upper["s", "t"] = float("inf")
    assert instance.y["s", "b"].fixed


def test_evaluate_names_a_broken_row():
    stock_value(instance := detour())
    instance.row = pyo.Constraint(expr=instance.y["s", "a"] <= 0)
    assert "break the row row" in rp.evaluate(instance).notes[0]


def test_no_setting_of_our_solver_is_dropped(tmp_path, capsys):
    solver = pyo.SolverFactory("regretpath")
    with pytest.raises(TypeError, match="timelimt"):
        solver.solve(detour(), timelimt=3)
    solver.config.tee = True
    assert (
        solver.solve(detour(), solver_options={"gap": 0.5}, logfile=tmp_path / "log").problem.lower_bound == 3
    )
    assert capsys.readouterr().out == (tmp_path / "log").read_text()
    solver.options["gap"] = 0.5
    assert rp.solve_model(detour(), solver=solver).bound == 3
    solver.options["pegging"] = "none"
    assert not rp.solve_model(detour(), solver=solver).pegging.rules


def test_limits_loading_and_output_as_with_pyomo_s_own_solvers(capsys):
    instance = rp.build_model(rp.generate("grid", rows=12, seed=2, deviation=0.9))
    solver = pyo.SolverFactory("regretpath")
    results = solver.solve(instance, load_solutions=False, timelimit=0, tee=True)
    assert results.solver.termination_condition == "maxTimeLimit" and "Regret" in capsys.readouterr().out
    assert all(variable.value is None for variable in instance.y.values())
    instance.solutions.load_from(results)
    assert results.problem.lower_bound < results.problem.upper_bound == pytest.approx(instance.regret())
    results = solver.solve(instance, options={"mipgap": 0.5})
    assert pyo.check_optimal_termination(results)
    assert results.problem.upper_bound / 2 <= results.problem.lower_bound <= results.problem.upper_bound
    with pytest.raises(NoOptimalSolutionError):
        SolverFactory("regretpath").solve(instance, time_limit=0)
    with pytest.raises(rp.InputError, match="unknown option of regretpath 'cuts'"):
        solver.solve(instance, options={"cuts": 1})
    with pytest.raises(rp.InputError, match="the model 'knapsack' is not one of ours"):
        solver.solve(pyo.ConcreteModel(name="knapsack"))


def test_evaluate_drops_a_detached_cycle():
    instance = rp.build_model(rp.Network.from_arcs([(1, 4, 1, 2), (1, 2, 5, 6), (2, 3, 1, 1), (3, 2, 1, 1)]))
    with pytest.raises(rp.InputError, match="solve the instance first"):
        rp.evaluate(instance)
    instance.y[2, 3].fix(1)
    stock_value(instance)
    evaluation = rp.evaluate(instance)
    assert evaluation.path == [1, 4] and "dropped 2 arcs on cycles" in evaluation.notes[-1]


@pytest.mark.parametrize("flags", [("--solver=regretpath",), ("--solver=glpk", "--transform=regretpath.peg")])
def test_pyomo_s_own_command(cli, flags):
    command = [Path(sys.executable).with_name("pyomo"), "solve", *flags, "--results-format=json"]
    subprocess.run([*command, ROOT / "models" / "msp.py", DATA / "grid-10.dat"], check=True, timeout=120)
    solution = json.loads(Path("results.json").read_text())["Solution"][1]
    assert solution["Objective"]["regret"]["Value"] == pytest.approx(80.266204)
