"""`Reduced`: what `reduce` returns, with its report and its files."""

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
from regretpath.preprocessing.pipeline import peg
from regretpath.preprocessing.reduction import BeyondRegion, Pegged
from regretpath.questions.question import ask
from regretpath.runtime.control import Control
from regretpath.runtime.errors import InputError, printable
from regretpath.runtime.notebook import html_table
from regretpath.solvers.milp.model_files import MODEL_SUFFIXES, write_model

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
    _pegged: list[Pegged | BeyondRegion]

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
        question = ask(self.network, problem=self.problem, criterion=self.criterion)
        write_model(path, peg(question.legs[0], (), Control()))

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
