"""Registers the solver "regretpath" and the transformation "regretpath.peg" with Pyomo.

Every `pyomo` command imports this package, so it loads nothing else of ours and never raises.
"""

import importlib
import logging

try:
    for _name in ("solver", "transformation"):
        importlib.import_module(f"{__name__}.{_name}")
except Exception as _error:
    logging.getLogger("regretpath").warning("regretpath's plug-ins do not fit this Pyomo: %s", _error)
