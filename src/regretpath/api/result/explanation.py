"""`Explanation`: what `explain` returns, and its tables."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from regretpath.api.result.evaluation import BASELINE_NAMES, Record, at_most
from regretpath.api.result.text import aligned, number
from regretpath.criteria.registry import CRITERIA
from regretpath.formats.json_text import plain
from regretpath.runtime.errors import counted, printable
from regretpath.runtime.notebook import html_table

if TYPE_CHECKING:
    import pandas as pd

_ROWS_SHOWN = 8
_ROUTE_NAMES = {"regret": "ours"} | BASELINE_NAMES
ARC_FIELDS = ("tail", "head", "key", "on", "lower", "upper", "length", "adds")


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
        the kept columns. The greatest come first, and they sum to the regret, or under "restricted" to the
        value.
    nodes : list of records
        For a tree, the rows of its `tree`, with the worst-served node first.
    scenarios : int
        The number of scenarios from which the intervals were made, or 0.
    criteria : list of records
        For a path, a record for its own `criterion` and then for each other that the network allows, with the
        route's `value` and the `least` value of any route. If half a second did not prove that, `least_exact`
        is false and `least` is a lower bound. Likewise, `value` is an upper bound if `value_exact` is false.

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
        """Return the routes as a DataFrame by name, with the columns `length_lower` and `length_upper`."""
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
            kept = [name for name in paid[0] if name not in ARC_FIELDS]
            saved = -math.fsum(arc.adds for arc in self.arcs if arc.adds < 0)
            title = (
                f"The {self._rivals_measure}: {number(math.fsum(arc.adds for arc in paid))} "
                f"on {counted(len(paid), 'arc')} that the rival avoids, less its own {number(saved)}"
                + _first_of(paid)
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

    @property
    def _rivals_measure(self) -> str:
        """What the rival's lead is called."""
        own = CRITERIA[self.criteria[0].criterion] if self.criteria else None
        return own.value_name if own and own.limits_the_rival else "regret"

    def _route_cells(self, route: Record) -> list[str]:
        lost = [_short(route.observed_worst), _short(route.observed_mean)] if self.scenarios else []
        is_ours = route is not self.routes[0] and route.arcs == self.routes[0].arcs
        regret = [_short(route.regret)] if self._has_own_value else []
        length = f"{_short(route.length.lower)} to {_short(route.length.upper)}"
        remark = f"not allowed: {route.breaks}" if route.breaks else "the same as ours" if is_ours else ""
        value = at_most(route) + _short(route.value)
        return [_ROUTE_NAMES[route.name], value, *regret, length, *lost, printable(remark)]


def _criterion_cells(row: Record) -> list[str]:
    least = ("" if row.least_exact else "at least ") + _short(row.least)
    value = ("" if row.get("value_exact", True) else "at most ") + _short(row.value)
    more = f"{max(0.0, row.value / row.least - 1):.1%}" if row.least_exact and row.least else ""
    return [row.criterion, CRITERIA[row.criterion].value_name, value, least, more]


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
