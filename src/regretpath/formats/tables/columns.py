"""Which column is which, from the names in a header or from the user's flags."""

import fnmatch
import functools
import re
from collections.abc import Sequence

from regretpath.formats.options import Column
from regretpath.formats.tables import conventions
from regretpath.formats.tables.conventions import (
    CONVENTIONS,
    NODE_FILLERS,
    PLACE_FILLERS,
    ROLES,
    Words,
    names_of,
)
from regretpath.formats.tables.cut_names import uncut
from regretpath.runtime.errors import InputError, shown

ADDED_COLUMNS = (
    "(tail)",
    "(head)",
    "(key)",
)  # which we add to a table; no column of a user's has such a name
_UNITS = frozenset(conventions.UNITS.split())
_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")


def words_of(name: str) -> list[str]:
    """The words and numbers of a name, in lower case. A capital letter may start a word, as in ABTime."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name[:200])
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def plain_name(name: str) -> str:
    """A name without its case, its separators, and a unit at its end: Cost (s) and COST_S are both cost."""
    words = words_of(_BRACKETS.sub("", name))
    return "".join(words[:-1] if len(words) > 1 and words[-1] in _UNITS else words)


def is_row_number(name: str) -> bool:
    return plain_name(name).removesuffix("0") in ("", *names_of("row_numbers"))


def is_identifier(name: str) -> bool:
    """Whether a column of this name numbers or names its rows, and so holds no length."""
    if plain_name(name) in names_of("link_ids") or words_of(name)[-1:] in (["id"], ["no"], ["nr"]):
        return True
    return words_of(name)[:1] == ["id"] or (is_row_number(name) and not name.isdigit())


class Header:
    """A table's column names, and which columns have a role already.

    Positions count from 0, or in flags from 1.
    """

    def __init__(self, names: Sequence[object], source: str) -> None:
        self.names = ["" if name is None else str(name).strip() for name in names]
        self._source = source
        self.full_names = uncut(self.names)
        self._spellings = _spellings(self.full_names)
        self._taken: set[int] = set()

    @functools.cached_property
    def plain_names(self) -> list[str]:
        return list(map(plain_name, self.full_names))

    def ends(self, tail: Column | None = None, head: Column | None = None) -> tuple[int, int] | None:
        """The tail's and the head's columns, or None if the names do not tell."""
        tails = self.end_candidates(conventions.TAILS) if tail is None else [self.named(tail)]
        heads = self.end_candidates(conventions.HEADS) if head is None else [self.named(head)]
        if len(tails) != 1 or len(heads) != 1:
            if tail is not None or head is not None:
                return None
            pairs = self._pairs(conventions.NATURAL_PAIRS) if tails and heads else self._other_pairs()[:1]
            if len(pairs) != 1:
                return None
            tails, heads = [pairs[0][0]], [pairs[0][1]]
        self._taken |= {*tails, *heads}
        return (tails[0], heads[0]) if tails != heads else None

    def end_candidates(self, names: str) -> list[int]:
        return self._matching(Words(names, NODE_FILLERS))

    def mentions_ends(self) -> bool:
        return bool(self.end_candidates(conventions.TAILS) and self.end_candidates(conventions.HEADS))

    def spare_ends(self) -> list[tuple[int, int]]:
        """Unused pairs of columns that are named as ends too, such as u and v beside from and to."""
        return self._pairs(conventions.NATURAL_PAIRS) + self._other_pairs()

    def find(self, role: str, flag: Column | None = None, roles: dict[str, Words] = ROLES) -> int | None:
        """The column with this role. Raises InputError if two fit equally."""
        found = self._best_matches(roles[role]) if flag is None else [self.named(flag)]
        if len(found) > 1:
            nodes = {column for pair in self.spare_ends() for column in pair}
            found = [column for column in found if column not in nodes] or found
        if len(found) > 1:
            options = " or ".join(shown(self.names[column]) for column in found)
            advice = "rename one" if role in ("x", "y") else f"name one with --{role}-column"
            raise InputError(f"{self._source}: the {role} column could be {options}: {advice}")
        self._taken.update(found)
        return found[0] if found else None

    def lengths(self) -> list[int]:
        return [column for role in ("lower", "upper", "length") for column in self._matching(ROLES[role])]

    def called(self, *names: str) -> list[int]:
        """The unused columns whose plain names are among these."""
        return [column for column in self.unused() if self.plain_names[column] in names]

    def take(self, *columns: int | None) -> None:
        self._taken.update(column for column in columns if column is not None)

    def named(self, flag: Column) -> int:
        """The column that a flag names: exactly, in any case, with any separators, or else by position."""
        text = str(flag).strip()
        for fold in (str, str.casefold, lambda name: "".join(words_of(name)) or name):
            found = [column for column, name in enumerate(self.names) if fold(name) == fold(text)]
            if len(found) == 1:
                return found[0]
            if found:
                raise InputError(
                    f"{self._source} has two columns named {shown(text)}: give a position instead"
                )
        if text.isascii() and text.isdigit() and 1 <= int(text) <= len(self.names):
            return int(text) - 1
        raise InputError(f"{self._source} has no column {shown(text)}: its columns are {self.listed()}")

    def scenarios(self, patterns: str | Sequence[Column], unfit: set[int]) -> list[int]:
        """The columns for some names, positions or wildcards. "all" is every column that has no other use.

        A wildcard passes over the `unfit` columns, unless it matches no other.
        """
        found: list[int] = []
        for pattern in patterns.split(",") if isinstance(patterns, str) else patterns:
            text = "*" if pattern == "all" else str(pattern).strip().casefold()
            matching = [at for at in self.unused() if fnmatch.fnmatchcase(self.names[at].casefold(), text)]
            fit = [column for column in matching if column not in unfit]
            if text == "*" and not fit:
                raise InputError(f"{self._source} has no columns of lengths among {self.listed()}")
            found += fit or matching or [self.named(pattern)]
        return sorted(set(found))

    def numbered_series(self, unfit: set[int]) -> list[int]:
        """The unused columns, less the `unfit`, if their names differ only in a number, as h00 and h01 do."""
        unused = [column for column in self.unused() if column not in unfit]
        stems = {re.sub(r"\d+", "#", self.names[column].casefold()) for column in unused}
        return unused if len(unused) > 1 and len(stems) == 1 and "#" in stems.pop() else []

    def unused(self) -> list[int]:
        return [column for column, name in enumerate(self.names) if name and column not in self._taken]

    def listed(self) -> str:
        names = [name for name in self.names if name not in ADDED_COLUMNS]
        return ", ".join([*map(shown, names[:12]), *(["…"] if len(names) > 12 else [])])

    def _other_pairs(self) -> list[tuple[int, int]]:
        """The pairs of ends with terse names, then with a tool's names, then with a looser spelling."""
        pairs = self._pairs(conventions.TERSE_PAIRS)
        for convention in CONVENTIONS:
            tails, heads = (self.called(name) for name in convention.ends or ("(none)", "(none)"))
            pairs += zip(tails[:1], heads[:1], strict=False)
        for names in ((conventions.TAILS, conventions.HEADS), *map(str.split, conventions.TERSE_PAIRS)):
            tails, heads = (self._run_together(Words(name, PLACE_FILLERS), 1) for name in names)
            if len(tails) == len(heads) == 1 and tails != heads:
                pairs.append((tails[0], heads[0]))
        # node1 and node2 name the ends, but a plain 1 and 2 are data.
        return [pair for pair in pairs if any(letter.isalpha() for letter in self.names[pair[0]])]

    def _pairs(self, pairs: Sequence[str]) -> list[tuple[int, int]]:
        found = [[self.end_candidates(word) for word in pair.split()] for pair in pairs]
        return [
            (tails[0], heads[0]) for tails, heads in found if len(tails) == len(heads) == 1 and tails != heads
        ]

    def _best_matches(self, words: Words) -> list[int]:
        loose = Words(words.names, f"{words.fillers} {words.weak_fillers}")
        return self._matching(words) or self._matching(loose) or self._run_together(loose, 3)

    def _matching(self, wanted: Words) -> list[int]:
        """The unused columns that are named by one of the names and any of the fillers."""
        names, fillers = set(wanted.names.split()), set(wanted.fillers.split())
        return [
            column
            for column, spellings in enumerate(self._spellings)
            if column not in self._taken
            and any(
                word in names and fillers.issuperset(words[:place] + words[place + 1 :])
                for words in spellings
                for place, word in enumerate(words)
            )
        ]

    def _run_together(self, wanted: Words, shortest: int) -> list[int]:
        """As `_matching`, for words with nothing between them, as in FROMNODENO.

        Short words are left out, because they would match by chance.
        """
        pattern = _pattern(wanted, shortest)
        return [column for column in self.unused() if pattern.fullmatch(self.plain_names[column])]


@functools.cache
def _pattern(wanted: Words, shortest: int) -> re.Pattern[str]:
    names = "|".join(name for name in wanted.names.split() if len(name) >= shortest)
    fillers = "|".join(word for word in wanted.fillers.split() if len(word) >= max(2, shortest))
    return re.compile(f"(?:{fillers}){{0,3}}(?:{names})(?:{fillers}){{0,3}}")


def _spellings(names: list[str]) -> list[tuple[list[str], ...]]:
    """Three spellings of each name: its words, its words without those in brackets, and all run together.

    A last word `min` is a unit where it stands in brackets or ends several names, unless a name that ends in
    `max` goes with it. So `time (min)` is a length, but beside `time (max)` it is a lower length.
    """
    words = [words_of(name) for name in names]
    minutes = [own[-1:] == ["min"] and len(own) > 1 and [*own[:-1], "max"] not in words for own in words]
    spellings: list[tuple[list[str], ...]] = []
    for name, own, ends_in_minutes in zip(names, words, minutes, strict=True):
        bare, is_shared = words_of(_BRACKETS.sub("", name)), ends_in_minutes and sum(minutes) > 1
        if is_shared or (ends_in_minutes and name.endswith((")", "]"))):
            own = own[:-1]
        spellings.append((own, bare[:-1] if is_shared and name[-1].isalpha() else bare, [name.casefold()]))
    return spellings
