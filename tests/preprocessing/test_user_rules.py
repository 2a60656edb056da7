"""Rules that users write."""

import json
from pathlib import Path

import numpy as np
import pytest
from helpers.checks import check_claims, problem_options
from helpers.files import MIDPOINT
from helpers.networks import network_of, random_arcs
from helpers.oracle import exact_regrets

import regretpath as rp


def too_long(view):
    return rp.Proposal(removed_arcs=view.lower > view.upper_from_source[view.target])


def reckless(view):
    return rp.Proposal(fixed_zero=(view.tail == view.source) & (view.head == 1))


def test_a_rule_is_timed_and_counted_but_not_trusted():
    network = network_of([(1, 2, 1, 2), (2, 3, 1, 2), (1, 3, 9, 9)])
    result = rp.solve(network, pegging=[too_long, "test4"])
    rule = result.pegging.rules[0]
    assert (rule.name, rule.arcs_removed, result.pegging.exact) == ("too_long", 1, False) and rule.seconds > 0
    assert rp.reduce(network, pegging=too_long).network.arc_count == 2


@pytest.mark.parametrize("criterion", [None, "destination", "arcs"])
@pytest.mark.parametrize("part", ["removed_arcs", "fixed_zero", "fixed_one"])
def test_no_rule_can_cause_a_false_claim(criterion, part):
    solved = 0
    for seed in range(40):
        arcs = random_arcs(seed, nodes=(4, 6))

        def rule(view, seed=seed):
            return rp.Proposal(**{part: np.random.default_rng(seed).random(view.arc_count) < 0.15})

        plan = [[rule], ["strong", rule], [rule, "strong"]][seed % 3]
        try:
            result = rp.solve(network_of(arcs), **problem_options(criterion), pegging=plan)
        except rp.InputError as error:
            assert "rule rule" in str(error)
        else:
            check_claims(arcs, exact_regrets(arcs, criterion), result)
            solved += 1
    assert solved > 12


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        (lambda view: 1 / 0, "raised ZeroDivisionError"),
        (lambda view: view.lower.fill(0), "read-only"),
        (lambda view: view.lower > 1, "returned ndarray"),
        (lambda view: rp.Proposal(removed_arcs=[0, 1]), "for each of the 8 arcs"),
        (lambda view: rp.Proposal(removed_arcs=view.lower >= 0), "left no path"),
        ("nosuch:rule", "cannot be loaded"),
    ],
)
def test_a_broken_rule_is_named(rule, cause):
    with pytest.raises(rp.InputError, match=f"rule (<lambda>|nosuch:rule) .*{cause}"):
        rp.solve(MIDPOINT, pegging=rule)


def test_compare_flags_an_optimum_that_a_rule_changed():
    table = rp.compare(MIDPOINT, solver="auto", pegging=[too_long, ["test4", reckless]])
    assert table.pegging.tolist() == ["too_long", "test4,reckless"]
    assert table.changed_optimum.tolist() == [False, True] and not table.disagrees.any()


def test_a_rule_by_name_on_the_command_line(cli):
    Path("rules_beside_us.py").write_text("import regretpath as rp\ndef idle(view): return rp.Proposal()\n")
    ran = cli("solve", MIDPOINT, "--pegging", "test4,rules_beside_us:idle", "--json")
    assert [rule["name"] for rule in json.loads(ran.out)["pegging"]["rules"]] == [
        "test4",
        "rules_beside_us:idle",
    ]
