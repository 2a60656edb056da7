"""MILPs that are given to HiGHS directly, because building them in Pyomo would cost more than the solve.

HiGHS always runs in a new thread. Its pool of workers belongs to the calling thread, so the user's own HiGHS
models keep their settings. A thread can also be paused while another method runs, or be left behind at the
time limit.
"""

import math
import threading
from collections.abc import Generator, Mapping, Sequence
from typing import IO, Any, NamedTuple

import numpy as np

from regretpath.kernels.arrays import Floats, Indices
from regretpath.runtime.control import Control, clock
from regretpath.runtime.errors import InputError, SolverError

Term = tuple[Any, Any, Any]  # rows, columns and coefficients, which are broadcast together
SCALE = 8192.0  # lengths are rescaled so that the sums in a model are about this
THREAD_NAME = "regretpath-highs"
_TURN_SECONDS = 0.02
_PATIENCE_SECONDS = 0.1
_DROPPED = 1e-9  # HiGHS takes a coefficient up to this size for zero
_FEASIBILITY = 1e-7  # the least of HiGHS's tolerances on a row
_OPTIONS = {"output_flag": False, "threads": 1, "mip_abs_gap": 1e-7}
# On small models, restarts and searches for another start cost most of the time.
FROM_A_GOOD_START = {
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_effort": 0.0,
    **{
        f"mip_heuristic_run_{name}": False
        for name in ("feasibility_jump", "rens", "rins", "root_reduced_cost")
    },
}


class HighsAnswer(NamedTuple):
    values: Floats | None
    bound: float  # infinite if the model has no optimum
    proven: bool
    nodes: int = 0
    objective: float = math.inf  # of the values, while the solver is still running
    timed_out: bool = False
    fault: str | None = None  # why there is no bound, if HiGHS failed or changed the model


def unit_for(magnitude: float) -> float:
    """The unit in which a model should count lengths whose sums have this magnitude.

    It is a power of two, so that dividing by it rounds nothing.
    """
    return 2.0 ** round(math.log2(magnitude / SCALE)) if magnitude > 0 else 1.0


def resolved_by(unit: float, magnitude: float) -> float:
    """The magnitude behind a solver's noise: the solution's own, unless the model's unit is far coarser."""
    return max(magnitude, unit * SCALE / 4) if magnitude else 0.0


class SparseModel:
    """A linear model to minimise. Rows and columns may be added between solves."""

    def __init__(self, control: Control, gap: float = 0.0, **options: Any) -> None:
        import highspy

        self._control = control
        self._highs: Any = highspy.Highs()
        self._integers, self._column_count = _integers([]), 0
        self._reach: list[Floats] = []  # the greatest absolute value of each column, in batches
        self._fault: str | None = None
        for name, value in (_OPTIONS | {"mip_rel_gap": gap} | options).items():
            self._highs.setOptionValue(name, value)
        self._thread = _SolverThread(self._highs, control)

    def set_options(self, options: Mapping[str, Any]) -> None:
        import highspy

        for name, value in options.items():
            try:
                status = self._highs.setOptionValue(name, value)
            except TypeError:
                status = highspy.HighsStatus.kError
            if status != highspy.HighsStatus.kOk:
                raise InputError(f"highs does not take the option {name}={value}")

    def send_log_to(self, stream: IO[str]) -> None:
        self._highs.cbLogging.subscribe(lambda event: stream.write(event.message))

    def add_columns(self, cost: Any, most: Any = 1.0, integer: Any = False, least: Any = 0.0) -> Indices:
        """Add a column for each cost, and return their numbers."""
        count = len(cost)
        columns = _integers(np.arange(count) + self._column_count)
        self._column_count += count
        if count and not self._thread.is_busy:
            sides = [np.full(count, side, float) for side in (least, most)]
            self._reach.append(np.abs(sides).max(axis=0))
            self._require(self._highs.addCols(count, np.asarray(cost, float), *sides, *_packed(count, ())))
            integers = columns[np.full(count, integer)]
            if len(integers):
                self._integers = np.append(self._integers, integers)
                self._highs.changeColsIntegrality(len(integers), integers, np.ones(len(integers), np.uint8))
        return columns

    def add_rows(self, count: int, least: Any, most: Any, *terms: Term) -> None:
        """Add `count` rows between two bounds. Each term counts the new rows from 0."""
        if count and not self._thread.is_busy:
            sides = (np.full(count, side, float) for side in (least, most))
            matrix = _packed(count, terms)
            if self._require(self._highs.addRows(count, *sides, *matrix)):
                self._check_dropped(*matrix[1:])

    def _check_dropped(self, starts: Indices, columns: Indices, values: Floats) -> None:
        """Void every later bound if the coefficients that HiGHS dropped can move a row past its tolerance."""
        places = np.flatnonzero((values != 0) & (np.abs(values) <= _DROPPED))
        effects = np.abs(values[places]) * np.concatenate(self._reach)[columns[places]]
        if np.bincount(np.searchsorted(starts, places, "right"), effects).max(initial=0) > _FEASIBILITY:
            self._fault = "highs dropped a small coefficient from the model, so its bound is not a proof"

    @staticmethod
    def _require(status: Any) -> bool:
        """Raise SolverError if HiGHS refused the numbers, and return whether it warned about them."""
        import highspy

        if status == highspy.HighsStatus.kError:
            raise SolverError("highs refused the numbers of a subproblem")
        return bool(status == highspy.HighsStatus.kWarning)

    def keep_points(self) -> list[Floats]:
        """A list to which every integer point that HiGHS meets from now on is added."""
        points: list[Floats] = []
        self._highs.cbMipSolution.subscribe(
            lambda event: points.append(np.array(event.data_out.mip_solution))
        )
        return points

    def solve(self, ones: Indices | None = None, share: float = 1.0) -> HighsAnswer:
        *_, answer = self.solving(ones, at_most=share * self._control.seconds_left)
        return answer

    def solving(
        self, ones: Indices | None = None, at_most: float = math.inf
    ) -> Generator[HighsAnswer, None, None]:
        """Solve the model, and yield the best solution and bound every few hundredths of a second.

        HiGHS pauses between yields unless the run may use a second thread. `ones` are the integer columns
        that are 1 in a known solution, and `at_most` is a time limit in seconds.
        """
        highs, thread = self._highs, self._thread
        if thread.is_busy or self._control.must_stop:
            yield HighsAnswer(None, -math.inf, False)
            return
        if ones is not None and len(ones):
            # Given only some of the integers, HiGHS would solve a smaller MILP and report its bound.
            highs.setSolution(
                len(self._integers), self._integers, np.isin(self._integers, ones).astype(float)
            )
        try:
            thread.begin(min(at_most, self._control.seconds_left), is_lp=not len(self._integers))
            while not thread.take_turn(_TURN_SECONDS) and not self._control.must_stop:
                yield self._trusted(thread.so_far)
        finally:
            thread.end()
        yield self._trusted(thread.so_far if thread.is_busy else self._answer())

    def _trusted(self, answer: HighsAnswer) -> HighsAnswer:
        return answer._replace(bound=-math.inf, proven=False, fault=self._fault) if self._fault else answer

    def _answer(self) -> HighsAnswer:
        import highspy

        highs, status = self._highs, highspy.HighsModelStatus
        ended, info = highs.getModelStatus(), highs.getInfo()
        nodes = max(info.mip_node_count, 0)
        if ended in (status.kInfeasible, status.kUnbounded, status.kUnboundedOrInfeasible):
            return HighsAnswer(None, math.inf, True, nodes)
        if ended == status.kNotset or ended.name.endswith("Error"):
            fault = f"the solver highs failed: {highs.modelStatusToString(ended)}"
            return HighsAnswer(self._thread.so_far.values, -math.inf, False, nodes, fault=fault)
        values = np.array(highs.getSolution().col_value) if info.primal_solution_status == 2 else None
        if ended in (status.kOptimal, status.kModelEmpty):
            values = np.empty(0) if values is None else values
            bound = info.mip_dual_bound if len(self._integers) else info.objective_function_value
            return HighsAnswer(values, bound, True, nodes)
        timed_out = ended in (status.kTimeLimit, status.kInterrupt)
        at_a_limit = timed_out or ended in (status.kSolutionLimit, status.kObjectiveTarget)
        bound = info.mip_dual_bound if len(self._integers) and at_a_limit else -math.inf
        return HighsAnswer(values, bound, False, nodes, timed_out=timed_out)


class _SolverThread:
    """The thread in which HiGHS solves.

    It can be paused or stopped only in callbacks, which may be seconds apart.
    """

    def __init__(self, highs: Any, control: Control) -> None:
        self._highs, self._control = highs, control
        self._may_go, self._is_over = threading.Event(), threading.Event()
        self._is_over.set()
        self._deadline = math.inf
        self.so_far = HighsAnswer(None, -math.inf, False)

    @property
    def is_busy(self) -> bool:
        return not self._is_over.is_set()

    def begin(self, seconds: float, is_lp: bool) -> None:
        # For an LP, HiGHS counts the time of all earlier solves towards its limit.
        spent = self._highs.getRunTime() if is_lp else 0.0
        self._deadline, self.so_far = clock() + seconds, HighsAnswer(None, -math.inf, False)
        self._highs.setOptionValue("time_limit", min(spent + seconds, 1e9))
        self._is_over.clear()
        self._may_go.set()
        threading.Thread(target=self._solve, args=(is_lp,), name=THREAD_NAME).start()

    def take_turn(self, seconds: float) -> bool:
        self._may_go.set()
        is_over = self._is_over.wait(seconds)
        if self._control.threads == 1:
            self._may_go.clear()
        return is_over

    def end(self) -> None:
        self._deadline = -math.inf
        self._may_go.set()
        self._is_over.wait(_PATIENCE_SECONDS if self._control.must_stop else 0)

    def _solve(self, is_lp: bool) -> None:
        highs = self._highs
        listeners = {highs.cbMipInterrupt: self._look_up, highs.cbMipImprovingSolution: self._note_solution}
        if is_lp:
            listeners = {highs.cbSimplexInterrupt: self._wait_or_stop}
        try:
            for callback, listener in listeners.items():
                callback.subscribe(listener)
            highs.run()
        finally:
            for callback, listener in listeners.items():
                callback.unsubscribe(listener)
            self._is_over.set()

    def _look_up(self, event: Any) -> None:
        told = event.data_out
        self.so_far = self.so_far._replace(bound=told.mip_dual_bound, nodes=told.mip_node_count)
        self._wait_or_stop(event)

    def _wait_or_stop(self, event: Any) -> None:
        self._may_go.wait()
        event.interrupt(clock() > self._deadline or self._control.must_stop)

    def _note_solution(self, event: Any) -> None:
        told = event.data_out
        values, objective = np.array(told.mip_solution), told.objective_function_value
        self.so_far = self.so_far._replace(values=values, objective=objective)


def _packed(count: int, terms: Sequence[Term]) -> tuple[int, Indices, Indices, Floats]:
    """The terms as a sparse matrix of `count` lines. The first part of each term says which line it is in."""
    parts = [np.broadcast_arrays(*map(np.atleast_1d, term)) for term in terms or [([], [], [])]]
    line, place, value = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    order = np.argsort(line, kind="stable")
    start = _integers(np.searchsorted(line[order], np.arange(count)))
    return len(line), start, _integers(place[order]), value[order].astype(float)


def _integers(values: Any) -> Indices:
    return np.ascontiguousarray(values, dtype=np.int32)
