"""For each arc's class of persistence: the paper's tests that find it, and the reason with its numbers."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from regretpath.api.result.text import number
from regretpath.game.bounds import Bounds
from regretpath.network.dominance import dominated_from_source, dominated_overall, dominated_to_target
from regretpath.network.indexing import Floats, Mask, mask_of, where
from regretpath.network.persistent_arcs import Persistence, upper_distances, upper_solution
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import exceeds
from regretpath.preprocessing.proposal import Context
from regretpath.preprocessing.rules import test1, test2, test3
from regretpath.questions.problem import Problem
from regretpath.runtime.control import Control

Reason = tuple[Any, ...]  # a mask of arcs, a text, and for each {} in the text an array by arc


class PaperTests:
    """What each of the paper's tests finds when it runs alone on the network as given."""

    def __init__(self, problem: Problem, control: Control) -> None:
        sub = problem.given
        name, detours = ("test3", test3.detours) if sub.is_tree else ("test1", test1.detours)
        self.detour = detours(sub, control)
        self.cut_short = name if control.must_stop else None
        self.fixed = exceeds(self.detour, upper_distances(sub))
        self.fixing = {name: self.fixed}
        self.removing: dict[str, Mask] = {}
        if not sub.is_tree:
            nodes = test2.propose(sub, Context(problem, Bounds(), control)).removed_nodes
            assert nodes is not None
            self.removing["test2"] = nodes[sub.tail] | nodes[sub.head]
        self.removing["test4"] = dominated_from_source(sub)

    def names(self) -> Any:
        """For each arc, the names of the tests that find it, joined by commas."""
        joined = np.full(len(self.fixed), "", object)
        for name, arcs in (self.fixing | self.removing).items():
            joined[arcs & (joined != "")] += ","
            joined[arcs] += name
        return joined


def reasons_for(sub: Subnetwork, found: Persistence, tests: PaperTests) -> Any:
    """An array with a sentence for each arc. Where several reasons hold, it gives the simplest."""
    texts = np.full(sub.arc_count, None, object)
    is_told = np.zeros(sub.arc_count, np.bool_)
    for mask, text, *values in (*_why_zero(sub, found), *_why_not_zero(sub, found, tests)):
        arcs = where(mask & ~is_told)
        shown = _enough_digits(*(column[arcs] for column in values))
        columns = (map(shown, column[arcs].tolist()) for column in values)
        texts[arcs] = list(map(text.format, *columns)) if values else text
        is_told[arcs] = True
    return texts


def _enough_digits(*columns: Floats) -> Callable[[float], str]:
    """Ten digits, or all of them if ten could make two different lengths look equal."""
    if len(columns) == 2 and ((columns[0] != columns[1]) & np.isclose(*columns, 1e-9, 0)).any():
        return repr
    return number


def _why_zero(sub: Subnetwork, found: Persistence) -> Iterator[Reason]:
    arriving = sub.lower_from_source[sub.tail] + sub.lower
    yield sub.tail == sub.head, "this arc is a loop, and no path holds a loop"
    yield sub.head == sub.source, "this arc enters the origin, and no path returns there"
    yield arriving == np.inf, "the origin cannot reach this arc"
    if not sub.is_tree:
        leaving = sub.lower + sub.lower_to_target[sub.head]
        yield found.zero & (sub.source == sub.target), "the origin is the destination, so the path is empty"
        yield sub.tail == sub.target, "this arc leaves the destination, where every path ends"
        yield leaving == np.inf, "no way leads from this arc to the destination"
        yield (
            dominated_overall(sub),
            "the best way through this arc is at least {}, and another way is at most {}",
            arriving + sub.lower_to_target[sub.head],
            upper_distances(sub),
        )
        yield (
            dominated_to_target(sub),
            "from its tail to the destination, the best way by this arc is at least {}, "
            "and another way is at most {}",
            leaving,
            sub.upper_to_target[sub.tail],
        )
    yield (
        dominated_from_source(sub),
        "from the origin to its head, the best way by this arc is at least {}, and another way is at most {}",
        arriving,
        sub.upper_from_source[sub.head],
    )
    yield (
        found.zero & (found.conflict[0] < np.inf),
        "every path through this arc has a stretch that another way always beats; one such stretch is at "
        "least {}, and the other way is at most {}",
        *found.conflict,
    )
    yield found.zero, "every way through this arc repeats a node, or has a stretch that another way beats"


def _why_not_zero(sub: Subnetwork, found: Persistence, tests: PaperTests) -> Iterator[Reason]:
    longest, is_chosen = upper_distances(sub), mask_of(upper_solution(sub), sub.arc_count)
    path = "path to its head" if sub.is_tree else "path"
    at_upper = f"at the upper lengths, a {path} through this arc is shortest, at {{}}"
    yield tests.fixed & (tests.detour == np.inf), f"there is no {path} without this arc"
    yield (
        tests.fixed,
        f"a {path} through this arc is at most {{}}, and even in that path's worst scenario, the best way "
        "without this arc is at least {}",
        longest,
        tests.detour,
    )
    yield found.one, f"{at_upper}, and every {path} without this arc holds a 0-persistent arc", longest
    yield found.neither & is_chosen, f"{at_upper}, but in some scenario one without it is shortest", longest
    yield (
        found.neither,
        f"a {path} through this arc is shortest in its best scenario, at {{}}, but at the upper lengths one "
        "without it is shortest, at {}",
        found.witness,
        longest,
    )
    yield is_chosen, f"{at_upper}, and the search was stopped before it found one without this arc", longest
    yield found.undecided, "the search was stopped before it knew whether this arc is ever on a shortest path"
