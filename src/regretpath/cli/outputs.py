"""What the commands share: checking outputs before the work, reading, and handing over the answer."""

import contextlib
from collections.abc import Callable, Sequence
from typing import Any

import regretpath as rp
from regretpath.cli.terminal import Terminal, print_json, print_text

Paths = Sequence[str] | None  # the values of a flag that can be repeated


def distinct(paths: Paths) -> list[str]:
    return list(dict.fromkeys(paths or ()))


def require_outputs(
    inputs: Sequence[str | None], reading: dict[str, Any], outputs: Paths, plots: Paths = None
) -> None:
    """Refuse, before the work, an output that cannot be written or that would replace another file."""
    from regretpath.formats.files import require_apart, require_writable

    files = [path for path in (*(outputs or ()), *distinct(plots)) if path != "-"]
    for path in files:
        require_writable(path)
    sources = (*inputs, reading.get("flows"), reading.get("coordinates"))
    require_apart([path for path in sources if path], files)
    for plot in plots or ():
        from regretpath.pictures.picture_files import picture_format

        picture_format(plot)


def read_with_notes(
    file: str, reading: dict[str, Any], terminal: Terminal, tables: Paths = None
) -> "rp.Network":
    """Read the network and show its notes.

    If one of the output `tables` is a map that cannot be made, refuse it.
    """
    from regretpath.formats.files import suffix_of
    from regretpath.formats.geojson import require_mappable
    from regretpath.formats.tables.saving import suffix_notes

    network = rp.read(file, **reading)
    terminal.notes(network.notes)
    for table in tables or ():
        terminal.notes(suffix_notes(table))
        if suffix_of(table) == ".geojson":
            require_mappable(network)
    return network


def note_hidden_flags(terminal: Terminal, outputs: Paths, **flags: bool) -> None:
    """With `-o -` the table takes standard output, so what these flags add is not printed."""
    if "-" in (outputs or ()):
        terminal.notes(
            f"-o - prints the table alone, without what --{flag} adds: to get both, give -o FILE.json too"
            for flag, is_given in flags.items()
            if is_given
        )


def hand_over(
    text: object, content: Callable[[], Any], as_json: bool, outputs: Paths, save: Callable[[str], None]
) -> None:
    """Print the answer and save each file. A save that fails, as on a full disk, does not stop the others."""
    with contextlib.ExitStack() as later:
        for path in reversed(distinct(outputs)):
            later.callback(save, path)
        if "-" in (outputs or ()):
            return
        if as_json:
            print_json(content())
        else:
            print_text(text)


def draw(
    network: "rp.Network",
    outcome: Any,
    plots: Paths,
    quiet: bool,
    pegging: bool = False,
    explanation: Any = None,
) -> None:
    for plot in distinct(plots):
        from regretpath.pictures.picture_files import save_picture

        with Terminal(quiet) as terminal:
            terminal.stage("drawing")
            save_picture(network, outcome, plot, pegging, explanation)
