"""The commands `reduce` and `classify`."""

import json
from pathlib import Path

import pandas as pd
import pytest
from helpers.files import MIDPOINT

import regretpath as rp


def test_reduce_then_solve(cli):
    assert cli("generate", "grid", "--rows", 8, "--seed", 2, "-o", "a.dat").status == 0
    reduced = json.loads(cli("reduce", "a.dat", "-o", "b.dat", "--report", "r.csv", "--json").out)
    assert reduced["pegging"]["arcs_left"] == rp.read("b.dat").arc_count < 224
    assert set(pd.read_csv("r.csv").rule) <= {rule["name"] for rule in reduced["pegging"]["rules"]}
    regrets = [json.loads(cli("solve", file, "--json").out)["regret"] for file in ("a.dat", "b.dat")]
    assert regrets[0] == pytest.approx(regrets[1])


def test_reduce_needs_no_output_file(cli):
    ran = cli("reduce", MIDPOINT, "--pegging", "paper", "--report", "pegged.csv")
    assert ran.status == 0 and "arcs left" in ran.out and "fixed_one" in Path("pegged.csv").read_text()
    assert [file.name for file in Path().iterdir()] == ["pegged.csv"]
