"""`Criterion`: all that differs between the ways to judge a path or a tree.

To add a criterion, subclass `PathCriterion` or `TreeCriterion` in a file of its own, and list it in
`registry.py`. Only `evaluate` must be written. The other methods have defaults that are valid but slow. A
subclass of `PathGame` also gets bound fixing and the exact methods. Regions assume that a path that is
longer than another in every scenario is no better, and is nobody's rival.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from regretpath.game.bounds import Bounds
from regretpath.network.core import Network
from regretpath.network.distances import shortest_path
from regretpath.network.indexing import Floats, Indices
from regretpath.network.limit import Limit
from regretpath.network.own_sets import regrets_under_sets
from regretpath.network.products import dot
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.trees import loads, shortest_path_tree
from regretpath.runtime.control import Control


class RivalSearch(NamedTuple):
    """The lengths under which to seek a path's rival on the network as given."""

    off_the_path: Floats
    on_the_path: Floats
    markup: float = 0.0  # every arc costs this many times its length in `off_the_path` more


class Assessment(NamedTuple):
    """What a criterion makes of one solution."""

    value: float  # an upper bound on the solution's value, if `at_least` is given and is smaller
    rival: Indices | None = None  # the adversary's best reply, where one path or tree is that reply
    at_least: float | None = None  # given only by a criterion whose evaluation can be cut short
    node_regrets: Floats | None = None  # for a tree, if the evaluation computed them anyway

    @property
    def is_exact(self) -> bool:
        return self.at_least is None or self.at_least >= self.value


class Criterion(ABC):
    """A function to minimise over the paths or the trees of a network. Its values are never negative.

    A solution is an array of arc numbers in the `Subnetwork` that is passed with it. A path's arcs are in
    order from the source, and a tree's are ascending.
    """

    name: str  # the value of --criterion
    problem: str  # the value of --problem
    is_tree: bool
    value_name = "worst regret"  # what reports call a value
    is_interval_regret = True  # the value is the result's `regret`; if not, the regret stands beside it
    is_a_length = True  # the value is in the unit of the lengths, and is not a ratio
    uses_scenarios = False  # it needs the network's list of scenarios
    adds_up_at_stops = False  # a path's value is the sum of its parts' on both sides of a cut node
    takes_gamma = False  # it needs a budget Γ
    limits_the_rival = False  # the limits on columns apply to the rival too, and results show that rival
    rivals_limits: tuple[Limit, ...] = ()  # those limits on the user's arcs, if the question has any
    needs_search = False  # evaluating one solution is an optimisation problem, which a time limit can stop
    pays_each_arc_once = True  # `weights` is 1 throughout, so `explain` can split a regret among the arcs
    takes_flow_lists = False  # a file may list FLOW_ARCS and RIVAL_ARCS for each destination

    @property
    def label(self) -> str | None:
        """The criterion's name in results and result folders."""
        return self.name

    @property
    def tag(self) -> str:
        """The value of `reduced_for` in a file that was pegged for this criterion."""
        return self.problem if self.label is None else f"{self.problem}-{self.label}"

    @property
    def description(self) -> str:
        """What is sought, for messages: "a path" or "a tree under joint"."""
        shape = "a tree" if self.is_tree else "a path"
        return shape if self.label is None else f"{shape} under {self.label}"

    def for_network(self, network: Network, gamma: float | None) -> "Criterion":
        """The criterion with its parameters. Raises InputError if any data that it needs is missing."""
        return self

    def under_limits(self, limits: Sequence[Limit]) -> "Criterion":
        """The criterion for a question with these limits on columns. As a rule they do not change it."""
        return self

    def judged_on(self, network: Network, given: Subnetwork) -> Subnetwork:
        """The arcs of `given`, with the lengths that the rules, the methods and `evaluate` work on."""
        return given

    def scenarios_in(self, network: Network) -> Floats:
        """A row of lengths for each scenario that counts beside those within the intervals."""
        return np.empty((0, network.arc_count))

    def further_rivals(self, network: Network, value: float) -> list[RivalSearch]:
        """The searches, beside that in the worst scenario, which would show a path's value to be higher."""
        return []

    def horizon(self, upper: float, value: float, shortest_upper: float) -> float:
        """A route with this value is no worse than one whose leg has a lower length above the result.

        `upper` is the route's upper length, less the least lengths of its other legs. `shortest_upper` is
        the leg's d_u(s, t). The default holds if a value rises one for one with the length in each scenario.
        """
        return upper

    def combined(self, values: Sequence[float]) -> float:
        """The value of a route with stops, from those of its legs. Each meets its own worst scenario."""
        return math.fsum(values)

    def length_of_one(self, sub: Subnetwork) -> float:
        """The length for which a value of 1 stands."""
        return 1.0

    def length_cap(self, sub: Subnetwork, bounds: Bounds) -> float:
        """The length at which a model may cap its arcs, because a solution with so long an arc must lose."""
        return bounds.length_cap

    @abstractmethod
    def evaluate(self, network: Network, sub: Subnetwork, solution: Indices, control: Control) -> Assessment:
        """Compute a solution's value on `sub`, which is a part of `network`, without trusting any method."""

    @abstractmethod
    def best_in(self, sub: Subnetwork, scenario: Floats) -> Indices:
        """The best solution if the lengths are known. An arc of infinite length is closed."""

    def weights(self, sub: Subnetwork, solution: Indices) -> Floats:
        """How many times the solution pays for each of its arcs."""
        return np.ones(len(solution))

    def cost(self, sub: Subnetwork, solution: Indices, scenario: Floats) -> float:
        """What the solution costs if the lengths are known."""
        return math.fsum((scenario[solution] * self.weights(sub, solution)).tolist())

    def starting_lengths(self, sub: Subnetwork) -> Floats:
        """By default the midpoints, doubled. The solution that they give also sets the scale of a model."""
        return sub.lower + sub.upper

    def start(self, network: Network, sub: Subnetwork, control: Control) -> Bounds:
        """A first solution and a valid lower bound: by default the best under `starting_lengths`, and 0."""
        solution = self.best_in(sub, sub.for_solution(self.starting_lengths(sub)))
        empty = Bounds(integral=sub.integral)
        if not self.is_tree and not sub.allows(solution):
            return empty
        return self.with_solution(sub, empty, solution, self.evaluate(network, sub, solution, control).value)

    def resume(self, network: Network, sub: Subnetwork, bounds: Bounds, control: Control) -> Bounds:
        """The bounds if they hold an incumbent to go on from, and otherwise a new start."""
        return bounds if bounds.solution is not None else self.start(network, sub, control)

    def with_solution(self, sub: Subnetwork, bounds: Bounds, solution: Indices, value: float) -> Bounds:
        """The bounds with this solution as their incumbent, if its value is better."""
        return bounds.with_incumbent(sub.arc_ids[solution], value, self.magnitude(sub, solution, value))

    def magnitude(self, sub: Subnetwork, solution: Indices, value: float) -> float:
        """The size of the sums from which the solution's value is computed. It decides what is rounding."""
        return float(dot(sub.upper[solution], self.weights(sub, solution)))

    def reduced_lengths(self, sub: Subnetwork, value: float) -> Subnetwork:
        """The same arcs with smaller lengths, under which no solution's value is greater.

        `solvers/rescue.py` asks for these where the lengths are too great beside the incumbent's `value`.
        """
        return sub

    def node_regrets(self, network: Network, sub: Subnetwork, tree: Indices) -> Floats:
        """The regret of a tree's path to each node, which every tree's result lists."""
        return regrets_under_sets(network, sub, tree)


class PathCriterion(Criterion):
    """A criterion for a path from the source to the target."""

    problem, is_tree = "msp", False

    def best_in(self, sub: Subnetwork, scenario: Floats) -> Indices:
        path = shortest_path(sub.outward, scenario, sub.source, sub.target)
        assert path is not None  # the problem was checked for that
        return path


class TreeCriterion(Criterion):
    """A criterion for a tree from the source. By default, a tree costs the sum of its paths' lengths."""

    problem, is_tree = "mss", True
    pays_each_arc_once = False

    def best_in(self, sub: Subnetwork, scenario: Floats) -> Indices:
        return shortest_path_tree(sub, scenario)[0]

    def weights(self, sub: Subnetwork, solution: Indices) -> Floats:
        return loads(sub, solution)[solution]

    def resume(self, network: Network, sub: Subnetwork, bounds: Bounds, control: Control) -> Bounds:
        """The tree methods move the incumbent's arcs, so they need a new one if a rule has closed any."""
        tree = None if bounds.solution is None else sub.local_arcs(bounds.solution)
        if tree is None or sub.fixed_zero[tree].any():
            return self.start(network, sub, control).with_bound(bounds.bound)
        return bounds
