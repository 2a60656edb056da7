"""`evaluate`: the regret of a path or tree that the user gives."""

from collections.abc import Iterable, Mapping
from typing import Any

from regretpath.api.result import Evaluation
from regretpath.api.result.building import evaluation_of
from regretpath.network.arc_names import ArcName
from regretpath.network.core import Label, Network
from regretpath.questions.measured import measure_legs
from regretpath.questions.own_solution import own_route, own_tree
from regretpath.questions.question import ask_without_ends
from regretpath.runtime.control import Control, checked_control
from regretpath.runtime.errors import InputError, shown


def evaluate(
    network: Network | Any,
    *,
    path: Iterable[Label] | None = None,
    arcs: Iterable[ArcName] | None = None,
    tree: Iterable[ArcName] | None = None,
    origin: Label | None = None,
    destination: Label | None = None,
    problem: str | None = None,
    criterion: str | None = None,
    gamma: float | None = None,
    time_limit: float | None = None,
    avoid: Any = None,
    via: Any = None,
    via_at: Any = None,
    limit: Mapping[str, float] | None = None,
) -> Evaluation:
    """Compute the worst-case regret of a path or a tree that you give.

    Give exactly one of `path`, `arcs` and `tree`. Or give a Pyomo instance in place of the network, to
    evaluate the solution that any solver has left in its variables. A cycle apart from the path is dropped,
    with a note.

    Parameters
    ----------
    network : Network, path, NetworkX graph, DataFrame or Pyomo instance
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
    criterion, gamma : optional
        How a solution is judged, and the budget Γ of "budgeted", as for `solve`, which lists the criteria.
    time_limit : float, optional
        Under "joint" or "restricted", the seconds after which an upper bound on the value will do.
    avoid : list, optional
        What is closed to the solution and to its rival, as for `solve`.
    via : list of nodes, optional
        Stops that the path makes, in order. Each leg is judged on its own, and may repeat another's streets.
    via_at : list of (latitude, longitude), optional
        Stops at the nodes that are nearest to these places, in place of `via`.
    limit : dict, optional
        Limits on columns that the path must meet, as for `solve`.

    Returns
    -------
    Evaluation
        The solution with its value under the criterion, its regret and its rival.

    Raises
    ------
    InputError
        If the solution is not a path or a tree of this network, misses a stop, or breaks a closure, a
        limit or the network's fixed sets.

    Examples
    --------
    >>> import regretpath as rp
    >>> network = rp.Network.from_arcs([("a", "b", 4, 12), ("b", "c", 3, 5), ("a", "c", 11, 14)])
    >>> evaluation = rp.evaluate(network, path=["a", "c"])
    >>> evaluation.regret, evaluation.rival
    (7.0, ['a', 'b', 'c'])
    >>> rp.evaluate(network, path=["a", "c"], avoid=["b"]).regret
    0.0
    """
    solutions: list[Any] = [given for given in (path, arcs, tree) if given is not None]
    if hasattr(network, "component_data_objects"):
        terms = (origin, destination, problem, criterion, gamma, avoid, via, via_at, limit)
        if solutions or any(term is not None for term in terms):
            raise InputError("an instance holds its own question and solution, so give it only a time limit")
        return _of_instance(network, checked_control(time_limit))
    if len(solutions) != 1:
        raise InputError("give one solution to evaluate: a path or a tree")
    is_tree = tree is not None or (problem == "mss" and arcs is not None)
    implied = "mss" if is_tree else "msp"
    if problem not in (None, implied):
        raise InputError(f"the problem {shown(problem)} does not go with a {'tree' if is_tree else 'path'}")
    asked = ask_without_ends(
        network,
        problem=implied,
        criterion=criterion,
        gamma=gamma,
        avoid=avoid,
        via=via,
        via_at=via_at,
        limit=limit,
    )
    control = checked_control(time_limit)
    if is_tree:
        question, legs = own_tree(asked, solutions[0], origin, destination)
    else:
        question, legs = own_route(asked, [] if path is None else list(path), arcs, origin, destination)
    with control.catching_interrupt():
        measured = measure_legs(question, legs, control)
    evaluation = evaluation_of(question, measured)
    if time_limit is not None and not question.criterion.needs_search:
        evaluation.notes.append(
            "the time limit is not used: only a tree under joint and a path under restricted with a limit "
            "can take long to evaluate"
        )
    return evaluation


def _of_instance(instance: Any, control: Control) -> Evaluation:
    from regretpath.solvers.edited.source import source_of
    from regretpath.solvers.edited.values import broken_rows, solution_in

    source = source_of(instance)
    solution, notes = solution_in(instance, source)
    with control.catching_interrupt():
        evaluation = evaluation_of(source.question, measure_legs(source.question, [solution], control))
    evaluation.notes.extend([*notes, *broken_rows(instance)])
    return evaluation
