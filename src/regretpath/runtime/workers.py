"""One job for each of many items: in this process, in worker processes, or on a Dask cluster."""

import contextlib
import itertools
import pickle
import signal
import tempfile
import threading
from collections.abc import Generator, Iterator, Sequence
from concurrent import futures
from pathlib import Path
from typing import Any

from regretpath.runtime.cluster import Policy, dask_client, on_cluster
from regretpath.runtime.jobs import LOST, POLL_SECONDS, QUEUED_PER_WORKER, Job, Parcel, Results, attempt

_shared: Any = None


def results_of(job: Job, shared: Any, items: Sequence[Any], workers: int, scheduler: str | None) -> Results:
    """Run the job on each item, and yield the results as they end. Each worker receives `shared` once."""
    if scheduler:
        with dask_client(scheduler) as client:
            yield from on_cluster(client, job, Parcel(shared), items, Policy())
    elif workers > 1 and len(items) > 1:
        with _stored(Parcel(shared)) as parcel:
            yield from _on_processes(job, parcel, items, min(workers, len(items)))
    else:
        yield from ((place, job(shared, item)) for place, item in enumerate(items))


@contextlib.contextmanager
def _stored(parcel: Parcel) -> Iterator[Parcel | Path]:
    """A temporary file that holds the parcel, or the parcel itself if no such file can be written.

    A large parcel fills the pipe to a new worker, so the next one could not start until that one had.
    """
    with contextlib.ExitStack() as stack:
        stored: Parcel | Path = parcel
        with contextlib.suppress(OSError):
            file = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="regretpath-")), "parcel")
            file.write_bytes(pickle.dumps(parcel))
            stored = file
        yield stored


def _on_processes(job: Job, shared: Parcel | Path, items: Sequence[Any], workers: int) -> Results:
    """Run the items on local processes.

    When one process dies, the pool loses every running item. Each of those is then tried alone, to find the
    item that caused the death.
    """
    waiting, queued = iter(range(len(items))), QUEUED_PER_WORKER * workers
    while suspects := (yield from _until_a_death(job, shared, items, waiting, workers, queued)):
        alone = iter(suspects)
        while killers := (yield from _until_a_death(job, shared, items, alone, 1, 1)):
            yield killers[0], LOST


def _until_a_death(
    job: Job, shared: Parcel | Path, items: Sequence[Any], waiting: Iterator[int], workers: int, queued: int
) -> Generator[tuple[int, Any] | None, None, list[int]]:
    """Run items on a new pool until none is left. If a worker dies, return the items that were under way."""
    import loky  # unlike multiprocessing, it needs no __main__ guard and can send a notebook's functions

    other_threads = set(threading.enumerate())
    pool = loky.ProcessPoolExecutor(
        workers, initializer=_receive, initargs=(shared,), env={"OPENBLAS_NUM_THREADS": "1"}
    )
    running: dict[int, futures.Future[Any] | None] = {}
    try:
        while True:
            for place in itertools.islice(waiting, queued - len(running)):
                running[place] = None
                running[place] = pool.submit(_with_shared, job, items[place])
            if not running:
                return []
            futures.wait(filter(None, running.values()), POLL_SECONDS, futures.FIRST_COMPLETED)
            yield None
            for place, future in list(running.items()):
                if future and future.done():
                    yield place, future.result()
                    del running[place]
    except futures.BrokenExecutor:
        return list(running)
    finally:
        pool.shutdown(kill_workers=bool(running))
        # The feeder thread frees a semaphore as it ends, and an exit in the midst of that prints a warning.
        for thread in set(threading.enumerate()) - other_threads:
            if thread.name == "QueueFeederThread":
                thread.join(timeout=1)


def _receive(shared: Parcel | Path) -> None:
    global _shared
    _shared = pickle.loads(shared.read_bytes()) if isinstance(shared, Path) else shared
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # a terminal's Ctrl-C is for the driver to act on


def _with_shared(job: Job, item: Any) -> Any:
    return attempt(job, _shared, item)
