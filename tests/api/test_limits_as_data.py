"""Limits and closures in `.dat` files, reduced networks, instances and model files."""

from dataclasses import replace

import highspy
import pyomo.environ as pyo
import pytest
from helpers.effort import MILP_SOLVERS, effort, quick_only_with, require
from helpers.path_cases import PATH_CRITERIA
from helpers.route_cases import check_trip, random_trip

import regretpath as rp

TEXT = """param : ARCS : lower upper := 1 2 1 2  2 3 1 2  1 3 9 12;
set KEPT := toll; param kept := toll 1 2 4  toll 2 3 4  toll 1 3 1;
"""


def file_with(tmp_path, entry, text=TEXT):
    (path := tmp_path / "tolls.dat").write_text(text + entry)
    return path


def trips(criterion, count):
    made = (
        random_trip(seed, criterion, limits=1 + seed % 2, closures=seed % 3 // 2) for seed in range(count)
    )
    return [trip for trip in made if trip.values]


def keywords(trip):
    return trip.case.keywords | {name: trip.asked[name] for name in ("avoid", "limit")}


@pytest.mark.parametrize("solver", quick_only_with(["auto", "highs"], ["auto", *MILP_SOLVERS]))
@pytest.mark.parametrize("criterion", PATH_CRITERIA)
def test_files_keep_the_optimum_within_their_limits(tmp_path, criterion, solver):
    require(solver)
    for number, trip in enumerate(trips(criterion, effort(60, 300) if solver == "auto" else effort(5, 30))):
        rp.write(replace(trip.network, column_limits=trip.asked["limit"]), path := tmp_path / "a.dat")
        check_trip(trip._replace(network=rp.read(path), asked=trip.asked | {"limit": None}), solver=solver)
        rp.reduce(trip.network, **keywords(trip), keep_removed=number % 2 == 0).save(path)
        result = rp.solve(path, **trip.case.keywords, solver=solver)
        assert (result.value, result.status) == (pytest.approx(min(trip.values.values())), "optimal")


@pytest.mark.parametrize("criterion", PATH_CRITERIA)
def test_instances_and_model_files_obey_the_limits(tmp_path, criterion):
    for number, trip in enumerate(trips(criterion, effort(10, 60))):
        best = pytest.approx(min(trip.values.values()), abs=1e-5)
        for pegging in ("none", "strong"):
            instance = rp.build_model(trip.network, **keywords(trip), pegging=pegging)
            source = instance._source
            assert not (source.question.limits or source.reduction.sub.limits)
            assert not source.reduction.problem.judged.limits
            assert instance.component("regretpath_limits") is None
            pyo.SolverFactory("appsi_highs").solve(instance)
            assert pyo.value(instance.regret) == best
        rp.reduce(trip.network, **keywords(trip)).save(path := tmp_path / ("a.lp", "a.mps")[number % 2])
        highs = highspy.Highs()
        highs.readModel(str(path))
        highs.run()
        assert highs.getObjectiveValue() == best


def test_a_stated_limit_and_a_given_one_both_hold(tmp_path):
    for stated, given, path in ((5, 9, [1, 3]), (9, 5, [1, 3]), (9, 8, [1, 2, 3])):
        file = file_with(tmp_path, f"param column_limit := toll {stated};")
        assert rp.solve(file, limit={"toll": given}).path == path


def test_what_cannot_use_the_limits_says_so(tmp_path):
    network = rp.read(file_with(tmp_path, "param column_limit := toll 5;"), keep="fee=toll")
    assert (network.column_limits, network.notes) == ({"fee": 5}, ())
    assert "no place for the limits" in rp.write(network, tmp_path / "a.csv")[0]
    assert "are not used" in rp.classify(network).attrs["notes"][0]
    with pytest.raises(rp.InputError, match="column_limit on 'fee'"):
        rp.solve(network, problem="mss")
    with pytest.raises(rp.InputError, match="reduced without --limit"):
        rp.solve(rp.reduce(network).network, limit={"fee": 3})
    with pytest.raises(rp.NoPathError, match="no route with fee at most 0"):
        rp.reduce(network, limit={"fee": 0})


@pytest.mark.parametrize("text", [TEXT, TEXT.splitlines()[0]])
@pytest.mark.parametrize("entry", ["5", "1 2 7 2 3 7", "tol 5", "toll -1", "toll x", "toll 1 toll 2"])
def test_another_use_of_the_name_is_ignored(tmp_path, text, entry):
    network = rp.read(file_with(tmp_path, f"param column_limit := {entry};", text))
    assert (network.column_limits, network.faults, network.node_count) == ({}, {}, 3)
    assert "ignored param column_limit" in network.notes[-1]


def test_a_limit_on_a_length_is_stated_on_a_copy(tmp_path):
    network = rp.Network.from_arcs([(1, 2, 0, 10), (1, 2, 7, 8)])
    rp.reduce(network, limit={"upper": 9}).save(path := tmp_path / "a.dat")
    assert (rp.read(path).column_limits, rp.solve(path).regret) == ({"upper_length": 9}, 8)
    with pytest.raises(rp.InputError, match="would not follow"):
        rp.build_model(network, limit={"upper": 9}, mutable=True)


def test_a_mutable_limit_can_be_loosened(tmp_path):
    instance = rp.build_model(file_with(tmp_path, ""), limit={"toll": 5}, mutable=True)
    for most, regret in ((5, 10), (8, 0)):
        instance.column_limit["toll"] = most
        pyo.SolverFactory("appsi_highs").solve(instance)
        assert pyo.value(instance.regret) == pytest.approx(regret)
