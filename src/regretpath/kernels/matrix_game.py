"""A zero-sum matrix game that grows a strategy at a time, solved by simplex from its last basis.

With payoffs A, whose game has a positive value, we maximise Σ x subject to A x ≤ 1 and x ≥ 0. Our strategies
are the variables, and the rival's are the constraints. Row 0 of the condensed tableau is the objective, and
column 0 the right-hand side. A label j > 0 is our strategy j − 1, and −i < 0 is the slack of rival i − 1.

A solve takes microseconds here, less than one call into an LP library. The solution need not be exact,
because any weights give a valid bound.
"""

from __future__ import annotations

import cython
import numpy as np

from regretpath.kernels.arrays import FloatArray, require_indices, require_size

if not cython.compiled:
    from regretpath.kernels.arrays import INFINITY, Floats

ZERO = 1e-11
LEAST_PIVOT = 1e-9


class Tableau:
    def __init__(self, most_strategies: cython.int) -> None:
        self.cell = np.empty((most_strategies + 1, most_strategies + 1))
        self.row_label, self.column_label = np.zeros((2, most_strategies + 1), np.int32)
        self.clear()

    def clear(self) -> cython.void:
        self.rows = self.columns = 1
        self.cell[0, 0] = 0.0

    def add_ours(self, payoff: Floats) -> cython.void:
        """Add a strategy that pays payoff[i] against rival i."""
        new = self.columns
        for row in range(self.rows):
            label = self.row_label[row]
            value: float = -1.0 if row == 0 else (payoff[-label - 1] if label < 0 else 0.0)
            for column in range(1, new):
                if self.column_label[column] < 0:
                    value += self.cell[row, column] * payoff[-self.column_label[column] - 1]
            self.cell[row, new] = value
        self.column_label[new] = new
        self.columns += 1

    def add_rival(self, payoff: Floats) -> cython.void:
        """Add a rival against which our strategy j pays payoff[j]."""
        new = self.rows
        self.cell[new, 0] = 1.0
        for column in range(1, self.columns):
            label = self.column_label[column]
            self.cell[new, column] = payoff[label - 1] if label > 0 else 0.0
        for row in range(1, new):
            if self.row_label[row] > 0:
                factor = payoff[self.row_label[row] - 1]
                for column in range(self.columns):
                    self.cell[new, column] -= factor * self.cell[row, column]
        self.row_label[new] = -new
        self.rows += 1

    def reoptimise(self) -> cython.void:
        """Pivot to a new optimum. A limit on the number of pivots ends any cycling."""
        for _ in range(4 * (self.rows + self.columns)):
            if not self._dual_step() and not self._primal_step():
                return

    def read_strategy(self, ours: cython.bint, weight: Floats) -> cython.void:
        """One side's probabilities, clipped at 0 and summing to 1."""
        count = (self.columns if ours else self.rows) - 1
        total: float = 0.0
        for strategy in range(count):
            weight[strategy] = 0.0
        for place in range(1, self.rows if ours else self.columns):
            label = self.row_label[place] if ours else -self.column_label[place]
            value = self.cell[place, 0] if ours else self.cell[0, place]
            if label > 0 and 0.0 < value < INFINITY:
                weight[label - 1] = value
                total += value
        if total == 0.0:
            weight[0] = total = 1.0
        for strategy in range(count):
            weight[strategy] /= total

    def _dual_step(self) -> cython.bint:
        row, column, worst, least = 0, 0, -ZERO, INFINITY
        for other in range(1, self.rows):
            if self.cell[other, 0] < worst:
                row, worst = other, self.cell[other, 0]
        for other in range(1, self.columns if row else 0):
            if self.cell[row, other] < -LEAST_PIVOT:
                ratio = (abs(self.cell[0, other]) + ZERO) / -self.cell[row, other]
                if ratio < least:
                    column, least = other, ratio
        if column:
            self._pivot(row, column)
        return column != 0

    def _primal_step(self) -> cython.bint:
        row, column, worst, least = 0, 0, -ZERO, INFINITY
        for other in range(1, self.columns):
            if self.cell[0, other] < worst:
                column, worst = other, self.cell[0, other]
        for other in range(1, self.rows if column else 0):
            if self.cell[other, column] > LEAST_PIVOT:
                ratio = (abs(self.cell[other, 0]) + ZERO) / self.cell[other, column]
                if ratio < least:
                    row, least = other, ratio
        if row:
            self._pivot(row, column)
        return row != 0

    def _pivot(self, row: cython.int, column: cython.int) -> cython.void:
        inverse = 1.0 / self.cell[row, column]
        self.cell[row, column] = 1.0
        for other in range(self.columns):
            self.cell[row, other] *= inverse
        for target in range(self.rows):
            factor = self.cell[target, column]
            if target != row and factor != 0.0:
                self.cell[target, column] = 0.0
                for other in range(self.columns):
                    self.cell[target, other] -= factor * self.cell[row, other]
        self.row_label[row], self.column_label[column] = self.column_label[column], self.row_label[row]


class MatrixGame:
    """A `Tableau` for callers in Python. Each side can have `most_strategies` strategies."""

    def __init__(self, most_strategies: cython.int) -> None:
        self.tableau = Tableau(most_strategies)

    def add_ours(self, payoff: Floats) -> None:
        require_size(self.tableau.rows - 1, payoff)
        require_indices(len(self.tableau.column_label), self.tableau.columns)
        self.tableau.add_ours(payoff)

    def add_reply(self, payoff: Floats) -> None:
        require_size(self.tableau.columns - 1, payoff)
        require_indices(len(self.tableau.row_label), self.tableau.rows)
        self.tableau.add_rival(payoff)

    def strategy(self, ours: cython.bint) -> FloatArray:
        """One side's probabilities in the solved game. That side must have a strategy."""
        weight = np.empty((self.tableau.columns if ours else self.tableau.rows) - 1)
        require_indices(len(weight), 0)
        self.tableau.reoptimise()
        self.tableau.read_strategy(ours, weight)
        return weight
