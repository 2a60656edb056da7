"""`evaluate`: the regret of a path or tree that the user gives."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np

from regretpath.api.result.building import measure
from regretpath.api.result.evaluation import Evaluation
from regretpath.network.arc_names import ArcName, find_arcs
from regretpath.network.core import Label, Network
from regretpath.network.indexing import Indices, indices
from regretpath.network.trees import path_sums
from regretpath.questions.problem import Problem, make_problem
from regretpath.runtime.errors import InputError, shown
from regretpath.solvers.settings import as_network, checked_control


def evaluate(
    network: Network | Any,
    *,
    path: Iterable[Label] | None = None,
    arcs: Iterable[ArcName] | None = None,
    tree: Iterable[ArcName] | None = None,
    origin: Label | None = None,
    destination: Label | None = None,
    problem: str | None = None,
    criterion: str = "destination",
    gamma: float | None = None,
    time_limit: float | None = None,
) -> Evaluation:
    """Compute the worst-case regret of a path or a tree that you give.

    Give exactly one of `path`, `arcs` and `tree`.

    Parameters
    ----------
    network : Network, path, NetworkX graph or DataFrame
        The network. A file, graph or DataFrame is read with the default options.
    path : list of nodes, optional
        The nodes of a path, in order.
    arcs : list of (tail, head) or (tail, head, key), optional
        The arcs of a path, in order. Use this where arcs are parallel, since a key tells those apart.
    tree : list of (tail, head) or (tail, head, key), optional
        The arcs of a tree, in any order.
    origin : node, optional
        The root of a tree, if it is not the network's own origin. For a path, it is checked against the first
        node.
    destination : node, optional
        For a path, it is checked against the last node.
    problem : {"msp", "mss"}, optional
        It follows from the solution that you give. With "mss", `arcs` is taken as a tree.
    criterion : str
        How a solution is judged. For a path: by its worst regret ("regret", the default), that regret as a
        share of the shortest length ("relative"), its length with all arcs at their upper length
        ("worst_case") or with `gamma` of them there ("budgeted"), or its worst regret or length in the
        network's listed scenarios ("scenario_regret", "scenario_worst"). For a tree: by the sum of its paths'
        regrets ("destination", the default), the regret of its paths' total length in one scenario ("joint"),
        or the regret of its arcs' total length ("arcs").
    gamma : float, optional
        Under "budgeted", the number of arcs that may be at their upper length. It may be fractional. The
        default is the network's own.
    time_limit : float, optional
        Under "joint", the seconds after which an upper bound on the regret will do.

    Returns
    -------
    Evaluation
        The solution with its value under the criterion, its regret and its rival.

    Raises
    ------
    InputError
        If the solution is not a path or a tree of this network, or breaks the network's fixed sets.

    Examples
    --------
    >>> import regretpath as rp
    >>> network = rp.Network.from_arcs([("a", "b", 4, 12), ("b", "c", 3, 5), ("a", "c", 11, 14)])
    >>> evaluation = rp.evaluate(network, path=["a", "c"])
    >>> evaluation.regret, evaluation.rival
    (7.0, ['a', 'b', 'c'])
    """
    if sum(given is not None for given in (path, arcs, tree)) != 1:
        raise InputError("give one solution to evaluate: a path or a tree")
    if problem not in (None, "msp" if tree is None else "mss") and not (
        problem == "mss" and arcs is not None
    ):
        raise InputError(
            f"the problem {shown(problem)} does not go with a {'path' if tree is None else 'tree'}"
        )
    network, control = as_network(network), checked_control(time_limit)
    if tree is not None or problem == "mss":
        solution = np.sort(find_arcs(network, tree if tree is not None else arcs or ()))
        if origin is None and network.origin is None:
            roots = np.setdiff1d(network.tail[solution], network.head[solution])
            origin = network.nodes[roots[0]] if len(roots) == 1 else None
        task = make_problem(network, "mss", origin, destination, criterion, gamma)
        _require_tree(task, solution)
    else:
        nodes = [] if path is None else list(path)
        solution = find_arcs(network, pairwise(nodes) if arcs is None else arcs)
        visits = _visits(network, nodes, solution)
        ends = {"origin": (origin, visits[0]), "destination": (destination, visits[-1])}
        for role, (asked, found) in ends.items():
            if asked is not None and network.find_node(asked, role) != found:
                raise InputError(f"the path's {role} is {shown(network.nodes[found])}, not {shown(asked)}")
        _require_no_zone(network, solution[1:])
        task = make_problem(
            network, "msp", network.nodes[visits[0]], network.nodes[visits[-1]], criterion, gamma
        )
        _require_unbroken(task, solution)
    with control.catching_interrupt():
        evaluation = measure(task, solution, control)
    if time_limit is not None and not task.criterion.needs_search:
        evaluation.notes.append(
            "the time limit is not used: only evaluating a tree under joint can take long"
        )
    return evaluation


def _visits(network: Network, nodes: list[Label], path: Indices) -> list[int]:
    """The nodes of a path in order. Raises InputError if its arcs do not join up or a node repeats."""
    if not len(path):
        if not nodes:
            raise InputError("the path is empty: give at least one node")
        return [network.find_node(nodes[0])]
    for before, after in pairwise(path.tolist()):
        if network.head[before] != network.tail[after]:
            raise InputError(
                f"arc {network.describe_arc(after)} does not follow {network.describe_arc(before)}"
            )
    visits = [int(network.tail[path[0]]), *network.head[path].tolist()]
    _require_once(network, indices(visits), "the path visits node {} twice")
    return visits


def _require_no_zone(network: Network, inner_arcs: Indices) -> None:
    passed = np.intersect1d(network.tail[inner_arcs], network.zones)
    if len(passed):
        raise InputError(f"the path passes through the zone {shown(network.nodes[passed[0]])}")


def _require_once(network: Network, nodes: Indices, message: str) -> None:
    count = np.bincount(nodes, minlength=1)
    if count.max() > 1:
        raise InputError(message.format(shown(network.nodes[int(count.argmax())])))


def _require_tree(problem: Problem, tree: Indices) -> None:
    network, sub = problem.network, problem.given
    if problem.source in network.head[tree]:
        raise InputError(f"the tree has an arc into its origin {shown(network.nodes[problem.source])}")
    _require_once(network, network.head[tree], "the tree gives node {} two parents")
    if (arcs := sub.local_arcs(tree)) is not None:
        missing = sub.node_ids[path_sums(sub, arcs, sub.lower) == np.inf]
        if len(missing):
            raise InputError(
                f"the tree has no path from its origin to node {shown(network.nodes[missing[0]])}"
            )
    _require_unbroken(problem, tree)


def _require_unbroken(problem: Problem, solution: Indices) -> None:
    if fault := problem.broken_set(solution):
        raise InputError(f"{problem.network.name} does not allow this solution: {fault}")
