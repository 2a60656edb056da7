"""The commands `model` and `solvers`."""

import os
import subprocess
import sys
from pathlib import Path

from helpers.files import COMMAND, MIDPOINT


def test_a_missing_solver_is_named_with_a_way_to_get_it():
    bare = {"capture_output": True, "text": True, "env": os.environ | {"PATH": ""}}
    ran = subprocess.run([*COMMAND, "solve", MIDPOINT, "--solver", "cbc"], **bare)
    assert ran.returncode == 3 and "coinor-cbc" in ran.stderr
    listing = subprocess.run([*COMMAND, "solvers"], **bare).stdout
    assert "glpk-utils" in listing and "highs" in listing


def test_the_installed_model_and_its_copy_run_under_pyomos_own_command(cli, cbc):
    assert cli("model", "msp", "-o", "mine.py").status == 0
    for model in (cli("model", "msp").out.strip(), "mine.py"):
        command = [Path(sys.executable).with_name("pyomo"), "solve", "--solver=cbc", model]
        assert b"Function Value: 8" in subprocess.check_output([*command, MIDPOINT])


def test_the_names_of_the_models(cli):
    for name in ("msp", "mss", "mss_arcs", "mss_joint.py"):
        ran = cli("model", name)
        assert Path(ran.out.strip()).read_text("utf-8") == cli("model", name, "-o", "-").out
        assert ("only a lower bound" in ran.err) == ("joint" in name)
    unknown = cli("model", "blocks")
    assert unknown.status == 2 and "mss_arcs" in unknown.err
