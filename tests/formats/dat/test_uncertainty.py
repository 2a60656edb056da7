"""The budget and the scenarios of a `.dat` file."""

from dataclasses import replace

import numpy as np
import pytest
from helpers.path_cases import random_case

import regretpath as rp
from regretpath.models import msp, msp_budgeted, msp_scenario_worst

ARCS = "set NODES := 1 2 3;\nparam : ARCS : lower upper :=\n1 2 1 4\n2 3 1 4\n1 3 5 6;\n"
NAMES = "set SCENARIOS := dry wet;\n"
LISTED = "param scenario_length :=\ndry 1 2 1\ndry 2 3 1\ndry 1 3 5\nwet 1 2 4\nwet 2 3 3\nwet 1 3 6;\n"


@pytest.fixture
def stored(tmp_path):
    def store(text):
        (tmp_path / "a.dat").write_text(ARCS + text)
        return str(tmp_path / "a.dat")

    return store


def test_what_is_written_is_read_back_by_us_and_by_pyomo(tmp_path):
    for seed, names in enumerate([(), ("08:00", "it's", 7), ("a", "a", "b"), ("a\nb", "*", "")] * 3):
        network = random_case(seed, "budgeted").network
        lengths = np.random.default_rng(seed).random((3, network.arc_count)) * 10.0 ** (3 * seed - 15)
        rp.write(
            replace(network, scenarios=lengths, scenario_names=names, gamma=seed / 4), tmp_path / "a.dat"
        )
        again = rp.read(tmp_path / "a.dat")
        assert (again.gamma, again.faults) == (seed / 4, {}) and np.array_equal(again.scenarios, lengths)
        assert again.scenario_names == (names if 7 in names else (1, 2, 3))
        instance = msp_scenario_worst.create_model().create_instance(str(tmp_path / "a.dat"))
        arcs = [instance.arc_index[network.arc_label(arc)] for arc in range(network.arc_count)]
        assert [
            [instance.scenario_length[k, *arc] for arc in arcs] for k in instance.SCENARIOS
        ] == lengths.tolist()


@pytest.mark.parametrize(
    "text",
    [
        LISTED,
        "param scenario_length := [dry,*,*] 1 2 1 2 3 1 1 3 5 [wet,*,*] 1 2 4 2 3 3 1 3 6;",
        "param Scenario_Length default 1 := dry 1 3 5  dry 1 2 .  wet 1 2 4  wet 2 3 3  wet 1 3 6;",
    ],
)
def test_the_forms_that_modellers_write(stored, text):
    network = rp.read(stored(NAMES + "param Gamma := 1.5;" + text))
    assert (network.gamma, network.scenarios.tolist(), network.notes) == (1.5, [[1, 1, 5], [4, 3, 6]], ())


@pytest.mark.parametrize(
    ("text", "criterion", "message"),
    [
        ("param gamma := -1;", "budgeted", "line 6: gamma must be a number of arcs, 0 or more, not -1"),
        ("param gamma := high;", "budgeted", "line 6: gamma must be a number"),
        ("param gamma := 1 2 7  2 3 8;", "budgeted", "line 6: gamma takes one value"),
        (LISTED, "scenario_worst", "line 6: scenario_length needs a set SCENARIOS"),
        *(
            (NAMES + LISTED.replace("wet 2 3 3\n", row), "scenario_regret", message)
            for row, message in [
                ("", "line 7: the length of arc (2, 3) in scenario 'wet' is missing"),
                ("wet 2 3 .\n", "line 12: the length of arc (2, 3) in scenario 'wet' is missing"),
                ("wet 2 3 -3\n", "line 12: the length of arc (2, 3) in scenario 'wet' is -3"),
                ("wet 1 2 3\n", "line 12: the length of arc (1, 2) in scenario 'wet' is given twice"),
                ("icy 2 3 3\n", "line 12: 'icy' is not among the SCENARIOS"),
                ("wet 3 2 3\n", "line 12: (3, 2) is not among the arcs"),
                ("wet 2 3 slow\n", "line 12: the scenario length"),
                ("wet 2 3\n", "line 12: this row does not have 4 entries"),
            ]
        ),
    ],
)
def test_a_fault_stops_only_the_criterion_that_needs_the_entry(stored, cli, text, criterion, message):
    file = stored(text)
    refused, usual = cli("solve", file, "--criterion", criterion, "-q"), cli("solve", file)
    assert refused.status == 2 and message in refused.err and refused.err.count("\n") == 1
    assert usual.status == 0 and "ignored " in usual.err


def test_a_column_called_gamma_can_still_be_kept(stored, tmp_path):
    network = rp.read(stored("param gamma := 1 2 7  2 3 8  1 3 9;"), keep="gamma")
    assert rp.build_model(network).gamma[2, 3] == 8
    budgeted = rp.build_model(network, criterion="budgeted", gamma=1)
    assert (budgeted.gamma.value, budgeted.gamma_[2, 3]) == (1, 8)
    rp.write(replace(network, gamma=2), tmp_path / "b.dat")
    assert msp.create_model().create_instance(str(tmp_path / "b.dat")).gamma[2, 3] == 8


def test_a_modeller_may_still_use_the_new_names(stored):
    import pyomo.environ as pyo

    instance = msp.create_model().create_instance(stored(""))
    instance.add_component("gamma", pyo.Param(initialize=3))
    result = rp.solve_model(instance, pegging="strong")
    assert (result.regret, result.status, result.notes) == (3, "optimal", [])


@pytest.mark.parametrize(
    ("module", "text", "message"),
    [
        (msp_budgeted, "", "no param gamma"),
        (msp_budgeted, "param gamma := -1;", "0 or more, not -1"),
        (msp_scenario_worst, "", "no set SCENARIOS"),
        (msp_scenario_worst, NAMES + LISTED.replace("wet 2 3 3\n", ""), "in the scenario wet is missing"),
        (msp, "param reduced_for := 'msp-budgeted';", "reduced for msp-budgeted"),
        (msp_budgeted, "param gamma := 1; param reduced_for := msp;", "reduced for msp,"),
    ],
)
def test_the_models_refuse_data_that_does_not_suit_them(stored, module, text, message):
    with pytest.raises(ValueError, match=message):
        module.create_model().create_instance(stored(text))


def test_other_formats_say_what_they_leave_out(stored, tmp_path):
    network = rp.read(stored(NAMES + LISTED + "param gamma := 1;"))
    assert rp.write(network, tmp_path / "a.csv")[0].endswith("has no place for the scenarios or Γ")
