"""How much a run does. The README's test command is quick, and CI sets REGRETPATH_THOROUGH=1."""

import os
import shutil

import pytest

IS_THOROUGH = os.environ.get("REGRETPATH_THOROUGH", "0") not in ("", "0")
MILP_SOLVERS = ("highs", "cbc", "glpk", "scip")
PROGRAMS = {"cbc": "cbc", "glpk": "glpsol"}


def effort(quick, full):
    """The first in the quick run, and the second in the thorough one."""
    return full if IS_THOROUGH else quick


def thorough(*values):
    """A row of parameters that only the thorough run has. A whole test takes `@pytest.mark.thorough`."""
    return pytest.param(*values, marks=pytest.mark.thorough)


def quick_only_with(quick, values):
    """Parameters of which the quick run has only those in `quick`."""
    return [value if value in quick else thorough(value) for value in values]


def milp_when_quick(*quick):
    """Marks a test that is too slow for the quick run to repeat on every solver of the fixture `milp`."""
    return pytest.mark.parametrize("milp", quick_only_with(quick, MILP_SOLVERS), indirect=True)


def require(solver):
    """Skip the test if the solver is missing. In CI nothing is skipped, so that the test fails."""
    program = PROGRAMS.get(solver)
    if program and not shutil.which(program) and not os.environ.get("CI"):
        pytest.skip(f"{solver} is not installed: `regretpath solvers` says how to get it")
    if solver == "scip" and not os.environ.get("CI"):
        pytest.importorskip("pyscipopt", reason="the `scip` extra is not installed")
    return solver
