"""Results go to standard output. Notes and progress go to standard error, unless `--quiet`."""

import logging
import math
import os
import sys
import threading
import time
from collections.abc import Iterable
from typing import Any

import typer

from regretpath.runtime.errors import printable

_DELAY_SECONDS = 0.5


class Terminal(logging.Handler):
    """A context in which long work shows one line of progress. It also shows the package's log."""

    def __init__(self, quiet: bool, live: bool = True) -> None:
        super().__init__()
        self._quiet, self._said = quiet, set[str]()
        self._text, self._share = "reading", None
        self._display: Any = None
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)
        self._live = live and not quiet and sys.stderr.isatty()

    def __enter__(self) -> "Terminal":
        logger = logging.getLogger("regretpath")
        logger.setLevel(logging.INFO)
        logger.addHandler(self)
        if self._live:
            # Pyomo redirects standard error while a solver runs, so the display has its own copy.
            self._file = open(os.dup(sys.stderr.fileno()), "w", errors="replace")
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        logging.getLogger("regretpath").removeHandler(self)
        self._over.set()
        if self._live:
            self._thread.join()
            self._file.close()

    def emit(self, record: logging.LogRecord) -> None:
        self.notes([record.getMessage()])

    def notes(self, notes: Iterable[str]) -> None:
        for note in notes:
            if not self._quiet and note not in self._said:
                self._said.add(note)
                if display := self._display:
                    display.console.print(
                        f"note: {printable(note)}", markup=False, highlight=False, emoji=False
                    )
                else:
                    print(f"note: {printable(note)}", file=sys.stderr, flush=True)

    def stage(self, name: str, value: float = math.inf, bound: float = 0.0) -> None:
        known = 0 < value < math.inf
        gap = f": best {value:.7g}, bound {bound:.7g}, gap {max(0, 1 - bound / value):.2%}" if known else ""
        self._text = name + gap

    def count(self, done: int, total: int, what: str, seconds_left: float | None = None) -> None:
        left = "" if seconds_left is None else f", about {duration(seconds_left)} left"
        self._text, self._share = f"{done:,} of {total:,} {what}{left}", done / (total or 1)  # type: ignore[assignment]

    def _show(self) -> None:
        started = time.monotonic()
        if self._over.wait(_DELAY_SECONDS):
            return
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn

        columns = BarColumn(16), TextColumn("{task.description}", markup=False)
        options = {
            "transient": True,
            "redirect_stdout": False,
            "redirect_stderr": False,
            "auto_refresh": False,
        }
        with Progress(*columns, console=Console(file=self._file, force_terminal=True), **options) as display:  # type: ignore[arg-type]
            self._display, task = display, display.add_task("", total=None)
            while True:
                text = f"{duration(time.monotonic() - started)}  {printable(self._text)}"
                total = None if self._share is None else 1
                display.update(task, description=text, completed=self._share or 0, total=total, refresh=True)
                if self._over.wait(0.15):
                    break
            self._display = None


def duration(seconds: float) -> str:
    minutes, seconds = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def print_json(value: Any) -> None:
    from regretpath.formats.json_text import json_text

    print(json_text(value), flush=True)


def print_text(text: object) -> None:
    text = str(text)
    try:
        "→…".encode(sys.stdout.encoding or "ascii")
    except UnicodeError:
        text = text.replace("→", "->").replace("…", "...")
    print(text, flush=True)


def exit_if_interrupted(is_interrupted: bool) -> None:
    if is_interrupted:
        raise typer.Exit(130)
