"""The compiled loops, in Cython's pure Python mode. Without their extensions the same files run slowly.

They work on arrays of int32, float64 and bool. Each entry point checks the indices that it is given, holds no
GIL while it loops, and returns after a bounded effort, so that its caller can look at the clock.

Each kernel's `.pxd` file declares its classes with their attributes, the methods that run without the GIL,
and the constants that those methods read. The `.py` file types its arguments and local variables by
annotations alone, with no Cython decorators or `cython.declare`.
"""

import importlib.util
import sys
from pathlib import Path
from types import ModuleType

from regretpath.kernels.manifest import MODULES, source_digest


def _stamp() -> ModuleType | None:
    """The build's record of the sources that it compiled. It exists only if every kernel was compiled."""
    try:
        return importlib.import_module(f"{__name__}._stamp")
    except ImportError:
        return None


def _load_sources() -> None:
    for name in MODULES:
        spec = importlib.util.spec_from_file_location(
            f"{__name__}.{name}", Path(__file__).with_name(f"{name}.py")
        )
        assert spec and spec.loader
        module = sys.modules[spec.name] = globals()[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)


_BUILT = _stamp()
# An extension is found before its source, so after an edit an old extension would hide the new source.
COMPILED = _BUILT is not None and source_digest() == _BUILT.BUILT_FROM
if not COMPILED:
    _load_sources()


def build_kind() -> str:
    if not COMPILED:
        return "uncompiled"
    return "compiled with bounds checks" if _BUILT and _BUILT.CHECKS_BOUNDS else "compiled"


def slowness_notes() -> list[str]:
    if COMPILED:
        return []
    is_stale = _BUILT is not None
    cause = "were edited after they were built" if is_stale else "were installed without a C compiler"
    remedy = "install regretpath again" if is_stale else "install one, then `pip install --force-reinstall`"
    return [f"the kernels {cause}, so they run uncompiled and far slower: {remedy}"]
