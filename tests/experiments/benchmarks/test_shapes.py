"""The wide benchmark's networks, which are past enumeration: `auto` against the plain model."""

import pytest
from helpers.effort import effort, quick_only_with

import regretpath as rp
from regretpath.experiments.benchmarks.shapes import INTERVALS, SHAPES, shaped


@pytest.mark.parametrize("shape", quick_only_with(list(SHAPES)[:3], SHAPES))
def test_auto_agrees_with_the_model(shape):
    for intervals in ("small whole", "heavy tails"):
        network = shaped(shape, intervals, 1)
        ours, plain = (
            rp.solve(network),
            rp.solve(network, solver="highs", pegging="none", time_limit=effort(1, 3)),
        )
        assert ours.status == "optimal" and plain.bound * (1 - 1e-6) <= ours.regret <= plain.regret + 1e-9
    assert all(100 < shaped(shape, intervals, 2).arc_count < 1500 for intervals in INTERVALS)
