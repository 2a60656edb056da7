"""The model of the restricted regret: in stock Pyomo, with our plug-ins, and after a modeller's edits."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from helpers.effort import effort
from helpers.files import CASES
from helpers.networks import numbers_of
from helpers.restricted_cases import check_claims, grid_arcs, limited_case, small_arcs

import regretpath as rp
from regretpath.models import msp_restricted


def whole_cases(count):
    seeds = range(count)
    cases = (limited_case(seed, small_arcs if seed % 4 else grid_arcs, 1, steps=(1,)) for seed in seeds)
    return [(seed, case) for seed, case in enumerate(cases) if case.values]


def from_a_file(case, folder, pegging="none"):
    if pegging == "none":
        rp.write(replace(case.network, column_limits=case.limit), folder / "case.dat")
    else:
        rp.reduce(case.network, **case.asked, pegging=pegging).save(folder / "case.dat")
    return msp_restricted.create_model().create_instance(str(folder / "case.dat"))


@pytest.mark.parametrize("pegging", ["none", "strong", "in place"])
def test_a_stock_solver_finds_the_optimum_in_one_solve(pegging, tmp_path):
    for seed, case in whole_cases(effort(20, 200)):
        instance = from_a_file(case, tmp_path, "none" if pegging == "in place" else pegging)
        if pegging == "in place":
            pyo.TransformationFactory("regretpath.peg").apply_to(instance)
        pyo.SolverFactory("appsi_highs").solve(instance)
        assert pyo.value(instance.regret) == pytest.approx(case.best, abs=1e-6), seed
        assert rp.evaluate(instance).value == pytest.approx(case.best, abs=1e-9), seed


@pytest.mark.parametrize(("solver", "pegging"), [("auto", "strong"), ("highs", "none"), ("highs", "strong")])
def test_a_modeller_s_row_limits_our_path_alone(solver, pegging, tmp_path):
    for seed, case in whole_cases(effort(16, 160)):
        instance = from_a_file(case, tmp_path) if seed % 2 else rp.build_model(case.network, **case.asked)
        best = min(case.values, key=case.values.get)
        allowed = [path for path in case.values if len(set(path) & set(best)) < len(best)]
        if not allowed:
            continue
        ours = [instance.y[instance.arc_index[case.network.arc_label(arc)]] for arc in best]
        instance.other = pyo.Constraint(expr=sum(ours) <= len(best) - 1)
        result = rp.solve_model(instance, solver=solver, pegging=pegging)
        least = min(map(case.values.get, allowed))
        assert (result.status, result.value) == ("optimal", pytest.approx(least, abs=1e-9)), seed
        assert pyo.value(instance.regret) == pytest.approx(least, abs=1e-9), seed
        assert all(pyo.value(row.body) <= row.ub + 1e-9 for row in instance.rival.values()), seed


def test_an_edit_on_the_rival_s_side_is_solved_on_the_whole_model():
    for seed, case in whole_cases(effort(8, 60)):
        instance = rp.build_model(case.network, **case.asked)
        instance.no_loss = pyo.Constraint(expr=sum(instance.x.values()) >= 0)
        check_claims(case, result := rp.solve_model(instance, solver="highs"))
        assert result.status == "optimal" and numbers_of(case.network, result.arcs) in case.values, seed


@pytest.fixture
def example():
    return rp.read(CASES / "restricted.csv", keep="toll")


def test_a_mutable_limit_moves_the_rival_too_but_cannot_rise(example):
    asked = {"origin": 1, "destination": 4, "criterion": "restricted", "limit": {"toll": 5}}
    instance = rp.build_model(example, **asked, mutable=True, pegging="strong")
    assert rp.solve_model(instance, solver="highs").value == rp.solve(example, origin=1, destination=4).value
    instance.column_limit["toll"] = 3.5
    assert pyo.SolverFactory("regretpath").solve(instance) and pyo.value(instance.regret) == 4
    instance.upper[1, 3] = 9
    assert rp.solve_model(instance, solver="auto").path == [1, 2, 3, 4] and pyo.value(instance.regret) == 5
    with pytest.raises(rp.InputError, match="cannot rise to 6, since the rival has states only up to 5"):
        instance.column_limit["toll"] = 6


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ({"toll": 3, "half": 2}, "takes one limit, but the data limits 'toll' and 'half'"),
        ({"half": 2}, r"needs whole numbers in the column 'half', but the arc \(2, 4\) has 1.5"),
        ({"cents": 4e12}, "states of the rival needs about"),
    ],
)
def test_the_model_refuses_other_data_by_name(example, limit, message):
    toll = np.array(example.columns["toll"], float)
    network = replace(example, columns={"toll": toll, "half": toll / 2, "cents": toll * 1e12})
    asked = {"origin": 1, "destination": 4, "criterion": "restricted", "limit": limit}
    with pytest.raises(rp.RegretpathError, match=message):
        rp.build_model(network, **asked)
    assert rp.solve(network, **asked, solver="highs", pegging="none").value == 4


@pytest.mark.parametrize("edit", ["deactivate", "delete", "loosen"])
def test_our_path_cannot_be_freed_of_the_limit_that_the_rival_keeps(example, edit):
    instance = rp.build_model(example, origin=1, destination=4, criterion="restricted", limit={"toll": 3})
    if edit == "deactivate":
        instance.within_limit.deactivate()
    elif edit == "delete":
        instance.del_component("within_limit")
    else:
        instance.within_limit["toll"] = instance.within_limit["toll"].body <= 9
    with pytest.raises(rp.InputError, match="the rival keeps that limit too"):
        rp.solve_model(instance)


def test_a_refused_limit_leaves_the_objective_as_it_was(example, tmp_path):
    asked = {"origin": 1, "destination": 4, "criterion": "restricted", "limit": {"toll": 5}}
    rp.reduce(example, **asked, pegging="resources").save(tmp_path / "left.dat")
    instance = msp_restricted.create_model(mutable=True).create_instance(str(tmp_path / "left.dat"))
    with pytest.raises(rp.InputError, match="was reduced for its old values"):
        instance.column_limit["toll"] = 3
    pyo.SolverFactory("appsi_highs").solve(instance)
    assert pyo.value(instance.regret) == pytest.approx(6)
