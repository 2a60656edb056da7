"""GraphML, as OSMnx and NetworkX write it. NetworkX's reader names no lines, and merges repeated ids."""

from typing import Any
from xml.parsers import expat

from regretpath.formats.files import FilePath, Source, writing
from regretpath.formats.graphs.edge_attributes import Edge, Graph, network_from_graph
from regretpath.formats.kept_columns import object_array
from regretpath.formats.options import ReadOptions
from regretpath.formats.symbols import symbol, symbols
from regretpath.network.core import Network, parse_label
from regretpath.runtime.errors import InputError, located, shown

_NAMESPACE = "http://graphml.graphdrawing.org"


def read_graphml(source: Source, options: ReadOptions) -> Network:
    reader = _GraphmlReader(source.name)
    try:
        reader.parser.Parse(source.content, True)
    except expat.ExpatError as error:
        raise located(
            source.name, error.lineno, f"this is not sound XML: {expat.errors.messages[error.code]}"
        ) from None
    except (LookupError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise located(source.name, 1, f"this XML cannot be read: {error}") from None
    if not reader.graphs:
        raise located(source.name, None, "there is no <graph> in this file")
    return network_from_graph(reader.graph, options)


class _GraphmlReader:
    def __init__(self, name: str) -> None:
        self.graph = Graph(name, {}, [], {}, parse_label=parse_label, unit="line")
        self.graphs = 0
        self.parser = expat.ParserCreate(namespace_separator=" ")
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler = lambda text: self._text.append(text)
        self.parser.EntityDeclHandler = lambda *_: self._refuse("entity declarations are not read")
        self._names: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}, "graph": {}, "all": {}}
        self._owners: list[dict[str, Any]] = [self.graph.attributes]
        self._text: list[str] = []
        self._key = self._scope = ""
        self._directed = "true"
        self._foreign_depth, self._in_value = 0, False

    def _refuse(self, cause: str) -> None:
        raise located(self.graph.name, self.parser.CurrentLineNumber, cause)

    def _start(self, tag: str, given: dict[str, str]) -> None:
        if self._foreign_depth or self._in_value or not tag.startswith((_NAMESPACE, tag.split()[-1])):
            self._foreign_depth += 1  # other programs keep their own elements here, under names like ours
            return
        tag, self._text = tag.split()[-1], []
        self._in_value = tag in ("data", "default")
        for needed in {"key": ("id",), "data": ("key",), "node": ("id",), "edge": ("source", "target")}.get(
            tag, ()
        ):
            if needed not in given:
                self._refuse(f"this <{tag}> has no {needed}")
        if tag == "key":
            self._key, self._scope = given["id"], given.get("for", "all")
            self._names[self._key] = given.get("attr.name", self._key)
        elif tag == "data":
            self._key = given["key"]
        elif tag == "hyperedge" or (tag == "graph" and self.graphs):
            self._refuse("only one plain graph can be read from a file")
        elif tag == "graph":
            self.graphs, self._directed = 1, str(given.get("edgedefault") != "undirected").lower()
            self.graph.attributes.update(
                self._defaults["all"] | self._defaults["graph"] | self.graph.attributes
            )
        elif tag in ("node", "edge"):
            data = self._defaults["all"] | self._defaults[tag]
            self._owners.append(data)
            if tag == "node":
                self.graph.nodes[given["id"]] = data
            else:
                two_way = given.get("directed", self._directed) in ("false", "0")
                ends = given["source"], given["target"]
                self.graph.edges.append(
                    Edge(self.parser.CurrentLineNumber, *ends, given.get("id"), data, two_way)
                )

    def _end(self, tag: str) -> None:
        if self._foreign_depth:
            self._foreign_depth -= 1
            return
        self._in_value = False
        tag, name = tag.split()[-1], self._names.get(self._key, self._key)
        if tag == "data":
            self._owners[-1][name] = "".join(self._text)
        elif tag == "default":
            self._defaults.get(self._scope, {})[name] = "".join(self._text)
        elif tag in ("node", "edge"):
            self._owners.pop()


def _as_text(name: str, values: Any) -> Any:
    if values.dtype != object:
        return values
    texts = [None if value is None else str(value) for value in values]
    if bad := [text for text in texts if text and not text.replace("\n", "").replace("\t", "").isprintable()]:
        raise InputError(f"{shown(bad[0])} under {shown(name)} would not survive in GraphML")
    return object_array(texts)


def write_graphml(network: Network, path: FilePath) -> None:
    from dataclasses import replace

    import networkx as nx

    nodes = symbols(network)
    for label in (*nodes, *network.keys.values()):
        if not str(label).isprintable():
            raise InputError(f"the label {shown(label)} would not survive in GraphML: rename it")
    if len(set(map(str, nodes))) < len(nodes):
        raise InputError("two nodes, a number and a text, would be written alike in GraphML: rename one")
    columns = {name: _as_text(name, values) for name, values in network.columns.items()}
    stated = {"origin": network.origin, "destination": network.destination}
    ends = {role: None if end is None else symbol(end) for role, end in stated.items()}
    with writing(path) as file:
        nx.write_graphml_xml(replace(network, nodes=nodes, columns=columns, **ends).to_networkx(), file)  # type: ignore[arg-type]
