"""From the arcs that a reader found to a `Network`: labels, checks with line numbers, and keys."""

import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from regretpath.network.core import Label, Network, first_bad_interval, parallel_groups
from regretpath.network.indexing import Floats, Indices, indices
from regretpath.runtime.errors import InputError, counted, located, shown
from regretpath.runtime.memory import require_size

Fault = Callable[[int, str], InputError]  # the error for an arc's position and a cause


class NodeNumbers(dict[Any, int]):
    """Numbers the nodes in the order in which they appear. Each distinct cell is parsed only once."""

    def __init__(self, parse: Callable[[Any], Label]) -> None:
        self._parse = parse
        self.numbers: dict[Label, int] = {}

    def __missing__(self, cell: Any) -> int:
        number = self[cell] = self.numbers.setdefault(self._parse(cell), len(self.numbers))
        return number

    def of(self, cells: Sequence[Any]) -> Indices:
        return np.fromiter(map(self.__getitem__, cells), np.int32, len(cells))

    def of_integers(self, values: Indices) -> Indices:
        """As `of`, for labels that are integers already. Each distinct value is looked up once."""
        distinct, first, inverse = np.unique(values, return_index=True, return_inverse=True)
        order, numbers = np.argsort(first), np.empty(len(distinct), np.int32)
        numbers[order] = self.of(list(map(str, distinct[order].tolist())))
        return numbers[inverse]


def fault_on(name: str, lines: Indices) -> Fault:
    return lambda arc, cause: located(name, int(lines[arc]), cause)


def assemble(
    name: str,
    nodes: Sequence[Label],
    ends: tuple[Indices, Indices],
    lengths: tuple[Floats, Floats],
    fault: Fault,
    keys: Sequence[Label | None] | None = None,
    notes: Iterable[str] = (),
    may_renumber: bool = False,
) -> Network:
    """Make a checked `Network` from arcs. Parallel arcs keep their keys, or get 0, 1, … in their order.

    With `may_renumber` they also get new keys where the given keys clash, as they can once rows are reversed.
    """
    (tail, head), notes = ends, list(notes)
    require_size(len(nodes), len(tail), name)
    if bad := first_bad_interval(*lengths):
        arc, cause = bad
        raise fault(arc, f"{cause}, on the arc from {shown(nodes[tail[arc]])} to {shown(nodes[head[arc]])}")
    kept: dict[int, Label] = {}
    groups, renumbered = parallel_groups(tail, head), []
    for group in groups:
        given = [None if keys is None else keys[arc] for arc in group]
        if all(key is None for key in given):
            given = list(range(len(group)))
        elif may_renumber and (None in given or len(set(given)) < len(given)):
            given = list(range(len(group)))
            renumbered.append(group)
        seen = {None}
        for arc, key in zip(group, given, strict=True):
            if key in seen:
                between = f"the arcs from {shown(nodes[tail[arc]])} to {shown(nodes[head[arc]])}"
                raise fault(arc, f"{between} each need a key of their own, and this one has {shown(key)}")
            seen.add(key)  # type: ignore[arg-type]
            kept[arc] = key
    if renumbered or (groups and keys is None):
        notes.append(parallel_note(name, nodes, tail, head, renumbered or groups))
    lower, upper = (length + 0.0 for length in lengths)  # turns −0 into 0
    return Network(
        nodes, tail, head, lower, upper, kept, name=name, notes=(*notes, *_lookalikes(name, nodes))
    )


def parallel_note(
    name: str, nodes: Sequence[Label], tail: Indices, head: Indices, groups: list[list[int]]
) -> str:
    first, repeats = groups[0][0], sum(map(len, groups)) - len(groups)
    return (
        f"{name}: {counted(repeats, 'repeated pair')} of nodes kept as parallel arcs, with keys "
        f"0, 1, …; one is from {shown(nodes[tail[first]])} to {shown(nodes[head[first]])}"
    )


def in_order(labels: NodeNumbers, *columns: Indices) -> tuple[list[Label], list[Indices]]:
    """The nodes, ascending if they are all integers, and the columns in that numbering."""
    nodes: list[Any] = list(labels.numbers)
    if not all(type(node) is int for node in nodes):
        return nodes, list(columns)
    order = sorted(range(len(nodes)), key=nodes.__getitem__)
    number = indices(np.argsort(order))
    return [nodes[old] for old in order], [number[column] for column in columns]


def joined(parts: list[Any], kind: type = np.int32) -> Any:
    return np.concatenate(parts) if parts else np.empty(0, kind)


def both_ways(network: Network) -> Network:
    """Each arc and its reverse. The two vary independently."""
    if network.fixings.any or network.fixings.reduced_for:
        raise InputError(f"{network.name} has removed or fixed sets, which --two-way would make untrue")
    back = np.flatnonzero(network.tail != network.head)
    require_size(network.node_count, network.arc_count + len(back), network.name)
    tail, head = np.append(network.tail, network.head[back]), np.append(network.head, network.tail[back])
    original = np.append(np.arange(network.arc_count), back)
    keys: dict[int, Label] = {}
    renumbered = []
    for group in parallel_groups(tail, head):
        given = [network.keys.get(int(original[arc])) for arc in group]
        if None in given or len(set(given)) < len(given):
            given = list(range(len(group)))
            renumbered.append(group)
        keys.update(zip(group, given, strict=True))
    notes = [parallel_note(network.name, network.nodes, tail, head, renumbered)] if renumbered else []
    return replace(
        network, tail=tail, head=head, **network.per_arc(original), keys=keys, notes=(*network.notes, *notes)
    )


def _lookalikes(name: str, nodes: Sequence[Label]) -> list[str]:
    """A note on labels that look alike. They stay different nodes, but one of them may be a typing error."""
    if isinstance(nodes, range) or not any(isinstance(node, str) for node in nodes):
        return []
    seen: dict[str, Label] = {}
    for node in nodes:
        form = unicodedata.normalize("NFKC", str(node)).casefold().removesuffix(".0").removesuffix(".")
        if (other := seen.setdefault(form, node)) is not node:
            return [f"{name}: {shown(other)} and {shown(node)} are different nodes"]
    return []


def spread(length: Floats, deviation: float) -> tuple[Floats, Floats]:
    return length * (1 - deviation), length * (1 + deviation)
