"""Ending the command's process while HiGHS is still running.

HiGHS cannot be stopped between its callbacks, which may be many seconds apart. At the time limit the
command prints its result and leaves HiGHS behind, but Python would then wait for that thread. If it were a
daemon thread, HiGHS would call back into an interpreter that is shutting down. So the process ends at once,
through `os._exit`. Only the installed command does this: a program that calls `solve` is never ended.
"""

import contextlib
import os
import sys
import threading

HIGHS_THREAD = "regretpath-highs"  # as in `runtime/highs.py`, which is too slow to import for --help


def exit_now_if_highs_is_running(status: int) -> None:
    if any(thread.name == HIGHS_THREAD for thread in threading.enumerate()):
        for stream in (sys.stdout, sys.stderr):
            with contextlib.suppress(OSError):
                stream.flush()
        os._exit(status)
