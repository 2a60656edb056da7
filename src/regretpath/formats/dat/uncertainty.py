"""The budget Γ, the scenarios and the limits of a `.dat` file.

A file may use their names for something else, and must then open as it did before they had a meaning. So a
fault in these entries is only recorded. It is raised when a criterion needs them. Nothing asks for the
limits, so a fault in them becomes a note.
"""

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from regretpath.formats.assembly import joined
from regretpath.formats.dat.entries import Entries
from regretpath.formats.dat.syntax import symbol_of
from regretpath.network.core import Network
from regretpath.network.indexing import Indices
from regretpath.network.tolerances import MAX_LENGTH
from regretpath.runtime.errors import InputError, shown
from regretpath.runtime.memory import require_memory

FindArcs = Callable[[Indices, Indices], Indices]  # from the label numbers of their ends, and their lines


class Uncertainty:
    def __init__(self, entries: Entries) -> None:
        """Read the entries. This must come before the labels are matched with the nodes."""
        self._entries, self._faults = entries, dict[str, str]()
        with self._recording("gamma"):
            entries.read_after_all("param", "gamma", "gamma")
        if entries.ignored_as("param", "scenario_length"):
            with self._recording("scenarios"):
                entries.read_after_all("set", "scenarios", "scenario_names")
                entries.read_after_all("param", "scenario_length", "scenario")
        if entries.kept_sets:
            with self._recording("column_limit"):
                entries.read_after_all("param", "column_limit", "column_limit")

    def added_to(self, network: Network, find_arcs: FindArcs) -> Network:
        entries = self._entries
        if "gamma" in entries.spelled and "gamma" not in self._faults:
            with self._recording("gamma"):
                network = replace(network, gamma=self._gamma())
        if "scenario" in entries.spelled and "scenarios" not in self._faults:
            with self._recording("scenarios"):
                network = self._with_scenarios(network, find_arcs)
        if "column_limit" in entries.spelled and "column_limit" not in self._faults:
            with self._recording("column_limit"):
                network = replace(network, column_limits=self._limits())
        if fault := self._faults.pop("column_limit", None):
            network = replace(
                network, notes=(*network.notes, f"{fault}, so none of the file's limits applies")
            )
        entries.accept("column_limit", not fault)
        entries.accept("gamma", network.gamma is not None)
        for meaning in ("scenario_names", "scenario"):
            entries.accept(meaning, network.scenarios is not None)
        return replace(network, faults=self._faults) if self._faults else network

    @contextlib.contextmanager
    def _recording(self, part: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._faults[part] = str(error)

    def _gamma(self) -> float:
        stated, line = self._entries.scalars["gamma"]
        with contextlib.suppress(ValueError):
            if 0 <= float(stated) < math.inf:
                return float(stated)
        raise self._entries.error(line, f"gamma must be a number of arcs, 0 or more, not {stated}")

    def _limits(self) -> dict[str, float]:
        entries, spelled, limits = self._entries, list(self._entries.labels.numbers), dict[str, float]()
        if "column_limit" in entries.kept_defaults:
            raise entries.error(entries.spelled["column_limit"][1], "column_limit takes no default")
        (labels,), lines = entries.tuples("column_limit")
        for label, line, cell in zip(labels, lines, entries.members["column_limit"].values, strict=True):
            if cell == ".":
                continue
            own, most = str(spelled[label]), math.nan
            if own not in entries.kept_sets:
                raise entries.error(line, f"column_limit names {shown(own)}, which is not in KEPT")
            if (name := entries.renamed.get(own, own)) in limits:
                raise entries.error(line, f"the limit on {shown(own)} is given twice")
            with contextlib.suppress(ValueError):
                most = float(symbol_of(str(cell)))
            if not 0 <= most < math.inf:
                raise entries.error(
                    line, f"the limit on {shown(own)} must be a number, 0 or more, not {cell}"
                )
            limits[name] = most
        return limits

    def _with_scenarios(self, network: Network, find_arcs: FindArcs) -> Network:
        entries, spelled = self._entries, list(self._entries.labels.numbers)
        listed = list(dict.fromkeys(entries.tuples("scenario_names")[0][0].tolist()))
        first_line = entries.spelled["scenario"][1]
        if not listed:
            raise entries.error(first_line, "scenario_length needs a set SCENARIOS that names the scenarios")
        (labels, lines), row_of = entries.tuples("scenario"), np.full(len(spelled), -1)
        row_of[listed] = np.arange(len(listed))
        rows, names = row_of[labels[0]], tuple(spelled[number] for number in listed)
        if (rows < 0).any():
            stray = int(rows.argmin())
            raise entries.error(
                lines[stray], f"{shown(spelled[labels[0, stray]])} is not among the SCENARIOS"
            )
        cells = rows * network.arc_count + find_arcs(labels[1:], lines)

        def about(cell: int) -> str:
            row, arc = divmod(int(cell), network.arc_count)
            return f"the length of arc {network.describe_arc(arc)} in scenario {shown(names[row])}"

        require_memory(24 * len(names) * network.arc_count, f"{entries.source}: the scenarios", "list fewer")
        lengths, default = np.empty(len(names) * network.arc_count), entries.defaults.get("scenario", np.nan)
        values, order = joined(entries.members["scenario"].values, float), np.argsort(cells, kind="stable")
        if len(repeats := order[1:][np.diff(cells[order]) == 0]):
            raise entries.error(lines[repeats.min()], f"{about(cells[repeats.min()])} is given twice")
        lengths[:], lengths[cells] = default, np.where(np.isnan(values), default, values)
        if not (is_sound := (lengths >= 0) & (lengths <= MAX_LENGTH)).all():
            cell = int(is_sound.argmin())
            cause = f"is {lengths[cell]:.15g}, but a length is finite and not negative"
            line = next(iter(lines[cells == cell]), first_line)
            raise entries.error(line, f"{about(cell)} {'is missing' if np.isnan(lengths[cell]) else cause}")
        return replace(network, scenarios=lengths.reshape(len(names), -1), scenario_names=names)
