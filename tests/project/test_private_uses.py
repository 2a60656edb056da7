"""The two places that need more than a library's public interface still work, and there is no third."""

import ast
import subprocess
import sys

from helpers.files import ROOT
from pyomo.solvers.plugins.solvers.cplex_direct import CPLEXDirect

from regretpath.cli.exiting import HIGHS_THREAD
from regretpath.runtime.highs import THREAD_NAME

FOLDERS = ("src", "models", "preprocessing", "experiments")
OURS = {
    "_route",
    "_pegged",
    "_given",
    "_source",
    "_as_built",
    "_declared",
    "_pegging",
    "_criterion",
    "_interrupt",
    "_deadline",
    "_progress",
    "_replace",
}


def test_pyomo_still_keeps_the_cplex_model_where_we_read_it():
    assert CPLEXDirect()._solver_model is None


def test_the_command_does_not_wait_for_a_highs_that_was_left_running():
    assert HIGHS_THREAD == THREAD_NAME
    script = (
        "import sys, threading, time; from regretpath.cli import run; sys.argv[1:] = ['--version']; "
        f"threading.Thread(target=time.sleep, args=[1000], name={THREAD_NAME!r}).start(); run()"
    )
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert ended.returncode == 0 and ended.stdout.startswith("regretpath ")


def test_no_other_file_uses_a_private_attribute_of_another_library():
    found = set()
    for file in (file for folder in FOLDERS for file in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            is_private = isinstance(node, ast.Attribute) and node.attr[0] == "_" and node.attr[1] != "_"
            if is_private and node.attr not in OURS and ast.unparse(node.value) not in ("self", "super()"):
                found.add((file.name, node.attr))
    assert found == {("cplex_status.py", "_solver_model"), ("exiting.py", "_exit")}
