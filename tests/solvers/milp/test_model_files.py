"""`reduce -o F.lp` and `F.mps` on each free solver's own command."""

import re
import subprocess
from pathlib import Path

import highspy
import pytest
from helpers.checks import problem_options
from helpers.files import MIDPOINT
from helpers.networks import network_of, random_arcs
from helpers.oracle import regrets_of

import regretpath as rp

LABELS = ["", "a b", "a_b", "Zürich", "東京", "大阪", "e1" * 80, "-3"]


def objectives(file):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(file)
    highs.run()
    subprocess.run(
        ["glpsol", *["--lp"] * file.endswith("lp"), file, "-o", "glpk"], check=True, capture_output=True
    )
    subprocess.run(["cbc", file, "solve", "solution", "cbc"], check=True, capture_output=True)
    glpk = re.search(r"regret = (\S+)", Path("glpk").read_text())[1]
    cbc = re.search(r"Optimal - objective value (\S+)", Path("cbc").read_text())[1]
    return [highs.getInfo().objective_function_value, float(glpk), float(cbc)]


@pytest.mark.parametrize("file", ["a.lp", "a.mps"])
@pytest.mark.parametrize("criterion", [None, "destination", "arcs"])
def test_the_objective_is_the_regret(file, criterion, cli, cbc, glpk):
    for seed in range(9):
        arcs = random_arcs(seed, nodes=(4, 7))
        named = [(LABELS[i], LABELS[j], lower, upper) for i, j, lower, upper in arcs]
        network = rp.Network.from_arcs(
            named, origin=LABELS[1], destination=LABELS[network_of(arcs).destination]
        )
        pegging = "paper" if seed % 3 == 0 and not criterion else "strong" if seed % 3 else "none"
        rp.reduce(network, **problem_options(criterion), pegging=pegging).save(file)
        assert objectives(file) == pytest.approx([min(regrets_of(arcs, criterion).values())] * 3, abs=1e-5)


def test_the_command(cli):
    assert cli("reduce", MIDPOINT, "-o", "a.lp").status == 0
    assert "y(1,2)" in Path("a.lp").read_text()
    ran = cli("reduce", MIDPOINT, "--problem", "mss", "--criterion", "joint", "-o", "b.lp")
    assert ran.status == 2 and "joint" in ran.err and not Path("b.lp").exists()
