"""The columns that a limit names."""

from dataclasses import replace

import numpy as np
import pytest

import regretpath as rp


@pytest.mark.parametrize(("cell", "message"), [(np.nan, "has no value"), (-1, "has -1")])
def test_a_gap_or_a_negative_value_in_a_limited_column(tolled_square, cell, message):
    with pytest.raises(rp.InputError, match=rf"arc \(b, d\) {message}.* in the column 'toll'"):
        rp.solve(replace(tolled_square, columns={"toll": np.array([1, cell, 1, 1, 1])}), limit={"toll": 9})
