"""The data files that several tests read, and the arguments that go with them."""

import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
DATA = ROOT / "data"
CASES = ROOT / "tests" / "cases"
READING = CASES / "faults" / "reading"
ANSWERS = CASES / "faults" / "answers"
MIDPOINT = CASES / "midpoint.dat"

# The optimal regrets of the files in cases/: the path, then the tree under each criterion.
OPTIMA = {
    "midpoint": (8, 19, 16, 10),
    "decimal-tie": (0, 0, 0, 0),
    "zero-cycle": (3, 3, 3, 2),
    "skipped-level": (3, 3, 3, 0),
    "scratch-copy": (1, 1, 1, 1),
    "tree-naive": (5, 5, 5, 0),
    "tree-test4": (35, 151, 141, 0),
    "tree-test3": (20, 60, 54, 7),
    "tree-arcs": (0, 0, 0, 0),
}

# A town with travel times by the hour, tolls and street names. The fixture `town` reads it.
TOWN = (DATA / "town-times.csv", "--scenarios", "h*", "--coordinates", DATA / "town-nodes.csv")
TOWN_ENDS = ("--origin", 1, "--destination", 71)

# The fixture `village` writes these files.
VILLAGE_NODES = {"a": (-73.99, 40.75), "b": (-73.98, 40.76), "c": (-73.97, 40.75), "end": (-73.991, 40.75)}
VILLAGE = ("arcs.csv", "--coordinates", "nodes.csv")
VILLAGE_TRIP = (*VILLAGE, "--origin", "a", "--destination", "c")

COMMAND = [sys.executable, "-m", "regretpath"]  # for a test that needs a process of its own

# Six routes, of which each criterion for paths chooses its own. The fixture `six` reads them.
SIX = DATA / "six-routes.csv"
SIX_ENDS = {"origin": "s", "destination": "t"}
SIX_FLAGS = ("--scenarios", "all", "--origin", "s", "--destination", "t", "--gamma", 1)
SIX_OPTIMA = {"relative": 2.6, "worst_case": 28, "budgeted": 17, "scenario_regret": 10, "scenario_worst": 22}
