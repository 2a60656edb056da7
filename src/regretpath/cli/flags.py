"""The flags that several commands share."""

import functools
import inspect
import sys
from collections.abc import Callable
from typing import Annotated, Any

from typer import Argument, Option

from regretpath.runtime.errors import InputError, shown

Command = Callable[..., None]


def text(help: str, metavar: str, *names: str) -> Any:
    return Option(*names, help=help, metavar=metavar)


File = Annotated[
    str,
    Argument(
        metavar="FILE",
        help="The network: a .dat, CSV, xlsx, Parquet, SQLite, TNTP, DIMACS, GraphML or node-link JSON "
        "file, a map layer such as GeoJSON, GeoPackage or a shapefile, or - for standard input.",
    ),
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
    "oneway_codes": (
        str,
        "CODES",
        "Other codes for --oneway-column, such as forward=W,backward=A,both=T,closed=N.",
    ),
    "speeds": (
        str,
        "UNIT",
        "The columns that give the lengths hold speeds in km/h, mph or m/s. The lengths are then seconds.",
    ),
    "metres_column": (
        str,
        "COLUMN",
        "With --speeds, the column with each arc's metres. Default: measured along its line.",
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
    "layer": (str, "NAME", "The layer or table to read from a file or an archive that has several."),
    "encoding": (str, "NAME", "The text's encoding, such as cp1250. Default: detected."),
    "separator": (str, "CHAR", "A table's separator: one character, tab or space. Default: detected."),
    "decimal": (str, ".|,", "The decimal mark. Default: detected."),
}


def with_flags(group: str, flags: dict[str, tuple[Any, Any]], place: int) -> Callable[[Command], Command]:
    """Give a command these flags, each with its annotation and its default, after so many of its own.

    The command receives their values as one dict, in its argument of the name `group`.
    """
    keyword = inspect.Parameter.KEYWORD_ONLY
    shared = [
        inspect.Parameter(name, keyword, annotation=kind, default=default)
        for name, (kind, default) in flags.items()
    ]

    def decorated(command: Command) -> Command:
        @functools.wraps(command)
        def run(**arguments: Any) -> None:
            values = {name: arguments.pop(name) for name in flags}
            command(**arguments, **{group: values})

        own = inspect.signature(command).parameters.values()
        parameters = [parameter.replace(kind=keyword) for parameter in own if parameter.name != group]
        parameters[place:place] = shared
        return with_parameters(run, parameters)

    return decorated


def with_parameters(command: Command, parameters: list[inspect.Parameter]) -> Command:
    """The command, with these as the parameters that Typer sees."""
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def _input_flag(name: str, kind: Any, metavar: str | None, help: str) -> tuple[Any, Any]:
    option = Option("--" + name.replace("_", "-"), help=help, metavar=metavar)
    return (Annotated[bool, option], False) if kind is bool else (Annotated[kind | None, option], None)


# The flags of `read` come last in a command's help.
with_input_flags = with_flags(
    "reading", {name: _input_flag(name, *parts) for name, parts in _INPUT_FLAGS.items()}, sys.maxsize
)


def assignments(flag: str, given: list[str] | None) -> dict[str, list[str]]:
    """The values for each name, from repeated NAME=VALUE flags."""
    values: dict[str, list[str]] = {}
    for entry in given or ():
        if "=" not in entry[1:]:
            raise InputError(f"{flag} takes NAME=VALUE, not {shown(entry)}")
        name, _, value = entry.partition("=")
        values.setdefault(name.strip(), []).append(value.strip())
    return values
