"""A solver's own options act in the user's units, and one that weakens the proof voids it."""

import pyomo.environ as pyo
import pytest
from helpers.effort import effort, quick_only_with, require, thorough
from helpers.files import DATA
from helpers.networks import arcs_of, network_of, random_arcs
from helpers.oracle import path_regrets

import regretpath as rp

GRID = DATA / "grid-10.dat"
OPTIMUM = 80.266204
PACKAGES = {"gurobi": "gurobipy", "xpress": "xpress", "cplex": "cplex"}
CUTOFFS = {"highs": "objective_bound", "cbc": "cutoff", "gurobi": "Cutoff", "xpress": "mipabscutoff"}
CUTOFFS["cplex"] = "mip_tolerances_uppercutoff"
GAPS = {"highs": "mip_abs_gap", "cbc": "allow", "scip": "limits/absgap", "gurobi": "MIPGapAbs"}
GAPS |= {"xpress": "mipabsstop", "cplex": "mip_tolerances_absmipgap"}


def installed(solver):
    if solver in PACKAGES:
        pytest.importorskip(PACKAGES[solver], reason="the `commercial` extra is not installed")
    return require(solver)


def tolled(unit=1):
    """The best path has the toll 8, and the other has the toll 7 and the regret 7 units."""
    instance = rp.build_model(
        network_of([(1, 2, unit, 2 * unit), (2, 3, unit, 2 * unit), (1, 3, 7 * unit, 9 * unit)])
    )
    instance.toll = pyo.Constraint(
        expr=4 * instance.y[1, 2] + 4 * instance.y[2, 3] + 7 * instance.y[1, 3] <= 7
    )
    return instance


@pytest.mark.parametrize("unit", [1e-6, 1, 1e7])
@pytest.mark.parametrize("solver", CUTOFFS)
def test_a_cutoff_is_in_the_users_units(solver, unit):
    for pegging in ("none", "strong"):
        settings = {"solver": installed(solver), "pegging": pegging}
        result = rp.solve_model(tolled(unit), **settings, solver_options={CUTOFFS[solver]: 7.5 * unit})
        assert (result.path, result.status) == ([1, 3], "optimal")
        try:
            result = rp.solve_model(tolled(unit), **settings, solver_options={CUTOFFS[solver]: 6.5 * unit})
        except rp.SolverError as error:  # and not NoPathError, since a path does meet the constraints
            assert "cutoff" in str(error)
        else:
            assert result.path == [1, 3] and result.bound <= result.regret


@pytest.mark.parametrize("solver", CUTOFFS)
def test_a_cutoff_below_the_optimum_proves_nothing_false(solver):
    options = {CUTOFFS[solver]: 75}
    result = rp.solve(GRID, solver=installed(solver), pegging="none", solver_options=options)
    assert (result.status, result.stopped) == ("feasible", "solver_limit") and result.bound <= OPTIMUM


@pytest.mark.parametrize("unit", [1e-5, 1e6])
@pytest.mark.parametrize("solver", quick_only_with(["highs", "cbc"], GAPS))
def test_an_absolute_gap_is_in_the_users_units(solver, unit):
    network = network_of([(i, j, low * unit, high * unit) for i, j, low, high in arcs_of(rp.read(GRID))])
    loose, tight = (
        rp.solve(network, solver=installed(solver), pegging="none", solver_options={GAPS[solver]: gap * unit})
        for gap in (30, 1e-6)
    )
    assert (tight.status, tight.regret) == ("optimal", pytest.approx(OPTIMUM * unit))
    assert loose.bound <= OPTIMUM * unit * (1 + 1e-9) and loose.regret - loose.bound <= 30.01 * unit


@pytest.mark.parametrize(
    ("solver", "option"),
    [
        ("cbc", {"increment": 500}),
        thorough("cbc", {"INC": 10}),
        ("cbc", {"integerTolerance": 0.4}),
        ("cbc", {"dualT": 50}),
        ("cbc", {"fixOnDj": 1e-3}),
        ("highs", {"mip_feasibility_tolerance": 0.3}),
        ("highs", {"dual_feasibility_tolerance": 10.0}),
        thorough("scip", {"numerics/dualfeastol": 1e-3}),
        ("gurobi", {"IntFeasTol": 0.1}),
        ("xpress", {"mipaddcutoff": -10}),
        ("cplex", {"mip_tolerances_objdifference": 10}),
    ],
)
def test_an_option_that_weakens_the_proof_voids_it(solver, option):
    settings = {"solver": installed(solver), "pegging": "none", "solver_options": option}
    result = rp.solve(GRID, **settings)
    assert (result.status, result.stopped) == ("feasible", "solver_limit") and result.bound <= OPTIMUM
    assert any(next(iter(option)) in note and "proof" in note for note in result.notes)


@pytest.mark.parametrize(
    ("solver", "option"),
    [
        ("cbc", {"increment": 0}),
        ("cbc", {"integerT": 1e-8}),
        ("highs", {"mip_feasibility_tolerance": 1e-7}),
        ("highs", {"time_limit": 100}),
        ("glpk", {"tmlim": 100}),
    ],
)
def test_an_option_that_does_not_weaken_the_proof_keeps_it(solver, option):
    result = rp.solve(GRID, solver=installed(solver), pegging="none", solver_options=option)
    assert (result.status, result.regret, result.notes) == ("optimal", pytest.approx(OPTIMUM), [])


@pytest.mark.parametrize(
    ("solver", "option"),
    [
        ("cbc", {"direction": "max"}),
        ("cbc", {"maximize": ""}),
        ("cbc", {"cutoff": "high"}),
        ("glpk", {"nomip": ""}),
        ("glpk", {"max": ""}),
        ("highs", {"solve_relaxation": True}),
        ("highs", {"mip_abs_gap": None}),
    ],
)
def test_an_option_that_cannot_keep_its_meaning_is_refused(solver, option):
    with pytest.raises(rp.InputError, match=next(iter(option))):
        rp.solve(GRID, solver=installed(solver), solver_options=option)


@pytest.mark.parametrize(
    ("solver", "name"),
    [("cbc", "allowableGap"), ("cbc", "cutoff"), ("highs", "objective_target"), ("highs", "objective_bound")],
)
def test_no_value_of_an_option_gives_a_false_bound(solver, name):
    for seed in range(effort(10, 25)):
        arcs = random_arcs(seed, nodes=(7, 12))
        best = min(path_regrets(arcs).values())
        options = {name: (best + 1) * (0.3 + 0.4 * (seed % 5))}
        result = rp.solve(network_of(arcs), solver=installed(solver), pegging="none", solver_options=options)
        assert result.bound - 1e-9 <= best <= result.regret + 1e-9


def test_a_setting_that_is_not_used_gets_a_note():
    def notes(**settings):
        return " ".join(rp.solve(**{"network": GRID} | settings).notes)

    assert "in place of --gap" in notes(solver="highs", gap=0.1, solver_options={"mip_rel_gap": 0.0})
    assert "--solver-log" in notes(solver_log=True)
    assert "did not run" in notes(
        network=network_of([(1, 2, 1, 2)]), solver="highs", solver_options={"threads": 1}
    )
