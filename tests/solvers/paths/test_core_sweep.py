"""The sweep on the core and its excursions, against enumeration and against the MILP."""

import random
from dataclasses import replace

import numpy as np
import pytest
from helpers.effort import effort
from helpers.files import ANSWERS, CASES
from helpers.networks import network_of, random_arcs, street_arcs
from helpers.oracle import all_paths, last_node, path_regrets

import regretpath as rp
from regretpath.experiments.benchmarks.shapes import INTERVALS, SHAPES, narrow_ladder, shaped
from regretpath.game.path_bounds import RegretCutoff, midpoint_start, priced, rival_usage
from regretpath.kernels.labels import Pass
from regretpath.kernels.layout import CoreLayout
from regretpath.network.arc_names import find_arcs
from regretpath.network.indexing import indices, mask_of
from regretpath.network.limit import Limit
from regretpath.network.tolerances import ROUNDING_OF_A_LIMIT
from regretpath.questions.question import ask
from regretpath.runtime import tuning
from regretpath.solvers import registry
from regretpath.solvers.paths.core_sweep import CoreSweep, KnownArcs


def regret_against_arcs(arcs, path, rival_closed, paths):
    """The path's regret if its rival may use only the open arcs."""
    rivals = [set(rival) for rival in paths if not rival_closed[list(rival)].any()]
    ours = set(path)
    return max(
        sum(arcs[a][3] for a in ours - rival) - sum(arcs[a][2] for a in rival - ours) for rival in rivals
    )


def one_pass(sub, known, usage, cutoff, multiplier=0.0):
    """The walk and the value of an exact pass on the core, or None."""
    whole = priced(sub, usage, RegretCutoff(cutoff), known.rival_closed)
    is_kept = np.zeros(sub.arc_count, bool)
    if sub.limits:
        shares = sub.limit_shares()
        whole.limit(shares.T.ravel(), np.full(len(shares), multiplier, float), 1.0)
        is_kept = shares.any(axis=0)
    sizes = {"most_shortcuts": 10**6, "most_excursion_arcs": 10**6, "most_cut_entries": 10**6}
    layout = CoreLayout(whole, known.is_known, is_kept, **sizes)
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
        arcs, rng = street_arcs(seed), random.Random(seed)
        sub, paths = ask(network_of(arcs)).legs[0].given, all_paths(arcs, last_node(arcs))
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


def with_parallel_arcs(arcs, rng):
    """Some arcs get a twin, which is often just as long."""
    twins = rng.sample(arcs, rng.randint(0, 2))
    return [*arcs, *((i, j, lower, upper + rng.choice([0, 0, 1])) for i, j, lower, upper in twins)]


def test_shortcuts_go_around_the_arcs_that_use_a_resource():
    binding = by_shortcut = 0
    for seed in range(effort(900, 5000)):
        rng = random.Random(seed)
        arcs = with_parallel_arcs(street_arcs(seed), rng)
        sub, paths = ask(network_of(arcs)).legs[0].given, all_paths(arcs, last_node(arcs))
        if len(paths) > 150:
            continue
        known = KnownArcs(np.zeros(len(arcs), bool), np.ones(len(arcs), bool))
        rivals = rng.choices(paths, k=rng.randint(1, 3))
        for rival in rivals:
            known.add(indices(rival), indices(rival))
        usage = sum(mask_of(list(rival), len(arcs)) for rival in rivals) / len(rivals)
        regrets = {path: regret_against_arcs(arcs, path, known.rival_closed, paths) for path in paths}
        limits, witness = [], indices(rng.choice(paths))
        for _ in range(rng.randint(1, 2)):
            users = rng.choice([min(paths, key=regrets.get), rng.sample(range(len(arcs)), len(arcs) // 3)])
            use = mask_of(list(users), len(arcs)) * np.array([rng.randint(1, 3) for _ in arcs], float)
            limits.append(Limit("use", use, use[witness].sum() + rng.choice([0, 0, 1])))
        sub = replace(sub, limits=tuple(limits))
        best = min(regrets[path] for path in paths if sub.allows(indices(path)))
        cutoff, multiplier = rng.choice([1e6, best + 1e-6, best + 1]), rng.choice([0, 0.5, 10])
        binding += best > min(regrets.values())
        while True:
            walk, value = one_pass(sub, known, usage, cutoff, multiplier)
            assert value <= best + 1e-9 and sub.allows(walk), seed
            assert [*sub.tail[walk], sub.target] == [sub.source, *sub.head[walk]], seed
            by_shortcut += not (known.is_known | sub.limit_shares().any(axis=0))[walk].all()
            if not known.add(walk, walk[:0]):
                break
        assert value == pytest.approx(best, abs=1e-9), seed
    assert binding >= 100 and by_shortcut >= 100


@pytest.mark.parametrize("most_kept", [0, 100])
def test_further_routes_are_the_best_with_and_without_shortcuts(most_kept, monkeypatch):
    monkeypatch.setattr(registry, "METHODS", (CoreSweep,))
    monkeypatch.setattr(tuning, "CORE_MOST_KEPT_PATHS", most_kept)
    for seed in range(effort(120, 1000)):
        rng = random.Random(seed)
        arcs = with_parallel_arcs(street_arcs(seed), rng)
        network, overlap = network_of(arcs), rng.choice([0, 0.25, 0.5, 0.75])
        for name, slow in (("SLOW_PASS_EFFORT", 10**7), ("FIRST_BEAM", 16)):
            monkeypatch.setattr(tuning, name, 1 if seed % 3 == 0 else slow)  # 1 brings in the windows
        result = rp.solve(network, alternatives=3, overlap=overlap, pegging=rng.choice(["none", "strong"]))
        left, lengths = path_regrets(arcs), network.lower + network.upper
        for route in (result, *result.alternatives):
            path = tuple(find_arcs(network, route.arcs).tolist())
            assert route.status == "optimal" and left[path] == pytest.approx(min(left.values())), seed
            shared = lengths * mask_of(list(path), len(arcs))
            most = overlap * shared.sum() * (1 + ROUNDING_OF_A_LIMIT)
            left = {p: regret for p, regret in left.items() if p != path and shared[list(p)].sum() <= most}
        assert len(result.alternatives) == 2 or not left, seed


def mid_size_networks():
    for seed in range(effort(1, 3)):
        yield rp.generate("grid", rows=4, columns=25, c_max=200, seed=seed)
        yield rp.generate("grid", rows=11, seed=seed)
        yield rp.generate("layered", nodes=96, width=8, seed=seed)
        yield narrow_ladder(3 + seed % 2, 12, seed)
    for number, shape in enumerate(SHAPES):
        yield from (shaped(shape, kind, 1) for kind in list(INTERVALS)[number % 4 :: effort(4, 2)])


@pytest.mark.thorough
def test_the_core_agrees_with_the_milp_at_mid_size(monkeypatch):
    monkeypatch.setattr(registry, "METHODS", (CoreSweep,))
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
        sub = ask(network).legs[0].given
        known = KnownArcs(np.ones(sub.arc_count, bool), np.zeros(sub.arc_count, bool))
        best = rp.solve(network, solver="search").regret
        assert one_pass(sub, known, rival_usage(sub, midpoint_start(sub)), 3 * best)[1] == pytest.approx(best)


def test_a_ladder_with_cheap_rungs_needs_no_milp():
    result = rp.solve(CASES / "faults" / "slow" / "ladder.dat", solver="sweep", time_limit=60)
    assert (result.regret, result.status) == (pytest.approx(74.56), "optimal")


@pytest.mark.parametrize("gap", [0, 0.1])
def test_narrow_beams_and_windows_keep_a_valid_bound(gap, monkeypatch):
    monkeypatch.setattr(registry, "METHODS", (CoreSweep,))
    for name in ("SWEEP_EFFORT", "DETOUR_EFFORT", "SLOW_PASS_EFFORT", "FIRST_BEAM", "LATER_FIXING_ROUNDS"):
        monkeypatch.setattr(tuning, name, 1)
    for seed in range(effort(30, 60)):
        arcs = random_arcs(seed, nodes=(9, 14))
        best, result = min(path_regrets(arcs).values()), rp.solve(network_of(arcs), pegging="none", gap=gap)
        assert result.bound - 1e-9 <= best <= result.regret + 1e-9 and result.gap <= gap


def test_the_sweep_and_fixed_arcs():
    for solver in ("auto", "search", "highs"):
        result = rp.solve(ANSWERS / "sweep-fixed-one-nopath.dat", solver=solver)
        assert (result.path, result.regret) == ([1, 2, 3], 7)
    assert rp.solve(ANSWERS / "sweep-fixed-one-nopath.dat", solver="sweep").regret == 7
    with pytest.raises(rp.NoPathError):
        rp.solve(ANSWERS / "sweep-fixed-one-broken.dat", solver="sweep")
