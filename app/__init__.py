"""Shortest paths and trees of least worst-case regret, where arc lengths are known only as intervals.

The names in `__all__` are the public interface. Each is imported on first use, so that start-up stays quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from regretpath.experiments.compare import compare
    from regretpath.network.core import Network
    from regretpath.network.errors import InputError, NoPathError, RegretpathError, SolverError, TooLargeError
    from regretpath.network.formats.dispatch import read, write
    from regretpath.network.generators import generate
    from regretpath.pictures.draw import plot
    from regretpath.solvers.evaluate import evaluate
    from regretpath.solvers.milp.edited import build_model, solve_model
    from regretpath.solvers.reduce import Reduced, reduce
    from regretpath.solvers.result import Evaluation, Result
    from regretpath.solvers.solve import solve

__version__ = "0.1.0"
__all__ = [
    "Evaluation",
    "InputError",
    "Network",
    "NoPathError",
    "Reduced",
    "RegretpathError",
    "Result",
    "SolverError",
    "TooLargeError",
    "build_model",
    "compare",
    "evaluate",
    "generate",
    "plot",
    "read",
    "reduce",
    "solve",
    "solve_model",
    "write",
]
_HOMES = {
    "experiments.compare": ("compare",),
    "network.core": ("Network",),
    "network.errors": ("InputError", "NoPathError", "RegretpathError", "SolverError", "TooLargeError"),
    "network.formats.dispatch": ("read", "write"),
    "network.generators": ("generate",),
    "pictures.draw": ("plot",),
    "solvers.evaluate": ("evaluate",),
    "solvers.milp.edited": ("build_model", "solve_model"),
    "solvers.reduce": ("Reduced", "reduce"),
    "solvers.result": ("Evaluation", "Result"),
    "solvers.solve": ("solve",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"regretpath.{module}"), name)
    raise AttributeError(f"module 'regretpath' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
