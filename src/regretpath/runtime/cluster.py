"""Running one job for each of many items on a Dask cluster, whose machines may fail."""

import contextlib
import itertools
import logging
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent import futures
from typing import TYPE_CHECKING, Any, NamedTuple

from regretpath import __version__
from regretpath.runtime.errors import InputError, RegretpathError, SolverError
from regretpath.runtime.jobs import (
    LOST,
    POLL_SECONDS,
    QUEUED_PER_WORKER,
    Failure,
    Job,
    Parcel,
    Results,
    attempt,
)

if TYPE_CHECKING:
    from distributed import Client

_MOST_SUBMISSIONS = 5  # of an item that is lost again and again before it can start
_WAIT_FOR_WORKER_SECONDS = 60
_CANCELLED = object()  # in place of a result, where Dask itself gave up on a task
_LOOPBACK = "127.0.0.1"


class Policy(NamedTuple):
    """How `on_cluster` hands out its items."""

    queued_per_worker: int = QUEUED_PER_WORKER
    poll_seconds: float = POLL_SECONDS
    retries: bool = True  # an item that was under way when a worker died is tried once more
    # Is given each result. If it returns a worker's address, the item is sent to that worker again.
    resend_to: Callable[[Any], str | None] = lambda _: None


class SchedulerGone(SolverError):
    """The cluster can take no more work. What it has finished is still good."""


@contextlib.contextmanager
def dask_client(address: Any) -> Iterator["Client"]:
    """Connect to a scheduler. If it goes away, whatever was under way ends in one `SchedulerGone`."""
    from distributed import Client

    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"cannot reach a Dask scheduler at {address}: {cause}") from None
    logs = [logging.getLogger(f"distributed{part}") for part in ("", ".client", ".comm", ".batched")]
    levels = [log.level for log in logs]
    try:
        for log in logs:  # a loss becomes a row or a message instead
            log.setLevel(logging.CRITICAL + 1)
        _require_package(client)
        yield client
    except RegretpathError:
        raise
    except (Exception, futures.CancelledError) as error:
        if client.status == "running" and not isinstance(error, OSError | futures.CancelledError):
            raise
        raise SchedulerGone(
            f"the Dask scheduler at {getattr(address, 'scheduler_address', address)} is gone"
        ) from None
    finally:
        with contextlib.suppress(Exception):  # the scheduler may be gone already
            client.close(timeout=5)
        for log, level in zip(logs, levels, strict=True):
            log.setLevel(level)


@contextlib.contextmanager
def local_cluster(workers: int) -> Iterator[Any]:
    """Start a Dask cluster of single-threaded workers, which listens on this machine's loopback only."""
    import dask
    from distributed import LocalCluster

    logging.getLogger("distributed").setLevel(logging.CRITICAL + 1)
    with (
        tempfile.TemporaryDirectory(prefix="regretpath-", ignore_cleanup_errors=True) as scratch,
        dask.config.set({"temporary-directory": scratch, "distributed.worker.profile.enabled": False}),
    ):
        # Workers inherit this, so that a terminal's Ctrl-C reaches the driver alone.
        previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host=_LOOPBACK,
                dashboard_address=f"{_LOOPBACK}:0",
                worker_dashboard_address=f"{_LOOPBACK}:0",
                scheduler_kwargs={"dashboard": False},
                memory_limit=0,
                silence_logs=logging.CRITICAL + 1,
            )
        finally:
            signal.signal(signal.SIGINT, previous)
        try:
            yield cluster
        finally:
            with contextlib.suppress(TimeoutError):
                cluster.close(timeout=10)


def require_running(client: "Client") -> None:
    if client.status != "running":
        raise ConnectionError


def _require_package(client: "Client") -> None:
    """The scheduler unpickles each task too, so it needs regretpath as much as the workers do."""

    def fault(version: str) -> str | None:  # a local function is sent as code, and needs no import
        try:
            found = __import__("regretpath").__version__
        except Exception as error:
            return f"{type(error).__name__}: {error}"
        return None if found == version else f"it has version {found}, not {version}"

    faults = {"the Dask scheduler": client.run_on_scheduler(fault, __version__)}
    for worker, cause in client.run(fault, __version__, on_error="ignore").items():
        faults[f"the Dask worker {worker}"] = cause
    for machine, cause in faults.items():
        if cause:
            raise SolverError(
                f"{machine} cannot import this version of regretpath ({cause}): "
                "install it on the scheduler and on every worker"
            )


def on_cluster(client: "Client", job: Job, shared: Parcel, items: Iterable[Any], policy: Policy) -> Results:
    """Yield each item's position and result as it ends. A lost worker costs only an item that killed it.

    An item is taken from `items` only when there is room for it, so the caller may decide late to stop.
    """
    held, batch = (yield from _broadcast(client, shared)), f"regretpath-{uuid.uuid4().hex}"
    done: queue.SimpleQueue[Any] = queue.SimpleQueue()
    fresh = (_Task(*pair) for pair in enumerate(items))
    again: list[_Task] = []
    running: dict[Any, _Task] = {}
    while True:
        if not running and not again:
            again.extend(itertools.islice(fresh, 1))
            if not again:
                return
        require_running(client)
        if held.status != "finished" and not running:  # all the workers that had the parcel are gone
            held = yield from _broadcast(client, shared)
        room = policy.queued_per_worker * max(1, sum(client.nthreads().values()))
        while len(running) < room and held.status == "finished":
            task = again.pop() if again else next(fresh, None)
            if task is None:
                break
            arguments = (job, held, task.item, f"{batch}-{task.place}", policy.retries)
            placement = {"workers": [task.worker], "allow_other_workers": True} if task.worker else {}
            future = client.submit(_guarded, *arguments, pure=False, **placement)
            running[future] = task
            future.add_done_callback(done.put)
        try:
            future = done.get(timeout=policy.poll_seconds)
        except queue.Empty:
            yield None
            continue
        task, result = running.pop(future), _result_of(client, future)
        if result is _CANCELLED and task.submissions < _MOST_SUBMISSIONS:
            again.append(task._replace(submissions=task.submissions + 1))
        elif worker := policy.resend_to(result):
            again.append(task._replace(worker=worker))
        else:
            yield task.place, LOST if result is _CANCELLED else result


class _Task(NamedTuple):
    place: int
    item: Any
    submissions: int = 1
    worker: str | None = None


def _result_of(client: "Client", future: Any) -> Any:
    from distributed import KilledWorker
    from distributed.comm import CommClosedError

    try:
        return future.result()
    except (KilledWorker, futures.CancelledError):
        require_running(client)
        return _CANCELLED
    except CommClosedError:  # the client may not have noticed yet that its scheduler is gone
        raise
    except Exception as error:
        require_running(client)
        return Failure.of(error)


def _broadcast(client: "Client", shared: Parcel) -> Generator[None, None, Any]:
    """Wait for a worker, and return a future for a copy of the parcel on every worker."""
    deadline = time.monotonic() + _WAIT_FOR_WORKER_SECONDS
    while time.monotonic() < deadline:
        require_running(client)
        if client.nthreads():
            _require_package(client)
            with contextlib.suppress(TimeoutError):  # the last worker has just left
                return client.scatter([shared], broadcast=True, hash=False, timeout=1)[0]
        time.sleep(POLL_SECONDS)
        yield
    raise SchedulerGone("the Dask scheduler has had no worker for a minute")


def _guarded(job: Job, shared: Parcel, item: Any, ticket: str, retries: bool) -> Any:
    """Run one item on a worker, and remember at the scheduler that it has started.

    The mark is a Dask event, which stays set if the worker dies. Without it, Dask would try a deadly item on
    one worker after another. With `retries`, an item that was under way at a death gets a second attempt in a
    child process. That shows whether the item was the cause, and costs no further worker.
    """
    from distributed import Event

    attempts: list[Callable[[Job, Parcel, Any], Any]] = [attempt, _in_child_process] if retries else [attempt]
    for number, run in enumerate(attempts):
        under_way = Event(f"{ticket}-{number}")
        if not under_way.is_set():
            under_way.set()
            result = run(job, shared, item)
            under_way.clear()
            return result
    return LOST


def _in_child_process(job: Job, shared: Parcel, item: Any) -> Any:
    """A Dask worker is a daemon process, from which neither multiprocessing nor loky may start another."""
    start = f"import pickle, sys; sys.path = pickle.load(sys.stdin.buffer); import {__name__} as m; m.serve()"
    request = pickle.dumps(sys.path) + pickle.dumps(Parcel((job, shared, item)))
    child = subprocess.run([sys.executable, "-c", start], input=request, capture_output=True, check=False)
    return pickle.loads(child.stdout) if child.returncode == 0 and child.stdout else LOST


def serve() -> None:
    """The child process of `_in_child_process`. What the job prints must not mix with its result."""
    with open(os.dup(1), "wb") as reply:
        os.dup2(2, 1)
        pickle.dump(attempt(*pickle.load(sys.stdin.buffer).content), reply)
