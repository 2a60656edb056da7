"""What a picture and a map have in common: the places, the overlays, the marked nodes and the title."""

from typing import Any, NamedTuple

import numpy as np

from regretpath.api.result.evaluation import Evaluation, Result, at_most, value_name
from regretpath.api.result.explanation import Explanation
from regretpath.api.result.reduced import Reduced
from regretpath.api.result.text import under
from regretpath.network.core import Network
from regretpath.network.indexing import Floats, Indices, Mask
from regretpath.pictures.node_positions import layout
from regretpath.pictures.overlays import Overlay, overlays_of
from regretpath.pictures.words import figures, short
from regretpath.questions.arguments import as_network
from regretpath.runtime.errors import InputError

_FEWEST_NODES_IN_VIEW = 40
_NODES_NEAR_A_LABEL = 10


class Scene(NamedTuple):
    network: Network
    places: Floats
    overlays: list[Overlay]  # from the back to the front
    removed_nodes: Mask
    marked: dict[str, int]  # the nodes of "origin", "destination", "stop 1" and so on
    shows_pegging: bool

    def near_the_routes(self) -> Indices:
        heads = (self.network.head[overlay.arcs] for overlay in self.overlays if overlay.is_a_route)
        nodes = np.concatenate([list(self.marked.values()), *heads])
        away = np.hypot(*(self.places - self.places[nodes].mean(axis=0)).T)
        return np.append(nodes, np.argsort(away)[:_FEWEST_NODES_IN_VIEW])

    def label_side(self, node: int) -> int:
        """−1 for the left or 1 for the right, whichever leads away from the route's nearest nodes."""
        if not self.overlays or not self.overlays[-1].is_a_route:
            return 1
        arcs = self.overlays[-1].arcs
        away = self.places[np.union1d(self.network.tail[arcs], self.network.head[arcs])] - self.places[node]
        nearest = away[np.argsort(np.hypot(*away.T))[:_NODES_NEAR_A_LABEL]]
        return -1 if nearest[:, 0].sum() > 0 else 1


def scene_of(
    network: Any, result: Evaluation | Reduced | None, pegging: bool, explanation: Explanation | None
) -> Scene:
    network = result._given if isinstance(result, Reduced) else as_network(network)
    if isinstance(result, Result) and result._route and result._route.network.arc_count != network.arc_count:
        raise InputError("this result belongs to another network")
    subject, legs = (
        network if result is None else result,
        result.legs if isinstance(result, Evaluation) else [],
    )
    ends = {"origin": subject.origin, "destination": subject.destination}
    ends |= {f"stop {number}": leg.origin for number, leg in enumerate(legs[1:], 1)}
    marked = {role: network.find_node(label) for role, label in ends.items() if label is not None}
    pegging = pegging or isinstance(result, Reduced)
    places = layout(network, marked.get("origin", 0), marked.get("destination"))
    return Scene(network, places, *overlays_of(network, result, pegging, explanation), marked, pegging)


def title_of(network: Network, result: Evaluation | Reduced | None) -> str:
    if result is None:
        return f"{network.node_count:,} nodes and {network.arc_count:,} arcs"
    if result.problem == "mss":
        subject = f"Tree from {short(result.origin)} under {result.criterion}"
    else:
        subject = f"Path from {short(result.origin)} to {short(result.destination)}"
        if isinstance(result, Evaluation) and result.legs:
            stops = [short(leg.origin) for leg in result.legs[1:]]
            subject += f" via {', '.join(stops) if len(stops) <= 3 else f'{len(stops)} stops'}"
        subject += under(
            result.criterion, result.network.gamma if isinstance(result, Reduced) else result.gamma
        )
    if isinstance(result, Reduced):
        return f"{subject}: pegging leaves {result.pegging.arcs_left:,} of {network.arc_count:,} arcs"
    value = at_most(result) + figures(result.value)
    proof = ""
    if isinstance(result, Result):
        proof = ", optimal" if result.status == "optimal" else f", gap {result.gap:.2%}"
    if name := value_name(result):
        return f"{subject}:\n{name} {value}{proof}; regret {figures(result.regret)}"
    return f"{subject}: regret {value}{proof}"
