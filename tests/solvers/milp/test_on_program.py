"""CBC and GLPK get our files and the user's options, and we read what they really returned."""

import tempfile
from pathlib import Path

import pyomo.environ as pyo
import pytest
from helpers.effort import require
from helpers.files import DATA, MIDPOINT

import regretpath as rp
from regretpath.solvers.milp import on_program

GRID = DATA / "grid-10.dat"


@pytest.mark.parametrize("domain", [pyo.Integers, pyo.Reals])
def test_a_value_comes_back_at_full_precision(milp, domain):
    m = rp.build_model(rp.read(MIDPOINT))
    m.stamp = pyo.Var(within=domain)
    m.row = pyo.Constraint(expr=m.stamp == 1712345721)
    rp.solve_model(m, solver=milp)
    assert m.stamp.value == 1712345721


@pytest.mark.parametrize("solver", ["cbc", "glpk"])
@pytest.mark.parametrize("status", [-11, 0])
def test_a_crash_or_a_cut_file_keeps_the_known_route(solver, status, monkeypatch):
    def crash(call, command, log_path, program):
        log_path.with_name("solution").write_text("")
        return "last words", status

    monkeypatch.setattr(on_program, "_run", crash)
    result = rp.solve(GRID, solver=require(solver), pegging="none")
    assert (result.status, result.stopped) == ("feasible", "solver_limit")
    assert result.regret == rp.evaluate(GRID, path=result.path).regret and "last words" in result.notes[0]
    own_limit = {"sec" if solver == "cbc" else "tmlim": 0}
    assert rp.solve(GRID, solver=solver, pegging="none", solver_options=own_limit).stopped == "time_limit"
    with pytest.raises(rp.SolverError, match="last words"):
        rp.solve_model(rp.build_model(rp.read(MIDPOINT)), solver=solver)


@pytest.mark.parametrize(
    ("solver", "option"),
    [
        ("cbc", {"cuts": "of course"}),
        ("cbc", {"cuts": False}),
        ("cbc", {"cuts": ""}),
        ("cbc", {"maxNodes": "ten"}),
        ("cbc", {"ratioGap": "small"}),
        ("cbc", {"log": 0, "maxNodes": 1.5}),
        ("cbc", {"cl": "on"}),
        ("cbc", {"printMask": "y*"}),
        ("glpk", {"cuts": False}),
        ("glpk", {"seed": "x"}),
        ("highs", {"presolve": "of course"}),
        ("scip", {"limits/nodes": "ten"}),
    ],
)
def test_a_bad_value_is_refused_by_name(solver, option):
    with pytest.raises(rp.RegretpathError, match=list(option)[-1]):
        rp.solve(MIDPOINT, solver=require(solver), pegging="none", solver_options=option)


def test_a_silent_cbc_still_gives_its_bound(cbc):
    result = rp.solve(GRID, solver=cbc, pegging="none", gap=0.2, solver_options={"log": 0})
    assert result.gap <= 0.2 and result.bound <= 80.266205


@pytest.mark.parametrize(
    ("solver", "files"), [("cbc", {"export": "my.lp", "solution": "my.txt"}), ("glpk", {"wlp": "my.lp"})]
)
def test_our_files_have_bare_names_and_the_users_stay_in_their_folder(solver, files, tmp_path, monkeypatch):
    awkward = tmp_path / "C: Zoë's files"
    awkward.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(awkward))
    monkeypatch.chdir(tmp_path)
    run, commands = on_program._run, []
    monkeypatch.setattr(on_program, "_run", lambda *given: commands.append(given[1]) or run(*given))
    result = rp.solve(MIDPOINT, solver=require(solver), pegging="none", solver_options=files)
    assert (result.status, result.regret) == ("optimal", 8)
    assert all(Path(name).stat().st_size for name in files.values())
    assert not [word for word in commands[0] if awkward.name in word]
