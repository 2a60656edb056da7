"""A tree's joint regret."""

from helpers.networks import network_of

import regretpath as rp


def test_a_huge_upper_length_on_a_forced_arc_does_not_hide_the_joint_regret():
    network = network_of([(1, 3, 0, 1e12), (1, 2, 0, 4), (3, 2, 3, 7)])
    result = rp.solve(network, problem="mss", criterion="joint")
    assert (result.regret, result.regret_exact, result.status) == (1, True, "optimal")


def test_a_joint_regret_that_is_only_a_bound_says_so():
    network = rp.generate("grid", rows=40, seed=1)
    tree = rp.solve(network, problem="mss", time_limit=1e-9).arcs
    evaluation = rp.evaluate(network, tree=tree, criterion="joint", time_limit=1e-9)
    assert not evaluation.regret_exact and "could not be computed exactly" in evaluation.notes[-1]
    assert evaluation.regret <= rp.evaluate(network, tree=tree).regret
