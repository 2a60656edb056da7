"""Settling which of a `.dat` file's entries are the arcs, the lengths and the columns to keep."""

import contextlib
import re

import numpy as np

from regretpath.formats.dat.entries import KEPT_PREFIX, Entries
from regretpath.formats.dat.syntax import without_comments
from regretpath.formats.kept_columns import kept_names
from regretpath.formats.options import ReadOptions
from regretpath.runtime.errors import InputError, shown

_OF_A_MODEL = re.compile(
    r"\{|\b(var|minimi[sz]e|maximi[sz]e|solve|s\.t\.|subject\s+to|within|dimen)\s*[\s;]|\b(param|set)\s+\w+\s*[;,]"
)
_LITERAL = re.compile(r"\bparam\s+(\w+)\s*(\{[^}]*\})?[^;{]*?(?::=|\bdefault\b)\s*([-+.\w]+|'[^']*')\s*[,;]")


def chosen_entries(source: str, text: str, options: ReadOptions) -> Entries:
    text = _data_section(source, text)
    entries, meanings = Entries(source, text), dict[tuple[str, str], str]()
    unknown = [name for kind, name in entries.ignored if kind == "param"]
    per_arc = (
        _fitting(source, text, "param", unknown, "length")
        if options.keep or options.deviation is not None
        else []
    )
    if options.length_column is not None or options.deviation is not None:
        length = _length(entries, per_arc, options)
        meanings["param", length], per_arc = "length", [name for name in per_arc if name != length]
    if options.keep:
        names = [*per_arc, *entries.kept_sets]
        entries_kept = kept_names(options.keep, names, names, source)
        meanings |= {("param", old): KEPT_PREFIX + old for old in entries_kept.values() if old in per_arc}
    if "arcs" not in entries.members and (arcs := _arc_set(source, text, entries, meanings)):
        meanings["set", arcs] = "arcs"
    chosen = Entries(source, text, meanings) if meanings else entries
    chosen.renamed = {old: new for new, old in entries_kept.items()} if options.keep else {}
    return chosen


def _data_section(source: str, text: str) -> str:
    """The data that follows a model in the same file, with the literal values that the model itself gives."""
    if not re.search(r"data\s*;", text[:5_000_000]):
        return text
    bare = without_comments(source, text)
    start = re.search(r"(?m)(^|;)\s*data\s*;", bare)
    model = bare[: start.end() - 1] if start else ""
    if not start or not _OF_A_MODEL.search(re.sub(r"'[^'\n]*'|\"[^\"\n]*\"", "", model)):
        return text
    data, values = bare[start.end() :], []
    for name, index, value in _LITERAL.findall(model):
        is_literal = re.fullmatch(r"[-+.\d].*|'.*", value)
        if is_literal and (index or not re.search(rf"\bparam\s+{name}\b", data)):
            values.append(f"param {name} default {value}{' :=' if index else ''};")
    return " ".join(values) + "\n" * model.count("\n") + data


def _fitting(source: str, text: str, kind: str, names: list[str], meaning: str) -> list[str]:
    """The entries of these names whose members can be read as pairs of nodes."""
    found = []
    for name in dict.fromkeys(names):
        with contextlib.suppress(InputError):
            read_as = meaning if kind == "set" else KEPT_PREFIX + name
            trial = Entries(source, text, {(kind, name): read_as})
            pairs, nodes = trial.tuples(read_as)[0], trial.tuples("nodes")[0]
            if pairs.size and (not nodes.size or np.isin(pairs, nodes).all()):
                found.append(name)
    return found


def _length(entries: Entries, per_arc: list[str], options: ReadOptions) -> str:
    source = entries.source
    if options.deviation is None:
        raise InputError("--length-column needs --deviation, such as 0.2 for ±20%")
    only = [entries.spelled[name][0] for name in ("lower", "upper") if name in entries.members]
    if options.length_column is not None:
        if options.length_column not in per_arc + only:
            raise InputError(
                f"{source} has no param {shown(options.length_column)} with one length for each arc"
            )
        return str(options.length_column)
    if len(only) == 2:
        raise InputError(
            f"{source} has {' and '.join(only)} as its lower and upper lengths, so --deviation needs "
            f"--length-column to name the one length to use instead: {', '.join(per_arc + only)}"
        )
    choices = per_arc + only
    if len(choices) != 1:
        cause = (
            f"its length could be {' or '.join(choices)}: name one with --length-column"
            if choices
            else "it has no lengths"
        )
        raise InputError(f"{source}: {cause}")
    return choices[0]


def _arc_set(source: str, text: str, entries: Entries, meanings: dict[tuple[str, str], str]) -> str | None:
    """Find the arcs under an unusual name: a set of pairs, for which the file gives lengths."""
    found = []
    for name in _fitting(
        source, text, "set", [name for kind, name in entries.ignored if kind == "set"], "arcs"
    ):
        trial = Entries(source, text, meanings | {("set", name): "arcs"})
        pairs = trial.tuples("arcs")[0]
        given = np.hstack([trial.tuples(part)[0] for part in ("lower", "upper", "length")])
        listed, measured = (set(map(tuple, ends.T.tolist())) for ends in (pairs, given))
        is_flat = (
            not re.search(rf"\b{name}\s*(:=\s*[(:]|:[^=]|\()", text) and len(np.unique(pairs)) == pairs.size
        )
        if measured == listed or (not is_flat and (measured <= listed or trial.fills_a_matrix())):
            found.append(name)
    if len(found) > 1:
        raise InputError(f"{source}: the arcs could be the set {' or '.join(found)}: rename one to ARCS")
    return found[0] if found else None
