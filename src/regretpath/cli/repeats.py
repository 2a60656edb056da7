"""What happens when a flag that takes one value is given twice. The parser alone would keep the last."""

import functools
import inspect
from types import NoneType
from typing import Annotated, Any, get_args, get_origin

from typer.models import OptionInfo

from regretpath.cli.flags import Command, with_parameters
from regretpath.cli.terminal import Terminal

_JOINED = ("keep", "scenarios")  # these take lists, so repeating one extends its list


def noting_repeats(command: Command) -> Command:
    """Let each of the command's flags collect all its values. The last is used, and a note says so."""
    parameters = dict(inspect.signature(command).parameters)
    collecting = {name: new for name, old in parameters.items() if (new := _collecting(old)) is not None}

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        terminal = Terminal(arguments.get("quiet", False))
        for name in collecting:
            values = arguments[name] or [None]
            arguments[name] = ",".join(values) if name in _JOINED and len(values) > 1 else values[-1]
            if name not in _JOINED and len(set(values)) > 1:
                flag = "--" + name.replace("_", "-")
                terminal.notes(
                    [f"{flag} was given {len(values)} times; only the last, {values[-1]}, is used"]
                )
        command(**arguments)

    return with_parameters(run, list((parameters | collecting).values()))


def _collecting(parameter: inspect.Parameter) -> inspect.Parameter | None:
    """The parameter as a list of its values, or None if it is an argument, a switch or a list already."""
    declared, option = get_args(parameter.annotation)
    kind = next((part for part in get_args(declared) if part is not NoneType), declared)
    if not isinstance(option, OptionInfo) or kind is bool or list in (get_origin(declared), get_origin(kind)):
        return None
    default = parameter.default if parameter.default in (None, parameter.empty) else [parameter.default]
    return parameter.replace(annotation=Annotated[list[kind] | None, option], default=default)  # type: ignore[valid-type]
