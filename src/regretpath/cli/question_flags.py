"""The flags that make up a question, and how they become the arguments of a public function."""

from collections.abc import Callable
from typing import Annotated, Any

import regretpath as rp
from regretpath.cli.flags import Command, assignments, text, with_flags
from regretpath.cli.outputs import Paths, read_with_notes
from regretpath.cli.terminal import Terminal
from regretpath.runtime.errors import InputError, shown

# For each argument: its type, its default, its help, and the name of its value in that help.
_FLAGS: dict[str, tuple[Any, Any, str, str]] = {
    "problem": (
        str,
        "msp",
        "Ask for a path to the destination (msp), or a tree to every node (mss).",
        "msp|mss",
    ),
    "origin": (
        str | None,
        None,
        "The node to start from. Default: the file's origin, or 1 if the nodes are 1 to n.",
        "NODE",
    ),
    "destination": (
        str | None,
        None,
        "The node to reach. Default: the file's destination, or n if the nodes are 1 to n.",
        "NODE",
    ),
    "origin_at": (str | None, None, "Start at the node nearest to this place.", "LAT,LON"),
    "destination_at": (str | None, None, "End at the node nearest to this place.", "LAT,LON"),
    "criterion": (
        str | None,
        None,
        "Judge a path by its worst regret (regret, the default), its regret against the routes within "
        "the same --limit (restricted), the regret as a share (relative), its "
        "upper length (worst_case), its length if --gamma arcs rise (budgeted), or its worst regret or "
        "length in the listed scenarios (scenario_regret, scenario_worst). Judge a tree by its paths' summed "
        "regrets (destination, the default), by its paths' total length in one scenario (joint), or by its "
        "arcs' total length (arcs).",
        "NAME",
    ),
    "gamma": (
        float | None,
        None,
        "Under budgeted, how many arcs may be at their upper length. Default: the file's gamma.",
        "NUMBER",
    ),
    "avoid": (
        list[str] | None,
        None,
        "Close a node, or the arcs with this text in a column. Can be repeated.",
        "NODE|COLUMN=TEXT",
    ),
    "via": (list[str] | None, None, "Stop at this node. Repeat the flag for each stop, in order.", "NODE"),
    "via_at": (list[str] | None, None, "Stop at the node nearest to this place. Can be repeated.", "LAT,LON"),
    "limit": (
        list[str] | None,
        None,
        "Keep the route's sum of a column within this, as in toll=10. Can be repeated.",
        "COLUMN=MOST",
    ),
    "alternatives": (int, 1, "Find this many routes in all.", "K"),
    "overlap": (
        float | None,
        None,
        "The most of an earlier route's midpoint length that a further one may share. Default: 0.7.",
        "SHARE",
    ),
}
ENDS = ("origin", "destination", "origin_at", "destination_at")
CRITERION = ("criterion", "gamma")
CONDITIONS = ("avoid", "via", "via_at", "limit")


def with_question_flags(*names: str) -> Callable[[Command], Command]:
    """Give a command these flags, after its file. It receives them as the dict `asked`."""
    flags = {}
    for name in names:
        kind, default, help, metavar = _FLAGS[name]
        flags[name] = Annotated[kind, text(help, metavar)], default
    return with_flags("asked", flags, 1)


def read_for(
    file: str, reading: dict[str, Any], asked: dict[str, Any], terminal: Terminal, output: Paths
) -> tuple["rp.Network", dict[str, Any]]:
    """Read the network with the columns that the flags name. Returns it, and the flags as arguments."""
    from regretpath.network.core import parse_label
    from regretpath.questions.arguments import columns_to_keep
    from regretpath.questions.columns import column_of

    arguments: dict[str, Any] = asked | {
        end: parse_label(asked[end]) for end in ENDS[:2] if asked.get(end) is not None
    }
    arguments |= {"via": list(map(parse_label, asked["via"]))} if asked.get("via") else {}
    arguments |= {"limit": _limits(asked["limit"])} if asked.get("limit") else {}
    avoid, limit = asked.get("avoid") or [], arguments.get("limit") or {}

    def closures(known: "rp.Network | None") -> list[Any]:
        """A value with = in it names a column and a text, unless it is the label of a node."""
        is_a_node = ["=" not in each or bool(known and known.position_of(each) is not None) for each in avoid]
        return [
            parse_label(each) if is_node else _in_a_column(each)
            for each, is_node in zip(avoid, is_a_node, strict=True)
        ]

    def read(known: "rp.Network | None") -> "rp.Network":
        keep = columns_to_keep(reading["keep"], closures(known), limit)
        return read_with_notes(file, reading | {"keep": keep}, terminal, output)

    try:
        network = read(None)
    except InputError:
        if not (avoid or limit) or file == "-":
            raise
        plain = rp.read(file, **reading)  # if this succeeds, the fault is in one of the flags
        for name in columns_to_keep([], closures(plain), limit):
            if name.casefold() not in map(str.casefold, plain.column_roles):
                column_of(plain, name, "--limit" if name in limit else "--avoid")
        network = read(plain)
    return network, arguments | ({"avoid": closures(network)} if avoid else {})


def _in_a_column(given: str) -> dict[str, str]:
    column, _, value = given.partition("=")
    return {column.strip(): value}


def _limits(given: list[str]) -> dict[str, float]:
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
