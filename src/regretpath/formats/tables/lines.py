"""A table's lines on a map: where they end, which of them join, and how long they are."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from regretpath.formats.kept_columns import object_array
from regretpath.formats.layers.degrees import Conversion, to_degrees
from regretpath.formats.tables.columns import ADDED_COLUMNS
from regretpath.formats.tables.rows import Table
from regretpath.network.core import Network
from regretpath.network.indexing import Floats, Indices, Mask, where
from regretpath.network.places import distance_text, look_like_degrees, metres_between
from regretpath.runtime.errors import InputError, counted, shown

_NEARLY_TOUCHING = 1e-5  # degrees, which is about a metre
_SLOPPY_METRES = 25.0  # a line may end this far from its node, or else a quarter of the usual line's length
_OF_SEVERAL_PARTS = (shapely.GeometryType.MULTILINESTRING, shapely.GeometryType.GEOMETRYCOLLECTION)
_MOST_TORN = 0.05  # the share of the lines that may end further away


class Lines:
    """Each row's line, in one part. The arrays have an entry for each row that has a line."""

    def __init__(self, table: Table, column: int) -> None:
        self._table, self.column = table, column
        chunks = list(table.chunks([column], needed=0))
        cells = object_array([cell for (some,), _ in chunks for cell in some])
        numbers = np.concatenate([lines for _, lines in chunks] or [np.empty(0, np.int32)])
        shapes = self._in_one_part(_as_shapes(cells), numbers)
        texts = (cell for cell in cells.tolist() if isinstance(cell, str) and "(" in cell)
        systems = {text.rpartition(";")[0].strip().upper().replace("SRID=", "EPSG:") for text in texts}
        if len(systems) > 1:
            raise InputError(f"{table.name}: its lines state different SRIDs: convert them to one system")
        if stated := next(iter(systems), None):
            table.crs, convert = to_degrees(stated, shapely.get_coordinates(shapes), table.name, table.notes)
            if convert:
                shapes, self._changed_rows = shapely.transform(shapes, convert), numbers
        has_line = (shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING) & ~shapely.is_empty(
            shapes
        )
        self.shapes, self._rows, self._rows_without = shapes[has_line], numbers[has_line], numbers[~has_line]
        self._points, self._line_of = shapely.get_coordinates(self.shapes, return_index=True)
        firsts = np.flatnonzero(np.diff(self._line_of, prepend=-1))
        self.ends = self._points[np.stack((firsts, np.append(firsts, len(self._points))[1:] - 1))]
        self.in_degrees = bool(table.crs) or look_like_degrees(self._points)

    def positions(self, rows: Indices) -> tuple[Indices, Mask]:
        """For rows of the table, the position of each one's line, and whether it has one."""
        found = np.searchsorted(self._rows, rows).clip(max=len(self._rows) - 1)
        return found, self._rows[found] == rows

    def in_place_of(self, cells: np.ndarray, rows: Indices) -> np.ndarray:
        """The cells of these rows, with the new line in place of each that was merged or converted."""
        found, has_line = self.positions(rows)
        return np.where(has_line & np.isin(rows, self._changed_rows), self.shapes[found], cells)

    def with_node_columns(self) -> Table:
        """The table with two further columns, which number the points at which its lines end."""
        table = self._table
        points, first, inverse = np.unique(
            _as_one(self.ends.swapaxes(0, 1)), return_index=True, return_inverse=True
        )
        ends = (np.argsort(np.argsort(first)) + 1)[inverse].reshape(-1, 2)
        ends_of = dict(zip(self._rows.tolist(), ends.tolist(), strict=True))
        width = len(table.names)
        rows = [
            (line, (*row, *ends_of[line]))
            for columns, lines in table.chunks(range(width), needed=0)
            for line, row in zip(lines.tolist(), zip(*columns, strict=True), strict=True)
            if line in ends_of
        ]
        note = (
            f"{table.name}: lines that end at the same point share a node, which gives {len(points):,} nodes"
        )
        if apart := self._nearly_touching(points, np.bincount(inverse.ravel())):
            note += f", and leaves {counted(apart, 'end')} unjoined within about a metre of another line"
        table.notes.append(note)
        if crossings := self._shared_inner_points():
            table.notes.append(
                f"{table.name}: its lines share {counted(crossings, 'inner point')}, where no route can "
                "turn; split the lines there if those are junctions"
            )
        if len(self._rows_without):
            rows_without = f"{counted(len(self._rows_without), 'row')} with no line"
            table.notes.append(
                f"{table.name}: left out {rows_without}, from {table.unit} {self._rows_without[0]}"
            )
        names = [*table.names, *ADDED_COLUMNS[:2]]
        if table.zones:
            table.notes.append(
                f"{table.name}: the joined nodes have new numbers, so its centroids are no zones"
            )
        return replace(table, names=names, rows=lambda: iter(rows), is_clean=True, zones=(), _sample=None)

    def metres(self) -> Floats:
        """Each line's length on the ellipsoid of WGS 84."""
        if not self.in_degrees:
            raise InputError(
                f"{self._table.name} does not say what unit its lines are in: give --metres-column"
            )
        if not self._table.crs:
            self._table.note_once(f"{self._table.name}: its lines are taken to be in degrees of WGS 84")
        steps = metres_between(self._points[:-1], self._points[1:], on_ellipsoid=True)
        return np.bincount(self._line_of[1:], steps * (np.diff(self._line_of) == 0)).astype(float)

    def places(self, network: Network, rows: Indices, is_forwards: Mask, is_trusted: bool) -> Floats:
        """The nodes' places, given each arc's row. Raises InputError if the lines contradict the nodes."""
        found, has_line = self.positions(rows)
        arcs = where(has_line)[np.unique(found[has_line], return_index=True)[1]]
        nodes, ends = np.stack((network.tail[arcs], network.head[arcs])), self.ends[:, found[arcs]]
        nodes = np.where(is_forwards[arcs], nodes, nodes[::-1])
        # A line may have been drawn from its head to its tail. A node is then where most of its lines end.
        points, point_of = np.unique(_as_one(np.concatenate((ends, ends[::-1]))), return_inverse=True)
        spots, spot_of = np.unique(
            np.tile(nodes, (2, 1)).ravel() * np.int64(len(points)) + point_of, return_inverse=True
        )
        spots = spots[np.argsort(np.bincount(spot_of, np.repeat([1.001, 1.0], nodes.size)), kind="stable")]
        places = np.full((network.node_count, 2), np.nan)
        places[spots // len(points)] = points[spots % len(points)].view(float).reshape(-1, 2)
        self._require_agreement(network, nodes, ends, places, is_trusted)
        return places

    def _require_agreement(
        self, network: Network, nodes: Indices, ends: Floats, places: Floats, is_trusted: bool
    ) -> None:
        def apart(one: Floats, other: Floats) -> Floats:
            return (
                metres_between(one, other) if self.in_degrees else np.hypot(*np.moveaxis(one - other, -1, 0))
            )

        drawn, reverse = apart(ends, places[nodes]), apart(ends[::-1], places[nodes])
        gaps = np.where(drawn.sum(axis=0) <= reverse.sum(axis=0), drawn, reverse)
        allowed = max(_SLOPPY_METRES * self.in_degrees, np.median(apart(*ends)) / 4)
        if not (torn := int((gaps > allowed).any(axis=0).sum())):
            return
        table, node = self._table, network.nodes[nodes.ravel()[gaps.argmax()]]
        distance = distance_text(gaps.max()) if self.in_degrees else f"{gaps.max():.6g}"
        finding = f"{table.name}: {torn:,} of its lines end far from their nodes"
        finding += f", and those of node {shown(node)} end {distance} apart"
        if is_trusted or torn <= _MOST_TORN * nodes.shape[1]:
            table.note_once(f"{finding}; the columns of nodes were followed")
            return
        raise InputError(
            f"{finding}, so its columns may not name nodes. To join the lines at their ends instead, give "
            f"--tail-column {shown(str(table.names[self.column]))}. To trust the columns, name them with "
            "--tail-column and --head-column"
        )

    def _in_one_part(self, shapes: np.ndarray, numbers: Indices) -> np.ndarray:
        several = where(np.isin(shapely.get_type_id(shapes), _OF_SEVERAL_PARTS))
        shapes[several] = shapely.line_merge(shapes[several], directed=True)
        self._changed_rows, broken = numbers[several], []
        for row in several[shapely.get_num_geometries(shapes[several]) > 1].tolist():
            shapes[row], has_gap = _chained(shapes[row])
            broken += [numbers[row]] * has_gap
        if broken:
            self._table.note_once(
                f"{self._table.name}: {len(broken):,} of its lines branch or have gaps, from "
                f"{self._table.unit} {broken[0]}; each was read as one arc through all its parts"
            )
        return shapes

    def _shared_inner_points(self) -> int:
        is_inner = (np.diff(self._line_of, prepend=-1) == 0) & (np.diff(self._line_of, append=-1) == 0)
        points, lines = _as_one(self._points[is_inner]), self._line_of[is_inner]
        order = np.argsort(points, kind="stable")
        return int(np.count_nonzero((np.diff(points[order]) == 0) & (np.diff(lines[order]) != 0)))

    def _nearly_touching(self, points: np.ndarray, degrees: Indices) -> int:
        """The number of end points within about a metre of another, or loose and that near to a line."""
        near = _NEARLY_TOUCHING if self.in_degrees else float(np.median(shapely.length(self.shapes))) / 100
        spots, loose = shapely.points(points.real, points.imag), where(degrees == 1)
        one, other = shapely.STRtree(spots).query(spots, "dwithin", near)
        touching = (
            shapely.STRtree(self.shapes).query(spots[loose], "dwithin", near)[0] if len(loose) else loose
        )
        return len(np.union1d(one[one != other], loose[np.bincount(touching, minlength=len(loose)) > 1]))


def converted_lines(cells: np.ndarray, convert: Conversion) -> np.ndarray:
    return shapely.transform(_as_shapes(cells), convert)


def _as_shapes(cells: np.ndarray) -> np.ndarray:
    """Shapely's geometries from themselves or from WKT, and None for anything else."""
    shapes = cells.copy()
    shapes[~shapely.is_geometry(cells)] = None
    texts = [row for row in where(shapely.is_missing(shapes)).tolist() if isinstance(cells[row], str)]
    shapes[texts] = shapely.from_wkt([cells[row].rpartition(";")[2] for row in texts], on_invalid="ignore")
    return shapes


def _as_one(points: Floats) -> np.ndarray:
    """Each point (x, y) as one complex number, which NumPy can sort."""
    return (np.ascontiguousarray(points) + 0.0).view(complex).ravel()


def _chained(shape: Any) -> tuple[Any, bool]:
    """One line through all the parts, which runs as the longest does, and whether it bridges a gap."""
    parts = [shapely.get_coordinates(part) for part in sorted(shape.geoms, key=lambda part: -part.length)]
    line, has_gap = parts.pop(0), False
    while parts:
        gaps = np.hypot(
            *np.moveaxis(np.array([part[[0, -1]] for part in parts])[:, :, None] - line[[0, -1]], -1, 0)
        )
        nearest, part_end, line_end = np.unravel_index(gaps.argmin(), gaps.shape)
        part = parts.pop(nearest)[:: -1 if part_end == line_end else 1]
        line, has_gap = np.vstack((line, part) if line_end else (part, line)), has_gap or bool(gaps.min() > 0)
    return shapely.linestrings(line), has_gap
