"""`ModelSource`: the question that a modeller's instance stands for, and what pegging had left of it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from regretpath.criteria.registry import CRITERIA
from regretpath.models.as_built import AsBuilt, network_of, with_limits_of
from regretpath.network.core import Network
from regretpath.network.indexing import Indices, indices
from regretpath.preprocessing.pipeline import peg
from regretpath.preprocessing.reduction import Reduction
from regretpath.questions.question import Question, ask, gamma_for
from regretpath.runtime.control import Control
from regretpath.runtime.errors import InputError, shown


@dataclass(frozen=True, eq=False)
class ModelSource:
    question: Question
    reduction: Reduction
    arc_ids: Indices  # the number that each arc of the instance has in the question's network

    @property
    def was_pegged(self) -> bool:
        return bool(self.reduction.log or self.question.network.fixings.reduced_for)

    @property
    def values(self) -> list[Any]:
        """What tells these values of the mutable parameters from others."""
        network = self.question.network
        lengths = (network.lower, network.upper, network.scenarios)
        limits = [limit.most for limit in self.question.criterion.rivals_limits]
        return [self.question.gamma, *limits, *(each.tobytes() for each in lengths if each is not None)]

    def __deepcopy__(self, _: Any) -> "ModelSource":
        """Clones of an instance share its source."""
        return self


def require_ours(instance: Any) -> None:
    if not isinstance(getattr(instance, "_as_built", None), AsBuilt):
        what = (
            f"the model {shown(instance.name)}" if hasattr(instance, "component") else type(instance).__name__
        )
        raise InputError(
            f"{what} is not one of ours: give an instance from build_model, or from create_instance on a "
            "model of regretpath.models"
        )


def source_of(instance: Any) -> ModelSource:
    """The source that `build_model` left in the instance, or else one made from the instance's data."""
    require_ours(instance)
    source, built = getattr(instance, "_source", None), instance._as_built
    if source and not built.mutable:
        return source
    network, criterion = network_of(instance), CRITERIA[built.criterion]
    if source:  # whose network has the user's own labels and columns
        question, arc_ids = _with_values_of(instance, network, source), source.arc_ids
    else:
        network = with_limits_of(instance, network) if criterion.limits_the_rival else network
        question = ask(network, problem=criterion.problem, criterion=criterion.name)
        question = question.with_limits_left_to_a_model()
        arc_ids = indices(np.arange(network.arc_count))
    return ModelSource(question, peg(question.legs[0], (), Control()), arc_ids)


def _with_values_of(instance: Any, present: Network, source: ModelSource) -> Question:
    question, changes = source.question, {}
    for name in ("lower", "upper", "scenarios"):
        if (values := getattr(present, name)) is not None:
            changes[name] = getattr(question.network, name).copy()
            changes[name][..., source.arc_ids] = values
    gamma = present.gamma if question.criterion.takes_gamma else question.gamma
    network, gamma = replace(question.network, **changes), gamma_for(present, gamma)
    criterion = question.criterion.for_network(network, gamma)
    if limits := criterion.rivals_limits:
        (most,) = with_limits_of(instance, present).column_limits.values()  # the model takes no second limit
        criterion = criterion.under_limits([replace(limits[0], most=float(most))])
    return replace(question, network=network, criterion=criterion, gamma=gamma).with_fresh_legs()
