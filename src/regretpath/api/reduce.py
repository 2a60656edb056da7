"""`reduce`: peg a network, and keep what is left with its sets."""

from typing import Any

from regretpath.api.result.building import pegging_record
from regretpath.api.result.evaluation import Record
from regretpath.api.result.reduced import Reduced
from regretpath.network.core import Label, Network
from regretpath.network.places import Place
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import suits_a_solver
from regretpath.preprocessing.marking import marked_network
from regretpath.preprocessing.pipeline import Pegging, peg_within
from regretpath.questions.question import ask
from regretpath.runtime.control import Progress
from regretpath.solvers.settings import settings_for


def reduce(
    network: Network | Any,
    *,
    origin: Label | None = None,
    destination: Label | None = None,
    problem: str = "msp",
    criterion: str | None = None,
    gamma: float | None = None,
    pegging: Pegging = "strong",
    keep_removed: bool = False,
    time_limit: float | None = None,
    progress: Progress | None = None,
    origin_at: Place | None = None,
    destination_at: Place | None = None,
    avoid: Any = None,
    limit: Any = None,
) -> Reduced:
    """Run the pegging rules, and return the network that is left with its fixed sets.

    Parameters
    ----------
    network : Network, path, NetworkX graph or DataFrame
        The network. A file, graph or DataFrame is read with the default options.
    origin, destination : node, optional
        The ends. The defaults are the network's own, or the nodes 1 and n if its nodes are 1 to n.
    problem : {"msp", "mss"}
        "msp" asks for a path from the origin to the destination, and "mss" for a tree from the origin to
        every node that it can reach.
    criterion, gamma : optional
        How a solution is judged, and the budget Γ of "budgeted", as for `solve`, which lists the criteria.
    pegging : str, function or list
        "strong", "paper" or "none", or rules to run in order, such as "test2,test4". A rule of your own is a
        function that returns a `Proposal`, or its name as "module:function".
    keep_removed : bool
        Keep the removed nodes and arcs in the network, and list them in its sets REMOVED_NODES and
        REMOVED_ARCS.
    time_limit : float, optional
        Seconds after which no further rule runs. What was pegged until then is still valid.
    progress : function, optional
        Is called from time to time with the name of the stage, the best value so far, and the bound.
    origin_at, destination_at : (latitude, longitude), optional
        Start or end at the node that is nearest to this place. The network needs coordinates in degrees.
    avoid : list, optional
        What is closed to the solution and to its rival, as for `solve`. It counts as removed.
    limit : dict, optional
        Limits on the path's sums of columns, as for `solve`. The reduced network carries them.

    Returns
    -------
    Reduced
        The reduced network, and what each rule did.

    Raises
    ------
    InputError
        If the network cannot be read, or an argument does not fit it.
    NoPathError
        If no path joins the origin to the destination.

    Examples
    --------
    >>> import regretpath as rp
    >>> network = rp.generate("grid", rows=6, seed=1)
    >>> reduced = rp.reduce(network)
    >>> reduced.network.arc_count < network.arc_count
    True
    >>> rp.solve(reduced.network, solver="highs").path == rp.solve(network).path
    True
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
        limit=limit,
    )
    settings = settings_for(question, pegging=pegging, time_limit=time_limit)
    network, control = question.network, settings.started(progress)
    with control.catching_interrupt():
        reduction = peg_within(
            question.with_limits_as_data().legs[0], question.limits, settings.plan, control
        )
    spent = control.seconds_used
    marked = marked_network(reduction)
    return Reduced(
        network=marked if keep_removed else marked.without_removed(),
        problem=question.criterion.problem,
        criterion=question.criterion.label,
        origin=marked.origin,
        destination=marked.destination,
        stopped="interrupted" if control.interrupted else "finished" if reduction.complete else "time_limit",
        pegging=pegging_record([reduction]),
        seconds=Record(read=network.read_seconds, pegging=spent, total=network.read_seconds + spent),
        notes=[*question.notes, *reduction.notes_for_the_user(), *_scale_notes(reduction.sub)],
        _given=network,
        _pegged=reduction.log,
    )


def _scale_notes(sub: Subnetwork) -> list[str]:
    if suits_a_solver(sub.upper):
        return []
    lengths = sub.upper[sub.upper > 0]
    return [
        f"the lengths left run from {lengths.min():.3g} to {lengths.max():.3g}, and a solver that gets "
        "them as they are may call a wrong answer optimal; `solve` and `solve_model` rescale them"
    ]
