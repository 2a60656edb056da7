"""Fixings and budget rows as a `Question`, which the built-in methods and the pegging rules can take."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from regretpath.network.indexing import where
from regretpath.network.limit import Limit
from regretpath.preprocessing.marking import marked_network
from regretpath.questions.question import Question
from regretpath.runtime.errors import InputError, NoPathError
from regretpath.solvers.edited.edits import EditedRow, Edits
from regretpath.solvers.edited.names import Names
from regretpath.solvers.edited.source import ModelSource

_ROUNDING = 1e-12  # of the terms that fixed variables have moved into a row's limit


class OtherEdit(Exception):
    """An edit that is no fixing and no budget. The message names it."""


def as_question(source: ModelSource, edits: Edits, names: Names) -> Question:
    """The question that the edited instance asks. Raises OtherEdit, or NoPathError if it has no answer."""
    if edits.why_unsafe:
        raise OtherEdit(edits.why_unsafe)
    built, asked = source.reduction, _Restrictions(source, edits, names)
    network, limits = marked_network(built) if built.log else source.question.network, asked.limits
    if asked.one.any() or (asked.zero.any() and built.sub.is_tree):
        if (sets := network.fixings).reduced_for:
            raise OtherEdit("arcs were fixed in a model that had been pegged")
        zero, one = (
            np.union1d(sets.fixed_zero, where(asked.zero)),
            np.union1d(sets.fixed_one, where(asked.one)),
        )
        network = replace(network, fixings=replace(sets, fixed_zero=zero, fixed_one=one))
    elif asked.zero.any():  # as a limit, which unlike a set written by hand leaves some pegging safe
        limits.append(Limit("the use of arcs that you fixed to 0", asked.zero.astype(float), 0.0))
    try:
        return replace(source.question, network=network, limits=tuple(limits)).with_fresh_legs()
    except InputError as error:
        raise NoPathError(str(error)) from None


class _Restrictions:
    """The arcs that the edits hold at 0 and at 1, and their budgets, in the user's arc numbers."""

    def __init__(self, source: ModelSource, edits: Edits, names: Names) -> None:
        self._edits, self._names, self._is_tree = edits, names, source.question.criterion.is_tree
        self.zero, self.one = np.zeros((2, source.question.network.arc_count), np.bool_)
        self.limits: list[Limit] = []
        # On a path, the entry into a helper node stands for its arc too.
        self._exits = {names.entry_of[h]: (h, j) for h, j in names.of_arc.values() if h in names.entry_of}
        for variable, _, new in edits.ranges:
            (arc,) = self._arcs_of([variable], f"{variable.name} was changed")
            self.zero[arc] |= not new.holds(1, 0.0)
            self.one[arc] |= not new.holds(0, 0.0)
        for row in edits.rows:
            for side in (row, row.negated()):
                if side.most < math.inf:
                    self._add_at_most(side)

    def _arcs_of(self, variables: Any, otherwise: str) -> list[int]:
        indices = map(self._edits.binary_indices.get, map(id, variables))
        if self._exits and not self._is_tree:
            indices = (self._exits.get(index, index) for index in indices)  # type: ignore[arg-type, assignment]
        if -1 in (arcs := self._names.arcs_of(indices)):
            raise OtherEdit(otherwise)
        return arcs

    def _add_at_most(self, row: EditedRow) -> None:
        other = f"the row {row.name} is neither a fixing nor a budget for a path"
        arcs, places = np.unique(np.array(self._arcs_of(row.variables, other), int), return_inverse=True)
        use = np.bincount(places, row.coefficients, len(arcs)).astype(float)
        slack, least = _ROUNDING * max(abs(row.constant), abs(row.most)), math.fsum(use[use < 0])
        if least > row.most + slack:
            raise NoPathError(f"the row {row.name} cannot hold")
        is_forced = np.abs(use) > row.most + slack - least  # its other value alone would break the row
        self.zero[arcs] |= is_forced & (use > 0)
        self.one[arcs] |= is_forced & (use < 0)
        if math.fsum(use[np.where(is_forced, use < 0, use > 0)]) <= row.most + slack:
            return
        if least < 0 or self._is_tree:
            raise OtherEdit(other)
        by_arc = np.bincount(arcs, use, len(self.zero)).astype(float)
        self.limits.append(Limit(row.name, by_arc, max(0.0, row.most)))
