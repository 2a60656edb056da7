"""The commands `model` and `solvers`, for people who choose or call a solver themselves."""

from importlib import resources
from typing import Annotated

from typer import Argument

import regretpath as rp
from regretpath.cli import flags
from regretpath.cli.flags import text
from regretpath.cli.outputs import require_outputs
from regretpath.cli.terminal import Terminal, print_json, print_text
from regretpath.runtime.errors import require_choice


def model(
    name: Annotated[
        str,
        Argument(
            metavar="NAME",
            help="For a path, msp (under regret), or msp_ and the criterion's name, as in msp_budgeted. For "
            "a tree, mss (under destination), mss_joint or mss_arcs.",
        ),
    ],
    output: Annotated[str | None, text("Copy the model to this file.", "FILE", "--output", "-o")] = None,
    quiet: flags.Quiet = False,
) -> None:
    """Print the path of an installed Pyomo model, as `pyomo solve` needs it, or copy the model to edit it."""
    from regretpath.formats.files import write_text
    from regretpath.models.registry import MODELS

    entries = {entry.module: entry for entry in MODELS.values()}
    name = name.removesuffix(".py")
    require_choice("model", name, tuple(entries))
    file, terminal = resources.files("regretpath.models") / f"{name}.py", Terminal(quiet)
    if output is None:
        print_text(file)
    else:
        require_outputs([str(file)], {}, [output])
        write_text(output, file.read_text("utf-8"))
    if entries[name].generates_rivals:
        terminal.notes(
            [f"one solve of {name} gives only a lower bound; `regretpath solve` adds the rows that it lacks"]
        )


def solvers(as_json: flags.Json = False) -> None:
    """Show the solvers that are installed, and how to get the rest."""
    from regretpath.api.result.text import aligned
    from regretpath.solvers.milp.catalogue import MILP_SOLVERS, version_of
    from regretpath.solvers.registry import OWN_METHODS

    versions = dict.fromkeys(OWN_METHODS, rp.__version__) | {name: version_of(name) for name in MILP_SOLVERS}
    rows = [
        {
            "name": name,
            "installed": bool(version),
            "version": version,
            "install": None if version else MILP_SOLVERS[name].how_to_get,
        }
        for name, version in versions.items()
    ]
    if as_json:
        print_json(rows)
        return
    lines = [(row["name"], row["version"] or "missing", row["install"] or "") for row in rows]
    print_text("\n".join(aligned([("solver", "version", "to install"), *lines])))  # type: ignore[list-item]
    print_text(f"\nBuilt in: {', '.join(OWN_METHODS)}. Any other solver that Pyomo knows works by its name.")
