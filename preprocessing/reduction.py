"""`Reduction`: applies the rules' proposals, and records what each one did."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from regretpath.game.bounds import Bounds
from regretpath.network.indexing import Indices, Mask, mask_of, where
from regretpath.network.subnetwork import Subnetwork, displaced
from regretpath.preprocessing.proposal import Context, Findings, Proposal, Propose, Rule
from regretpath.questions.problem import Problem
from regretpath.runtime.control import Control, clock

_COUNTED_AS = {
    "removed_node": "nodes_removed",
    "removed_arc": "arcs_removed",
    "fixed_zero": "arcs_fixed",
    "fixed_one": "arcs_fixed",
    "rival_closed": "arcs_closed_to_rival",
}


class Pegged(NamedTuple):
    """One action of one rule. Its members are picked out only on demand, since most callers never ask."""

    rule: str
    action: str
    ids: Indices
    mask: Mask

    @property
    def members(self) -> Indices:
        return self.ids[self.mask]


class BeyondRegion(NamedTuple):
    """The nodes or the arcs that a region lacks. To list them takes a pass over the network."""

    rule: str
    action: str
    kept: Indices
    total: int

    @property
    def members(self) -> Indices:
        return where(~mask_of(self.kept, self.total))


@dataclass(eq=False)
class Reduction:
    """What the rules have left of a problem so far, with the bounds that they found and a log."""

    problem: Problem
    sub: Subnetwork
    control: Control
    bounds: Bounds = field(default_factory=Bounds)
    flow_arcs: Indices | None = None  # as in `Fixings`
    rival_arcs: Indices | None = None
    ran_inexact_tests: bool = False
    user_rules: list[str] = field(default_factory=list)
    skipped_rules: bool = False
    is_void: bool = False  # its model was edited afterwards, which the rules did not allow for
    has_user_sets: bool = False  # its fixings are constraints, which the true optimum may break
    strong_rules: tuple[Rule, ...] = ()  # those that strong pegging chose from, if it ran
    arcs_left_out: int = 0  # those beyond its legs' regions, which a chain's network never had
    complete: bool = True  # false if the time ran out first
    effects: dict[str, dict[str, Any]] = field(default_factory=dict)
    log: list[Pegged | BeyondRegion] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def exact(self) -> bool:
        return not self.ran_inexact_tests and not self.user_rules and not self.is_void

    @property
    def open_arcs(self) -> int:
        return self.sub.arc_count - int(np.count_nonzero(self.sub.fixed_zero))

    @property
    def arcs_fixed(self) -> int:
        """How many of the arcs that are left a rule has fixed to zero or to one."""
        fixed = np.zeros(self.problem.network.arc_count, np.bool_)
        for step in self.log:
            if _COUNTED_AS[step.action] == "arcs_fixed":
                fixed[step.members] = True
        return int(np.count_nonzero(fixed[self.sub.arc_ids]))

    @property
    def changed_nothing(self) -> bool:
        """Whether the model is still the one that would be built without any pegging."""
        given = self.problem.network.fixings
        return (
            not (self.log or self.arcs_left_out)
            and self.flow_arcs is given.flow_arcs
            and self.rival_arcs is given.rival_arcs
        )

    def notes_for_the_user(self) -> Iterator[str]:
        """Say why rules did not run, or why they may have lost the optimum."""
        network, users = self.problem.network, ", ".join(self.user_rules)
        yield from self.notes
        if self.ran_inexact_tests:
            yield (
                "tests 3 and 4 can cut off the optimal tree, so this pegging is not exact; "
                "--pegging strong keeps the optimum"
            )
        if users:
            yield f"{users} may have cut off the optimum, so this pegging is not exact"
        if self.skipped_rules:
            yield f"after the fixings of {users}, the built-in rules were skipped as unsafe"
        if not network.fixings.exact:
            yield f"{network.name} was reduced by inexact tests, so no answer from it is called optimal"

    def apply(self, name: str, propose: Propose) -> None:
        if self.control.must_stop:
            self.complete = False
            return
        self.control.report("pegging", self.bounds.value, self.bounds.bound)
        started = clock()
        counts = dict.fromkeys(_COUNTED_AS.values(), 0)
        effect = self.effects.setdefault(name, {"name": name, **counts, "seconds": 0.0})
        proposal = propose(self.sub, Context(self.problem, self.bounds, self.control))
        if isinstance(proposal, Findings):
            self.bounds = proposal.bounds or self.bounds
            if proposal.note:
                self.notes.append(proposal.note)
            self.flow_arcs = _common_rows(self.flow_arcs, proposal.flow_arcs)
            self.rival_arcs = _common_rows(self.rival_arcs, proposal.rival_arcs)
        self._adopt(name, proposal)
        effect["seconds"] += clock() - started
        self.complete &= not self.control.must_stop

    def record_regions(self) -> None:
        """Report the problem's region, or those of a chain's legs, as the work of a first rule.

        Closed arcs count as beyond a region.
        """
        problem = self.problem
        regions = [each for each in problem.chained_from or [problem] if each.horizon is not None]
        if not regions:
            return
        arcs = sum(each.network.arc_count - each.given.arc_count for each in regions)
        self.effects["region"] = {
            "name": "region",
            **dict.fromkeys(_COUNTED_AS.values(), 0),
            "nodes_removed": sum(each.network.node_count - each.given.node_count for each in regions),
            "arcs_removed": arcs,
            "seconds": sum(each.region_seconds for each in regions),
        }
        if problem.chained_from:
            self.arcs_left_out = arcs
            return
        for action, kept, total in (
            ("removed_node", problem.given.node_ids, problem.network.node_count),
            ("removed_arc", problem.given.arc_ids, problem.network.arc_count),
        ):
            self.log += [BeyondRegion("region", action, kept, total)] * (total > len(kept))

    def repeat(self, one_round: Callable[[], None], worthwhile: float) -> None:
        """Run rounds until one shrinks both the remaining and the open arcs by less than this share."""
        while not self.control.must_stop:
            arcs, still_open = self.sub.arc_count, self.open_arcs
            one_round()
            if min(self.sub.arc_count / (arcs or 1), self.open_arcs / (still_open or 1)) > 1 - worthwhile:
                return
            if not self.open_arcs:
                return

    def _adopt(self, name: str, proposal: Proposal) -> None:
        before = self.sub
        changes = {
            mask: proposed | getattr(before, mask)
            for mask in ("fixed_zero", "fixed_one", "rival_closed")
            if (proposed := getattr(proposal, mask, None)) is not None
        }
        sub = replace(before, **changes)
        gone = np.zeros(sub.arc_count, np.bool_) if proposal.removed_arcs is None else proposal.removed_arcs
        nodes = np.ones(sub.node_count, np.bool_)
        if proposal.removed_nodes is not None and proposal.removed_nodes.any():
            nodes = ~proposal.removed_nodes
            gone = gone | ~(nodes.take(sub.tail) & nodes.take(sub.head))
            self._record(name, "removed_node", sub.node_ids, proposal.removed_nodes)
        if sub.is_tree:
            sub = replace(sub, fixed_zero=sub.fixed_zero | displaced(sub, sub.fixed_one))
            gone = gone | (sub.fixed_zero & sub.rival_closed)
        self._record(name, "removed_arc", sub.arc_ids, gone)
        for mask in changes:
            self._record(name, mask, sub.arc_ids, changes[mask] & ~getattr(before, mask) & ~gone)
        self.sub = sub.keep(~gone, nodes) if gone.any() or not nodes.all() else sub

    def _record(self, name: str, action: str, ids: Indices, mask: Mask) -> None:
        if count := int(np.count_nonzero(mask)):
            self.effects[name][_COUNTED_AS[action]] += count
            self.log.append(Pegged(name, action, ids, mask))


def _common_rows(old: Indices | None, new: Indices | None) -> Indices | None:
    if old is None or new is None:
        return new if old is None else old
    old_codes, new_codes = (rows[:, 0].astype(np.int64) << 32 | rows[:, 1] for rows in (old, new))
    return new[np.isin(new_codes, old_codes)]
