"""import-linter holds the folders in order. Within them, no files import each other in a circle."""

import ast
import os
import tomllib
from pathlib import Path

import networkx as nx
from helpers.files import ROOT

TOOLS = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]


def imports_in(node):
    if isinstance(node, ast.ImportFrom):
        yield from ((f"{node.module}.{alias.name}", node.module) for alias in node.names)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imports_in(child)


def test_no_circle():
    files = {
        ".".join(Path(folder, name).relative_to(ROOT / "src").with_suffix("").parts): Path(folder, name)
        for folder, _, names in os.walk(ROOT / "src" / "regretpath", followlinks=True)
        for name in names
        if name.endswith(".py")
    }
    graph = nx.DiGraph(
        (name, inner if inner in files else outer)
        for name, file in files.items()
        for inner, outer in imports_in(ast.parse(file.read_text("utf-8")))
    )
    assert not nx.is_directed_acyclic_graph(graph)
    graph.remove_edges_from(
        pair.split(" -> ") for pair in TOOLS["importlinter"]["contracts"][0]["ignored_imports"]
    )
    assert list(nx.simple_cycles(graph)) == []
