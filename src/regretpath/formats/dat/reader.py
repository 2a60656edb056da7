"""A strict reader of `.dat` files. Pyomo's own is slow, and merges or drops data (see docs/dat-files.md)."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from regretpath.formats.assembly import assemble, fault_on, joined, spread
from regretpath.formats.dat.choices import chosen_entries
from regretpath.formats.dat.entries import KEPT_PREFIX, LENGTHS, Entries
from regretpath.formats.dat.helpers import without_helpers
from regretpath.formats.dat.syntax import symbol_of
from regretpath.formats.dat.uncertainty import Uncertainty
from regretpath.formats.files import Source
from regretpath.formats.kept_columns import kept_names, kept_values, object_array
from regretpath.formats.options import ReadOptions
from regretpath.network.core import Label, Network, parallel_groups, parse_label
from regretpath.network.fixings import ARC_SETS, DESTINATION_SETS, Fixings
from regretpath.network.indexing import Floats, Indices, indices
from regretpath.runtime.errors import InputError, shown
from regretpath.runtime.memory import require_size

_TAG = re.compile(r"msp(-\w+)?|mss-\w+")  # `make_problem` compares it with the problem that is asked for


def read_dat(source: Source, options: ReadOptions) -> Network:
    entries = chosen_entries(source.name, source.text(options.encoding), options)
    try:
        network = _network(entries, options.deviation)
    except InputError as error:  # a short row shifts all that follows it
        raise next((d for d in entries.doubts if (d.line or 0) <= (error.line or 0)), error) from None
    doubts = [f"{doubt}, so it is read on into the next" for doubt in entries.doubts]
    return replace(
        network, notes=(*network.notes, *doubts, *entries.choice_notes()), column_roles=entries.roles()
    )


def _network(entries: Entries, deviation: float | None) -> Network:
    for name in ("lower", "upper") if deviation is None else ():
        if name not in entries.members and ("arcs" not in entries.members or entries.tuples("arcs")[0].size):
            others = ", ".join(name for kind, name in entries.ignored if kind == "param")
            hint = f"; if one of {others} is the length, give --deviation" if others else ""
            raise entries.error(None, f"there is no param {name}{hint}")
    uncertainty = Uncertainty(entries)
    reader = _DatReader(entries)
    lengths = (
        (reader.lengths("lower"), reader.lengths("upper"))
        if deviation is None
        else spread(reader.lengths("length"), deviation)
    )
    fault = fault_on(entries.source, reader.value_lines)
    network = assemble(
        entries.source, reader.nodes, (reader.tail, reader.head), lengths, fault, notes=entries.notes
    )
    network = replace(
        network,
        zones=np.unique(reader.node_set("zones")),
        fixings=reader.fixings(),
        columns=reader.kept_columns(),
        origin=reader.end_point("origin"),
        destination=reader.end_point("destination"),
    )
    network = uncertainty.added_to(network, reader.arcs_named)
    return without_helpers(network, entries, reader.node_set) if len(reader.node_set("helpers")) else network


class _DatReader:
    def __init__(self, entries: Entries) -> None:
        self.entries = entries
        self._spelled: list[Any] = list(entries.labels.numbers)
        self.nodes, self._node_of = self._declared_nodes()
        if "arcs" in entries.members:
            ends, self.arc_lines = self._in_nodes("arcs")
            self._require_distinct(ends, self.arc_lines, "is given twice")
        else:
            ends, self.arc_lines = self._arcs_of_parameters()
        self.tail, self.head = ends
        self.value_lines = self.arc_lines.copy()
        self._order: Indices | None = None

    def _declared_nodes(self) -> tuple[Any, Indices]:
        """The nodes, and the node that each label number stands for, or -1."""
        entries, labels = self.entries, self._spelled
        if "nodes" in entries.members:
            (listed,), lines = entries.tuples("nodes")
            self._require_distinct(np.stack((listed, listed)), lines, "is listed twice")
            nodes: Any = [labels[number] for number in listed.tolist()]
        elif "n" in entries.scalars:
            count, line = entries.scalars["n"]
            if not isinstance(count, int) or count < 1:
                raise entries.error(line, f"n must be a whole number of nodes, not {shown(count)}")
            require_size(count, 0, f"{entries.source}, line {line}")
            numbers = [parse_label(label) if isinstance(label, str) else label for label in labels]
            return range(1, count + 1), indices(
                [n - 1 if isinstance(n, int) and 0 < n <= count else -1 for n in numbers]
            )
        else:
            known = entries.labels.numbers
            used = np.unique(np.hstack([entries.tuples(name)[0].ravel() for name in ("arcs", *LENGTHS)]))
            nodes = [labels[number] for number in used.tolist()]
            nodes = [
                node
                for node in nodes
                if not (isinstance(node, str) and parse_label(node) != node and parse_label(node) in known)
            ]
            nodes = sorted(nodes) if all(isinstance(node, int) for node in nodes) else nodes
        place = {node: position for position, node in enumerate(nodes)}
        # '7' and 7 are one node, unless the file lists both.
        other = (parse_label(label) if isinstance(label, str) else str(label) for label in labels)
        return nodes, indices(
            [place.get(label, place.get(twin, -1)) for label, twin in zip(labels, other, strict=True)]
        )

    def _in_nodes(self, name: str) -> tuple[Indices, Indices]:
        return self._as_nodes(*self.entries.tuples(name))

    def arcs_named(self, labels: Indices, lines: Indices) -> Indices:
        return self._arcs_at(*self._as_nodes(labels, lines))

    def _as_nodes(self, labels: Indices, lines: Indices) -> tuple[Indices, Indices]:
        nodes = self._node_of.take(labels)
        if (nodes < 0).any():
            row, place = np.argwhere(nodes.T < 0)[0]
            raise self.entries.error(
                lines[row], f"{shown(self._spelled[labels[place, row]])} is not among the nodes"
            )
        return nodes, lines

    def _arcs_of_parameters(self) -> tuple[Indices, Indices]:
        """With no set of arcs, the pairs that have a length."""
        parts = [self._in_nodes(name) for name in LENGTHS]
        ends, lines = (np.hstack(arrays) for arrays in zip(*parts, strict=True))
        first = np.sort(np.unique(_codes(ends), return_index=True)[1])
        if self.entries.defaults:
            self.entries.notes.append(
                f"{self.entries.source} has no set of arcs, so only the pairs listed are arcs"
            )
        return ends[:, first], lines[first]

    def _require_distinct(self, ends: Indices, lines: Indices, cause: str) -> None:
        if groups := parallel_groups(*ends):
            first, second = min(groups, key=lambda group: group[1])[:2]
            is_node = not hasattr(self, "nodes")
            subject = (
                f"node {shown(self._spelled[ends[0, first]])}"
                if is_node
                else f"arc {self._named(ends[:, first])}"
            )
            raise self.entries.error(lines[second], f"{subject} {cause}, first on line {lines[first]}")

    def _named(self, ends: Indices) -> str:
        return "(" + ", ".join(str(self.nodes[node]) for node in ends) + ")"

    def _arcs_at(self, ends: Indices, lines: Indices) -> Indices:
        known, codes = _codes(np.stack((self.tail, self.head))), _codes(ends)
        if self._order is None:
            self._order = indices(np.argsort(known))
        found = np.append(self._order, 0)[np.searchsorted(known[self._order], codes)]
        absent = np.append(known, -1)[found] != codes
        if absent.any():
            row = absent.argmax()
            raise self.entries.error(lines[row], f"{self._named(ends[:, row])} is not among the arcs")
        return indices(found)

    def lengths(self, name: str) -> Floats:
        ends, lines = self._in_nodes(name)
        values = (
            joined(self.entries.members[name].values, float) if name in self.entries.members else np.empty(0)
        )
        if np.array_equal(ends[0], self.tail) and np.array_equal(ends[1], self.head):
            self.value_lines = lines
        else:
            self._require_distinct(ends, lines, f"has its {name} length given twice")
            if len(lines) > len(self.tail) and self.entries.fills_a_matrix():  # the rest is filling
                wanted = np.isin(_codes(ends), _codes(np.stack((self.tail, self.head))))
                note = f"{self.entries.source}: lengths of pairs that are not among the arcs are left out"
                if note not in self.entries.notes:
                    self.entries.notes.append(note)
                ends, lines, values = ends[:, wanted], lines[wanted], values[wanted]
            arcs, given, values = self._arcs_at(ends, lines), values, np.full(len(self.tail), np.nan)
            values[arcs], self.value_lines[arcs] = given, lines
        missing = np.isnan(values)
        if missing.any():
            if name not in self.entries.defaults:
                arc = missing.argmax()
                ends = np.array([self.tail[arc], self.head[arc]])
                raise self.entries.error(
                    self.arc_lines[arc], f"the {name} length of arc {self._named(ends)} is missing"
                )
            values[missing] = self.entries.defaults[name]
        return values

    def kept_columns(self) -> dict[str, np.ndarray]:
        entries, found = self.entries, {}
        for name in (name for name in entries.members if name.startswith(KEPT_PREFIX)):
            arcs = self._arcs_at(*self._in_nodes(name))
            found[name.removeprefix(KEPT_PREFIX)] = self._column(
                arcs, entries.members[name].values, entries.kept_defaults.get(name)
            )
        labels, lines = entries.tuples("kept")
        tokens = object_array(entries.members["kept"].values if len(lines) else [])
        for name, number in zip(entries.kept_sets, entries.tuples("kept_sets")[0][0].tolist(), strict=True):
            own = labels[0] == number
            ends = self._node_of.take(labels[1:, own])
            if (ends < 0).any():
                raise entries.error(
                    lines[own][(ends < 0).any(axis=0).argmax()], "this pair is not among the arcs"
                )
            found[name] = self._column(self._arcs_at(ends, lines[own]), tokens[own], None)
        renamed = [f"{entries.renamed.get(name, name)}={name}" for name in found]
        return {new: found[old] for new, old in kept_names(renamed, list(found), [], entries.source).items()}

    def _column(self, arcs: Indices, tokens: Any, default: str | None) -> np.ndarray:
        cells = object_array([default] * len(self.tail))
        cells[arcs] = object_array([default if token == "." else token for token in tokens])
        if any(isinstance(cell, str) and cell[0] in "'\"" for cell in cells):
            return object_array([None if cell is None else str(symbol_of(str(cell))) for cell in cells])
        return kept_values(cells, ".")

    def node_set(self, name: str) -> Indices:
        return self._in_nodes(name)[0][0]

    def end_point(self, role: str) -> Label | None:
        if role not in self.entries.scalars:
            return None
        label, line = self.entries.scalars[role]
        for spelling in (label, parse_label(label) if isinstance(label, str) else str(label)):
            if (isinstance(spelling, int) or not isinstance(self.nodes, range)) and spelling in self.nodes:
                return spelling
        raise self.entries.error(line, f"the {role} {shown(label)} is not among the nodes")

    def fixings(self) -> Fixings:
        entries, sets = self.entries, dict[str, Any]()
        for name in (*ARC_SETS, *DESTINATION_SETS):
            nodes, lines = self._in_nodes(name)
            if len(lines):
                arcs = self._arcs_at(nodes[-2:], lines)
                sets[name] = (
                    np.unique(arcs)
                    if name in ARC_SETS
                    else np.unique(np.column_stack((nodes[0], arcs)), axis=0)
                )
        tag, line = entries.scalars.get("reduced_for", ("", 0))
        if tag != "" and not _TAG.fullmatch(str(tag)):
            raise entries.error(
                line,
                f"reduced_for must be msp, or a name such as msp-budgeted or mss-arcs, not {shown(tag)}",
            )
        exact, line = entries.scalars.get("exact", (1, 0))
        if str(exact).lower() not in ("0", "1", "true", "false"):
            raise entries.error(line, f"exact must be 0 or 1, not {shown(exact)}")
        removed = np.unique(self.node_set("removed_nodes"))
        return Fixings(
            removed, **sets, reduced_for=str(tag) or None, exact=str(exact).lower() in ("1", "true")
        )


def _codes(ends: Indices) -> Any:
    return ends[0].astype(np.int64) << 32 | ends[1]
