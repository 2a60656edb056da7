"""Node-link JSON, as NetworkX and D3 write it."""

from typing import Any

from regretpath.formats.files import Source
from regretpath.formats.graphs.edge_attributes import described, network_from_graph
from regretpath.formats.options import ReadOptions
from regretpath.network.core import Network
from regretpath.runtime.errors import located


def read_node_link(source: Source, options: ReadOptions) -> Network:
    import networkx as nx

    data: Any = source.document(options.encoding)
    lists = [
        name for name in ("edges", "links") if isinstance(data, dict) and isinstance(data.get(name), list)
    ]
    if len(lists) != 1:
        raise located(source.name, None, "node-link JSON needs one list that is called edges or links")
    edges = data[lists[0]]
    for place, edge in enumerate(edges, 1):
        if not isinstance(edge, dict) or edge.get("source") is None or edge.get("target") is None:
            raise located(source.name, None, f"edge {place} lacks its source or its target")
    _name_ends_by_id(source, data, lists[0])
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
    graph.graph = {name: _as_label(value) for name, value in graph.graph.items()}
    return network_from_graph(described(graph, source.name), options)


def _name_ends_by_id(source: Source, data: dict[str, Any], name: str) -> None:
    """D3 and NetworkX 1 give a link's ends as positions in the list of nodes, and D3 also as whole nodes."""
    edges, nodes, roles = data[name], data.get("nodes"), ("source", "target")
    if not (isinstance(nodes, list) and all(isinstance(node, dict) for node in nodes)):
        return
    for edge in edges:
        edge |= {
            end: edge[end].get("id", edge[end].get("index")) for end in roles if isinstance(edge[end], dict)
        }
    ids, ends = (
        [node.get("id", place) for place, node in enumerate(nodes)],
        [e[end] for e in edges for end in roles],
    )
    if not all(type(end) is int and 0 <= end < len(ids) for end in ends) or all(
        ids[end] == end for end in ends
    ):
        return
    are_ids = set(map(str, ends)) <= set(map(str, ids))
    if are_ids and not isinstance(data.get("graph"), list):  # only NetworkX 1 wrote that as a list
        if name == "links":
            source.notes.append(f"{source.name}: its links' ends could be positions, but were read as ids")
        return
    source.notes.append(f"{source.name}: its links' ends were read as positions in its list of nodes")
    for edge in edges:
        edge |= {end: ids[edge[end]] for end in roles}


def _as_label(value: Any) -> Any:
    """JSON holds a tuple as a list."""
    return tuple(map(_as_label, value)) if isinstance(value, list) else value
