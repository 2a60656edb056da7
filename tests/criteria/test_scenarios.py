"""The criteria over listed scenarios."""

from pathlib import Path

from helpers.files import SIX, SIX_ENDS, SIX_FLAGS, SIX_OPTIMA

import regretpath as rp


def test_quantiles_change_the_regret_but_no_scenarios_value():
    narrow = rp.read(SIX, scenarios="all", quantiles=(0.5, 0.5))
    for name in ("scenario_regret", "scenario_worst"):
        for solver in ("auto", "highs"):
            result = rp.solve(narrow, **SIX_ENDS, criterion=name, solver=solver)
            assert (result.value, result.status) == (SIX_OPTIMA[name], "optimal")
            assert result.regret == rp.evaluate(narrow, path=result.path).regret
            assert result.length.lower == result.length.upper


def test_a_gap_in_a_tables_scenario(cli):
    Path("a.csv").write_text(SIX.read_text().replace("s,b,8,3,1", "s,b,8,,1"))
    ran = cli("solve", "a.csv", *SIX_FLAGS, "--criterion", "scenario_worst")
    assert ran.status == 2 and "line 3" in ran.err and "tue" in ran.err
