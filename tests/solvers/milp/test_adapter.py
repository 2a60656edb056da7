"""Every MILP solver takes the same time limit, gap and threads, and its own options."""

import psutil
import pytest
from helpers.effort import milp_when_quick, require
from helpers.files import DATA, MIDPOINT
from helpers.networks import arcs_of

import regretpath as rp
from regretpath.solvers.milp.catalogue import open_solver


@milp_when_quick("cbc")
def test_a_solver_at_its_time_limit_gives_a_path_and_a_valid_bound(milp, hard):
    network, best = hard
    result = rp.solve(network, solver=milp, pegging="none", time_limit=2)
    assert (result.status, result.stopped) == ("feasible", "time_limit")
    assert 0 < result.bound <= best <= result.regret == rp.evaluate(network, path=result.path).regret
    assert result.gap == pytest.approx(1 - result.bound / result.regret)
    assert not [child for child in psutil.Process().children() if child.name() in ("cbc", "glpsol")]


def test_a_solver_stops_at_the_gap(milp):
    network = rp.generate("layered", nodes=300, width=3, seed=1)
    result = rp.solve(network, solver=milp, pegging="none", gap=0.4)
    assert (result.status, result.stopped) == ("feasible", "gap") and result.gap <= 0.4
    assert result.bound <= rp.solve(network).regret <= result.regret


@pytest.mark.parametrize(
    ("solver", "option", "in_log"),
    [
        ("highs", {"presolve": "off"}, "HiGHS"),
        ("cbc", {"cuts": "off"}, "cuts"),
        ("glpk", {"cuts": ""}, "--cuts"),
    ],
)
def test_a_solver_takes_its_own_options_and_shows_its_log(solver, option, in_log, capfd):
    network = rp.read(MIDPOINT)
    result = rp.solve(network, solver=require(solver), pegging="none", solver_options=option, solver_log=True)
    out, err = capfd.readouterr()
    assert result.regret == 8 and in_log in err and not out


def test_an_option_that_the_solver_lacks_is_reported(milp):
    with pytest.raises(rp.RegretpathError, match="nonsense"):
        rp.solve(rp.read(MIDPOINT), solver=milp, pegging="none", solver_options={"nonsense": 1})


def test_threads(milp):
    network = rp.read(MIDPOINT)
    results = [rp.solve(network, solver=milp, pegging="none", threads=count) for count in (1, 2, 1)]
    assert [result.regret for result in results] == [8, 8, 8]
    assert milp != "glpk" or any("thread" in note for note in results[1].notes)


def test_any_other_pyomo_solver_by_name():
    result = rp.solve(rp.read(MIDPOINT), solver="appsi_highs", pegging="none")
    assert (result.regret, result.status, result.solver) == (8, "optimal", "appsi_highs")


def test_a_crash_behind_a_pyomo_interface_keeps_the_known_route(monkeypatch):
    def crash(*_, **__):
        raise RuntimeError("error in LP solver")

    monkeypatch.setattr(type(open_solver(require("scip"))), "solve", crash)
    result = rp.solve(MIDPOINT, solver="scip", pegging="none")
    assert (result.status, result.stopped) == ("feasible", "solver_limit")
    assert result.path and "error in LP solver" in result.notes[0]


def test_highs_counts_the_objectives_constant(tmp_path):
    """The last arc is fixed to one, so its upper length is a constant of the model."""
    grid, file = rp.read(DATA / "grid-10.dat"), tmp_path / "fixed.dat"
    arcs = [*arcs_of(grid), (grid.destination, 999, 2000, 2000)]
    rp.write(rp.Network.from_arcs(arcs, origin=grid.origin, destination=999), file)
    file.write_text(file.read_text().replace("end;", "") + f"set FIXED_ONE := ({grid.destination},999);")
    settings = {"solver": "highs", "pegging": "none"}
    assert rp.solve(file, **settings, gap=0.05).gap <= 0.05
    assert rp.solve(file, **settings, solver_options={"objective_target": 80.3}).regret <= 80.3
