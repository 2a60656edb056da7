"""A map to pan and zoom, as one HTML file that holds Bokeh's script and needs no connection.

Bokeh shows a title, a legend and a tooltip's values as plain text, so users' labels cannot become markup.
"""

from typing import Any

import numpy as np
from bokeh import models
from bokeh.embed import file_html
from bokeh.models.annotations import ColorBar, LabelSet, Legend, LegendItem
from bokeh.palettes import Viridis256
from bokeh.plotting import figure
from bokeh.resources import Resources

from regretpath.formats.geojson import line_of
from regretpath.network.indexing import Floats, Indices
from regretpath.pictures.node_positions import aspect_of
from regretpath.pictures.overlays import Overlay
from regretpath.pictures.scene import Scene
from regretpath.pictures.words import short
from regretpath.runtime.errors import printable

_PIXELS_PER_POINT = 1.5


def map_page(scene: Scene, title: str, is_close_up: bool) -> str:
    view = scene.places[scene.near_the_routes()] if is_close_up else scene.places
    centre, aspect = (view.min(axis=0) + view.max(axis=0)) / 2, aspect_of(scene.network, view)
    plot = _empty_plot(title.replace("\n", " "), has_true_shape=aspect is not None)
    drawer = _Drawer(plot, scene, centre, aspect or 1.0)
    drawn = [drawer.add(overlay) for overlay in scene.overlays]
    items = [
        LegendItem(label=overlay.legend, renderers=lines)
        for overlay, lines in zip(scene.overlays, drawn, strict=True)
    ]
    legend = Legend(
        items=items[::-1], click_policy="hide", title="Click an overlay to switch it", location="top_left"
    )
    plot.add_layout(legend)
    # The ranges follow this invisible frame alone, so that switching an overlay does not move the map.
    frame = plot.scatter(*drawer.on_screen(np.array([view.min(axis=0), view.max(axis=0)])).T, alpha=0)
    plot.x_range.renderers = plot.y_range.renderers = [frame]
    drawer.mark_ends()
    return file_html(plot, Resources("inline", log_level="warn"), "regretpath")


def _empty_plot(title: str, has_true_shape: bool) -> Any:
    zoom = models.WheelZoomTool(zoom_on_axis=False)
    tools = [models.PanTool(), zoom, models.ZoomInTool(), models.ZoomOutTool(), models.ResetTool()]
    plot: Any = figure(
        title=title,
        tools=tools,
        active_scroll=zoom,
        sizing_mode="stretch_both",
        match_aspect=has_true_shape,
        x_axis_type=None,
        y_axis_type=None,
        lod_threshold=50_000,
    )
    plot.toolbar.logo, plot.outline_line_color = None, None
    return plot


class _Drawer:
    def __init__(self, plot: Any, scene: Scene, centre: Floats, aspect: float) -> None:
        self._plot, self._scene, self._centre, self._stretch = plot, scene, centre, np.array([1.0, aspect])
        self._bounds = scene.places.min(axis=0), scene.places.max(axis=0)
        self._has_lines = scene.network.geometry is not None and scene.network.coordinates is not None

    def on_screen(self, places: Floats) -> Floats:
        """Offsets from the centre fit in single precision, which halves the file."""
        return ((places - self._centre) * self._stretch).astype(np.float32)

    def add(self, overlay: Overlay) -> list[Any]:
        """Draw an overlay with its tooltips, and return its renderers."""
        arcs = overlay.arcs[:: overlay.sampling_step]
        data, tooltips = self._facts(arcs)
        style: dict[str, Any] = {
            "line_color": overlay.colour,
            "line_width": overlay.width * _PIXELS_PER_POINT,
        }
        dashed = []
        if overlay.dashes == "solid":
            style["line_cap"] = "round"
        else:  # Dashes would start anew on each arc, so one line shows them, and unseen arcs give tooltips.
            dashes = [round(length * style["line_width"]) for length in overlay.dashes[1]]
            dashed.append(self._plot.line(*self._joined(arcs), line_dash=dashes, **style))
            style["line_alpha"] = 0
        if overlay.regrets is not None:
            data["regret"] = overlay.regrets[:: overlay.sampling_step]
            colours = models.LinearColorMapper(
                palette=Viridis256, low=0, high=float(overlay.regrets.max()) or 1
            )
            style["line_color"] = {"field": "regret", "transform": colours}
            tooltips.append(("regret of the path to its head", "@regret{0,0.[000000]}"))
            self._plot.add_layout(
                ColorBar(color_mapper=colours, title="regret of the path to a node"), "right"
            )
        if self._has_lines:
            lines = [self.on_screen(self._line(arc)) for arc in arcs.tolist()]
            data |= {
                "xs": [line[:, 0].tolist() for line in lines],
                "ys": [line[:, 1].tolist() for line in lines],
            }
            drawn = self._plot.multi_line("xs", "ys", source=models.ColumnDataSource(data), **style)
        else:
            network, places = self._scene.network, self._scene.places
            ends = np.hstack([self.on_screen(places[end[arcs]]) for end in (network.tail, network.head)])
            data |= dict(zip(("x0", "y0", "x1", "y1"), np.ascontiguousarray(ends.T), strict=True))
            drawn = self._plot.segment("x0", "y0", "x1", "y1", source=models.ColumnDataSource(data), **style)
        hover = models.HoverTool(renderers=[drawn], tooltips=tooltips, line_policy="interp", visible=False)
        self._plot.add_tools(hover)
        return [drawn, *dashed]

    def mark_ends(self) -> None:
        marked, nodes = self._scene.marked, self._scene.network.nodes
        x, y = self.on_screen(self._scene.places[list(marked.values())]).reshape(-1, 2).T
        names = [f"{role.split()[0]} {short(nodes[node])}" for role, node in marked.items()]
        sides = [self._scene.label_side(node) for node in marked.values()]
        source = models.ColumnDataSource({"x": x.copy(), "y": y.copy(), "name": names})
        source.data["offset"] = [9 * side for side in sides]
        source.data["align"] = ["left" if side > 0 else "right" for side in sides]
        self._plot.scatter("x", "y", source=source, size=12, fill_color="black", line_color="white")
        style: dict[str, Any] = {
            "text_font_size": "13px",
            "text_align": {"field": "align"},
            "background_fill_color": "white",
            "background_fill_alpha": 0.8,
        }
        self._plot.add_layout(
            LabelSet(x="x", y="y", text="name", source=source, x_offset="offset", y_offset=5, **style)
        )

    def _facts(self, arcs: Indices) -> tuple[dict[str, Any], list[tuple[str, str]]]:
        """What a tooltip shows. The fields are numbered, since a column's own name could be any text."""
        network = self._scene.network
        labels, lengths = (
            network.arc_labels(arcs),
            zip(network.lower[arcs].tolist(), network.upper[arcs].tolist(), strict=True),
        )
        facts = [
            (
                "arc",
                [
                    f"{printable(i)} → {printable(j)}" + "".join(f" (key {printable(k)})" for k in key)
                    for i, j, *key in labels
                ],
            ),
            ("interval", [f"{lower:.6g} to {upper:.6g}" for lower, upper in lengths]),
            *(
                (printable(name), ["" if cell is None else str(cell) for cell in cells])
                for name, cells in network.kept(arcs).items()
            ),
        ]
        data = {f"fact{place}": cells for place, (_, cells) in enumerate(facts)}
        return data, [(name, f"@{field}") for field, (name, _) in zip(data, facts, strict=True)]

    def _joined(self, arcs: Indices) -> Floats:
        """The x and the y of one line along the arcs, with a gap where an arc does not continue the last."""
        network, parts, reached = self._scene.network, [], None
        for arc in arcs.tolist():
            if network.tail[arc] != reached:
                parts.append(np.full((1, 2), np.nan))
            line, reached = self._line(arc), network.head[arc]
            first, last = np.hypot(*(line[[0, -1]] - self._scene.places[network.tail[arc]]).T)
            parts.append(line if first <= last else line[::-1])
        return np.ascontiguousarray(self.on_screen(np.concatenate(parts[1:])).T)

    def _line(self, arc: int) -> Floats:
        """The arc's own line, or a straight one if it has none that lies among the nodes."""
        network, (low, high) = self._scene.network, self._bounds
        if self._has_lines:
            line, margin = np.array(line_of(network, arc)).reshape(-1, 2), (high - low).max()
            if len(line) > 1 and ((line >= low - margin) & (line <= high + margin)).all():
                return line
        return self._scene.places[[network.tail[arc], network.head[arc]]]
