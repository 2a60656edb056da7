"""A solver object from either of Pyomo's factories, in place of a name."""

import shutil

import pyomo.environ as pyo
import pytest
from helpers.effort import require
from helpers.path_cases import PATH_CRITERIA
from helpers.route_cases import check_trip, random_trip
from pyomo.contrib.solver.common.factory import SolverFactory

import regretpath as rp
from regretpath.questions.question import ask
from regretpath.solvers.settings import settings_for

GRID = rp.generate("grid", rows=3, seed=1)


def state_of(solver):
    return dict(getattr(solver, "options", {})), solver.config.value() if hasattr(solver, "config") else None


@pytest.mark.parametrize(
    ("factory", "name", "needs"),
    [
        *((pyo.SolverFactory, name, name) for name in ("cbc", "glpk", "highs")),
        (pyo.SolverFactory, "appsi_highs", "highs"),
        (pyo.SolverFactory, "appsi_cbc", "cbc"),
        (pyo.SolverFactory, "cplex_direct", "cplex"),
        (SolverFactory, "highs", "highs"),
        *(
            (factory, name, name.partition("_")[0])
            for factory in (pyo.SolverFactory, SolverFactory)
            for name in ("scip_direct", "scip_persistent", "gurobi_direct")
        ),
    ],
)
def test_an_object_finds_the_optimum_and_is_left_as_it_was(factory, name, needs):
    if module := {"cplex": "cplex", "gurobi": "gurobipy"}.get(needs):
        pytest.importorskip(module, reason="a commercial solver is no dependency")
    require(needs)
    solver = factory(name)
    if needs == "cbc":
        solver.options["sec"] = 50
    before = state_of(solver)
    for seed, criterion in enumerate(PATH_CRITERIA, 1):
        check_trip(random_trip(seed, criterion, limits=1), solver=solver, pegging="none", time_limit=60)
    assert state_of(solver) == before


def test_the_objects_executable_and_options_are_used(tmp_path):
    require("cbc")
    (script := tmp_path / "own").write_text(
        f'#!/bin/sh\necho "$@" > "$0.log"\nexec {shutil.which("cbc")} "$@"\n'
    )
    script.chmod(0o755)
    solver = pyo.SolverFactory("cbc", executable=str(script))
    solver.options.update({"cuts": "off", "ratioGap": 0.5})
    rp.solve(GRID, solver=solver, pegging="none", gap=0.01)
    words = (tmp_path / "own.log").read_text()
    assert "-cuts off" in words and "-ratioGap 0.01" in words and "-ratioGap 0.5" not in words
    solver.options["maximize"] = ""
    with pytest.raises(rp.InputError, match="maximize of cbc is not supported"):
        rp.solve(GRID, solver=solver)


@pytest.mark.parametrize("factory", [pyo.SolverFactory, SolverFactory])
def test_arguments_win_over_the_config(factory):
    solver = factory("highs")
    solver.config.time_limit, solver.config.rel_gap, solver.config.threads = 7, 0.1, 2
    solver.config.solver_options["presolve"] = "off"
    own = settings_for(ask(GRID), solver=solver)
    assert (own.time_limit, own.gap, own.solver.threads, own.solver.options) == (
        7,
        0.1,
        2,
        {"presolve": "off"},
    )
    new = settings_for(
        ask(GRID), solver=solver, time_limit=9, gap=0.2, threads=1, solver_options={"presolve": "on"}
    )
    assert (new.time_limit, new.gap, new.solver.threads, new.solver.options) == (
        9,
        0.2,
        1,
        {"presolve": "on"},
    )


def test_our_own_solver_means_auto():
    rp.build_model(GRID)  # which registers it
    ours = pyo.SolverFactory("regretpath")
    assert settings_for(ask(GRID), solver=ours).solver.name == "auto"


def test_what_is_no_solver_is_refused():
    with pytest.raises(rp.SolverError, match="could not make the solver 'nope'"):
        rp.solve(GRID, solver=pyo.SolverFactory("nope"))
    with pytest.raises(rp.InputError, match="from Pyomo's SolverFactory"):
        rp.solve(GRID, solver=5)
