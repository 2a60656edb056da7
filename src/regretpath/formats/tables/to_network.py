"""A network from a table with a row for each arc, or for each observation of one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from regretpath.formats.assembly import NodeNumbers, assemble, in_order, spread
from regretpath.formats.files import Source
from regretpath.formats.kept_columns import kept_values, object_array
from regretpath.formats.numbers import looks_numeric
from regretpath.formats.options import ReadOptions
from regretpath.formats.tables.arc_layout import ArcLayout, arc_layout, is_arc_header, line_column
from regretpath.formats.tables.arc_rows import ArcRows, read_arc_rows
from regretpath.formats.tables.columns import ADDED_COLUMNS, Header
from regretpath.formats.tables.opening import open_table
from regretpath.formats.tables.rows import Table, is_blank, is_comment
from regretpath.formats.tables.speeds import seconds_at
from regretpath.network.core import Network, parse_label
from regretpath.network.indexing import Floats, Indices, indices
from regretpath.network.tolerances import MAX_LENGTH
from regretpath.runtime.errors import InputError, counted, shown

if TYPE_CHECKING:
    from regretpath.formats.tables.lines import Lines

_FEW_WAYS_BACK = 0.1  # of the arcs


def network_from_table(table: Table, options: ReadOptions, nodes: Sequence[Any] | None = None) -> Network:
    """Make a network from a table of arcs.

    For a graph, `nodes` lists all the nodes, since some may have no arcs. Its edges know their own direction.
    """
    lines, is_trusted = _lines_in(table), options.tail_column is not None and options.head_column is not None
    if lines is not None and nodes is None and _has_no_node_columns(table, options, lines.column):
        table, is_trusted = lines.with_node_columns(), True
        options = replace(options, tail_column=ADDED_COLUMNS[0], head_column=ADDED_COLUMNS[1])
    layout = arc_layout(table, options, has_directions=nodes is None and table.has_header)
    labels, keys = NodeNumbers(table.parse_label), NodeNumbers(table.label_or_none)
    labels.of(nodes or ())
    arcs, mark = read_arc_rows(table, layout, labels, keys, options)
    if table.has_typed_columns and _splits_a_node(labels, arcs):
        labels = NodeNumbers(
            lambda cell: parse_label(cell) if isinstance(cell, str) else table.parse_label(cell)
        )
        arcs, mark = read_arc_rows(table, layout, labels, keys, options)
    if not len(arcs.tail) and not nodes:
        raise InputError(f"{table.name} has no arcs")
    if options.speeds:
        arcs.values = seconds_at(options.speeds, table, layout, arcs, lines, mark)
    if layout.way != "bounds":
        _require_lengths(table, layout, arcs)
    doubts = _zero_notes(table, arcs) if layout.values != layout.reverse_values else []
    arcs, (lower, upper) = _intervals(table, layout, arcs, options)
    names = list(keys.numbers)
    marks_a_zone = np.array([str(name).lower() in ("1", "true", "yes") for name in names], bool)
    zones = arcs.tail[marks_a_zone[arcs.is_zone]] if len(arcs.is_zone) else arcs.tail[:0]
    ordered, (tail, head, zones) = in_order(labels, arcs.tail, arcs.head, zones)
    arc_keys = None if layout.key is None else [names[number] for number in arcs.key.tolist()]

    def fault(arc: int, cause: str) -> InputError:
        return table.complain(int(arcs.lines[arc]), cause)

    network = assemble(
        table.name,
        ordered,
        (tail, head),
        (lower, upper),
        fault,
        arc_keys,
        table.notes,
        layout.directions.has_reverse,
    )
    if table.zones:
        zones = indices(
            [*zones, *(node for node in map(network.position_of, table.zones) if node is not None)]
        )
        doubts.append(
            f"{table.name}: its {counted(len(set(zones)), 'centroid')} may only start or end a path"
        )
    geometry = None if layout.geometry is None else arcs.cells[-1]
    if lines is not None and nodes is None:
        places = lines.places(network, arcs.lines, arcs.is_forwards, is_trusted)
        network = replace(network, coordinates=places, in_degrees=bool(table.crs) or None, crs=table.crs)
        geometry = lines.in_place_of(arcs.cells[-1], arcs.lines)
        doubts += [] if layout.directions.columns or options.two_way else _one_way_notes(network)
    has_keys = arc_keys is not None and any(key is not None for key in arc_keys)
    return replace(
        network,
        zones=np.unique(zones) if len(zones) else zones,
        notes=(*network.notes, *table.late_notes, *doubts, *_first_line_notes(table, layout, network, arcs)),
        given_keys=object_array(arc_keys or []) if has_keys else None,
        column_roles=layout.roles(table),
        columns={
            name: kept_values(cells, mark) for name, cells in zip(layout.kept, arcs.cells, strict=False)
        },
        scenarios=arcs.values if layout.way == "scenarios" else None,
        scenario_names=layout.value_names(table) if layout.way == "scenarios" else (),
        geometry=geometry,
    )


def _lines_in(table: Table) -> "Lines | None":
    if (column := line_column(table, Header(table.names, table.name))) is None:
        return None
    from regretpath.formats.tables.lines import Lines  # which takes the time to import Shapely

    lines = Lines(table, column)
    return lines if len(lines.shapes) else None


def _has_no_node_columns(table: Table, options: ReadOptions, lines: int) -> bool:
    """Whether the nodes must come from the column of lines: no column names one, or a flag names that."""
    header = Header(table.names, table.name)
    if flags := [flag for flag in (options.tail_column, options.head_column) if flag is not None]:
        return all(header.named(flag) == lines for flag in flags)
    return table.has_header and not header.mentions_ends() and header.ends() is None


def _splits_a_node(labels: NodeNumbers, arcs: ArcRows) -> bool:
    """Whether one column has 1 and the other "1", as happens if only that one also holds a name."""
    texts = ((parse_label(label), own) for label, own in labels.numbers.items() if isinstance(label, str))
    pairs = [(labels.numbers[n], own) for n, own in texts if isinstance(n, int) and n in labels.numbers]
    if not pairs:
        return False
    columns = np.where(arcs.is_forwards, (arcs.tail, arcs.head), (arcs.head, arcs.tail))
    return not np.any([np.isin(pairs, column).all(axis=1) for column in columns], axis=0).all()


def _zero_notes(table: Table, arcs: ArcRows) -> list[str]:
    """Some programs close a direction with a length of 0. A row's two arcs stand next to each other."""
    is_free = (arcs.values == 0).all(axis=0)
    rows = arcs.lines[1:][(np.diff(arcs.lines) == 0) & (is_free[1:] != is_free[:-1])]
    if not len(rows):
        return []
    return [
        f"{table.name}: {len(rows):,} of its rows have 0 in one direction only, from {table.unit} {rows[0]}; "
        "that direction is open and takes no time, so leave the cell empty if it is closed"
    ]


def _one_way_notes(network: Network) -> list[str]:
    tail, head = network.tail.astype(np.int64), network.head.astype(np.int64)
    if (np.isin(head << 32 | tail, tail << 32 | head) & (tail != head)).mean() > _FEW_WAYS_BACK:
        return []
    return [
        f"{network.name}: each line was read as one-way, and almost none has a way back; "
        "if they are streets, give --two-way or --oneway-column"
    ]


def _intervals(table: Table, layout: ArcLayout, arcs: ArcRows, options: ReadOptions) -> tuple[ArcRows, Any]:
    values = arcs.values
    if layout.way == "scenarios":
        return arcs, np.quantile(values, options.quantiles, axis=0) if options.quantiles else (
            values.min(0),
            values.max(0),
        )
    if layout.way != "observations":
        return arcs, spread(values[0], options.deviation or 0.0) if layout.way == "deviation" else values
    names = (arcs.tail, arcs.head, arcs.key) if len(arcs.key) else (arcs.tail, arcs.head)
    for name, cells in zip(layout.kept, arcs.cells, strict=False):
        seen: dict[tuple[int, ...], Any] = {}
        for line, cell, *arc in zip(arcs.lines.tolist(), cells, *names, strict=True):
            if seen.setdefault(tuple(arc), cell) != cell:
                raise table.complain(
                    line, f"{shown(name)} differs between rows of one arc, so it cannot be kept"
                )
    first, lower, upper = _observed(values[0], names, options.quantiles or (0.0, 1.0))
    return arcs.take(first), (lower, upper)


def _require_lengths(table: Table, layout: ArcLayout, arcs: ArcRows) -> None:
    good = (arcs.values >= 0) & (arcs.values <= MAX_LENGTH)
    if not good.all():
        row, column = np.argwhere(~good.T)[0]
        name, value = table.column_name(layout.values[column]), arcs.values[column, row]
        raise table.complain(
            int(arcs.lines[row]), f"{name} is {value:.15g}, but a length is finite and not negative"
        )


def _first_line_notes(table: Table, layout: ArcLayout, network: Network, arcs: ArcRows) -> list[str]:
    """A note if the first line may not be an arc. Edge lists often begin with parameters or with counts."""
    if table.has_header or network.arc_count < 2:
        return []
    nodes, count = network.arc_label(0)[:2]
    first, *others = (row for row in table.sample() if len(row) >= len(table.names) and not is_comment(row))
    has_odd_text = len(others) > 1 and any(
        not looks_numeric(first[column])
        and not is_blank([first[column]])
        and all(looks_numeric(row[column]) for row in others)
        for column in range(len(table.names))
        if column not in (layout.tail, layout.head)
    )
    if (
        count == network.arc_count - 1
        and isinstance(nodes, int)
        and nodes >= network.node_count - 2
        and not has_odd_text
    ):
        doubt = "this looks like the counts of nodes and arcs"
    elif has_odd_text:
        doubt = "this has text where the other rows have numbers, as a line of parameters would"
    else:
        return []
    return [
        f"{table.name}, {table.unit} {arcs.lines[0]}: {doubt}, but was read as an arc: "
        "delete it if it is none"
    ]


def _observed(
    length: Floats, names: tuple[Indices, ...], quantiles: Sequence[float]
) -> tuple[Indices, Floats, Floats]:
    """Each arc's first row, and two quantiles of its observations, interpolated as NumPy does by default."""
    order = np.lexsort((length, *names))
    starts = np.flatnonzero(np.any([np.diff(name[order], prepend=-1) != 0 for name in names], axis=0))
    counts, length = np.diff(starts, append=len(order)), length[order]
    first = np.minimum.reduceat(order, starts)
    bounds = []
    for quantile in quantiles:
        whole, part = np.divmod(quantile * (counts - 1), 1)
        below = starts + whole.astype(int)
        above = np.minimum(below + 1, starts + counts - 1)
        bounds.append(np.minimum(length[below] + part * (length[above] - length[below]), length[above]))
    as_given = np.argsort(first)
    return indices(first[as_given]), bounds[0][as_given], bounds[1][as_given]


def read_layer(source: Source, options: ReadOptions) -> Network:
    """Read a map layer, a database's table or a Parquet file."""
    from regretpath.formats.tables.from_layers import arc_table

    return network_from_table(arc_table(source, options), options)


def read_table(source: Source, options: ReadOptions) -> Network:
    """Read a file of delimited text or a workbook."""
    return network_from_table(open_table(source, options, is_arc_header(options), 3), options)
