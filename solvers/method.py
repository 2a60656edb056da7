"""Exact methods as resumable steps, so that they can be stopped, and can take turns."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

from regretpath.network.budget import Budget, clock
from regretpath.network.subnetwork import Subnetwork
from regretpath.preprocessing.standing import Standing

_HEAD_START, _HEAD_START_PER_ARC = 0.2, 2e-6  # seconds for which the first method runs alone
_FIRST_CHOICE_SHARE = 4


class Method(ABC):
    name: str

    def __init__(self, standing: Standing) -> None:
        self.standing = standing

    @abstractmethod
    def steps(self, sub: Subnetwork, budget: Budget) -> Iterator[None]:
        """Improve `self.standing`, yielding after each bounded piece of work. Ending unsettled gives up."""

    def adopt(self, other: Standing) -> None:
        """Take another standing's solution if it is better, but not its bound."""
        if other.solution is not None:
            self.standing = self.standing.offered(other.solution, other.regret, other.size)


def take_turns(methods: Sequence[Method], sub: Subnetwork, budget: Budget) -> tuple[Standing, str]:
    """Run methods until one settles the question, sharing incumbents and bounds. Returns the last to run.

    The first has a head start and most of the time, so a good choice costs little and a bad one is bounded.
    """
    running = {method: method.steps(sub, budget) for method in methods}
    head_start = _HEAD_START + _HEAD_START_PER_ARC * sub.arc_count
    charged = dict.fromkeys(methods, head_start / _FIRST_CHOICE_SHARE) | {methods[0]: 0.0}
    method = methods[0]
    best = method.standing
    while running and not best.settled(budget.gap) and not budget.spent:
        method = min(running, key=charged.__getitem__)
        method.adopt(best)
        method.standing = method.standing.raised(best.bound)
        started = clock()
        try:
            next(running[method])
        except StopIteration:
            del running[method]
        used = clock() - started
        charged[method] += used / _FIRST_CHOICE_SHARE if method is methods[0] else used
        best = method.standing
        budget.report(method.name, best.regret, best.bound)
    return best, method.name
