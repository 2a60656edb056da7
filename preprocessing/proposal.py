"""What a rule is given, and what it returns. Rules change nothing; `Reduction` applies their proposals."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from regretpath.game.bounds import Bounds
from regretpath.network.indexing import Indices, Mask
from regretpath.network.subnetwork import Subnetwork
from regretpath.questions.problem import Problem
from regretpath.runtime.control import Control


class Context(NamedTuple):
    """What the package's own rules are given beside the subnetwork."""

    problem: Problem
    bounds: Bounds  # as the earlier rules have left them
    control: Control

    def started_bounds(self, sub: Subnetwork) -> Bounds:
        """The bounds with an incumbent, which is found now if there is none yet."""
        return self.problem.criterion.resume(self.problem.network, sub, self.bounds, self.control)


@dataclass(frozen=True, eq=False)
class Proposal:
    """What a pegging rule of your own returns: the nodes and arcs to remove or to fix.

    A rule is a function of one argument, a read-only view of what the earlier rules have left. The view
    numbers its nodes and arcs from 0. For each arc it has `tail`, `head`, `lower`, `upper`, `fixed_zero`,
    `fixed_one` and `arc_ids`. For each node it has `lower_from_source`, `upper_from_source` and `node_ids`,
    and for a path also `lower_to_target` and `upper_to_target`. It also has `source`, `target`, `is_tree`,
    `node_count` and `arc_count`.

    Parameters
    ----------
    removed_nodes : array of bool, optional
        For each node of the view, whether to remove it with all its arcs.
    removed_arcs : array of bool, optional
        For each arc, whether to close it to both the solution and its rival.
    fixed_zero : array of bool, optional
        For each arc, whether to close it to the solution alone.
    fixed_one : array of bool, optional
        For each arc, whether the solution must use it.

    Examples
    --------
    >>> import regretpath as rp
    >>> def too_long(view):
    ...     return rp.Proposal(removed_arcs=view.lower > view.upper_from_source[view.target])
    >>> network = rp.Network.from_arcs([(1, 2, 1, 2), (2, 3, 1, 2), (1, 3, 9, 12)])
    >>> rp.reduce(network, pegging=too_long).pegging.arcs_left
    2
    """

    removed_nodes: Mask | None = None
    removed_arcs: Mask | None = None  # closed to the solution and to its rival
    fixed_zero: Mask | None = None  # closed to the solution alone
    fixed_one: Mask | None = None


@dataclass(frozen=True, eq=False)
class Findings(Proposal):
    """A proposal with the further parts that only the package's own rules may give."""

    rival_closed: Mask | None = None
    flow_arcs: Indices | None = None  # rows (destination, arc) that stay open, in the user's numbers
    rival_arcs: Indices | None = None
    bounds: Bounds | None = None
    note: str | None = None  # for the user


Propose = Callable[[Subnetwork, Context], Proposal]


class Stage(Enum):
    """When strong pegging runs a rule. Before one of our own methods, a rule is cheap on few arcs only."""

    FIRST = "once, at the start"
    FIRST_IF_CHEAP = "once, at the start, if that is cheap"
    REPEATED = "in rounds, for as long as they shrink the network"
    REPEATED_IF_CHEAP = "in those rounds, if that is cheap"
    FOR_A_MODEL = "once, at the end, if a Pyomo model follows"


class Rule(NamedTuple):
    """A line of the registry of rules."""

    name: str  # as in --pegging
    propose: Propose
    criteria: tuple[str, ...]  # the names of the criteria that it serves
    strong: Stage | None = None  # None if strong pegging does not run it
    paper: bool = False  # `--pegging paper` runs these in the order of their names
    exact: bool = True  # it keeps an optimal solution
    is_user_rule: bool = False
    keeps_limits: bool = False  # it is safe under a limit on a resource, since it prefers no route to another
    needs_a_free_rival: bool = False  # even so, it is not safe if the limit applies to the rival too

    def is_safe_for(self, problem: Problem) -> bool:
        """Whether the rule keeps an optimal solution under the problem's limits, if there are any."""
        if problem.criterion.rivals_limits:
            return self.keeps_limits and not self.needs_a_free_rival
        return self.keeps_limits or not problem.judged.limits
