"""Small MILPs handed straight to HiGHS, for loops in which Pyomo would cost more than the solve."""

import math
from typing import Any, NamedTuple

import numpy as np

from regretpath.network.arrays import Floats, Indices, indices
from regretpath.network.budget import Budget
from regretpath.network.errors import SolverError

SCALE = 8192.0  # lengths are rescaled so that the sums in a model are about this
TOLERANCE = 1e-6  # a solver's bound this close to a regret, as a share of the regret, proves it

_threads_in_use = 0


class Answer(NamedTuple):
    values: Floats | None
    bound: float
    proven: bool


def unit_for(size: float) -> float:
    """A power of two, so that dividing by it rounds nothing."""
    return 2.0 ** round(math.log2(size / SCALE)) if size > 0 else 1.0


def use_threads(count: int) -> None:
    """HiGHS keeps one thread pool for the process, and fails if a later solve asks for another size."""
    global _threads_in_use
    import highspy

    if count != _threads_in_use:
        highspy.Highs.resetGlobalScheduler(True)
        _threads_in_use = count


def stop_when_spent(highs: Any, budget: Budget) -> None:
    """For Ctrl-C, and for the time limit, whose clock HiGHS starts anew after completing a warm start."""

    def check(event: Any) -> None:
        if budget.spent:
            event.interrupt()

    for callback in (highs.cbMipInterrupt, highs.cbSimplexInterrupt, highs.cbIpmInterrupt):
        callback.subscribe(check)


class SparseModel:
    """A minimisation over non-negative columns. Rows may be added between solves."""

    def __init__(self, budget: Budget, gap: float = 0.0) -> None:
        import highspy

        self._budget, self._gap = budget, gap
        self._highs: Any = highspy.Highs()
        self._has_integers = False
        for name, value in (
            ("output_flag", False),
            ("threads", 1),
            ("mip_rel_gap", gap),
            ("mip_abs_gap", 1e-7),
        ):
            self._highs.setOptionValue(name, value)
        stop_when_spent(self._highs, budget)

    def add_columns(self, cost: Any, most: float = 1.0, integer: bool = False) -> Indices:
        count, first = len(cost), self._highs.getNumCol()
        columns = indices(np.arange(first, first + count))
        self._highs.addVars(count, np.zeros(count), np.full(count, most))
        self._highs.changeColsCost(count, columns, np.asarray(cost, float))
        if integer and count:
            self._has_integers = True
            self._highs.changeColsIntegrality(count, columns, np.ones(count, np.uint8))
        return columns

    def add_rows(self, count: int, least: Any, most: Any, *terms: tuple[Any, Any, Any]) -> None:
        """`count` rows between two limits. Each term is (rows, columns, coefficients), broadcast together."""
        parts = [np.broadcast_arrays(*map(np.atleast_1d, term)) for term in terms]
        row, column, value = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
        order = np.argsort(row, kind="stable")
        start = indices(np.searchsorted(row[order], np.arange(count)))
        limits = (np.full(count, limit, float) for limit in (least, most))
        self._highs.addRows(
            count, *limits, len(row), start, indices(column[order]), value[order].astype(float)
        )

    def keep_points(self) -> list[Floats]:
        """A list to which every integer point that HiGHS meets from now on is added."""
        points: list[Floats] = []
        self._highs.cbMipSolution.subscribe(
            lambda event: points.append(np.array(event.data_out.mip_solution))
        )
        return points

    def solve(self, ones: Indices | None = None, share: float = 1.0) -> Answer:
        """`ones` are the integer columns that are 1 in a known solution. `share` is of the time left."""
        import highspy

        highs, status = self._highs, highspy.HighsModelStatus
        if ones is not None and len(ones):
            highs.setSolution(len(ones), indices(ones), np.ones(len(ones)))
        highs.setOptionValue("time_limit", min(share * self._budget.seconds_left, 1e9))
        use_threads(1)
        highs.run()
        ended, info = highs.getModelStatus(), highs.getInfo()
        if ended not in (status.kOptimal, status.kTimeLimit, status.kInterrupt):
            raise SolverError(f"highs failed on a subproblem: {highs.modelStatusToString(ended)}")
        values = np.array(highs.getSolution().col_value) if info.primal_solution_status == 2 else None
        if ended == status.kOptimal:
            return Answer(values, info.mip_dual_bound if self._gap else info.objective_function_value, True)
        return Answer(values, info.mip_dual_bound if self._has_integers else -math.inf, False)
