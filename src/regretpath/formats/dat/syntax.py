"""The statements of a `.dat` file, and the rows that their lists, tuples, slices and matrices stand for."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from regretpath.formats.numbers import numeric_columns
from regretpath.formats.symbols import Symbol
from regretpath.network.core import parse_label
from regretpath.network.indexing import Indices, indices
from regretpath.runtime.errors import InputError, located, shown

_QUOTED = r"""'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+\""""
_WORD = r"""[^\s,;:()\[\]'"]++"""
_TOKEN = re.compile(rf"{_QUOTED}|:=|[:()\[\]]|{_WORD}|\n")
_COMMENT = re.compile(rf"({_QUOTED})|#[^\n]*|/\*.*?(?:\*/|\Z)", re.S)
_UP_TO_SEMICOLON = re.compile(rf"""(?:[^;'"]++|{_QUOTED})*+""")
_STRUCTURE = frozenset((":", ":=", "(", ")", "[", "]"))
_CHUNK = 1 << 18


class Token(NamedTuple):
    text: str
    line: int
    end: int


class Rows(NamedTuple):
    columns: list[Any]  # each a list of tokens, or an array where the rows were all plain numbers
    lines: Indices


def symbol_of(token: str) -> Symbol:
    """The label that a token stands for. Quotes make it text, so '7' is not 7."""
    if token[0] in "'\"":
        return token[1:-1].replace(token[0] * 2, token[0])
    return parse_label(token)  # type: ignore[return-value]


@dataclass
class Statement:
    """The text up to a semicolon, read from the left."""

    source: str
    text: str
    position: int
    end: int
    line: int
    doubt: InputError | None = None  # about a row that may be short, or only wrapped

    def peek(self) -> Token | None:
        line = self.line
        for match in _TOKEN.finditer(self.text, self.position, self.end):
            if match[0] != "\n":
                return Token(match[0], line, match.end())
            line += 1
        return None

    def take(self, what: str) -> str:
        if (token := self.peek()) is None:
            raise self.error(f"{what} is missing")
        self.position, self.line = token.end, token.line
        return token.text

    def skip(self, word: str) -> bool:
        token = self.peek()
        return token is not None and token.text.lower() == word and bool(self.take(word))

    def error(self, cause: str, line: int | None = None) -> InputError:
        return located(self.source, line or self.line, cause)

    def rows(self, dimension: int, values: int) -> Iterator[Rows]:
        """The rest of the statement, as rows of `dimension` labels and `values` values."""
        self.skip(":=")
        if any(self.text.find(mark, self.position, self.end) >= 0 for mark in ":(["):
            return _Records(self, dimension, values).rows()
        return self._plain_rows(dimension, dimension + values)

    def parts(self) -> Iterator[tuple[str, int]]:
        """The rest in pieces of whole lines, with the line on which each begins."""
        position, line = self.position, self.line
        while position < self.end:
            stop = self.text.find("\n", position + _CHUNK, self.end) + 1 or self.end
            part, position = self.text[position:stop], stop
            yield part, line
            line += part.count("\n")

    def _plain_rows(self, dimension: int, width: int) -> Iterator[Rows]:
        pending: list[str] = []  # a row may be wrapped over several lines
        pending_line = ragged_line = whole_lines = other_lines = 0
        for part, line in self.parts():
            if dimension == 2 < width and not pending and (columns := numeric_columns(part, width)):
                whole_lines += len(columns[0])
                yield Rows(columns, indices(line + np.arange(len(columns[0]))))
                continue
            tokens = _tokens(part)
            if tokens[:1] == [";"]:
                tokens, line = tokens[1:], line + 1
            count, extra = divmod(len(tokens), width + 1)
            if (
                not pending
                and not extra
                and tokens[width :: width + 1].count(";") == count == tokens.count(";")
            ):
                whole_lines += count
                yield Rows(
                    [tokens[place :: width + 1] for place in range(width)], indices(line + np.arange(count))
                )
                continue
            flat, lines = [], []
            for number, cells in enumerate(_by_line(tokens), line):
                if len(pending) + len(cells) > width and (pending or len(cells) % width):
                    ragged_line = ragged_line or (pending_line if pending else number)
                whole_lines += len(cells) == width
                other_lines += len(cells) not in (0, width)
                if not cells:
                    continue
                pending_line = pending_line if pending else number
                pending += cells
                if count := len(pending) // width:
                    flat += pending[: count * width]
                    lines += [pending_line, *[number] * (count - 1)]
                    pending, pending_line = pending[count * width :], number
            if ragged_line and whole_lines >= other_lines:
                break
            yield Rows([flat[place::width] for place in range(width)], indices(lines))
        if pending or (ragged_line and whole_lines >= other_lines):
            raise self.error(f"this row does not have {width} entries", ragged_line or pending_line)
        if ragged_line and whole_lines:
            self.doubt = self.error(f"this row does not have {width} entries", ragged_line)


def without_comments(source: str, text: str) -> str:
    if "#" not in text and "/*" not in text:
        return text
    for opened in _COMMENT.finditer(text) if "/*" in text else ():
        if opened[0].startswith("/*") and not opened[0][2:].endswith("*/"):
            raise located(source, text.count("\n", 0, opened.start()) + 1, "this comment is never closed")
    return _COMMENT.sub(lambda match: match[1] or " " + "\n" * match[0].count("\n"), text)


def statements(source: str, text: str) -> Iterator[Statement]:
    text = without_comments(source, text)
    position, line, has_quotes = 0, 1, "'" in text or '"' in text
    while position < len(text):
        if has_quotes:
            end = _UP_TO_SEMICOLON.match(text, position).end()  # type: ignore[union-attr]
        else:
            found = text.find(";", position)
            end = found if found >= 0 else len(text)
        statement = Statement(source, text, position, end, line)
        line += text.count("\n", position, end)
        first = statement.peek()
        if text[end : end + 1] != ";" and (end < len(text) or (first and first.text.lower() != "end")):
            if end < len(text):
                raise located(source, line, "a quotation mark is not closed")
            last = line - text[len(text.rstrip()) :].count("\n")
            raise located(source, last, "the file is cut off: its last statement has no semicolon")
        if first:
            yield statement
        position = end + 1


def _tokens(text: str) -> list[str]:
    """The tokens of some text, with ";" in place of each line end."""
    if any(mark in text for mark in "'\":()[]"):
        return [";" if token == "\n" else token for token in _TOKEN.findall(text)]
    return text.replace(",", " ").replace("\n", " ; ").split()


def _by_line(tokens: list[str]) -> Iterator[list[str]]:
    start = 0
    while start <= len(tokens):
        try:
            stop = tokens.index(";", start)
        except ValueError:
            stop = len(tokens)
        yield tokens[start:stop]
        start = stop + 1


class _Records:
    """The general grammar of AMPL and GLPK. A slice fills in some labels of the rows that follow it."""

    def __init__(self, statement: Statement, dimension: int, values: int) -> None:
        self._statement = statement
        self._error, self._dimension, self._values = statement.error, dimension, values
        self._tokens = (
            (token, number)
            for part, line in statement.parts()
            for number, cells in enumerate(_by_line(_tokens(part)), line)
            for token in cells
        )
        self._next, self._line = "", statement.line
        self._next_line = statement.line
        self._advance()
        self._template = ["*"] * dimension
        self._transposed = False

    def rows(self) -> Iterator[Rows]:
        records = self._records()
        while chunk := list(itertools.islice(records, 500)):
            cells, lines = zip(*chunk, strict=True)
            yield Rows(list(map(list, zip(*cells, strict=True))), indices(lines))

    def _advance(self) -> str:
        token, self._line = self._next, self._next_line
        self._next, self._next_line = next(self._tokens, ("", self._line))
        return token

    def _words(self, count: int) -> list[str]:
        line, words = self._next_line, list[str]()
        while len(words) < count:
            if not self._next or self._next in _STRUCTURE:
                raise self._error(
                    f"this row has {len(words)} of its {count} entries", line if words else self._line
                )
            words.append(self._advance())
        return words

    def _up_to(self, closing: str) -> list[str]:
        words = []
        while self._next != closing:
            if not self._next or self._next in _STRUCTURE:
                raise self._error(f"{shown(closing)} is missing", self._line)
            words.append(self._advance())
        self._advance()
        return words

    def _filled(self, labels: list[str]) -> list[str]:
        free = iter(labels)
        return [next(free) if part == "*" else part for part in self._template]

    def _records(self) -> Iterator[tuple[list[str], int]]:
        while self._next:
            line, stars = self._next_line, self._template.count("*")
            if self._next == ":=":
                self._advance()
            elif self._next == ":":
                self._advance()
                yield from self._matrix()
            elif self._next in ("(", "["):
                inside = self._up_to(")" if self._advance() == "(" else "]")
                if [word.lower() for word in inside] == ["tr"] and self._dimension > 1:
                    self._transposed = True
                    if self._next not in (":", ":="):
                        yield from self._matrix()
                elif len(inside) != self._dimension:
                    raise self._error(f"this tuple has {len(inside)} entries, not {self._dimension}", line)
                elif "*" in inside:
                    self._template, self._transposed = inside, False
                else:
                    yield inside + self._words(self._values), line
            elif self._next in _STRUCTURE:
                raise self._error(f"{shown(self._next)} is out of place", line)
            else:
                words = self._words(stars + self._values)
                yield self._filled(words[:stars]) + words[stars:], line

    def _matrix(self) -> Iterator[tuple[list[str], int]]:
        """Rows are tails and columns heads, unless `(tr)` came first."""
        if self._template.count("*") != 2 or self._values > 1:
            raise self._error("a matrix does not fit here; is a semicolon missing above?", self._line)
        columns = self._up_to(":=")
        while self._next and self._next not in _STRUCTURE:
            line = self._next_line
            row, *cells = self._words(1 + len(columns))
            if (
                self._line != line
                and self._next
                and self._next_line == self._line
                and self._next not in _STRUCTURE
            ):
                error = self._error(f"this row does not have {len(columns)} entries after its label", line)
                self._statement.doubt = self._statement.doubt or error
            for column, cell in zip(columns, cells, strict=True):
                labels = self._filled([column, row] if self._transposed else [row, column])
                if not self._values and cell not in ("+", "-"):
                    raise self._error(f"a set's matrix holds + and -, not {shown(cell)}", line)
                if cell != ("." if self._values else "-"):
                    yield labels + [cell] * self._values, line
