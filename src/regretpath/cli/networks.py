"""The commands `inspect`, `generate` and `convert`."""

from dataclasses import replace
from typing import Annotated, Any

from typer import Argument, Option

import regretpath as rp
from regretpath.cli import flags
from regretpath.cli.flags import text, with_input_flags
from regretpath.cli.outputs import read_with_notes, require_outputs
from regretpath.cli.terminal import Terminal, print_json, print_text

_FORMATS = "The file to write: .dat, .csv, .tsv, .xlsx or .graphml, perhaps with .gz."


@with_input_flags
def inspect(
    file: flags.File, as_json: flags.Json = False, quiet: flags.Quiet = False, *, reading: dict[str, Any]
) -> None:
    """Show how a file is read: each column's role, the counts, the intervals and what is connected."""
    from regretpath.api.result.inspection import describe_inspection, inspection_of

    with Terminal(quiet) as terminal:
        facts = inspection_of(read_with_notes(file, reading, terminal))
    if as_json:
        print_json(facts)
    else:
        print_text(describe_inspection(facts))


def generate(
    family: Annotated[
        str,
        Argument(
            metavar="FAMILY",
            help="random, layered or grid, or a name from the literature: K-30-20-0.9-2 is layered "
            "(nodes, c-max, deviation, width), and R-500-100-0.1 is random (nodes, c-max, density).",
        ),
    ],
    output: Annotated[list[str], text(f"{_FORMATS} Can be repeated.", "FILE", "--output", "-o")],
    nodes: Annotated[
        int | None,
        text("The nodes of a random network, or in the layers of a layered one. Default: 100.", "N"),
    ] = None,
    density: Annotated[
        float | None, text("The share of all possible arcs that a random network has. Default: 1.", "SHARE")
    ] = None,
    width: Annotated[
        int | None, text("The nodes in each layer of a layered network. Default: 5.", "N")
    ] = None,
    rows: Annotated[int | None, text("The rows of a grid. Default: 10.", "N")] = None,
    columns: Annotated[int | None, text("The columns of a grid. Default: as many as its rows.", "N")] = None,
    one_way: Annotated[
        bool, Option("--one-way", help="Give a grid only the arcs that lead right or down.")
    ] = False,
    c_max: Annotated[
        float | None, text("Each arc's base length is drawn from 1 to this. Default: 20.", "LENGTH")
    ] = None,
    deviation: Annotated[
        float | None,
        text("How far an interval may stray from the base length, as a share of it. Default: 0.9.", "SHARE"),
    ] = None,
    max_use: Annotated[
        int | None, text("Add a column named use, with a whole number from 1 to this for each arc.", "N")
    ] = None,
    limit_factor: Annotated[
        float | None,
        text(
            "Limit a path's use to this many times the least possible. Only a .dat file holds the limit. "
            "Without --max-use, the uses are from 1 to 10.",
            "FACTOR",
        ),
    ] = None,
    seed: Annotated[int, text("The same seed gives the same network.", "N")] = 0,
    quiet: flags.Quiet = False,
) -> None:
    """Generate a random, layered or grid network with random intervals."""
    from regretpath.formats.registry import require_output
    from regretpath.network.family_names import named_family, require_only_a_seed

    suffixes = {path: require_output(path) for path in output}
    require_outputs([], {}, list(suffixes))
    given = {"nodes": nodes, "density": density, "width": width, "rows": rows, "columns": columns}
    given |= {"one_way": one_way or None, "c_max": c_max, "deviation": deviation}
    settings: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    if named_family(family):
        require_only_a_seed(family, ["--" + name.replace("_", "-") for name in settings])
    with Terminal(quiet) as terminal:
        terminal.stage("generating")
        network = rp.generate(family, seed=seed, max_use=max_use, limit_factor=limit_factor, **settings)
        for path, suffix in suffixes.items():
            _write(network if suffix == ".graphml" else replace(network, coordinates=None), path, terminal)


@with_input_flags
def convert(
    file: flags.File,
    output: Annotated[str, Argument(metavar="OUT", help=_FORMATS)],
    origin: Annotated[str | None, text("Record this origin in the file.", "NODE")] = None,
    destination: Annotated[str | None, text("Record this destination in the file.", "NODE")] = None,
    gamma: Annotated[float | None, text("Record this budget for the criterion budgeted.", "NUMBER")] = None,
    quiet: flags.Quiet = False,
    *,
    reading: dict[str, Any],
) -> None:
    """Write a network in another format."""
    from regretpath.formats.registry import require_output
    from regretpath.network.core import parse_label
    from regretpath.questions.question import gamma_for

    require_output(output)
    require_outputs([file], reading, [output])
    with Terminal(quiet) as terminal:
        network = read_with_notes(file, reading, terminal)
        for role, label in (("origin", origin), ("destination", destination)):
            if label is not None:
                node = network.nodes[network.find_node(parse_label(label), role)]
                if network.fixings.reduced_for and node != getattr(network, role):
                    raise rp.InputError(f"{file} was reduced for another {role}: use the original network")
                network = replace(network, **{role: node})  # type: ignore[arg-type]
        if gamma is not None:
            if network.fixings.reduced_for and network.gamma not in (None, gamma):
                raise rp.InputError(f"{file} was reduced with another gamma: use the original network")
            network = replace(network, gamma=gamma_for(network, gamma))
        _write(network, output, terminal)


def _write(network: "rp.Network", output: str, terminal: Terminal) -> None:
    terminal.stage("writing")
    terminal.notes(rp.write(network, output))
    if output != "-":
        terminal.notes([f"wrote {network.node_count:,} nodes and {network.arc_count:,} arcs to {output}"])
