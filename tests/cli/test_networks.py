"""The commands `inspect`, `generate` and `convert`."""

import json
import shutil
from pathlib import Path

import pytest
from helpers.files import MIDPOINT, READING

import regretpath as rp


def test_convert_through_every_format(cli):
    files = [MIDPOINT, "a.graphml", "b.dat.gz", "c.xlsx", "d.tsv", "e.csv", "f.dat"]
    assert [cli("convert", *files[step : step + 2]).status for step in range(6)] == [0] * 6
    assert rp.solve(rp.read("f.dat")).regret == 8


def test_inspect(cli):
    words = ["inspect", READING / "cost-s.csv", "--deviation", 0.5]
    facts = json.loads(cli(*words, "--json").out)
    roles = {"gid": "unused", "source": "tail", "target": "head", "cost_s": "length"}
    assert facts["columns"] == roles | {"reverse_cost_s": "reverse_length"}
    assert (facts["nodes"], facts["arcs"], facts["one_way_arcs"]) == (4, 6, 2)
    assert facts["widths"] == {"min": 10, "median": 21, "mean": pytest.approx(122 / 6), "max": 30, "zero": 0}
    assert facts["largest_strong_component"] == {"nodes": 2, "arcs": 2} and facts["strong_components"] == 2
    assert "reverse_cost_s  reverse_length" in cli(*words).out


def test_inspect_takes_every_format(cli):
    shutil.copytree(READING, ".", dirs_exist_ok=True)
    Path("a.tntp").write_text("<NUMBER OF NODES> 2\n1 2 10 1 1 0.5 2 0 4 1 ;\n")
    Path("empty.dat").write_text("set NODES := 1; set ARCS := ;")
    roles = {
        "flow-bounds.dat": ("l", "lower"),
        "a.tntp": ("free_flow_time", "lower"),
        "three.gr": ("3", "length"),
    }
    roles |= {
        "no-header.csv": ("4", "upper"),
        "grouped.xlsx": ("min", "lower"),
        "empty.dat": ("NODES", "nodes"),
    }
    for name, (column, role) in (roles | {"graph-default.graphml": ("upper", "upper")}).items():
        assert json.loads(cli("inspect", name, "--json").out)["columns"][column] == role
        assert cli("inspect", name).status == 0
