"""`Formulation`: a Pyomo instance for a problem, and the way back from its variables to arcs."""

import importlib
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from regretpath.network.arrays import Indices, indices
from regretpath.network.core import Network
from regretpath.network.dijkstra import shortest_path
from regretpath.network.formats.dat_content import Symbol, dat_content
from regretpath.network.limits import require_memory
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.trees import path_sums
from regretpath.preprocessing.reduction import Reduction

_MODULES = {None: "msp", "destination": "mss", "joint": "mss_joint", "arcs": "mss_arcs"}
_BYTES_PER_ITEM = 1100  # of Pyomo and HiGHS together, for a variable or a row


@dataclass(eq=False)
class Formulation:
    instance: Any
    sub: Subnetwork
    names: list[tuple[Symbol, Symbol]]  # by arc of `sub`; those into helpers come after
    entries: dict[int, tuple[Symbol, Symbol]]  # by arc of `sub`: the arc into its helper
    unit: float

    @cached_property
    def choice(self) -> Any:
        return self.instance.z if self.sub.is_tree else self.instance.y

    def with_entries(self, arcs: Indices) -> list[tuple[Symbol, Symbol]]:
        listed = arcs.tolist()
        return [self.names[arc] for arc in listed] + [self.entries[a] for a in listed if a in self.entries]

    def start_from(self, arcs: Indices) -> None:
        ones = {*self.with_entries(arcs), *(self.entries.values() if self.sub.is_tree else ())}
        for name, variable in self.choice.items():
            if not variable.fixed:
                variable.set_value(int(name in ones), skip_validation=True)

    def chosen(self) -> Indices | None:
        """The arcs at 1, or None if the point is fractional."""
        values = {name: variable.value or 0 for name, variable in self.choice.items()}
        if any(abs(value - round(value)) > 1e-4 for value in values.values()):
            return None
        return indices([arc for arc, name in enumerate(self.names) if values.get(name, 0) > 0.5])

    def solution_in(self, chosen: Indices) -> Indices | None:
        """The path or tree among these arcs, if there is one. A path's flow may come with idle cycles."""
        sub = self.sub
        if sub.is_tree:
            spans = len(chosen) == sub.node_count - 1 and path_sums(sub, chosen, sub.lower).max() < np.inf
            return chosen if spans else None
        steps = np.full(sub.arc_count, np.inf)
        steps[chosen] = ~sub.fixed_one[chosen]
        return shortest_path(sub.outward, steps, sub.source, sub.target)


def require_room(reduction: Reduction, criterion: str | None) -> None:
    """Refuse, before it is built, a model that would not fit in memory."""
    sub = reduction.sub
    variables = rows = sub.arc_count + sub.node_count
    if criterion:
        ends = sub.node_count - 1
        flows, rivals = ends * reduction.open_arcs, ends * int((~sub.rival_closed).sum())
        if reduction.flow_arcs is not None:
            flows = min(flows, len(reduction.flow_arcs))
        if reduction.rival_arcs is not None:
            rivals = min(rivals, len(reduction.rival_arcs))
        rivals = 0 if criterion == "joint" else rivals
        variables += flows + min(rivals, ends * ends) + (rivals if criterion == "arcs" else 0)
        rows += flows + min(flows, ends * ends) + rivals
    advice = "--solver auto" + (" or --pegging strong" if not reduction.log else "")
    what = f"a model of up to {variables:,} variables and {rows:,} rows"
    require_memory((variables + rows) * _BYTES_PER_ITEM, what, f"try {advice}")


def formulate(
    network: Network, sub: Subnetwork, criterion: str | None, unit: float, most: float = math.inf
) -> Formulation:
    """`network` holds exactly the arcs of `sub`, in order, with its end points and sets."""
    from regretpath.models.data import as_data

    content = dat_content(network)
    model = importlib.import_module(f"regretpath.models.{_MODULES[criterion]}").create_model()
    instance = model.create_instance(as_data(content, unit, most))
    names = list(instance.ARCS)
    entries = dict(zip(sorted(network.keys), names[sub.arc_count :], strict=True))
    return Formulation(instance, sub, names[: sub.arc_count], entries, unit)
