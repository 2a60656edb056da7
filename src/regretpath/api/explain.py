"""`explain`: compare a solution with the usual shortest routes, and split its regret among its arcs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from regretpath.api.result.building import measure_route
from regretpath.api.result.evaluation import BASELINE_NAMES, Evaluation, Record
from regretpath.api.result.other_criteria import values_by_criterion
from regretpath.api.result.text import aligned, number
from regretpath.criteria.registry import CRITERIA
from regretpath.formats.json_text import plain
from regretpath.network.arc_names import find_arcs
from regretpath.network.core import Network
from regretpath.network.indexing import Floats, Indices
from regretpath.questions.closures import NO_CONDITIONS
from regretpath.questions.problem import Problem, make_problem
from regretpath.runtime.control import Control
from regretpath.runtime.errors import InputError, counted, printable
from regretpath.runtime.notebook import html_table
from regretpath.solvers.settings import as_network

if TYPE_CHECKING:
    import pandas as pd

_ROWS_SHOWN = 8
_JOINT_SECONDS = 2.0  # for the regret of each other tree, which takes a MILP
_ROUTE_NAMES = {"regret": "ours"} | BASELINE_NAMES
_OWN_FIELDS = ("tail", "head", "key", "on", "lower", "upper", "length", "adds")


@dataclass(frozen=True, kw_only=True, repr=False)
class Explanation:
    """What `explain` returns. Print it, or show it in a notebook, for tables of all of this.

    Attributes
    ----------
    routes : list of records
        A record for each `name`. "regret" is the solution that is explained. "lower", "midpoint" and "upper"
        are the shortest under those lengths, and with scenarios "mean" is the shortest under their mean. Each
        has `path`, `arcs`, `value`, `regret`, `regret_exact`, `length`, and `breaks`, which says how the
        route breaks a limit or the fixed sets, if it does. With scenarios, `observed_worst` and
        `observed_mean` are what it lost to the shortest route in them.
    arcs : list of records
        A record for each arc of the solution or its rival, with `tail`, `head`, `key`, `on` ("route", "rival"
        or "both"), `lower`, `upper`, its `length` in the worst scenario, what it `adds` to the regret, and
        the kept columns. The greatest come first, and they sum to the regret.
    nodes : list of records
        For a tree, the rows of its `tree`, with the worst-served node first.
    scenarios : int
        The number of scenarios from which the intervals were made, or 0.
    criteria : list of records
        For a path, a record for its own `criterion` and then for each other that the network allows, with the
        route's `value` and the `least` value of any route. If half a second did not prove that, `least_exact`
        is false and `least` is a lower bound.

    Examples
    --------
    >>> import regretpath as rp
    >>> network = rp.Network.from_arcs([("a", "b", 4, 12), ("b", "c", 3, 5), ("a", "c", 11, 14)])
    >>> result = rp.solve(network, origin="a", destination="c")
    >>> [(arc.tail, arc.head, arc.adds) for arc in rp.explain(network, result).arcs]
    [('a', 'b', 12.0), ('b', 'c', 5.0), ('a', 'c', -11.0)]
    """

    routes: list[Record]
    arcs: list[Record]
    nodes: list[Record]
    scenarios: int
    criteria: list[Record] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain lists and dicts, as `--explain --json` prints them."""
        return plain(vars(self))

    def to_pandas(self) -> "pd.DataFrame":
        """Return the routes as a DataFrame, indexed by name, with `length_lower` and `length_upper` as
        columns.
        """
        import pandas as pd

        frame = pd.json_normalize([dict(route, length=dict(route.length)) for route in self.routes], sep="_")
        return frame.set_index("name")

    def __str__(self) -> str:
        parts = []
        for title, heading, rows, numbers in self._tables():
            parts.append("\n".join([title, *(f"  {line}" for line in aligned([heading, *rows], numbers))]))
        return "\n\n".join(parts)

    def __repr__(self) -> str:
        return f"<Explanation: regret {number(self.routes[0].regret)}, beside {len(self.routes) - 1} others>"

    def _repr_html_(self) -> str:
        return "".join(html_table(title, rows, heading) for title, heading, rows, _ in self._tables())

    def _tables(self) -> Iterator[tuple[str, list[str], list[list[str]], range]]:
        seen, observed = "", []
        if self.scenarios:
            seen = f", and what each lost in the {counted(self.scenarios, 'scenario')}"
            observed = ["lost at worst", "on average"]
        heading = ["", *(["value"] if self._has_own_value else []), "regret", "length", *observed, ""]
        rows = [self._route_cells(route) for route in self.routes]
        yield (
            f"Beside the usual {'trees' if self.nodes else 'routes'}{seen}",
            heading,
            rows,
            range(1, len(heading) - 1),
        )
        if len(self.criteria) > 1:
            rows = list(map(_criterion_cells, self.criteria))
            yield (
                "Under each criterion",
                ["", "", "ours", "least possible", "ours is more by"],
                rows,
                range(2, 5),
            )
        if paid := [arc for arc in self.arcs if arc.adds > 0]:
            kept = [name for name in paid[0] if name not in _OWN_FIELDS]
            saved = -math.fsum(arc.adds for arc in self.arcs if arc.adds < 0)
            title = (
                f"The regret: {number(math.fsum(arc.adds for arc in paid))} on {counted(len(paid), 'arc')} "
                f"that the rival avoids, less its own {number(saved)}" + _first_of(paid)
            )
            rows = [_arc_cells(arc, kept) for arc in paid[:_ROWS_SHOWN]]
            yield title, ["arc", "interval", "adds", *map(printable, kept)], rows, range(1, 3)
        if self.nodes:
            rows = [
                [printable(row.node), _short(row.path_regret), f"{_short(row.lower)} to {_short(row.upper)}"]
                for row in self.nodes[:_ROWS_SHOWN]
            ]
            yield "The worst-served nodes", ["node", "path regret", "length"], rows, range(1, 3)

    @property
    def _has_own_value(self) -> bool:
        return bool(self.criteria) and not CRITERIA[self.criteria[0].criterion].is_interval_regret

    def _route_cells(self, route: Record) -> list[str]:
        lost = [_short(route.observed_worst), _short(route.observed_mean)] if self.scenarios else []
        is_ours = route is not self.routes[0] and route.arcs == self.routes[0].arcs
        regret = ("" if route.regret_exact else "at most ") + _short(route.regret)
        length = f"{_short(route.length.lower)} to {_short(route.length.upper)}"
        remark = f"not allowed: {route.breaks}" if route.breaks else "the same as ours" if is_ours else ""
        value = [_short(route.value)] if self._has_own_value else []
        return [_ROUTE_NAMES[route.name], *value, regret, length, *lost, printable(remark)]


def explain(network: Network | Any, result: Evaluation) -> Explanation:
    """Compare a solution with the usual shortest routes, and show which arcs make up its regret.

    Parameters
    ----------
    network : Network, path, NetworkX graph or DataFrame
        The network. A file, graph or DataFrame is read with the default options.
    result : Result or Evaluation
        What `solve` or `evaluate` returned for this network.

    Returns
    -------
    Explanation
        The routes side by side, the route's value under each criterion, and what each arc adds to the regret.

    Raises
    ------
    InputError
        If the result belongs to another network.

    Examples
    --------
    >>> import regretpath as rp
    >>> network = rp.Network.from_arcs([("a", "b", 4, 12), ("b", "c", 3, 5), ("a", "c", 11, 14)])
    >>> result = rp.solve(network, origin="a", destination="c")
    >>> [(route.name, route.regret) for route in rp.explain(network, result).routes]
    [('regret', 6.0), ('lower', 6.0), ('midpoint', 6.0), ('upper', 7.0)]
    """
    if not isinstance(result, Evaluation):
        raise InputError(f"explain takes a result of solve or evaluate, not {type(result).__name__}")
    network = as_network(network)
    conditions = result._route.conditions if result._route else NO_CONDITIONS
    if not _has_same_lengths(network, result):
        raise InputError("this result belongs to another network")
    parts: list[Any] = result.legs or [result]
    legs = [
        make_problem(
            network, result.problem, part.origin, part.destination, result.criterion, result.gamma, conditions
        )
        for part in parts
    ]
    ours, criterion = [find_arcs(network, part.arcs) for part in parts], legs[0].criterion
    if any(leg.given.local_arcs(arcs) is None for leg, arcs in zip(legs, ours, strict=True)):
        raise InputError("this result belongs to another network")
    usual = {"lower": network.lower, "midpoint": (network.lower + network.upper) / 2, "upper": network.upper}
    scenarios = [] if network.scenarios is None else list(network.scenarios)
    usual |= {"mean": np.mean(scenarios, axis=0)} if scenarios else {}
    least = [_cost(legs, _best(legs, scenario), scenario) for scenario in scenarios]
    routes = [_route("regret", legs, result, ours, scenarios, least)]
    for name, length in usual.items():
        arcs = _best(legs, length, is_ours=True)
        is_same = all(np.array_equal(np.sort(one), np.sort(own)) for one, own in zip(arcs, ours, strict=True))
        measured = result if is_same else measure_route(legs, arcs, control=Control(_JOINT_SECONDS))
        routes.append(_route(name, legs, measured, arcs, scenarios, least))
    rows = []
    if result.rival_arcs is not None and criterion.pays_each_arc_once:
        for part, own in zip(parts, ours, strict=True):
            rows += _arc_rows(network, own, find_arcs(network, part.rival_arcs))
    return Explanation(
        routes=routes,
        arcs=sorted(rows, key=lambda row: -row.adds),
        nodes=sorted(result.tree or [], key=lambda row: -row.path_regret),
        scenarios=len(scenarios),
        criteria=[] if criterion.is_tree else values_by_criterion(legs, result, ours),
    )


def _best(legs: list[Problem], lengths: Floats, is_ours: bool = False) -> list[Indices]:
    """Each leg's best solution under known lengths. Ours may not use a fixed-zero arc, as a rival may."""
    best = []
    for leg in legs:
        own = lengths.take(leg.given.arc_ids)
        best.append(
            leg.given.arc_ids[
                leg.criterion.best_in(leg.given, leg.given.for_solution(own) if is_ours else own)
            ]
        )
    return best


def _cost(legs: list[Problem], arcs: list[Indices], lengths: Floats) -> float:
    costs = []
    for leg, own in zip(legs, arcs, strict=True):
        local = leg.given.local_arcs(own)
        assert local is not None
        costs.append(leg.criterion.cost(leg.given, local, lengths.take(leg.given.arc_ids)))
    return math.fsum(costs)


def _has_same_lengths(network: Network, result: Evaluation) -> bool:
    own = result._route.network if result._route else network
    return np.array_equal(own.lower, network.lower) and np.array_equal(own.upper, network.upper)


def _route(
    name: str,
    legs: list[Problem],
    measured: Evaluation,
    arcs: list[Indices],
    scenarios: list[Floats],
    least: list[float],
) -> Record:
    parts = ("path", "arcs", "regret", "regret_exact", "length", "value")
    route = Record(name=name, **{part: getattr(measured, part) for part in parts})
    faults = [legs[0].conditions.excess(np.concatenate(arcs)), *map(Problem.broken_set, legs, arcs)]
    route["breaks"] = next(filter(None, faults), None)
    if scenarios:
        totals = (_cost(legs, arcs, scenario) for scenario in scenarios)
        lost = [max(0.0, total - best) for total, best in zip(totals, least, strict=True)]
        route |= {"observed_worst": max(lost), "observed_mean": math.fsum(lost) / len(lost)}
    return route


def _arc_rows(network: Network, ours: Indices, rival: Indices) -> list[Record]:
    """A row for each arc of the solution or its rival, with what the arc adds to the regret.

    In the worst scenario the solution's arcs are at u and the rival's other arcs at l. A shared arc adds
    nothing.
    """
    arcs, shared = np.append(ours, rival[~np.isin(rival, ours)]), set(np.intersect1d(ours, rival).tolist())
    kept, rows = network.kept(arcs), []
    for place, (arc, label) in enumerate(zip(arcs.tolist(), network.arc_labels(arcs), strict=True)):
        lower, upper = float(network.lower[arc]), float(network.upper[arc])
        if place >= len(ours):
            part = ("rival", lower, upper, lower, 0.0 - lower)
        else:
            part = (
                ("both", lower, upper, upper, 0.0) if arc in shared else ("route", lower, upper, upper, upper)
            )
        row = Record(zip(_OWN_FIELDS, (*(*label, None)[:3], *part), strict=True))
        row |= {f"{name}_" if name in _OWN_FIELDS else name: values[place] for name, values in kept.items()}
        rows.append(row)
    return rows


def _criterion_cells(row: Record) -> list[str]:
    least = ("" if row.least_exact else "at least ") + _short(row.least)
    more = f"{max(0.0, row.value / row.least - 1):.1%}" if row.least_exact and row.least else ""
    return [row.criterion, CRITERIA[row.criterion].value_name, _short(row.value), least, more]


def _arc_cells(arc: Record, kept: list[str]) -> list[str]:
    name = f"{printable(arc.tail)} → {printable(arc.head)}"
    if arc.key is not None:
        name += f" (key {printable(arc.key)})"
    others = ("" if arc[column] is None else printable(arc[column]) for column in kept)
    return [name, f"{_short(arc.lower)} to {_short(arc.upper)}", _short(arc.adds), *others]


def _first_of(rows: list[Record]) -> str:
    return f". The greatest {_ROWS_SHOWN}:" if len(rows) > _ROWS_SHOWN else ""


def _short(value: float) -> str:
    return f"{value:.6g}" if value < 1e5 else f"{value:.0f}"
