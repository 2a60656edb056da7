"""`classify`: say of each arc whether it is persistent, why, and which of the paper's tests find that."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from regretpath.api.result.persistence_reasons import PaperTests, reasons_for
from regretpath.api.result.text import aligned
from regretpath.formats.files import FilePath
from regretpath.formats.tables.saving import write_table
from regretpath.network.core import Label, Network
from regretpath.network.fixings import Fixings
from regretpath.network.indexing import mask_of
from regretpath.network.persistent_arcs import find_persistence, upper_distances, with_more_conflicts
from regretpath.network.tolerances import tie_between_sums
from regretpath.runtime import tuning
from regretpath.runtime.control import Control, Progress
from regretpath.runtime.errors import counted, printable
from regretpath.solvers.settings import Place, as_network, asked_problem, checked_control

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ("tail", "head", "key", "persistence", "found_by", "reason")
ZERO, ONE, NEITHER, UNDECIDED = "0-persistent", "1-persistent", "neither", "undecided"
_ALL_SHOWN = 30  # the text lists every arc of a network with no more than this
_SHOWN_OF_A_CLASS = 4


def classify(
    network: Network | Any,
    *,
    origin: Label | None = None,
    destination: Label | None = None,
    problem: str = "msp",
    time_limit: float | None = tuning.CLASSIFY_SECONDS,
    progress: Progress | None = None,
    origin_at: Place | None = None,
    destination_at: Place | None = None,
) -> "pd.DataFrame":
    """Decide for each arc whether it is on no shortest path in any scenario, on every one, or neither.

    The classes are those of Catanzaro, Labbé and Salazar-Neumann (2011). An arc is 0-persistent if no path
    through it is shortest in any scenario. It is 1-persistent if it is on every shortest path of every
    scenario. For a tree, the paths that count for an arc are those from the origin to the arc's head.

    Parameters
    ----------
    network : Network, path, NetworkX graph or DataFrame
        The network. A file, graph or DataFrame is read with the default options.
    origin : node, optional
        The node where the paths start. The default is the network's own origin, or node 1 if its nodes are
        1 to n.
    destination : node, optional
        The node where the paths end. The default is the network's own destination, or node n if its nodes
        are 1 to n.
    problem : {"msp", "mss"}
        "msp" classifies the arcs for the paths to the destination, and "mss" for the shortest-path trees.
    time_limit : float or None
        The seconds after which the search stops, and leaves the remaining arcs undecided. None sets no limit.
    progress : function, optional
        Is called from time to time, as by `solve`.
    origin_at : (latitude, longitude), optional
        Start at the node that is nearest to this place. The network needs coordinates in degrees.
    destination_at : (latitude, longitude), optional
        End at the node that is nearest to this place.

    Returns
    -------
    pandas.DataFrame
        A row for each arc, in the network's order, with its `tail`, `head` and `key`. `persistence` is
        "0-persistent", "1-persistent", "neither" or "undecided". `found_by` names the paper's tests that
        find the arc, such as "test2,test4", and is empty if none does. `reason` is a sentence with the
        lengths that decide the class. The frame's `attrs["notes"]` says what was assumed or left undone.

    Raises
    ------
    InputError
        If the network cannot be read, or an argument does not fit it.
    NoPathError
        If no path joins the origin to the destination.

    Examples
    --------
    >>> import regretpath as rp
    >>> network = rp.Network.from_arcs([(1, 2, 1, 2), (2, 3, 1, 2), (1, 3, 9, 12)])
    >>> table = rp.classify(network)
    >>> table[["persistence", "found_by"]].values.tolist()
    [['1-persistent', 'test1'], ['1-persistent', 'test1'], ['0-persistent', 'test4']]
    >>> table.reason[2]
    'the best way through this arc is at least 9, and another way is at most 4'
    """
    import pandas as pd

    control = checked_control(time_limit, progress=progress)
    found = Classification(network, control, problem, origin, destination, origin_at, destination_at)
    frame = pd.DataFrame(found.rows(), columns=COLUMNS, dtype=object)
    frame.attrs["notes"] = [*found.network.notes, *found.notes]
    return frame


class Classification:
    """The class of each arc of a network. The arrays are in the order of the network's arcs."""

    def __init__(
        self,
        network: Network | Any,
        control: Control,
        problem: str = "msp",
        origin: Label | None = None,
        destination: Label | None = None,
        origin_at: Place | None = None,
        destination_at: Place | None = None,
    ) -> None:
        self.network = network = as_network(network)
        sets = network.fixings
        unfixed = replace(network, fixings=Fixings(sets.removed_nodes, sets.removed_arcs))
        task = asked_problem(unfixed, problem, origin, destination, "destination", origin_at, destination_at)
        self._task, sub = task, task.given
        with control.catching_interrupt():
            self._tests = tests = PaperTests(task, control.part(tuning.PAPER_TESTS_SHARE))
            self._found = found = with_more_conflicts(sub, find_persistence(sub, control), control)
        self.interrupted = control.interrupted
        self.classes = np.full(network.arc_count, ZERO, object)
        is_one = found.one | tests.fixed
        for name, arcs in ((UNDECIDED, found.undecided), (NEITHER, found.neither), (ONE, is_one)):
            self.classes[sub.arc_ids[arcs]] = name
        self.counts = Counter(self.classes.tolist())
        self.notes = [*task.notes, *self._own_notes()]

    def _own_notes(self) -> Iterator[str]:
        name, sets, sub = self.network.name, self.network.fixings, self._task.given
        if sets.any or sets.reduced_for:
            yield (
                f"{name} has been reduced or has sets of its own: what was removed counts as absent, "
                "and the fixed sets are not used"
            )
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
        network, sub = self.network, self._task.given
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
        zones = mask_of(network.zones[network.zones != self._task.source], network.node_count)
        reasons[zones[network.tail]] = "this arc leaves a zone, through which no path may pass"
        gone = mask_of(sets.removed_nodes, network.node_count)
        removed = gone[network.tail] | gone[network.head] | mask_of(sets.removed_arcs, network.arc_count)
        reasons[removed] = "the network's own sets remove this arc"
        return reasons

    def to_records(self) -> list[dict[str, Any]]:
        return [dict(zip(COLUMNS, row, strict=True)) for row in self.rows()]

    def save(self, path: FilePath) -> None:
        write_table(path, COLUMNS, self.rows())

    def __str__(self) -> str:
        nodes, task = self.network.nodes, self._task
        origin = printable(nodes[task.source])
        if task.given.is_tree:
            title = f"Persistence for the trees from {origin}"
        else:
            title = f"Persistence for the paths from {origin} to {printable(nodes[task.target])}"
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
