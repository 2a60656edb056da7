"""The rules for a tree, and the order in which strong pegging runs them."""

from regretpath.network.subnetwork import Subnetwork
from regretpath.preprocessing import test3, test4
from regretpath.preprocessing.proposal import Rule
from regretpath.preprocessing.reduction import Reduction
from regretpath.preprocessing.standing import Standing
from regretpath.preprocessing.trees import (
    arcs_bound,
    exchange,
    flow_fixing,
    joint_bound,
    reroute,
    rival_test4,
)
from regretpath.preprocessing.trees.destinations import PathProver
from regretpath.preprocessing.trees.start import open_start

PAPER = ("test3", "test4")
EXACT = {
    "destination": ("rival_test4", "exchange", "flow_fixing"),
    "joint": ("rival_test4", "exchange", "bound_fixing"),
    "arcs": ("reroute", "bound_fixing"),
}


def rules(reduction: Reduction, criterion: str, prove: PathProver | None) -> dict[str, Rule]:
    budget = reduction.budget
    bounding = arcs_bound if criterion == "arcs" else joint_bound

    def started(sub: Subnetwork) -> Standing:
        return open_start(sub, reduction.standing, criterion, budget)

    return {
        "test3": lambda sub: test3.propose(sub, budget),
        "test4": test4.propose,
        "rival_test4": rival_test4.propose,
        "exchange": exchange.propose,
        "reroute": reroute.propose,
        "bound_fixing": lambda sub: bounding.propose(sub, started(sub), budget),
        "flow_fixing": lambda sub: flow_fixing.propose(sub, started(sub), budget, prove),
    }


def strong(reduction: Reduction, criterion: str, prove: PathProver | None, for_model: bool) -> None:
    known = rules(reduction, criterion, prove)

    def one_round() -> None:
        for name in EXACT[criterion]:
            if name != "flow_fixing":
                reduction.apply(name, known[name])

    reduction.repeat(one_round, worthwhile=0.03)
    if criterion == "destination" and for_model:
        for name in ("flow_fixing", "rival_test4"):
            reduction.apply(name, known[name])
