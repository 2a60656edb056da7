"""What may stand for a network."""

import pytest
from helpers.files import MIDPOINT

import regretpath as rp


def test_a_file_or_a_frame_keeps_the_columns_by_itself(tolled_square, tmp_path):
    rp.write(tolled_square, tmp_path / "a.csv")
    for network in (tmp_path / "a.csv", tolled_square.to_pandas()):
        assert rp.solve(network, origin="a", destination="d", limit={"toll": 3}).path == ["a", "c", "d"]


def test_graphs_frames_and_names_stand_for_networks():
    network = rp.read(MIDPOINT)
    for given in (MIDPOINT, str(MIDPOINT), network.to_networkx(), network.to_pandas()):
        assert rp.solve(given).regret == rp.evaluate(given, path=[1, 2, 3, 5]).regret == 8
        assert rp.compare(given, solver="auto", pegging="strong").regret.tolist() == [8]
    with pytest.raises(rp.InputError, match="not int"):
        rp.solve(7)
