"""A network from a graph with attributes on its edges: a GraphML file or a NetworkX graph."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from regretpath.formats.layers.degrees import to_degrees
from regretpath.formats.options import ReadOptions
from regretpath.formats.tables.columns import ADDED_COLUMNS
from regretpath.formats.tables.conventions import BOTH, FORWARDS, ONEWAY_CODES
from regretpath.formats.tables.directions import code_of
from regretpath.formats.tables.rows import Table, TableRow
from regretpath.formats.tables.to_network import network_from_table
from regretpath.network.core import Label, Network
from regretpath.network.indexing import indices
from regretpath.runtime.errors import InputError


class Edge(NamedTuple):
    place: int
    tail: Any
    head: Any
    key: Any
    data: dict[str, Any]
    two_way: bool


@dataclass
class Graph:
    name: str
    nodes: dict[Any, dict[str, Any]]
    edges: list[Edge]
    attributes: dict[str, Any]
    parse_label: Callable[[Any], Label]
    unit: str  # what an edge's place counts


def described(graph: Any, name: str) -> Graph:
    """A NetworkX graph, in the form that `network_from_graph` takes."""
    is_multigraph, two_way = graph.is_multigraph(), not graph.is_directed()
    listed = (
        graph.edges(keys=True, data=True)
        if is_multigraph
        else ((i, j, None, d) for i, j, d in graph.edges(data=True))
    )
    edges = [Edge(place, i, j, key, data, two_way) for place, (i, j, key, data) in enumerate(listed, 1)]
    return Graph(name, dict(graph.nodes(data=True)), edges, graph.graph, lambda label: label, "edge")


def network_from_graph(graph: Graph, options: ReadOptions) -> Network:
    """An undirected edge becomes two arcs, unless its attributes say which way it leads."""
    names = list(dict.fromkeys(name for edge in graph.edges for name in edge.data))
    names = names if graph.edges else ["lower", "upper"]
    edges = [_oriented(edge, options.oneway_column is not None) for edge in graph.edges]
    if options.oneway_column is not None and graph.unit == "edge" and any(edge.two_way for edge in edges):
        raise InputError(
            f"{graph.name} is undirected, so its edges have no forwards for --oneway-column: use a DiGraph"
        )

    def rows() -> Iterator[TableRow]:
        for place, tail, head, key, data, two_way in edges:
            cells = [data.get("key") if key is None else key, *map(data.get, names)]
            yield place, [tail, head, *cells]
            if two_way and tail != head and options.oneway_column is None:
                yield place, [head, tail, *cells]

    def parse(cell: Any) -> Label:
        return None if cell is None else graph.parse_label(cell)

    table = Table(
        graph.name, [*ADDED_COLUMNS, *names], rows, parse_label=parse, unit=graph.unit, is_clean=True
    )
    table.lists_both_ways = _lists_both_ways(edges)
    if options.speeds and options.metres_column is None and "length" in names:
        raise InputError(
            f"--speeds needs each edge's metres in {graph.name}: give --metres-column, such as length"
        )
    tail, head, key = ADDED_COLUMNS
    options = replace(options, tail_column=tail, head_column=head, key_column=options.key_column or key)
    network = network_from_table(table, options, list(graph.nodes))
    network = replace(network, aliases=_aliases(graph))
    places, zones = np.full((network.node_count, 2), np.nan), []
    for label, data in graph.nodes.items():
        node = network.find_node(parse(label))
        with contextlib.suppress(KeyError, TypeError, ValueError):  # coordinates only serve pictures
            x, y = (
                data["pos"]
                if "pos" in data
                else (data.get("x", data.get("lon")), data.get("y", data.get("lat")))
            )
            places[node] = float(str(x)), float(str(y))
        if str(data.get("is_zone")).lower() in ("true", "1"):
            zones.append(node)
    ends = {
        role: network.nodes[network.find_node(parse(graph.attributes[role]), role)]
        for role in ("origin", "destination")
        if graph.attributes.get(role) is not None
    }
    coordinates = places if np.isfinite(places).any() else None
    crs = str(graph.attributes.get("crs", "")).lower()
    in_degrees = any(mark in crs for mark in ("4326", "longlat", "crs84", "4269", "4258")) if crs else None
    network = replace(network, coordinates=coordinates, in_degrees=in_degrees, zones=indices(sorted(zones)))
    network = _converted(network, graph.attributes["crs"]) if in_degrees is False else network
    return replace(network, **ends)  # type: ignore[arg-type]


def _converted(network: Network, stated: Any) -> Network:
    """The network with its places and lines in degrees, if their system is known."""
    if network.coordinates is None:
        return network
    notes = list(network.notes)
    crs, convert = to_degrees(stated, network.coordinates, network.name, notes)
    network = replace(network, notes=tuple(notes), crs=crs, in_degrees=crs is not None)
    if convert is None:
        return network
    from regretpath.formats.tables.lines import converted_lines

    geometry = None if network.geometry is None else converted_lines(network.geometry, convert)
    return replace(network, coordinates=convert(network.coordinates), geometry=geometry)  # type: ignore[arg-type]


def _oriented(edge: Edge, has_flag: bool) -> Edge:
    """Turn edges the way that OSMnx's undirected graphs record, in the attributes from, to and oneway."""
    if not edge.two_way or {str(edge.data.get(end)) for end in ("from", "to")} != {
        str(edge.tail),
        str(edge.head),
    }:
        return edge
    if str(edge.data["from"]) != str(edge.tail):
        edge = edge._replace(tail=edge.head, head=edge.tail)
    return edge._replace(
        two_way=not has_flag and ONEWAY_CODES.get(code_of(edge.data.get("oneway"))) != FORWARDS
    )


def _lists_both_ways(edges: list[Edge]) -> bool:
    """Whether each two-way street has an edge in each direction already, as in OSMnx's directed graphs."""
    if not edges or "oneway" not in edges[0].data:
        return False
    pairs = {(edge.tail, edge.head) for edge in edges}
    ways = {text: ONEWAY_CODES.get(code_of(text)) for text in {str(e.data.get("oneway", "")) for e in edges}}
    for edge in edges:
        way = ways[str(edge.data.get("oneway", ""))]
        is_as_said = (
            edge.two_way or (edge.head, edge.tail) in pairs
            if way == BOTH
            else way == FORWARDS and not edge.two_way
        )
        if not is_as_said:
            return False
    return True


def _aliases(graph: Graph) -> dict[str, Label]:
    """Other names for the nodes.

    igraph and Gephi number their nodes, and keep the user's names as an attribute.
    """
    named: dict[str, list[Label]] = {}
    for label, data in graph.nodes.items():
        for name in {str(data[part]) for part in ("name", "label", "Label") if data.get(part) is not None}:
            named.setdefault(name, []).append(graph.parse_label(label))
    return {name: nodes[0] for name, nodes in named.items() if len(nodes) == 1}
