"""TNTP, DIMACS and GraphML: small files of our own, then the published road networks where present."""

import networkx as nx
import pytest
from helpers.networks import arcs_of

import regretpath as rp

TNTP = """<NUMBER OF ZONES> 3
<NUMBER OF NODES> 4
<FIRST THRU NODE> 4
<NUMBER OF LINKS> 4
<END OF METADATA>
~ init_node term_node capacity length free_flow_time b power speed toll link_type ;
1 2 10 1 1 0.5 2 0 0 1 ;
2 3 10 1 1 0.5 2 0 0 1 ;
1 4 10 1 4 0.5 2 0 0 1 ;
4 3 10 1 4 0.5 2 0 0 1 ;
"""


def test_tntp_with_and_without_flows(tmp_path):
    (tmp_path / "net.tntp").write_text(TNTP)
    (tmp_path / "flow.tntp").write_text("From To Volume Cost\n1 2 20 3\n2 3 0 1\n1 4 10 6\n4 3 5 4.5\n")
    at_capacity = rp.read(tmp_path / "net.tntp")
    assert at_capacity.upper.tolist() == [1.5, 1.5, 6, 6] and "capacity" in at_capacity.notes[0]
    assert rp.read(tmp_path / "net.tntp", flows=tmp_path / "flow.tntp").upper.tolist() == [3, 1, 6, 4.5]


@pytest.mark.parametrize("suffix", ["dat", "csv", "graphml"])
@pytest.mark.parametrize("solver", ["auto", "highs"])
def test_no_path_passes_through_a_zone(suffix, solver, tmp_path):
    (tmp_path / "net.tntp").write_text(TNTP)
    rp.write(rp.read(tmp_path / "net.tntp"), tmp_path / f"net.{suffix}")
    network, settings = (
        rp.read(tmp_path / f"net.{suffix}"),
        {"origin": 1, "solver": solver, "pegging": "none"},
    )
    result = rp.solve(network, destination=3, **settings)
    assert (result.path, result.regret) == ([1, 4, 3], 0)
    assert set(rp.solve(network, problem="mss", **settings).arcs) == {(1, 2), (1, 4), (4, 3)}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.tntp", TNTP.rsplit("4 3", 1)[0], "4.*3|3.*4"),
        ("a.tntp", TNTP.replace("NODES> 4", "NODES> 99999999999"), "limit"),
        ("a.gr", "p sp 2 2\na 1 2 4\n", "2.*1|1.*2"),
        ("a.gr", "p sp 2 1\na 1 3 4\n", "line 2"),
        ("a.gr", "p sp 2 999999999999\na 1 2 4\n", "limit"),
        ("a.graphml", "<graphml><graph>", "line 1"),
    ],
)
def test_faults(name, text, message, tmp_path):
    (tmp_path / name).write_text(text)
    with pytest.raises(rp.InputError, match=message):
        rp.read(tmp_path / name, **({"deviation": 0.5} if name == "a.gr" else {}))


def test_dimacs(tmp_path):
    (tmp_path / "a.gr").write_text("c a comment\np sp 3 2\na 1 2 4\na 2 3 8\n")
    assert arcs_of(rp.read(tmp_path / "a.gr", deviation=0.5)) == [(1, 2, 2, 6), (2, 3, 4, 12)]


def test_a_multigraph_as_osmnx_makes_it(tmp_path):
    graph, first, second = nx.MultiDiGraph(crs="epsg:4326"), 2**33, 2**33 + 5
    graph.add_node(first, x="8.54", y="47.37")
    graph.add_node(second, x="8.55", y="47.38")
    graph.add_edge(first, second, key=0, length="90.5", travel_time="20.0", oneway="True")
    graph.add_edge(first, second, key=3, length="99.5", travel_time="10.0", oneway="True")
    nx.write_graphml(graph, tmp_path / "a.graphml")
    options = {"length_column": "travel_time", "deviation": 0.1}
    for network in (rp.read(tmp_path / "a.graphml", **options), rp.Network.from_networkx(graph, **options)):
        assert rp.solve(network, origin=first, destination=second).arcs == [(first, second, 3)]
        assert network.coordinates.tolist() == [[8.54, 47.37], [8.55, 47.38]]
        assert network.to_networkx().edges[first, second, 3]["upper"] == pytest.approx(11)


def test_an_undirected_graph_with_tuples_for_nodes():
    graph = nx.grid_2d_graph(2, 2)
    nx.set_edge_attributes(graph, 1, "lower")
    nx.set_edge_attributes(graph, 2, "upper")
    result = rp.solve(rp.Network.from_networkx(graph), origin=(1, 1), destination=(0, 0))
    assert (result.regret, result.path[0], result.path[-1]) == (2, (1, 1), (0, 0))


@pytest.mark.parametrize(
    ("name", "origin", "destination", "regret"),
    [
        ("manhattan.csv", 1501, 2201, 640),
        ("manhattan.csv", 101, 2501, 2006),
        ("manhattan.csv", 1, 4001, 3129),
        ("chicago-parallel.csv", 0, 64, 5.207258),
        ("chicago-parallel.csv", 5, 50, 14.720659),
        ("tntp/SiouxFalls_net.tntp", 1, 20, 15.088379),
        ("tntp/ChicagoSketch_net.tntp", 1, 300, 2.964237),
        ("tntp/Anaheim_net.tntp", 1, 20, 0),
    ],
)
def test_known_regrets(roads, name, origin, destination, regret, tmp_path):
    network = rp.read(roads / name, flows=roads / name.replace("_net", "_flow") if "tntp" in name else None)
    rp.write(network, tmp_path / "a.dat")
    solvers = ("auto", "search") if "manhattan" in name else ("auto", "search", "highs")
    for copy in (network, rp.read(tmp_path / "a.dat")):
        for solver in solvers:
            result = rp.solve(copy, origin=origin, destination=destination, solver=solver)
            assert (result.regret, result.status) == (pytest.approx(regret, abs=1e-6), "optimal")


def test_no_path_in_chicago(roads):
    with pytest.raises(rp.NoPathError):
        rp.solve(rp.read(roads / "chicago-parallel.csv"), origin=60, destination=3)


def test_every_published_file_loads(roads):
    for file in (roads / "tntp").glob("*_net.tntp"):
        flows, nodes = (file.with_name(file.name.replace("_net", part)) for part in ("_flow", "_node"))
        extras = {name: path for name, path in (("flows", flows), ("coordinates", nodes)) if path.exists()}
        assert rp.read(file, **extras).arc_count >= 5
    assert rp.read(roads / "rome99.gr", deviation=0.2).arc_count == 8870


def test_manhattan_from_its_hours(roads):
    hours = rp.read(roads / "manhattan-hours.csv", scenarios="h*")
    assert arcs_of(hours) == arcs_of(rp.read(roads / "manhattan.csv"))
