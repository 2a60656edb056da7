"""What local worker processes and a Dask cluster have in common: the job, its data and its failures."""

import pickle
from collections.abc import Callable, Generator
from functools import cached_property
from typing import Any, NamedTuple

from regretpath.runtime.errors import InputError

Job = Callable[[Any, Any], Any]  # its arguments are the data that all items share, and one item
# Each item's position with its result or a `Failure`, and None now and then while nothing ends.
Results = Generator[tuple[int, Any] | None, None, None]
POLL_SECONDS = 0.1
QUEUED_PER_WORKER = 3


class Failure(NamedTuple):
    status: str
    message: str

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        return cls("error", f"its worker raised {type(error).__name__}: {' '.join(str(error).split())}")


LOST = Failure("worker_lost", "its worker died")


class Parcel:
    """Data on its way to the workers.

    It is unpickled only when a job asks for it, so that a worker which lacks one of the user's modules
    reports an ordinary error, and does not lose its connection.
    """

    def __init__(self, content: Any) -> None:
        import cloudpickle

        try:
            self._packed: bytes = cloudpickle.dumps(content)
        except (pickle.PicklingError, TypeError, AttributeError) as error:
            raise InputError(f"the network and its settings cannot be sent to workers: {error}") from None

    def __getstate__(self) -> dict[str, bytes]:
        return {"_packed": self._packed}

    @cached_property
    def content(self) -> Any:
        return pickle.loads(self._packed)


def attempt(job: Job, shared: Parcel, item: Any) -> Any:
    """Run the job on a worker. An error costs this item alone."""
    try:
        return job(shared.content, item)
    except Exception as error:
        return Failure.of(error)
