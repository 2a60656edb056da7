"""What each release offered and wrote keeps working. The releases made the other files in this folder."""

import dataclasses
import functools
import importlib
import inspect
import json
import runpy
import shutil
from pathlib import Path

import pandas as pd
import pytest
import typer.main

import regretpath as rp
from regretpath.cli import app

HERE = Path(__file__).parent
RELEASES = {file.stem: json.loads(file.read_text()) for file in sorted(HERE.glob("*.json"))}
# Ties and clocks may fall otherwise, and another method may be the last to run.
FREE = {"seconds", "message", "solver", "method", "notes", "version", "rules", "arcs_left", "nodes_left"}


@pytest.fixture(params=RELEASES)
def release(request):
    return RELEASES[request.param]


def test_names_and_arguments(release):
    assert set(release["names"]) <= set(rp.__all__)
    for name, released in release["calls"].items():
        now = inspect.signature(functools.reduce(getattr, name.split("."), rp)).parameters
        for place, (argument, kind, default) in enumerate(released):
            parameter = now[argument]
            assert parameter.kind.name == kind, (name, argument)
            # These two defaults became None, which asks for the same as the released value did.
            is_criterion = (argument, default) == ("criterion", "'destination'")
            if is_criterion or (name, argument) == ("solve_model", "pegging"):
                assert parameter.default is None, (name, argument)
            else:
                assert default in (None, repr(parameter.default)), (name, argument)
            assert kind != "POSITIONAL_OR_KEYWORD" or list(now).index(argument) == place
        added = [now[argument] for argument in now.keys() - {row[0] for row in released}]
        assert all(new.default is not new.empty for new in added), name


def test_import_paths_attributes_and_options(release):
    for name, module in release.get("modules", {}).items():
        assert getattr(importlib.import_module(module), name) is getattr(rp, name)
    for name, attributes in release.get("attributes", {}).items():
        kind = getattr(rp, name)
        assert set(attributes) <= {*dir(kind), *(field.name for field in dataclasses.fields(kind))}, name
    assert rp.read(HERE / "plain.dat", **dict.fromkeys(release.get("read_options", ()))).arc_count


def test_flags(release):
    commands = typer.main.get_command(app).commands
    for command, flags in release["flags"].items():
        assert set(flags) <= {flag for parameter in commands[command].params for flag in parameter.opts}


def test_models(release):
    for name, components in release["components"].items():
        module = importlib.import_module(f"regretpath.models.{name}")
        for model in (module.model, module.create_model()):
            assert set(components) <= {part.local_name for part in model.component_objects()}, name


@pytest.mark.parametrize("file", sorted(HERE.glob("*/models/*.py")), ids=lambda file: file.stem)
def test_a_copy_from_the_command_model_still_solves(file):
    data = HERE / "a15d6e6" / "hours.dat"
    problem, _, criterion = file.stem.partition("_")
    expected = rp.solve(data, problem=problem, criterion=criterion or None)
    instance = runpy.run_path(str(file))["model"].create_instance(str(data))
    assert rp.solve_model(instance).value == pytest.approx(expected.value)


def holds(now, released):
    if isinstance(released, dict):
        return all(
            name in now and (name in FREE or name.startswith("seconds") or holds(now[name], value))
            for name, value in released.items()
        )
    if isinstance(released, list) and released and isinstance(released[0], dict):
        return len(now) >= len(released) and all(map(holds, now, released))
    return now == released


@pytest.mark.parametrize(
    ("name", "command"), [(name, each) for name in RELEASES for each in RELEASES[name]["outputs"]]
)
def test_stored_networks_give_the_same_json(name, command, cli):
    shutil.copytree(HERE, ".", dirs_exist_ok=True)
    now = json.loads(cli(*command.split(), "--json").out)
    assert holds(now, RELEASES[name]["outputs"][command]), now


@pytest.mark.parametrize("folder", ["format-1", "9532904", "a15d6e6"])
def test_a_stored_study_opens_whole(folder, cli):
    shutil.copytree(HERE, ".", dirs_exist_ok=True)
    stored = pd.read_csv(f"{folder}/results/runs.csv")
    assert cli("experiment", f"{folder}/study.toml", "-o", f"{folder}/results").status == 0
    runs = pd.read_csv(f"{folder}/results/runs.csv")
    pd.testing.assert_frame_equal(runs.iloc[:, : stored.shape[1]], stored)
    assert runs.iloc[:, stored.shape[1] :].isna().all(axis=None)
