"""The flags that several commands share."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

from typer import Argument, Option

from regretpath.runtime.errors import InputError, shown


def text(help: str, metavar: str, *names: str, show_default: bool = True) -> Any:
    return Option(*names, help=help, metavar=metavar, show_default=show_default)


File = Annotated[
    str,
    Argument(
        metavar="FILE",
        help="The network: a .dat, CSV, xlsx, Parquet, GeoPackage, GeoJSON, shapefile, SQLite, TNTP, "
        "DIMACS, GraphML or node-link JSON file, or - for standard input.",
    ),
]
ProblemFlag = Annotated[
    str,
    text("Find a path to the destination (msp), or a tree from the origin to every node (mss).", "msp|mss"),
]
Origin = Annotated[
    str | None,
    text("The node to start from. Default: the file's origin, or 1 if the nodes are 1 to n.", "NODE"),
]
Destination = Annotated[
    str | None,
    text("The node to reach. Default: the file's destination, or n if the nodes are 1 to n.", "NODE"),
]
CriterionFlag = Annotated[
    str,
    text(
        "Judge a path by its worst regret (regret, the default), that regret as a share (relative), its "
        "upper length (worst_case), its length if --gamma arcs rise (budgeted), or its worst regret or "
        "length in the listed scenarios (scenario_regret, scenario_worst). Judge a tree by its paths' summed "
        "regrets (destination, the default), by its paths' total length in one scenario (joint), or by its "
        "arcs' total length (arcs).",
        "NAME",
        show_default=False,
    ),
]
Gamma = Annotated[
    float | None,
    text("Under budgeted, how many arcs may be at their upper length. Default: the file's gamma.", "NUMBER"),
]
PeggingFlag = Annotated[
    str,
    text(
        "The pegging to run first: strong, paper or none, a list of rules such as test2,test4, or "
        "your own rule as module:function.",
        "RULES",
    ),
]
TimeLimit = Annotated[
    float | None,
    text("Stop after this time, and report the best solution so far. Pegging counts towards it.", "SECONDS"),
]
Gap = Annotated[
    float, text("Stop once (value - bound) / value is no more than this, such as 0.02 for 2%.", "SHARE")
]
Threads = Annotated[
    int | None,
    text("The number of threads for a MILP solver, or for a tree's destinations. Default: 1.", "N"),
]
OriginAt = Annotated[str | None, text("Start at the node nearest to this place.", "LAT,LON")]
DestinationAt = Annotated[str | None, text("End at the node nearest to this place.", "LAT,LON")]
Avoid = Annotated[
    list[str] | None,
    text("Close a node, or the arcs with this text in a column. Can be repeated.", "NODE|COLUMN=TEXT"),
]
Via = Annotated[list[str] | None, text("Stop at this node. Repeat the flag for each stop, in order.", "NODE")]
ViaAt = Annotated[
    list[str] | None, text("Stop at the node nearest to this place. Can be repeated.", "LAT,LON")
]
Limit = Annotated[
    list[str] | None,
    text("Keep the route's sum of a column within this, as in toll=10. Can be repeated.", "COLUMN=MOST"),
]
Alternatives = Annotated[int, text("Find this many routes in all.", "K")]
Overlap = Annotated[
    float | None,
    text(
        "The most of an earlier route's midpoint length that a further one may share. Default: 0.7.", "SHARE"
    ),
]
Explain = Annotated[
    bool,
    Option(
        "--explain",
        help="Compare the route with the shortest under lower, midpoint and upper lengths, give its "
        "value under the other criteria, and list the arcs that make up its regret.",
    ),
]
PlotPegging = Annotated[
    bool, Option("--plot-pegging", help="Show in the picture which arcs pegging removed or fixed.")
]
Output = Annotated[
    list[str] | None,
    text("Save the answer as .csv, .xlsx, .json or .geojson. Can be repeated.", "FILE", "--output", "-o"),
]
Plot = Annotated[
    list[str] | None,
    text(
        "Draw the answer as .png, .svg or .pdf, or as .html for a map to pan and zoom. Can be repeated.",
        "FILE",
    ),
]
Json = Annotated[bool, Option("--json", help="Print the result as JSON.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Show neither progress nor notes.")]

_INPUT_FLAGS = {
    "format": (
        str,
        "NAME",
        "The file's format: dat, table, xlsx, tntp, dimacs, graphml, gis, parquet or node-link. "
        "Default: detected.",
    ),
    "two_way": (bool, None, "Add the reverse of every arc. Each direction varies on its own."),
    "oneway_column": (
        str,
        "COLUMN",
        "The column with each row's direction: true or 1 is forwards only, -1 is backwards only, and "
        "false or 0 is both ways.",
    ),
    "flows": (str, "FILE", "For a TNTP network, the file of volumes that give the upper lengths."),
    "coordinates": (
        str,
        "FILE",
        "A table of node,x,y or node,lat,lon, which places the nodes for maps and pictures.",
    ),
    "keep": (
        str,
        "COLUMNS",
        "Other columns to keep with the arcs, such as toll,name or all. fee=toll keeps toll under the"
        " name fee.",
    ),
    "tail_column": (
        str,
        "COLUMN",
        "The column with each arc's first node. Give any column by its name, or by its position from 1.",
    ),
    "head_column": (str, "COLUMN", "The column with each arc's last node."),
    "key_column": (str, "COLUMN", "The column that tells parallel arcs apart."),
    "lower_column": (str, "COLUMN", "The column with each arc's lower length."),
    "upper_column": (str, "COLUMN", "The column with each arc's upper length."),
    "length_column": (str, "COLUMN", "The column with the one length to which --deviation applies."),
    "deviation": (float, "SHARE", "Make intervals from one length: 0.2 gives 80% to 120% of it."),
    "scenarios": (
        str,
        "COLUMNS",
        "Make intervals from a column for each scenario: all, a list such as a,b,c, or a pattern such"
        " as 'h*'.",
    ),
    "observations": (
        str,
        "COLUMN",
        "Make intervals from a row for each observation, whose length is in this column.",
    ),
    "quantiles": (
        str,
        "LOW,HIGH",
        "With --scenarios or --observations, use these quantiles in place of the least and greatest "
        "length, such as 0.05,0.95.",
    ),
    "sheet": (str, "NAME", "The sheet to read from a workbook."),
    "layer": (str, "NAME", "The layer or table to read from a GeoPackage or an SQLite database."),
    "encoding": (str, "NAME", "The text's encoding, such as cp1250. Default: detected."),
    "separator": (str, "CHAR", "A table's separator: one character, tab or space. Default: detected."),
    "decimal": (str, ".|,", "The decimal mark. Default: detected."),
}


def with_input_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags of `read`. It receives them as the dict `reading`."""
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "reading"]
    shared = []
    for name, (kind, metavar, help) in _INPUT_FLAGS.items():
        option = Option("--" + name.replace("_", "-"), help=help, metavar=metavar)
        annotation = Annotated[kind if kind is bool else kind | None, option]  # type: ignore[valid-type]
        default = False if kind is bool else None
        shared.append(
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
        )

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        reading = {name: arguments.pop(name) for name in _INPUT_FLAGS}
        command(reading=reading, **arguments)

    run.__signature__ = inspect.Signature([*own, *shared])  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in (*own, *shared)}
    return run


def assignments(flag: str, given: list[str] | None) -> dict[str, list[str]]:
    """The values for each name, from repeated NAME=VALUE flags."""
    values: dict[str, list[str]] = {}
    for entry in given or ():
        if "=" not in entry[1:]:
            raise InputError(f"{flag} takes NAME=VALUE, not {shown(entry)}")
        name, _, value = entry.partition("=")
        values.setdefault(name.strip(), []).append(value.strip())
    return values


def question(
    problem: str | None,
    origin: str | None,
    destination: str | None,
    criterion: str,
    gamma: float | None = None,
) -> dict[str, Any]:
    """The keyword arguments that say which problem to solve, with the labels parsed."""
    from regretpath.network.core import parse_label

    ends = (None if label is None else parse_label(label) for label in (origin, destination))
    asked = {"problem": problem, "criterion": criterion, "gamma": gamma}
    return asked | dict(zip(("origin", "destination"), ends, strict=True))
