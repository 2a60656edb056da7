"""`Names`: between the indices of a modeller's instance, the network's arcs, and another model's indices."""

import itertools
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

from regretpath.formats.symbols import symbol
from regretpath.network.indexing import Indices
from regretpath.solvers.edited.edits import Edits
from regretpath.solvers.milp.formulation import Formulation


class Names:
    """The modeller's index of each arc."""

    def __init__(self, edits: Edits, arc_ids: Indices) -> None:
        sets = edits.built.sets
        helpers = set(sets["HELPERS"])
        self.of_arc: dict[int, tuple[Any, Any]] = dict(
            zip(arc_ids.tolist(), edits.built.real_arcs, strict=True)
        )
        self.entry_of = {j: (i, j) for i, j in sets["ARCS"] if j in helpers} if helpers else {}
        self._nodes = {node: symbol(node) for node in sets["NODES"] if node not in helpers}
        # The other parts of an index are scenarios and amounts, which every model names alike.
        scenarios = getattr(edits.instance, "SCENARIOS", ()) if edits.built.mutable else ()
        amounts = (amount for _, amount in sets.get("STATES", ()))
        self._other_parts = {part: part for part in (*scenarios, *amounts)}

    def arcs_of(self, indices: Iterable[Any]) -> list[int]:
        """The arc that each of the modeller's indices stands for, or -1 if it stands for none."""
        return list(map(self._arc_of.get, indices, itertools.repeat(-1)))

    @cached_property
    def _arc_of(self) -> dict[tuple[Any, Any], int]:
        return dict(zip(self.of_arc.values(), self.of_arc, strict=True))

    def with_entries(self, arc_ids: Indices) -> list[tuple[Any, Any]]:
        """The indices of these arcs, with the entry into the helper node of each that has one."""
        own = [self.of_arc[arc] for arc in arc_ids.tolist()]
        return own + [self.entry_of[tail] for tail, _ in own if tail in self.entry_of]

    def own_node(self, label: Any) -> Any:
        return label if label in self._nodes else symbol(label)

    def nodes_in(self, form: Formulation) -> dict[Any, Any]:
        """From the modeller's nodes to those of another model, where helpers are numbered afresh."""
        ids = form.sub.arc_ids
        helpers = {self.of_arc[int(ids[arc])][0]: entry[1] for arc, entry in form.entries.items()}
        return self._other_parts | self._nodes | helpers


def renamed(index: Any, nodes: dict[Any, Any]) -> Any:
    """A component's index in the other model's names for the nodes."""
    return tuple(map(nodes.get, index)) if isinstance(index, tuple) else nodes.get(index)


def twins_of(component: Any, other: Any, own_nodes: dict[Any, Any]) -> Iterator[tuple[Any, Any]]:
    """Each variable or row of a component that another model has too, with its twin there."""
    for index, twin in other.items():
        if (own := renamed(index, own_nodes)) in component:
            yield component[own], twin
