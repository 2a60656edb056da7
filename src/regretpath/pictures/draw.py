"""`plot`: a network with its route and the rival, or its tree, or what pegging did."""

import math
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D

from regretpath.api.result.evaluation import Evaluation
from regretpath.api.result.explanation import Explanation
from regretpath.api.result.reduced import Reduced
from regretpath.network.core import Network
from regretpath.network.indexing import Floats
from regretpath.pictures.diagram import draw_diagram
from regretpath.pictures.lanes import lane_shifts
from regretpath.pictures.node_positions import aspect_of
from regretpath.pictures.overlays import Overlay, sampling_step
from regretpath.pictures.scene import Scene, scene_of, title_of
from regretpath.pictures.words import figures, short, write

_LABELLED_NODES, _LABELLED_ARCS = 30, 60


def plot(
    network: Network | Any,
    result: Evaluation | Reduced | None = None,
    *,
    ax: Axes | None = None,
    pegging: bool = False,
    explanation: Explanation | None = None,
) -> Axes:
    """Draw a network with its route and the rival, its tree, or what pegging did to it.

    Parameters
    ----------
    network : Network, path, NetworkX graph or DataFrame
        The network. A file, graph or DataFrame is read with the default options.
    result : Result, Evaluation or Reduced, optional
        What `solve`, `evaluate` or `reduce` returned for this network. A route on a large network is shown
        close up.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. The default is a new figure.
    pegging : bool
        Show the whole network, and colour each arc by what pegging did to it. A `Reduced` is always shown in
        this way.
    explanation : Explanation, optional
        What `explain` returned for the result. Its usual routes are drawn too.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If the result belongs to another network.

    Examples
    --------
    >>> import regretpath as rp
    >>> network = rp.Network.from_arcs([("a", "b", 4, 12), ("b", "c", 3, 5), ("a", "c", 11, 14)])
    >>> result = rp.solve(network, origin="a", destination="c")
    >>> rp.plot(network, result).get_title(loc="left")
    'Path from a to c: regret 6, optimal'
    """
    network, places, overlays, removed, _, pegging = scene = scene_of(network, result, pegging, explanation)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=(13, 6.5)).add_axes((0.02, 0.02, 0.58, 0.9))
    is_small = network.node_count <= _LABELLED_NODES and network.arc_count <= _LABELLED_ARCS
    zooms = not is_small and not pegging and isinstance(result, Evaluation) and result.tree is None
    shown = places[scene.near_the_routes()] if zooms else places
    _frame(ax, shown, aspect_of(network, shown), 0.09 if is_small else 0.05, zooms)
    colours, remark = _regret_colours(ax, overlays), ""
    if is_small:
        if left_out := draw_diagram(ax, network, places, overlays, removed, colours):
            remark = f"no room for {left_out} of the intervals"
    else:
        shifts = lane_shifts(ax, network, places) if pegging else None
        for overlay in overlays:
            _draw_lines(ax, network, places, shifts, overlay, colours)
        _mark_ends(ax, scene)
    ax.set_title(title_of(network, result), loc="left", fontsize=11, pad=14, parse_math=False)
    if overlays:
        handles = [Line2D([], [], label=overlay.legend, **_style(overlay)) for overlay in reversed(overlays)]
        beside: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.02, 0.98), "frameon": False}
        ax.legend(handles=handles, title=remark, fontsize=9, title_fontsize=8, handlelength=3, **beside)
    return ax


def _frame(ax: Axes, shown: Floats, aspect: float | None, margin: float, zooms: bool) -> None:
    centre, extent = (shown.min(axis=0) + shown.max(axis=0)) / 2, np.ptp(shown, axis=0)
    true_shape = np.array([1.0, aspect or 1.0])
    least = (extent * true_shape).max() * (0.7 if zooms and aspect else 0.2 if aspect else 0.0) / true_shape
    extent = np.maximum(extent, least)
    half = np.where(extent > 0, extent, 1.0) * (0.5 + margin)
    ax.set(xlim=(centre[0] - half[0], centre[0] + half[0]), ylim=(centre[1] - half[1], centre[1] + half[1]))
    ax.set_aspect(aspect or "auto")
    ax.set_axis_off()


def _regret_colours(ax: Axes, overlays: list[Overlay]) -> ScalarMappable | None:
    regrets = next((overlay.regrets for overlay in overlays if overlay.regrets is not None), None)
    if regrets is None:
        return None
    colours = ScalarMappable(Normalize(0, regrets.max() or 1), "viridis")
    marks = ticker.FuncFormatter(lambda value, _: figures(value))
    ax.figure.colorbar(
        colours, ax.inset_axes((1.06, 0.05, 0.03, 0.5)), format=marks, label="regret of the path to a node"
    )
    return colours


def _style(overlay: Overlay, scale: float = 1.0) -> dict[str, Any]:
    return {"color": overlay.colour, "linewidth": overlay.width * scale, "linestyle": overlay.dashes}


def _draw_lines(
    ax: Axes,
    network: Network,
    places: Floats,
    shifts: Floats | None,
    overlay: Overlay,
    colours: ScalarMappable | None,
) -> None:
    low, high = np.transpose([ax.get_xlim(), ax.get_ylim()])
    starts, ends = places[network.tail[overlay.arcs]], places[network.head[overlay.arcs]]
    if shifts is not None:
        starts, ends = starts + shifts[overlay.arcs], ends + shifts[overlay.arcs]
    seen = np.flatnonzero(
        ((np.maximum(starts, ends) >= low) & (np.minimum(starts, ends) <= high)).all(axis=1)
    )
    seen = seen[:: sampling_step(len(seen))]
    if not len(seen):
        return
    arcs, starts, ends = overlay.arcs[seen], starts[seen], ends[seen]
    style = _style(overlay, 1.0 if overlay.is_a_route else min(1.0, max(0.5, (1000 / len(arcs)) ** 0.5)))
    style["rasterized"] = len(arcs) > 20_000
    ink = np.hypot(*((starts - ends) / (high - low)).T).sum()  # in widths of the picture
    style["linewidth"] *= min(1.0, max(0.02, 150 / max(ink, 1)))
    if colours and overlay.regrets is not None:
        style |= {"color": colours.to_rgba(overlay.regrets[seen]), "capstyle": "round", "zorder": 2}
        ax.add_collection(LineCollection(list(np.stack((starts, ends), axis=1)), **style), autolim=False)
        return
    points = np.stack((starts, ends, np.full_like(ends, np.nan)), axis=1)
    joined = np.append(network.head[arcs[:-1]] == network.tail[arcs[1:]], False)
    points[joined, 2] = ends[joined]  # dashes start anew at each gap
    # One line with gaps draws far faster than a line for each arc, but Agg limits its size.
    for some in np.array_split(points, math.ceil(len(arcs) / 2000)):
        ax.plot(*some.reshape(-1, 2).T, **style, solid_capstyle="round", scalex=False, scaley=False)


def _mark_ends(ax: Axes, scene: Scene) -> None:
    """Mark the ends and the stops. The highest is labelled above, and the others below."""
    box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": "none", "alpha": 0.85}
    network, places = scene.network, scene.places
    by_height = sorted(scene.marked.items(), key=lambda end: -places[end[1], 1])
    for place, (role, node) in enumerate(by_height):
        marker, outwards = {"origin": "o", "destination": "s"}.get(role, "D"), -12 if place else 12
        ax.plot(*places[node], marker, color="black", markeredgecolor="white", markersize=9, zorder=3)
        name, side = f"{role.split()[0]} {short(network.nodes[node])}", scene.label_side(node)
        align = "left" if side > 0 else "right"
        write(ax, name, places[node], (6 * side, outwards), ha=align, fontsize=9, bbox=box)
