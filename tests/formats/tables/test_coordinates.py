"""The nodes' coordinates, from each kind of source."""

import numpy as np
import pandas as pd
import pytest
from helpers.files import READING

import regretpath as rp


@pytest.mark.parametrize(
    ("given", "second"),
    [
        (READING / "three.co", [-73.4, 41.1]),
        (READING / "gmns-node.csv", [1, 1]),
        ({1: (0, 0), 2: np.array([5, 6]), 3: (2, 0)}, [5, 6]),
        (pd.DataFrame({"node": [2, 1], "lat": [7, 0], "lon": [8, 0]}), [8, 7]),
        (pd.DataFrame({"x": [0, 3], "y": [0, 4]}, index=[1, 2]), [3, 4]),
    ],
    ids=["dimacs", "gmns", "mapping", "frame", "index"],
)
def test_coordinates(given, second):
    assert rp.read(READING / "three.gr", coordinates=given).coordinates[1].tolist() == second
