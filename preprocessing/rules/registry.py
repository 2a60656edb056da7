"""The pegging rules. To add one, write a file with the rule's name, and give it a line here.

Within a stage, strong pegging runs the rules in this order. `solvers/rules.py` adds the one rule that
needs an exact method, `flow_fixing`.
"""

from regretpath.criteria.registry import PATH_GAMES
from regretpath.preprocessing.proposal import Rule, Stage
from regretpath.preprocessing.rules import (
    bound_fixing,
    bound_fixing_arcs,
    bound_fixing_joint,
    exchange,
    persistence,
    reroute,
    resources,
    rival_test4,
    scratch_copy,
    test1,
    test2,
    test2_arcs,
    test3,
    test4,
    test4_reverse,
)

# These tests discard only paths that another path beats in every scenario, and keep every rival. So they are
# safe for any criterion whose value rises with the path's length in each scenario.
_PATHS = ("regret", "relative", "worst_case", "budgeted", "scenario_regret", "scenario_worst", "restricted")
_TREES = ("destination", "joint", "arcs")

RULES = (
    Rule("test1", test1.propose, _PATHS, paper=True),
    Rule("test4", test4.propose, _PATHS, Stage.FIRST, paper=True),
    Rule("test2", test2.propose, _PATHS, Stage.FIRST_IF_CHEAP, paper=True),
    Rule("test2_arcs", test2_arcs.propose, _PATHS, Stage.FIRST_IF_CHEAP),
    Rule("test4_reverse", test4_reverse.propose, _PATHS, Stage.FIRST_IF_CHEAP),
    Rule("persistence", persistence.propose, _PATHS),
    Rule("resources", resources.propose, ("restricted",), Stage.FIRST, keeps_limits=True),
    Rule("bound_fixing", bound_fixing.propose, PATH_GAMES, Stage.REPEATED, keeps_limits=True),
    Rule(
        "scratch_copy",
        scratch_copy.propose,
        _PATHS,
        Stage.REPEATED_IF_CHEAP,
        keeps_limits=True,
        needs_a_free_rival=True,
    ),
    Rule("test3", test3.propose, _TREES, paper=True, exact=False),
    Rule("test4", test4.propose, _TREES, paper=True, exact=False),
    Rule("rival_test4", rival_test4.propose, ("destination", "joint"), Stage.REPEATED),
    Rule("exchange", exchange.propose, ("destination", "joint"), Stage.REPEATED),
    Rule("bound_fixing", bound_fixing_joint.propose, ("joint",), Stage.REPEATED),
    Rule("reroute", reroute.propose, ("arcs",), Stage.REPEATED),
    Rule("bound_fixing", bound_fixing_arcs.propose, ("arcs",), Stage.REPEATED),
)
