"""The methods for paths. To add one, write its file and name it here."""

from regretpath.criteria.regret import REGRET
from regretpath.game.bounds import Bounds
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime.control import Control
from regretpath.solvers.method import Method, Traits
from regretpath.solvers.paths.acyclic_sweep import AcyclicSweep
from regretpath.solvers.paths.benders import Benders, BendersAfterFixing
from regretpath.solvers.paths.core_sweep import CoreSweep
from regretpath.solvers.paths.loose_limits import SweepWithoutLimits
from regretpath.solvers.paths.midpoint import Midpoint
from regretpath.solvers.paths.minimax_labels import MinimaxLabels, MinimaxLabelsBackwards
from regretpath.solvers.paths.search import Search
from regretpath.solvers.paths.state_sweep import StateSweep
from regretpath.solvers.paths.thresholds import Thresholds
from regretpath.solvers.portfolio import schedule

PATH_METHODS: tuple[type[Method], ...] = (
    AcyclicSweep,
    CoreSweep,
    SweepWithoutLimits,
    StateSweep,
    Thresholds,
    MinimaxLabels,
    MinimaxLabelsBackwards,
    Search,
    Benders,
    BendersAfterFixing,
    Midpoint,
)


def prove_path(sub: Subnetwork, bounds: Bounds, control: Control) -> Bounds:
    """Find the path of least regret as `auto` does. The tree methods ask this for each destination."""
    methods = [method(bounds, REGRET) for method in PATH_METHODS if method.runs_under("auto", Traits(REGRET))]
    return schedule(methods, sub, control)[0]
