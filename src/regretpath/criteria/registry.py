"""Every criterion of the package. To add one, write its file and name it in `CRITERIA`."""

from regretpath.criteria.arcs import ARCS
from regretpath.criteria.base import Criterion
from regretpath.criteria.budgeted import BUDGETED
from regretpath.criteria.destination import DESTINATION
from regretpath.criteria.joint import JOINT
from regretpath.criteria.path_game import PathGame
from regretpath.criteria.regret import REGRET
from regretpath.criteria.relative import RELATIVE
from regretpath.criteria.restricted import RESTRICTED
from regretpath.criteria.scenarios import SCENARIO_REGRET, SCENARIO_WORST
from regretpath.criteria.worst_case import WORST_CASE
from regretpath.runtime.errors import InputError, require_choice

_FOR_PATHS = (REGRET, RELATIVE, WORST_CASE, BUDGETED, SCENARIO_REGRET, SCENARIO_WORST, RESTRICTED)
CRITERIA: dict[str, Criterion] = {each.name: each for each in (*_FOR_PATHS, DESTINATION, JOINT, ARCS)}
# What holds for every `PathGame` is registered for these names.
PATH_GAMES = tuple(name for name, criterion in CRITERIA.items() if isinstance(criterion, PathGame))
_DEFAULTS = {"msp": REGRET, "mss": DESTINATION}
PROBLEMS = tuple(_DEFAULTS)


def criterion_for(problem: str, name: str | None) -> Criterion:
    """The criterion that the arguments `problem` and `criterion` ask for. None asks for the default.

    A tree's criterion does not apply to a path, which then gets its default. `unused_criterion` says so.
    """
    require_choice("problem", problem, PROBLEMS)
    if name is None:
        return _DEFAULTS[problem]
    require_choice("criterion", name, tuple(CRITERIA))
    if CRITERIA[name].problem == problem:
        return CRITERIA[name]
    if _DEFAULTS[problem].is_tree:
        for_trees = ", ".join(each.name for each in CRITERIA.values() if each.is_tree)
        raise InputError(f"the criterion {name} is for paths: for a tree, choose from {for_trees}")
    return _DEFAULTS[problem]


def unused_criterion(problem: str, name: str | None) -> list[str]:
    """A note if the user named a criterion that does not apply to the problem."""
    # Earlier releases had "destination" as the default argument, so programs pass it for a path too.
    if name in (None, DESTINATION.name, criterion_for(problem, name).name):
        return []
    return [f"the criterion {name} is for trees, and is not used for a path"]
