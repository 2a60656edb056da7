"""`explain`: compare a solution with the usual shortest routes, and split its regret among its arcs."""

from dataclasses import replace
from typing import Any

import numpy as np

from regretpath.api.result import Evaluation
from regretpath.api.result.baselines import arc_rows, beside_baselines
from regretpath.api.result.explanation import Explanation
from regretpath.api.result.other_criteria import values_by_criterion
from regretpath.network.arc_names import find_arcs
from regretpath.network.core import Network
from regretpath.questions.arguments import as_network
from regretpath.questions.question import Question, ask_without_ends
from regretpath.runtime.errors import InputError


def explain(network: Network | Any, result: Evaluation) -> Explanation:
    """Compare a solution with the usual shortest routes, and show which arcs make up its regret.

    Parameters
    ----------
    network : Network, path, NetworkX graph or DataFrame
        The network. A file, graph or DataFrame is read with the default options.
    result : Result or Evaluation
        What `solve` or `evaluate` returned for this network.

    Returns
    -------
    Explanation
        The routes side by side, the route's value under each criterion, and what each arc adds to the regret.

    Raises
    ------
    InputError
        If the result belongs to another network.

    Examples
    --------
    >>> import regretpath as rp
    >>> network = rp.Network.from_arcs([("a", "b", 4, 12), ("b", "c", 3, 5), ("a", "c", 11, 14)])
    >>> result = rp.solve(network, origin="a", destination="c")
    >>> [(route.name, route.regret) for route in rp.explain(network, result).routes]
    [('regret', 6.0), ('lower', 6.0), ('midpoint', 6.0), ('upper', 7.0)]
    """
    if not isinstance(result, Evaluation):
        raise InputError(f"explain takes a result of solve or evaluate, not {type(result).__name__}")
    network = as_network(network)
    question = _question_of(network, result)
    parts: list[Any] = result.legs or [result]
    ours, criterion = [find_arcs(network, part.arcs) for part in parts], question.criterion
    if any(leg.given.local_arcs(arcs) is None for leg, arcs in zip(question.legs, ours, strict=True)):
        raise InputError("this result belongs to another network")
    rows = []
    if result.rival_arcs is not None and criterion.pays_each_arc_once:
        for part, own in zip(parts, ours, strict=True):
            rows += arc_rows(network, own, find_arcs(network, part.rival_arcs))
    return Explanation(
        routes=beside_baselines(question, result, ours),
        arcs=sorted(rows, key=lambda row: -row.adds),
        nodes=sorted(result.tree or [], key=lambda row: -row.path_regret),
        scenarios=0 if network.scenarios is None else len(network.scenarios),
        criteria=[] if criterion.is_tree else values_by_criterion(question, result, ours),
    )


def _question_of(network: Network, result: Evaluation) -> Question:
    """The question that the result answers, asked of this network."""
    stops = [leg.origin for leg in result.legs[1:]]
    asked = ask_without_ends(
        network, problem=result.problem, criterion=result.criterion, gamma=result.gamma, via=stops
    )
    if route := result._route:
        own = route.network
        if not (np.array_equal(own.lower, network.lower) and np.array_equal(own.upper, network.upper)):
            raise InputError("this result belongs to another network")
        limits = route.limits
        asked = replace(
            asked, criterion=asked.criterion.under_limits(limits), closures=route.closures, limits=limits
        )
    return asked.between(result.origin, result.destination)
