"""A zero-sum matrix game that grows a strategy at a time, solved by simplex from its last basis.

With payoffs A, whose game has a positive value, we maximise Σ x subject to A x ≤ 1 and x ≥ 0. Our strategies
are the variables, and the rival's are the constraints. Row 0 of the condensed tableau is the objective, and
column 0 the right-hand side. A label j > 0 is our strategy j − 1, and −i < 0 the slack of the rival's i − 1.

A solve takes microseconds here, less than one call into an LP library. It need not be exact: any weights
give a valid bound.
"""

from typing import NamedTuple

import numpy as np

from regretpath.network.arrays import Floats, Indices
from regretpath.network.jit import kernel

OURS, RIVALS = 0, 1
_ZERO = 1e-11


class Tableau(NamedTuple):
    cell: Floats
    row_label: Indices
    column_label: Indices
    strategies: Indices  # how many OURS and RIVALS have


def empty_tableau(capacity: int) -> Tableau:
    cell = np.empty((capacity + 1, capacity + 1))
    cell[0, 0] = 0.0
    return Tableau(
        cell, np.zeros(capacity + 1, np.int32), np.zeros(capacity + 1, np.int32), np.zeros(2, np.int32)
    )


@kernel
def add_ours(tableau: Tableau, payoff: Floats) -> None:
    """Add a strategy that pays payoff[i] against the rival's i."""
    cell, row_label, column_label, count = tableau
    new = count[OURS] + 1
    for row in range(count[RIVALS] + 1):
        value = -1.0 if row == 0 else (payoff[-row_label[row] - 1] if row_label[row] < 0 else 0.0)
        for column in range(1, new):
            if column_label[column] < 0:
                value += cell[row, column] * payoff[-column_label[column] - 1]
        cell[row, new] = value
    column_label[new] = new
    count[OURS] = new


@kernel
def add_rival(tableau: Tableau, payoff: Floats) -> None:
    """Add a rival against which our strategy j pays payoff[j]."""
    cell, row_label, column_label, count = tableau
    new = count[RIVALS] + 1
    cell[new, 0] = 1.0
    for column in range(1, count[OURS] + 1):
        cell[new, column] = payoff[column_label[column] - 1] if column_label[column] > 0 else 0.0
    for row in range(1, new):
        if row_label[row] > 0:
            for column in range(count[OURS] + 1):
                cell[new, column] -= cell[row, column] * payoff[row_label[row] - 1]
    row_label[new] = -new
    count[RIVALS] = new


@kernel
def _pivot(tableau: Tableau, row: int, column: int) -> None:
    cell, row_label, column_label, count = tableau
    inverse = 1.0 / cell[row, column]
    cell[row, column] = 1.0
    for other in range(count[OURS] + 1):
        cell[row, other] *= inverse
    for target in range(count[RIVALS] + 1):
        factor = cell[target, column]
        if target != row and factor != 0.0:
            cell[target, column] = 0.0
            for other in range(count[OURS] + 1):
                cell[target, other] -= factor * cell[row, other]
    row_label[row], column_label[column] = column_label[column], row_label[row]


@kernel
def reoptimise(tableau: Tableau) -> None:
    """Dual pivots while a row is infeasible, then primal ones. The cap on pivots ends any cycling."""
    cell, rows, columns = tableau.cell, tableau.strategies[RIVALS] + 1, tableau.strategies[OURS] + 1
    for _ in range(4 * (rows + columns)):
        row, column, worst, least = 0, 0, -_ZERO, np.inf
        for other in range(1, rows):
            if cell[other, 0] < worst:
                row, worst = other, cell[other, 0]
        if row:
            for other in range(1, columns):
                if cell[row, other] < -1e-9 and (abs(cell[0, other]) + _ZERO) / -cell[row, other] < least:
                    column, least = other, (abs(cell[0, other]) + _ZERO) / -cell[row, other]
        else:
            for other in range(1, columns):
                if cell[0, other] < worst:
                    column, worst = other, cell[0, other]
            for other in range(1, rows if column else 0):
                if cell[other, column] > 1e-9 and (abs(cell[other, 0]) + _ZERO) / cell[other, column] < least:
                    row, least = other, (abs(cell[other, 0]) + _ZERO) / cell[other, column]
        if row == 0 or column == 0:
            return
        _pivot(tableau, row, column)


@kernel
def read_mixes(tableau: Tableau, weight: Floats) -> None:
    """Write each side's probabilities into its row of `weight`, clipped at 0 and summing to 1."""
    cell, row_label, column_label, count = tableau
    for side in range(2):
        total = 0.0
        for strategy in range(count[side]):
            weight[side, strategy] = 0.0
        for place in range(1, count[1 - side] + 1):
            label = row_label[place] if side == OURS else -column_label[place]
            value = cell[place, 0] if side == OURS else cell[0, place]
            if label > 0 and 0.0 < value < np.inf:
                weight[side, label - 1] = value
                total += value
        if total == 0.0:
            weight[side, 0] = total = 1.0
        for strategy in range(count[side]):
            weight[side, strategy] /= total
