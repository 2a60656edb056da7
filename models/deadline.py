"""Stopping the construction of a model at a time limit or on Ctrl-C.

Pyomo never looks at a clock while it builds an instance, so the models' rules do. Outside `building_within`,
as when a modeller calls `create_instance`, the checks do nothing.
"""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar

from regretpath.runtime.control import Limits

_limits: ContextVar[Limits | None] = ContextVar("limits", default=None)


@contextlib.contextmanager
def building_within(limits: Limits) -> Iterator[None]:
    """Within this block, building a model raises `OutOfTime` once the limits are reached."""
    token = _limits.set(limits)
    try:
        yield
    finally:
        _limits.reset(token)


def check_deadline() -> None:
    """For the rules of sets, variables and constraints. Pyomo would rewrap an error from a Param's rule."""
    if (limits := _limits.get()) is not None:
        limits.require_time()
