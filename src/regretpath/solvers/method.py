"""`Method`: an algorithm that improves bounds in short steps, and says which problems it can take."""

from abc import ABC, abstractmethod
from collections.abc import Generator
from enum import Enum
from typing import NamedTuple

from regretpath.criteria.base import Criterion
from regretpath.criteria.path_game import PathGame
from regretpath.game.bounds import Bounds
from regretpath.network.subnetwork import Subnetwork
from regretpath.questions.question import Question
from regretpath.runtime import tuning
from regretpath.runtime.control import Control

Steps = Generator[None, None, None]


class UserSets(Enum):
    """Sets written by a user that not every method can honour.

    Every method honours removed and fixed-zero arcs, a tree's fixed-one arcs, and all that exact pegging
    fixed. A Pyomo model honours everything.
    """

    FIXED_ONE = "FIXED_ONE on a path"
    FIXED_ONE_AMONG_CYCLES = "FIXED_ONE on a network with cycles"
    PER_SIDE = "RIVAL_CLOSED, FLOW_ARCS or RIVAL_ARCS written by hand"


class Traits(NamedTuple):
    """What a method must know of a problem to say whether it can solve it."""

    criterion: Criterion
    has_limits: bool = False
    is_chained: bool = False  # it has stops, and a limit ties its legs together
    user_sets: UserSets | None = None

    @classmethod
    def of(cls, question: Question) -> "Traits":
        """The traits of the hardest run that the question may need, apart from its network's sets."""
        return cls(question.criterion, question.has_limits, question.has_limits and bool(question.stops))

    @property
    def values_legs_apart(self) -> bool:
        """Whether the chain's value differs from the value that it would have as one long path."""
        return self.is_chained and not self.criterion.adds_up_at_stops


class TimeShare(NamedTuple):
    """How much of the portfolio's time a method asks for."""

    share: float  # relative to the shares of the other methods
    head_start: float  # seconds for which it runs alone, which must be finite; the longest goes first


class Method(ABC):
    """A subclass gives its `name`, and writes `answers` and `steps`."""

    name: str  # for a result's field `solver`
    asked_as: str | None = None  # the value of --solver that asks for it
    uses_threads = False
    rests_on_a_solver = False  # its bounds are a MILP solver's, so `auto` checks what it cannot resolve
    why_unproved = "the method cannot resolve these lengths well enough for a proof"
    nodes: int | None = None  # of its branch and bound, if it has one

    def __init__(self, bounds: Bounds, criterion: Criterion) -> None:
        self.bounds, self.criterion = bounds, criterion

    @classmethod
    @abstractmethod
    def answers(cls, traits: Traits) -> bool:
        """Whether the method can solve such a problem. Among methods of one name, only the best say so."""

    @classmethod
    def helps_auto(cls, traits: Traits) -> bool:
        """Whether `auto` should run the method on a problem for which it is valid."""
        return True

    @classmethod
    def runs_under(cls, solver: str, traits: Traits) -> bool:
        """Whether this value of `--solver` runs the method on such a problem."""
        return cls.answers(traits) and (
            cls.helps_auto(traits) if solver == "auto" else solver == cls.asked_as
        )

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

    criterion: PathGame

    def play_once(self, sub: Subnetwork, control: Control) -> Steps:
        """Run the double oracle, unless pegging has done so."""
        if not self.criterion.has_played(self.bounds):
            self.bounds = self.criterion.play(sub, self.bounds, control, tuning.LATER_FIXING_ROUNDS)
            yield
