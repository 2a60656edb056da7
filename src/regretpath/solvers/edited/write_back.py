"""Putting an answer into the modeller's variables, so that the objective and every row evaluate rightly."""

import itertools
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from regretpath.criteria.path_game import RivalGame
from regretpath.game.bounds import Bounds
from regretpath.kernels.dijkstra import tree_path
from regretpath.models.registry import model_for
from regretpath.network.distances import distances
from regretpath.network.paths import worst_scenario
from regretpath.preprocessing.reduction import Reduction
from regretpath.runtime.errors import SolverError
from regretpath.solvers.edited.checks import first_violation
from regretpath.solvers.edited.edits import Edits
from regretpath.solvers.edited.names import Names
from regretpath.solvers.edited.scaled_copy import Values


def write_back(
    built: Reduction, edits: Edits, names: Names, best: Bounds, values: Values, unit: float, solver: str
) -> None:
    """Set these values, with 0 for our other variables, and check the answer on the instance.

    `unit` is the length for which the solver's 1 stood.
    """
    added = [variable for variable, _ in values if id(variable) not in edits.our_ids]
    variables = [variable for variable, _ in edits.built.variables] + added
    before, model = [variable.value for variable in variables], model_for(built.problem.criterion)
    set_values(zip(variables, itertools.repeat(0)))
    set_values(values)
    if edits.why_unsafe is None:  # a copy's values may stand for capped lengths, or for only some rivals
        if model.has_distances:
            _write_distances(built, edits, names, best)
        elif model.generates_rivals:  # its rows for the rival are never switched off by pegging
            _write_distances(replace(built, sub=built.problem.given), edits, names, best)
        model.settle(edits.instance, best.value)
    if violated := first_violation(edits, added + [variable for variable, _, _ in edits.ranges], unit):
        set_values(zip(variables, before, strict=True))
        raise SolverError(
            f"the answer of {solver} meets {violated} only within the solver's tolerances: "
            "bring the coefficients and bounds there closer to 1"
        )


def _write_distances(built: Reduction, edits: Edits, names: Names, best: Bounds) -> None:
    """Set x to the rival's distances."""
    sub, labels, criterion = built.sub, built.problem.network.nodes, built.problem.criterion
    place = {names.own_node(labels[node]): at for at, node in enumerate(sub.node_ids.tolist())}
    place |= {helper: place[tail] for tail, helper in names.entry_of.values() if tail in place}
    solution, found = best.arcs_in(sub), {}
    via = sub.parents(solution)
    markup = criterion.as_regret(sub, best.value).markup if isinstance(criterion, RivalGame) else 0.0
    for index, variable in edits.built.components["x"].items():
        end, node = index if isinstance(index, tuple) else (None, index)
        if end not in found:
            path = solution if end is None else tree_path(sub.outward, via, place[end])
            scenario = worst_scenario(sub, path) + markup * sub.lower
            far = distances(sub.outward, sub.for_rival(scenario), sub.source)
            found[end] = np.append(far, np.inf).clip(max=far[far < np.inf].max()).tolist()
        # A helper node stays in the model even if the tail of its arc was removed.
        variable.set_value(found[end][place.get(node, -1)], skip_validation=True)


def set_values(values: Iterable[tuple[Any, float | None]]) -> None:
    for variable, value in values:
        if not variable.fixed:
            variable.set_value(value, skip_validation=True)
