"""`evaluate`, against enumeration."""

import pytest
from helpers.checks import TREE_CRITERIA, same
from helpers.networks import network_of, numbers_of, random_arcs
from helpers.oracle import path_regrets, tree_regrets

import regretpath as rp


def test_evaluate_agrees_with_enumeration_and_its_rival_causes_the_regret():
    for seed in range(80):
        arcs = random_arcs(seed)
        network = network_of(arcs)
        for path, regret in list(path_regrets(arcs).items())[:5]:
            found = rp.evaluate(network, arcs=[network.arc_label(arc) for arc in path])
            rival = numbers_of(network, found.rival_arcs)
            in_worst_case = sum(arcs[a][3 if a in path else 2] for a in rival)
            assert same(found.regret, regret) and same(found.length.upper - in_worst_case, regret)


@pytest.mark.parametrize("criterion", TREE_CRITERIA)
def test_evaluate_agrees_with_enumeration_on_any_tree(criterion):
    for seed in range(40):
        arcs = random_arcs(seed, nodes=(3, 6))
        network = network_of(arcs)
        for tree, regret in list(tree_regrets(arcs, criterion).items())[::3][:6]:
            labels = [network.arc_label(arc) for arc in tree]
            assert same(rp.evaluate(network, tree=labels, criterion=criterion).regret, regret)
