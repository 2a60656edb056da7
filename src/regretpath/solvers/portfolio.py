"""An algorithm portfolio. Each method is a generator of short steps, and a scheduler shares out the time."""

import contextlib
import math
from abc import ABC, abstractmethod
from collections.abc import Generator, Sequence
from enum import Enum
from typing import NamedTuple

from regretpath.criteria.base import Criterion
from regretpath.criteria.path_game import PathGame
from regretpath.criteria.regret import REGRET
from regretpath.game.bounds import Bounds
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime import tuning
from regretpath.runtime.control import Control, clock

Steps = Generator[None, None, None]


class UserSets(Enum):
    """Sets written by a user that not every method can honour.

    Every method honours removed and fixed-zero arcs, a tree's fixed-one arcs, and all that exact pegging
    fixed. A Pyomo model honours everything.
    """

    FIXED_ONE = "FIXED_ONE on a path"
    FIXED_ONE_AMONG_CYCLES = "FIXED_ONE on a network with cycles"
    PER_SIDE = "RIVAL_CLOSED, FLOW_ARCS or RIVAL_ARCS written by hand"


class TimeShare(NamedTuple):
    """How much of the portfolio's time a method asks for."""

    share: float  # relative to the shares of the other methods
    head_start: float  # seconds for which it runs alone; the longest goes first


class Method(ABC):
    """An algorithm that improves `bounds`. A subclass gives its `name` for results, and writes `steps`."""

    name: str
    why_unproved = "the method cannot resolve these lengths well enough for a proof"
    nodes: int | None = None  # of its branch and bound, if it has one

    def __init__(self, bounds: Bounds) -> None:
        self.bounds = bounds

    @classmethod
    def under(cls, criterion: Criterion, bounds: Bounds) -> "Method":
        """The method for one of the criteria that its line in the registry names."""
        return cls(bounds)

    def time_share(self, sub: Subnetwork) -> TimeShare:
        """The method's share of the time on this network, if other methods run beside it."""
        return TimeShare(1.0, 0.0)

    @abstractmethod
    def steps(self, sub: Subnetwork, control: Control) -> Steps:
        """Improve `self.bounds`, and yield after each short piece of work.

        The scheduler may improve `self.bounds` between steps. A method that returns while a gap remains has
        given up.
        """


class GameMethod(Method):
    """A method that serves several criteria for paths, by asking the criterion for all that differs."""

    def __init__(self, bounds: Bounds, criterion: PathGame = REGRET) -> None:
        self.bounds, self.criterion = bounds, criterion

    @classmethod
    def under(cls, criterion: Criterion, bounds: Bounds) -> Method:
        assert isinstance(criterion, PathGame)
        return cls(bounds, criterion)

    def play_once(self, sub: Subnetwork, control: Control) -> Steps:
        """Run the double oracle, unless pegging has done so."""
        if not self.criterion.has_played(self.bounds):
            self.bounds = self.criterion.play(sub, self.bounds, control, tuning.LATER_FIXING_ROUNDS)
            yield


def schedule(methods: Sequence[Method], sub: Subnetwork, control: Control) -> tuple[Bounds, Method]:
    """Run the methods in turns until the gap is closed, and pass incumbents and bounds between them.

    After the head starts, the method that has used the least of its share goes next. The method that last
    narrowed the gap gets a larger share for a while. Returns the bounds, and the method that ran last.
    """
    shares = {each: each.time_share(sub) if len(methods) > 1 else TimeShare(1.0, 0.0) for each in methods}
    methods = sorted(methods, key=lambda each: -shares[each].head_start)
    method, best = methods[0], methods[0].bounds
    used, charged = dict.fromkeys(methods, 0.0), dict.fromkeys(methods, 0.0)
    leader, lead_ends, gap_at_last_gain = method, 0.0, best.value - best.bound
    with contextlib.ExitStack() as stack:  # a method may have a solver waiting in a thread
        running = {
            each: stack.enter_context(contextlib.closing(each.steps(sub, control))) for each in methods
        }
        while running and not best.is_closed(control.gap) and best.bound < math.inf and not control.must_stop:
            starters = (each for each in running if used[each] < shares[each].head_start)
            method = next(starters, None) or min(running, key=charged.__getitem__)
            method.bounds = method.bounds.with_findings_of(best)
            started = clock()
            if next(running[method], StopIteration) is StopIteration:
                del running[method]
            seconds = clock() - started
            used[method] += seconds
            if used[method] > shares[method].head_start:
                leads = method is leader and used[method] <= lead_ends
                charged[method] += seconds / shares[method].share / (tuning.LEADER_SHARE if leads else 1)
            gap = method.bounds.value - method.bounds.bound
            if method.bounds.bound > best.bound and gap < (1 - tuning.LEADER_GAIN) * gap_at_last_gain:
                leader, lead_ends, gap_at_last_gain = method, tuning.LEAD_DURATION * used[method], gap
            best = method.bounds
            control.report(method.name, best.value, best.bound)
    return best, method


class MethodEntry(NamedTuple):
    """A line of the registry of methods."""

    make: type[Method]
    criteria: tuple[str, ...]  # the names of the criteria that it serves
    solver: str | None = None  # the value of --solver that asks for it by name
    honours: tuple[UserSets, ...] = ()
    in_auto: bool = True
    uses_threads: bool = False
    with_limits: bool = False  # it runs if the path has limits on resources
    without_limits: bool = True  # it runs if it has none
    is_last_resort: bool = False  # it runs only on lengths that no other method can resolve
