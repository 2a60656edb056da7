"""Results as short reports, in plain text and for notebooks."""

import math
from collections.abc import Sequence
from typing import Any

from regretpath.api.result.evaluation import Evaluation, Record, Result, at_most, rivals_lead, value_name
from regretpath.criteria.registry import CRITERIA
from regretpath.runtime.errors import counted, printable
from regretpath.runtime.notebook import html_table

_LONGEST_ROUTE = 40
_MOST_TREE_ROWS = 20
_EFFECTS = (
    ("nodes_removed", "node", "removed {}"),
    ("arcs_removed", "arc", "removed {}"),
    ("arcs_fixed", "arc", "fixed {}"),
    ("arcs_closed_to_rival", "arc", "closed {} to the rival"),
)
_PROVED_WITHOUT_METHOD = {
    "pegging": "optimal: pegging left nothing to decide",
    "heuristic": "optimal: the starting solution meets the lower bound",
}
_STOP_REASONS = {
    "time_limit": "time limit reached",
    "interrupted": "interrupted",
    "gap": "within the gap",
    "solver_limit": "at a limit of the solver's own",
}


def describe(outcome: Evaluation) -> str:
    title, lines = _summary(outcome)
    return "\n".join([title, *labelled(lines), *_tree_table(outcome.tree or [])])


def describe_in_html(outcome: Evaluation) -> str:
    title, lines = _summary(outcome)
    rules = len(outcome.pegging.rules) if isinstance(outcome, Result) else 0
    lines = lines[: -rules - 1] + lines[-1:] if rules else lines  # without the line of each rule
    return html_table(title, [*lines, *(("Note", note) for note in outcome.notes)])


def _summary(outcome: Evaluation) -> tuple[str, list[tuple[str, str]]]:
    origin = printable(outcome.origin)
    if outcome.tree is None:
        title = f"Path from {origin} to {printable(outcome.destination)}"
        if outcome.legs:
            title += " via " + ", ".join(printable(leg.origin) for leg in outcome.legs[1:])
        title += under(outcome.criterion, outcome.gamma)
    else:
        title = f"Tree from {origin} to {counted(len(outcome.tree), 'node')}, under {outcome.criterion}"
    name, value = value_name(outcome), at_most(outcome) + number(outcome.value)
    lines = [("Regret", value) if name is None else ("Value", f"{value}, the {name}")]
    if isinstance(outcome, Result):
        lines.append(("Status", _status(outcome)))
    if outcome.path is not None:
        lines.append(("Route", _route(outcome.path, outcome.arcs)))
    lines.append(("Length", f"{number(outcome.length.lower)} to {number(outcome.length.upper)}"))
    if route := outcome._route:
        for limit in route.limits:
            total = number(limit.total(route.arcs))
            lines.append(("Limit", f"{printable(limit.name)} {total}, of at most {number(limit.most)}"))
    lines += _regret_and_rival(outcome)
    if outcome.tree:
        lines.insert(1, ("Per node", _per_node(outcome.tree)))
    for place, leg in enumerate(outcome.legs):
        ends = f"{printable(leg.origin)} to {printable(leg.destination)}"
        lines.append(("" if place else "Legs", f"{ends}: {_measures(leg, name)}"))
    if isinstance(outcome, Result):
        for place, other in enumerate(outcome.alternatives, 1):
            proof = "optimal" if other.status == "optimal" else f"feasible, gap {other.gap:.2%}"
            lines.append((f"Other {place}", f"{_measures(other, name)}; {proof}"))
            lines.append(("", _route(other.path, other.arcs)))
        lines += pegging_lines(outcome.pegging)
        lines.append(("Seconds", ", ".join(f"{name} {spent:.3f}" for name, spent in outcome.seconds.items())))
    return title, lines


def _regret_and_rival(outcome: Evaluation) -> list[tuple[str, str]]:
    """The lines on the rival, and on the regret if that is not the value."""
    regret = [] if value_name(outcome) is None else [("Regret", number(outcome.regret))]
    if outcome.rival is None or outcome.rival_arcs is None:
        return regret
    rival = _route(outcome.rival, outcome.rival_arcs) if rivals_lead(outcome) > 0 else None
    if rivals_lead(outcome) == outcome.regret:
        return [*regret, ("Rival", rival or "none is ever shorter")]
    return [
        ("Rival", rival or "none within the limits is ever shorter"),
        ("Regret", f"{number(outcome.regret)} against any route, also one beyond the limits"),
    ]


def _per_node(tree: list[Record]) -> str:
    mean = math.fsum(row.path_regret for row in tree) / len(tree)
    worst = max(tree, key=lambda row: row.path_regret)
    return (
        f"a mean regret of {mean:.6g}, and at worst {number(worst.path_regret)}, at {printable(worst.node)}"
    )


def _measures(route: Record, value_name: str | None) -> str:
    value = f"value {number(route.value)}, " if value_name else ""
    length = f"{number(route.length.lower)} to {number(route.length.upper)}"
    return f"{value}regret {number(route.regret)}, length {length}"


def under(label: str | None, gamma: float | None) -> str:
    """The end of a path's title, which names its criterion unless that is the regret."""
    if label is None:
        return ""
    return f", under {label}" + (f" with Γ = {gamma:.10g}" if CRITERIA[label].takes_gamma else "")


def pegging_lines(pegging: Record) -> list[tuple[str, str]]:
    if not pegging.rules:
        return [("Pegging", "none")]
    left = f"{pegging.arcs_left:,} of {counted(pegging.arcs_given, 'arc')} left"
    lines = [("Pegging", left + ("" if pegging.exact else " (not exact)"))]
    for rule in pegging.rules:
        done = [text.format(counted(rule[field], noun)) for field, noun, text in _EFFECTS if rule[field]]
        effect = ", ".join(done) or "nothing"
        lines.append(("", f"{rule.name:<14}{rule.seconds:7.3f} s  {effect}"))
    return lines


def labelled(lines: Sequence[tuple[str, str]]) -> list[str]:
    return [f"  {name:<9}{text}" for name, text in lines]


def aligned(rows: Sequence[Sequence[str]], right: Sequence[int] = ()) -> list[str]:
    """The rows as lines of padded columns. `right` lists the columns to align on the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    formats = [f"{'>' if place in right else '<'}{width}" for place, width in enumerate(widths)]
    return ["  ".join(map(format, row, formats)).rstrip() for row in rows]


def number(value: float) -> str:
    return f"{value:.10g}"


def _status(result: Result) -> str:
    if result.status == "optimal":
        return _PROVED_WITHOUT_METHOD.get(result.solver, f"optimal, proved by {result.solver}")
    reason = _STOP_REASONS.get(result.stopped, "not proved for the network as given")
    return f"feasible, by {result.solver} ({reason}): bound {number(result.bound)}, gap {result.gap:.2%}"


def _route(nodes: list[Any], arcs: list[tuple[Any, ...]]) -> str:
    steps = [printable(nodes[0])]
    steps += [printable(arc[1]) + (f" (key {printable(arc[2])})" if len(arc) > 2 else "") for arc in arcs]
    if len(steps) <= _LONGEST_ROUTE:
        return " → ".join(steps)
    return " → ".join([*steps[:6], "…", *steps[-6:]]) + f"  ({len(arcs):,} arcs; --json lists all)"


def _tree_table(tree: list[Record]) -> list[str]:
    rows = [("node", "parent", "path regret")]
    for row in tree[:_MOST_TREE_ROWS]:
        key = "" if row.key is None else f" (key {printable(row.key)})"
        rows.append((printable(row.node), printable(row.parent) + key, number(row.path_regret)))
    more = len(tree) - _MOST_TREE_ROWS
    lines = aligned(rows) + ([f"… and {more:,} more; -o FILE.csv saves all"] if more > 0 else [])
    return ["", *(f"  {line}" for line in lines)] if tree else []
