"""Closures, stops, limits and alternatives against enumeration, under every criterion for paths."""

import itertools
import random
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from conftest import require
from path_values import OTHERS, Case, total
from reference import effort, graph_of, last_node, numbers_of, same, wild_arcs

import regretpath as rp
from regretpath.criteria.registry import CRITERIA, PATH_GAMES
from regretpath.runtime import tuning
from regretpath.solvers import dispatch
from regretpath.solvers.method import Traits
from regretpath.solvers.paths.registry import PATH_METHODS
from regretpath.solvers.paths.search import Search

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
OWN = ("auto", "sweep", "search")
SOLVERS = (*OWN, "benders", "highs", "cbc", "glpk")


@pytest.fixture(params=("regret", *OTHERS))
def criterion(request):
    return request.param


class Question:
    """A random question, with the value of every route that it allows. A route is a tuple of legs."""

    def __init__(self, seed, criterion, stops=0, limits=0, closures=0, nodes=(5, 8), **shape):
        rng, case = (
            random.Random(f"question {seed}"),
            Case(seed, criterion, nodes, **shape or {"per_node": 3.2}),
        )
        self.case, arcs, last = case, case.arcs, last_node(case.arcs)
        step = rng.choice([1, 0.1])
        columns = {name: [rng.choice([0, 0, 1, 2, 3, 7]) * step for _ in arcs] for name in ("toll", "fuel")}
        streets = [rng.choice(["High St", "A=1", *"abcdefg"]) for _ in arcs]
        kept = {name: np.array(values, float) for name, values in columns.items()}
        self.network = replace(case.network, columns=kept | {"street": np.array(streets, object)})
        avoid = rng.sample([*range(2, last), *({"street": name} for name in streets)], closures)
        is_open = [
            not any(each in (i, j, {"street": name}) for each in avoid)
            for (i, j, *_), name in zip(arcs, streets, strict=True)
        ]
        via = [
            rng.choice([node for node in range(2, last) if node not in avoid] or [1]) for _ in range(stops)
        ]
        self.legs = [self._leg(*ends, is_open) for ends in itertools.pairwise([1, *via, last])]
        routes = list(itertools.product(*(self.legs if all(self.legs) else [[]])))
        limit = {}
        for name in list(columns)[: limits if routes else 0]:
            sums = sorted(total(sum(route, ()), columns[name]) for route in routes)
            limit[name] = max(0, round(sums[int(rng.random() ** 2 * len(sums))] - step * (seed % 7 == 0), 6))
        self.values = {
            route: (max if criterion == "relative" else sum)(
                leg[path] for leg, path in zip(self.legs, route, strict=True)
            )
            for route in routes
            if all(total(sum(route, ()), columns[name]) <= most + 1e-9 for name, most in limit.items())
        }
        self.asked = {"avoid": avoid, "via": via, "limit": limit}

    def _leg(self, origin, destination, is_open):
        """Each path's value, or None if the leg has no relative regret."""
        leg = object.__new__(Case)
        found = nx.all_simple_edge_paths(graph_of(self.case.arcs), origin, destination)
        paths = [tuple(edge[2] for edge in path) for path in found]
        leg.__dict__ = vars(self.case) | {"paths": [path for path in paths if all(is_open[a] for a in path)]}
        try:
            return leg.values if leg.paths else {}
        except ZeroDivisionError:
            return None

    def route_of(self, answer):
        return tuple(numbers_of(self.network, leg.arcs) for leg in answer.legs or [answer])

    def differ(self, route, earlier, overlap):
        midpoints, used = [(lower + upper) / 2 for *_, lower, upper in self.case.arcs], sum(earlier, ())
        shared = total([arc for arc in sum(route, ()) if arc in used], midpoints)
        return route != earlier and shared <= overlap * total(used, midpoints) * (1 + 1e-11)

    def check(self, alternatives=1, overlap=0.7, is_wild=False, **options):
        """Returns whether there was a route."""
        more = {"alternatives": alternatives, "overlap": overlap} if alternatives > 1 else {}
        if not self.values:
            with pytest.raises(rp.InputError, match=r"no path|no route|relative regret divides"):
                self.case.solve(self.network, **self.asked, **more, **options)
            return False
        result, allowed = self.case.solve(self.network, **self.asked, **more, **options), self.values
        context = (self.case.arcs, self.case.question, self.asked, more, options, result.notes)
        for answer in (result, *result.alternatives):
            route, best = self.route_of(answer), min(allowed.values())
            assert route in allowed, context
            assert answer.value == pytest.approx(allowed[route], rel=1e-6, abs=1e-2 if is_wild else 1e-9), (
                context
            )
            assert answer.bound <= best * (1 + 1e-6) + (1e-2 if is_wild else 1e-9), context
            assert answer.status == "optimal" or is_wild or options.get("gap"), context
            assert (answer.bound == answer.value) == (answer.status == "optimal"), context
            allowed = {other: value for other, value in allowed.items() if self.differ(other, route, overlap)}
        if 1 + len(result.alternatives) < alternatives:
            assert not allowed and "no further route differs enough" in result.notes[-1], context
        assert same(
            result.length.upper, sum(self.case.arcs[arc][3] for arc in sum(self.route_of(result), ()))
        )
        return True


def seeds_for(solver):
    return range(3, effort(11, 80) if solver in OWN else effort(6, 20))


@pytest.mark.parametrize("solver", SOLVERS)
def test_limits(criterion, solver):
    questions = (
        Question(seed, criterion, limits=1 + seed % 2, closures=seed % 3 // 2) for seed in seeds_for(solver)
    )
    peggings = itertools.cycle(["strong", "none", "paper", "strong"])
    assert sum(question.check(solver=require(solver), pegging=next(peggings)) for question in questions)


@pytest.mark.parametrize("solver", SOLVERS)
def test_alternatives(criterion, solver):
    for seed in seeds_for(solver):
        question = Question(seed, criterion, limits=seed % 3 // 2)
        question.check(
            3, (0.7, 1, 0.4, 0)[seed % 4], solver=require(solver), pegging=("strong", "none")[seed % 5 == 0]
        )


def test_closures_and_stops(criterion):
    questions = (
        Question(seed, criterion, stops=seed % 3, closures=1 + seed % 2) for seed in range(effort(20, 150))
    )
    assert sum(question.check() for question in questions) >= 5


@pytest.mark.parametrize("solver", [*OWN, "benders", "highs"])
def test_stops_with_limits_and_alternatives(criterion, solver):
    solved = 0
    for seed in seeds_for(solver):
        question = Question(seed, criterion, stops=1 + seed % 4 // 3, limits=seed % 2, nodes=(4, 6))
        if solver == "highs" and criterion not in ("regret", "worst_case"):
            if question.values:
                with pytest.raises(rp.InputError, match="has no MILP model for --via"):
                    question.check(2, solver=solver)
            solved += 1
        else:
            solved += question.check(2 + seed % 2, (0.7, 1, 0.5)[seed % 3], solver=solver)
    assert solved


@pytest.mark.parametrize(
    ("method", "name"),
    [
        (method, name)
        for method in PATH_METHODS
        for name in PATH_GAMES
        if method.runs_under("auto", Traits(CRITERIA[name], has_limits=True))
    ],
)
def test_each_member_of_the_portfolio_is_exact_alone(method, name, monkeypatch):
    """The game is cut short and the steps are tiny, so that the method does the work under the limits."""
    usual = dispatch.methods_for
    monkeypatch.setattr(
        dispatch,
        "methods_for",
        lambda solver, traits: [method] if traits.has_limits else usual(solver, traits),
    )
    for constant in (
        "SWEEP_EFFORT",
        "SLOW_PASS_EFFORT",
        "PLAIN_LABELS_EFFORT",
        "FIRST_BEAM",
        "DETOUR_EFFORT",
    ):
        monkeypatch.setattr(tuning, constant, 1)
    for constant in ("LATER_FIXING_ROUNDS", "SLOW_PASS_GAME_ROUNDS", "LABEL_MIXTURES"):
        monkeypatch.setattr(tuning, constant, 3)
    for seed in range(effort(3, 30) if method.uses_threads else effort(6, 100)):
        question = Question(seed, name, limits=1, nodes=(9, 11))
        question.check(pegging="none")
        question.check(pegging="none", gap=0.2)


@pytest.mark.parametrize("solver", ["auto", "highs"])
def test_lengths_of_every_size_in_one_network(criterion, solver):
    for seed in seeds_for(solver):
        Question(seed, criterion, limits=1, nodes=(4, 8), make_arcs=wild_arcs).check(
            2, is_wild=True, solver=solver
        )


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_route_just_beyond_a_limit_is_never_taken(solver):
    network = rp.Network.from_arcs(
        [(1, 2, 1, 2), (2, 4, 1, 2), (1, 3, 5, 6), (3, 4, 5, 6), (1, 2, 4, 4), (2, 4, 4, 5)]
    )
    tolls = np.array([0.5, 0.5 + 1e-9, 0.1, 0.2, 0.1, 0.1])
    result = rp.solve(
        replace(network, columns={"toll": tolls}), limit={"toll": 1}, solver=require(solver), pegging="none"
    )
    assert (result.arcs, result.regret, result.status) == ([(1, 2, 1), (2, 4, 0)], 3, "optimal")


def test_a_method_that_gives_up_does_not_claim_that_there_is_no_route(monkeypatch):
    """Each of three steps costs 4 of toll or 4 of fuel. Only a mix of routes meets both limits."""
    network = rp.Network.from_arcs([(i, i + 1, 1, upper) for i in (1, 2, 3) for upper in (2, 3)])
    tolls = np.array([4.0, 0.0] * 3)
    network = replace(network, columns={"toll": tolls, "fuel": 4 - tolls})
    question = {"limit": {"toll": 7, "fuel": 7}, "solver": "search", "pegging": "none"}
    with pytest.raises(rp.NoPathError, match="toll at most 7 and fuel at most 7"):
        rp.solve(network, **question)
    monkeypatch.setattr(Search, "steps", lambda *_: (step for step in ()))
    with pytest.raises(rp.SolverError, match="stopped before it found any solution"):
        rp.solve(network, **question)


def test_mid_size_networks_agree_with_the_plain_model(criterion):
    for seed in range(effort(1, 6)):
        network, rng = rp.generate("grid", rows=7, seed=seed), np.random.default_rng(seed)
        scenarios = network.lower + rng.random((4, network.arc_count)) * (network.upper - network.lower)
        tolls = rng.integers(1, 11, network.arc_count).astype(float)
        network = replace(network, scenarios=scenarios, gamma=2, columns={"toll": tolls})
        least = rp.solve(replace(network, lower=tolls, upper=tolls), criterion="worst_case").value
        asked = {"criterion": criterion, "limit": {"toll": least + 8}, "alternatives": 2}
        ours, plain = rp.solve(network, **asked), rp.solve(network, **asked, solver="highs", pegging="none")
        for one, other in zip((ours, *ours.alternatives), (plain, *plain.alternatives), strict=True):
            assert (one.value, one.status) == (pytest.approx(other.value), "optimal")
