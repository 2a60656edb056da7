"""Columns that say which way an arc runs."""

import io

import networkx as nx
import pandas as pd
import pytest
from helpers.networks import arcs_in_short, arcs_of

import regretpath as rp


@pytest.mark.parametrize(
    ("text", "arcs"),
    [
        ("Source,Target,Type,Weight\na,b,Undirected,1\nb,c,Directed,2\n", ["ab1", "ba1", "bc2"]),
        ("from,to,type,weight\na,b,road,1\n", ["ab1"]),
        ("from,to,oneway,length\na,b,False,1\nb,a,False,1\n", ["ab1", "ba1"]),
        ("from,to,direction,time\na,b,N,1\n", ["ab1"]),
        (
            "a_node,b_node,direction,time_ab,time_ba\na,b,0,1,2\nb,c,-1,,3\nc,d,1,4,\n",
            ["ab1", "ba2", "cb3", "cd4"],
        ),
        ("source,target,cost,reverse_cost\na,b,1,2\nb,c,-1,-1\nc,d,-1,3\n", ["ab1", "ba2", "dc3"]),
        ("id,source,target,cost\n1,a,b,1\n2,b,c,-1\n", ["ab1"]),
    ],
)
def test_directions(read_text, text, arcs):
    for network in (
        read_text(text, deviation=0),
        rp.Network.from_pandas(pd.read_csv(io.StringIO(text)), deviation=0),
    ):
        assert [f"{i}{j}{lower:g}" for i, j, lower, _ in arcs_of(network)] == arcs


def test_an_unknown_direction_is_named(read_text):
    with pytest.raises(rp.InputError, match=r"line 3.*'maybe'"):
        read_text("from,to,directed,lower,upper\na,b,true,1,2\nb,c,maybe,1,2\n")


BOTH_AND_ONE = ["ab1", "ba1", "bc2"]


@pytest.mark.parametrize(
    ("text", "arcs"),
    [
        ("u,v,oneway,length\na,b,False,1\nb,c,True,2\n", BOTH_AND_ONE),
        ("u,v,One Way,length\na,b,no,1\nc,b,-1,2\n", BOTH_AND_ONE),
        ("u,v,oneway,length\na,b,,1\nb,c,yes,2\n", BOTH_AND_ONE),
        ("u,v,oneway,length\na,b,f,1\nb,c,t,2\n", BOTH_AND_ONE),
        ("u,v,oneway,length\na,b,B,1\nc,b,T,2\n", BOTH_AND_ONE),
        ("u,v,ONEWAY,length\na,b,N,1\nb,c,Y,2\n", BOTH_AND_ONE),
        ("u,v,DIR_TRAVEL,length\na,b,B,1\nb,c,F,2\n", BOTH_AND_ONE),
        ("FNODE_,TNODE_,Oneway,LENGTH\na,b,,1\nc,b,TF,2\nc,d,N,3\n", BOTH_AND_ONE),
        ("FROMNODENO,TONODENO,two_way,length\na,b,1,1\nb,c,0,2\n", BOTH_AND_ONE),
        ("from,to,direction,length\na,b,Two-way,1\nb,c,One way,2\n", BOTH_AND_ONE),
        ("ANODE,BNODE,DIR,Length (km)\na,b,0.0,1\nb,c,1.0,2\n", BOTH_AND_ONE),
        ("From ID,To ID,Dir,Length\na,b,0,1\nc,b,-1,2\n", BOTH_AND_ONE),
        ("from,to,IsBidirectional,time\na,b,1,1\nb,c,0,2\n", BOTH_AND_ONE),
        (
            "u,v,oneway,length,lanes:forward,lanes:backward\na,b,no,1,1,2\nb,a,no,1,2,1\nb,c,yes,2,1,\n",
            BOTH_AND_ONE,
        ),
        ("source,target,one_way,Cost (s),Reverse Cost (s)\na,b,2,1,3\nc,b,-1,-2,2\n", ["ab1", "ba3", "bc2"]),
        ("a,b,ABTime,BATime\nx,y,1,3\ny,z,2,\n", ["xy1", "yx3", "yz2"]),
        ("from,to,FT_Minutes_cost,TF_Minutes_cost\na,b,1,3\nb,c,2,-1\n", ["ab1", "ba3", "bc2"]),
        ("from,to,time_forward,time_backward\na,b,1,3\nc,b,,2\n", ["ab1", "ba3", "bc2"]),
        ("source,target,cost,cost_reverse\na,b,1,3\nb,c,2,-2\n", ["ab1", "ba3", "bc2"]),
    ],
)
def test_directions_as_other_tools_write_them(read_text, text, arcs):
    frame = pd.read_csv(io.StringIO(text))
    assert (
        arcs_in_short(read_text(text, deviation=0))
        == arcs_in_short(rp.Network.from_pandas(frame, deviation=0))
        == arcs
    )


@pytest.mark.parametrize(
    "text",
    [
        "from,to,dir,length\na,b,0,1\nb,c,1,2\n",
        "from,to,TRAFDIR,length\na,b,TW,1\nb,c,FT,2\n",
        "from,to,oneway,length\na,b,F,1\nb,c,T,2\n",
        "from,to,rcost,length\na,b,1,1\nb,c,-1,2\n",
    ],
)
def test_a_column_that_looks_like_a_direction_gets_a_note(read_text, text):
    network = read_text(text, deviation=0)
    assert arcs_in_short(network) == ["ab1", "bc2"]
    assert sum(text.split(",")[2] in note and "--oneway-column" in note for note in network.notes) == 1


def test_streets_that_are_listed_both_ways_are_not_doubled(read_text):
    network = read_text(
        "u,v,key,oneway,reversed,length\na,b,0,False,False,1\nb,a,0,False,True,1\nb,c,0,True,False,2\n",
        deviation=0,
    )
    assert (
        arcs_in_short(network) == BOTH_AND_ONE
        and sum("--oneway-column" in note for note in network.notes) == 1
    )


def test_the_oneway_column_flag(read_text):
    text = "from,to,sens,length\na,b,no,1\nb,c,TRUE,2\nd,c,-1,3\n"
    assert arcs_in_short(read_text(text, deviation=0, oneway_column="sens")) == [*BOTH_AND_ONE, "cd3"]
    assert (
        arcs_in_short(read_text("a b 1 0\nb c 2 1\n", deviation=0, length_column=3, oneway_column=4))
        == BOTH_AND_ONE
    )
    with pytest.raises(rp.InputError, match=r"line 5.*'2'"):
        read_text(text + "d,e,2,1\n", deviation=0, oneway_column="sens")
    with pytest.raises(rp.InputError, match="choose one"):
        read_text(text, deviation=0, oneway_column="sens", two_way=True)


def test_two_way_overrules_the_one_way_streets_as_for_a_walker(read_text):
    assert read_text("u,v,oneway,length\na,b,no,1\nb,c,yes,2\n", deviation=0, two_way=True).arc_count == 4


def test_graphs_with_one_way_streets(tmp_path):
    streets = [("b", "a", {"oneway": False, "length": 1}), ("b", "c", {"oneway": True, "length": 2})]
    listed_once, undirected = nx.DiGraph(streets), nx.MultiGraph()
    assert any(
        "--oneway-column" in note for note in rp.Network.from_networkx(listed_once, deviation=0.1).notes
    )
    assert (
        arcs_in_short(rp.Network.from_networkx(listed_once, deviation=0, oneway_column="oneway"))
        == BOTH_AND_ONE
    )
    listed_twice = nx.MultiDiGraph([*streets, ("a", "b", streets[0][2])])
    assert rp.Network.from_networkx(listed_twice, deviation=0.1).notes == ()
    undirected.add_nodes_from("cba")
    undirected.add_edges_from((i, j, data | {"from": i, "to": j}) for i, j, data in streets)
    nx.write_graphml(undirected, tmp_path / "a.graphml")
    assert arcs_in_short(rp.Network.from_networkx(undirected, deviation=0)) == BOTH_AND_ONE
    assert arcs_in_short(rp.read(tmp_path / "a.graphml", deviation=0)) == BOTH_AND_ONE
    with pytest.raises(rp.InputError, match="undirected"):
        rp.Network.from_networkx(nx.Graph(streets), deviation=0, oneway_column="oneway")


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (
            "from,to,lower,upper\n2,1,1,2\n2,3,1,2\n",
            "would have one if its arcs were two-way: give --two-way",
        ),
        ("from,to,directed,lower,upper\n2,1,1,1,2\n2,3,0,1,2\n", "'directed', and --oneway-column"),
        ("from,to,lower,upper\n1,2,1,2\n4,3,1,2\n", "nor would it have one with --two-way"),
    ],
)
def test_no_path_says_whether_two_way_arcs_would_give_one(read_text, text, advice):
    with pytest.raises(rp.NoPathError, match=advice):
        rp.solve(read_text(text), origin=1, destination=3)


def test_a_tree_says_what_two_way_arcs_would_reach(read_text):
    notes = rp.solve(read_text("1 2 1 2\n3 2 1 2\n4 5 1 2\n"), origin=1, problem="mss").notes
    assert any(
        "left out 3 nodes" in note and "reach 1 of them" in note and "--two-way" in note for note in notes
    )
