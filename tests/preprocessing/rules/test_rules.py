"""Each exact rule, alone and in sequence, keeps an optimum and does not hide a rival."""

import subprocess
import sys

import pytest
from helpers.checks import TREE_CRITERIA, check_optimal, problem_options
from helpers.effort import effort
from helpers.files import OPTIMA
from helpers.networks import arcs_of, network_of, perturbed_case, random_arcs
from helpers.oracle import regrets_of

import regretpath as rp
from regretpath.criteria.registry import criterion_for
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


@pytest.mark.parametrize("criterion", TREE_CRITERIA)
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


def test_pegging_never_imports_pyomo():
    script = "import sys, regretpath.preprocessing.pipeline; print([m for m in sys.modules if 'pyomo' in m])"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
