"""`Problem`: a network whose end points and criterion are settled, and whose own sets are applied."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from regretpath.criteria.base import Criterion
from regretpath.criteria.registry import criterion_for, unused_criterion
from regretpath.game.bounds import Bounds
from regretpath.kernels.dijkstra import build_star
from regretpath.network.core import Label, Network
from regretpath.network.distances import distances
from regretpath.network.indexing import Floats, Indices, Mask, mask_of, where
from regretpath.network.limit import Resources
from regretpath.network.own_sets import broken_set
from regretpath.network.paths import beyond_limits
from regretpath.network.subnetwork import NO_TARGET, Subnetwork, displaced, has_solution
from regretpath.network.tolerances import are_integers
from regretpath.questions.closures import NO_CONDITIONS, Conditions
from regretpath.runtime import tuning
from regretpath.runtime.control import Control
from regretpath.runtime.errors import InputError, NoPathError, counted, shown


@dataclass(frozen=True, eq=False)
class Problem:
    network: Network
    criterion: Criterion
    source: int
    target: int
    given: Subnetwork  # every regret that is reported is computed on this
    notes: tuple[str, ...]
    judged: Subnetwork  # the same arcs with the criterion's own data, on which every value is computed
    gamma: float | None  # as it was asked for, or else as the network states it
    conditions: Conditions = NO_CONDITIONS  # `given` lacks what they close, and `within` applies their limits

    def bounds_of(
        self, sub: Subnetwork, solution: Indices, control: Control, is_only: bool = False
    ) -> Bounds:
        """Bounds whose incumbent is this solution. If it `is_only` one in `sub`, its value is a bound too."""
        control = control if is_only else control.part(tuning.EVALUATION_SHARE)
        found = self.criterion.evaluate(self.network, sub, solution, control)
        bounds = self.criterion.with_solution(sub, Bounds(integral=sub.integral), solution, found.value)
        if not is_only:
            return bounds
        return replace(bounds, bound=found.value if found.at_least is None else found.at_least)

    def broken_set(self, solution: Indices) -> str | None:
        """How a solution, in the user's arc numbers, breaks the network's zones or sets, if it does."""
        return broken_set(self.network, self.given, solution) or self.conditions.excess(solution)

    def within(self, limits: Sequence[tuple[Floats, float]]) -> "Problem | None":
        """The problem with limits on resources, whose use is given by the user's arc numbers.

        None if it is plain that no path meets them.
        """
        resources = Resources.of(limits)
        sub = replace(self.judged, resources=resources and resources.take(self.judged.arc_ids))
        sub = replace(sub, fixed_zero=beyond_limits(sub))
        is_possible = has_solution(sub) and not (sub.fixed_zero & sub.fixed_one).any()
        return replace(self, judged=sub) if is_possible else None

    def no_path(self) -> NoPathError:
        network = self.network
        goal = "every node" if self.given.is_tree else shown(network.nodes[self.target])
        causes = ["its removed and fixed sets"] if network.fixings.any else []
        if len(network.zones):
            causes.append("its zones")
        if self.conditions.closed_arcs is not None:
            causes.append("the closures")
        under = " and ".join(causes)
        required = network.fixings.fixed_one.tolist()
        listed = ", ".join(map(network.describe_arc, required[:4])) + (", …" if len(required) > 4 else "")
        return NoPathError(
            f"{network.name} has no path from {shown(network.nodes[self.source])} to {goal}"
            + (f" that respects {under}" if under else "")
            + (f": FIXED_ONE holds {listed}" if listed else "")
            + self._two_way_advice()
        )

    def _two_way_advice(self) -> str:
        """Arcs that were read as one-way by mistake are the usual reason for a missing path."""
        sub = self.given
        is_restricted = self.network.fixings.any or self.conditions.closed_arcs is not None
        if sub.is_tree or is_restricted or sub.lower_from_source[sub.target] < np.inf:
            return ""
        if not _reached_both_ways(self.network, self.source)[self.target]:
            return ", nor would it have one with --two-way"
        return f". It would have one if its arcs were two-way: {_how_to_reverse(self.network)}"


def make_problem(
    network: Network,
    problem: str = "msp",
    origin: Label | None = None,
    destination: Label | None = None,
    criterion: str | None = None,
    gamma: float | None = None,
    conditions: Conditions = NO_CONDITIONS,
) -> Problem:
    """Check the question against the network. Raises InputError or NoPathError if it has no answer."""
    chosen = criterion_for(problem, criterion)
    is_tree = chosen.is_tree
    notes: list[str] = []
    if is_tree and destination is not None:
        notes.append(f"a tree reaches every node, so the destination {shown(destination)} is not used")
    notes += unused_criterion(problem, criterion)
    if gamma is not None and not chosen.takes_gamma:
        notes.append("Γ plays no part in the choice, because only the criterion budgeted has a budget")
    gamma = gamma_for(network, gamma)
    _require_same_problem(network, chosen, gamma)
    chosen = chosen.for_network(network, gamma)
    source = end_point(network, "origin", origin, notes)
    target = NO_TARGET if is_tree else end_point(network, "destination", destination, notes)
    for role, node in ("start", source), ("end", target):
        if node in conditions.closed_nodes:
            raise NoPathError(f"--avoid closes {shown(network.nodes[node])}, where the route must {role}")
    given = _apply_sets(network, source, target, conditions)
    if is_tree:
        given = _reachable_part(network, given, notes)
    elif source == target:
        _require_usable(network, given.arc_ids[given.fixed_one])
    task = Problem(network, chosen, source, target, given, tuple(notes), given, gamma, conditions)
    _require_solution(task)
    return replace(task, judged=chosen.judged_on(network, given))


def gamma_for(network: Network, asked: Any) -> float | None:
    """The budget Γ that was asked for, or else the network's own."""
    if (gamma := network.gamma if asked is None else asked) is None:
        return None
    if isinstance(gamma, bool) or not isinstance(gamma, Real) or not 0 <= float(gamma) < math.inf:
        raise InputError(f"--gamma must be a number of arcs, 0 or more, not {shown(gamma)}")
    return float(gamma) + 0.0


def _require_same_problem(network: Network, criterion: Criterion, gamma: float | None) -> None:
    fixings = network.fixings
    if fixings.reduced_for not in (None, criterion.tag):
        flags = "--problem " + str(fixings.reduced_for).replace("-", " --criterion ")
        raise InputError(f"{network.name} was reduced for {flags}: ask for that, or use the original network")
    if fixings.reduced_for and criterion.takes_gamma and gamma != network.gamma:
        stated = "a Γ that it does not state" if network.gamma is None else f"--gamma {network.gamma:.15g}"
        raise InputError(
            f"{network.name} was reduced for {stated}: ask for that, or use the original network"
        )
    if not criterion.is_tree and len(fixings.rival_closed):
        raise InputError(f"{network.name} has RIVAL_CLOSED, which is for --problem mss only")
    if not criterion.takes_flow_lists and (fixings.flow_arcs is not None or fixings.rival_arcs is not None):
        raise InputError(
            f"{network.name} has FLOW_ARCS or RIVAL_ARCS, which are for --problem mss "
            "--criterion destination only"
        )


def end_point(network: Network, role: str, asked: Label | None, notes: list[str]) -> int:
    stated = getattr(network, role)
    label = stated if asked is None else asked
    if label is None:
        if not network.nodes or set(network.nodes) != set(range(1, network.node_count + 1)):
            raise InputError(f"{network.name} names no {role}: give one with --{role}")
        label = 1 if role == "origin" else network.node_count
        notes.append(f"no {role} was given, so it is node {label}")
    node = network.find_node(label, role)
    if network.fixings.reduced_for and stated is not None and node != network.find_node(stated, role):
        raise InputError(
            f"{network.name} was reduced for {role} {shown(stated)}, not {shown(label)}: "
            "use the original network"
        )
    if node in network.fixings.removed_nodes:
        raise InputError(f"the {role} {shown(label)} is in the REMOVED_NODES of {network.name}")
    return node


def _apply_sets(network: Network, source: int, target: int, conditions: Conditions) -> Subnetwork:
    """The network without what its sets, zones and closures remove, and with its fixed arcs marked."""
    fixings, arc_count = network.fixings, network.arc_count
    whole = Subnetwork(
        network.tail,
        network.head,
        network.lower,
        network.upper,
        source,
        target,
        np.arange(network.node_count, dtype=np.int32),
        np.arange(arc_count, dtype=np.int32),
        mask_of(fixings.fixed_zero, arc_count),
        mask_of(fixings.fixed_one, arc_count),
        mask_of(fixings.rival_closed, arc_count),
        are_integers(network.lower) and are_integers(network.upper),
    )
    if not fixings.any and not len(network.zones) and conditions.closed_arcs is None:
        return whole
    nodes = ~mask_of(np.append(fixings.removed_nodes, conditions.closed_nodes), network.node_count)
    dead_ends = mask_of(network.zones[network.zones != source], network.node_count)
    arcs = nodes[network.tail] & nodes[network.head] & ~dead_ends[network.tail]
    arcs[fixings.removed_arcs] = False
    if conditions.closed_arcs is not None:
        arcs &= ~conditions.closed_arcs
    usable = arcs & ~whole.fixed_zero & (network.tail != network.head) & (network.head != source)
    _require_usable(network, where(whole.fixed_one & ~usable))
    return whole.keep(arcs, nodes)


def _require_usable(network: Network, unusable: Indices) -> None:
    if len(unusable):
        arc = network.describe_arc(int(unusable[0]))
        raise InputError(f"{network.name}: arc {arc} is in FIXED_ONE, but no solution can use it")


def _reachable_part(network: Network, given: Subnetwork, notes: list[str]) -> Subnetwork:
    reached = given.lower_from_source < np.inf
    if left_out := int((~reached).sum()):
        note = f"left out {counted(left_out, 'node')} that the origin cannot reach"
        source = int(given.node_ids[given.source])
        if not network.fixings.any and (
            more := int(_reached_both_ways(network, source).sum() - reached.sum())
        ):
            note += f"; it would reach {more:,} of them if the arcs were two-way: {_how_to_reverse(network)}"
        notes.append(note)
    _require_usable(network, given.arc_ids[given.fixed_one & ~reached[given.tail]])
    given = given.keep(reached[given.tail], reached)
    return replace(given, fixed_zero=given.fixed_zero | displaced(given, given.fixed_one))


def _reached_both_ways(network: Network, source: int) -> Mask:
    tail, head = np.append(network.tail, network.head), np.append(network.head, network.tail)
    closed = np.isin(tail, network.zones[network.zones != source])
    return (
        distances(build_star(tail, head, network.node_count), np.where(closed, np.inf, 1.0), source) < np.inf
    )


def _how_to_reverse(network: Network) -> str:
    roles = network.column_roles.items()
    if used := [shown(name) for name, role in roles if role == "direction" or role.startswith("reverse_")]:
        return f"their directions come from the column {used[0]}, and --oneway-column names another"
    return "give --two-way, or --oneway-column if a column says which are"


def _require_solution(problem: Problem) -> None:
    sub = problem.given
    forced = where(sub.fixed_one)
    for ends in (sub.head,) if sub.is_tree else (sub.head, sub.tail):
        repeated = np.bincount(ends[forced], minlength=1)[ends[forced]] > 1
        _require_usable(problem.network, sub.arc_ids[forced[repeated]][1:])
    if not has_solution(sub):
        raise problem.no_path()
