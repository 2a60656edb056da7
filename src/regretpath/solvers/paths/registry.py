"""The methods for paths. To add one, write its file and give it a line here."""

from typing import Any

from regretpath.criteria.registry import PATH_GAMES
from regretpath.game.bounds import Bounds
from regretpath.network.subnetwork import Subnetwork
from regretpath.questions.chain import ByLegs
from regretpath.runtime.control import Control
from regretpath.solvers.paths.acyclic_sweep import AcyclicSweep
from regretpath.solvers.paths.benders import Benders, BendersAfterFixing
from regretpath.solvers.paths.core_sweep import CoreSweep
from regretpath.solvers.paths.direct_milp import DirectMilp
from regretpath.solvers.paths.enumeration import Enumeration
from regretpath.solvers.paths.flow_bound import FlowBound
from regretpath.solvers.paths.midpoint import Midpoint
from regretpath.solvers.paths.minimax_labels import MinimaxLabels, MinimaxLabelsBackwards
from regretpath.solvers.paths.search import Search
from regretpath.solvers.paths.thresholds import Thresholds
from regretpath.solvers.portfolio import MethodEntry, UserSets, schedule

_ANY_FIXED_ONE = (UserSets.FIXED_ONE, UserSets.FIXED_ONE_AMONG_CYCLES)
_REGRET = ("regret",)
_WITH_RIVALS = ("regret", "relative")
_IN_SCENARIOS = ("scenario_regret", "scenario_worst")
_BY_LEGS = ByLegs.name
_BUT_REGRET = (*(name for name in PATH_GAMES if name not in _REGRET), _BY_LEGS)

_BOTH: dict[str, Any] = {"with_limits": True}
_ONLY_LIMITED: dict[str, Any] = {"with_limits": True, "without_limits": False}
_BY_LENGTH = ("worst_case", "budgeted")

PATH_METHODS = (
    MethodEntry(AcyclicSweep, _REGRET, "sweep", (UserSets.FIXED_ONE,)),
    MethodEntry(AcyclicSweep, ("relative",), "sweep"),
    MethodEntry(CoreSweep, _WITH_RIVALS, "sweep", **_BOTH),
    MethodEntry(Thresholds, ("budgeted", _BY_LEGS), **_BOTH),
    MethodEntry(MinimaxLabels, _IN_SCENARIOS, "sweep", **_BOTH),
    MethodEntry(MinimaxLabelsBackwards, _IN_SCENARIOS, "sweep", **_BOTH),
    MethodEntry(MinimaxLabels, _BY_LENGTH, "sweep", in_auto=False),
    MethodEntry(MinimaxLabels, (*_BY_LENGTH, _BY_LEGS), "sweep", **_ONLY_LIMITED),
    MethodEntry(MinimaxLabelsBackwards, (*_BY_LENGTH, _BY_LEGS), "sweep", **_ONLY_LIMITED),
    MethodEntry(FlowBound, _REGRET),
    MethodEntry(DirectMilp, _REGRET, honours=_ANY_FIXED_ONE, uses_threads=True, **_BOTH),
    MethodEntry(Search, _REGRET, "search", _ANY_FIXED_ONE, **_BOTH),
    MethodEntry(BendersAfterFixing, _BUT_REGRET, uses_threads=True, **_BOTH),
    MethodEntry(Search, _BUT_REGRET, "search", _ANY_FIXED_ONE, in_auto=False, **_BOTH),
    MethodEntry(Benders, (*_REGRET, *_BUT_REGRET), "benders", _ANY_FIXED_ONE, in_auto=False, **_BOTH),
    MethodEntry(Midpoint, _REGRET, "midpoint", in_auto=False),
    MethodEntry(Enumeration, _REGRET, honours=_ANY_FIXED_ONE, in_auto=False, is_last_resort=True, **_BOTH),
)


def prove_path(sub: Subnetwork, bounds: Bounds, control: Control) -> Bounds:
    """Find the path of least regret as `auto` does. The tree methods ask this for each destination."""
    entries = (entry for entry in PATH_METHODS if entry.in_auto and entry.without_limits)
    methods = [entry.make(bounds) for entry in entries if "regret" in entry.criteria]
    return schedule(methods, sub, control)[0]
