"""Shortest paths and trees of least worst-case regret, where arc lengths are known only as intervals.

The names in `__all__` are the public interface. Each is imported on first use, so that start-up stays quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from regretpath.api.build_model import build_model
    from regretpath.api.classify import classify
    from regretpath.api.evaluate import evaluate
    from regretpath.api.explain import Explanation, explain
    from regretpath.api.reduce import Reduced, reduce
    from regretpath.api.result import Evaluation, Result
    from regretpath.api.solve import solve
    from regretpath.api.solve_model import solve_model
    from regretpath.api.solve_pairs import solve_pairs
    from regretpath.experiments.compare import compare
    from regretpath.formats.registry import read, write
    from regretpath.network.core import Network
    from regretpath.network.generators import generate
    from regretpath.pictures.draw import plot
    from regretpath.preprocessing.proposal import Proposal
    from regretpath.runtime.errors import InputError, NoPathError, RegretpathError, SolverError, TooLargeError

__version__ = "0.2.0"
__all__ = [
    "Evaluation",
    "Explanation",
    "InputError",
    "Network",
    "NoPathError",
    "Proposal",
    "Reduced",
    "RegretpathError",
    "Result",
    "SolverError",
    "TooLargeError",
    "build_model",
    "classify",
    "compare",
    "evaluate",
    "explain",
    "generate",
    "plot",
    "read",
    "reduce",
    "solve",
    "solve_model",
    "solve_pairs",
    "write",
]
_HOMES = {
    "api.build_model": ("build_model",),
    "api.classify": ("classify",),
    "api.evaluate": ("evaluate",),
    "api.explain": ("Explanation", "explain"),
    "api.reduce": ("Reduced", "reduce"),
    "api.result": ("Evaluation", "Result"),
    "api.solve": ("solve",),
    "api.solve_model": ("solve_model",),
    "api.solve_pairs": ("solve_pairs",),
    "experiments.compare": ("compare",),
    "formats.registry": ("read", "write"),
    "network.core": ("Network",),
    "runtime.errors": ("InputError", "NoPathError", "RegretpathError", "SolverError", "TooLargeError"),
    "network.generators": ("generate",),
    "pictures.draw": ("plot",),
    "preprocessing.proposal": ("Proposal",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"regretpath.{module}"), name)
    raise AttributeError(f"module 'regretpath' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
