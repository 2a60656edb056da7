"""All the rules that `--pegging` can name: those of `preprocessing`, and one that needs an exact method."""

from regretpath.criteria.base import Criterion
from regretpath.preprocessing.pipeline import Pegging, Plan, plan_from
from regretpath.preprocessing.proposal import Rule, Stage
from regretpath.preprocessing.rules.registry import RULES
from regretpath.solvers.trees import flow_fixing

ALL_RULES = (*RULES, Rule("flow_fixing", flow_fixing.propose, ("destination",), Stage.FOR_A_MODEL))
_SERVED = {
    rule.name: [name for other in ALL_RULES if other.name == rule.name for name in other.criteria]
    for rule in ALL_RULES
}


def rules_for(criterion: Criterion) -> dict[str, Rule]:
    """The rules that serve this criterion, by name."""
    return {rule.name: rule for rule in ALL_RULES if criterion.name in rule.criteria}


def pegging_plan(pegging: Pegging, criterion: Criterion) -> Plan:
    """The steps that a value of `--pegging` stands for. Raises InputError for an unknown rule."""
    return plan_from(pegging, criterion, rules_for(criterion), _SERVED)
