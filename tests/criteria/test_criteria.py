"""Each criterion's own methods against enumeration, and the promise that only registries name a criterion."""

import ast

import pytest
from helpers.checks import same
from helpers.effort import effort
from helpers.files import ROOT
from helpers.networks import network_of, random_arcs
from helpers.oracle import regrets_of
from helpers.path_cases import OTHER_CRITERIA

from regretpath.criteria.registry import CRITERIA
from regretpath.models.registry import MODELS
from regretpath.questions.question import ask
from regretpath.runtime.control import Control

FOLDERS = ("src", "models", "preprocessing", "experiments")


def test_each_criterion_has_a_model():
    assert set(MODELS) == set(CRITERIA)


@pytest.mark.parametrize("name", [name for name in CRITERIA if name not in (*OTHER_CRITERIA, "restricted")])
def test_values_and_starting_bounds_agree_with_enumeration(name):
    criterion = CRITERIA[name]
    for seed in range(effort(25, 100)):
        arcs = random_arcs(seed, nodes=(3, 6))
        values, network = regrets_of(arcs, criterion.label), network_of(arcs)
        sub = ask(network, problem=criterion.problem, criterion=criterion.name).legs[0].given
        start = criterion.start(network, sub, Control())
        assert start.bound - 1e-9 <= min(values.values()) <= start.value + 1e-9
        smaller = criterion.reduced_lengths(sub, start.value)
        for solution, value in list(values.items())[:8]:
            local = sub.local_arcs(solution)
            assert same(criterion.evaluate(network, sub, local, Control()).value, value)
            assert criterion.evaluate(network, smaller, local, Control()).value <= value + 1e-9


def test_no_code_outside_the_folder_compares_a_criterion_with_a_name():
    found = []
    for file in (file for folder in FOLDERS for file in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Compare) and "criterion" in ast.unparse(node):
                names = {part.value for part in ast.walk(node) if isinstance(part, ast.Constant)}
                if names & {None, *CRITERIA} and file.parent.name != "criteria":
                    found.append(f"{file.name}: {ast.unparse(node)}")
    assert found == []
