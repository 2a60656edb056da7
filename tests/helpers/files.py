"""The data files that several tests read, and the arguments that go with them."""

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
