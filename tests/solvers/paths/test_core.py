"""The core, its excursions, the windows and the game over flows, against enumeration and against the MILP."""

import random
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from reference import CASES, all_paths, effort, last_node, network_of, path_regrets, random_arcs
from scipy.optimize import linprog

import regretpath as rp
from regretpath.experiments.benchmarks.shapes import INTERVALS, SHAPES, narrow_ladder, shaped
from regretpath.game.flow_game import FlowGame
from regretpath.game.path_bounds import RegretCutoff, midpoint_start, priced, rival_usage
from regretpath.kernels.flows import unit_flow
from regretpath.kernels.labels import Pass
from regretpath.kernels.layout import CoreLayout
from regretpath.network.indexing import indices, mask_of
from regretpath.questions.problem import make_problem
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.solvers import registry
from regretpath.solvers.paths.core_sweep import CoreSweep, KnownArcs
from regretpath.solvers.paths.windows import held_outside, windows_along


def streets(seed):
    """A small grid or tangle of mostly two-way arcs, with the ties and zeros of `random_arcs`."""
    if seed % 2:
        return random_arcs(seed, nodes=(5, 12), per_node=3)
    rng, width = random.Random(seed), 2 + seed % 4 // 2
    count, top = width * rng.randint(3, 12 // width), rng.choice([1, 3, 20])
    pairs = [(i, i + 1) for i in range(1, count) if i % width]
    pairs += [(i, i + width) for i in range(1, count - width + 1)]
    pairs += [(j, i) for i, j in pairs if rng.random() < 0.8]
    lowers = [rng.choice([0, rng.randint(0, top)]) for _ in pairs]
    return [(*pair, low, low + rng.randint(0, 2 * top)) for pair, low in zip(pairs, lowers, strict=True)]


def regret_against_arcs(arcs, path, rival_closed, paths):
    """The path's regret if its rival may use only the open arcs."""
    rivals = [set(rival) for rival in paths if not rival_closed[list(rival)].any()]
    ours = set(path)
    return max(
        sum(arcs[a][3] for a in ours - rival) - sum(arcs[a][2] for a in rival - ours) for rival in rivals
    )


def one_pass(sub, known, usage, cutoff):
    """The walk and the value of an exact pass on the core, or None."""
    whole = priced(sub, usage, RegretCutoff(cutoff), known.rival_closed)
    layout = CoreLayout(
        whole, known.is_known, most_shortcuts=10**6, most_excursion_arcs=10**6, most_cut_entries=10**6
    )
    while not layout.advance(1):
        pass
    labels = Pass(layout.ordered, cutoff, beam=10**6, tie=1e-12, signed_from=tuning.SIGNED_LABELS)
    while not labels.advance(10**6):
        pass
    best = labels.best_walk()
    return best and (layout.answer(best[0])[0], best[1])


def test_every_core_bounds_its_rivals_optimum_and_reaches_it():
    too_low = 0
    for seed in [*range(effort(600, 3000)), 1510]:  # the last needs the bound to allow for an excursion
        arcs, rng = streets(seed), random.Random(seed)
        sub, paths = make_problem(network_of(arcs)).given, all_paths(arcs, last_node(arcs))
        known = KnownArcs(np.zeros(len(arcs), bool), np.ones(len(arcs), bool))
        rivals = rng.choices(paths, k=rng.randint(1, 3))
        for rival in rivals:
            known.add(indices(rng.choice([rival, *paths])), indices(rival))
        usage = sum(mask_of(list(rival), len(arcs)) for rival in rivals) / len(rivals)
        if len(paths) > 150:
            continue
        # Closing arcs around one long path forces the optimum to turn back.
        winding, share = max(rng.choices(paths, k=4), key=len), rng.choice([0, 0.3, 0.6, 1])
        closed = np.array([arc not in winding and rng.random() < share for arc in range(len(arcs))])
        sub, allowed = replace(sub, fixed_zero=closed), [p for p in paths if not closed[list(p)].any()]
        best = min(regret_against_arcs(arcs, path, known.rival_closed, paths) for path in allowed)
        cutoff = rng.choice([np.inf, best + 1e-6, best + 1])
        while True:
            walk, value = one_pass(sub, known, usage, cutoff)
            assert value <= best + 1e-9, seed
            assert [*sub.tail[walk], sub.target] == [sub.source, *sub.head[walk]], seed
            if not known.add(walk, walk[:0]):
                break
            too_low += value < best - 1e-9
        assert value == pytest.approx(best, abs=1e-9), seed
    assert too_low >= 10  # some excursions were needed and were underpriced


def test_a_window_holds_the_path_outside_it_and_is_solved_exactly():
    improved = 0
    for seed in range(effort(30, 300)):
        arcs = streets(seed)
        sub, regrets = make_problem(network_of(arcs)).given, path_regrets(arcs)
        path = indices(max(regrets, key=regrets.get))
        start = replace(midpoint_start(sub), solution=path, value=max(regrets.values()), bound=0.0)
        for inside in windows_along(sub, path, rival_usage(sub, start)):
            free = {a for a in range(len(arcs)) if inside[sub.tail[a]] and inside[sub.head[a]]}
            best = min(regret for other, regret in regrets.items() if set(other) - set(path) <= free)
            method = CoreSweep(start)
            list(method.steps(held_outside(sub, path, inside), Control()))
            assert (method.bounds.value, method.bounds.bound) == pytest.approx((best, best), abs=1e-9), seed
            improved += best < start.value
    assert improved > 20


def game_value(arcs):
    """The value of the game in mixed strategies of whole paths, from its full matrix."""
    paths = [set(path) for path in all_paths(arcs, last_node(arcs))]
    payoff = [[sum(arcs[a][3] for a in p - q) - sum(arcs[a][2] for a in q - p) for p in paths] for q in paths]
    ones = [1] * len(paths)
    rows, limits = [[*row, -1] for row in payoff], [(0, None)] * len(paths) + [(None, None)]
    return linprog([0] * len(paths) + [1], rows, [0] * len(paths), [[*ones, 0]], [1], limits).fun


def test_the_game_over_flows_reaches_the_value_of_the_game_and_never_passes_it():
    for seed in range(effort(30, 300)):
        arcs = streets(seed)
        sub, value = make_problem(network_of(arcs)).given, game_value(arcs)
        bounds = midpoint_start(sub)
        game = FlowGame(sub, bounds, Control())
        while game.can_gain(bounds, closeness=0.0):
            list(game.solve())
            bounds = game.improved(bounds)
            assert game.bound - 1e-9 <= value <= game.ceiling + 1e-6, seed
        if sub.upper.max() <= midpoint_start(sub).length_cap:  # else the LP is a little different
            assert game.bound == pytest.approx(value, abs=1e-5), seed
        assert bounds.bound <= min(path_regrets(arcs).values()) + 1e-9


def test_any_rough_flow_becomes_an_exact_acyclic_one():
    repaired = 0
    for seed in range(200):
        sub, rng = make_problem(network_of(streets(seed))).given, np.random.default_rng(seed)
        rough = rng.random(sub.arc_count) * (rng.random(sub.arc_count) < 0.8)
        flow = unit_flow(sub.outward, rough, sub.source, sub.target)
        given = nx.DiGraph(zip(sub.tail[rough > 0], sub.head[rough > 0], strict=True))
        given.add_nodes_from(range(sub.node_count))
        assert (flow is not None) == nx.has_path(given, sub.source, sub.target)
        if flow is not None:
            balance = np.bincount(sub.tail, flow, sub.node_count) - np.bincount(
                sub.head, flow, sub.node_count
            )
            assert balance == pytest.approx(
                np.eye(sub.node_count)[sub.source] - np.eye(sub.node_count)[sub.target]
            )
            assert flow.min() >= 0 and not flow[rough == 0].any()
            assert nx.is_directed_acyclic_graph(
                nx.DiGraph(zip(sub.tail[flow > 0], sub.head[flow > 0], strict=True))
            )
            repaired += 1
    assert repaired > 100


def test_a_flow_is_rerouted_when_some_of_its_arcs_are_removed():
    sub = make_problem(rp.generate("grid", rows=4, columns=30, seed=1)).given
    bounds = midpoint_start(sub)
    game = FlowGame(sub, bounds, Control())
    while game.can_gain(bounds):
        list(game.solve())
        bounds = game.improved(bounds)
    shared = bounds.rival_flow.arcs[bounds.rival_flow.probability < 0.5][0]
    part = sub.keep(sub.arc_ids != shared)
    usage = rival_usage(part, bounds)
    balance = np.bincount(part.tail, usage, part.node_count) - np.bincount(part.head, usage, part.node_count)
    assert np.abs(balance).sum() == pytest.approx(2) and balance[part.source] == pytest.approx(1)


def mid_size_networks():
    for seed in range(effort(1, 3)):
        yield rp.generate("grid", rows=4, columns=25, c_max=200, seed=seed)
        yield rp.generate("grid", rows=11, seed=seed)
        yield rp.generate("layered", nodes=96, width=8, seed=seed)
        yield narrow_ladder(3 + seed % 2, 12, seed)
    for number, shape in enumerate(SHAPES):
        yield from (shaped(shape, kind, 1) for kind in list(INTERVALS)[number % 4 :: effort(4, 2)])


def test_the_core_agrees_with_the_milp_at_mid_size(monkeypatch):
    monkeypatch.setattr(registry, "METHODS", [entry for entry in registry.METHODS if entry.make is CoreSweep])
    monkeypatch.setattr(tuning, "SLOW_PASS_EFFORT", 1000)
    for network in mid_size_networks():
        milp = rp.solve(network, solver="highs", time_limit=3)
        for pegging in ("none", "strong"):
            ours = rp.solve(network, pegging=pegging)
            assert ours.status == "optimal" and milp.bound - 1e-6 <= ours.regret <= milp.regret + 1e-9


def test_signatures_hide_no_label():
    """These sets of labels are large enough to get signatures. The search shares no code with the sweep."""
    for seed in range(effort(3, 10)):
        network = rp.generate("layered", nodes=120, width=15, c_max=200, seed=seed)
        sub = make_problem(network).given
        known = KnownArcs(np.ones(sub.arc_count, bool), np.zeros(sub.arc_count, bool))
        best = rp.solve(network, solver="search").regret
        assert one_pass(sub, known, rival_usage(sub, midpoint_start(sub)), 3 * best)[1] == pytest.approx(best)


def test_a_ladder_with_cheap_rungs_needs_no_milp():
    result = rp.solve(CASES / "faults" / "slow" / "ladder.dat", solver="sweep", time_limit=60)
    assert (result.regret, result.status) == (pytest.approx(74.56), "optimal")
