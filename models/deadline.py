"""Stopping the construction of a model at a time limit or on Ctrl-C.

Pyomo never looks at a clock while it builds an instance, so the models' rules do. Outside `building_within`,
as when a modeller calls `create_instance`, the checks do nothing.
"""

import contextlib
import itertools
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any

from regretpath.runtime.control import Control

_control: ContextVar[Control | None] = ContextVar("control", default=None)


@contextlib.contextmanager
def building_within(control: Control) -> Iterator[None]:
    """Within this block, building a model raises `OutOfTime` once the run must stop."""
    token = _control.set(control)
    try:
        yield
    finally:
        _control.reset(token)


class StoppableData(dict[Any, Any]):
    """A parameter's values, whose reading ends early once the run must stop. The next check then raises."""

    def items(self) -> Any:
        control, entries = _control.get(), super().items()
        return entries if control is None else itertools.takewhile(lambda _: not control.must_stop, entries)


def check_deadline() -> None:
    """For the rules of sets, variables and constraints. Pyomo would rewrap an error from a Param's rule."""
    if (control := _control.get()) is not None:
        control.require_time()
