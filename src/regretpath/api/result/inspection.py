"""How a file was read, for a user to check before trusting an answer."""

from typing import Any

import numpy as np

from regretpath.api.result.text import aligned, labelled, number
from regretpath.kernels.components import strong_components
from regretpath.kernels.dijkstra import build_star
from regretpath.network.core import Network
from regretpath.runtime.errors import counted, printable

_FIRST_ARCS = 3


def inspection_of(network: Network) -> dict[str, Any]:
    """The fields of `regretpath inspect --json`."""
    tail, head = network.tail.astype(np.int64), network.head.astype(np.int64)
    widths, placed = network.upper - network.lower, network.coordinates
    star = build_star(network.tail, network.head, network.node_count)
    component = strong_components(star, np.ones(network.arc_count, np.bool_))
    sizes = np.bincount(component, minlength=1)
    is_inside = component == sizes.argmax()
    first = np.arange(min(network.arc_count, _FIRST_ARCS))
    return {
        "file": network.name,
        "columns": network.column_roles,
        "nodes": network.node_count,
        "arcs": network.arc_count,
        "one_way_arcs": int(np.count_nonzero(~np.isin(head << 32 | tail, tail << 32 | head))),
        "parallel_arcs": len(network.keys),
        "loops": int(np.count_nonzero(tail == head)),
        "zones": len(network.zones),
        "scenarios": 0 if network.scenarios is None else len(network.scenarios),
        "nodes_with_coordinates": 0 if placed is None else int(np.isfinite(placed).all(axis=1).sum()),
        "origin": network.origin,
        "destination": network.destination,
        "gamma": network.gamma,
        "column_limits": network.column_limits,
        "reduced_for": network.fixings.reduced_for,
        "lower": _spread(network.lower),
        "upper": _spread(network.upper),
        "widths": _spread(widths) | {"zero": int(np.count_nonzero(widths == 0))},
        "strong_components": int(np.count_nonzero(sizes)),
        "largest_strong_component": {
            "nodes": int(sizes.max()),
            "arcs": int(np.count_nonzero(is_inside[tail] & is_inside[head])),
        },
        "first_arcs": [
            {"arc": arc, "lower": lower, "upper": upper}
            for arc, lower, upper in zip(
                network.arc_labels(first),
                network.lower.take(first).tolist(),
                network.upper.take(first).tolist(),
                strict=True,
            )
        ],
        "notes": list(network.notes),
    }


def describe_inspection(facts: dict[str, Any]) -> str:
    largest, widths = facts["largest_strong_component"], facts["widths"]
    about_nodes = {"with coordinates": facts["nodes_with_coordinates"], "zones": facts["zones"]}
    about_arcs = {
        "with no arc back": facts["one_way_arcs"],
        "parallel": facts["parallel_arcs"],
        "loops": facts["loops"],
    }
    lines = [
        ("Nodes", _with_parts(facts["nodes"], about_nodes)),
        ("Arcs", _with_parts(facts["arcs"], about_arcs)),
    ]
    for place, row in enumerate(facts["first_arcs"]):
        arc = " → ".join(map(printable, row["arc"][:2]))
        lines.append(
            ("" if place else "First", f"{arc}, from {number(row['lower'])} to {number(row['upper'])}")
        )
    if facts["arcs"]:
        lines += [(name.capitalize(), _spread_text(facts[name])) for name in ("lower", "upper")]
        lines.append(("Widths", f"{_spread_text(widths)}; {widths['zero']:,} are zero"))
    lines.append(
        (
            "Reach",
            f"{counted(facts['strong_components'], 'strongly connected part')}; the largest has "
            f"{counted(largest['nodes'], 'node')} and {counted(largest['arcs'], 'arc')}",
        )
    )
    stated = [
        f"{name} {printable(facts[name])}"
        for name in ("origin", "destination", "gamma", "reduced_for")
        if facts[name] is not None
    ]
    stated += [f"{printable(name)} at most {number(most)}" for name, most in facts["column_limits"].items()]
    if facts["scenarios"]:
        stated.append(counted(facts["scenarios"], "scenario"))
    if stated:
        lines.append(("Stated", ", ".join(stated)))
    text = [printable(facts["file"]), *labelled(lines)]
    if facts["columns"]:
        rows = [("column", "read as"), *((printable(name), role) for name, role in facts["columns"].items())]
        text += ["", *(f"  {line}" for line in aligned(rows))]
    return "\n".join(text)


def _spread(values: np.ndarray) -> dict[str, Any]:
    measures = {"min": np.min, "median": np.median, "mean": np.mean, "max": np.max}
    return {name: float(measure(values)) if len(values) else None for name, measure in measures.items()}  # type: ignore[operator]


def _spread_text(spread: dict[str, Any]) -> str:
    return f"from {spread['min']:.6g} to {spread['max']:.6g}, with a median of {spread['median']:.6g}"


def _with_parts(total: int, parts: dict[str, int]) -> str:
    listed = ", ".join(f"{count:,} {name}" for name, count in parts.items() if count)
    return f"{total:,} ({listed})" if listed else f"{total:,}"
