"""What a rule returns. Rules change nothing; `Reduction` applies their proposals."""

from collections.abc import Callable
from dataclasses import dataclass

from regretpath.network.arrays import Indices, Mask
from regretpath.network.subnetwork import Subnetwork
from regretpath.preprocessing.standing import Standing


@dataclass(frozen=True, eq=False)
class Proposal:
    """Masks are over the nodes or arcs of the subnetwork that the rule was given."""

    removed_nodes: Mask | None = None
    removed_arcs: Mask | None = None
    fixed_zero: Mask | None = None
    fixed_one: Mask | None = None
    rival_closed: Mask | None = None
    flow_arcs: Indices | None = None  # rows (destination, arc) that stay open, in the user's numbers
    rival_arcs: Indices | None = None
    standing: Standing | None = None  # what the rule learnt on the way


Rule = Callable[[Subnetwork], Proposal]
