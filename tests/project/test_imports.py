"""No files import each other in a circle, and a run imports only the libraries that it needs."""

import ast
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import networkx as nx
import pytest
from helpers.files import COMMAND, DATA, MIDPOINT, ROOT, TOWN

TOOLS = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]


def imports_in(node):
    if isinstance(node, ast.ImportFrom):
        yield from ((f"{node.module}.{alias.name}", node.module) for alias in node.names)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imports_in(child)


def test_no_circle():
    paths = [
        Path(folder, name)
        for folder, _, names in os.walk(ROOT / "src" / "regretpath", followlinks=True)
        for name in names
        if name.endswith(".py")
    ]
    names = (".".join(path.relative_to(ROOT / "src").with_suffix("").parts) for path in paths)
    files = {name.removesuffix(".__init__"): path for name, path in zip(names, paths, strict=True)}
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


def test_auto_needs_no_pyomo():
    script = (
        f"import sys, regretpath as rp; town = rp.read({str(TOWN[0])!r}, scenarios='h*', keep='toll');"
        "rp.solve(town, origin=1, destination=71, avoid=[2], via=[12], limit={'toll': 2}, alternatives=2);"
        "print([name for name in sys.modules if 'pyomo' in name])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


@pytest.mark.parametrize(
    ("words", "heavy"),
    [
        (["--help"], "numpy"),
        (["solve", str(MIDPOINT)], "pyomo"),
        (["solve", str(DATA / "grid-4.csv"), "--explain"], "pyomo"),
    ],
)
def test_start_up_imports_only_what_it_needs(words, heavy):
    ran = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], *words], capture_output=True, text=True
    )
    assert ran.returncode == 0 and " typer\n" in ran.stderr
    others = ("pandas", "scipy", "matplotlib", "distributed", "networkx")
    assert not [name for name in (heavy, *others) if f" {name}\n" in ran.stderr]


def test_pegging_never_imports_pyomo():
    script = "import sys, regretpath.preprocessing.pipeline; print([m for m in sys.modules if 'pyomo' in m])"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
