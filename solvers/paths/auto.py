"""The choice between the sweep and the search."""

from regretpath.network.budget import Budget
from regretpath.network.subnetwork import Subnetwork
from regretpath.preprocessing.standing import Standing
from regretpath.solvers.method import Method, take_turns
from regretpath.solvers.paths.course import acyclic_ranks, mean_cut
from regretpath.solvers.paths.search import Search
from regretpath.solvers.paths.sweep import Sweep

_NARROW_CUT = 30
_LARGEST_CYCLIC_SWEEP = 200_000  # arcs


def sweep_is_quick(sub: Subnetwork) -> bool:
    """Whether the network is acyclic and so narrow that more pegging would cost more than it saves."""
    rank = acyclic_ranks(sub) if sub.arc_count <= _NARROW_CUT * sub.node_count else None
    return rank is not None and mean_cut(sub, rank) <= _NARROW_CUT


def path_methods(sub: Subnetwork, standing: Standing) -> list[Method]:
    """The likely winner first. `take_turns` lets the other take over if that goes badly."""
    if sub.arc_count > _LARGEST_CYCLIC_SWEEP and acyclic_ranks(sub) is None:
        return [Search(standing)]
    return [Sweep(standing), Search(standing)]


def prove_path(sub: Subnetwork, standing: Standing, budget: Budget) -> Standing:
    return take_turns(path_methods(sub, standing), sub, budget)[0]
