"""The compiled loops, in Cython's pure Python mode. Without their extensions the same files run slowly.

They work on arrays of int32, float64 and bool. Each entry point checks the indices that it is given, holds no
GIL while it loops, and returns after a bounded effort, so that its caller can look at the clock.
"""

import importlib.util
import sys
from pathlib import Path

from regretpath.kernels.manifest import MODULES, source_digest


def _extensions_are_current() -> bool:
    """An extension is found before its source, so after an edit an old one would hide it."""
    digest = source_digest()
    try:
        modules = (importlib.import_module(f"{__name__}.{name}") for name in MODULES)
        return all(getattr(module, "BUILT_FROM", None) == digest for module in modules)
    except (ImportError, ValueError, KeyError):  # extensions of different builds refuse each other
        return False


def _load_sources() -> None:
    for name in MODULES:
        spec = importlib.util.spec_from_file_location(
            f"{__name__}.{name}", Path(__file__).with_name(f"{name}.py")
        )
        assert spec and spec.loader
        module = sys.modules[spec.name] = globals()[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)


COMPILED = _extensions_are_current()
if not COMPILED:
    _load_sources()


def build_kind() -> str:
    if not COMPILED:
        return "uncompiled"
    checked = sys.modules[f"{__name__}.{MODULES[0]}"].CHECKS_BOUNDS
    return "compiled with bounds checks" if checked else "compiled"


def slowness_notes() -> list[str]:
    if COMPILED:
        return []
    is_stale = any(file.suffix in (".so", ".pyd") for file in Path(__file__).parent.iterdir())
    cause = "were edited after they were built" if is_stale else "were installed without a C compiler"
    remedy = "install regretpath again" if is_stale else "install one, then `pip install --force-reinstall`"
    return [f"the kernels {cause}, so they run uncompiled and far slower: {remedy}"]
