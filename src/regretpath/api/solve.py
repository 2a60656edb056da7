"""`solve`: check the question, and hand it to the router."""

from collections.abc import Mapping
from typing import Any

from regretpath.api.result import Result
from regretpath.api.result.building import result_of
from regretpath.network.core import Label, Network
from regretpath.network.places import Place
from regretpath.preprocessing.pipeline import Pegging
from regretpath.questions.question import ask
from regretpath.runtime.control import Progress
from regretpath.solvers.router import best_routes
from regretpath.solvers.settings import settings_for


def solve(
    network: Network | Any,
    *,
    origin: Label | None = None,
    destination: Label | None = None,
    problem: str = "msp",
    criterion: str | None = None,
    gamma: float | None = None,
    solver: str = "auto",
    pegging: Pegging = "strong",
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int | None = None,
    solver_options: Mapping[str, Any] | None = None,
    solver_log: bool = False,
    progress: Progress | None = None,
    origin_at: Place | None = None,
    destination_at: Place | None = None,
    avoid: Any = None,
    via: Any = None,
    via_at: Any = None,
    limit: Mapping[str, float] | None = None,
    alternatives: int = 1,
    overlap: float | None = None,
) -> Result:
    """Find the path, or the tree from one origin, whose worst-case regret is least.

    The network is pegged, what is left is solved, and the answer's value is then recomputed on the network
    as given. At the time limit, or on Ctrl-C, the result holds the best solution so far and a valid bound.

    Parameters
    ----------
    network : Network, path, NetworkX graph or DataFrame
        The network. A file, graph or DataFrame is read with the default options.
    origin : node, optional
        The node where the path or the tree starts. The default is the network's own origin, or node 1 if its
        nodes are 1 to n.
    destination : node, optional
        The node where the path ends. The default is the network's own destination, or node n if its nodes are
        1 to n.
    problem : {"msp", "mss"}
        "msp" asks for a path from the origin to the destination, and "mss" for a tree from the origin to
        every node that it can reach.
    criterion : str, optional
        How a solution is judged. For a path: by its worst regret ("regret", the default), its regret
        against the routes that keep the same `limit` ("restricted"), the regret as a
        share of the shortest length ("relative"), its length with all arcs at their upper length
        ("worst_case") or with `gamma` of them there ("budgeted"), or its worst regret or length in the
        network's listed scenarios ("scenario_regret", "scenario_worst"). For a tree: by the sum of its paths'
        regrets ("destination", the default), the regret of its paths' total length in one scenario ("joint"),
        or the regret of its arcs' total length ("arcs").
    gamma : float, optional
        Under "budgeted", the number of arcs that may be at their upper length. It may be fractional. The
        default is the network's own.
    solver : str or solver object
        "auto" runs the built-in exact methods side by side. "sweep", "search", "benders" and "midpoint" run
        one built-in method. "highs", "cbc", "glpk", "scip" or any other Pyomo solver's name solves the Pyomo
        model, as does an object from `SolverFactory` with its executable and options.
    pegging : str, function or list
        "strong", "paper" or "none", or rules to run in order, such as "test2,test4". A rule of your own is a
        function that returns a `Proposal`, or its name as "module:function".
    time_limit : float, optional
        Seconds after which to stop with the best solution so far and a valid bound. The limit covers pegging
        and building the model.
    gap : float
        Stop once (value − bound) / value is no more than this share, such as 0.02 for 2%.
    threads : int, optional
        The number of threads for a MILP solver, or for the destinations of a tree. The default is 1.
    solver_options : dict, optional
        Options of the MILP solver, under its own names. Objective values and gaps are in the network's units.
    solver_log : bool
        Show the MILP solver's log on standard error.
    progress : function, optional
        Is called from time to time with the name of the stage, the best value so far, and the bound.
    origin_at : (latitude, longitude), optional
        Start at the node that is nearest to this place. The network needs coordinates in degrees.
    destination_at : (latitude, longitude), optional
        End at the node that is nearest to this place.
    avoid : list, optional
        What is closed to the solution and to its rival: nodes, and dicts such as ``{"street": "Main St"}``
        for the arcs with that text in a kept column.
    via : list of nodes, optional
        Stops, in order. Each leg meets its own worst scenario, so regrets add up and a street may repeat.
    via_at : list of (latitude, longitude), optional
        Stops at the nodes that are nearest to these places, in place of `via`.
    limit : dict, optional
        For each of some kept columns, the most that its sum along the route may be, as in ``{"toll": 10}``.
        The limit applies to your route. The rival may exceed it, except under "restricted".
    alternatives : int
        How many routes to find in all. The further ones are in the result's `alternatives`.
    overlap : float, optional
        The greatest share of an earlier route's midpoint length that a further route may share with it. The
        default is 0.7.

    Returns
    -------
    Result
        The solution with its value, its regret, its rival and a lower bound. Its `status` is "optimal" only
        if that was proved.

    Raises
    ------
    InputError
        If the network cannot be read, or an argument does not fit it.
    NoPathError
        If no path joins the origin to the destination, or none meets the limits.
    TooLargeError
        If the network or its model would not fit in memory.
    SolverError
        If the solver is unknown, is not installed, or fails.

    Examples
    --------
    >>> import regretpath as rp
    >>> network = rp.Network.from_arcs([("a", "b", 4, 12), ("b", "c", 3, 5), ("a", "c", 11, 14)])
    >>> result = rp.solve(network, origin="a", destination="c")
    >>> result.path, result.regret, result.status
    (['a', 'b', 'c'], 6.0, 'optimal')
    >>> rp.solve(network, origin="a", problem="mss", solver="highs", pegging="none").arcs
    [('a', 'b'), ('b', 'c')]
    >>> cautious = rp.solve(network, origin="a", destination="c", criterion="budgeted", gamma=1)
    >>> cautious.path, cautious.value, cautious.regret
    (['a', 'c'], 14.0, 7.0)
    >>> rp.solve(network, origin="a", destination="c", alternatives=2).alternatives[0].path
    ['a', 'c']
    """
    question = ask(
        network,
        origin=origin,
        destination=destination,
        origin_at=origin_at,
        destination_at=destination_at,
        problem=problem,
        criterion=criterion,
        gamma=gamma,
        avoid=avoid,
        via=via,
        via_at=via_at,
        limit=limit,
        alternatives=alternatives,
        overlap=overlap,
    )
    settings = settings_for(
        question,
        solver=solver,
        pegging=pegging,
        time_limit=time_limit,
        gap=gap,
        threads=threads,
        solver_options=solver_options,
        solver_log=solver_log,
    )
    control = settings.started(progress)
    return result_of(question, best_routes(question, settings, control), control)
