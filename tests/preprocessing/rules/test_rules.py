"""Each exact rule, alone and in sequence, keeps an optimum and does not hide a rival."""

import numpy as np
import pytest
from helpers.checks import TREE_CRITERIA, check_optimal, problem_options, same
from helpers.effort import effort, quick_only_with
from helpers.files import OPTIMA
from helpers.networks import network_of, perturbed_case, random_arcs
from helpers.oracle import regrets_of
from helpers.path_cases import OTHER_CRITERIA, random_case, regret_in

import regretpath as rp
from regretpath.criteria.registry import CRITERIA, criterion_for
from regretpath.solvers.rules import rules_for

PATH_RULES = ["test1", "test2", "test4", "test2_arcs", "test4_reverse", "persistence", "bound_fixing"]


def check_keeps_an_optimum(arcs, regrets, criterion, pegging):
    """By enumeration alone. Returns whether the rules did anything."""
    reduced = rp.reduce(network_of(arcs), **problem_options(criterion), pegging=pegging, keep_removed=True)
    sets = reduced.network.fixings
    closed, required = {*sets.removed_arcs, *sets.fixed_zero}, set(sets.fixed_one)
    left = [regret for used, regret in regrets.items() if closed.isdisjoint(used) and required <= set(used)]
    assert min(left) == pytest.approx(min(regrets.values()), abs=1e-9), (arcs, pegging)
    assert reduced.pegging.exact
    return len(reduced.to_pandas()) > 0


@pytest.mark.parametrize(
    "pegging", [*PATH_RULES, "bound_fixing,scratch_copy,test1,test4", "strong,persistence", "strong"]
)
def test_path_rules(pegging):
    networks = [random_arcs(seed, nodes=(4, 12)) for seed in range(effort(30, 100))]
    networks += [perturbed_case(name, seed) for name in OPTIMA for seed in range(effort(4, 12))]
    fired = 0
    for arcs in networks:
        regrets = regrets_of(arcs)
        fired += check_keeps_an_optimum(arcs, regrets, None, pegging)
        check_optimal(arcs, regrets=regrets, pegging=pegging, solver="search")
    assert fired > effort(12, 20)


@pytest.mark.parametrize("criterion", quick_only_with(["destination"], TREE_CRITERIA))
def test_tree_rules_near_the_counterexamples(criterion):
    networks = [perturbed_case(name, seed) for name in OPTIMA for seed in range(15)]
    networks += [
        perturbed_case(name, seed) for name in ("tree-test3", "tree-test4") for seed in range(15, 60)
    ]
    networks += [random_arcs(seed, nodes=(3, 6)) for seed in range(50)]
    networks = networks[:: effort(9 if criterion == "joint" else 4, 1)]
    fired = dict.fromkeys(
        (
            *(
                name
                for name, rule in rules_for(criterion_for("mss" if criterion else "msp", criterion)).items()
                if rule.exact
            ),
            "strong",
        ),
        0,
    )
    for arcs in networks:
        regrets = regrets_of(arcs, criterion)
        for pegging in fired:
            fired[pegging] += check_keeps_an_optimum(arcs, regrets, criterion, pegging)
        check_optimal(arcs, criterion, regrets)
    assert min(fired.values()) > effort(len(networks) / 14, 20)


@pytest.mark.parametrize("criterion", OTHER_CRITERIA)
def test_each_rule_keeps_an_optimum_with_its_value_and_its_regret(criterion):
    fired = dict.fromkeys([*rules_for(CRITERIA[criterion]), "bound_fixing,scratch_copy,test1", "strong"], 0)
    for seed in range(effort(8, 100)):
        case = random_case(seed, criterion, nodes=(4, 11))
        for pegging in fired:
            reduced = rp.reduce(case.network, **case.keywords, pegging=pegging, keep_removed=True)
            sets = reduced.network.fixings
            closed, required = {*sets.removed_arcs, *sets.fixed_zero}, set(sets.fixed_one)
            left = [path for path in case.paths if closed.isdisjoint(path) and required <= set(path)]
            assert same(min(map(case.values.get, left)), min(case.values.values())), (seed, pegging)
            for path in left[:3]:
                arcs = case.network.arc_labels(np.array(path))
                again = rp.evaluate(reduced.network, arcs=arcs, criterion=criterion)
                assert same(again.value, case.values[path]) and same(again.regret, regret_in(case, path))
            fired[pegging] += len(reduced.to_pandas()) > 0
    del fired["scratch_copy"]  # it acts only after bound fixing
    assert min(fired.values()) > 0
