"""The released import path of the error classes, which are defined in `runtime/errors.py`."""

from regretpath.runtime.errors import InputError, NoPathError, RegretpathError, SolverError, TooLargeError

__all__ = ["InputError", "NoPathError", "RegretpathError", "SolverError", "TooLargeError"]
