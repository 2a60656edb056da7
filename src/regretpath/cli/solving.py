"""The commands `solve` and `evaluate`."""

import contextlib
import csv
import re
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import regretpath as rp
from regretpath.cli import flags
from regretpath.cli.flags import text, with_input_flags
from regretpath.cli.outputs import (
    Paths,
    distinct,
    draw,
    hand_over,
    note_hidden_flags,
    require_outputs,
)
from regretpath.cli.question_flags import CONDITIONS, CRITERION, ENDS, read_for, with_question_flags
from regretpath.cli.terminal import Terminal, exit_if_interrupted
from regretpath.runtime.errors import InputError, SolverError

if TYPE_CHECKING:
    from regretpath.api.trips.batch import Batch


@with_input_flags
@with_question_flags("problem", *ENDS, *CRITERION, *CONDITIONS, "alternatives", "overlap")
def solve(
    file: flags.File,
    solver: Annotated[
        str,
        text(
            "auto for the built-in methods, or a MILP solver such as highs, cbc or glpk. `regretpath "
            "solvers` lists them.",
            "NAME",
        ),
    ] = "auto",
    pegging: flags.PeggingFlag = "strong",
    time_limit: flags.TimeLimit = None,
    gap: flags.Gap = 0.0,
    threads: flags.Threads = None,
    solver_option: Annotated[
        list[str] | None, text("Pass one of the MILP solver's own options. Can be repeated.", "NAME=VALUE")
    ] = None,
    solver_log: Annotated[
        bool, Option("--solver-log", help="Show the MILP solver's log on standard error.")
    ] = False,
    pairs: Annotated[
        str | None,
        text(
            "Solve each trip in a table with the columns origin and destination, or with latitudes and "
            "longitudes such as start_lat and end_lon.",
            "FILE",
        ),
    ] = None,
    workers: Annotated[
        int | None, text("The number of processes that share the trips of --pairs. Default: 1.", "N")
    ] = None,
    scheduler: Annotated[
        str | None, text("Send the trips of --pairs to the Dask scheduler at this address.", "ADDRESS")
    ] = None,
    explain: flags.Explain = False,
    output: flags.Output = None,
    plot: flags.Plot = None,
    plot_pegging: flags.PlotPegging = False,
    as_json: flags.Json = False,
    quiet: flags.Quiet = False,
    *,
    asked: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    """Find the path or the tree whose worst-case regret is least."""
    require_outputs([file, pairs], reading, distinct(output), plot)
    if plot_pegging and not plot:
        raise InputError("--plot-pegging needs a picture: give --plot FILE")
    terminal = Terminal(quiet, live=not solver_log)
    note_hidden_flags(terminal, output, json=as_json, explain=explain)
    own = _solver_options(solver_option, terminal)
    settings: dict[str, Any] = {"solver": solver, "pegging": pegging, "time_limit": time_limit, "gap": gap}
    settings |= {"threads": threads, "solver_options": own, "solver_log": solver_log}
    if pairs is not None:
        ends = {asked.pop(end) for end in ENDS}
        if asked["problem"] != "msp" or explain or plot or ends != {None}:
            raise InputError(
                "--pairs gives each trip's ends, and goes with no --origin, --destination, "
                "--explain, --plot or tree"
            )
        from regretpath.api.trips.batch import Batch
        from regretpath.formats.files import suffix_of
        from regretpath.questions.question import ask_without_ends

        with terminal:
            network, arguments = read_for(file, reading, asked, terminal, output)
            for_json = as_json or any(suffix_of(path) == ".json" for path in output or ())
            question = ask_without_ends(network, **arguments)
            batch = Batch(question, pairs, settings, workers, scheduler, for_json)
            _solve_trips(batch, pairs, terminal)
        _report_trips(batch, as_json, output)
        return
    if workers is not None or scheduler is not None:
        raise InputError(
            "--workers and --scheduler share out the trips of --pairs; for a tree, use --threads"
        )
    with terminal:
        network, arguments = read_for(file, reading, asked, terminal, output)
        result = rp.solve(network, **arguments, **settings, progress=terminal.stage)
        terminal.notes(result.notes)
    explanation = _report(network, result, explain, as_json, output)
    draw(network, result, plot, quiet, plot_pegging, explanation)
    exit_if_interrupted(result.stopped == "interrupted")


@with_input_flags
@with_question_flags("origin", "destination", *CRITERION, *CONDITIONS)
def evaluate(
    file: flags.File,
    path: Annotated[
        str | None, text("The nodes of a path, in order. Quote a label that has a comma, as in CSV.", "A,B,C")
    ] = None,
    arcs: Annotated[
        str | None,
        text("A table of tail,head,key with the arcs of a path. Use it where arcs are parallel.", "FILE"),
    ] = None,
    tree: Annotated[
        str | None, text("A table with the arcs of a tree, as tail,head or tail,head,key.", "FILE")
    ] = None,
    problem: Annotated[
        str | None,
        text("Whether the solution is a path or a tree. Default: as the other flags imply.", "msp|mss"),
    ] = None,
    time_limit: Annotated[
        float | None,
        text("Under joint or restricted, report an upper bound on the value after this time.", "SECONDS"),
    ] = None,
    explain: flags.Explain = False,
    output: flags.Output = None,
    plot: flags.Plot = None,
    as_json: flags.Json = False,
    quiet: flags.Quiet = False,
    *,
    asked: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    """Compute the worst-case regret of your own path or tree."""
    from regretpath.formats.tables.pairs import read_arcs

    require_outputs([file, arcs, tree], reading, distinct(output), plot)
    if [path, arcs, tree].count(None) != 2:
        raise InputError("give one of --path, --arcs or --tree")
    with Terminal(quiet) as terminal:
        network, arguments = read_for(file, reading, asked, terminal, output)
        note_hidden_flags(terminal, output, json=as_json, explain=explain)
        terminal.stage("evaluating")
        solution: dict[str, Any]
        if path is not None:
            path = re.sub(r"(?:^|(?<=,))\s*(\([^()\"]*\))\s*(?=,|$)", r'"\1"', " ".join(path.splitlines()))
            labels = next(csv.reader([path], skipinitialspace=True))  # a tuple is one label
            solution = {"path": [label.strip() for label in labels]}
        else:
            listed, notes = read_arcs(arcs or tree or "", network)
            solution = {"arcs" if tree is None else "tree": listed}
            terminal.notes(notes)
        evaluation = rp.evaluate(network, **solution, **arguments, problem=problem, time_limit=time_limit)
        terminal.notes(evaluation.notes)
    explanation = _report(network, evaluation, explain, as_json, output)
    draw(network, evaluation, plot, quiet, explanation=explanation)


def _report(
    network: "rp.Network", outcome: "rp.Evaluation", explain: bool, as_json: bool, output: Paths
) -> "rp.Explanation | None":
    explanation = rp.explain(network, outcome) if explain else None

    def content() -> dict[str, Any]:
        return outcome.to_dict() | ({"explanation": explanation.to_dict()} if explanation else {})

    def save(path: str) -> None:
        outcome.save(path, explanation=explanation)

    hand_over(f"{outcome}\n\n{explanation}" if explanation else outcome, content, as_json, output, save)
    return explanation


def _solve_trips(batch: "Batch", pairs: str, terminal: Terminal) -> None:
    if not batch.ends:
        raise InputError(f"{pairs} lists no trips")
    terminal.notes(batch.notes)
    for seconds_left in batch.solve():
        terminal.count(len(batch.done), len(batch.ends), "trips", seconds_left)
    terminal.notes(batch.notes)


def _report_trips(batch: "Batch", as_json: bool, output: Paths) -> None:
    table = batch.table()
    hand_over(table, lambda: table.rows, as_json, output, table.save)
    exit_if_interrupted(batch.interrupted)
    if batch.fault:
        raise SolverError(batch.fault)


def _solver_options(given: list[str] | None, terminal: Terminal) -> dict[str, Any]:
    options = flags.assignments("--solver-option", given)
    terminal.notes(
        f"the solver's option {name} was given {len(values)} times, and only the last, {values[-1]}, is used"
        for name, values in options.items()
        if len(set(values)) > 1
    )
    return {name: _typed(values[-1]) for name, values in options.items()}


def _typed(value: str) -> Any:
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(value)
    return {"true": True, "false": False}.get(value.lower(), value)
