"""Mutable parameters, limits as data, and a modeller's own names, on stock solvers."""

import pickle
import random
import runpy
from types import SimpleNamespace

import pyomo.environ as pyo
import pytest
from helpers.effort import effort, require
from helpers.files import ROOT
from helpers.oracle import all_paths, path_values, regrets_of

import regretpath as rp
from regretpath.models import as_built, msp
from regretpath.models.deadline import building_within
from regretpath.models.registry import MODELS
from regretpath.runtime.control import Control, OutOfTime

TREES = ["destination", "arcs", "joint"]
PATHS = [name for name in MODELS if name not in TREES]
ENDS = [(1, 2), (1, 2), (1, 3), (2, 3), (3, 2), (2, 4), (3, 4), (1, 4)]
INDEX = [(1, 2), ("h", 2), *ENDS[2:]]
TOLLS = [5, 1, 2, 0, 0, 3, 1, 9]


def drawn(seed):
    """Arcs, two scenarios and Γ."""
    rng = random.Random(seed)
    arcs = [(i, j, low := rng.randint(1, 9), low + rng.randint(0, 9)) for i, j in ENDS]
    return arcs, [[rng.randint(0, 9) for _ in ENDS] for _ in range(2)], rng.choice([0, 0.5, 1, 2, 50])


def amounts(arcs, scenarios, gamma):
    def by_arc(values):
        return {(1, "h"): 0, **dict(zip(INDEX, values, strict=True))}

    listed = {(k, *arc): c for k, lengths in enumerate(scenarios) for arc, c in by_arc(lengths).items()}
    lower, upper = (by_arc([arc[place] for arc in arcs]) for place in (2, 3))
    return {"lower": lower, "upper": upper, "scenario_length": listed, "gamma": {None: gamma}}


def data(limit=None, column="toll", **changes):
    sets = {"NODES": [1, 2, 3, 4, "h"], "ARCS": [*INDEX, (1, "h")], "HELPERS": ["h"], "destination": 4}
    entries = {
        name: {None: value} for name, value in (sets | {"SCENARIOS": [0, 1], "KEPT": [column]}).items()
    }
    entries["kept"] = {(column, *arc): toll for arc, toll in zip(INDEX, TOLLS, strict=True)}
    entries |= amounts(*drawn(0)) | ({} if limit is None else {"column_limit": {column: limit}})
    return {None: {name: entry for name, entry in (entries | changes).items() if entry is not None}}


def optimum(criterion, limit, arcs, scenarios, gamma):
    paths = all_paths(arcs, 4)
    allowed = [path for path in paths if sum(TOLLS[arc] for arc in path) <= limit]
    values = path_values(arcs, allowed if criterion == "restricted" else paths, criterion, gamma, scenarios)
    return float(min(map(values.get, allowed)))


def change(instance, seed):
    for name, values in amounts(*drawn(seed)).items():
        instance.component(name).store_values(values)


@pytest.mark.parametrize("name", ["highs", "appsi_highs", "cbc", "glpk"])
@pytest.mark.parametrize("criterion", PATHS)
def test_a_stock_solver_sees_new_values(criterion, name):
    require(name.removeprefix("appsi_"))
    instance, solver = (
        MODELS[criterion].create(True).create_instance(data(9)).clone(),
        pyo.SolverFactory(name),
    )
    for seed in range(effort(4, 20)):
        change(instance, seed)
        instance.column_limit["toll"] = limit = [9, 2, 4, 3][seed % 4]
        solver.solve(instance)
        assert pyo.value(instance.regret) == pytest.approx(optimum(criterion, limit, *drawn(seed)), abs=1e-5)


@pytest.mark.parametrize("criterion", ["destination", "arcs"])
def test_a_tree_sees_new_lengths(criterion):
    instance, solver = MODELS[criterion].create(True).create_instance(data()), pyo.SolverFactory("highs")
    for seed in range(3):
        change(instance, seed)
        solver.solve(instance)
        best = min(regrets_of(drawn(seed)[0], criterion).values())
        assert pyo.value(instance.regret) == pytest.approx(best, abs=1e-5)


@pytest.mark.parametrize("criterion", [name for name in PATHS if name != "restricted"])
def test_a_default_model_and_its_stored_copy_keep_a_limit(criterion):
    copy = ROOT / "tests/released/a15d6e6/models" / f"{MODELS[criterion].module}.py"
    for model in (MODELS[criterion].create(), runpy.run_path(str(copy))["model"]):
        instance = model.create_instance(data(2))
        pyo.SolverFactory("highs").solve(instance)
        assert pyo.value(instance.regret) == pytest.approx(optimum(criterion, 2, *drawn(0)), abs=1e-5)
        assert [row for row, _ in instance._as_built.limit_rows] == [instance.within_limit["toll"]]
        assert "within_limit" not in {name for _, name, _, _ in instance._as_built.rows}


@pytest.mark.parametrize("mutable", [False, True])
@pytest.mark.parametrize("criterion", ["budgeted", "scenario_regret", "scenario_worst"])
def test_settling_gives_a_path_its_value(criterion, mutable):
    instance, (arcs, scenarios, gamma) = MODELS[criterion].create(mutable).create_instance(data()), drawn(0)
    for path, value in path_values(arcs, all_paths(arcs, 4), criterion, gamma, scenarios).items():
        used = [INDEX[arc] for arc in path] + [(1, "h")] * (1 in path)
        instance.y.set_values({arc: int(arc in used) for arc in instance.y})
        MODELS[criterion].settle(instance, value)
        assert pyo.value(instance.regret) == pytest.approx(value)
        assert all(row.slack() > -1e-9 for row in instance.component_data_objects(pyo.Constraint))


def test_a_change_undoes_pegging_and_reaches_the_network():
    instance = pickle.loads(pickle.dumps(MODELS["budgeted"].create(True).create_instance(data(5))))
    undone = []
    instance._pegging = SimpleNamespace(undo=undone.append)
    instance.gamma, instance.upper[1, 4] = 3, 99
    network = as_built.network_of(instance)
    assert (len(undone), network.gamma, network.upper.max(), network.column_limits) == (2, 3, 99, {})
    instance.lower[1, 4] = 100
    with pytest.raises(rp.InputError, match="at least the lower"):
        as_built.network_of(instance)
    with pytest.raises(rp.InputError, match="0 or more"):
        instance.gamma = -1


def test_reduced_data_cannot_change():
    instance = msp.create_model(True).create_instance(data(reduced_for={None: "msp"})).clone()
    instance.upper[1, 4] = before = instance.upper[1, 4].value
    with pytest.raises(rp.InputError, match="reduced"):
        instance.upper[1, 4].set_value(99)
    assert instance.upper[1, 4].value == before


def test_a_limit_without_a_row_is_refused():
    entries = data(5, KEPT={None: ["toll", "fuel"]})
    with pytest.raises(rp.InputError, match="no row"):
        msp.create_model(True).create_instance(entries).column_limit["fuel"] = 1


@pytest.mark.parametrize("value", [None, -1, "high"])
def test_a_limited_column_needs_amounts(value):
    entries = data(5)
    del entries[None]["kept"]["toll", 1, 4]
    entries[None]["kept"] |= {} if value is None else {("toll", 1, 4): value}
    with pytest.raises(rp.InputError, match=r"\(1, 4\).*toll"):
        msp.model.create_instance(entries)


@pytest.mark.parametrize("criterion", TREES)
def test_a_tree_refuses_limits(criterion):
    with pytest.raises(rp.InputError, match="column_limit"):
        MODELS[criterion].create().create_instance(data(5))


@pytest.mark.parametrize("criterion", ["regret", "destination"])
@pytest.mark.parametrize("name", ["gamma", "SCENARIOS", "scenario_length", "column_limit", "within_limit"])
def test_a_modellers_own_names_draw_no_warning(name, criterion, caplog):
    plain = dict.fromkeys(["gamma", "SCENARIOS", "scenario_length"])
    model = MODELS[criterion].create()
    instance, kept = (model.create_instance(data(column=column, **plain)) for column in ("toll", name))
    for own in (instance, model):
        setattr(own, name, pyo.Param(initialize=7))
    built = model.create_instance(data(**plain))
    assert (built.component(name).value, kept.component(name)[1, 4]) == (7, 9)
    assert not built._as_built.replaced and not caplog.records


def test_limits_hold_beside_a_modellers_own_within_limit(caplog):
    model = msp.create_model()
    model.within_limit = pyo.Constraint(rule=lambda m: m.y[1, 4] == 0)
    instance = model.create_instance(data(2))
    assert [row for row, _ in instance._as_built.limit_rows] == [instance.within_limit_["toll"]]
    assert not caplog.records


@pytest.mark.parametrize("criterion", MODELS)
def test_every_component_has_a_doc(criterion):
    for mutable in (False, True):
        instance = MODELS[criterion].create(mutable).create_instance(data(None if criterion in TREES else 5))
        assert [part.name for part in instance.component_objects() if not part.doc] == []


def test_an_index_set_stops_at_the_deadline():
    control, instance = Control(), msp.model.create_instance(data())
    with building_within(control), pytest.raises(OutOfTime):
        for _ in instance.y:
            control.interrupt()
