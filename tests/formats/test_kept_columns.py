"""The columns that `keep` carries along with the arcs."""

import networkx as nx
import pytest
from helpers.networks import arcs_of

import regretpath as rp

TOLLS = (
    'from,to,lower,upper,toll,name,code\na,b,1,2,1.5,=High St,007\na,b,2,3,0,"O\'Neil, Rd",8\nb,c,1,1,,,9\n'
)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "dat", "graphml"])
def test_kept_columns_survive_with_their_parallel_and_reversed_arcs(read_text, suffix, tmp_path):
    def rows(network):
        return sorted(zip(arcs_of(network), *network.kept(slice(None)).values(), strict=True), key=str)

    network = read_text(TOLLS, keep="all", two_way=True)
    assert (("b", "a", 1, 2), 1.5, "=High St", "007") in rows(network) and len(rows(network)) == 6
    rp.write(network, tmp_path / f"b.{suffix}")
    assert rows(rp.read(tmp_path / f"b.{suffix}", keep=["toll", "name", "code"])) == rows(network)


def test_keeping_from_other_sources(read_text):
    graph = nx.Graph([("a", "b", {"lower": 1, "upper": 2, "toll": 3})])
    assert rp.Network.from_networkx(graph, keep=["toll"]).kept(slice(None)) == {"toll": [3, 3]}
    text = "param : A : l u := 1 2 1 2  2 3 1 2; param toll default 7 := 1 2 3;"
    assert read_text(text, "a.dat", keep="fee=toll").kept(slice(None)) == {"fee": [3, 7]}
    text = "<NUMBER OF NODES> 2\n1 2 10 1 1 0.5 2 0 4 1 ;\n"
    assert read_text(text, "a.tntp", keep="toll").kept(slice(None)) == {"toll": [4]}


def test_a_kept_name_that_clashes_has_a_way_out(read_text):
    text = "from,to,lower,upper,flow\na,b,1,2,3\n"
    with pytest.raises(rp.InputError, match="my_flow=flow"):
        read_text(text, keep="all")
    assert list(read_text(text, keep="all,my_flow=flow").columns) == ["my_flow"]
