"""What `solve` and `evaluate` return. The attributes are the fields of the JSON output."""

import math
import os
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from regretpath.criteria.registry import criterion_for
from regretpath.formats.files import suffix_of
from regretpath.formats.geojson import RouteLine, write_geojson
from regretpath.formats.json_text import plain, write_json
from regretpath.network.arc_names import find_arcs
from regretpath.network.core import Label, Network
from regretpath.network.indexing import Indices
from regretpath.network.limit import Limit
from regretpath.questions.closures import Closures

if TYPE_CHECKING:
    import pandas as pd

    from regretpath.api.result.explanation import Explanation

TREE_COLUMNS = ("node", "parent", "key", "lower", "upper", "path_regret")
BASELINE_NAMES = {
    "lower": "shortest under lower",
    "midpoint": "shortest under midpoints",
    "upper": "shortest under upper",
    "mean": "shortest under the mean",
}


class Record(dict[str, Any]):
    """A part of a result. `record.name` and `record["name"]` are the same."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


class Placement(NamedTuple):
    """Where a solution lies in its network, for kept columns and maps. Its arcs are in the user's numbers."""

    network: Network
    arcs: Indices
    rival: Indices | None
    closures: Closures | None
    limits: tuple[Limit, ...]


@dataclass(frozen=True, kw_only=True, repr=False)
class Evaluation:
    """A path or a tree with its worst-case regret, as `evaluate` returns it.

    The attributes are the fields that `--json` prints. A record is a dict whose keys are also attributes, so
    `length.lower` is `length["lower"]`.

    Attributes
    ----------
    problem : str
        "msp" for a path, or "mss" for a tree.
    criterion : str or None
        The criterion by which the solution is judged. It is None for the regret of a path.
    origin : node
        The node where the path or the tree starts.
    destination : node or None
        The node where the path ends. It is None for a tree.
    regret : float
        The solution's worst-case regret over the intervals, computed on the network as given.
    value : float
        The solution's value under the criterion. It equals `regret`, unless a path has another criterion.
    gamma : float or None
        The budget Γ, if one was given or the network states one.
    legs : list of records
        If the route has stops, a record for each leg, with its own `origin`, `destination`, `path`, `arcs`,
        `regret`, `value`, `length`, `rival` and `rival_arcs`.
    regret_exact : bool
        False if `value` is only an upper bound, because its evaluation was cut short. That can happen under
        "restricted", and under "joint", where it holds for `regret` too.
    length : record
        The solution's `lower` and `upper` length. For a tree it is the sum over its paths, or under "arcs"
        over its arcs.
    path : list of nodes or None
        The nodes of a path, in order. It is None for a tree.
    arcs : list of tuples
        The solution's arcs as (tail, head), or as (tail, head, key) where an arc has a parallel one.
    rival : list of nodes or None
        The path that beats this path by `regret` in its worst scenario. It is None for a tree. Under
        "restricted", it is the path within the limits that beats it by `value`.
    rival_arcs : list of tuples or None
        The rival's arcs. It is None under "destination", where each node has its own rival.
    tree : list of records or None
        For a tree, a record for each node but the origin, with `node`, `parent`, `key`, the `lower` and
        `upper` length of its path, and its `path_regret`.
    notes : list of str
        What had to be assumed, and what could not be done.

    Examples
    --------
    >>> import regretpath as rp
    >>> network = rp.Network.from_arcs([("a", "b", 4, 12), ("b", "c", 3, 5), ("a", "c", 11, 14)])
    >>> rp.evaluate(network, path=["a", "b", "c"]).length
    {'lower': 7.0, 'upper': 17.0}
    """

    problem: str
    criterion: str | None
    origin: Label
    destination: Label | None
    regret: float
    regret_exact: bool
    length: Record
    path: list[Label] | None
    arcs: list[tuple[Label, ...]]
    rival: list[Label] | None
    rival_arcs: list[tuple[Label, ...]] | None
    tree: list[Record] | None
    notes: list[str]
    value: float = math.nan
    gamma: float | None = None
    legs: list[Record] = field(default_factory=list)
    _route: Placement | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if math.isnan(self.value):
            object.__setattr__(self, "value", self.regret)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain lists and dicts, as `--json` prints them."""
        return plain({part.name: getattr(self, part.name) for part in fields(self) if part.name[0] != "_"})

    def to_pandas(self) -> "pd.DataFrame":
        """Return a DataFrame with a row for each arc of a path or node of a tree, and the kept columns.

        A path's last columns are the `earliest` and the `latest` time at which it reaches the arc's head.
        """
        import pandas as pd

        columns, rows = self._table()
        return pd.DataFrame(rows, columns=columns)

    def save(self, path: str | os.PathLike[str], *, explanation: "Explanation | None" = None) -> None:
        """Write the solution to a file. A tree's table can be read again by `evaluate --tree`.

        Parameters
        ----------
        path : path
            A name that ends in .csv, .tsv, .txt or .xlsx for the table of `to_pandas`, in .json for all the
            fields, or in .geojson for lines on a map.
        explanation : Explanation, optional
            It is added to the JSON, and its usual routes are added to the map.

        Raises
        ------
        InputError
            If the file cannot be written, or a map is asked of a network with no coordinates in degrees.
        """
        from regretpath.formats.tables.saving import write_table

        if suffix_of(path) == ".json":
            write_json(path, self.to_dict() | ({"explanation": explanation.to_dict()} if explanation else {}))
        elif suffix_of(path) == ".geojson" and self._route:
            write_geojson(path, self._route.network, self._lines(self._route, explanation))
        else:
            write_table(path, *self._table())

    def _table(self) -> tuple[list[str], list[list[Any]]]:
        if self.tree is None:
            records = [dict(zip(("tail", "head", "key"), (*arc, None), strict=False)) for arc in self.arcs]
        else:
            records = [dict(row) for row in self.tree]
        if self._route:
            for record, key in zip(records, self._route.network.table_keys(self._route.arcs), strict=True):
                record["key"] = key
        has_keys = any(record["key"] is not None for record in records)
        names = ("tail", "head", "key") if self.tree is None else TREE_COLUMNS
        columns = [name for name in names if name != "key" or has_keys]
        rows = [[record[name] for name in columns] for record in records]
        kept = self._route.network.kept(self._route.arcs) if self._route else {}
        if self._route and self.tree is None:
            network, arcs = self._route[:2]
            for name, lengths in (("earliest", network.lower), ("latest", network.upper)):
                while name in kept:
                    name += "_"
                kept[name] = np.cumsum(lengths[arcs]).tolist()
        return [*columns, *kept], [[*row, *rest] for row, *rest in zip(rows, *kept.values(), strict=True)]

    def _lines(self, route: Placement, explanation: "Explanation | None") -> list[RouteLine]:
        network, arcs, rival = route[:3]
        if self.tree is not None:
            columns, rows = self._table()
            return [
                (network.tail[arcs[at]], arcs[at : at + 1], dict(zip(columns, row, strict=True)))
                for at, row in enumerate(rows)
            ]

        def line(role: str, some: Indices, **more: Any) -> RouteLine:
            lengths = {"lower": math.fsum(network.lower[some]), "upper": math.fsum(network.upper[some])}
            ends = {"origin": self.origin, "destination": self.destination}
            return network.find_node(self.origin), some, {"role": role, **ends, **lengths, **more}

        lines = [line("route", arcs, regret=self.regret, value=self.value)]
        lines += [line("rival", rival)] if rival is not None and rivals_lead(self) > 0 else []
        for role, name, other in other_routes(self, explanation):
            lines.append(
                line(role, find_arcs(network, other.arcs), name=name, regret=other.regret, value=other.value)
            )
        return lines

    def __str__(self) -> str:
        from regretpath.api.result.text import describe

        return describe(self)

    def _repr_html_(self) -> str:
        from regretpath.api.result.text import describe_in_html

        return describe_in_html(self)

    def __repr__(self) -> str:
        value = "" if value_name(self) is None else f"{self.criterion} {self.value:.10g}, "
        return f"<{type(self).__name__}: {self.problem}, {value}regret {self.regret:.10g}>"


def other_routes(outcome: Evaluation, explanation: "Explanation | None") -> list[tuple[str, str, Record]]:
    """The routes that a map shows beside the answer, each with its role and its name."""
    further = enumerate(outcome.alternatives if isinstance(outcome, Result) else [], 1)
    usual = explanation.routes[1:] if explanation and outcome.tree is None else []
    return [
        *(("alternative", f"alternative {number}", route) for number, route in further),
        *(("baseline", BASELINE_NAMES[route.name], route) for route in usual),
    ]


def value_name(outcome: Evaluation) -> str | None:
    """What a report calls the outcome's value, or None if that is simply its regret."""
    criterion = criterion_for(outcome.problem, outcome.criterion)
    return None if criterion.is_interval_regret else criterion.value_name


def rivals_lead(outcome: Evaluation) -> float:
    """How much shorter the outcome's rival is in the worst scenario."""
    has_own_rival = criterion_for(outcome.problem, outcome.criterion).limits_the_rival
    return outcome.value if has_own_rival else outcome.regret


def at_most(route: Evaluation | Record) -> str:
    """The words before a route's value, which say so if it is only an upper bound."""
    return "" if getattr(route, "regret_exact", True) else "at most "


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Evaluation):
    """What `solve` and `solve_model` return: an `Evaluation` of the answer, and how far it was proved.

    The attributes are the fields that `--json` prints. A record is a dict whose keys are also attributes.

    Attributes
    ----------
    problem, criterion, gamma, origin, destination
        The question that was asked, as in `Evaluation`.
    path, arcs, legs, tree, length
        The solution, as in `Evaluation`. `path` lists a path's nodes, and `arcs` the arcs of a path or a
        tree.
    value, regret, regret_exact, rival, rival_arcs, notes
        Its value under the criterion, its worst-case regret and its rival, as in `Evaluation`.
    solver : str
        The method that ran last, such as "sweep", or the MILP solver. If none ran, it is "pegging" or
        "heuristic". The manual's page on the result explains each name.
    status : str
        "optimal" if that is proved for the network as given, and otherwise "feasible".
    stopped : str
        "finished", "gap", "time_limit", "interrupted", or "solver_limit" for a limit among the solver's own
        options.
    bound : float
        A lower bound on the least value.
    gap : float
        (value − bound) / value, or 0 if the value is 0.
    pegging : record
        `arcs_given`, `arcs_left` and `nodes_left` are counts, and `exact` is false if a rule may have lost
        the optimum. `rules` has a record for each rule, with its `name`, `nodes_removed`, `arcs_removed`,
        `arcs_fixed`, `arcs_closed_to_rival` and `seconds`.
    seconds : record
        The times for `read`, `pegging`, `build` and `solve`, and the `total`.
    alternatives : list of records
        The further routes that were asked for, each with its own `path`, `arcs`, `regret`, `value`, `status`,
        `length`, `bound`, `gap`, `stopped` and `legs`.

    Examples
    --------
    >>> import regretpath as rp
    >>> network = rp.Network.from_arcs([("a", "b", 4, 12), ("b", "c", 3, 5), ("a", "c", 11, 14)])
    >>> result = rp.solve(network, origin="a", destination="c")
    >>> result.regret, result.bound, result.gap, result.rival
    (6.0, 6.0, 0.0, ['a', 'c'])
    >>> result.to_pandas().values.tolist()
    [['a', 'b', 4.0, 12.0], ['b', 'c', 7.0, 17.0]]
    """

    solver: str
    status: str
    stopped: str
    bound: float
    gap: float
    pegging: Record
    seconds: Record
    alternatives: list[Record] = field(default_factory=list)
    _pegged: Any = field(default=None, compare=False)  # the `Reduction`'s log, for plots

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]}, {self.status}>"
