"""Networks to and from NetworkX, pandas and plain rows."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from regretpath.formats.graphs.edge_attributes import described, network_from_graph
from regretpath.formats.layers.degrees import to_degrees
from regretpath.formats.layers.layer import DEGREES
from regretpath.formats.options import COLUMN_OPTIONS, ReadOptions, read_options
from regretpath.formats.registry import finished
from regretpath.formats.tables.rows import Table, frame_table, index_as_columns, object_label
from regretpath.formats.tables.to_network import network_from_table
from regretpath.network.core import Network
from regretpath.runtime.errors import InputError

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


def from_arcs(arcs: Iterable[Sequence[Any]]) -> Network:
    rows = list(enumerate(arcs, 1))
    for place, row in rows:
        if isinstance(row, str) or not hasattr(row, "__len__") or len(row) != 4:
            raise InputError(f"the arcs, row {place}: expected (tail, head, lower, upper)")
    names = ("tail", "head", "lower", "upper")
    table = Table(
        "the network", names, lambda: iter(rows), parse_label=object_label, unit="arc", is_clean=True
    )
    return finished(network_from_table(table, ReadOptions()), ReadOptions())


def from_pandas(frame: "pd.DataFrame", **given: Any) -> Network:
    options = read_options(**given)
    options.require_only("the table", "a DataFrame", "decimal", *COLUMN_OPTIONS)
    table, shapes = (
        frame_table(index_as_columns(frame), "the table"),
        getattr(frame, "active_geometry_name", None),
    )
    if shapes is not None and frame.crs is not None:  # it is a GeoDataFrame
        table.crs, convert = to_degrees(frame.crs, frame.total_bounds.reshape(2, 2), table.name, table.notes)
        if convert:
            table.rows = frame_table(index_as_columns(frame.to_crs(DEGREES)), table.name).rows
    return finished(network_from_table(table, options), options)


def from_networkx(graph: "nx.Graph", **given: Any) -> Network:
    options = read_options(**given)
    options.require_only("the graph", "a NetworkX graph", "decimal", *COLUMN_OPTIONS[2:])
    return finished(network_from_graph(described(graph, "the graph"), options), options)


def to_networkx(network: Network) -> "nx.DiGraph":
    import networkx as nx

    ends = {role: end for role in ("origin", "destination") if (end := getattr(network, role)) is not None}
    graph = nx.MultiDiGraph(**ends) if network.keys else nx.DiGraph(**ends)
    graph.add_nodes_from(network.nodes)
    for node, (x, y) in enumerate(() if network.coordinates is None else network.coordinates.tolist()):
        graph.nodes[network.nodes[node]].update({"x": x, "y": y} if np.isfinite(x) else {})
    for node in network.zones.tolist():
        graph.nodes[network.nodes[node]]["is_zone"] = True
    arcs = network.arc_labels(np.arange(network.arc_count))
    columns = {"lower": network.lower.tolist(), "upper": network.upper.tolist(), **network.kept(slice(None))}
    keys = network.table_keys(np.arange(network.arc_count))
    for arc, key, *values in zip(arcs, keys, *columns.values(), strict=True):
        data = {name: value for name, value in zip(columns, values, strict=True) if value is not None}
        edge = (*arc[:2], graph.add_edge(*arc[:2], key)) if network.keys else arc
        if not network.keys:
            graph.add_edge(*edge)
        graph.edges[edge].update(data)
    return graph


def to_pandas(network: Network) -> "pd.DataFrame":
    import pandas as pd

    nodes = pd.Series(list(network.nodes))
    columns = {"tail": nodes.take(network.tail).array, "head": nodes.take(network.head).array}
    frame = pd.DataFrame(columns | {"lower": network.lower, "upper": network.upper})
    if network.keys or network.given_keys is not None:
        frame["key"] = pd.Series(network.table_keys(np.arange(network.arc_count)), dtype=object)
    if len(network.zones):
        frame["tail_is_zone"] = np.isin(network.tail, network.zones)
    for name, values in network.columns.items():
        frame[name] = values
    return frame
