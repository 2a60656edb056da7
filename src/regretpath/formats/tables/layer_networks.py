"""A network from a map layer or a Parquet file, with its geometry and its coordinate system."""

from dataclasses import replace
from typing import Any

import numpy as np

from regretpath.formats.files import Source
from regretpath.formats.options import ReadOptions
from regretpath.formats.tables.layers import frame_of, in_degrees
from regretpath.formats.tables.rows import Table, frame_table, object_label
from regretpath.formats.tables.to_network import network_from_table
from regretpath.network.core import Network


def read_layer(source: Source, options: ReadOptions) -> Network:
    """A network from a table of arcs. The two ends of each line give the places of its nodes."""
    frame = frame_of(source, options.layer, ("edges", "links", "arcs"), "Line")
    crs, lines = in_degrees(source, frame)
    if lines is not None:
        frame = frame.drop(columns=lines.name)
        frame = frame.assign(geometry=lines.to_numpy(object)) if "geometry" not in frame.columns else frame
    table = frame_table(frame, source.name)
    network = network_from_table(table, options)
    if lines is None or not lines.notna().any():
        return network
    return replace(network, coordinates=_places(network, table, lines), in_degrees=bool(crs) or None, crs=crs)


def _places(network: Network, table: Table, lines: Any) -> np.ndarray:
    import shapely

    points, row_of = shapely.get_coordinates(lines.to_numpy(object), return_index=True)
    rows, first, counts = np.unique(row_of, return_index=True, return_counts=True)
    roles, cells = list(network.column_roles.values()), [row for _, row in table.rows()]
    labels = [
        [object_label(cells[row][roles.index(end)]) for row in rows.tolist()] for end in ("tail", "head")
    ]
    nodes = np.array(
        [[-1 if (at := network.position_of(label)) is None else at for label in end] for end in labels]
    )
    ends = np.stack((points[first], points[first + counts - 1]))
    places = np.full((network.node_count + 1, 2), np.nan)
    # A line may have been drawn from its head to its tail. A node is then where most of its lines end.
    both, owners = np.concatenate((ends, ends[::-1])).reshape(-1, 2), np.tile(nodes, (2, 1)).ravel()
    votes = np.repeat([1.001, 1.0], nodes.size)
    spots, spot_of = np.unique(np.column_stack((owners, both)), axis=0, return_inverse=True)
    order = np.argsort(np.bincount(spot_of.ravel(), votes), kind="stable")
    places[spots[order, 0].astype(int)] = spots[order, 1:]
    return places[:-1]
