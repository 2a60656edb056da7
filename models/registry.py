"""The abstract model of each criterion. To add one, write its file and give it a line here.

This module does not import Pyomo, which is slow to load, until a model is asked for.
"""

import importlib
from collections.abc import Callable
from typing import Any, NamedTuple

from regretpath.criteria.base import Criterion


class Counts(NamedTuple):
    """The most that a model must index, once pegging has run."""

    nodes: int
    arcs: int
    flows: int  # pairs of a destination and an arc that is open to its flow
    rivals: int  # pairs of a destination and an arc that is open to its rival
    scenarios: int

    @property
    def pairs(self) -> int:
        """Pairs of a destination and a node."""
        return (self.nodes - 1) ** 2


def _path_size(n: Counts) -> tuple[int, int]:
    return n.arcs + n.nodes, n.arcs + n.nodes


def _budgeted_size(n: Counts) -> tuple[int, int]:
    return n.arcs + n.nodes, 2 * n.arcs + 1


def _scenarios_size(n: Counts) -> tuple[int, int]:
    """A scenario's row holds every arc, and four of its terms take about as much memory as a usual row."""
    return n.nodes + n.scenarios * (1 + n.arcs // 4), n.arcs + 1


def _tree_size(n: Counts) -> tuple[int, int]:
    return n.arcs + n.nodes + n.flows + min(n.flows, n.pairs), n.arcs + n.nodes + n.flows


def _destination_size(n: Counts) -> tuple[int, int]:
    rows, variables = _tree_size(n)
    return rows + n.rivals, variables + min(n.rivals, n.pairs)


def _arcs_size(n: Counts) -> tuple[int, int]:
    rows, variables = _destination_size(n)
    return rows, variables + n.rivals


class ModelEntry(NamedTuple):
    """A line of the registry of models."""

    module: str  # in this package, with a function `create_model`
    size: Callable[[Counts], tuple[int, int]] = _path_size  # the most rows and variables that it can have
    has_distances: bool = False  # its x are the rival's distances, which can be recomputed without a solver
    generates_rivals: bool = False  # it is a master problem, to which rows are added after each solve
    lasting_rows: tuple[str, ...] = ()  # those that pegging in place never switches off

    def create(self, mutable: bool = False) -> Any:
        return importlib.import_module(f"regretpath.models.{self.module}").create_model(mutable)

    def settle(self, instance: Any, value: float) -> None:
        """Recompute the adversary's variables from the solution, if the model has a function for that."""
        if settle := getattr(importlib.import_module(f"regretpath.models.{self.module}"), "settle", None):
            settle(instance, value)


MODELS = {
    "regret": ModelEntry("msp", has_distances=True),
    "relative": ModelEntry("msp_relative", has_distances=True),
    "worst_case": ModelEntry("msp_worst_case"),
    "budgeted": ModelEntry("msp_budgeted", _budgeted_size),
    "scenario_regret": ModelEntry("msp_scenario_regret", _scenarios_size, lasting_rows=("scenario",)),
    "scenario_worst": ModelEntry("msp_scenario_worst", _scenarios_size, lasting_rows=("scenario",)),
    "restricted": ModelEntry("msp_restricted", lasting_rows=("spare",)),  # it checks its own size
    "destination": ModelEntry("mss", _destination_size, has_distances=True),
    "joint": ModelEntry("mss_joint", _tree_size, generates_rivals=True),
    "arcs": ModelEntry("mss_arcs", _arcs_size),
}


def model_for(criterion: Criterion) -> ModelEntry:
    return MODELS[criterion.name]
