"""`reduce`: peg a network, and keep what is left with its sets."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from regretpath.api.result.evaluation import Record
from regretpath.api.result.text import labelled, pegging_lines, under
from regretpath.criteria.registry import criterion_for
from regretpath.formats.files import suffix_of
from regretpath.formats.json_text import plain
from regretpath.network.core import Label, Network
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import suits_a_solver
from regretpath.preprocessing.marking import marked_network
from regretpath.preprocessing.pipeline import Pegging, peg
from regretpath.preprocessing.reduction import Pegged
from regretpath.questions.problem import make_problem
from regretpath.runtime.control import Control, Progress, clock
from regretpath.runtime.errors import InputError, printable
from regretpath.runtime.notebook import html_table
from regretpath.solvers.milp.model_files import MODEL_SUFFIXES, write_model
from regretpath.solvers.rules import pegging_plan
from regretpath.solvers.settings import Place, asked_problem, checked_control
from regretpath.solvers.verify import pegging_notes, pegging_record

if TYPE_CHECKING:
    import pandas as pd

REPORT_COLUMNS = ("rule", "action", "node", "tail", "head", "key")


@dataclass(frozen=True, kw_only=True, repr=False)
class Reduced:
    """What `reduce` returns.

    Attributes
    ----------
    network : Network
        What is left, with its fixed sets. It can be solved for the same problem, or written as a `.dat` file.
    problem : str
        "msp" for a path, or "mss" for a tree.
    criterion : str or None
        The criterion for which it was pegged. It is None for the regret of a path.
    origin : node
        The node where the path or the tree starts.
    destination : node or None
        The node where the path ends. It is None for a tree.
    stopped : str
        "finished", "time_limit" or "interrupted".
    pegging : record
        `arcs_given`, `arcs_left` and `nodes_left` are counts, and `exact` is false if a rule may have lost
        the optimum. `rules` has a record for each rule, with its `name`, `nodes_removed`, `arcs_removed`,
        `arcs_fixed`, `arcs_closed_to_rival` and `seconds`.
    seconds : record
        The times for `read` and `pegging`, and their `total`.
    notes : list of str
        What had to be assumed, and what could not be done.

    Examples
    --------
    >>> import regretpath as rp
    >>> network = rp.Network.from_arcs([(1, 2, 1, 2), (2, 3, 1, 2), (1, 3, 9, 12)])
    >>> reduced = rp.reduce(network, pegging="test4")
    >>> reduced.pegging.arcs_left
    2
    >>> reduced.to_pandas()[["rule", "action", "tail", "head"]].values.tolist()
    [['test4', 'removed_arc', 1, 3]]
    """

    network: Network
    problem: str
    criterion: str | None
    origin: Label
    destination: Label | None
    stopped: str
    pegging: Record
    seconds: Record
    notes: list[str]
    _given: Network
    _pegged: list[Pegged]

    def to_dict(self) -> dict[str, Any]:
        """Return the fields other than `network` as plain lists and dicts, as `reduce --json` prints them."""
        return plain(
            {name: part for name, part in vars(self).items() if name != "network" and name[0] != "_"}
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the reduced network, or its model for any MILP solver.

        Parameters
        ----------
        path : path
            A name that ends in .dat for the network, or in .lp or .mps for the model. A `.dat` file holds
            the scenarios only if the criterion uses them.

        Raises
        ------
        InputError
            If the name has another ending, or the file cannot be written. Under "joint" there is no model
            file.
        """
        from regretpath.formats.registry import write

        if require_reduced_output(path) == ".dat":
            needs_scenarios = criterion_for(self.problem, self.criterion).uses_scenarios
            write(self.network if needs_scenarios else replace(self.network, scenarios=None), path)
            return
        task = make_problem(self.network, self.problem, criterion=self.criterion)
        write_model(path, peg(task, (), Control()))

    def to_pandas(self) -> "pd.DataFrame":
        """Return a DataFrame with the `rule` and the `action` for each node or arc that was pegged."""
        import pandas as pd

        return pd.DataFrame(self._report(), columns=REPORT_COLUMNS, dtype=object)

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Write the table of `to_pandas`.

        Parameters
        ----------
        path : path
            A name that ends in .csv, .tsv, .txt or .xlsx.

        Raises
        ------
        InputError
            If the file cannot be written. An existing file is then left as it was.
        """
        from regretpath.formats.tables.saving import write_table

        write_table(path, REPORT_COLUMNS, self._report())

    def _report(self) -> Iterator[tuple[Any, ...]]:
        for step in self._pegged:
            if step.action == "removed_node":
                for node in step.members.tolist():
                    yield step.rule, step.action, self._given.nodes[node], None, None, None
            else:
                for arc in self._given.arc_labels(step.members):
                    yield (step.rule, step.action, None, *arc, None)[:6]

    def __str__(self) -> str:
        if self.problem == "mss":
            title = f"Reduced for the tree from {printable(self.origin)} under {self.criterion}"
        else:
            title = f"Reduced for the path from {printable(self.origin)} to {printable(self.destination)}"
            title += under(self.criterion, self.network.gamma)
        return "\n".join([title, *labelled(pegging_lines(self.pegging))])

    def _repr_html_(self) -> str:
        return html_table(str(self).splitlines()[0], pegging_lines(self.pegging))

    def __repr__(self) -> str:
        return f"<Reduced: {self.pegging.arcs_left:,} of {self.pegging.arcs_given:,} arcs left>"


def require_reduced_output(path: str | os.PathLike[str]) -> str:
    if (suffix := ".dat" if path == "-" else suffix_of(path)) not in (".dat", *MODEL_SUFFIXES):
        raise InputError(
            f"{path}: only a .dat file can hold a reduced network; to save its model, use .lp or .mps"
        )
    return suffix


def reduce(
    network: Network | Any,
    *,
    origin: Label | None = None,
    destination: Label | None = None,
    problem: str = "msp",
    criterion: str = "destination",
    gamma: float | None = None,
    pegging: Pegging = "strong",
    keep_removed: bool = False,
    time_limit: float | None = None,
    progress: Progress | None = None,
    origin_at: Place | None = None,
    destination_at: Place | None = None,
) -> Reduced:
    """Run the pegging rules, and return the network that is left with its fixed sets.

    Parameters
    ----------
    network : Network, path, NetworkX graph or DataFrame
        The network. A file, graph or DataFrame is read with the default options.
    origin : node, optional
        The node where the path or the tree starts. The default is the network's own origin, or node 1 if its
        nodes are 1 to n.
    destination : node, optional
        The node where the path ends. The default is the network's own destination, or node n if its nodes are
        1 to n.
    problem : {"msp", "mss"}
        "msp" asks for a path from the origin to the destination, and "mss" for a tree from the origin to
        every node that it can reach.
    criterion : str
        How a solution is judged. For a path: by its worst regret ("regret", the default), that regret as a
        share of the shortest length ("relative"), its length with all arcs at their upper length
        ("worst_case") or with `gamma` of them there ("budgeted"), or its worst regret or length in the
        network's listed scenarios ("scenario_regret", "scenario_worst"). For a tree: by the sum of its paths'
        regrets ("destination", the default), the regret of its paths' total length in one scenario ("joint"),
        or the regret of its arcs' total length ("arcs").
    gamma : float, optional
        Under "budgeted", the number of arcs that may be at their upper length. It may be fractional. The
        default is the network's own.
    pegging : str, function or list
        "strong", "paper" or "none", or rules to run in order, such as "test2,test4". A rule of your own is a
        function that returns a `Proposal`, or its name as "module:function".
    keep_removed : bool
        Keep the removed nodes and arcs in the network, and list them in its sets REMOVED_NODES and
        REMOVED_ARCS.
    time_limit : float, optional
        Seconds after which no further rule runs. What was pegged until then is still valid.
    progress : function, optional
        Is called from time to time with the name of the stage, the best value so far, and the bound.
    origin_at : (latitude, longitude), optional
        Start at the node that is nearest to this place. The network needs coordinates in degrees.
    destination_at : (latitude, longitude), optional
        End at the node that is nearest to this place.

    Returns
    -------
    Reduced
        The reduced network, and what each rule did.

    Raises
    ------
    InputError
        If the network cannot be read, or an argument does not fit it.
    NoPathError
        If no path joins the origin to the destination.

    Examples
    --------
    >>> import regretpath as rp
    >>> network = rp.generate("grid", rows=6, seed=1)
    >>> reduced = rp.reduce(network)
    >>> reduced.network.arc_count < network.arc_count
    True
    >>> rp.solve(reduced.network, solver="highs").path == rp.solve(network).path
    True
    """
    task = asked_problem(network, problem, origin, destination, criterion, origin_at, destination_at, gamma)
    network, plan = task.network, pegging_plan(pegging, task.criterion)
    started, control = clock(), checked_control(time_limit, progress=progress)
    with control.catching_interrupt():
        reduction = peg(task, plan, control)
    spent = clock() - started
    marked = marked_network(reduction)
    return Reduced(
        network=marked if keep_removed else marked.without_removed(),
        problem=task.criterion.problem,
        criterion=task.criterion.label,
        origin=marked.origin,
        destination=marked.destination,
        stopped="interrupted" if control.interrupted else "finished" if reduction.complete else "time_limit",
        pegging=pegging_record(reduction),
        seconds=Record(read=network.read_seconds, pegging=spent, total=network.read_seconds + spent),
        notes=[
            *network.notes,
            *task.notes,
            *pegging_notes(reduction, plan),
            *_scale_notes(reduction.sub),
        ],
        _given=network,
        _pegged=reduction.log,
    )


def _scale_notes(sub: Subnetwork) -> list[str]:
    if suits_a_solver(sub.upper):
        return []
    lengths = sub.upper[sub.upper > 0]
    return [
        f"the lengths left run from {lengths.min():.3g} to {lengths.max():.3g}, and a solver that gets "
        "them as they are may call a wrong answer optimal; `solve` and `solve_model` rescale them"
    ]
