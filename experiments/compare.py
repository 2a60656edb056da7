"""`compare`: every chosen solver under every chosen pegging."""

import itertools
import os
import warnings
from collections.abc import Iterator, Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any

from regretpath.criteria.registry import criterion_for
from regretpath.experiments.compare_text import describe_comparison
from regretpath.experiments.measuring import (
    MEASURES,
    MODEL_FACTS,
    PEGGING_FACTS,
    RunRow,
    changed_optimum,
    disagree,
    measured,
    reduction_time,
)
from regretpath.experiments.repeated_runs import median_run, within_noise
from regretpath.formats.files import FilePath
from regretpath.formats.tables.saving import write_table
from regretpath.network.core import Label, Network
from regretpath.preprocessing.pipeline import Pegging, pegging_name
from regretpath.questions.problem import make_problem
from regretpath.runtime.errors import InputError, shown
from regretpath.solvers.milp.catalogue import USUAL, version_of
from regretpath.solvers.rules import pegging_plan
from regretpath.solvers.settings import as_network, checked_control, checked_solver

if TYPE_CHECKING:
    import pandas as pd

_FIRST_COLUMNS = ("instance", "problem", "solver", "pegging", *MEASURES, "reduction_time", "disagrees")
_REPEAT_COLUMNS = ("repeats", "seconds_min", "seconds_max", "within_noise")
COLUMNS = (*_FIRST_COLUMNS, *MODEL_FACTS, "changed_optimum", *PEGGING_FACTS, *_REPEAT_COLUMNS, "value")
Runs = dict[tuple[str, str], list[RunRow]]  # on one network: the repeats of each solver and pegging


def compare(
    networks: Network | FilePath | Sequence[Network | FilePath] | Any,
    *,
    origin: Label | None = None,
    destination: Label | None = None,
    problem: str = "msp",
    criterion: str = "destination",
    gamma: float | None = None,
    solver: str | Sequence[str] | None = None,
    pegging: Pegging | Sequence[Pegging] | None = None,
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int | None = None,
    lp_bound: bool = False,
    repeat: int = 1,
    **reading: Any,
) -> "pd.DataFrame":
    """Solve each network with each solver under each pegging, and tabulate the sizes and the times.

    Parameters
    ----------
    networks : Network, path, NetworkX graph or DataFrame, or a list of them
        The networks to solve.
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
    solver : str or list of str, optional
        The solvers. The default is "auto" and each of HiGHS, CBC, GLPK and SCIP that is installed.
    pegging : str, function or list, optional
        A list gives a row for each of its items, and each item is as for `solve`. The default is "none",
        "paper" and "strong".
    time_limit : float, optional
        The seconds for each run.
    gap : float
        Stop once (value − bound) / value is no more than this share, such as 0.02 for 2%.
    threads : int, optional
        The number of threads for a MILP solver, or for the destinations of a tree. The default is 1.
    lp_bound : bool
        Also solve the LP relaxation of each model. That is not timed.
    repeat : int
        How many times to run each solver under each pegging. The repeats take turns with each other.
    **reading
        The options of `read`, for networks that are given as files.

    Returns
    -------
    pandas.DataFrame
        A row for each network, solver and pegging, with the criterion's `value` and the answer's `regret`.
        `seconds` is the time for pegging, building and solving.
        It is the median of the `repeats`, which range from `seconds_min` to `seconds_max`. `reduction_time`
        is the percentage of it that pegging saved, and `within_noise` is true where chance could explain
        that. `arcs_left`, `arcs_fixed` and `model_unchanged` say what pegging did. `changed_optimum` is true
        where inexact pegging lost the optimum. If proven optima differ, `disagrees` is true and a warning
        is issued. A run that fails is a row with a `message`.

    Raises
    ------
    InputError
        If the network cannot be read, or an argument does not fit it.
    NoPathError
        If no path joins the origin to the destination.
    SolverError
        If a solver is unknown or is not installed.

    Examples
    --------
    >>> import regretpath as rp
    >>> table = rp.compare(rp.generate("grid", rows=4), solver="highs", pegging=["none", "strong"])
    >>> table[["pegging", "status"]].values.tolist()
    [['none', 'optimal'], ['strong', 'optimal']]
    >>> bool(table.arcs_left[1] < table.arcs_left[0])
    True
    """
    import pandas as pd

    question: dict[str, Any] = {
        "problem": problem,
        "origin": origin,
        "destination": destination,
        "criterion": criterion,
    }
    question["gamma"] = gamma
    comparison = Comparison(solver, pegging, question, time_limit, gap, threads, lp_bound, repeat)
    is_one = (
        isinstance(networks, Network | str | os.PathLike)
        or hasattr(networks, "is_multigraph")
        or hasattr(networks, "itertuples")
    )
    listed: list[Any] = [networks] if is_one else list(networks)  # type: ignore[arg-type]
    if reading and all(isinstance(network, Network) for network in listed):
        raise TypeError(f"compare() got an unexpected keyword argument {next(iter(reading))!r}")
    for _ in comparison.run([as_network(network, **reading) for network in listed]):
        pass
    if fault := comparison.fault():
        warnings.warn(fault, stacklevel=2)
    frame = pd.DataFrame(comparison.rows, columns=COLUMNS)
    frame.attrs["notes"] = list(dict.fromkeys(comparison.notes))
    return frame


class Comparison:
    """The runs of one comparison and their rows so far."""

    def __init__(
        self,
        solver: str | Sequence[str] | None,
        pegging: Pegging | Sequence[Pegging] | None,
        question: dict[str, Any],
        time_limit: float | None,
        gap: float,
        threads: int | None,
        lp_bound: bool,
        repeat: Any,
    ) -> None:
        if isinstance(repeat, bool) or not isinstance(repeat, Integral) or repeat < 1:
            raise InputError(f"repeat must be a whole number, 1 or more, not {shown(repeat)}")
        criterion = criterion_for(question["problem"], question["criterion"])
        names = (
            solver.split(",") if isinstance(solver, str) else solver or ["auto", *filter(version_of, USUAL)]
        )
        self._solvers = list(dict.fromkeys(checked_solver(name, criterion, threads).name for name in names))
        self._peggings: dict[str, Any] = {}
        is_one = isinstance(pegging, str) or callable(pegging)
        listed: Any = [pegging] if is_one else pegging or ("none", "paper", "strong")
        for rules in listed:
            pegging_plan(rules, criterion)
            name = pegging_name(rules)
            if self._peggings.setdefault(name, rules) != rules:  # two functions of one name
                self._peggings[f"{name} #{len(self._peggings) + 1}"] = rules
        self._lp_bound, self._repeat = lp_bound, int(repeat)
        checked_control(time_limit, gap)
        self._question, self._has_own_value = question, not criterion.is_interval_regret
        self._control: dict[str, Any] = {"time_limit": time_limit, "gap": gap, "threads": threads}
        self.rows: list[RunRow] = []
        self.notes = [note for rules in listed for note in _chain_notes(rules)]
        self.interrupted = False

    def run(self, networks: Sequence[Network]) -> Iterator[tuple[str, int, int]]:
        """Before each run, yield its description, the number of runs done, and the number in all.

        Each round runs every method once, so that a slow spell of the machine falls on all of them alike.
        Ctrl-C keeps the runs so far.
        """
        for network in networks:
            self.notes += make_problem(network, **self._question).notes
        methods = list(itertools.product(self._solvers, self._peggings))
        each = len(methods) * self._repeat
        for place, network in enumerate(networks):
            runs: Runs = {}
            try:
                for done, (solver, pegging) in zip(range(each), itertools.cycle(methods)):
                    yield f"{solver} under {pegging}", place * each + done, each * len(networks)
                    self._run_once(network, solver, pegging, runs)
            except KeyboardInterrupt:
                self.interrupted = True
            self.rows += self._related_rows(network, runs)
            if self.interrupted:
                return

    def _run_once(self, network: Network, solver: str, pegging: str, runs: Runs) -> None:
        earlier = runs.get((solver, pegging), [])
        if earlier and earlier[-1]["status"] == "failed":
            return
        method = {"solver": solver, "pegging": self._peggings[pegging]}
        method |= {"model_facts": not earlier, "lp_bound": self._lp_bound}
        run = {"instance": network.name, "problem": self._question["problem"], "solver": solver}
        run |= {"pegging": pegging} | measured(network, **method, **self._question, **self._control)
        is_interrupted = run["stopped"] == "interrupted"
        if not (is_interrupted and earlier):  # its time would distort the median of whole runs
            runs[solver, pegging] = [*earlier, run]
        if is_interrupted:
            raise KeyboardInterrupt

    def _related_rows(self, network: Network, runs: Runs) -> list[RunRow]:
        """A row for each method, with the columns that compare it with the other methods on this network."""
        rows = {method: median_run(repeats) for method, repeats in runs.items()}
        finished = {method: row for method, row in rows.items() if row["stopped"] == "finished"}
        inexact = [row for row in finished.values() if row["exact"] is False]
        every_run = list(itertools.chain(*runs.values()))
        witnesses = list(every_run)
        if not self.interrupted and any(changed_optimum(row, every_run) is None for row in inexact):
            witnesses.append(measured(network, **self._question, **self._control, model_facts=False))
        for method, row in rows.items():
            plain = row["solver"], "none"
            row["changed_optimum"] = changed_optimum(row, witnesses) if row in inexact else None
            row["disagrees"] = any(map(disagree, itertools.product(runs[method], every_run)))
            row["reduction_time"] = row["within_noise"] = None
            if method != plain and method in finished and plain in finished:
                row["reduction_time"] = reduction_time(finished[plain]["seconds"], row["seconds"])
                row["within_noise"] = within_noise(runs[plain], runs[method])
            self.notes += _run_notes(row, runs[method])
        return list(rows.values())

    def fault(self) -> str | None:
        if clashing := [row["instance"] for row in self.rows if row["disagrees"]]:
            return f"proven optima disagree on {', '.join(dict.fromkeys(clashing))}"
        if broken := [row["solver"] for row in self.rows if row["stopped"] == "error"]:
            return f"runs failed on {', '.join(dict.fromkeys(broken))}"
        return None

    def save(self, path: FilePath) -> None:
        write_table(path, COLUMNS, ([row[name] for name in COLUMNS] for row in self.rows))

    def __str__(self) -> str:
        return describe_comparison(self.rows, self._lp_bound, self._repeat > 1, self._has_own_value)


def _run_notes(row: RunRow, repeats: list[RunRow]) -> Iterator[str]:
    method = f"{row['solver']} under {row['pegging']}"
    if row["message"]:
        yield f"{method}: {row['message']}"
    if 0 < (late := sum(run["stopped"] == "time_limit" for run in repeats)) < len(repeats):
        yield f"{method}: {late} of the {len(repeats)} repeats reached the time limit"
    if row["exact"] is False:
        yield f"{row['pegging']} can cut off the optimum, so the bound is the whole network's"


def _chain_notes(pegging: Pegging) -> list[str]:
    """A note for a list such as none,strong.

    Commas give solvers a row each, so a user may expect that here.
    """
    parts = [part.strip() for part in pegging.split(",")] if isinstance(pegging, str) else []
    if len(parts) < 2 or not ("none" in parts or {"paper", "strong"} <= set(parts)):
        return []
    flags = " ".join(f"--pegging {part}" for part in parts)
    return [f"{pegging} runs these one after another, in one row; for {len(parts)} rows, give {flags}"]
