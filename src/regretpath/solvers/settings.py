"""The checks on a call's settings, before any work begins."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

from regretpath.criteria.base import Criterion
from regretpath.network.core import Label, Network
from regretpath.network.indexing import Mask
from regretpath.network.places import Place as Place
from regretpath.network.places import nearest_node
from regretpath.questions.problem import Problem, make_problem
from regretpath.runtime.control import Control, Progress
from regretpath.runtime.errors import InputError, shown
from regretpath.solvers.milp.catalogue import MILP_SOLVERS, SolverSettings, entry_for, require_installed
from regretpath.solvers.milp.solver_options import converted_options
from regretpath.solvers.registry import OWN_METHODS, fitting

Ends = tuple[Label | None, Label | None, Place | None, Place | None]  # as nodes, and then as places


def as_network(given: Any, **reading: Any) -> Network:
    """The argument as a `Network`.

    It may be one already, or a file's name, a NetworkX graph or a DataFrame.
    """
    if isinstance(given, Network):
        return given
    if isinstance(given, str | os.PathLike):
        from regretpath.formats.registry import read

        return read(given, **reading)
    if hasattr(given, "is_multigraph"):
        return Network.from_networkx(given, **reading)
    if hasattr(given, "itertuples"):
        return Network.from_pandas(given, **reading)
    raise InputError(
        f"give a Network, a file's name, a NetworkX graph or a DataFrame, not {type(given).__name__}"
    )


def asked_problem(
    network: Any,
    problem: str,
    origin: Label | None,
    destination: Label | None,
    criterion: str,
    origin_at: Place | None,
    destination_at: Place | None,
    gamma: float | None = None,
) -> Problem:
    """The problem that a public function's arguments ask for, with places turned into their nearest nodes."""
    network = as_network(network)
    ends, notes = placed_ends(network, (origin, destination, origin_at, destination_at))
    task = make_problem(network, problem, ends[0], ends[1], criterion, gamma)
    return replace(task, notes=(*notes, *task.notes))


def placed_ends(
    network: Network, given: Ends, closed: Mask | None = None
) -> tuple[list[Label | None], list[str]]:
    """The origin and the destination as nodes, with a note for each that was given as a place."""
    ends, notes = list(given[:2]), []
    for end, (role, place) in enumerate(zip(("origin", "destination"), given[2:], strict=True)):
        if place is not None:
            if ends[end] is not None:
                raise InputError(f"give --{role} or --{role}-at, not both")
            ends[end], note = nearest_node(network, place, role, closed)
            notes.append(note)
    return ends, notes


def checked_control(time_limit: Any, gap: Any = 0.0, progress: Progress | None = None) -> Control:
    if time_limit is not None and not (_is_number(time_limit) and time_limit >= 0):
        raise InputError(f"the time limit must be a number of seconds, 0 or more, not {shown(time_limit)}")
    if not (_is_number(gap) and 0 <= gap <= 1):
        raise InputError(f"the gap must be a share from 0 to 1, such as 0.02 for 2%, not {shown(gap)}")
    return Control(None if time_limit is None else float(time_limit), float(gap), progress)


def checked_method(name: Any, criterion: Criterion) -> tuple[str, bool]:
    """The solver's name in its usual spelling, and whether it is one of the package's own methods."""
    if not isinstance(name, str):
        raise InputError(f"the solver must be given by name, not as {shown(name)}")
    name = name.strip().lower() if name.strip().lower() in (*OWN_METHODS, *MILP_SOLVERS) else name
    if name in OWN_METHODS:
        fitting(name, criterion)
    return name, name in OWN_METHODS


def checked_solver(
    name: str, criterion: Criterion, threads: Any = None, options: Any = None, log: bool = False
) -> SolverSettings:
    name, is_own = checked_method(name, criterion)
    if threads is not None and not (isinstance(threads, Integral) and int(threads) >= 1):
        raise InputError(f"threads must be a whole number, 1 or more, not {shown(threads)}")
    if options is not None and not isinstance(options, Mapping):
        raise InputError(f"the solver's options must be a dict of names and values, not {shown(options)}")
    if not is_own:
        require_installed(name)
        converted_options(entry_for(name).pyomo_name, options or {})
    elif options:
        raise InputError(f"solver options need a MILP solver by name, such as highs, not {name}")
    return SolverSettings(name, None if threads is None else int(threads), dict(options or {}), log)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and not math.isnan(value)
