"""`build_model`, under each criterion for paths."""

import pickle
from dataclasses import replace

import pytest
from helpers.files import SIX_OPTIMA
from helpers.path_cases import OTHER_CRITERIA

import regretpath as rp


@pytest.mark.parametrize("criterion", OTHER_CRITERIA)
def test_an_instance_can_be_pickled(criterion, six):
    instance = pickle.loads(pickle.dumps(rp.build_model(six, criterion=criterion)))
    assert rp.solve_model(instance, pegging="strong").value == pytest.approx(SIX_OPTIMA[criterion])


def test_a_scenario_that_a_modeller_switches_off_is_off(six):
    instance = rp.build_model(six, criterion="scenario_worst")
    instance.scenario["mon"].deactivate()
    rest = rp.solve(replace(six, scenarios=six.scenarios[1:]), criterion="scenario_worst")
    rp.solve_model(instance)
    assert instance.worst.value == pytest.approx(rest.value) and rest.value < SIX_OPTIMA["scenario_worst"]
