"""The notebooks in `examples` run from top to bottom."""

from pathlib import Path

import nbclient
import nbformat
import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.mark.parametrize("name", ["solvers-and-constraints", "pegging-rules", "travel-times"])
def test_the_notebook_runs(name):
    notebook = nbformat.read(EXAMPLES / f"{name}.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=str(EXAMPLES), timeout=120)
    assert any(cell.get("outputs") for cell in notebook.cells)
