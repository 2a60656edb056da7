"""When to stop: the time limit, the gap and Ctrl-C. Long loops check between bounded pieces of work."""

import contextlib
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from regretpath.runtime.errors import InputError, is_number, shown

Progress = Callable[[str, float, float], None]  # stage, best value so far, bound
clock = time.perf_counter


class OutOfTime(Exception):
    """A step that has no partial result was stopped by the time limit or by Ctrl-C."""


class _Interrupt:
    """Whether Ctrl-C was pressed. A control shares it with its parts. Unlike an Event, it can be pickled."""

    is_requested = False


class Control:
    """What steers one run: its deadline, its target gap, its threads and its progress callback."""

    def __init__(
        self,
        seconds: float | None = None,
        gap: float = 0.0,
        progress: Progress | None = None,
        threads: int = 1,
    ) -> None:
        self.gap, self.threads, self._started = gap, threads, clock()
        self._deadline = math.inf if seconds is None else self._started + seconds
        self._progress, self._reserved = progress, 0.0
        self._interrupt = _Interrupt()

    @property
    def seconds_used(self) -> float:
        return clock() - self._started

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._deadline - clock())

    @property
    def has_deadline(self) -> bool:
        return self._deadline < math.inf

    @property
    def interrupted(self) -> bool:
        return self._interrupt.is_requested

    def interrupt(self) -> None:
        self._interrupt.is_requested = True

    @property
    def must_stop(self) -> bool:
        """Whether the deadline has passed or Ctrl-C was pressed."""
        return self.interrupted or clock() >= self._deadline

    def require_time(self) -> None:
        if self._interrupt.is_requested or clock() >= self._deadline:  # called for each row of a model
            raise OutOfTime

    def report(self, stage: str, value: float = math.inf, bound: float = 0.0) -> None:
        if self._progress:
            self._progress(stage, value, bound)

    def part(self, share: float = 1.0, at_most: float = math.inf) -> "Control":
        """A control for one step of the run, with a share of the time left, but `at_most` so many seconds.

        The step has a gap of 0 and one thread, reports no progress, and is stopped by the same Ctrl-C.
        """
        part = Control(min(self.seconds_left * share, at_most))
        part._interrupt = self._interrupt
        return part

    def share(self, share: float, at_most: float = math.inf) -> "Control":
        """Like `part`, but for a whole solve, which keeps the gap, the threads and the progress callback."""
        part = self.part(share, at_most)
        part.gap, part.threads, part._progress = self.gap, self.threads, self._progress
        return part

    def reserve(self, seconds: float) -> None:
        """Bring the deadline forward, so that this much time is left after it for verifying the answer."""
        self._deadline -= max(0.0, seconds - self._reserved)
        self._reserved = max(self._reserved, seconds)

    def overtime(self, seconds: float) -> "Control":
        """A control for verifying an answer: the time that is left, but at least `seconds`.

        After Ctrl-C it gives only `seconds`.
        """
        if self.interrupted:
            return Control(seconds)
        extended = self.part()
        extended._deadline = max(self._deadline, clock() + seconds)
        return extended

    @contextlib.contextmanager
    def catching_interrupt(self) -> Iterator[None]:
        """Turn the first Ctrl-C into a request to stop. A second one raises as usual."""
        is_main = threading.current_thread() is threading.main_thread()
        if not is_main or signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
            yield
            return

        def request_stop(*_: object) -> None:
            if self.interrupted:
                raise KeyboardInterrupt
            self.interrupt()

        previous = signal.signal(signal.SIGINT, request_stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous or signal.SIG_DFL)


def checked_control(time_limit: Any, gap: Any = 0.0, progress: Progress | None = None) -> Control:
    if time_limit is not None and not (is_number(time_limit) and time_limit >= 0):
        raise InputError(f"the time limit must be a number of seconds, 0 or more, not {shown(time_limit)}")
    if not (is_number(gap) and 0 <= gap <= 1):
        raise InputError(f"the gap must be a share from 0 to 1, such as 0.02 for 2%, not {shown(gap)}")
    return Control(None if time_limit is None else float(time_limit), float(gap), progress)
