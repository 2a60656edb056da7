"""What a picture shows: groups of arcs, each with its legend entry and its style."""

import math
from typing import Any, NamedTuple

import numpy as np

from regretpath.api.result.evaluation import Evaluation, other_routes
from regretpath.api.result.explanation import Explanation
from regretpath.api.result.reduced import Reduced
from regretpath.network.arc_names import find_arcs
from regretpath.network.core import Network
from regretpath.network.indexing import Floats, Indices, Mask, mask_of, where
from regretpath.runtime.errors import counted

_MOST_ARCS = 200_000  # in an overlay; more would only fill the picture with ink
OPEN_ARCS, OTHER_ARCS = "open arcs", "other arcs"
_OTHER_COLOURS = ("#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#F0E442", "#999999")


class Overlay(NamedTuple):
    """Arcs that are drawn alike.

    The colours are Okabe and Ito's, and widths and dashes also tell overlays apart.
    """

    name: str
    colour: str
    width: float
    dashes: Any
    arcs: Indices
    regrets: Floats | None = None  # by arc: its head's, which then gives its colour

    @property
    def is_a_route(self) -> bool:
        return self.name.startswith(("route", "rival", "alternative", "shortest"))

    @property
    def sampling_step(self) -> int:
        return sampling_step(len(self.arcs))

    @property
    def legend(self) -> str:
        step = self.sampling_step
        if self.name == OTHER_ARCS:
            return self.name + (f" (as few as 1 in {step} drawn)" if step > 1 else "")
        return f"{self.name} ({counted(len(self.arcs), 'arc')}" + (
            f"; 1 in {step} drawn)" if step > 1 else ")"
        )


def sampling_step(arcs: int) -> int:
    return max(1, math.ceil(arcs / _MOST_ARCS))


def overlays_of(
    network: Network,
    outcome: Evaluation | Reduced | None,
    with_pegging: bool,
    explanation: Explanation | None = None,
) -> tuple[list[Overlay], Mask]:
    """The overlays from the back to the front, and a mask of the nodes that were removed."""
    pegged = _pegged(network, outcome if with_pegging else None)
    gone = pegged["removed_node"]
    removed = pegged["removed_arc"] | gone[network.tail] | gone[network.head]
    zero = pegged["fixed_zero"] & ~removed
    closed = pegged["rival_closed"] & ~removed & ~zero
    is_background = isinstance(outcome, Evaluation) and not with_pegging
    plain = (OTHER_ARCS, "#B0B0B0") if is_background else (OPEN_ARCS, "#555555")
    route = outcome._route if isinstance(outcome, Evaluation) else None
    avoided = route.closures.arcs if route and route.closures else np.zeros_like(removed)
    overlays = [
        Overlay("removed", "#56B4E9", 0.8, "solid", where(removed)),
        Overlay("fixed to zero", "#CC79A7", 0.8, "solid", where(zero)),
        Overlay("closed to rivals", "#009E73", 0.8, "solid", where(closed)),
        Overlay("fixed to one", "#F0E442", 6.0, "solid", where(pegged["fixed_one"] & ~removed)),
        Overlay(*plain, 0.8, "solid", where(~removed & ~zero & ~closed & ~avoided)),
        Overlay("closed", "#000000", 1.6, (0, (1, 1)), where(avoided)),
    ]
    if with_pegging:  # where arcs cross, the many must not hide the few
        counts = {overlay.name: len(overlay.arcs) for overlay in overlays}
        counts["fixed to one"] = counts[OPEN_ARCS]  # a halo, which stays just behind the open arcs
        overlays.sort(key=lambda overlay: -counts[overlay.name])
    if isinstance(outcome, Evaluation):
        arcs = find_arcs(network, outcome.arcs)
        overlays += _other_routes(network, outcome, explanation)
        if outcome.tree is None:
            overlays.append(Overlay("route", "#0072B2", 3.2, "solid", arcs))
        else:
            regrets = np.array([row.path_regret for row in outcome.tree])
            overlays.append(Overlay("tree", "#21918C", 2.2, "solid", arcs, regrets))
        if outcome.rival_arcs and outcome.regret > 0:
            overlays.append(
                Overlay("rival", "#D55E00", 1.7, (0, (3, 2)), find_arcs(network, outcome.rival_arcs))
            )
    return [overlay for overlay in overlays if len(overlay.arcs)], gone


def _other_routes(network: Network, outcome: Evaluation, explanation: Explanation | None) -> list[Overlay]:
    """Each is wider than those in front of it, so that it shows where they share a street.

    Baselines that are the same route share an overlay, and one that is our route gets none.
    """
    named: dict[tuple[Any, ...], list[str]] = {}
    for role, name, route in other_routes(outcome, explanation):
        if route.arcs != outcome.arcs:
            named.setdefault((role, *route.arcs), []).append(name)
    overlays = []
    for place, ((_, *arcs), names) in enumerate(named.items()):
        name = ", ".join([names[0], *(other.removeprefix("shortest under ") for other in names[1:])])
        width = 3.2 + min(2.2, 7 / len(named)) * (place + 1)
        overlays.append(
            Overlay(
                name, _OTHER_COLOURS[place % len(_OTHER_COLOURS)], width, "solid", find_arcs(network, arcs)
            )
        )
    return overlays[::-1]


def _pegged(network: Network, outcome: Evaluation | Reduced | None) -> dict[str, Mask]:
    sets = network.fixings
    pegged = {
        "removed_node": mask_of(sets.removed_nodes, network.node_count),
        "removed_arc": mask_of(sets.removed_arcs, network.arc_count),
        "fixed_zero": mask_of(sets.fixed_zero, network.arc_count),
        "fixed_one": mask_of(sets.fixed_one, network.arc_count),
        "rival_closed": mask_of(sets.rival_closed, network.arc_count),
    }
    for step in getattr(outcome, "_pegged", None) or ():
        pegged[step.action][step.members] = True
    return pegged
