"""The criterion `restricted` across the product. The methods' own tests are in `solvers/paths`."""

import json
from dataclasses import replace

import numpy as np
import pytest
from helpers.effort import effort
from helpers.files import CASES
from helpers.networks import network_of, random_arcs
from helpers.restricted_cases import check_claims, grid_arcs, limited_case, small_arcs

import regretpath as rp
from regretpath.runtime import tuning

FILE = CASES / "restricted.csv"
ASKED = {"origin": 1, "destination": 4, "criterion": "restricted", "limit": {"toll": 3}}
FLAGS = ("--origin", 1, "--destination", 4, "--criterion", "restricted", "--limit", "toll=3")


def test_the_two_regrets_choose_different_routes():
    ours, plain = rp.solve(FILE, **ASKED), rp.solve(FILE, **ASKED | {"criterion": "regret"})
    assert (ours.path, ours.value, ours.rival, ours.regret) == ([1, 3, 4], 4, [1, 2, 3, 4], 10)
    assert (plain.path, plain.value, plain.rival) == ([1, 2, 3, 4], 6, [1, 2, 4])


def test_evaluate_gives_each_allowed_path_s_value():
    for seed in range(effort(40, 400)):
        case = limited_case(seed, small_arcs if seed % 4 else grid_arcs)
        for path, value in list(case.values.items())[:6]:
            found = rp.evaluate(case.network, arcs=case.network.arc_labels(np.array(path)), **case.asked)
            assert (found.value, found.regret_exact) == (pytest.approx(value, abs=1e-9), True), seed


def test_an_evaluation_that_is_cut_short_says_so_and_is_not_optimal(monkeypatch):
    monkeypatch.setattr(tuning, "SWEEP_EFFORT", 1)
    monkeypatch.setattr(tuning, "SWEEP_MOST_BYTES", 0)
    cut_short = 0
    for seed in range(effort(30, 200)):
        if not (case := limited_case(seed, grid_arcs, limits=1)).values:
            continue
        result = rp.solve(case.network, **case.asked)
        assert result.bound <= case.best * (1 + 1e-6) + 1e-9 and case.best <= result.value + 1e-9, seed
        if not result.regret_exact:
            assert result.status == "feasible" and "Value    at most" in str(result), seed
            assert any("the path's value could not be computed exactly" in note for note in result.notes)
            cut_short += 1
    assert cut_short


@pytest.mark.parametrize(
    "more", [{}, {"via": [2]}, {"alternatives": 2}, {"solver": "highs", "pegging": "none"}]
)
def test_without_a_limit_it_is_the_regret(more):
    for seed in range(effort(15, 100)):
        network = network_of([*random_arcs(seed, (4, 8)), (1, 2, 1, 3), (2, 9, 0, 20), (4, 9, 1, 2)])
        ours, plain = (rp.solve(network, criterion=name, **more) for name in ("restricted", "regret"))
        assert (ours.criterion, ours.status) == ("restricted", "optimal")
        assert (ours.value, ours.regret, ours.arcs, ours.rival) == (
            plain.value,
            plain.value,
            plain.arcs,
            plain.rival,
        )


def test_a_closure_takes_the_rival_away_too():
    assert rp.solve(FILE, **ASKED, avoid=[2]).value == 0


def test_an_origin_on_a_cycle_may_be_the_destination():
    network = replace(network_of([(1, 2, 1, 2), (2, 1, 1, 2)]), columns={"toll": np.array([2.0, 2.0])})
    result = rp.solve(network, **ASKED | {"destination": 1})
    assert (result.path, result.value, result.status) == ([1], 0, "optimal")


def test_stops_with_a_limit_are_refused_by_name():
    with pytest.raises(rp.InputError, match="restricted does not take --via together with a limit"):
        rp.solve(FILE, **ASKED, via=[3])


def test_unsafe_rules_are_skipped_with_a_note():
    result = rp.solve(FILE, **ASKED, pegging="paper,scratch_copy,resources")
    assert [rule.name for rule in result.pegging.rules] == ["resources"] and result.pegging.arcs_left == 4
    assert [note.split()[0] for note in result.notes] == ["test1", "test2", "test4", "scratch_copy"]


def test_a_reduced_file_keeps_the_optimum(tmp_path):
    for seed in range(effort(30, 300)):
        if (case := limited_case(seed, small_arcs if seed % 3 else grid_arcs)).values:
            rp.reduce(case.network, **case.asked, keep_removed=seed % 2 == 0).save(tmp_path / "left.dat")
            result = rp.solve(tmp_path / "left.dat", criterion="restricted")
            assert (result.status, result.value) == ("optimal", pytest.approx(case.best, abs=1e-9)), seed
    assert "counts only the routes that are left" in result.notes[0]
    with pytest.raises(rp.InputError, match="was reduced for --problem msp --criterion restricted"):
        rp.solve(tmp_path / "left.dat")


def test_a_limit_on_a_length_or_in_the_network_counts_too():
    for seed in range(effort(20, 100)):
        if (case := limited_case(seed)).values:
            check_claims(
                case, rp.solve(replace(case.network, column_limits=case.limit), criterion="restricted")
            )
    assert rp.solve(FILE, **ASKED | {"limit": {"upper": 14}}).value == 4


@pytest.mark.parametrize(("criterion", "values"), [("restricted", (4, 10)), ("regret", (5, 6))])
def test_with_a_limit_explain_gives_both_regrets(criterion, values):
    network = rp.read(FILE, keep="toll")
    result = rp.solve(network, **ASKED | {"criterion": criterion})
    explanation = rp.explain(network, result)
    found = {row.criterion: (row.value, row.least) for row in explanation.criteria}
    assert (found["restricted"], found["regret"]) == ((values[0], 4), (values[1], 6))
    assert sum(arc.adds for arc in explanation.arcs) == result.value
    without_a_limit = rp.explain(network, rp.solve(network, origin=1, destination=4))
    assert "restricted" not in [row.criterion for row in without_a_limit.criteria]


def test_the_summary_and_the_picture_show_the_rival_that_gives_the_value(cli, tmp_path):
    ran = cli("solve", FILE, *FLAGS, "--plot", "route.svg")
    assert "Value    4, the restricted regret" in ran.out
    assert "Rival    1 → 2 → 3 → 4\n  Regret   10 against any route" in ran.out
    assert "4 shorter in our worst case" in (tmp_path / "route.svg").read_text()


def test_compare_and_many_trips(cli):
    runs = json.loads(cli("compare", FILE, *FLAGS, "--json").out)
    assert len(runs) > 1 and {(run["status"], run["value"]) for run in runs} == {("optimal", 4)}
    asked = {"criterion": "restricted", "limit": {"toll": 3}}
    table = rp.solve_pairs(rp.read(FILE, keep="toll"), [(1, 4), (1, 3), (4, 1)], **asked)
    assert table["value"].tolist()[:2] == [4, 4] and table["status"].tolist()[2] == "no_path"
