"""`Batch`: checks and solves a list of trips, in this process or on workers."""

import contextlib
import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any

from regretpath.api.result.building import result_of
from regretpath.api.trips.placing import placed_trips
from regretpath.api.trips.table import COLUMNS, FIELDS, TripRow, TripTable, alternative_columns, brief_row
from regretpath.formats.tables.pairs import Trips, read_trips, trips_in_frame
from regretpath.network.core import Label, Network
from regretpath.network.indexing import Indices
from regretpath.questions.question import Question
from regretpath.runtime.cluster import SchedulerGone
from regretpath.runtime.control import Control, clock
from regretpath.runtime.errors import InputError, NoPathError, RegretpathError, UndefinedError, shown
from regretpath.runtime.jobs import Failure
from regretpath.runtime.workers import results_of
from regretpath.solvers.router import best_routes
from regretpath.solvers.settings import Settings, settings_for

_IN_JSON = ("problem", "criterion", "regret_exact", "length", "arcs", "rival", "rival_arcs", "tree", "notes")
_TAKEN = (*COLUMNS, *_IN_JSON, "pegging", "seconds", "explanation")
_STATUS_OF: dict[type, str] = {NoPathError: "no_path", UndefinedError: "undefined"}


@dataclass(eq=False)
class _Shared:
    """What all the trips have in common. A worker checks the settings itself, as it has its own solvers."""

    question: Question
    arguments: dict[str, Any]
    for_json: bool

    @cached_property
    def settings(self) -> Settings:
        return settings_for(self.question, **self.arguments)


class Batch:
    """A list of trips and their rows so far.

    A row has a result's fields, or else the status no_path, unknown_node, undefined, error or worker_lost.
    """

    def __init__(
        self,
        question: Question,
        pairs: Any,
        arguments: dict[str, Any],
        workers: int | None,
        scheduler: str | None,
        for_json: bool = False,
    ) -> None:
        """`question` has no ends yet, and the `arguments` are those of `settings_for`.

        Only `for_json` does a row keep all of a result's fields, which take several times the memory.
        """
        if workers is not None and (not isinstance(workers, Integral) or workers < 1 or scheduler):
            raise InputError("--workers must be 1 or more, and is for this machine, not for --scheduler")
        settings_for(question, **arguments)  # one error, in place of a failed row for every trip
        self._shared, self._machines = _Shared(question, arguments, for_json), (workers or 1, scheduler)
        network, further = question.network, question.alternatives - 1
        # A user's column is renamed only if its name is one that these rows use.
        taken: tuple[str, ...] = (
            _TAKEN if question.criterion.is_interval_regret else (*_TAKEN, "value", "gamma")
        )
        taken += ("legs",) if question.stops else ()
        taken += ("alternatives", *alternative_columns(further)) if further else ()
        self.ends, others, notes, places = _trips(pairs, network)
        self._others: dict[str, list[Any]] = {}
        self._messages: list[str | None] = [None] * len(self.ends)
        if places is not None:
            self.ends, self._others, self._messages = placed_trips(question, places)
        taken += tuple(self._others)
        self.done: dict[int, tuple[TripRow, Indices | None]] = {}
        self.notes, self.interrupted = list(notes), False
        for name, values in others.items():
            free = name
            while free in taken or (free != name and free in others):
                free = f"trip_{free}"
            self._others[free] = values
            if free != name:
                self.notes.append(f"the trips' column {shown(name)} is kept as {free}")

    @property
    def rows(self) -> list[TripRow]:
        return [self.done[place][0] for place in sorted(self.done)]

    @property
    def fault(self) -> str | None:
        """A message if a solver or a machine failed. A trip that merely has no path is not a fault."""
        failed = [row for row in self.rows if row["status"] in ("error", "worker_lost")]
        return f"{len(failed):,} of the trips failed: {failed[0]['message']}" if failed else None

    def solve(self) -> Iterator[float]:
        """Solve the trips, and yield an estimate of the seconds left after each.

        Ctrl-C keeps the finished rows.
        """
        results = results_of(_trip, self._shared, self.ends, *self._machines)
        started, control = clock(), Control()
        try:
            # A KeyboardInterrupt inside a pool's own code could leave one of its locks held for ever.
            with control.catching_interrupt(), contextlib.closing(results):
                for ended in results:
                    if ended is not None:
                        place, found = ended
                        self._keep(
                            place, _failed(self.ends[place], *found) if isinstance(found, Failure) else found
                        )
                        if self.done[place][0]["stopped"] == "interrupted":
                            control.interrupt()
                        yield (clock() - started) * (len(self.ends) / len(self.done) - 1)
                    if control.interrupted:
                        raise KeyboardInterrupt
        except KeyboardInterrupt:
            self.interrupted = True
            self.notes.append(f"interrupted after {len(self.done):,} of {len(self.ends):,} trips")
        except SchedulerGone as error:
            for place in set(range(len(self.ends))) - set(self.done):
                self._keep(place, _failed(self.ends[place], "worker_lost", str(error)))
        remarked = [place for place in self.done if self._messages[place] and None not in self.ends[place]]
        if far := sum(bool(self._others["far"][place]) for place in remarked):
            self.notes.append(f"{far:,} of the trips have an end far from the network: see the column far")
        if moved := sum("has no path" in (self._messages[place] or "") for place in remarked):
            self.notes.append(
                f"{moved:,} of the trips have an end whose nearest node has no path: see message"
            )
        for status, cause in (("unknown_node", "could not be placed"), ("undefined", "have no value")):
            if messages := [row["message"] for row in self.rows if row["status"] == status]:
                self.notes.append(f"{len(messages):,} of the trips {cause}; in the first, {messages[0]}")

    def _keep(self, place: int, found: tuple[TripRow, Indices | None]) -> None:
        row, arcs = found
        if remark := self._messages[place]:
            is_unplaced = None in self.ends[place]
            message = remark if is_unplaced or not row["message"] else f"{row['message']}; {remark}"
            row = row | {"message": message} | ({"notes": [message]} if is_unplaced else {})
        self.done[place] = row | {name: values[place] for name, values in self._others.items()}, arcs
        self.notes += row["notes"] if arcs is not None else []

    def table(self) -> TripTable:
        routes = [self.done[place][1] for place in sorted(self.done)]
        return TripTable(self._shared.question, self.rows, routes, list(self._others))


def _trips(pairs: Any, network: Network) -> Trips:
    if isinstance(pairs, str | os.PathLike):
        return read_trips(pairs, network)
    if hasattr(pairs, "itertuples"):
        return trips_in_frame(pairs, network)
    if not hasattr(pairs, "__iter__"):
        raise InputError(
            f"the pairs must be a list, a DataFrame or a file's name, not {type(pairs).__name__}"
        )
    rows = list(pairs)
    for place, pair in enumerate(rows, 1):
        if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
            raise InputError(f"the pairs, row {place}: expected (origin, destination), not {shown(pair)}")
    return Trips([(origin, destination) for origin, destination in rows], {}, [])


def _trip(shared: _Shared, ends: tuple[Label, Label]) -> tuple[TripRow, Indices | None]:
    network = shared.question.network
    for role, label in zip(("origin", "destination"), ends, strict=True):
        if label is None or network.position_of(label) is None:
            cause = "is missing" if label is None else f"{shown(label)} is not a node of {network.name}"
            return _failed(ends, "unknown_node", f"the {role} {cause}")
    try:
        question = shared.question.between(*ends)
        control = shared.settings.started()
        result = result_of(question, best_routes(question, shared.settings, control), control)
    except (RegretpathError, MemoryError) as error:
        status = _STATUS_OF.get(type(error), "error")
        return _failed(ends, status, str(error) or "out of memory")
    assert result._route
    if not shared.for_json:
        return brief_row(result), result._route.arcs
    return dict.fromkeys((*FIELDS, "message")) | result.to_dict(), result._route.arcs


def _failed(ends: tuple[Any, Any], status: str, message: str) -> tuple[TripRow, None]:
    told = {
        "origin": ends[0],
        "destination": ends[1],
        "status": status,
        "message": message,
        "notes": [message],
    }
    return dict.fromkeys((*FIELDS, "arcs", "length", "value")) | told, None
