"""The flags --avoid and --limit as keyword arguments, and the columns that they make the reader keep."""

from typing import Any

import regretpath as rp
from regretpath.cli.flags import assignments
from regretpath.cli.outputs import Paths, read_with_notes
from regretpath.cli.terminal import Terminal
from regretpath.runtime.errors import InputError, shown


def limits_of(given: list[str] | None) -> dict[str, float]:
    """A column that is limited twice must meet both limits."""
    limits = {}
    for column, texts in assignments("--limit", given).items():
        try:
            limits[column] = min(map(float, texts))
        except ValueError:
            raise InputError(
                f"the limit on {shown(column)} must be a number, not {shown(', '.join(texts))}"
            ) from None
    return limits


def read_for(
    file: str,
    reading: dict[str, Any],
    avoid: list[str],
    limit: dict[str, float],
    terminal: Terminal,
    output: Paths,
) -> tuple["rp.Network", list[Any]]:
    """Read the network with the columns that the flags name. Returns it, and the argument `avoid`."""
    from regretpath.network.core import parse_label
    from regretpath.questions.closures import column_of, columns_named

    def closure(text: str) -> Any:
        column, _, value = text.partition("=")
        return {column.strip(): value} if "=" in text else parse_label(text)

    kept = [entry.strip() for entry in (reading["keep"] or "").split(",") if entry.strip()]
    known = {entry.partition("=")[0].strip().casefold() for entry in kept}
    needed = [
        name for name in columns_named(list(map(closure, avoid)), limit) if name.casefold() not in known
    ]
    try:
        network = read_with_notes(file, reading | {"keep": kept + needed or None}, terminal, output)
    except InputError:
        if not needed or file == "-":
            raise
        network = rp.read(file, **reading)
        closures = [text for text in avoid if "=" not in text or network.position_of(text) is None]
        if closures == avoid:  # no node has a = in its label, so a column is at fault
            for name in set(needed) - set(network.column_roles):
                column_of(network, name, "--limit" if name in limit else "--avoid")
            raise
        network = read_for(file, reading, closures, limit, terminal, output)[0]
    return network, [
        text if "=" in text and network.position_of(text) is not None else closure(text) for text in avoid
    ]
