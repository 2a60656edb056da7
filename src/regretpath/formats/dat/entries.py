"""The sets and parameters of a `.dat` file, under any of their usual names, with the line of each member."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from regretpath.formats.assembly import NodeNumbers, joined
from regretpath.formats.dat.syntax import Rows, Statement, statements, symbol_of
from regretpath.formats.numbers import plain_numbers, read_numbers
from regretpath.formats.symbols import Symbol
from regretpath.network.fixings import ARC_SETS, DESTINATION_SETS
from regretpath.network.indexing import Floats, Indices
from regretpath.runtime.errors import InputError, located, shown
from regretpath.runtime.memory import require_size


def _aliases(**names: str) -> dict[str, str]:
    return {alias: name for name, others in names.items() for alias in (name, *others.split())}


LENGTHS = ("lower", "upper", "length")
_NUMBERS = (*LENGTHS, "scenario")
KEPT_PREFIX = "kept:"  # before the name of a parameter that goes along with the arcs
# AMPL's commands that may follow the data. Others, such as `let`, would change it, and are refused.
_LAST_COMMANDS = ("end", "solve", "quit", "exit")
_HARMLESS_COMMANDS = ("option", "options", "display", "print", "printf", "show", "expand", "check", "close")
_DIMENSIONS = {
    **dict.fromkeys(("nodes", "removed_nodes", "zones", "helpers", "helper_key"), 1),
    **dict.fromkeys(("arcs", "lower", "upper", "length", *ARC_SETS), 2),
    **dict.fromkeys(("kept_sets", "scenario_names", "column_limit"), 1),
    **dict.fromkeys((*DESTINATION_SETS, "kept", "scenario"), 3),
}
_SETS = (
    {
        name: name
        for name in ("nodes", "removed_nodes", "zones", "helpers", "arcs", *ARC_SETS, *DESTINATION_SETS)
    }
    | {"kept": "kept_sets"}
    | _aliases(nodes="n v node vertices vertexes", arcs="a e arc edges edge links")
)
_PARAMETERS = _aliases(
    lower="l lb lo low min lmin cmin lower_bound lowerbound",
    upper="u ub up hi high max lmax cmax upper_bound upperbound",
    origin="s source src start orig",
    destination="t sink target dest",
    n="nodes num_nodes n_nodes",
    reduced_for="",
    exact="",
    helper_key="",
    kept="",
)


def _dimension(name: str) -> int:
    return 2 if name.startswith(KEPT_PREFIX) else _DIMENSIONS.get(name, 0)


@dataclass
class Members:
    """Rows of label numbers, in chunks. For a parameter, a value each: NaN stands for "."."""

    labels: list[Indices] = field(default_factory=list)
    lines: list[Indices] = field(default_factory=list)
    values: list[Any] = field(default_factory=list)

    def gathered(self, dimension: int) -> tuple[Indices, Indices]:
        """All the chunks as one array, with a row for each position in the tuples, and the members' lines."""
        return np.hstack([np.empty((dimension, 0), np.int32), *self.labels]), joined(self.lines)


class Entries:
    """All the sets and parameters of one file."""

    def __init__(self, source: str, text: str, meanings: dict[tuple[str, str], str] | None = None) -> None:
        """Read the text. `meanings` says what some sets and params stand for, by their kind and name."""
        self.source, self._meanings = source, meanings or {}
        self.renamed: dict[str, str] = {}
        self.doubts: list[InputError] = []
        self.labels = NodeNumbers(symbol_of)
        self.members: dict[str, Members] = {}
        self.scalars: dict[str, tuple[Symbol, int]] = {}
        self.kept_defaults: dict[str | None, str | None] = {}
        self.defaults: dict[str, float] = {}
        self.notes: list[str] = []
        self.spelled: dict[str, tuple[str, int]] = {}
        self.ignored: list[tuple[str, str]] = []
        self._unread: dict[tuple[str, str], list[Statement]] = {}
        for statement in statements(source, text):
            untouched, ignored = replace(statement), len(self.ignored)
            try:
                if not self._read(statement):
                    break
            except InputError as error:
                raise (statement.doubt or error) from None
            self.doubts += [statement.doubt] if statement.doubt else []
            for entry in self.ignored[ignored:]:
                self._unread.setdefault(entry, []).append(untouched)

    def ignored_as(self, kind: str, name: str) -> list[tuple[str, str]]:
        """The entries of this kind that were ignored, and that have this name in upper or lower case."""
        return [entry for entry in self._unread if (entry[0], entry[1].lower()) == (kind, name)]

    def read_after_all(self, kind: str, name: str, meaning: str) -> None:
        """Read an ignored entry with this meaning. It still counts as ignored until `accept` is called."""
        for entry in self.ignored_as(kind, name):
            self._meanings = self._meanings | {entry: meaning}
            for statement in self._unread[entry]:
                self._read(replace(statement))

    def accept(self, meaning: str, is_sound: bool) -> None:
        """Settle whether an entry from `read_after_all` is reported as read, or as ignored."""
        if is_sound:
            self.ignored = [entry for entry in self.ignored if self._meanings.get(entry) != meaning]
        else:
            self.spelled.pop(meaning, None)

    def error(self, line: Any, cause: str) -> InputError:
        return located(self.source, None if line is None else int(line), cause)

    def tuples(self, name: str) -> tuple[Indices, Indices]:
        return self.members.get(name, Members()).gathered(_dimension(name))

    @property
    def kept_sets(self) -> list[str]:
        """The columns that a file written by `convert` or `reduce` carries."""
        labels = list(self.labels.numbers)
        return [str(labels[number]) for number in self.tuples("kept_sets")[0][0].tolist()]

    def fills_a_matrix(self) -> bool:
        """Whether lengths are given for every pair of their tails and heads, but perhaps the loops."""
        ends = np.hstack([self.tuples(name)[0] for name in LENGTHS])
        tails, heads = (set(labels.tolist()) for labels in ends)
        pairs = {pair for pair in map(tuple, ends.T.tolist()) if pair[0] != pair[1]}
        return len(pairs) == len(tails) * len(heads) - len(tails & heads)

    def roles(self) -> dict[str, str]:
        """Each set and param as the file spells it, with what it was read as."""
        roles = {own: "kept" if name.startswith("kept") else name for name, (own, _) in self.spelled.items()}
        unused = [name for kind, name in self.ignored if kind in ("set", "param")]
        unused += [self.spelled[name][0] for name in self._replaced_bounds()]
        return dict.fromkeys(unused, "unused") | {
            own: role for own, role in roles.items() if own not in unused
        }

    def _replaced_bounds(self) -> list[str]:
        """With one length and a deviation, params that are named as lower and upper lengths go unused."""
        return [name for name in ("lower", "upper") if name in self.spelled and "length" in self.spelled]

    def choice_notes(self) -> list[str]:
        guessed = ("arcs", *LENGTHS, "origin", "destination")
        took = [
            f"{own} as the {role}"
            for own, role in self.roles().items()
            if role in guessed and own.lower() != role
        ]
        left = [f"{kind} {name}" for kind, name in dict.fromkeys(self.ignored)]
        left += [f"param {self.spelled[name][0]}" for name in self._replaced_bounds()]
        parts = [f"took {', '.join(took)}"] if took else []
        if left:
            parts.append(f"ignored {', '.join(left)}")
        return [f"{self.source}: {'; '.join(parts)}"] if parts else []

    def _read(self, statement: Statement) -> bool:
        """Read one statement. Returns False at the end of the data."""
        keyword = statement.take("a statement")
        if keyword.lower() in _LAST_COMMANDS:
            if statement.peek() or statement.text[statement.end + 1 :].strip():
                ended = f"`{keyword.lower()};` on line {statement.line}"
                self.notes.append(f"{self.source}: ignored all that follows {ended}")
            return False
        if keyword.lower() in _HARMLESS_COMMANDS:
            self._require_semicolon(statement)
            self.ignored.append(("the command", keyword.lower()))
            return True
        readers = {"set": self._set, "param": self._parameter, "table": self._pyomo_table}
        if keyword.lower() in readers:
            readers[keyword.lower()](statement)
        elif keyword.lower() in ("include", "load", "import"):
            raise statement.error(f"`{keyword}` would open another file: put its data in this one")
        elif keyword.lower() != "data" or statement.peek():
            raise statement.error(f"expected set or param, and found {shown(keyword)}")
        return True

    def _known(self, statement: Statement, kind: str, spelling: str) -> str | None:
        name = self._meanings.get((kind, spelling)) or (_SETS if kind == "set" else _PARAMETERS).get(
            spelling.lower()
        )
        if name is None:
            if not re.fullmatch(r"\w+", spelling):
                raise statement.error(f"expected the name of a {kind}, and found {shown(spelling)}")
            self.ignored.append((kind, spelling))
            return None
        first, line = self.spelled.setdefault(name, (spelling, statement.line))
        if first != spelling:
            raise statement.error(f"{spelling} and {first} on line {line} both stand for {name}: rename one")
        return name

    def _require_semicolon(self, statement: Statement) -> None:
        """Refuse a statement that lacks its semicolon, since it would take in the next statement."""
        if statement.text.find("=", statement.position, statement.end) < 0:
            return
        pattern = re.compile(
            r"""'[^'\n]*'|"[^"\n]*"|\b(set\s+\w+\s*:=|param\s*(?::|\s\w+\s*(?::|default|\()))"""
        )
        for match in pattern.finditer(statement.text, statement.position, statement.end):
            if match[1]:
                line = statement.line + statement.text.count("\n", statement.position, match.start())
                raise statement.error("the statement before this one lacks its semicolon", line)

    def _set(self, statement: Statement) -> None:
        spelling = statement.take("the set's name")
        statement.skip(":=")
        self._require_semicolon(statement)
        if (name := self._known(statement, "set", spelling)) is None:
            return
        if name in self.members:
            raise statement.error(f"set {spelling} is given twice, first on line {self.spelled[name][1]}")
        members = self.members[name] = Members()
        body = statement.text[statement.position : min(statement.end, statement.position + 100)]
        if name == "nodes" and (span := re.fullmatch(r"\s*1\s*\.\.\s*(\d+)\s*", body)):
            del self.members[name]
            self.scalars["n"] = (int(span[1]), statement.line)
            return
        for rows in statement.rows(_DIMENSIONS[name], 0):
            members.labels.append(np.array([self.labels.of(column) for column in rows.columns]))
            members.lines.append(rows.lines)

    def _parameter(self, statement: Statement) -> None:
        default = self._default(statement)
        spellings: list[str] = []
        set_name = None
        if statement.skip(":"):
            while not statement.skip(":="):
                if statement.skip(":") and len(spellings) == 1 and set_name is None:
                    set_name = self._known(statement, "set", spellings.pop())
                spellings.append(statement.take("`:=`"))
                default = self._default(statement) or default
        else:
            spellings.append(statement.take("the parameter's name"))
            default = self._default(statement) or default
            statement.skip(":=")
        self._require_semicolon(statement)
        names = [self._known(statement, "param", spelling) for spelling in spellings]
        known = [name for name in (set_name, *names) if name]
        dimensions = {_dimension(name) for name in known}
        if len(dimensions) > 1 or (dimensions == {0} and len(spellings) > 1):
            raise statement.error(f"{', '.join(known)} cannot share a table")
        if dimensions == {0}:
            self._scalar(statement, known[0], default)
        elif dimensions:
            for name in _NUMBERS if default else ():
                if name in names:
                    self.defaults[name] = float(
                        self._lengths([str(default)], np.array([statement.line]), name)[0]
                    )
            if default:
                self.kept_defaults |= dict.fromkeys(names, default)
            self._table(statement.rows(dimensions.pop(), len(names)), set_name, names)

    def _pyomo_table(self, statement: Statement) -> None:
        """`table ARCS={I,J} lower(ARCS) upper(ARCS) : I J lower upper := …`, or with `columns=4`."""
        stop = statement.text.find(":=", statement.position, statement.end)
        if stop < 0:
            raise statement.error("this table lacks its `:=`")
        head = statement.text[statement.position : stop]
        declared, _, labelled = head.partition(":")
        statement.position, statement.line = stop + 2, statement.line + head.count("\n")
        if re.fullmatch(r"\s*\w+\s*", head):
            if name := self._known(statement, "param", head.strip()):
                self._scalar(statement, name, None)
            return
        count = re.search(r"\bcolumns\s*=\s*(\d{1,3})\b", declared)
        columns = labelled.split() or [str(place + 1) for place in range(int(count[1]) if count else 0)]
        parts = re.findall(
            r"(\w+)\s*(?:\(([^)]*)\))?\s*(?:=\s*\{([^}]*)\})?",
            declared.replace(count[0] if count else "\0", ""),
        )
        sets = {name: re.findall(r"\w+", own) for name, index, own in parts if not index}
        wanted: list[tuple[str, str, list[str]]] = [("set", name, own) for name, own in sets.items()]
        for name, index, own in parts:
            if index:
                wanted.append(
                    (
                        "param",
                        name,
                        [*sets.get(index.strip(), re.findall(r"\w+", index)), own.strip() or name],
                    )
                )
        if not wanted or not all(own and set(own) <= set(columns) for *_, own in wanted):
            raise statement.error("this table names a column that it does not have")
        chunks = list(statement.rows(0, len(columns)))
        for kind, spelling, own in wanted:
            if name := self._known(statement, kind, spelling):
                if _dimension(name) != len(own) - (kind == "param"):
                    raise statement.error(f"{spelling} needs {_dimension(name)} columns of labels")
                picked = (
                    Rows([rows.columns[columns.index(column)] for column in own], rows.lines)
                    for rows in chunks
                )
                self._table(picked, *((name, []) if kind == "set" else (None, [name])))

    def _numbered(self, column: Any) -> Indices:
        return self.labels.of(column) if isinstance(column, list) else self.labels.of_integers(column)

    def _default(self, statement: Statement) -> str | None:
        return statement.take("the default") if statement.skip("default") else None

    def _scalar(self, statement: Statement, name: str, default: str | None) -> None:
        value = default if default and not statement.peek() else statement.take(f"the value of {name}")
        if extra := statement.peek():
            raise statement.error(f"{name} takes one value, and {shown(extra.text)} is a second", extra.line)
        if name in self.scalars:
            raise statement.error(f"{name} is given twice, first on line {self.scalars[name][1]}")
        self.scalars[name] = (symbol_of(value), statement.line)

    def _table(self, chunks: Iterator[Rows], set_name: str | None, names: list[str | None]) -> None:
        filled = [self.members.setdefault(name, Members()) for name in names if name]
        if set_name and set_name not in self.members:
            filled.append(self.members.setdefault(set_name, Members()))
        count = 0
        for rows in chunks:
            labels = np.array([self._numbered(column) for column in rows.columns[: -len(names) or None]])
            for members in filled:
                members.labels.append(labels)
                members.lines.append(rows.lines)
            for name, cells in zip(names, rows.columns[len(labels) :], strict=True):
                if name in _NUMBERS:
                    self.members[name].values.append(self._lengths(cells, rows.lines, name))
                elif name:
                    self.members[name].values += list(cells)
            count += len(rows.lines)
            if count % 1_000_000 < len(rows.lines):
                require_size(len(self.labels), count, self.source)

    def _lengths(self, cells: list[str], lines: Indices, name: str) -> Floats:
        values, given = plain_numbers(cells), np.True_
        if values is None:
            given = np.array(cells, object) != "."
            numbers = ["0" if cell == "." else str(symbol_of(cell)) for cell in cells]
            values = read_numbers(numbers, lines, f"the {name} length", ".", self.error)
        if np.isnan(values).any():
            raise self.error(
                lines[np.isnan(values).argmax()], f"the {name} length is nan, not a finite number"
            )
        return np.where(given, values, np.nan)
