"""Labels as files and Pyomo models can hold them: integers and text."""

import numpy as np

from regretpath.network.core import Label, Network
from regretpath.runtime.errors import InputError, shown

Symbol = int | str
_SYNTAX_EVEN_IN_QUOTES = ("", ":", "*", "(tr)")  # to Pyomo's reader


def symbol(label: Label) -> Symbol:
    """A label as an integer or as text. Pyomo would take a tuple for several indices."""
    if isinstance(label, int | np.integer) and not isinstance(label, bool):
        return int(label)
    return str(label)


def survives(label: Symbol) -> bool:
    """Whether Pyomo's reader would get this label back from a `.dat` file."""
    text = str(label)
    return text.isprintable() and not ("'" in text and '"' in text) and text not in _SYNTAX_EVEN_IN_QUOTES


def symbols(network: Network) -> list[Symbol]:
    if isinstance(network.nodes, range):
        return list(network.nodes)
    named: dict[Symbol, Label] = {}
    for label in network.nodes:
        if (first := named.setdefault(symbol(label), label)) is not label:
            raise InputError(
                f"the nodes {shown(first)} and {shown(label)} would be written alike: rename one"
            )
    return list(named)
