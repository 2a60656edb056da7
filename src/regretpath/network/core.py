"""`Network`: a directed network with an interval on every arc, in the user's own labels."""

import contextlib
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from regretpath.network.fixings import Fixings
from regretpath.network.indexing import Floats, Indices, Mask, indices, where
from regretpath.network.tolerances import MAX_LENGTH
from regretpath.runtime.errors import InputError, shown
from regretpath.runtime.notebook import html_table

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

Label = Hashable
_ARCS_SHOWN = 8


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A directed network with an interval of lengths on each arc.

    Make one with `read`, `generate`, `from_arcs`, `from_networkx` or `from_pandas`. Solves remember what
    they found out about a network, so do not write to its ends, zones or places. You may edit the values of
    its columns and scenarios between solves.
    Arc a runs from ``nodes[tail[a]]`` to ``nodes[head[a]]``, and its length is between ``lower[a]`` and
    ``upper[a]``.

    Attributes
    ----------
    nodes : sequence
        The nodes' labels, as you gave them.
    tail, head : array of int
        For each arc, the positions in `nodes` of its first and its last node.
    lower, upper : array of float
        For each arc, its least and its greatest length.
    keys : dict
        The key of each arc that has a parallel one, by the arc's position.
    origin, destination : node or None
        The end points that the network's file states.
    zones : array of int
        The positions of the nodes where a path may only start or end.
    fixings : object
        The removed and fixed sets of a `.dat` file.
    coordinates : array or None
        A row (x, y) for each node, with NaN where the place is unknown.
    name : str
        What messages call the network. It is usually the file's name.
    notes : tuple of str
        What the reader had to assume.
    read_seconds : float
        The time that reading took.
    columns : dict
        Each kept column, as an array with a value for each arc.
    scenarios : array or None
        A row of lengths for each scenario, if the source lists scenarios.
    geometry : array or None
        For each arc, its line on a map, as WKT or from Shapely.
    in_degrees : bool or None
        Whether the coordinates are longitudes and latitudes. It is None if their source does not say.
    aliases : dict
        Other names by which nodes can be found.
    given_keys : array or None
        For each arc, the key that its source gave it, also if it has no parallel arc.
    column_roles : dict
        What each column of the source was read as.
    scenario_names : tuple
        The name of each scenario. It is empty if they have no names.
    gamma : float or None
        The budget Γ that the network's file states, for the criterion "budgeted".
    faults : dict
        If the file has a "gamma" or "scenarios" that could not be read, the message that says why.
    crs : str or None
        The coordinate system of the map layer that it was read from. `coordinates` and `geometry` are then
        in degrees of WGS 84.
    column_limits : dict
        For some of the kept columns, the most that a path may use, as the network's file states it.

    Raises
    ------
    InputError
        If the arrays differ in length, or an interval does not satisfy 0 ≤ lower ≤ upper < ∞.

    Examples
    --------
    >>> import regretpath as rp
    >>> network = rp.Network.from_arcs([("a", "b", 4, 12), ("b", "c", 3, 5), ("a", "c", 11, 14)])
    >>> network.node_count, network.arc_count, network.upper.tolist()
    (3, 3, [12.0, 5.0, 14.0])
    """

    nodes: Sequence[Label]
    tail: Indices
    head: Indices
    lower: Floats
    upper: Floats
    keys: dict[int, Label] = field(default_factory=dict)
    origin: Label | None = None
    destination: Label | None = None
    zones: Indices = field(default_factory=lambda: indices([]))
    fixings: Fixings = field(default_factory=Fixings)
    coordinates: Floats | None = None
    name: str = "the network"
    notes: tuple[str, ...] = ()
    read_seconds: float = 0.0
    columns: dict[str, np.ndarray] = field(default_factory=dict)
    scenarios: Floats | None = None
    geometry: np.ndarray | None = None
    in_degrees: bool | None = None
    aliases: dict[str, Label] = field(default_factory=dict)
    given_keys: np.ndarray | None = None
    column_roles: dict[str, str] = field(default_factory=dict)
    scenario_names: tuple[Label, ...] = ()
    gamma: float | None = None
    faults: dict[str, str] = field(default_factory=dict)
    crs: str | None = None
    column_limits: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, kind in (("tail", np.int32), ("head", np.int32), ("lower", float), ("upper", float)):
            object.__setattr__(self, name, np.require(getattr(self, name), kind, ["C", "W"]))
        if isinstance(self.scenarios, np.ndarray) and self.scenarios.dtype.kind in "iuf":
            object.__setattr__(self, "scenarios", np.require(self.scenarios, float, ["C", "W"]))
        if not len(self.tail) == len(self.head) == len(self.lower) == len(self.upper):
            raise InputError("tail, head, lower and upper must have one entry for each arc")
        for ends in (self.tail, self.head):
            if len(ends) and not 0 <= ends.min() <= ends.max() < len(self.nodes):
                raise InputError("tail and head must hold positions in nodes")
        if fault := first_bad_interval(self.lower, self.upper):
            raise InputError(f"arc {self.describe_arc(fault[0])}: {fault[1]}")

    def __repr__(self) -> str:
        return f"<Network of {self.node_count:,} nodes and {self.arc_count:,} arcs>"

    def _repr_html_(self) -> str:
        first = np.arange(min(self.arc_count, _ARCS_SHOWN))
        lengths = ([f"{length:.10g}" for length in part[first]] for part in (self.lower, self.upper))
        rows = zip(map(self.describe_arc, first.tolist()), *lengths, *self.kept(first).values(), strict=True)
        title = f"{self.name}: {self.node_count:,} nodes and {self.arc_count:,} arcs"
        more = [("…",)] if self.arc_count > _ARCS_SHOWN else []
        return html_table(title, [*rows, *more], ("arc", "lower", "upper", *self.columns))

    @property
    def node_count(self) -> int:
        """The number of nodes."""
        return len(self.nodes)

    @property
    def arc_count(self) -> int:
        """The number of arcs."""
        return len(self.tail)

    @classmethod
    def from_arcs(
        cls, arcs: Iterable[Sequence[Any]], *, origin: Label | None = None, destination: Label | None = None
    ) -> "Network":
        """Make a network from a list of arcs.

        Parameters
        ----------
        arcs : iterable of (tail, head, lower, upper)
            The arcs. Arcs with the same ends are parallel, and get the keys 0, 1, ….
        origin, destination : node, optional
            The default end points for `solve`.

        Returns
        -------
        Network
            The new network.

        Raises
        ------
        InputError
            If a row is not an arc with a valid interval.

        Examples
        --------
        >>> import regretpath as rp
        >>> rp.Network.from_arcs([("a", "b", 4, 12), ("a", "b", 6, 7)], origin="a", destination="b")
        <Network of 2 nodes and 2 arcs>
        """
        from regretpath.formats import interchange

        return replace(interchange.from_arcs(arcs), origin=origin, destination=destination)

    @classmethod
    def from_networkx(cls, graph: "nx.Graph", **options: Any) -> "Network":
        """Make a network from a NetworkX graph. Its edge attributes serve as columns.

        Parameters
        ----------
        graph : networkx.Graph, DiGraph, MultiGraph or MultiDiGraph
            The graph. An undirected edge becomes an arc in each direction.
        **options
            The options of `read` that choose columns and make intervals, such as `lower_column`, `scenarios`,
            `deviation`, `keep`, `two_way` and `coordinates`.

        Returns
        -------
        Network
            The new network.

        Raises
        ------
        InputError
            If the lengths cannot be found, or an interval is not valid.

        Examples
        --------
        >>> import regretpath as rp
        >>> import networkx as nx
        >>> graph = nx.Graph([("a", "b", {"minutes": 10})])
        >>> rp.Network.from_networkx(graph, length_column="minutes", deviation=0.2).lower.tolist()
        [8.0, 8.0]
        """
        from regretpath.formats import interchange

        return interchange.from_networkx(graph, **options)

    @classmethod
    def from_pandas(cls, frame: "pd.DataFrame", **options: Any) -> "Network":
        """Make a network from a DataFrame.

        Parameters
        ----------
        frame : pandas.DataFrame
            A row for each arc. Its columns are recognised as those of a file are.
        **options
            The options of `read` that choose columns and make intervals, such as `lower_column`, `scenarios`,
            `deviation`, `keep`, `two_way` and `coordinates`.

        Returns
        -------
        Network
            The new network.

        Raises
        ------
        InputError
            If the columns cannot be told apart, or an interval is not valid.

        Examples
        --------
        >>> import regretpath as rp
        >>> import pandas as pd
        >>> frame = pd.DataFrame({"from": ["a"], "to": ["b"], "mon": [4], "tue": [12]})
        >>> rp.Network.from_pandas(frame, scenarios=["mon", "tue"]).upper.tolist()
        [12.0]
        """
        from regretpath.formats import interchange

        return interchange.from_pandas(frame, **options)

    def to_networkx(self) -> "nx.DiGraph":
        """Return a DiGraph with `lower` and `upper` on its edges, or a MultiDiGraph if arcs have keys."""
        from regretpath.formats import interchange

        return interchange.to_networkx(self)

    def to_pandas(self) -> "pd.DataFrame":
        """Return a DataFrame with `tail`, `head`, `lower` and `upper`, and `key` if arcs have keys."""
        from regretpath.formats import interchange

        return interchange.to_pandas(self)

    @cached_property
    def _positions(self) -> dict[Label, int]:
        return {label: position for position, label in enumerate(self.nodes)}

    def position_of(self, label: Any) -> int | None:
        """A node's position in `nodes`, or None.

        A command line gives only text, so 7, "7" and "7.0" find each other if only one of them is a node.
        """
        text = str(label)
        whole = text.removesuffix(".0")
        for spelling in (
            label,
            text,
            parse_label(text),
            parse_label(whole),
            f"{whole}.0",
            self.aliases.get(text),
        ):
            with contextlib.suppress(TypeError, KeyError):
                return self._positions[spelling]
        return self._positions_as_printed.get(_bare(text))

    @cached_property
    def _positions_as_printed(self) -> dict[str, int]:
        """For the labels that text cannot hold, such as the tuple (0, 1)."""
        listed = enumerate(self.nodes)
        return {_bare(str(label)): place for place, label in listed if not isinstance(label, int | str)}

    def find_node(self, label: Label, role: str = "node") -> int:
        if (position := self.position_of(label)) is None:
            raise InputError(f"{role} {shown(label)} is not a node of {self.name}")
        return position

    def arc_label(self, arc: int) -> tuple[Label, ...]:
        """(tail, head), with the key third where the arc has one."""
        ends = (self.nodes[self.tail[arc]], self.nodes[self.head[arc]])
        return (*ends, self.keys[arc]) if arc in self.keys else ends

    def arc_labels(self, arcs: Indices) -> list[tuple[Label, ...]]:
        """The `arc_label` of each of these arcs."""
        ends = (map(self.nodes.__getitem__, end[arcs].tolist()) for end in (self.tail, self.head))
        if not self.keys:
            return list(zip(*ends, strict=True))
        pairs = zip(arcs.tolist(), zip(*ends, strict=True), strict=True)
        return [(*pair, self.keys[arc]) if arc in self.keys else pair for arc, pair in pairs]

    def table_keys(self, arcs: Indices) -> list[Label | None]:
        """The keys for a table: a parallel arc's own, and for any other arc the one that its source gave."""
        given = [None] * len(arcs) if self.given_keys is None else self.given_keys[arcs].tolist()
        return [self.keys.get(arc, key) for arc, key in zip(arcs.tolist(), given, strict=True)]

    def describe_arc(self, arc: int) -> str:
        return "(" + ", ".join(map(str, self.arc_label(arc))) + ")"

    def per_arc(self, arcs: Mask | Indices) -> dict[str, Any]:
        """Each field that has a value for each arc, for these arcs only. The ends and `keys` are left out."""
        parts = {
            name: getattr(self, name) for name in ("lower", "upper", "scenarios", "geometry", "given_keys")
        }
        taken = {name: None if part is None else part[..., arcs] for name, part in parts.items()}
        return taken | {"columns": {name: values[arcs] for name, values in self.columns.items()}}

    def kept(self, arcs: Indices | slice) -> dict[str, list[Any]]:
        """The kept columns' values for these arcs.

        A missing value is None, and whole numbers are integers.
        """
        return {name: list(map(_plain, values[arcs].tolist())) for name, values in self.columns.items()}

    def subset(self, keep_nodes: Mask, keep_arcs: Mask) -> "Network":
        """The network on some nodes and arcs. Every kept arc must join kept nodes."""
        new_node, new_arc = (indices(np.where(m, np.cumsum(m) - 1, -1)) for m in (keep_nodes, keep_arcs))
        return replace(
            self,
            nodes=[self.nodes[node] for node in where(keep_nodes).tolist()],
            tail=new_node[self.tail[keep_arcs]],
            head=new_node[self.head[keep_arcs]],
            **self.per_arc(keep_arcs),
            keys={int(new_arc[arc]): key for arc, key in self.keys.items() if keep_arcs[arc]},
            zones=new_node[self.zones[keep_nodes[self.zones]]],
            fixings=self.fixings.renumbered(new_node, new_arc),
            coordinates=None if self.coordinates is None else self.coordinates[keep_nodes],
        )

    def without_removed(self) -> "Network":
        """The network without its removed nodes and arcs."""
        keep_nodes = np.ones(self.node_count, np.bool_)
        keep_nodes[self.fixings.removed_nodes] = False
        keep_arcs = keep_nodes[self.tail] & keep_nodes[self.head]
        keep_arcs[self.fixings.removed_arcs] = False
        return self.subset(keep_nodes, keep_arcs)


def _bare(text: str) -> str:
    return "".join(text.split()).strip("()[]")


def _plain(value: Any) -> Any:
    if not isinstance(value, float):
        return value
    return None if value != value else int(value) if value.is_integer() and abs(value) < 2**53 else value


def parse_label(text: str) -> Label:
    """A plain integer becomes a number. All else, 007 and 1e5 included, stays text."""
    digits = text.removeprefix("-")
    plain = digits.isascii() and digits.isdigit() and len(digits) < 100 and (digits[0] != "0" or text == "0")
    return int(text) if plain else text


def first_bad_interval(lower: Floats, upper: Floats) -> tuple[int, str] | None:
    """The first arc that breaks 0 ≤ lower ≤ upper < ∞, with a sentence that says how."""
    good = (lower >= 0) & (lower <= upper) & (upper <= MAX_LENGTH)
    if good.all():
        return None
    arc = int(np.argmin(good))
    for name, value in (("lower", lower[arc]), ("upper", upper[arc])):
        if not np.isfinite(value):
            return arc, f"the {name} length is {value}, not a finite number"
        if value < 0:
            return arc, f"the {name} length {value:.15g} is negative"
        if value > MAX_LENGTH:
            return arc, f"the {name} length {value:.15g} is past the limit of {MAX_LENGTH:g}"
    return arc, f"the lower length {float(lower[arc])!r} is above the upper length {float(upper[arc])!r}"


def parallel_groups(tail: Indices, head: Indices) -> list[list[int]]:
    """The arcs that share both ends with another, grouped, each group in its given order."""
    pairs = tail.astype(np.int64) << 32 | head
    if (pairs[1:] > pairs[:-1]).all():
        return []
    order = np.argsort(pairs, kind="stable")
    repeats = pairs[order[1:]] == pairs[order[:-1]]
    groups: dict[int, list[int]] = {}
    for arc in order[np.append(repeats, False) | np.append(False, repeats)].tolist():
        groups.setdefault(int(pairs[arc]), []).append(arc)
    return list(groups.values())
