"""Edited models against enumeration, with and without pegging."""

import random
from dataclasses import replace

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from helpers.checks import TREE_CRITERIA, check_claims, problem_options
from helpers.effort import effort, require, thorough
from helpers.files import MIDPOINT
from helpers.networks import arcs_of, network_of, numbers_of, random_arcs, solution_of, wild_arcs
from helpers.oracle import exact_regrets, total
from helpers.path_cases import OTHER_CRITERIA, check_case_optimal, random_case

import regretpath as rp
from regretpath.models import msp, mss
from regretpath.runtime import tuning

KINDS = ("budget", "forbid", "force", "visit", "either", "bound")


@pytest.fixture(autouse=True)
def small_first_part(monkeypatch):
    """Else networks this small would be open whole from the start."""
    monkeypatch.setattr(tuning, "PARTIAL_FIRST_ARCS", 1)
    monkeypatch.setattr(tuning, "PARTIAL_GROWTH", 2)


def edit(instance, network, kind, rng):
    """Make one random edit. Returns the test that a solution, as arc numbers, must then pass."""
    chosen, arcs = instance.component("z") or instance.y, arcs_of(network)
    used = {
        arc: chosen[index]
        for arc, label in enumerate(network.arc_labels(np.arange(len(arcs))))
        if (index := instance.arc_index[label]) in chosen
    }
    one, other = rng.choice(list(used)), rng.choice(list(used))
    instance.add_component(f"{kind}_rows", rows := pyo.ConstraintList())
    if kind == "budget":
        toll, unit = [rng.randint(0, 9) for _ in arcs], rng.choice([1, 1, 1e-8, 1e9])
        most = rng.randint(4, 20) + 0.5
        rows.add(sum(toll[arc] * unit * y for arc, y in used.items()) + 0 * used[one] <= most * unit)
        return lambda solution: sum(toll[arc] for arc in solution) <= most
    if kind == "visit":
        node = arcs[one][1]
        rows.add(sum(y for arc, y in used.items() if arcs[arc][1] == node) >= 1)
        return lambda solution: any(arcs[arc][1] == node for arc in solution)
    if kind == "either":
        instance.switch = pyo.Var(within=pyo.Binary)
        rows.add(used[one] >= instance.switch)
        rows.add(used[other] >= 1 - instance.switch)
        return lambda solution: one in solution or other in solution
    if kind == "bound":
        rows.add(used[one] <= 0) if used[one].fixed else used[one].setub(0)
    elif used[one].fixed or used[one].ub == 0:
        rows.add(used[one] == int(kind == "force"))
    else:
        used[one].fix(int(kind == "force"))
    return lambda solution: (one in solution) == (kind == "force")


def edited(arcs, criterion, seed, **options):
    rng, network = random.Random(seed), network_of(arcs)
    instance = rp.build_model(network, **problem_options(criterion), **options)
    tests = [edit(instance, network, kind, rng) for kind in rng.sample(KINDS, rng.randint(1, 2))]
    regrets = exact_regrets(arcs, criterion).items()
    return instance, {
        solution: regret for solution, regret in regrets if all(test(solution) for test in tests)
    }


def state_of(instance):
    rows = [(row.name, row.active, str(row.expr)) for row in instance.component_data_objects(pyo.Constraint)]
    return rows, [
        (v.name, v.fixed, v.bounds, v.domain.name) for v in instance.component_data_objects(pyo.Var)
    ]


@pytest.mark.parametrize("criterion", [None, "destination"])
@pytest.mark.parametrize("solver", ["highs", thorough("cbc"), thorough("glpk")])
def test_side_constraints(solver, criterion):
    infeasible = 0
    for seed in range(effort(6, 20) if criterion else effort(14, 45)):
        arcs = random_arcs(seed, nodes=(4, 6) if criterion else (5, 10), per_node=3)
        instance, allowed = edited(arcs, criterion, seed)
        before, infeasible = state_of(instance), infeasible + (not allowed)
        for pegging in ("strong", "none"):
            if not allowed:
                with pytest.raises(rp.NoPathError, match="no solution"):
                    rp.solve_model(instance, solver=require(solver), pegging=pegging)
                continue
            result = rp.solve_model(instance, solver=require(solver), pegging=pegging)
            check_claims(arcs, allowed, result)
            assert (result.status, result.notes) == ("optimal", [*network_of(arcs).notes]), (seed, pegging)
            assert pyo.value(instance.regret) == pytest.approx(result.regret, abs=1e-6)
            rows = instance.component_data_objects(pyo.Constraint)
            assert all(min(row.lslack(), row.uslack()) > -1e-6 for row in rows)
        assert state_of(instance) == before
    assert 0 < infeasible <= seed * 0.6


@pytest.mark.parametrize("criterion", [None, *map(thorough, TREE_CRITERIA)])
def test_side_constraints_on_wild_lengths(criterion):
    proved = []
    for seed in range(effort(15, 25) if criterion else effort(50, 70)):
        arcs = wild_arcs(seed, (4, 5) if criterion else (4, 8))
        instance, allowed = edited(arcs, criterion, seed)
        for pegging in ("strong", "none") if allowed else ():
            check_claims(arcs, allowed, result := rp.solve_model(instance, pegging=pegging))
            proved.append(result.status == "optimal")
    assert sum(proved) > 0.7 * len(proved)


@pytest.mark.parametrize("criterion", [None, "destination", thorough("joint"), "arcs"])
@pytest.mark.parametrize("pegging", ["paper", "strong"])
def test_any_edit_voids_a_pegged_models_proof(criterion, pegging):
    changes = [
        lambda m, variable: variable.fix(1 - round(variable.value)),
        lambda m, variable: variable.setlb(1),
        lambda m, variable: setattr(variable, "domain", pyo.NonNegativeIntegers),
        lambda m, variable: m.add_component("new", pyo.Constraint(expr=variable <= 1)),
        lambda m, _: next(iter(m.flow.values())).deactivate(),
        lambda m, _: (row := next(iter(m.flow.values()))).set_value(row.body == row.upper),
    ]
    for change in changes:
        instance = rp.build_model(MIDPOINT, **problem_options(criterion), pegging=pegging)
        assert rp.solve_model(instance).status == "optimal" or pegging == "paper"
        change(instance, next(v for v in (instance.component("z") or instance.y).values() if not v.fixed))
        try:
            result = rp.solve_model(instance)
        except rp.NoPathError as error:
            assert "pegging" in str(error)
        else:
            assert result.status == "feasible" and any("pegging assumed" in note for note in result.notes)


@pytest.mark.parametrize(
    ("change", "reason", "path"),
    [
        (lambda m: m.regret.set_value(sum(m.y.values())), "objective", [1, 3, 5]),
        (lambda m: m.add_component("far", pyo.Constraint(expr=m.x[5] >= 0)), "uses x[5]", [1, 2, 3, 5]),
        (lambda m: m.rival[5, 3].deactivate(), "rival was changed", [1, 2, 3, 5]),
        (lambda m: m.x[4].setub(1e30), "x[4]", [1, 2, 3, 5]),
        (lambda m: m.y[1, 3].__setattr__("domain", pyo.UnitInterval), "wider domain", [1, 2, 3, 5]),
    ],
)
@pytest.mark.parametrize("unit", [1, 1e-8, 1e9])
def test_an_unsafe_edit_gets_the_whole_model_and_a_reason(change, reason, path, unit):
    arcs = [(i, j, lower * unit, upper * unit) for i, j, lower, upper in arcs_of(rp.read(MIDPOINT))]
    instance = rp.build_model(network_of(arcs))
    change(instance)
    result = rp.solve_model(instance.clone(), pegging="strong")
    assert result.path == path and any("whole model" in note and reason in note for note in result.notes)
    assert result.status == ("feasible" if reason == "objective" else "optimal")
    assert pyo.value(instance.unit) == 1 and instance.upper[1, 2] == arcs[0][3]


def test_a_row_on_the_rival_is_in_the_users_units():
    arcs = [(i, j, lower * 1e9, upper * 1e9) for i, j, lower, upper in arcs_of(rp.read(MIDPOINT))]
    instance = rp.build_model(network_of(arcs))
    instance.most = pyo.Param(initialize=8.5e9, mutable=True)
    instance.cap = pyo.Constraint(expr=instance.regret.expr <= instance.most)
    assert rp.solve_model(instance).regret == pytest.approx(pyo.value(instance.regret)) == 8e9
    instance.most = 7.5e9
    with pytest.raises(rp.NoPathError):
        rp.solve_model(instance)


@pytest.mark.parametrize(("module", "criterion"), [(msp, None), (mss, "destination")])
def test_an_instance_made_with_create_instance(module, criterion, tmp_path):
    for seed in range(15):
        arcs = random_arcs(seed, nodes=(4, 6))
        rp.write(network := network_of(arcs), tmp_path / "a.dat")
        instance = module.create_model().create_instance(str(tmp_path / "a.dat"))
        test = edit(instance, network, "forbid", random.Random(seed))
        allowed = {solution: r for solution, r in exact_regrets(arcs, criterion).items() if test(solution)}
        for pegging in ("strong", "none") if allowed else ():
            result = rp.solve_model(instance, pegging=pegging)
            assert allowed[solution_of(network, result)] == pytest.approx(min(allowed.values()))
            assert result.status == "optimal"


def tolled():
    rows = [("a", "b", 1, 2, 9, "Bridge"), ("a", "b", 3, 9, 1, "Ford"), ("b", "c", 1, 1, 0, None)]
    frame = pd.DataFrame(rows, columns=["from", "to", "lower", "upper", "toll", "name"])
    return rp.Network.from_pandas(frame, keep=["toll", "name"])


def test_kept_columns_are_parameters_and_columns_of_the_result():
    instance = rp.build_model(tolled(), origin="a", destination="c")
    assert instance.name_[instance.arc_index["a", "b", 1]] == "Ford"
    instance.budget = pyo.Constraint(expr=sum(instance.toll[a] * instance.y[a] for a in instance.y) <= 5)
    table = rp.solve_model(instance, pegging="strong").to_pandas()
    assert table.toll.tolist() == [1, 0] and table.name[0] == "Ford"
    with pytest.raises(KeyError, match="0, 1"):
        instance.arc_index["a", "b"]


def test_a_constraint_on_the_abstract_model_with_a_kept_column(tmp_path):
    rp.write(rp.reduce(tolled(), origin="a", destination="c", pegging="none").network, tmp_path / "a.dat")
    model = msp.create_model()
    model.toll = pyo.Param(model.ARCS)
    model.budget = pyo.Constraint(rule=lambda m: sum(m.toll[a] * m.y[a] for a in m.y) <= 5)
    assert rp.solve_model(model.create_instance(str(tmp_path / "a.dat"))).arcs == [("a", "b", 1), ("b", "c")]


def test_no_kept_column_can_take_a_name_of_a_model():
    from regretpath.formats.kept_columns import TAKEN_NAMES

    for criterion in (None, *TREE_CRITERIA):
        instance = rp.build_model(MIDPOINT, **problem_options(criterion))
        assert {part.local_name for part in instance.component_objects()} <= TAKEN_NAMES


def test_pegging_matches_the_whole_model_beyond_enumeration():
    for shape in ({"family": "grid", "rows": 8}, {"family": "layered", "nodes": 40, "width": 4}):
        network, rng = rp.generate(**shape, seed=2), random.Random(2)
        toll = {arc[:2]: rng.randint(1, 9) for arc in arcs_of(network)}
        instance, most = rp.build_model(network), 0.8 * sum(map(toll.get, rp.solve(network).arcs))
        instance.budget = pyo.Constraint(expr=sum(toll[a] * y for a, y in instance.y.items()) <= most)
        whole, pegged = (rp.solve_model(instance, pegging=rules) for rules in ("none", "strong"))
        assert (pegged.regret, pegged.status) == (pytest.approx(whole.regret), "optimal")
        assert pegged.pegging.arcs_left < whole.pegging.arcs_left and whole.regret > rp.solve(network).regret


@pytest.mark.parametrize("pegging", ["none", "strong"])
@pytest.mark.parametrize("criterion", OTHER_CRITERIA)
def test_a_toll_budget_on_the_model(criterion, pegging):
    for seed in range(effort(5, 40)):
        case, rng = random_case(seed, criterion, nodes=(5, 11)), random.Random(seed)
        toll = [rng.randint(0, 5) for _ in case.arcs]
        most = total(rng.choice(case.paths), toll)
        network = replace(case.network, columns={"toll": np.array(toll, float)})
        instance = rp.build_model(network, **case.keywords)
        spent = sum(instance.toll[arc] * instance.y[arc] for arc in instance.arc_index.arcs())
        if not isinstance(spent, int):
            instance.budget = pyo.Constraint(expr=spent <= most)
        result = rp.solve_model(instance, pegging=pegging)
        check_case_optimal(case, result, [path for path in case.paths if total(path, toll) <= most])
        assert pyo.value(instance.regret) == pytest.approx(result.value, abs=1e-5)
        for row in instance.component_data_objects(pyo.Constraint):
            assert min(row.lslack(), row.uslack()) > -1e-5, row.name
        assert total(numbers_of(network, result.arcs), toll) <= most
