"""`ModelSource`: the question that a modeller's instance stands for, and what pegging had left of it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from regretpath.criteria.registry import CRITERIA
from regretpath.models.as_built import AsBuilt, network_of
from regretpath.network.indexing import Indices, indices
from regretpath.preprocessing.pipeline import peg
from regretpath.preprocessing.reduction import Reduction
from regretpath.questions.question import Question, ask
from regretpath.runtime.control import Control
from regretpath.runtime.errors import InputError


@dataclass(frozen=True, eq=False)
class ModelSource:
    question: Question
    reduction: Reduction
    arc_ids: Indices  # the number that each arc of the instance has in the question's network

    def __deepcopy__(self, _: Any) -> "ModelSource":
        """Clones of an instance share its source."""
        return self


def source_of(instance: Any) -> ModelSource:
    """The source that `build_model` left in the instance, or else one made from the instance's data."""
    if not isinstance(getattr(instance, "_as_built", None), AsBuilt):
        raise InputError(
            "solve_model needs an instance from build_model, or from create_instance on a model of "
            "regretpath.models"
        )
    if source := getattr(instance, "_source", None):
        return source
    network, criterion = network_of(instance), CRITERIA[instance._as_built.criterion]
    question = ask(network, problem=criterion.problem, criterion=criterion.name)
    return ModelSource(question, peg(question.legs[0], (), Control()), indices(np.arange(network.arc_count)))
