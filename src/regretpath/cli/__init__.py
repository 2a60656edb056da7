"""The `regretpath` command. Commands import what they need when they run, so that `--help` is quick."""

import os
import signal
import sys
from typing import Annotated

import typer

from regretpath import __version__
from regretpath.cli import models, networks, pegging, solving, studies
from regretpath.cli.exiting import exit_now_if_highs_is_running
from regretpath.cli.repeats import noting_repeats
from regretpath.runtime.errors import RegretpathError, printable

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for command in (
    *(solving.solve, solving.evaluate, pegging.reduce, pegging.classify),
    *(studies.compare, studies.experiment, studies.report),
    *(networks.inspect, networks.generate, networks.convert, models.model, models.solvers, studies.benchmark),
):
    app.command()(noting_repeats(command))


def _show_version(asked: bool) -> None:
    if asked:
        from regretpath import kernels

        print(f"regretpath {__version__} (kernels {kernels.build_kind()})")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Shortest paths and trees of least worst-case regret, where lengths are known only as intervals."""


def main() -> None:
    """Run the command line, and turn each of the package's errors into one message and an exit status."""
    # Nothing here gains from threads in BLAS, and each would reserve memory and start-up time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Unwinding, rather than dying at once, stops a running solver and removes half-written files.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app(prog_name="regretpath")
    except RegretpathError as error:
        _fail(str(error), error.exit_status)
    except MemoryError:
        _fail("this does not fit in the memory that is free", 2)
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:  # files have their own messages, so this is a stream or a temporary file
        try:
            sys.stdout.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # else Python tries again at exit
        _fail(
            f"{error.filename or 'the output'} cannot be written: {(error.strerror or str(error)).lower()}", 2
        )


def run() -> None:
    """The installed command. It is `main`, but does not wait for a HiGHS that was left running."""
    try:
        main()
    except SystemExit as stop:
        exit_now_if_highs_is_running(stop.code if isinstance(stop.code, int) else 0)
        raise


def _fail(message: str, status: int) -> None:
    print(f"regretpath: error: {printable(message)}", file=sys.stderr)
    sys.exit(status)
