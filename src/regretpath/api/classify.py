"""`classify`: say of each arc whether it is persistent, why, and which of the paper's tests find that."""

from typing import TYPE_CHECKING, Any

from regretpath.api.result.classification import COLUMNS, Classification
from regretpath.network.core import Label, Network
from regretpath.network.places import Place
from regretpath.questions.question import ask_without_fixed_sets
from regretpath.runtime import tuning
from regretpath.runtime.control import Progress, checked_control

if TYPE_CHECKING:
    import pandas as pd


def classify(
    network: Network | Any,
    *,
    origin: Label | None = None,
    destination: Label | None = None,
    problem: str = "msp",
    time_limit: float | None = tuning.CLASSIFY_SECONDS,
    progress: Progress | None = None,
    origin_at: Place | None = None,
    destination_at: Place | None = None,
    avoid: Any = None,
) -> "pd.DataFrame":
    """Decide for each arc whether it is on no shortest path in any scenario, on every one, or neither.

    The classes are those of Catanzaro, Labbé and Salazar-Neumann (2011). An arc is 0-persistent if no path
    through it is shortest in any scenario. It is 1-persistent if it is on every shortest path of every
    scenario. For a tree, the paths that count for an arc are those from the origin to the arc's head.

    Parameters
    ----------
    network : Network, path, NetworkX graph or DataFrame
        The network. A file, graph or DataFrame is read with the default options.
    origin, destination : node, optional
        The ends. The defaults are the network's own, or the nodes 1 and n if its nodes are 1 to n.
    problem : {"msp", "mss"}
        "msp" classifies the arcs for the paths to the destination, and "mss" for the shortest-path trees.
    time_limit : float or None
        The seconds after which the search stops, and leaves the remaining arcs undecided. None sets no limit.
    progress : function, optional
        Is called from time to time, as by `solve`.
    origin_at, destination_at : (latitude, longitude), optional
        Start or end at the node that is nearest to this place. The network needs coordinates in degrees.
    avoid : list, optional
        What is closed, as for `solve`. A closed arc is on no path, and so is 0-persistent.

    Returns
    -------
    pandas.DataFrame
        A row for each arc, in the network's order, with its `tail`, `head` and `key`. `persistence` is
        "0-persistent", "1-persistent", "neither" or "undecided". `found_by` names the paper's tests that
        find the arc, such as "test2,test4", and is empty if none does. `reason` is a sentence with the
        lengths that decide the class. The frame's `attrs["notes"]` says what was assumed or left undone.

    Raises
    ------
    InputError
        If the network cannot be read, or an argument does not fit it.
    NoPathError
        If no path joins the origin to the destination.

    Examples
    --------
    >>> import regretpath as rp
    >>> network = rp.Network.from_arcs([(1, 2, 1, 2), (2, 3, 1, 2), (1, 3, 9, 12)])
    >>> table = rp.classify(network)
    >>> table[["persistence", "found_by"]].values.tolist()
    [['1-persistent', 'test1'], ['1-persistent', 'test1'], ['0-persistent', 'test4']]
    >>> table.reason[2]
    'the best way through this arc is at least 9, and another way is at most 4'
    """
    import pandas as pd

    control = checked_control(time_limit, progress=progress)
    question = ask_without_fixed_sets(
        network,
        origin=origin,
        destination=destination,
        origin_at=origin_at,
        destination_at=destination_at,
        problem=problem,
        avoid=avoid,
    )
    found = Classification(question, control)
    frame = pd.DataFrame(found.rows(), columns=COLUMNS, dtype=object)
    frame.attrs["notes"] = found.notes
    return frame
