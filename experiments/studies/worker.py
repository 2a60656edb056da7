"""What Dask's workers execute."""

import threading
from pathlib import Path
from typing import Any, NamedTuple

from distributed import get_worker

from regretpath.experiments.measuring import RunRow
from regretpath.experiments.studies.runner import Runner
from regretpath.experiments.studies.runs import PlannedRun, Upload

_local = threading.local()
_LARGE_MB = 600


class NeedsFiles(NamedTuple):
    worker: str
    files: list[Upload]


def execute(_: None, run: PlannedRun) -> RunRow | NeedsFiles:
    """Carry out one run in this worker's own process for runs, or ask for the files that it lacks."""
    worker = get_worker()
    paths = {role: _stored(worker, file) for role, file in run.instance.files.items()}
    if missing := [run.instance.files[role] for role, path in paths.items() if not path.exists()]:
        return NeedsFiles(worker.address, missing)
    if not hasattr(_local, "runner") or not _local.runner.alive:
        _local.runner = Runner(worker.local_directory)
    row = _local.runner.run(run, {role: str(path) for role, path in paths.items()})
    if row.get("peak_mb", 0) > _LARGE_MB:  # Python keeps much of it, which would count against the next run
        _local.runner.close()
    return row


def receive(file: Upload, offset: int, block: bytes, dask_worker: Any) -> None:
    """Store one block of a file. An empty one completes it."""
    path = _stored(dask_worker, file)
    draft = path.with_name(path.name + ".part")
    with draft.open("ab" if offset else "wb") as part:
        part.write(block)
    if not block:
        draft.replace(path)


def _stored(worker: Any, file: Upload) -> Path:
    return Path(worker.local_directory, file.digest + "".join(Path(file.path).suffixes[-2:]))
