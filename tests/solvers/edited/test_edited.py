"""An edited model is solved as it was written, or is refused by naming the component."""

import copy
import pickle
import random

import cloudpickle
import pyomo.environ as pyo
import pytest
from helpers.checks import TREE_CRITERIA, problem_options
from helpers.effort import require
from helpers.files import MIDPOINT
from helpers.networks import network_of, random_arcs, solution_of
from helpers.oracle import exact_regrets

import regretpath as rp
from regretpath.models import msp, mss, mss_arcs, mss_joint
from regretpath.runtime import tuning
from regretpath.solvers.edited.added_rows import AddedRows

PEGGINGS = ("none", "strong")


def small(unit=1):
    """Returns the instance and its toll. 1-2-3 has the regret 0 and the toll 8; 1-3 has 7 and 7."""
    m = rp.build_model(network_of([(1, 2, 1, 2), (2, 3, 1, 2), (1, 3, 7, 9)]))
    return m, 4 * unit * m.y[1, 2] + 4 * unit * m.y[2, 3] + 7 * unit * m.y[1, 3]


@pytest.mark.parametrize("pegging", PEGGINGS)
@pytest.mark.parametrize(
    "domain",
    [
        lambda: pyo.RangeSet(0, 14, 7),
        lambda: pyo.RangeSet(1, 21, 2),
        lambda: pyo.Set(initialize=[0, 2, 7, 9.5]),
        lambda: pyo.RangeSet(0.7, 10, 2.1),
    ],
)
def test_a_domain_with_gaps(milp, pegging, domain):
    m, toll = small()
    m.allowed = domain()
    m.v = pyo.Var(within=m.allowed)
    m.row = pyo.Constraint(expr=toll == m.v)
    result = rp.solve_model(m, solver=milp, pegging=pegging)
    assert (result.path, result.status, m.v.value) == ([1, 3], "optimal", pytest.approx(7))


def test_a_domain_of_halves_is_not_the_integers():
    m, toll = small()
    m.v = pyo.Var(within=pyo.RangeSet(0.5, 20.5, 1))
    m.row = pyo.Constraint(expr=toll == m.v)
    with pytest.raises(rp.NoPathError):
        rp.solve_model(m)


def test_a_domain_of_two_intervals_is_refused_by_name():
    m, toll = small()
    m.allowed = pyo.RangeSet(0, 7, 0) | pyo.RangeSet(9, 12, 0)
    m.fee = pyo.Var(within=m.allowed)
    m.row = pyo.Constraint(expr=toll == m.fee)
    with pytest.raises(rp.InputError, match="domain of fee"):
        rp.solve_model(m)


def test_an_integer_distance_is_integer_in_the_users_units():
    m = rp.build_model(network_of([(1, 2, 1.5, 2.5)]))
    m.x[2].domain = pyo.Integers
    rp.solve_model(m)
    assert m.x[2].value == 2


@pytest.mark.parametrize(
    "change",
    [
        lambda m: m.fee.fix(9),
        lambda m: m.fee.setlb(6),
        lambda m: (setattr(m.fee, "domain", pyo.Integers), m.fee.fix(0.5, skip_validation=True)),
    ],
)
def test_a_variable_with_no_possible_value_is_named(change):
    m, _ = small()
    m.fee = pyo.Var(bounds=(0, 5))
    change(m)
    with pytest.raises(rp.NoPathError, match="fee"):
        rp.solve_model(m)


@pytest.mark.parametrize("within", [pyo.Reals, pyo.Integers])
@pytest.mark.parametrize("pegging", PEGGINGS)
def test_unbounded_is_not_infeasible(milp, within, pegging):
    m, toll = small()
    m.v = pyo.Var(within=within)
    m.row = pyo.Constraint(expr=m.v >= toll)
    m.regret.set_value(m.regret.expr - m.v)
    with pytest.raises(rp.InputError, match="unbounded") as raised:
        rp.solve_model(m, solver=milp, pegging=pegging)
    assert not isinstance(raised.value, rp.NoPathError)
    m.neither = pyo.Constraint(expr=m.y[1, 2] == m.y[1, 3])  # only the relaxation can meet this
    with pytest.raises(rp.NoPathError, match="no solution"):
        rp.solve_model(m, solver=milp, pegging=pegging)


def test_a_model_without_its_rival_rows_is_unbounded(milp):
    m, _ = small()
    m.rival.deactivate()
    with pytest.raises(rp.InputError, match="unbounded"):
        rp.solve_model(m, solver=milp)


@pytest.mark.parametrize("far", [1e9, 1e15, 1e20, 1e30])
def test_a_far_limit_does_not_blur_a_near_one(milp, far):
    for with_variable in (False, True):
        m, toll = small()
        m.slack = pyo.Var(bounds=(0, far))
        m.row = pyo.Constraint(expr=(-far, toll + m.slack if with_variable else toll, 7))
        result = rp.solve_model(m, solver=milp)
        assert (result.path, result.status) == ([1, 3], "optimal")
    m.row.set_value(toll + far * m.y[1, 2] <= 9)
    assert rp.solve_model(m, solver=milp).path == [1, 3]


@pytest.mark.parametrize("pegging", PEGGINGS)
@pytest.mark.parametrize(("unit", "most"), [(1, 8 - 1e-8), (1e10, 8e10 - 1), (1e-9, 7.9999999e-9)])
def test_a_row_that_is_met_only_within_the_tolerances_is_not_met(milp, pegging, unit, most):
    m, toll = small(unit)
    m.row = pyo.Constraint(expr=toll <= most)
    result = rp.solve_model(m, solver=milp, pegging=pegging)
    assert (result.path, result.status) == ([1, 3], "optimal")


def test_decimals_that_tie_meet_a_row():
    m, _ = small()
    m.row = pyo.Constraint(expr=0.1 * m.y[1, 2] + 0.2 * m.y[2, 3] <= 0.3)
    assert rp.solve_model(m).path == [1, 2, 3]


@pytest.mark.parametrize("lost", ["add_row", "set_range", "add_ordered_set"])
def test_the_answer_is_checked_on_the_instance_itself(lost, monkeypatch, cbc):
    """Each case makes the copy lose one kind of component, as a fault of ours would."""
    m, toll = small()
    m.v = pyo.Var([1, 2], bounds=(0, 7 if lost == "set_range" else 10))
    m.fee = pyo.Constraint(expr=toll <= (7 if lost == "add_row" else m.v[1]))
    if lost == "add_ordered_set":
        m.second = pyo.Constraint(expr=m.v[2] >= m.y[1, 2])
        m.ordered = pyo.SOSConstraint(var=m.v, sos=1)
    assert rp.solve_model(m.clone(), solver=cbc).path == [1, 3]
    monkeypatch.setattr(AddedRows, lost, lambda *_: None)
    monkeypatch.setattr(tuning, "MOST_NO_GOOD_CUTS", 0)
    name = {"add_row": "row fee", "set_range": r"v\[1\]", "add_ordered_set": "set ordered"}[lost]
    with pytest.raises(rp.SolverError, match=name):
        rp.solve_model(m, solver=cbc)
    assert m.y[1, 2].value is None


@pytest.mark.parametrize("solver", ["highs", "cbc", "glpk"])
def test_what_a_solver_cannot_take_is_named(solver):
    m, _ = small()
    m.product = pyo.Constraint(expr=m.y[1, 2] * m.y[2, 3] <= 0)
    with pytest.raises(rp.SolverError, match="product is not linear"):
        rp.solve_model(m, solver=require(solver))


def test_a_row_that_is_not_linear_on_a_solver_that_takes_it():
    m, _ = small()
    m.product = pyo.Constraint(expr=m.y[1, 2] * m.y[2, 3] <= 0)
    assert rp.solve_model(m, solver=require("scip")).path == [1, 3]


def test_edits_without_effect_are_noted_or_refused():
    m, _ = small()
    m.FIXED_ZERO.add((1, 2))
    m.priority = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    notes = " ".join(rp.solve_model(m).notes)
    assert "FIXED_ZERO was changed" in notes and "suffix priority" in notes
    m.del_component("x")
    with pytest.raises(rp.InputError, match="variable x"):
        rp.solve_model(m)


def test_side_constraints_with_gapped_domains_against_enumeration():
    solved = 0
    for seed in range(40):
        arcs, draw = random_arcs(seed, nodes=(5, 8), per_node=3), random.Random(seed)
        network, tolls = network_of(arcs), [draw.randint(0, 6) for _ in arcs]
        m, values = rp.build_model(network), draw.choice([range(1, 40, 3), draw.sample(range(15), 5)])
        m.allowed = pyo.Set(initialize=values)
        m.fee = pyo.Var(within=m.allowed)
        names = [m.arc_index[network.arc_label(arc)] for arc in range(len(arcs))]
        m.row = pyo.Constraint(
            expr=sum(t * m.y[a] for t, a in zip(tolls, names, strict=True) if a in m.y) == m.fee
        )
        allowed = {p: r for p, r in exact_regrets(arcs).items() if sum(tolls[arc] for arc in p) in values}
        for pegging in PEGGINGS:
            if not allowed:
                with pytest.raises(rp.NoPathError):
                    rp.solve_model(m, pegging=pegging)
                continue
            result, solved = rp.solve_model(m, pegging=pegging), solved + 1
            assert allowed[solution_of(network, result)] == pytest.approx(min(allowed.values()))
            assert result.status == "optimal" and m.fee.value in values
    assert solved > 30


@pytest.mark.parametrize("pegging", PEGGINGS)
def test_a_long_arc_does_not_cost_a_tree_its_proof(pegging):
    arcs = [(0, 3, 1.5, 66.8), (5, 6, 41.4, 59.7), (0, 5, 54.1, 87.6), (0, 1, 1e7, 1e7), (3, 6, 25.8, 41.5)]
    instance = rp.build_model(rp.Network.from_arcs(arcs), origin=0, problem="mss")
    result = rp.solve_model(instance, pegging=pegging)
    assert (result.regret, result.status) == (pytest.approx(12.8), "optimal")


def test_sums_over_a_nodes_real_arcs():
    network = network_of([(1, 2, 1, 2), (1, 2, 3, 4), (1, 3, 1, 1), (2, 3, 5, 5)])
    m = rp.build_model(network, problem="mss")
    assert (
        len(m.arc_index.leaving(1)) == 3
        and len(m.arc_index.entering(2)) == 2
        and len(m.arc_index.arcs()) == 4
    )
    m.degree = pyo.Constraint(expr=sum(m.z[a] for a in m.arc_index.leaving(1)) <= 1)
    result = rp.solve_model(m)
    assert result.arcs == [(1, 2, 0), (2, 3)] and not any("helper" in note for note in result.notes)
    for most in (1, 5):
        m.degree.set_value(sum(m.z[i, j] for i, j in m.z if i == 1) <= most)
        try:
            told = " ".join(rp.solve_model(m).notes)
        except rp.NoPathError as error:
            told = str(error)
        assert "degree uses z[1,helper1]" in told and "arc_index.leaving" in told


def test_a_row_that_counts_a_paths_parallel_arc_twice_gets_a_note():
    m = rp.build_model(network_of([(1, 2, 1, 2), (1, 2, 3, 4), (2, 3, 5, 5)]))
    m.leaves = pyo.Constraint(expr=sum(m.y[i, j] for i, j in m.y if i == 1) <= 1)
    assert not any("helper" in note for note in rp.solve_model(m).notes)
    m.hops = pyo.Constraint(expr=sum(m.y.values()) <= 3)
    assert any("hops" in note and "twice" in note for note in rp.solve_model(m).notes)


@pytest.mark.parametrize("criterion", [None, *TREE_CRITERIA])
@pytest.mark.parametrize("module", [pickle, cloudpickle])
def test_a_built_model_can_be_pickled(module, criterion):
    for pegging in PEGGINGS:
        instance = rp.build_model(MIDPOINT, **problem_options(criterion), pegging=pegging)
        result = rp.solve_model(pickle.loads(module.dumps(instance)))
        assert (result.regret, result.status) == (rp.solve_model(instance).regret, "optimal")
        assert pickle.loads(module.dumps(result)).to_dict() == result.to_dict()


def test_a_pickled_model_keeps_its_edits():
    m, toll = small()
    m.row = pyo.Constraint(expr=toll <= 7)
    for twin in (pickle.loads(pickle.dumps(m)), copy.deepcopy(m)):
        result = rp.solve_model(twin, pegging="strong")
        assert (result.path, result.status, result.notes) == ([1, 3], "optimal", rp.solve_model(m).notes)
        assert twin.arc_index.leaving(2) == [(2, 3)]


@pytest.mark.parametrize("module", [msp, mss, mss_arcs, mss_joint])
@pytest.mark.parametrize("lengths", ["5 3", "5 ."])
def test_the_abstract_models_refuse_a_bad_interval(module, lengths, tmp_path):
    (tmp_path / "a.dat").write_text(f"set NODES := 1 2;\nparam : ARCS : lower upper := 1 2 {lengths};")
    with pytest.raises(ValueError, match=r"1, ?2"):
        module.model.create_instance(str(tmp_path / "a.dat"))


def test_a_parallel_arc_out_of_a_removed_node(tmp_path):
    from regretpath.models import msp

    network = rp.Network.from_arcs([(1, 3, 1, 2), (1, 2, 9, 9), (2, 3, 1, 2), (2, 3, 1, 3)])
    rp.reduce(network, pegging="test2", keep_removed=True).save(tmp_path / "a.dat")
    result = rp.solve_model(msp.create_model().create_instance(str(tmp_path / "a.dat")))
    assert (result.path, result.status) == ([1, 3], "optimal")


@pytest.mark.parametrize("dollar", [1e-9, 1e-12])
def test_a_small_coefficient_is_not_dropped(milp, dollar):
    m, _ = small()
    m.dollars = pyo.Var(bounds=(0, 3 / dollar))
    m.row = pyo.Constraint(expr=2 * m.y[1, 2] <= m.dollars * dollar)
    result = rp.solve_model(m, solver=milp)
    assert (result.path, result.status) == ([1, 2, 3], "optimal")


def test_a_small_cost_is_not_dropped(milp):
    m, _ = small()
    m.dollars = pyo.Var(bounds=(0, None))
    m.row = pyo.Constraint(expr=1e10 * m.y[1, 2] <= m.dollars)
    m.regret.set_value(m.regret.expr + m.dollars / 1e9)
    assert rp.solve_model(m, solver=milp).path == [1, 3]


def test_coefficients_that_no_scale_can_show_are_refused_by_name():
    m, _ = small()
    m.dollars = pyo.Var(bounds=(0, None))
    m.budget = pyo.Constraint(expr=2 * m.y[1, 2] <= m.dollars / 1e18)
    with pytest.raises(rp.InputError, match="budget"):
        rp.solve_model(m)


@pytest.mark.parametrize("level", [1, 2])
def test_cbc_agrees_with_scip_on_ordered_sets_with_a_member_in_no_row(level, cbc):
    for seed in range(8):
        m = rp.build_model(rp.generate("grid", rows=3, seed=seed))
        arcs = random.Random(seed).sample(list(m.y.values()), 4)
        m.v = pyo.Var(range(4 + seed % 2), bounds=(0, 5))
        m.rows = pyo.Constraint(range(4), rule=lambda m, i, arcs=arcs: m.v[i] >= arcs[i])
        m.ordered = pyo.SOSConstraint(var=m.v, sos=level)
        first, second = (rp.solve_model(m, solver=solver) for solver in (cbc, require("scip")))
        assert (first.status, first.regret) == ("optimal", pytest.approx(second.regret))


@pytest.mark.parametrize("pegging", ["none", "strong"])
def test_whole_lengths_beyond_a_solver_s_tolerance_are_still_proved(pegging):
    arcs = [(1, 2, 4000001, 12000000), (2, 3, 3000000, 5000000), (1, 3, 11000001, 14000000)]
    result = rp.solve_model(rp.build_model(rp.Network.from_arcs(arcs)), pegging=pegging)
    assert (result.regret, result.bound, result.status) == (5999999, 5999999, "optimal")
