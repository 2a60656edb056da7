"""`build_model`: a Pyomo instance for a modeller to edit."""

import logging
from dataclasses import replace
from typing import Any

from regretpath.network.core import Label, Network
from regretpath.network.places import Place
from regretpath.preprocessing.pipeline import Pegging, peg_within
from regretpath.questions.question import ask
from regretpath.runtime.control import Control
from regretpath.runtime.errors import InputError
from regretpath.solvers.milp.formulation import formulate, require_room
from regretpath.solvers.rules import pegging_plan


def build_model(
    network: Network | Any,
    *,
    origin: Label | None = None,
    destination: Label | None = None,
    problem: str = "msp",
    criterion: str | None = None,
    gamma: float | None = None,
    pegging: Pegging = "none",
    origin_at: Place | None = None,
    destination_at: Place | None = None,
    avoid: Any = None,
    limit: Any = None,
    mutable: bool = False,
) -> Any:
    """Build a Pyomo instance of the problem, for you to edit and pass to `solve_model`.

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
        As for `solve`. Pegging here assumes that the model will not be changed. If you will add constraints,
        leave this at "none" and ask `solve_model` to peg.
    origin_at, destination_at : (latitude, longitude), optional
        Start or end at the node that is nearest to this place. The network needs coordinates in degrees.
    avoid : list, optional
        What is closed to the solution and to its rival, as for `solve`. The model leaves it out.
    limit : dict, optional
        Limits on the path's sums of columns, as for `solve`. Each is a row `within_limit[column]`.
    mutable : bool
        Let `lower`, `upper`, `gamma` and `column_limit` be changed after building. Any pegging is then done
        by the transformation "regretpath.peg".

    Returns
    -------
    pyomo.environ.ConcreteModel
        The instance, in the network's own units. Its objective is `regret`. A path has the binary variables
        `y[i, j]`, and a tree has `z[i, j]`. Each kept column is a parameter, and `arc_index` finds the arcs
        at a node.

    Raises
    ------
    InputError
        If the network cannot be read, or an argument does not fit it.
    NoPathError
        If no path joins the origin to the destination.
    TooLargeError
        If the network or its model would not fit in memory.

    Examples
    --------
    >>> import regretpath as rp
    >>> network = rp.Network.from_arcs([("a", "b", 4, 12), ("b", "c", 3, 5), ("a", "c", 11, 14)])
    >>> instance = rp.build_model(network, origin="a", destination="c")
    >>> list(instance.y)
    [('a', 'b'), ('b', 'c'), ('a', 'c')]
    """
    import pyomo.environ as pyo

    from regretpath.models.data import parameter_name
    from regretpath.solvers.edited.source import ModelSource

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
    plan, stated = pegging_plan(pegging, question.criterion), question.with_limits_as_data()
    if mutable and len(stated.network.columns) > len(question.network.columns):
        raise InputError(
            "a limit on lower or upper would not follow a change of the lengths: "
            "with mutable=True, add it as a constraint of your own"
        )
    reduction = peg_within(stated.legs[0], question.limits, () if mutable else plan, Control())
    require_room(reduction)
    instance = formulate(reduction, mutable=mutable).instance
    instance.unit = pyo.Param(initialize=1.0)
    if question.limits:  # from now on only the instance's rows say what the limits are
        question = question.with_limits_left_to_a_model()
        reduction = replace(reduction, problem=question.legs[0], sub=replace(reduction.sub, limits=()))
    instance._source = ModelSource(question, reduction, reduction.sub.arc_ids)
    for column in question.network.columns:
        if (name := parameter_name(instance, column)) != column:
            logging.getLogger("regretpath").warning(
                "Pyomo or the model keeps %r for itself: use instance.%s", column, name
            )
    if mutable and plan:
        pyo.TransformationFactory("regretpath.peg").apply_to(instance, pegging=pegging)
    return instance
