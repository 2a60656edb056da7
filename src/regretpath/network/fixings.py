"""The removed and fixed sets that a network carries, as a `.dat` file states them."""

from dataclasses import dataclass, field, replace

import numpy as np

from regretpath.network.indexing import Indices, indices

ARC_SETS = ("removed_arcs", "fixed_zero", "fixed_one", "rival_closed")
DESTINATION_SETS = ("flow_arcs", "rival_arcs")


def _empty() -> Indices:
    return np.empty(0, np.int32)


@dataclass(frozen=True, eq=False)
class Fixings:
    """Removed and fixed sets that some optimal solution satisfies. Their members are node or arc numbers."""

    removed_nodes: Indices = field(default_factory=_empty)
    removed_arcs: Indices = field(default_factory=_empty)  # closed to the solution and to its rival
    fixed_zero: Indices = field(default_factory=_empty)  # closed to the solution only
    fixed_one: Indices = field(default_factory=_empty)
    rival_closed: Indices = field(default_factory=_empty)  # trees: closed to the rival only
    flow_arcs: Indices | None = None  # trees: the open pairs (destination, arc); None opens all
    rival_arcs: Indices | None = None  # the same for each destination's rival
    reduced_for: str | None = None  # "msp" or "<problem>-<criterion>"; None where written by hand
    exact: bool = True

    @property
    def any(self) -> bool:
        return any(len(getattr(self, name)) for name in ("removed_nodes", *ARC_SETS)) or any(
            getattr(self, name) is not None for name in DESTINATION_SETS
        )

    @property
    def by_hand(self) -> bool:
        return self.any and self.reduced_for is None

    def renumbered(self, new_node: Indices, new_arc: Indices) -> "Fixings":
        """The same sets under new numbers. A member whose new number is -1 is gone."""
        changes = {name: new_arc[getattr(self, name)] for name in ARC_SETS}
        changes["removed_nodes"] = new_node[self.removed_nodes]
        changes = {name: indices(members[members >= 0]) for name, members in changes.items()}
        for name in DESTINATION_SETS:
            if (rows := getattr(self, name)) is not None:
                rows = np.column_stack((new_node[rows[:, 0]], new_arc[rows[:, 1]]))
                changes[name] = indices(rows[(rows >= 0).all(axis=1)])
        return replace(self, **changes)
