"""`compare`: every chosen solver under every chosen pegging."""

import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from regretpath.experiments.comparison import COLUMNS, Comparison
from regretpath.formats.files import FilePath
from regretpath.network.core import Label, Network
from regretpath.network.places import Place
from regretpath.preprocessing.pipeline import Pegging
from regretpath.questions.arguments import as_network, is_a_network, reusable
from regretpath.questions.question import ask

if TYPE_CHECKING:
    import pandas as pd


def compare(
    networks: Network | FilePath | Sequence[Network | FilePath] | Any,
    *,
    origin: Label | None = None,
    destination: Label | None = None,
    problem: str = "msp",
    criterion: str | None = None,
    gamma: float | None = None,
    solver: str | Sequence[str] | None = None,
    pegging: Pegging | Sequence[Pegging] | None = None,
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int | None = None,
    lp_bound: bool = False,
    repeat: int = 1,
    origin_at: Place | None = None,
    destination_at: Place | None = None,
    avoid: Any = None,
    via: Any = None,
    via_at: Any = None,
    limit: Mapping[str, float] | None = None,
    **reading: Any,
) -> "pd.DataFrame":
    """Solve each network with each solver under each pegging, and tabulate the sizes and the times.

    Parameters
    ----------
    networks : Network, path, NetworkX graph or DataFrame, or a list of them
        The networks to solve.
    origin, destination : node, optional
        The ends. The defaults are the network's own, or the nodes 1 and n if its nodes are 1 to n.
    problem : {"msp", "mss"}
        "msp" asks for a path from the origin to the destination, and "mss" for a tree from the origin to
        every node that it can reach.
    criterion, gamma : optional
        How a solution is judged, and the budget Γ of "budgeted", as for `solve`, which lists the criteria.
    solver : str or list of str, optional
        The solvers. The default is "auto" and each of HiGHS, CBC, GLPK and SCIP that is installed.
    pegging : str, function or list, optional
        A list gives a row for each of its items, and each item is as for `solve`. The default is "none",
        "paper" and "strong".
    time_limit : float, optional
        The seconds for each run.
    gap : float
        Stop once (value − bound) / value is no more than this share, such as 0.02 for 2%.
    threads : int, optional
        The number of threads for a MILP solver, or for the destinations of a tree. The default is 1.
    lp_bound : bool
        Also solve the LP relaxation of each model. That is not timed.
    repeat : int
        How many times to run each solver under each pegging. The repeats take turns with each other.
    origin_at, destination_at : (latitude, longitude), optional
        Start or end at the node that is nearest to this place. The network needs coordinates in degrees.
    avoid, via, via_at, limit : optional
        Closures, stops and limits on columns, as for `solve`. With stops, the counts of arcs, rows and
        columns are sums over the legs.
    **reading
        The options of `read`, for networks that are given as files.

    Returns
    -------
    pandas.DataFrame
        A row for each network, solver and pegging, with the criterion's `value` and the answer's `regret`.
        `seconds` is the time for pegging, building and solving.
        It is the median of the `repeats`, which range from `seconds_min` to `seconds_max`. `reduction_time`
        is the percentage of it that pegging saved, and `within_noise` is true where chance could explain
        that. `arcs_left`, `arcs_fixed` and `model_unchanged` say what pegging did. `changed_optimum` is true
        where inexact pegging lost the optimum. If proven optima differ, `disagrees` is true and a warning
        is issued. A run that fails is a row with a `message`.

    Raises
    ------
    InputError
        If the network cannot be read, or an argument does not fit it.
    NoPathError
        If no path joins the origin to the destination.
    SolverError
        If a solver is unknown or is not installed.

    Examples
    --------
    >>> import regretpath as rp
    >>> table = rp.compare(rp.generate("grid", rows=4), solver="highs", pegging=["none", "strong"])
    >>> table[["pegging", "status"]].values.tolist()
    [['none', 'optimal'], ['strong', 'optimal']]
    >>> bool(table.arcs_left[1] < table.arcs_left[0])
    True
    """
    import pandas as pd

    listed: list[Any] = [networks] if is_a_network(networks) else list(networks)  # type: ignore[arg-type]
    avoid, via, via_at = map(reusable, (avoid, via, via_at))
    if reading and all(isinstance(network, Network) for network in listed):
        raise TypeError(f"compare() got an unexpected keyword argument {next(iter(reading))!r}")
    questions = [
        ask(
            as_network(network, avoid, limit, **reading),
            origin=origin,
            destination=destination,
            origin_at=origin_at,
            destination_at=destination_at,
            problem=problem,
            criterion=criterion,
            gamma=gamma,
            avoid=avoid,
            via=via,
            via_at=via_at,
            limit=limit,
        )
        for network in listed
    ]
    if not questions:
        return pd.DataFrame(columns=COLUMNS)
    comparison = Comparison(
        questions, solver, pegging, lp_bound, repeat, time_limit=time_limit, gap=gap, threads=threads
    )
    for _ in comparison.run():
        pass
    if fault := comparison.fault():
        warnings.warn(fault, stacklevel=2)
    frame = pd.DataFrame(comparison.rows, columns=COLUMNS)
    frame.attrs["notes"] = list(dict.fromkeys(comparison.notes))
    return frame
