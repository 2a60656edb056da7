"""The flow block, which the models of all the criteria for paths share."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from regretpath.kernels.dijkstra import build_star
from regretpath.models import msp
from regretpath.models.data import Arc, Model, Node, model_with_data
from regretpath.network.distances import distances
from regretpath.network.indexing import indices
from regretpath.runtime.errors import NoPathError


def path_model(name: str, criterion: str, mutable: bool = False) -> pyo.AbstractModel:
    """A model with the data and the path of `msp.py`: y, and the rows `flow` and `within_limit`."""
    model = model_with_data(name, criterion, mutable)
    model.y = pyo.Var(model.LIVE_ARCS, within=pyo.Binary, doc="1 if the path uses the arc")
    model.flow = pyo.Constraint(model.LIVE_NODES, rule=msp.flow, doc="y is a unit flow from s to t")
    model.within_limit = pyo.Constraint(model.KEPT, rule=msp.within_limit, doc="The path keeps each limit")
    return model


def path_length(m: Model, length: Callable[[Arc], float]) -> Any:
    """Σ length·y."""
    return sum(length(arc) * y for arc, y in m.y.items())


def lengths_in_scenarios(m: Model) -> dict[Node, float]:
    """The length in each scenario of the path that y holds."""
    path = [arc for arc, y in m.y.items() if y.value > 0.5]
    return {k: sum(pyo.value(m.scenario_length[k, *arc]) for arc in path) for k in m.SCENARIOS}


def distances_among(nodes: Sequence[Any], lengths: Mapping[Any, float], root: Any) -> dict[Any, float]:
    """Each node's distance from the root, given the length of each arc (tail, head). It needs no solver."""
    number = {node: place for place, node in enumerate(nodes)}
    tail, head = (indices([number[arc[end]] for arc in lengths]) for end in (0, 1))
    star = build_star(tail, head, len(number))
    found = distances(star, np.array(list(lengths.values()), float), number[root])
    return dict(zip(number, found.tolist(), strict=True))


def distances_from_origin(m: Model, length: Callable[[Arc], float]) -> dict[Node, float]:
    """Each node's distance, capped at the destination's."""
    lengths = {arc: pyo.value(length(arc)) for arc in m.LIVE_ARCS}
    found = distances_among(list(m.LIVE_NODES), lengths, m.origin.value)
    if (most := found[m.destination.value]) == np.inf:
        raise NoPathError(f"the data has no path from {m.origin.value} to {m.destination.value}")
    return {node: min(distance, most) for node, distance in found.items()}


def shortest_length(m: Model, length: Callable[[Arc], float]) -> float:
    return distances_from_origin(m, length)[m.destination.value]
