"""`classify`, against the definitions of persistence."""

import itertools
import json
import re
from collections import Counter
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from helpers.effort import effort
from helpers.networks import arcs_of, network_of, numbers_of, random_arcs
from helpers.oracle import all_paths, graph_of, last_node

import regretpath as rp
from regretpath.runtime import tuning
from regretpath.runtime.control import Control

TRIANGLE = [(1, 2, 1, 2), (2, 3, 1, 2), (1, 3, 9, 12)]


def decimals(arcs):
    return [(i, j, Fraction(str(lower)), Fraction(str(upper))) for i, j, lower, upper in arcs]


def shortest_in_some_corner(arcs, node):
    """The definition itself: the paths that are shortest when each arc is at one end of its interval."""
    paths, weak = all_paths(arcs, node), set()
    for lengths in itertools.product(*({lower, upper} for *_, lower, upper in arcs)):
        totals = [sum(lengths[arc] for arc in path) for path in paths]
        weak |= {path for path, total in zip(paths, totals, strict=True) if total == min(totals)}
    return weak


def shortest_at_its_best(arcs, node):
    """The same paths, found faster: each is tried with its own arcs at l and the others at u."""
    graph, weak = graph_of(arcs), set()
    for path in all_paths(arcs, node):
        lengths = [arc[2] if number in path else arc[3] for number, arc in enumerate(arcs)]
        least = nx.dijkstra_path_length(graph, 1, node, lambda *edge, at=lengths: min(at[a] for a in edge[2]))
        if sum(lengths[arc] for arc in path) == least:
            weak.add(path)
    return weak


def true_classes(arcs, problem, weak_paths=shortest_at_its_best):
    arcs = decimals(arcs)
    ends = [head if problem == "mss" else last_node(arcs) for _, head, *_ in arcs]
    weak = {node: weak_paths(arcs, node) for node in set(ends)}
    uses = [{arc in path for path in weak[end]} for arc, end in enumerate(ends)]
    return [
        "neither" if len(each) == 2 else "1-persistent" if True in each else "0-persistent" for each in uses
    ]


@pytest.mark.parametrize("problem", ["msp", "mss"])
def test_the_definition_over_every_extreme_scenario(problem):
    networks = [arcs for seed in range(effort(80, 300)) if len(arcs := random_arcs(seed, (3, 6))) <= 9]
    for arcs in networks:
        table = rp.classify(network_of(arcs), problem=problem)
        assert table.persistence.tolist() == true_classes(arcs, problem, shortest_in_some_corner), arcs
    assert len(networks) > 30


def larger_networks(count):
    for seed in range(count):
        yield random_arcs(seed, (6, 12), per_node=3)
        if seed % 4 == 0:
            yield arcs_of(rp.generate("grid", rows=3, columns=4, seed=seed, deviation=0.6))
        if seed % 4 == 1:
            yield arcs_of(rp.generate("layered", nodes=10, width=2, seed=seed))


@pytest.mark.parametrize("problem", ["msp", "mss"])
def test_classes_tests_and_reasons_on_larger_networks(problem):
    missed = Counter()
    for arcs in larger_networks(effort(40, 160)):
        network = network_of(arcs)
        table = rp.classify(network, problem=problem)
        assert table.persistence.tolist() == true_classes(arcs, problem), arcs
        for test in ("test1", "test2", "test4") if problem == "msp" else ("test3", "test4"):
            sets = rp.reduce(network, problem=problem, pegging=test, keep_removed=True).network.fixings
            pegged = sets.fixed_one if test in ("test1", "test3") else sets.removed_arcs
            assert sorted(pegged) == table.index[table.found_by.str.contains(test)].tolist(), (arcs, test)
        for reason in table.reason[table.persistence.str.endswith("persistent")]:
            if limits := dict(re.findall(r"at (least|most) ([\d.e+-]+)", reason)):
                assert float(limits["least"]) > float(limits["most"]), (arcs, reason)
        missed.update(table.persistence[table.found_by == ""])
    assert missed["0-persistent"] > 10 and missed["1-persistent"] > 3


def arcs_on_weak_paths(network):
    """By listing every path in which no stretch at l is longer than the distance at u between its ends."""
    graph = network.to_networkx()
    at_upper = dict(nx.all_pairs_dijkstra_path_length(graph, weight="upper"))
    found, waiting = set(), [{network.origin: 0.0}]  # each is a path's nodes, with their labels at l
    while waiting:
        labels = waiting.pop()
        *_, last = labels
        if last == network.destination:
            found.update(itertools.pairwise(labels))
            continue
        for _, head, lower in graph.out_edges(last, data="lower"):
            label = labels[last] + lower
            if head not in labels and all(label - at <= at_upper[i][head] + 1e-9 for i, at in labels.items()):
                waiting.append(labels | {head: label})
    return found


@pytest.mark.parametrize("seed", range(effort(2, 10)))
def test_networks_that_are_too_large_to_enumerate(seed):
    for shape in (
        {"family": "random", "nodes": 40, "c_max": 20 + 80 * (seed % 2)},
        {"family": "grid", "rows": 7},
    ):
        network = rp.generate(**shape, seed=seed)
        table = rp.classify(network)
        weak = table[table.persistence != "0-persistent"]
        assert set(zip(weak["tail"], weak["head"], strict=True)) == arcs_on_weak_paths(network)


def test_a_search_that_is_resumed_and_begun_again_gives_the_same_classes(monkeypatch):
    networks = [rp.generate("grid", rows=6, seed=seed) for seed in range(4)]
    whole = [rp.classify(network).persistence.tolist() for network in networks]
    monkeypatch.setattr(tuning, "WEAK_PATH_FIRST_EFFORT", 1)
    monkeypatch.setattr(tuning, "WEAK_PATH_STEP", 3)
    assert [rp.classify(network).persistence.tolist() for network in networks] == whole


@pytest.mark.parametrize("problem", ["msp", "mss"])
def test_wherever_the_time_runs_out_no_class_is_a_guess(problem, monkeypatch):
    undecided = 0
    for arcs in larger_networks(effort(12, 40)):
        truth = true_classes(arcs, problem)
        for looks in (0, 3, 10, 25):
            count = itertools.count()
            monkeypatch.setattr(
                Control, "must_stop", property(lambda _, c=count, most=looks: next(c) >= most)
            )
            table = rp.classify(network_of(arcs), problem=problem)
            is_open = table.persistence == "undecided"
            assert ((table.persistence == truth) | is_open).all() and table.reason.notna().all(), (
                arcs,
                looks,
            )
            assert is_open.any() == any("undecided" in note for note in table.attrs["notes"])
            undecided += is_open.sum()
    assert undecided > 100


def test_the_rule_pegs_exactly_the_persistent_arcs():
    for arcs in larger_networks(effort(15, 60)):
        network, truth = network_of(arcs), pd.Series(true_classes(arcs, "msp"))
        sets = rp.reduce(network, pegging="persistence", keep_removed=True).network.fixings
        assert sorted(sets.removed_arcs) == truth.index[truth == "0-persistent"].tolist(), arcs
        assert sorted(sets.fixed_one) == truth.index[truth == "1-persistent"].tolist(), arcs
        assert set(sets.fixed_one) <= set(numbers_of(network, rp.solve(network, pegging="none").arcs))


def test_the_rule_says_when_it_leaves_arcs_undecided_and_is_refused_for_trees(monkeypatch):
    network = rp.generate("grid", rows=5, seed=1)
    monkeypatch.setattr(tuning, "CLASSIFY_SECONDS", 0)
    result = rp.solve(network, pegging="persistence")
    assert result.regret == rp.solve(network).regret and "undecided" in result.notes[-1]
    with pytest.raises(rp.InputError, match="persistence"):
        rp.solve(network, problem="mss", pegging="persistence")


def test_decimal_ties_and_the_smallest_difference_between_large_integers():
    tied = rp.classify(network_of([(1, 2, 0.1, 0.1), (2, 3, 0.2, 0.2), (1, 3, 0.3, 0.3)]))
    assert set(tied.persistence) == {"neither"}
    apart = rp.classify(network_of([(1, 2, 10**12, 10**12), (1, 2, 10**12 + 1, 10**12 + 1)]))
    assert apart.persistence.tolist() == ["1-persistent", "0-persistent"]
    assert "1000000000001" in apart.reason[1]
    lost = rp.classify(network_of([(1, 2, 1e9, 1e9), (2, 3, 1e-8, 1e-8), (2, 3, 2e-8, 2e-8)]))
    assert "may count as tied" in lost.attrs["notes"][-1]


def test_arcs_that_are_no_part_of_the_problem():
    arcs = [*TRIANGLE, (4, 3, 1, 1)]
    for problem in ("msp", "mss"):
        table = rp.classify(rp.Network.from_arcs(arcs), origin=1, destination=3, problem=problem)
        assert (table.persistence[3], table.reason[3]) == ("0-persistent", "the origin cannot reach this arc")
    assert set(rp.classify(network_of(TRIANGLE), destination=1).persistence) == {"0-persistent"}
    reduced = rp.reduce(network_of(TRIANGLE), pegging="paper", keep_removed=True).network
    table = rp.classify(reduced, problem="mss")
    assert "own sets" in table.reason[2] and "counts as absent" in table.attrs["notes"][0]


def test_the_command(cli):
    Path("a.csv").write_text("tail,head,lower,upper\na,=b,1,2\n=b,c,1,2\n=b,c,2,3\na,c,9,12\n")
    ends = ("a.csv", "--origin", "a", "--destination", "c")
    rows = json.loads(cli("classify", *ends, "--json", "-o", "out.csv").out)
    assert [(row["key"], row["persistence"], row["found_by"]) for row in rows] == [
        (None, "1-persistent", "test1"),
        (0, "neither", ""),
        (1, "neither", ""),
        (None, "0-persistent", "test4"),
    ]
    assert pd.read_csv("out.csv")["head"][0] == "'=b"
    assert re.search(r"0-persistent +1 +test2 finds 0, test4 finds 1", cli("classify", *ends).out)
    for fault in (("--time-limit", "-1"), ("--problem", "tsp"), ("-o", "a.csv"), ("-o", "a.geojson")):
        assert cli("classify", *ends, *fault).status == 2
