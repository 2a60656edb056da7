"""`generate` with the names of the literature."""

from pathlib import Path

import numpy as np
import pytest
from helpers.networks import arcs_of

import regretpath as rp


def test_a_layered_name_is_the_layered_family():
    spelled_out = rp.generate("layered", nodes=60, c_max=100, deviation=0.3, width=5, seed=4)
    assert arcs_of(rp.generate("K-60-100-0.3-5", seed=4)) == arcs_of(spelled_out)


def test_a_random_name_has_its_own_intervals():
    network = rp.generate("R-500-100-0.1", seed=1)
    assert (network.node_count, network.arc_count, network.name) == (500, 24_950, "R-500-100-0.1")
    assert ((network.lower >= 0) & (network.lower <= network.upper) & (network.upper <= 100)).all()
    quartiles = np.array([0.25, 0.5, 0.75])
    assert np.quantile(network.upper / 100, quartiles) == pytest.approx(quartiles, abs=0.02)
    assert np.quantile(network.lower / network.upper, quartiles) == pytest.approx(quartiles, abs=0.02)
    assert arcs_of(network) == arcs_of(rp.generate("r-500-100-0.100", seed=1))
    assert arcs_of(network) != arcs_of(rp.generate("R-500-100-0.1", seed=2))


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("K-30-20-0.9", "K-nodes-c_max-deviation-width"),
        ("R-500-100-x", "R-nodes-c_max-density"),
        ("K-31-20-0.9-2", "multiple of width"),
        ("K-30-20-1.5-2", "deviation must be"),
        ("R-50.5-100-0.1", "nodes must be"),
        ("R-500-100-0.001", "density must be at least"),
        ("K-30-100-0.9-2 --c-max 20", "--c-max cannot be given"),
        ("G-30-20", "K-30-20-0.9-2"),
    ],
)
def test_a_faulty_name_gets_its_cause(cli, words, named):
    ran = cli("generate", *words.split(), "-o", "a.dat")
    assert ran.status == 2 and named in ran.err and not Path("a.dat").exists()


def test_a_setting_beside_a_name_is_refused():
    for setting in ({"nodes": 40}, {"deviation": 0.3}):
        with pytest.raises(rp.InputError, match="states every setting"):
            rp.generate("K-30-20-0.9-2", **setting)
