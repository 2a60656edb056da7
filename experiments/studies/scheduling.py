"""Running a study's runs on a Dask cluster, and sending each worker the files that it asks for."""

import contextlib
from collections.abc import Iterator
from typing import Any

from distributed import Client

from regretpath.experiments.measuring import RunRow, failed
from regretpath.experiments.studies.runs import PlannedRun
from regretpath.experiments.studies.worker import NeedsFiles, execute, receive
from regretpath.runtime.cluster import Policy, SchedulerGone, dask_client, local_cluster, on_cluster
from regretpath.runtime.errors import SolverError
from regretpath.runtime.jobs import LOST, Failure, Parcel

_BLOCK = 1 << 21  # bytes of a file in one message


@contextlib.contextmanager
def connected(workers: int, scheduler: str | None) -> Iterator[Client]:
    """Connect to the scheduler, or without one to a new local cluster of this many workers."""
    cluster = contextlib.nullcontext(scheduler) if scheduler else local_cluster(workers)
    try:
        with cluster as address, dask_client(address) as client:
            yield client
    except SchedulerGone as error:
        raise SolverError(f"{error}; the same command resumes") from None


def finished_runs(client: Client, runs: Iterator[PlannedRun]) -> Iterator[tuple[int, RunRow] | None]:
    """Yield each run's position and row as it ends, and None every second meanwhile."""

    def send_files(result: Any) -> str | None:
        if not isinstance(result, NeedsFiles):
            return None
        _upload(client, result)
        return result.worker

    # A run is timed, so it neither waits in a worker's queue nor runs again in another kind of process.
    policy = Policy(queued_per_worker=1, poll_seconds=1.0, retries=False, resend_to=send_files)
    for ended in on_cluster(client, execute, Parcel(None), runs, policy):
        if ended is None or not isinstance(ended[1], Failure):
            yield ended
        elif ended[1] == LOST:
            yield ended[0], failed("worker_lost", "the worker died during this run")
        else:  # a run's own faults come back as rows, so this fault is the cluster's
            raise SolverError(
                f"the cluster could not take a run ({ended[1].message}); the same command resumes"
            )


def _upload(client: Client, request: NeedsFiles) -> None:
    for file in request.files:
        with open(file.path, "rb") as source:
            while True:
                offset, block = source.tell(), source.read(_BLOCK)
                try:
                    client.run(receive, file, offset, block, workers=[request.worker])
                except OSError:
                    if request.worker in client.nthreads():
                        raise SolverError(
                            f"the worker {request.worker} could not store {file.path}"
                        ) from None
                    return  # the next worker will ask again
                if not block:
                    break
