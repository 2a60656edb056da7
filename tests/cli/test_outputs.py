"""The files that the commands write: each one asked for, under its own name, and never over an input."""

import json
import subprocess
from itertools import pairwise
from pathlib import Path

import geopandas
import pandas as pd
import pytest
from helpers.files import COMMAND, DATA, MIDPOINT, TOWN, TOWN_ENDS, VILLAGE, VILLAGE_TRIP

import regretpath as rp


def test_the_map_and_the_picture_show_alternatives_and_baselines(cli):
    assert (
        cli(
            "solve", *TOWN, *TOWN_ENDS, "--alternatives", 2, "--explain", "-o", "a.geojson", "--plot", "a.svg"
        ).status
        == 0
    )
    lines = geopandas.read_file("a.geojson")
    assert lines.role.tolist() == ["route", "rival", "alternative", *["baseline"] * 4]
    picture = Path("a.svg").read_text("utf-8")
    assert all(text in picture for text in ("route (14 arcs)", "alternative 1 (", "shortest under lower ("))


@pytest.mark.parametrize("spelling", ["nodes.csv", "./sub/../nodes.csv", "soft.csv", "hard.csv"])
def test_no_output_replaces_an_input(cli, village, spelling):
    Path("sub").mkdir()
    Path("soft.csv").symlink_to("nodes.csv")
    Path("hard.csv").hardlink_to("nodes.csv")
    before = Path("nodes.csv").read_text()
    for words in (
        ("solve", *VILLAGE_TRIP, "-o"),
        ("solve", "arcs.csv", "--flows", "nodes.csv", "-o"),
        ("solve", "arcs.csv", "--pairs", "nodes.csv", "-o"),
        ("evaluate", "arcs.csv", "--tree", "nodes.csv", "-o"),
        ("reduce", *VILLAGE_TRIP, "-o", "a.dat", "--report"),
        ("compare", *VILLAGE_TRIP, "-o"),
        ("convert", *VILLAGE),
    ):
        ran = cli(*words, spelling)
        assert ran.status == 2 and "would be lost" in ran.err and Path("nodes.csv").read_text() == before


def test_an_outputs_name_says_what_it_holds(cli, village):
    printed = json.loads(cli("solve", *VILLAGE_TRIP, "--explain", "--json", "-o", "a.json").out)
    assert json.loads(Path("a.json").read_text()) == printed and "explanation" in printed
    assert cli("compare", *VILLAGE_TRIP, "--solver", "auto", "-o", "b.json").status == 0
    assert [row["regret"] for row in json.loads(Path("b.json").read_text())] == [5] * 3
    assert "holds a CSV" in cli("solve", *VILLAGE_TRIP, "-o", "a.png").err
    assert Path("a.png").read_text().startswith("tail,head")
    assert cli("compare", *VILLAGE_TRIP, "-o", "c.geojson").status == 2


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("words", [["-o", "a.csv"], ["--json"], ["-o", "-"]])
def test_a_full_disk_on_standard_output(words, tmp_path):
    with open("/dev/full", "w") as full:
        ran = subprocess.run(
            [*COMMAND, "solve", MIDPOINT, "-q", *words], stdout=full, stderr=subprocess.PIPE, cwd=tmp_path
        )
    assert ran.returncode == 2 and ran.stderr.count(b"\n") == 1 and b"no space" in ran.stderr
    assert (tmp_path / "a.csv").exists() == ("a.csv" in words)


def test_every_output_that_is_given_is_written(cli):
    town = [DATA / "town-times.csv", "--scenarios", "h07,h08", "--scenarios", "h09"]
    town += ["--keep", "street", "--keep", "toll", "--coordinates", DATA / "town-nodes.csv"]
    Path("pairs.csv").write_text("1,5\n")
    commands = [
        [
            "solve",
            *town,
            "-o",
            "a.csv",
            "-o",
            "a.geojson",
            "-o",
            "a.csv",
            "--plot",
            "a.png",
            "--plot",
            "a.svg",
        ],
        ["solve", MIDPOINT, "--pairs", "pairs.csv", "-o", "b.csv", "-o", "b.json"],
        ["evaluate", MIDPOINT, "--path", "1,3,5", "-o", "c.csv", "-o", "c.json"],
        ["reduce", MIDPOINT, "-o", "d.dat", "-o", "d.lp", "--report", "d.csv", "--report", "d.json"],
        ["compare", MIDPOINT, "--solver", "auto", "-o", "e.csv", "-o", "e.json"],
        ["generate", "grid", "-o", "f.dat", "-o", "f.graphml"],
    ]
    for words in commands:
        assert cli(*words).status == 0
        named = [path for flag, path in pairwise(words) if flag in ("-o", "--plot", "--report")]
        assert all(Path(path).stat().st_size for path in named)
    assert list(pd.read_csv("a.csv")) == ["tail", "head", "street", "toll", "earliest", "latest"]
    regret = json.loads(Path("a.geojson").read_text())["features"][0]["properties"]["regret"]
    assert regret == rp.solve(rp.read(town[0], scenarios="h07,h08,h09")).regret
