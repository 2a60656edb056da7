"""`reduce`: its files, its report and its notes."""

import importlib
from pathlib import Path

import highspy
import pytest
from helpers.effort import effort
from helpers.files import ANSWERS, MIDPOINT, SIX, SIX_FLAGS
from helpers.networks import arcs_of
from helpers.path_cases import OTHER_CRITERIA, random_case

import regretpath as rp


@pytest.mark.parametrize("criterion", OTHER_CRITERIA)
def test_a_reduced_file_and_its_model_files_hold_the_optimum(criterion, tmp_path):
    model = importlib.import_module(f"regretpath.models.msp_{criterion}").create_model()
    for seed in range(effort(2, 6)):
        case = random_case(seed, criterion, nodes=(5, 10))
        reduced = rp.reduce(case.network, **case.keywords, keep_removed=seed % 2 == 1)
        best = pytest.approx(min(case.values.values()), abs=1e-6)
        for suffix in ("dat", "lp", "mps"):
            reduced.save(tmp_path / f"a.{suffix}")
        for result in (
            rp.solve(tmp_path / "a.dat", criterion=criterion),
            rp.solve_model(model.create_instance(str(tmp_path / "a.dat"))),
        ):
            assert (result.value, result.status) == (best, "optimal")
        for suffix in ("lp", "mps"):
            highs = highspy.Highs()
            highs.silent()
            highs.readModel(str(tmp_path / f"a.{suffix}"))
            highs.run()
            assert highs.getObjectiveValue() == best


def test_a_reduced_file_is_refused_under_another_criterion_or_budget(cli):
    cli("reduce", SIX, *SIX_FLAGS, "--criterion", "budgeted", "-o", "a.dat")
    assert "scenario" not in Path("a.dat").read_text()
    for flags in ((), ("--criterion", "worst_case"), ("--criterion", "budgeted", "--gamma", 2)):
        ran = cli("solve", "a.dat", *flags)
        assert ran.status == 2 and "was reduced for" in ran.err
    assert cli("convert", "a.dat", "b.dat", "--gamma", 2).status == 2


def test_the_report_accounts_for_all_that_was_pegged():
    network = rp.generate("grid", rows=8, seed=3)
    reduced = rp.reduce(network)
    report = reduced.to_pandas()
    removed = report[report.action == "removed_arc"]
    assert len(removed) == sum(rule["arcs_removed"] for rule in reduced.pegging.rules) > 0
    assert network.arc_count - len(removed) == reduced.pegging.arcs_left == reduced.network.arc_count
    assert set(zip(removed["tail"], removed["head"], strict=True)).isdisjoint(
        arc[:2] for arc in arcs_of(reduced.network)
    )
    assert set(arcs_of(reduced.network)) < set(arcs_of(network))  # with the original upper lengths


def test_reduce_warns_of_lengths_that_mislead_a_stock_solver():
    assert any("rescale" in note for note in rp.reduce(ANSWERS / "stock-bigM.dat").notes)
    assert not any("rescale" in note for note in rp.reduce(MIDPOINT).notes)
