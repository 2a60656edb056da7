"""`Classification`: each arc's class of persistence, as rows, as a file or as text."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from regretpath.api.result.persistence_reasons import PaperTests, reasons_for
from regretpath.api.result.text import aligned
from regretpath.formats.files import FilePath
from regretpath.formats.tables.saving import write_table
from regretpath.network.indexing import mask_of
from regretpath.network.persistent_arcs import find_persistence, upper_distances, with_more_conflicts
from regretpath.network.tolerances import tie_between_sums
from regretpath.questions.question import Question
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.runtime.errors import counted, printable

COLUMNS = ("tail", "head", "key", "persistence", "found_by", "reason")
ZERO, ONE, NEITHER, UNDECIDED = "0-persistent", "1-persistent", "neither", "undecided"
_ALL_SHOWN = 30  # the text lists every arc of a network with no more than this
_SHOWN_OF_A_CLASS = 4


class Classification:
    """The class of each arc of a network. The arrays are in the order of the network's arcs."""

    def __init__(self, question: Question, control: Control) -> None:
        """`question` must come from `ask_without_fixed_sets`."""
        self.network = network = question.network
        self._problem = problem = question.legs[0]
        sub = problem.given
        with control.catching_interrupt():
            self._tests = tests = PaperTests(problem, control.part(tuning.PAPER_TESTS_SHARE))
            self._found = found = with_more_conflicts(sub, find_persistence(sub, control), control)
        self.interrupted = control.interrupted
        self.classes = np.full(network.arc_count, ZERO, object)
        is_one = found.one | tests.fixed
        for name, arcs in ((UNDECIDED, found.undecided), (NEITHER, found.neither), (ONE, is_one)):
            self.classes[sub.arc_ids[arcs]] = name
        self.counts = Counter(self.classes.tolist())
        self.notes = [*question.notes, *self._own_notes()]

    def _own_notes(self) -> Iterator[str]:
        sub = self._problem.given
        if count := self.counts[UNDECIDED]:
            advice = "" if self.interrupted else "; a longer --time-limit may decide more"
            yield f"the search was stopped with {counted(count, 'arc')} undecided{advice}"
        if self._tests.cut_short:
            yield f"{self._tests.cut_short} was stopped before its end, so found_by may lack it"
        tie = tie_between_sums(upper_distances(sub).max(initial=0.0), sub.integral)
        steps = np.concatenate((sub.lower, sub.upper - sub.lower))
        if ((steps > 0) & (steps <= tie)).any():
            yield (
                f"some lengths or widths are too small to tell beside the longest distance: paths that "
                f"differ by less than {tie:.2g} may count as tied"
            )

    def rows(self) -> Iterator[tuple[Any, ...]]:
        network, sub = self.network, self._problem.given
        found_by, reasons = np.full(network.arc_count, "", object), self._why_left_out()
        found_by[sub.arc_ids] = self._tests.names()
        reasons[sub.arc_ids] = reasons_for(sub, self._found, self._tests)
        ends = (map(network.nodes.__getitem__, end.tolist()) for end in (network.tail, network.head))
        keys = network.table_keys(np.arange(network.arc_count, dtype=np.int32))
        return zip(*ends, keys, self.classes, found_by, reasons, strict=True)

    def _why_left_out(self) -> Any:
        """The reasons for the arcs that are no part of the problem at all."""
        network, sets = self.network, self.network.fixings
        reasons = np.full(network.arc_count, "the origin cannot reach this arc", object)
        zones = mask_of(network.zones[network.zones != self._problem.source], network.node_count)
        reasons[zones[network.tail]] = "this arc leaves a zone, through which no path may pass"
        gone = mask_of(sets.removed_nodes, network.node_count)
        removed = gone[network.tail] | gone[network.head] | mask_of(sets.removed_arcs, network.arc_count)
        reasons[removed] = "the network's own sets remove this arc"
        if closures := self._problem.closures:
            reasons[closures.arcs] = "--avoid closes this arc"
        return reasons

    def to_records(self) -> list[dict[str, Any]]:
        return [dict(zip(COLUMNS, row, strict=True)) for row in self.rows()]

    def save(self, path: FilePath) -> None:
        write_table(path, COLUMNS, self.rows())

    def __str__(self) -> str:
        nodes, problem = self.network.nodes, self._problem
        origin = printable(nodes[problem.source])
        if problem.given.is_tree:
            title = f"Persistence for the trees from {origin}"
        else:
            title = f"Persistence for the paths from {origin} to {printable(nodes[problem.target])}"
        lines = [*aligned(list(self._totals()), (1,)), "", *self._first_rows()]
        return "\n".join([title, *(f"  {line}".rstrip() for line in lines)])

    def _totals(self) -> Iterator[tuple[str, str, str]]:
        """For each class, its number of arcs and how many of them each test finds."""
        for name in (ONE, ZERO, NEITHER, UNDECIDED):
            tests = {ONE: self._tests.fixing, ZERO: self._tests.removing}.get(name, {})
            finds = [f"{test} finds {np.count_nonzero(arcs):,}" for test, arcs in tests.items()]
            yield name, f"{self.counts[name]:,}", ", ".join(finds) if self.counts[name] else ""

    def _first_rows(self) -> list[str]:
        shown: dict[str, list[tuple[str, ...]]] = {name: [] for name in (ONE, ZERO, NEITHER, UNDECIDED)}
        for arc, (*_, name, found_by, reason) in enumerate(self.rows()):
            if len(shown[name]) < _SHOWN_OF_A_CLASS or self.network.arc_count <= _ALL_SHOWN:
                shown[name].append((printable(self.network.describe_arc(arc)), name, found_by, reason))
        rows = [row for of_a_class in shown.values() for row in of_a_class]
        lines = aligned([("arc", "persistence", "found by", "reason"), *rows])
        if more := self.network.arc_count - len(rows):
            lines.append(f"… and {more:,} more; -o FILE.csv saves all")
        return lines
