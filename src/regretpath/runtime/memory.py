"""The stated size limits, and what this process can still allocate."""

import contextlib
import sys
from pathlib import Path

from regretpath.runtime.errors import TooLargeError

MAX_NODES = 100_000_000
MAX_ARCS = 250_000_000
_BYTES_PER_NODE, _BYTES_PER_ARC = 100, 60
_process_cap: float | None = None


def cap_memory(size: float) -> None:
    """Have this process refuse work that would take it past this many bytes."""
    global _process_cap
    _process_cap = size


def free_memory() -> int:
    """Bytes free for this process: the least of the machine's, the container's and `ulimit -v`'s."""
    import psutil

    free = [psutil.virtual_memory().available]
    used = psutil.Process().memory_info()
    if sys.platform != "win32":
        import resource

        cap = resource.getrlimit(resource.RLIMIT_AS)[0]
        if cap != resource.RLIM_INFINITY:
            free.append(cap - used.vms)
    with contextlib.suppress(OSError, ValueError):
        free.append(int(Path("/sys/fs/cgroup/memory.max").read_text()) - used.rss)
    if _process_cap is not None:
        free.append(int(_process_cap) - used.rss)
    return max(0, min(free))


def require_memory(needed: float, what: str, advice: str = "") -> None:
    """Raise TooLargeError if this many bytes are not free. Needs below 50 MB are not checked."""
    if needed > 50e6 and needed > (free := free_memory()):
        raise TooLargeError(
            f"{what} needs about {needed / 1e9:,.1f} GB of memory, and {free / 1e9:,.1f} GB is free"
            + (f"; {advice}" if advice else "")
        )


def require_size(nodes: int, arcs: int, what: str) -> None:
    """Refuse a network before anything is allocated for it."""
    for count, limit, name in ((nodes, MAX_NODES, "nodes"), (arcs, MAX_ARCS, "arcs")):
        if count > limit:
            raise TooLargeError(f"{what}: {count:,} {name} is past the limit of {limit:,}")
    needed = nodes * _BYTES_PER_NODE + arcs * _BYTES_PER_ARC
    require_memory(needed, f"{what}: a network of {nodes:,} nodes and {arcs:,} arcs")
