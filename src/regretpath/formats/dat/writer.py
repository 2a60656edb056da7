"""Writing `.dat` files, in the part of the format that Pyomo's own reader gets right."""

import itertools
import re
from collections.abc import Iterable, Iterator

from regretpath.formats.dat.content import dat_content
from regretpath.formats.files import FilePath, writing
from regretpath.formats.symbols import Symbol, survives
from regretpath.network.core import Network
from regretpath.runtime.errors import InputError, shown

_ROWS = 1 << 16
_ALWAYS_WRITTEN = ("REMOVED_NODES", "REMOVED_ARCS", "FIXED_ZERO", "FIXED_ONE")


def write_dat(network: Network, path: FilePath) -> None:
    with writing(path) as file:
        for part in _parts(network):
            file.write(part.encode())


def _parts(network: Network) -> Iterator[str]:
    content = dat_content(network)
    names = [quoted(node) for node in content.nodes]
    yield _listed("set NODES", names)
    for name, value in content.parameters.items():
        yield f"param {name} := {quoted(value)};\n"
    if content.gamma is not None:
        yield f"param gamma := {_short(content.gamma)};\n"
    yield "param : ARCS : lower upper :=\n" if len(content.tail) else "set ARCS := "
    for start in range(0, len(content.tail), _ROWS):
        columns = (content.tail, content.head, content.lower, content.upper)
        rows = zip(*(column[start : start + _ROWS].tolist() for column in columns), strict=True)
        text = "".join([f"{names[i]} {names[j]} {lower!r} {upper!r}\n" for i, j, lower, upper in rows])
        yield re.sub(r"(?m)\.0(?=$| [\d.e+-]+$)", "", text) if ".0\n" in text or ".0 " in text else text
    yield ";\n"
    spelled = dict(zip(content.nodes, names, strict=True)) if content.sets else {}
    empty: dict[str, list] = {name: [] for name in _ALWAYS_WRITTEN if network.fixings.reduced_for}
    for name, members in (empty | content.sets).items():
        yield _listed(
            f"set {name}",
            (
                f"({','.join(map(spelled.__getitem__, m))})" if isinstance(m, tuple) else spelled[m]
                for m in members
            ),
        )
    if content.helper_keys:
        yield _listed(
            "param helper_key", (f"{spelled[h]} {quoted(key)}" for h, key in content.helper_keys.items())
        )
    if content.columns:
        yield _listed("set KEPT", map(quoted, content.columns)) + "param kept :=\n"
        for name, values in content.columns.items():
            rows = zip(content.tail.tolist(), content.head.tolist(), values, strict=True)
            yield "".join(
                f"{quoted(name)} {names[i]} {names[j]} {_value(value)}\n"
                for i, j, value in rows
                if value is not None
            )
        yield ";\n"
    if limits := content.column_limits.items():
        yield _listed("param column_limit", (f"{quoted(name)} {_short(most)}" for name, most in limits))
    if content.scenarios:
        yield _listed("set SCENARIOS", map(quoted, content.scenarios)) + "param scenario_length :=\n"
        arcs = [f"{names[i]} {names[j]}" for i, j in zip(content.tail, content.head, strict=True)]
        for name, lengths in zip(map(quoted, content.scenarios), content.scenarios.values(), strict=True):
            pairs = zip(arcs, map(_short, lengths.tolist()), strict=True)
            yield "".join([f"{name} {arc} {length}\n" for arc, length in pairs])
        yield ";\n"


def _short(number: float) -> str:
    return repr(number).removesuffix(".0")


def _value(value: object) -> str:
    return repr(value) if type(value) in (int, float) else quoted(str(value))


def quoted(label: Symbol) -> str:
    if isinstance(label, int):
        return str(label)
    if not survives(label):
        raise InputError(f"the label {shown(label)} would not survive in a .dat file: rename it")
    return f'"{label}"' if "'" in label else f"'{label}'"


def _listed(start: str, members: Iterable[str]) -> str:
    members, lines = iter(members), []
    while line := " ".join(itertools.islice(members, 12)):
        lines.append(line)
    return f"{start} := " + "\n  ".join(lines) + ";\n"
