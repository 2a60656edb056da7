"""The decomposition bound under `destination`: each destination's path problem is solved on its own.

R_k is a lower bound on the least regret of a path to k. The sum of all R_k is a lower bound for the tree.
"""

import contextlib
import queue
import threading
from collections.abc import Callable, Generator
from concurrent import futures
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from regretpath.game.bounds import Bounds
from regretpath.game.double_oracle import DoubleOracle
from regretpath.game.strategies import NO_STRATEGY, pure
from regretpath.kernels.dijkstra import tree_path
from regretpath.kernels.orders import bottlenecks
from regretpath.network.dominance import on_no_rival
from regretpath.network.indexing import Indices, Mask, indices
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import certified_bound
from regretpath.network.trees import measured_tree, path_sums, shortest_path_tree
from regretpath.runtime import tuning
from regretpath.runtime.control import Control, clock
from regretpath.solvers.paths.registry import prove_path
from regretpath.solvers.trees.corridors import Corridors


class OpenLists(NamedTuple):
    fixed_zero: Mask
    flows: Indices  # rows (destination, arc), in the user's numbers
    rivals: Indices


class Destinations:
    """The bound R_k and the best known path of each destination."""

    def __init__(self, sub: Subnetwork, bounds: Bounds) -> None:
        arcs = bounds.arcs_in(sub)
        self.sub, self.corridors, self.tree = sub, Corridors(sub), measured_tree(sub, arcs)
        depth = path_sums(sub, arcs, np.ones(sub.arc_count))
        self.nodes: list[int] = np.argsort(depth, kind="stable")[1:].tolist()  # each after its parent
        middle = shortest_path_tree(sub, sub.for_solution(sub.lower + sub.upper))[0]
        self._via, self._first_regrets = self.tree.parents(), self.tree.regrets()
        self.least_regrets = np.minimum(measured_tree(sub, middle).regrets() / 2, self._first_regrets)
        if sub.integral:
            self.least_regrets = np.ceil(self.least_regrets)
        self._best_regrets = self._first_regrets.copy()
        self._known: dict[int, Bounds] = {}
        self.better_paths: dict[int, Bounds] = {}  # by node: paths that beat the first tree's
        self._strategy_arcs, self._most_steps, self._local = 0, int(depth.max()), threading.local()

    def of(self, node: int) -> Bounds:
        """The bounds of the path problem for one destination."""
        if (known := self._known.get(node)) is not None:
            return known.with_bound(self.least_regrets[node])
        sub, path = self.sub, tree_path(self.sub.outward, self._via, node)
        rival = tree_path(sub.outward, sub.lower_tree, node)
        first = Bounds(integral=sub.integral, ours=pure(sub.arc_ids[path]), rivals=pure(sub.arc_ids[rival]))
        first = first.with_incumbent(sub.arc_ids[path], self._first_regrets[node], sub.upper[path].sum())
        return first.with_bound(self.least_regrets[node])

    def improve(self, control: Control) -> Generator[None, None, None]:
        """Raise each R_k until it is proved, yielding after each step."""
        yield from self.bound_each(control)
        yield from self.prove_each(control)

    def bound_each(self, control: Control) -> Generator[None, None, None]:
        """Run a few rounds of the double oracle for each node, starting from its parent's strategies."""
        waiting = iter(self.nodes)
        for _ in _shared_out(lambda: next(waiting, None), lambda node: self._bound(node, control), control):
            self._pass_bounds_on()
            yield

    def prove_each(self, control: Control) -> Generator[None, None, None]:
        """Solve each node's problem exactly, the most urgent first.

        A slow proof is retried later with more time.
        """
        waiting: queue.PriorityQueue[tuple[int, float, int]] = queue.PriorityQueue()
        seconds, urgency = dict.fromkeys(self.nodes, tuning.PROOF_FIRST_SECONDS), self._urgency().tolist()

        def enqueue(node: int) -> None:
            if not self.of(node).is_closed():
                waiting.put((-urgency[node], self._first_regrets[node], node))

        def next_node() -> int | None:
            with contextlib.suppress(queue.Empty):
                return waiting.get_nowait()[-1]
            return None

        def prove_one(node: int) -> None:
            self._keep(node, self._proved(node, control.part(at_most=seconds[node])))
            seconds[node], urgency[node] = tuning.PROOF_TIME_GROWTH * seconds[node], urgency[node] - 1
            enqueue(node)

        for node in self.nodes:
            enqueue(node)
        for _ in _shared_out(next_node, prove_one, control):
            self._pass_bounds_on()
            yield

    def _urgency(self) -> Indices:
        """How soon each node should be proved.

        A closed ring of proved nodes bounds all the nodes beyond it. So the nodes on a few widely spaced
        contours of equal regret come first, and then those on the contours between. A node is on a contour if
        that level of regret lies between its own and a predecessor's.
        """
        sub, regrets = self.sub, self._first_regrets
        gap = 1 - self.least_regrets.sum() / (regrets.sum() or 1)
        step = max(gap, 1e-3) / 2**tuning.RING_HALVINGS
        level = np.log(np.maximum(regrets / (regrets.max() or 1), 1e-6)) // step
        level = (level - level.min()).astype(np.int64)
        before, arcs = level.copy(), ~sub.fixed_zero
        np.minimum.at(before, sub.head[arcs], level[sub.tail[arcs]])
        return np.minimum(np.frexp(level ^ before)[1], tuning.RING_HALVINGS + 1)

    def _pass_bounds_on(self) -> None:
        """Regret never falls along a path, so R_k is at least that of every node on the best path to k."""
        passed = bottlenecks(self.sub.outward, self.sub.fixed_zero, self.least_regrets, self.sub.source)
        np.maximum(self.least_regrets, np.minimum(passed, self._best_regrets), out=self.least_regrets)

    def _keep(self, node: int, bounds: Bounds) -> None:
        bounds = bounds.with_bound(
            certified_bound(bounds.bound, bounds.value, bounds.magnitude, bounds.integral)
        )
        bounds = bounds.with_bound(bounds.value) if bounds.is_closed() else bounds
        if node not in self._known:
            self._strategy_arcs += len(bounds.ours.arcs) + len(bounds.rivals.arcs)
        self._known[node] = (
            bounds
            if self._strategy_arcs < tuning.MOST_STRATEGY_ARCS
            else replace(bounds, ours=NO_STRATEGY, rivals=NO_STRATEGY)
        )
        self.least_regrets[node], self._best_regrets[node] = bounds.bound, bounds.value
        if bounds.value < self._first_regrets[node]:
            self.better_paths[node] = bounds

    def _bound(self, node: int, control: Control) -> None:
        bounds, arc = self.of(node), self._via[node]
        if bounds.is_closed() or control.must_stop:
            return
        sub, parent = self.corridors.band(bounds.threshold), self._known.get(int(self.sub.tail[arc]))
        last_arc = sub.local_arcs(self.sub.arc_ids[arc : arc + 1])
        if parent is None or last_arc is None:
            rounds, extension = 2 * tuning.DESTINATION_FIRST_ROUNDS, -1
        else:
            rounds, extension = tuning.DESTINATION_FIRST_ROUNDS, last_arc[0]
            bounds = replace(bounds, ours=parent.ours, rivals=parent.rivals)
        bounds = self._oracle(sub).run(node, bounds, control, rounds, tuning.DESTINATION_CLOSENESS, extension)
        self._keep(node, bounds)

    def _oracle(self, band: Subnetwork) -> DoubleOracle:
        """The double oracle for this band. Each thread has its own, because it holds work arrays."""
        oracles = vars(self._local).setdefault("oracles", {})
        if band not in oracles:
            oracles[band] = DoubleOracle(
                band.towards(band.source), tuning.DESTINATION_MOST_PATHS, self._most_steps
            )
        return oracles[band]

    def _proved(self, node: int, control: Control) -> Bounds:
        bounds = self.of(node)
        if bounds.is_closed():
            return bounds
        return prove_path(self.corridors.band(bounds.threshold).towards(node), bounds, control)

    def open_lists(self, slack: float, control: Control) -> OpenLists | None:
        """The arcs that are open to trees whose path to each k has a regret within R_k + slack.

        None if the time runs out first.
        """
        sub, flows, rivals = self.sub, [_rows(0, indices([]))], [_rows(0, indices([]))]
        for node in sorted(self.nodes):
            if control.must_stop:
                return None
            corridor, _ = self.corridors.corridor(
                node, self.of(node), self.least_regrets[node] + slack, control
            )
            flows.append(_rows(sub.node_ids[node], corridor.arc_ids[~corridor.fixed_zero]))
            rivals.append(_rows(sub.node_ids[node], corridor.arc_ids[~on_no_rival(corridor)]))
        flow_arcs = np.concatenate(flows)
        arcs = np.searchsorted(sub.arc_ids, flow_arcs[:, 1])
        fixed = np.ones(sub.arc_count, np.bool_)
        fixed[arcs[sub.node_ids[sub.head[arcs]] == flow_arcs[:, 0]]] = False
        return OpenLists(fixed, flow_arcs[~fixed[arcs]], np.concatenate(rivals))


def _shared_out(
    next_node: Callable[[], int | None], work: Callable[[int], None], control: Control
) -> Generator[None, None, None]:
    """Do the work for each node on as many threads as the run may use. All threads rest at each yield."""

    def take_turn(ends: float) -> bool:
        while (node := next_node()) is not None:
            work(node)
            if clock() > ends:
                return True
        return False

    with futures.ThreadPoolExecutor(control.threads) as pool:
        while not control.must_stop:
            ends = clock() + tuning.DESTINATION_TURN_SECONDS * min(control.threads**2, 5)
            others = [pool.submit(take_turn, ends) for _ in range(control.threads - 1)]
            has_more = [take_turn(ends), *(other.result() for other in others)]
            yield
            if not any(has_more):
                return


def _rows(destination: int, arcs: Indices) -> Indices:
    return indices(np.column_stack((np.full(len(arcs), destination), arcs)))
