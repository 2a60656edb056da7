"""Random trips with closures, stops and limits, and the check of their routes against the oracle."""

import random
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest

import regretpath as rp
from helpers.checks import same
from helpers.networks import numbers_of
from helpers.oracle import arcs_along, last_node, route_values, routes_unlike, total
from helpers.path_cases import Case, random_case, solve_case


class Trip(NamedTuple):
    case: Case
    network: rp.Network  # the case's, with the columns toll, fuel and street
    asked: dict  # the arguments avoid, via and limit
    closed: set  # the numbers of the arcs that `avoid` closes
    values: dict  # of each route that the arguments allow
    beyond_a_limit: list  # the routes that only a limit forbids


def random_trip(seed, criterion, stops=0, limits=0, closures=0, nodes=(5, 8), **shape):
    """Most limits are just met by some route. Some are a step too tight, and may then allow no route."""
    rng = random.Random(f"question {seed}")
    case = random_case(seed, criterion, nodes, **shape or {"per_node": 3.2})
    arcs, last, step = case.arcs, last_node(case.arcs), rng.choice([1, 0.1])
    uses = {name: [rng.choice([0, 0, 1, 2, 3, 7]) * step for _ in arcs] for name in ("toll", "fuel")}
    streets = [rng.choice(["High St", "A=1", *"abcdefg"]) for _ in arcs]
    columns = {name: np.array(use, float) for name, use in uses.items()}
    network = replace(case.network, columns=columns | {"street": np.array(streets, object)})

    avoid = rng.sample([*range(2, last), *({"street": name} for name in streets)], closures)
    closed = closed_by(avoid, arcs, streets)
    via = [rng.choice([node for node in range(2, last) if node not in avoid] or [1]) for _ in range(stops)]
    routes = route_values(arcs, [1, *via, last], closed, criterion, case.gamma, case.scenarios)

    limit = {}
    for name in list(uses)[: limits if routes else 0]:
        sums = sorted(total(arcs_along(route), uses[name]) for route in routes)
        limit[name] = max(0, round(sums[int(rng.random() ** 2 * len(sums))] - step * (seed % 7 == 0), 6))
    values = {
        route: value
        for route, value in routes.items()
        if all(total(arcs_along(route), uses[name]) <= most + 1e-9 for name, most in limit.items())
    }
    beyond = [route for route in routes if route not in values]
    return Trip(case, network, {"avoid": avoid, "via": via, "limit": limit}, closed, values, beyond)


def closed_by(avoid, arcs, streets):
    """The numbers of the arcs that touch an avoided node or lie on an avoided street."""
    return {
        arc
        for arc, (i, j, *_) in enumerate(arcs)
        if i in avoid or j in avoid or {"street": streets[arc]} in avoid
    }


def route_of(network, answer):
    return tuple(numbers_of(network, leg.arcs) for leg in answer.legs or [answer])


def check_trip(trip, alternatives=1, overlap=0.7, is_wild=False, **options):
    """Solve, and hold each route against the oracle. Returns whether there was a route."""
    case, more = trip.case, {"alternatives": alternatives, "overlap": overlap} if alternatives > 1 else {}
    if not trip.values:
        with pytest.raises(rp.InputError, match=r"no path|no route|relative regret divides"):
            solve_case(case, trip.network, **trip.asked, **more, **options)
        return False
    result, allowed = solve_case(case, trip.network, **trip.asked, **more, **options), trip.values
    context, tie = (case, trip.asked, more, options, result.notes), 1e-2 if is_wild else 1e-9
    for answer in (result, *result.alternatives):
        route, best = route_of(trip.network, answer), min(allowed.values())
        assert route in allowed, context
        assert answer.value == pytest.approx(allowed[route], rel=1e-6, abs=tie), context
        assert answer.bound <= best * (1 + 1e-6) + tie, context
        assert answer.status == "optimal" or is_wild or options.get("gap"), context
        assert (answer.bound == answer.value) == (answer.status == "optimal"), context
        allowed = {other: allowed[other] for other in routes_unlike(case.arcs, allowed, route, overlap)}
    if 1 + len(result.alternatives) < alternatives:
        assert not allowed and "no further route differs enough" in result.notes[-1], context
    used = arcs_along(route_of(trip.network, result))
    assert same(result.length.upper, sum(case.arcs[arc][3] for arc in used))
    return True
