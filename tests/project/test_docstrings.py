"""`help` is enough for each public name: its docstring names every parameter, and its example runs."""

import dataclasses
import doctest
import importlib
import inspect
import re

import pytest

import regretpath as rp
from regretpath.formats.options import ReadOptions
from regretpath.models import forbid_cycles
from regretpath.models.registry import MODELS

PUBLIC = {name: getattr(rp, name) for name in rp.__all__}
PUBLIC |= {name: getattr(rp.Network, name) for name in ("from_arcs", "from_networkx", "from_pandas")}
PUBLIC |= {
    entry.module: importlib.import_module(f"regretpath.models.{entry.module}").create_model
    for entry in MODELS.values()
}
PUBLIC["forbid_cycles"] = forbid_cycles


def described(item):
    lines = re.findall(r"(?m)^\**(\w+(?:, \w+)*)(?: : .*)?\n    \S", inspect.getdoc(item))
    return {name for line in lines for name in line.split(", ")}


@pytest.mark.parametrize("name", PUBLIC)
def test_every_parameter_and_field_is_described(name):
    item = PUBLIC[name]
    if inspect.isclass(item):
        wanted = [field.name for field in dataclasses.fields(item)] if dataclasses.is_dataclass(item) else []
    else:
        wanted = list(inspect.signature(item).parameters)
        assert "Returns\n" in item.__doc__ and ("Raises\n" in item.__doc__ or not wanted)
    if item is rp.read:
        wanted = ["path", *(field.name for field in dataclasses.fields(ReadOptions))]
    assert [each for each in wanted if each[0] != "_" and each not in described(item)] == []


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {}, name, None, None)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted > 1 and outcome.failed == 0
