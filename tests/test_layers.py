"""Imports run only downwards."""

import re
from pathlib import Path

import pytest

LAYERS = ["network", "preprocessing", "models", "solvers", "experiments"]


@pytest.mark.parametrize("layer", LAYERS)
def test_a_folder_imports_only_from_those_below_it(layer):
    source = "\n".join(file.read_text("utf-8") for file in (Path(__file__).parents[1] / layer).rglob("*.py"))
    used = set(re.findall(r"(?m)^\s*(?:from|import) regretpath\.?(\w*)", source))
    allowed = set(LAYERS[: LAYERS.index(layer) + 1]) - ({"preprocessing"} if layer == "models" else set())
    assert layer in used and used <= allowed
