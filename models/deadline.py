"""Stopping the construction of a model at a time limit or on Ctrl-C.

Pyomo never looks at a clock while it builds an instance, so the models' index sets do. Outside
`building_within`, as when a modeller calls `create_instance`, the checks do nothing.
"""

import contextlib
import itertools
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any

from pyomo.core.base.set import OrderedScalarSet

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


class StoppableSet(OrderedScalarSet):
    """A set that checks the deadline at each member, and so for each variable, row and term over it."""

    def __iter__(self) -> Iterator[Any]:
        if not self.is_constructed():
            raise RuntimeError(f"the set {self.name} has no members before create_instance: use a rule")
        control, members = _control.get(), super().__iter__()
        return iter(members if control is None else _in_time(members, control))


def _in_time(members: Iterator[Any], control: Control) -> Iterator[Any]:
    for member in members:
        control.require_time()
        yield member


def check_deadline() -> None:
    """For the rules of sets, variables and constraints. Pyomo would rewrap an error from a Param's rule."""
    if (control := _control.get()) is not None:
        control.require_time()
