"""The commands `reduce` and `classify`."""

import contextlib
import sys
from typing import Annotated, Any

from typer import Option

import regretpath as rp
from regretpath.cli import flags
from regretpath.cli.flags import text, with_input_flags
from regretpath.cli.outputs import (
    distinct,
    draw,
    hand_over,
    note_hidden_flags,
    require_outputs,
)
from regretpath.cli.question_flags import CRITERION, ENDS, read_for, with_question_flags
from regretpath.cli.terminal import Terminal, exit_if_interrupted
from regretpath.runtime import tuning


@with_input_flags
@with_question_flags("problem", *ENDS, *CRITERION, "avoid", "limit")
def reduce(
    file: flags.File,
    output: Annotated[
        list[str] | None,
        text(
            "Save the reduced network as .dat, or its model as .lp or .mps. Can be repeated.",
            "FILE",
            "--output",
            "-o",
        ),
    ] = None,
    pegging: flags.PeggingFlag = "strong",
    keep_removed: Annotated[
        bool,
        Option(
            "--keep-removed",
            help="Keep the removed nodes and arcs in the .dat file, and list them in its sets.",
        ),
    ] = False,
    report: Annotated[
        list[str] | None,
        text("Save a table of each pegged arc or node, with the rule that pegged it.", "FILE"),
    ] = None,
    time_limit: flags.TimeLimit = None,
    plot: flags.Plot = None,
    as_json: flags.Json = False,
    quiet: flags.Quiet = False,
    *,
    asked: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    """Run the pegging tests, and show what they did. With -o, write what is left with its fixed sets."""
    from regretpath.api.result.reduced import require_reduced_output
    from regretpath.criteria.registry import criterion_for
    from regretpath.formats.tables.saving import require_no_map
    from regretpath.solvers.milp.model_files import require_one_model

    outputs, reports = distinct(output), distinct(report)
    require_outputs([file], reading, [*outputs, *reports], plot)
    for path in reports:
        require_no_map(path)
    models = [path for path in outputs if require_reduced_output(path) != ".dat"]
    for path in models:
        require_one_model(path, criterion_for(asked["problem"], asked["criterion"]))
    with Terminal(quiet) as terminal:
        if keep_removed and models == outputs:
            terminal.notes(["--keep-removed is not used: only a .dat file can list what was removed"])
        network, arguments = read_for(file, reading, asked, terminal, report)
        arguments |= {"pegging": pegging, "keep_removed": keep_removed, "time_limit": time_limit}
        reduced = rp.reduce(network, **arguments, progress=terminal.stage)
        terminal.notes(reduced.notes)
        terminal.stage("writing")
        for path in outputs:
            reduced.save(path)
        for path in reports:
            reduced.save_report(path)
    with contextlib.redirect_stdout(sys.stderr if "-" in (*outputs, *reports) else sys.stdout):
        hand_over(reduced, reduced.to_dict, as_json, None, reduced.save)
    draw(network, reduced, plot, quiet)
    exit_if_interrupted(reduced.stopped == "interrupted")


@with_input_flags
@with_question_flags("problem", *ENDS, "avoid")
def classify(
    file: flags.File,
    time_limit: Annotated[
        float, text("Stop after this time, and leave the remaining arcs undecided.", "SECONDS")
    ] = tuning.CLASSIFY_SECONDS,
    output: Annotated[
        list[str] | None,
        text("Save a row for each arc as .csv, .xlsx or .json. Can be repeated.", "FILE", "--output", "-o"),
    ] = None,
    as_json: flags.Json = False,
    quiet: flags.Quiet = False,
    *,
    asked: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    """Say of each arc whether it is never, always or only sometimes on a shortest path, and why."""
    from regretpath.api.result.classification import Classification
    from regretpath.formats.tables.saving import require_no_map
    from regretpath.questions.question import ask_without_fixed_sets
    from regretpath.runtime.control import checked_control

    require_outputs([file], reading, distinct(output))
    for path in output or ():
        require_no_map(path)
    with Terminal(quiet) as terminal:
        note_hidden_flags(terminal, output, json=as_json)
        network, arguments = read_for(file, reading, asked, terminal, output)
        control = checked_control(time_limit, progress=terminal.stage)
        found = Classification(ask_without_fixed_sets(network, **arguments), control)
        terminal.notes(found.notes)
    hand_over(found, found.to_records, as_json, output, found.save)
    exit_if_interrupted(found.interrupted)
