"""`compare`, from Python and from the command line."""

import json
from dataclasses import replace

import pytest
from helpers.files import CASES, MIDPOINT

import regretpath as rp
from regretpath.experiments import measuring


def test_every_installed_solver_under_every_pegging(cbc, glpk):
    table = rp.compare(MIDPOINT)
    assert set(table.solver) >= {"auto", "highs", cbc, glpk}
    assert table.pegging.tolist() == ["none", "paper", "strong"] * table.solver.nunique()
    assert set(table.regret) == {8} and set(table.status) == {"optimal"} and not table.disagrees.any()
    without, paper = table.iloc[0], table.iloc[1]
    assert paper.reduction_time == pytest.approx((without.seconds - paper.seconds) / without.seconds * 100)


def test_optima_that_disagree_fail_the_command(cli, monkeypatch):
    def faulty(question, routes, control, real=measuring.result_of):
        result = real(question, routes, control)
        return replace(result, regret=9.0, bound=9.0) if result.solver == "highs" else result

    monkeypatch.setattr(measuring, "result_of", faulty)
    ran = cli("compare", MIDPOINT, "--solver", "auto,highs", "--pegging", "none", "--json")
    assert ran.status == 3 and "disagree" in ran.err and any(row["disagrees"] for row in json.loads(ran.out))


def test_a_worse_tree_after_the_published_tests_is_no_disagreement(cli):
    ran = cli("compare", CASES / "tree-test4.dat", "--problem", "mss", "--solver", "highs")
    assert ran.status == 0 and "feasible" in ran.out and "151" in ran.out


@pytest.fixture
def scripted(monkeypatch):
    """Real runs, whose solve times or other columns come from a list for each pegging."""

    def script(**scripts):
        order, real = [], measuring.timed_run

        def timed_run(question, settings, *facts):
            order.append(settings.plan[0].name if settings.plan else "none")
            step = scripts[order[-1]].pop(0)
            step = {"seconds_pegging": 0, "seconds_build": 0} | (
                step if isinstance(step, dict) else {"seconds_solve": step}
            )
            run = real(question, settings, *facts) | step
            return run | {"seconds": run["seconds_pegging"] + run["seconds_solve"]} | step

        monkeypatch.setattr("regretpath.experiments.comparison.timed_run", timed_run)
        return order

    return script


# Test 4 removes the long arc, test 1 fixes the first arc, and test 2 does nothing.
FORK = rp.Network.from_arcs([(1, 2, 1, 2), (2, 3, 1, 5), (2, 4, 3, 6), (3, 4, 1, 2), (1, 4, 20, 30)])


def test_repeats_take_turns_and_give_the_median_and_the_range(scripted):
    order = scripted(none=[10, 14, 8, 30], test4=[1, 4, 2, 3], test1=[5, 9, 6, 7])
    table = rp.compare(FORK, solver="highs", pegging=["none", "test4", "test1"], repeat=4, lp_bound=True)
    assert order == ["none", "test4", "test1"] * 4
    columns = ["repeats", "seconds", "seconds_solve", "seconds_min", "seconds_max", "arcs_left", "arcs_fixed"]
    assert table[columns].values.tolist() == [
        [4, 12, 12, 8, 30, 5, 0],
        [4, 2.5, 2.5, 1, 4, 4, 0],
        [4, 6.5, 6.5, 5, 9, 5, 1],
    ]
    assert table.within_noise.tolist() == [None, False, True] and table.lp_bound.notna().all()
    assert table.reduction_time[1] == pytest.approx(100 * 9.5 / 12)


def test_a_rule_that_changes_nothing_is_never_credited_with_a_saving(scripted, cli):
    rp.write(FORK, "fork.dat")
    words = ("compare", "fork.dat", "--solver", "highs", "--pegging", "none", "--pegging", "test2")
    scripted(none=[10], test2=[8], test4=[8])
    *_, unchanged, changed = cli(*words, "--pegging", "test4").out.splitlines()
    assert unchanged.endswith("20%  within the noise; pegging left the model unchanged")
    assert changed.endswith("20%")
    scripted(none=[10, 11], test2=[7, 8])
    assert json.loads(cli(*words, "--repeat", 2, "--json").out)[1]["within_noise"] is True
    scripted(none=[10, 11], test2=[{"seconds_pegging": 5, "seconds_solve": 10}] * 2)
    assert json.loads(cli(*words, "--repeat", 2, "--json").out)[1]["within_noise"] is False


def test_one_repeat_that_is_late_fails_or_disagrees_is_not_hidden_by_the_median(scripted):
    late = {"seconds_solve": 9, "stopped": "time_limit", "status": "feasible"}
    wrong = {"seconds_solve": 9, "regret": 99, "bound": 99}
    failure = measuring.failed("out_of_memory", "too large") | {"seconds_pegging": 0, "seconds_solve": 0}
    scripted(none=[1, late, 2], test1=[1, wrong, 2], test4=[1, failure])
    with pytest.warns(UserWarning, match="disagree"):
        table = rp.compare(FORK, solver="highs", pegging=["none", "test1", "test4"], repeat=3)
    assert table.stopped.tolist() == ["finished", "finished", "out_of_memory"] and table.disagrees[1]
    assert "highs under none: 1 of the 3 repeats reached the time limit" in table.attrs["notes"]


def test_ctrl_c_keeps_the_whole_repeats(scripted):
    scripted(none=[4, 6], test4=[1, {"seconds_solve": 0.1, "stopped": "interrupted"}])
    table = rp.compare(FORK, solver="highs", pegging=["none", "test4"], repeat=5)
    assert table[["repeats", "seconds", "stopped"]].values.tolist() == [
        [2, 5, "finished"],
        [1, 1, "finished"],
    ]


@pytest.mark.parametrize("repeat", [0, -1, 2.5, True, "3"])
def test_a_bad_number_of_repeats(repeat):
    with pytest.raises(rp.InputError, match="repeat must be"):
        rp.compare(FORK, repeat=repeat)


def test_a_list_of_rules_is_one_row_without_a_note(cli):
    ran = cli("compare", MIDPOINT, "--solver", "auto", "--pegging", "test2,test4", "--json")
    assert (len(json.loads(ran.out)), ran.err) == (1, "")
