"""Node-link JSON, as NetworkX and D3 write it."""

import json
from typing import Any

from regretpath.formats.files import Source
from regretpath.formats.graphs.edge_attributes import described, network_from_graph
from regretpath.formats.options import ReadOptions
from regretpath.network.core import Network
from regretpath.runtime.errors import located


def read_node_link(source: Source, options: ReadOptions) -> Network:
    import networkx as nx

    try:
        data: Any = json.loads(source.text(options.encoding))
    except json.JSONDecodeError as error:
        raise located(source.name, error.lineno, f"this is not sound JSON: {error.msg.lower()}") from None
    lists = [
        name for name in ("edges", "links") if isinstance(data, dict) and isinstance(data.get(name), list)
    ]
    if len(lists) != 1:
        raise located(source.name, None, "node-link JSON needs one list that is called edges or links")
    edges = data[lists[0]]
    for place, edge in enumerate(edges, 1):
        if not isinstance(edge, dict) or edge.get("source") is None or edge.get("target") is None:
            raise located(source.name, None, f"edge {place} lacks its source or its target")
    if "directed" not in data:
        source.notes.append(f"{source.name} does not say that it is directed, so each edge leads both ways")
    try:
        graph = nx.node_link_graph({"nodes": [], "multigraph": False} | data, edges=lists[0])
        if graph.number_of_edges() < len(edges):  # a simple graph would keep only the last of parallel edges
            graph = nx.node_link_graph({"nodes": []} | data | {"multigraph": True}, edges=lists[0])
    except (TypeError, ValueError, AttributeError, KeyError) as error:
        raise located(source.name, None, f"this is not a sound node-link graph: {error}") from None
    if graph.number_of_edges() < len(edges):
        raise located(source.name, None, "two edges have the same source, target and key")
    graph.graph = graph.graph if isinstance(graph.graph, dict) else {}
    return network_from_graph(described(graph, source.name), options)
