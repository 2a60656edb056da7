"""A small network as a diagram, with arrows, its nodes' names and its intervals."""

import itertools
import math
from collections import Counter
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.patches import FancyArrowPatch
from matplotlib.path import Path

from regretpath.network.core import Network
from regretpath.network.indexing import Floats, Mask
from regretpath.pictures.overlays import OPEN_ARCS, OTHER_ARCS, RIVAL, Overlay
from regretpath.pictures.words import figures, short, write

_FONT, _NODE_FONT = 7.5, 10  # points
_LETTER = 0.58  # of the font's size, for a digit's width
_ALONG = (0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74)  # where on its arc a label may stand


def draw_diagram(
    ax: Axes,
    network: Network,
    places: Floats,
    overlays: list[Overlay],
    removed: Mask,
    colours: ScalarMappable | None,
) -> int:
    """Draw the diagram on axes whose limits are set. Returns the number of intervals that found no room."""
    labels = _Labels(ax, network, places)
    for label, place, gone in zip(network.nodes, places, removed, strict=True):
        text, ink = short(label), "#999999" if gone else "black"
        shape = "circle,pad=0.3" if len(text) < 4 else "round,pad=0.35"
        box = {"boxstyle": shape, "facecolor": "white", "edgecolor": ink}
        write(ax, text, place, color=ink, fontsize=_NODE_FONT, bbox=box, zorder=5)
    bends = _bends(network)
    top = {arc: overlay for overlay in overlays for arc in overlay.arcs.tolist()}
    for overlay in overlays:
        for rank, arc in enumerate(overlay.arcs.tolist()):
            tail, head, covered = network.tail[arc], network.head[arc], top[arc] is not overlay
            if tail == head or (covered and overlay.name in (OPEN_ARCS, OTHER_ARCS)):
                continue
            style: dict[str, Any] = {
                "color": overlay.colour,
                "linewidth": max(overlay.width, 1),
                "linestyle": overlay.dashes,
            }
            if colours and overlay.regrets is not None:
                style |= {"color": colours.to_rgba(overlay.regrets[rank]), "linewidth": 2 * overlay.width}
            if covered and overlay.width < 1:  # as a halo, so that it still shows
                style |= {"linewidth": 7, "alpha": 0.4}
            style["zorder"] = 3 if overlay.name == RIVAL else 2  # so that it shows on the arcs that it shares
            style |= {"arrowstyle": "-" if covered else "-|>", "connectionstyle": f"arc3,rad={bends[arc]}"}
            style |= {
                "shrinkA": labels.clearance(tail, head),
                "shrinkB": labels.clearance(head, tail) + (6 if covered else 0),
            }
            ax.add_artist(
                FancyArrowPatch(tuple(places[tail]), tuple(places[head]), mutation_scale=13, **style)
            )
    front_first = [
        arc for overlay in reversed(overlays) for arc in overlay.arcs.tolist() if top[arc] is overlay
    ]
    return sum(not labels.add(arc, bends[arc], top[arc].name == "removed") for arc in front_first)


def _bends(network: Network) -> list[float]:
    """How far each arc bends, so that arcs between the same nodes lie apart.

    A loop gets its rank at its node.
    """
    pairs = list(zip(network.tail.tolist(), network.head.tolist(), strict=True))
    totals = Counter(pairs)
    seen: Counter[tuple[int, int]] = Counter()
    bends = []
    for tail, head in pairs:
        rank = seen[tail, head]
        seen[tail, head] += 1
        if tail == head:
            bends.append(float(rank))
        else:
            bends.append(
                0.2 * (rank + 0.5 if (head, tail) in totals else rank - (totals[tail, head] - 1) / 2)
            )
    return bends


class _Labels:
    """Each interval lies beside its arc, where it touches no other text. Sizes are in points."""

    def __init__(self, ax: Axes, network: Network, places: Floats) -> None:
        ax.apply_aspect()
        self._ax, self._network, self._pixels = ax, network, ax.figure.dpi / 72
        self._points = ax.transData.transform(places) / self._pixels
        self._sizes = (
            np.array([(len(short(label)) * _LETTER + 0.8, 1.8) for label in network.nodes]) * _NODE_FONT
        )
        self._taken = [
            _outline(point, 0.0, *size) for point, size in zip(self._points, self._sizes, strict=True)
        ]

    def clearance(self, node: int, other: int) -> float:
        """How far the node's name reaches towards another node."""
        way = np.abs(self._points[other] - self._points[node]) + 1e-9
        half = np.maximum(self._sizes[node] / 2, 0.9 * _NODE_FONT)
        return min(float((half / way).min() * np.hypot(*way)), half[0] + 1) + 3

    def add(self, arc: int, bend: float, is_faint: bool) -> bool:
        network = self._network
        text = f"[{figures(network.lower[arc], 3)}, {figures(network.upper[arc], 3)}]"
        start, end = self._points[network.tail[arc]], self._points[network.head[arc]]
        if network.tail[arc] == network.head[arc]:
            steps = itertools.product((20, 31, 42), (1, -1))
            text, spots = f"↺ {text}", [(start + np.array([0, far * side]), 0.0) for far, side in steps]
        else:
            spots = [_on_curve(start, end, bend, along) for along in _ALONG]
        for point, angle in spots:
            outline = _outline(point, angle, len(text) * _LETTER * _FONT, 1.3 * _FONT)
            if not any(outline.intersects_path(other) for other in self._taken):
                self._taken.append(outline)
                box = {"boxstyle": "round,pad=0.1", "facecolor": "white", "edgecolor": "none", "alpha": 0.9}
                place = self._ax.transData.inverted().transform(point * self._pixels)
                style = {
                    "rotation": math.degrees(angle),
                    "color": "#888888" if is_faint else "black",
                    "bbox": box,
                }
                write(self._ax, text, place, fontsize=_FONT, zorder=4, annotation_clip=False, **style)  # type: ignore[arg-type]
                return True
        return False


def _on_curve(start: Floats, end: Floats, bend: float, along: float) -> tuple[Floats, float]:
    """A point beside Matplotlib's arc3, on its outer side, and the slope as an angle of upright text."""
    control = (start + end) / 2 + bend * np.array([end[1] - start[1], start[0] - end[0]])
    before, after = start + along * (control - start), control + along * (end - control)
    across, up = after - before
    aside = np.array([up, -across]) * math.copysign(_FONT, bend) / (math.hypot(across, up) or 1)
    return before + along * (after - before) + 0.9 * aside, math.pi / 2 - (
        math.pi / 2 - math.atan2(up, across) + 1e-6
    ) % math.pi


def _outline(centre: Floats, angle: float, width: float, height: float) -> Path:
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) * (width / 2, height / 2)
    turn = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
    return Path(centre + corners @ turn, closed=True)
