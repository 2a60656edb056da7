"""The rows of a comparison as a table for the terminal."""

import itertools

from regretpath.api.result.text import aligned
from regretpath.experiments.measuring import RunRow
from regretpath.experiments.repeated_runs import left_unchanged
from regretpath.runtime.errors import printable

_WORDS = ("solver", "pegging", "status", "")


def describe_comparison(rows: list[RunRow], with_bound: bool, with_range: bool, with_value: bool) -> str:
    """A table for each network."""
    parts = []
    for instance, own_rows in itertools.groupby(rows, lambda row: row["instance"]):
        table = [_cells(row, with_bound, with_range, with_value) for row in own_rows]
        numbers = [place for place, name in enumerate(table[0]) if name not in _WORDS]
        lines = aligned([list(table[0]), *(list(cells.values()) for cells in table)], numbers)
        parts.append("\n".join([printable(instance), *(f"  {line}" for line in lines)]))
    return "\n\n".join(parts)


def _cells(row: RunRow, with_bound: bool, with_range: bool, with_value: bool) -> dict[str, str]:
    """A row's cells, by their headings."""

    def cell(name: str, form: str) -> str:
        return "" if row[name] is None else form.format(row[name])

    cells = {
        "solver": printable(row["solver"]),
        "pegging": printable(row["pegging"]),
        **({"value": cell("value", "{:.10g}")} if with_value else {}),
        "regret": cell("regret", "{:.10g}"),
        "status": row["status"] + ("" if row["stopped"] == "finished" else f" ({row['stopped']})"),
        "arcs left": cell("arcs_left", "{:,}"),
        "fixed": cell("arcs_fixed", "{:,}"),
        "rows": cell("model_rows", "{:,}"),
        "columns": cell("model_columns", "{:,}"),
    }
    if with_bound:
        cells["LP bound"] = cell("lp_bound", "{:.6g}")
    cells["nodes"] = cell("solver_nodes", "{:,}")
    cells |= {f"{part} s": cell(f"seconds_{part}", "{:.3f}") for part in ("pegging", "build", "solve")}
    if with_range:
        cells["median s"] = cell("seconds", "{:.3f}")
        cells["range s"] = cell("seconds_min", "{:.3f} to ") + cell("seconds_max", "{:.3f}")
    return cells | {"reduction": cell("reduction_time", "{:.0f}%"), "": "; ".join(_remarks(row))}


def _remarks(row: RunRow) -> list[str]:
    if row["disagrees"]:
        return ["DISAGREES"]
    remarks = []
    if row["changed_optimum"]:
        remarks.append("CHANGED THE OPTIMUM")
    if row["within_noise"]:
        remarks.append("within the noise")
    if left_unchanged(row):
        remarks.append("pegging left the model unchanged")
    elif row["method"] == "pegging":
        remarks.append("pegging left nothing to decide")
    return remarks
