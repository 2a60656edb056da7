"""Abstract Pyomo models. They take removed and fixed sets as data, and know nothing of their source."""

import importlib

from regretpath.models.acyclic import forbid_cycles

importlib.import_module("regretpath.plugins")  # which registers our solver and our transformation with Pyomo

__all__ = ["forbid_cycles"]
