"""The commands `compare`, `experiment`, `report` and `benchmark`."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from regretpath.cli import flags
from regretpath.cli.flags import text, with_input_flags
from regretpath.cli.outputs import distinct, hand_over, note_hidden_flags, require_outputs
from regretpath.cli.question_flags import CONDITIONS, CRITERION, ENDS, read_for, with_question_flags
from regretpath.cli.terminal import Terminal, exit_if_interrupted, print_text
from regretpath.runtime.errors import SolverError, printable


@with_input_flags
@with_question_flags("problem", *ENDS, *CRITERION, *CONDITIONS)
def compare(
    files: Annotated[list[str], Argument(metavar="FILE...", help="The networks to solve.")],
    solver: Annotated[
        list[str] | None,
        text("The solvers to compare. Default: auto and each free solver that is installed.", "A,B"),
    ] = None,
    pegging: Annotated[
        list[str] | None,
        text("A pegging to compare. Repeat the flag for each one. Default: none, paper and strong.", "RULES"),
    ] = None,
    time_limit: Annotated[float | None, text("The time limit for each run.", "SECONDS")] = None,
    gap: flags.Gap = 0.0,
    threads: flags.Threads = None,
    lp_bound: Annotated[bool, Option("--lp-bound", help="Also solve each model's LP relaxation.")] = False,
    repeat: Annotated[
        int, text("Time each run this often, and report the median, the range and what is only noise.", "N")
    ] = 1,
    output: Annotated[
        list[str] | None, text("Save the table. Can be repeated.", "FILE", "--output", "-o")
    ] = None,
    as_json: flags.Json = False,
    quiet: flags.Quiet = False,
    *,
    asked: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    """Run each solver under each pegging, and tabulate the times."""
    from regretpath.experiments.comparison import Comparison
    from regretpath.formats.tables.saving import require_no_map
    from regretpath.questions.question import ask

    require_outputs([*files], reading, distinct(output))
    for path in output or ():
        require_no_map(path)
    with Terminal(quiet) as terminal:
        note_hidden_flags(terminal, output, json=as_json)
        read = [read_for(file, reading, asked, terminal, output) for file in files]
        questions = [ask(network, **arguments) for network, arguments in read]
        stopping = {"time_limit": time_limit, "gap": gap, "threads": threads}
        comparison = Comparison(questions, solver and ",".join(solver), pegging, lp_bound, repeat, **stopping)
        for doing, done, total in comparison.run():
            terminal.count(done, total, f"runs; now {doing}")
        terminal.notes(comparison.notes)
    hand_over(comparison, lambda: comparison.rows, as_json, output, comparison.save)
    exit_if_interrupted(comparison.interrupted)
    if fault := comparison.fault():
        raise SolverError(fault)


def experiment(
    config: Annotated[
        str,
        Argument(
            metavar="NAME|CONFIG.toml",
            help="A study that comes with the package (paper, paper-pegging or quick)"
            ", or your own configuration file.",
        ),
    ],
    output: Annotated[
        str | None,
        text(
            "The folder for the results. If it holds a part of this study, the study resumes.",
            "DIR",
            "--output",
            "-o",
        ),
    ] = None,
    workers: Annotated[
        int | None, text("The number of local worker processes. Default: one for each core.", "N")
    ] = None,
    scheduler: Annotated[
        str | None, text("Send the runs to the Dask scheduler at this address.", "ADDRESS")
    ] = None,
    only: Annotated[
        list[str] | None,
        text("Run only a part of the grid, such as nodes=100,250. Can be repeated.", "KEY=VALUES"),
    ] = None,
    stop_after: Annotated[float | None, text("Start no further run after this time.", "SECONDS")] = None,
    retry: Annotated[
        bool, Option("--retry", help="Repeat the runs that failed or lost their worker.")
    ] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Check the configuration and count the runs.")] = False,
    quiet: flags.Quiet = False,
) -> None:
    """Run a grid of instances, solvers and pegging, and write tables, figures and a report."""
    from regretpath.experiments.studies.study import Study

    with Terminal(quiet) as terminal:
        study = Study(config, flags.assignments("--only", only))
        if dry_run:
            unused = {"--workers": workers, "--scheduler": scheduler, "--stop-after": stop_after}
            unused["--retry"] = retry or None
            terminal.notes(f"{flag} is not used in a dry run" for flag in unused if unused[flag] is not None)
            print_text(study.plan(output))
            return
        if output is None:
            raise typer.BadParameter("give a folder with -o, or ask for --dry-run")
        study.run(output, workers, scheduler, stop_after, retry, terminal.count)
    print_text(study)
    exit_if_interrupted(study.interrupted)
    if study.fault:
        raise SolverError(study.fault)


def report(
    folders: Annotated[
        list[str],
        Argument(metavar="DIR...", help="The folder of a study, with its study.json and runs.csv."),
    ],
    quiet: flags.Quiet = False,
) -> None:
    """Write a study's tables, figures and report again from its runs.csv, without running anything."""
    from regretpath.experiments.studies.redraw import redraw

    for folder in map(Path, folders):
        with Terminal(quiet) as terminal:
            terminal.stage("drawing")
            fault = redraw(folder)
        print_text(f"Report: {printable(folder / 'report.html')}")
        if fault:
            raise SolverError(fault)


def benchmark(
    names: Annotated[
        list[str] | None,
        Argument(
            metavar="[NAME]...",
            help="The benchmarks to run. Default: all of them, which takes about an hour and a half.",
        ),
    ] = None,
    roads: Annotated[
        str | None, text("A folder with the road networks, which are not shipped.", "DIR")
    ] = None,
    against: Annotated[
        str | None,
        text(
            "The Python of another installation, such as an earlier release, to time beside this one.",
            "PYTHON",
        ),
    ] = None,
    listing: Annotated[bool, Option("--list", help="List the benchmarks' names, and run none.")] = False,
) -> None:
    """Measure speed and memory against the targets, as a Markdown table."""
    from regretpath.experiments.benchmarks.suite import BENCHMARKS, measured_lines

    if listing and (names or roads or against):
        Terminal(quiet=False).notes(["--list shows every benchmark, and runs none"])
    for line in BENCHMARKS if listing else measured_lines(names or list(BENCHMARKS), roads, against):
        print_text(line)
