"""What a picture shows: groups of arcs, each with its legend entry and its style."""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from regretpath.api.result.evaluation import (
    Evaluation,
    Record,
    at_most,
    other_routes,
    rivals_lead,
    value_name,
)
from regretpath.api.result.explanation import Explanation
from regretpath.api.result.reduced import Reduced
from regretpath.network.arc_names import find_arcs
from regretpath.network.core import Network
from regretpath.network.indexing import Floats, Indices, Mask, mask_of, where
from regretpath.pictures.words import figures
from regretpath.runtime.errors import counted

_MOST_ARCS = 200_000  # in an overlay; more would only fill the picture with ink
OPEN_ARCS, OTHER_ARCS, RIVAL = "open arcs", "other arcs", "rival"
_OTHER_COLOURS = ("#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#666666", "#F0E442")
_BASELINE_DASHES = ((0, (1, 1)), (0, (4, 1, 1, 1)), (0, (2, 2)), (0, (1, 3)))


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
    value: str = ""  # as the legend gives it, such as "regret 6"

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
        size = counted(len(self.arcs), "arc") + (f"; 1 in {step} drawn" if step > 1 else "")
        return f"{self.name} ({size})" + (f": {self.value}" if self.value else "")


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
    plain = (OTHER_ARCS, "#C4C4C4") if is_background else (OPEN_ARCS, "#555555")
    route = outcome._route if isinstance(outcome, Evaluation) else None
    avoided = route.closures.arcs if route and route.closures else np.zeros_like(removed)
    overlays = [
        Overlay("removed", "#56B4E9", 0.8, "solid", where(removed)),
        Overlay("fixed to zero", "#CC79A7", 0.8, "solid", where(zero)),
        Overlay("closed to rivals", "#009E73", 0.8, "solid", where(closed)),
        Overlay("fixed to one", "#F0E442", 7.5, "solid", where(pegged["fixed_one"] & ~removed)),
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
        if outcome.rival_arcs and rivals_lead(outcome) > 0:
            lead = at_most(outcome) + figures(rivals_lead(outcome))
            rival = Overlay(RIVAL, "#D55E00", 1.7, (0, (3, 2)), find_arcs(network, outcome.rival_arcs))
            overlays.append(rival._replace(value=f"{lead} shorter in our worst case"))
        value = _value(outcome, outcome)
        if outcome.tree is None:
            overlays.append(Overlay("route", "#0072B2", 4.6, "solid", arcs, value=value))
        else:
            regrets = np.array([row.path_regret for row in outcome.tree])
            overlays.append(Overlay("tree", "#21918C", 2.2, "solid", arcs, regrets, value))
    return [overlay for overlay in overlays if len(overlay.arcs)], gone


def _other_routes(network: Network, outcome: Evaluation, explanation: Explanation | None) -> list[Overlay]:
    """All are at most half as wide as our route. Alternatives are solid, and baselines have gaps.

    Baselines that are the same route share an overlay, and a baseline that is our route gets none.
    """
    same: dict[tuple[Any, ...], list[tuple[str, Record]]] = {}
    for role, name, route in other_routes(outcome, explanation):
        if route.arcs != outcome.arcs:
            same.setdefault((role, *route.arcs), []).append((name, route))
    overlays, patterns = [], itertools.cycle(_BASELINE_DASHES)
    for ((role, *arcs), ((first, route), *rest)), colour in zip(
        same.items(), itertools.cycle(_OTHER_COLOURS)
    ):
        name = ", ".join([first, *(other.removeprefix("shortest under ") for other, _ in rest)])
        width, dashes = (2.2, "solid") if role == "alternative" else (1.6, next(patterns))
        value = _value(outcome, route) + (", not allowed" if route.get("breaks") else "")
        overlays.append(Overlay(name, colour, width, dashes, find_arcs(network, arcs), value=value))
    return overlays[::-1]


def _value(outcome: Evaluation, route: Evaluation | Record) -> str:
    """A route's value under the outcome's criterion, with the criterion's word for it."""
    return f"{value_name(outcome) or 'regret'} {at_most(route)}{figures(route.value)}"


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
