"""`solve_pairs`: many trips on one network."""

from typing import TYPE_CHECKING, Any

from regretpath.api.trips.batch import Batch
from regretpath.network.core import Network
from regretpath.questions.question import ask_without_ends
from regretpath.runtime.errors import require_choice
from regretpath.solvers.settings import SETTINGS

if TYPE_CHECKING:
    import pandas as pd

_OF_THE_QUESTION = ("criterion", "gamma", "avoid", "via", "via_at", "limit", "alternatives", "overlap")


def solve_pairs(
    network: Network | Any,
    pairs: Any,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    **settings: Any,
) -> "pd.DataFrame":
    """Find the path of least regret for each of many trips on one network.

    A trip that cannot be solved does not stop the others. After Ctrl-C, the rows that are done are returned.

    Parameters
    ----------
    network : Network, path, NetworkX graph or DataFrame
        The network. A file, graph or DataFrame is read with the default options.
    pairs : list of (origin, destination), DataFrame or path
        The trips. The other columns of a DataFrame or a file are kept in the result. In place of nodes, those
        may have latitudes and longitudes, in columns such as `start_lat`, `start_lon` and `end_lat`.
    workers : int, optional
        The number of processes on this machine. The default is 1.
    scheduler : str, optional
        The address of a Dask scheduler to use instead. It and its workers need the same version of
        regretpath.
    **settings
        `criterion`, `gamma`, `solver`, `pegging`, `time_limit`, `gap`, `threads`, `solver_options`,
        `solver_log`, `avoid`, `via`, `via_at`, `limit`, `alternatives` and `overlap`, as for `solve`.
        They apply to each trip.

    Returns
    -------
    pandas.DataFrame
        A row for each trip, in the order given, with `origin`, `destination`, `status`, `stopped`, `regret`,
        `bound`, `gap`, `solver`, `path`, `length_lower`, `length_upper` and `message`, and last the
        criterion's `value`. The status of a failed trip is "no_path", "unknown_node", "error", "worker_lost",
        or "undefined" if it has no relative regret. Trips by place also have `origin_metres`,
        `destination_metres` and `far`. Each alternative adds columns such as `alternative_1_path`. The notes
        are in `attrs["notes"]`.

    Raises
    ------
    InputError
        If the network or the trips cannot be read, a setting is wrong, or the scheduler cannot be reached.
    SolverError
        If the solver is not installed, or the cluster lacks regretpath.

    Examples
    --------
    >>> import regretpath as rp
    >>> network = rp.Network.from_arcs([("a", "b", 4, 12), ("b", "c", 3, 5), ("a", "c", 11, 14)])
    >>> rp.solve_pairs(network, [("a", "c"), ("c", "a")]).status.tolist()
    ['optimal', 'no_path']
    """
    import pandas as pd

    if isinstance(pairs, pd.Series) and pairs.index.nlevels == 2 and pairs.dtype != object:
        pairs = pairs.to_frame(pairs.name or "value")
    for name in settings:
        require_choice("setting for trips", name, (*_OF_THE_QUESTION, *SETTINGS))
    terms = {name: settings.pop(name) for name in _OF_THE_QUESTION if name in settings}
    batch = Batch(ask_without_ends(network, **terms), pairs, settings, workers, scheduler)
    for _ in batch.solve():
        pass
    columns, rows = batch.table().cells(route=lambda row: row["path"])
    frame = pd.DataFrame(rows, columns=columns, index=sorted(batch.done))
    for role in ("origin", "destination"):
        if frame[role].isna().any():  # a missing value would turn integer labels into floats
            frame[role] = pd.Series([row[role] for row in batch.rows], frame.index, object)
    frame.index = pairs.index[frame.index] if isinstance(pairs, pd.DataFrame) else frame.index
    frame.attrs["notes"] = list(dict.fromkeys(batch.notes))
    return frame
