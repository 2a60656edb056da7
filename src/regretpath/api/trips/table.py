"""`TripTable`: the rows of many trips, as a table, a file or text."""

from dataclasses import dataclass
from typing import Any

from regretpath.api.result import Result
from regretpath.api.result.text import aligned, number
from regretpath.formats.files import FilePath, suffix_of
from regretpath.formats.geojson import write_geojson
from regretpath.formats.json_text import plain, write_json
from regretpath.formats.tables.saving import write_table
from regretpath.network.arc_names import find_arcs
from regretpath.network.indexing import Indices
from regretpath.questions.question import Question
from regretpath.runtime.errors import printable

TripRow = dict[str, Any]
FIELDS = ("origin", "destination", "status", "stopped", "regret", "bound", "gap", "solver", "path")
COLUMNS = (*FIELDS, "length_lower", "length_upper", "message")
_OF_AN_ALTERNATIVE = ("status", "regret", "value")


def alternative_columns(further: int) -> list[str]:
    names = (*_OF_AN_ALTERNATIVE, "path")
    return [f"alternative_{place}_{name}" for place in range(1, further + 1) for name in names]


def brief_row(result: Result) -> TripRow:
    """What a table shows of a result. Of the arcs it needs only the keys, so the other arcs are empty."""
    row = {name: getattr(result, name) for name in (*FIELDS, "length", "value", "notes", "alternatives")}
    arcs = [plain(arc) if len(arc) > 2 else () for arc in result.arcs]
    return plain(row) | {"arcs": arcs, "message": None}


def _route_text(row: TripRow) -> str | None:
    if row["path"] is None:
        return None
    heads = zip(row["path"][1:], row["arcs"], strict=True)
    steps = (str(head) + (f" (key {arc[2]})" if len(arc) > 2 else "") for head, arc in heads)
    return " > ".join([str(row["path"][0]), *steps])


@dataclass(frozen=True, eq=False)
class TripTable:
    question: Question
    rows: list[TripRow]
    routes: list[Indices | None]  # the arcs of each row's route
    others: list[str]  # the columns that came with the trips

    @property
    def further(self) -> int:
        """How many alternatives were asked for beside the best route."""
        return self.question.alternatives - 1

    def cells(self, route: Any = _route_text) -> tuple[list[str], list[list[Any]]]:
        last = list(dict.fromkeys([*self.others, "value"]))
        rows = [
            [
                *(row[name] for name in FIELDS[:-1]),
                route(row),
                *(row["length"] or {"lower": None, "upper": None}).values(),
                *(row[name] for name in ("message", *last)),
                *self._alternative_cells(row, route),
            ]
            for row in self.rows
        ]
        return [*COLUMNS, *last, *alternative_columns(self.further)], rows

    def _alternative_cells(self, row: TripRow, route: Any) -> list[Any]:
        cells = []
        for other in row["alternatives"] if self.further and row["path"] is not None else ():
            cells += [*(other[name] for name in _OF_AN_ALTERNATIVE), route(other)]
        return cells + [None] * (len(alternative_columns(self.further)) - len(cells))

    def save(self, path: FilePath) -> None:
        if suffix_of(path) == ".json":
            write_json(path, self.rows)
            return
        network, (columns, rows) = self.question.network, self.cells()
        if suffix_of(path) == ".geojson":
            lines = [
                (network.position_of(row["origin"]), arcs, dict(zip(columns, cells, strict=True)))
                for row, arcs, cells in zip(self.rows, self.routes, rows, strict=True)
            ]
            for row in self.rows if self.further else ():
                for place, other in enumerate(row.get("alternatives") or (), 1):
                    told = {name: row[name] for name in ("origin", "destination")} | {"alternative": place}
                    told |= {name: other[name] for name in _OF_AN_ALTERNATIVE}
                    start = network.position_of(row["origin"])
                    lines.append((start, find_arcs(network, other["arcs"]), told))
            write_geojson(path, network, lines)
        else:
            write_table(path, columns, rows)

    def __str__(self) -> str:
        measures = ["regret"] if self.question.criterion.is_interval_regret else ["value", "regret"]
        lines = [["origin", "destination", "status", *measures, "gap", "arcs", "length", *self.others]]
        for row in self.rows:
            found = [""] * (len(measures) + 3) if row["path"] is None else _measured(row, measures)
            own = [row["origin"], row["destination"], row["status"].replace("_", " "), *found]
            lines.append([*own, *(row[name] for name in self.others)])
            for place, other in enumerate(row.get("alternatives") or () if self.further else (), 1):
                cells = ["", f"other {place}", other["status"], *_measured(other, measures)]
                lines.append(cells + [""] * len(self.others))
        return "\n".join(
            aligned([[printable("" if cell is None else cell) for cell in line] for line in lines])
        )


def _measured(route: TripRow, measures: list[str]) -> list[str]:
    length = " to ".join(map(number, route["length"].values()))
    return [
        *(number(route[name]) for name in measures),
        f"{route['gap']:.2%}",
        str(len(route["arcs"])),
        length,
    ]
