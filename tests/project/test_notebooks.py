"""The notebooks in `examples` run from top to bottom."""

import nbclient
import nbformat
import pytest
from helpers.effort import thorough
from helpers.files import ROOT

EXAMPLES = ROOT / "examples"


@pytest.mark.parametrize(
    "name", ["solvers-and-constraints", thorough("pegging-rules"), thorough("travel-times")]
)
def test_the_notebook_runs(name):
    notebook = nbformat.read(EXAMPLES / f"{name}.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=str(EXAMPLES), timeout=120)
    assert any(cell.get("outputs") for cell in notebook.cells)
