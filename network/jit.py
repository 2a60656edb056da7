"""The `kernel` decorator: Numba compilation that waits until it pays.

Loading Numba takes longer than solving a small network in the interpreter. So kernels run as plain Python
until one is handed a large array or they have used a tenth of a second, and compiled from then on.
"""

import contextlib
import functools
import hashlib
import logging
import os
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

_SMALL_ARRAY = 400
_INTERPRETER_SECONDS = 0.1
_log = logging.getLogger("regretpath")


class _Runtime:
    def __init__(self) -> None:
        self.compiled = False
        self.interpreted_seconds = 0.0
        self.compile_seconds = 0.0
        self.announced = False
        self.lock = threading.RLock()
        self.interpreting = threading.local()


runtime = _Runtime()


class _Kernel:
    def __init__(self, function: Callable[..., Any], inline: bool) -> None:
        functools.update_wrapper(self, function)
        self.py_func = function
        # Numba's inliner looks for these two attributes on whatever a kernel calls.
        self.targetoptions = {"inline": "always" if inline else "never"}
        self._dispatcher: Any = None

    def __call__(self, *arguments: Any) -> Any:
        if getattr(runtime.interpreting, "now", False):
            return self.py_func(*arguments)
        if runtime.compiled or runtime.interpreted_seconds > _INTERPRETER_SECONDS or _is_large(arguments):
            runtime.compiled = True
            return self._run_compiled(arguments)
        started = time.perf_counter()
        runtime.interpreting.now = True
        try:
            with np.errstate(all="ignore"):
                return self.py_func(*arguments)
        finally:
            runtime.interpreting.now = False
            runtime.interpreted_seconds += time.perf_counter() - started

    def _run_compiled(self, arguments: tuple[Any, ...]) -> Any:
        if self._dispatcher is None or not self._dispatcher.overloads:
            with runtime.lock, _announcing_compilation():
                from numba import typeof

                self._compiler().compile(tuple(typeof(argument) for argument in arguments))
        return self._dispatcher(*arguments)

    @property
    def _numba_type_(self) -> Any:
        """Lets one kernel call another in compiled code."""
        return self._compiler()._numba_type_

    def _compiler(self) -> Any:
        if self._dispatcher is None:
            import numba

            config: Any = numba.config
            folder, users_folder = _cache_folder(), config.CACHE_DIR
            # Numba notices edits to a kernel's own file only, so the folder is named for its callees too.
            config.CACHE_DIR = str(folder / self._fingerprint()) if folder else users_folder
            try:
                options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
                self._dispatcher = numba.njit(cache=folder is not None, **options)(self.py_func)
            finally:
                config.CACHE_DIR = users_folder
        return self._dispatcher

    def _fingerprint(self) -> str:
        digest = hashlib.sha256(Path(self.py_func.__code__.co_filename).read_bytes())
        for name in self.py_func.__code__.co_names:
            used = self.py_func.__globals__.get(name)
            if isinstance(used, _Kernel):
                digest.update(used._fingerprint().encode())
            elif isinstance(used, int | float):
                digest.update(repr(used).encode())
        return digest.hexdigest()[:16]


def kernel(function: Function) -> Function:
    """Mark a function of arrays and numbers for compilation."""
    return cast(Function, _Kernel(function, inline=False))


def inlined(function: Function) -> Function:
    """A kernel for inner loops, where a call would cost as much as its body."""
    return cast(Function, _Kernel(function, inline=True))


def _is_large(value: Any) -> bool:
    if isinstance(value, tuple):
        return any(_is_large(part) for part in value)
    return isinstance(value, np.ndarray) and value.ndim == 1 and len(value) > _SMALL_ARRAY


@functools.cache
def _cache_folder() -> Path | None:
    """The first writable place for compiled code. The package's own folder may be read-only."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for parent in filter(None, (os.environ.get("NUMBA_CACHE_DIR"), user_cache)):
        folder = Path(parent, "regretpath")
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    _log.warning("compiled code cannot be kept between runs: set NUMBA_CACHE_DIR to a writable folder")
    return None


@contextlib.contextmanager
def _announcing_compilation() -> Iterator[None]:
    """Say once that real compilation has begun, and keep its time off the user's time limit."""
    started = time.perf_counter()
    from numba.core import event

    class Announcer(event.Listener):
        def on_start(self, _: Any) -> None:
            if not runtime.announced:
                runtime.announced = True
                _log.info("compiling for Python %d.%d; this happens once", *sys.version_info[:2])

        def on_end(self, _: Any) -> None:
            """Required by Numba's interface; only the start matters."""

    try:
        with event.install_listener("numba:compile", Announcer()):
            yield
    finally:
        runtime.compile_seconds += time.perf_counter() - started
