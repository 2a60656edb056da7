"""The entries of a `.dat` file, which every model declares, and the sets that follow from them."""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import pyomo.environ as pyo

from regretpath.criteria.registry import CRITERIA
from regretpath.formats.dat.content import DatContent
from regretpath.formats.symbols import symbol
from regretpath.models.deadline import StoppableData, check_deadline
from regretpath.runtime.errors import InputError

Model = Any  # Pyomo's components appear at run time, so no static type describes a model
Node = int | str
Arc = tuple[Node, Node]
# Every model declares these, so that it can read any file. Only some criteria need them.
OPTIONAL_ENTRIES = ("gamma", "SCENARIOS", "scenario_length")


def model_with_data(name: str, criterion: str = "regret") -> pyo.AbstractModel:
    """A model with the entries of a `.dat` file. It requires the optional ones that the criterion needs."""
    model = pyo.AbstractModel(name=name)
    model._criterion = criterion
    model.NODES = pyo.Set(dimen=1)
    model.ARCS = pyo.Set(dimen=2)
    model.lower = pyo.Param(model.ARCS, within=pyo.NonNegativeReals)
    model.upper = pyo.Param(model.ARCS, within=pyo.NonNegativeReals)
    model.build_interval_check = pyo.BuildAction(rule=_require_intervals)
    model.origin = pyo.Param(within=pyo.Any, default=1)
    model.destination = pyo.Param(within=pyo.Any, default=_last_node)
    model.ZONES = pyo.Set(within=model.NODES)
    model.HELPERS = pyo.Set(within=model.NODES)
    model.helper_key = pyo.Param(model.HELPERS, within=pyo.Any)
    model.build_arc_index = pyo.BuildAction(rule=_add_arc_index)
    model.KEPT = pyo.Set(dimen=1)
    model.kept = pyo.Param(model.KEPT, model.ARCS, within=pyo.Any)
    model.gamma = pyo.Param(within=pyo.Any)
    model.SCENARIOS = pyo.Set(dimen=1)
    model.scenario_length = pyo.Param(model.SCENARIOS, model.ARCS, within=pyo.Any)
    model.build_optional = pyo.BuildAction(rule=_settle_optional_entries)
    model.build_kept = pyo.BuildAction(rule=_add_kept_columns)

    model.REMOVED_NODES = pyo.Set(within=model.NODES)
    model.REMOVED_ARCS = pyo.Set(dimen=2, within=model.ARCS)
    model.FIXED_ZERO = pyo.Set(dimen=2, within=model.ARCS)
    model.FIXED_ONE = pyo.Set(dimen=2, within=model.ARCS)
    model.RIVAL_CLOSED = pyo.Set(dimen=2, within=model.ARCS)
    model.FLOW_ARCS = pyo.Set(dimen=3)
    model.RIVAL_ARCS = pyo.Set(dimen=3)
    model.reduced_for = pyo.Param(within=pyo.Any, default="")
    model.exact = pyo.Param(within=pyo.Binary, default=1)

    model.LIVE_NODES = pyo.Set(dimen=1, initialize=_live_nodes)
    model.LIVE_ARCS = pyo.Set(dimen=2, initialize=_live_arcs)
    return model


def as_data(content: DatContent, unit: float = 1.0, most: float = float("inf")) -> dict[None, Any]:
    """The argument of `create_instance`, with lengths capped at `most` and counted in `unit`s."""
    arcs = content.arcs
    entries = {"NODES": content.nodes, "ARCS": arcs, **content.sets, **content.parameters}
    data: dict[str, Any] = {name: {None: value} for name, value in entries.items()}
    for name, lengths in (("lower", content.lower), ("upper", content.upper)):
        data[name] = StoppableData(zip(arcs, (lengths.clip(max=most) / unit).tolist(), strict=True))
    data["KEPT"] = {None: list(content.columns)}
    data["kept"] = {
        (name, *arc): value
        for name, values in content.columns.items()
        for arc, value in zip(arcs, values, strict=True)
        if value is not None
    }
    if content.gamma is not None:
        data["gamma"] = {None: content.gamma}
    if content.scenarios:
        data["SCENARIOS"] = {None: list(content.scenarios)}
        data["scenario_length"] = listed = StoppableData()
        for scenario, lengths in content.scenarios.items():
            check_deadline()
            keys = [(scenario, *arc) for arc in arcs]
            listed.update(zip(keys, (lengths.clip(max=most) / unit).tolist(), strict=True))
    return {None: data | {"helper_key": content.helper_keys}}


class ArcIndex:
    """The indices of the network's real arcs in y (for a path), z (for a tree) and the parameters.

    A pair of nodes can name only one arc, so a parallel arc (i, j) is modelled as (i, h) and (h, j), with a
    helper node h. Its index is (h, j).
    """

    def __init__(self, m: Model) -> None:
        self._arcs = m.ARCS
        self._tails = {j: i for i, j in m.ARCS if j in m.HELPERS} if len(m.HELPERS) else {}
        exits = [(i, j) for i, j in m.ARCS if i in self._tails] if self._tails else []
        keys = dict(m.helper_key.sparse_items())
        self._keyed = {(self._tails[h], j, keys.get(h, h)): (h, j) for h, j in exits}

    def __getitem__(self, arc: tuple[Any, ...]) -> Arc:
        """The index of the arc (tail, head), or (tail, head, key) where it has a parallel one."""
        name = tuple(map(symbol, arc))
        if name in self._keyed:
            return self._keyed[name]
        if len(name) == 2 and name in self._arcs:
            return name[0], name[1]
        if keys := [str(key) for *ends, key in self._keyed if tuple(ends) == name[:2]]:
            raise KeyError(f"the model has no arc {arc}: its keys there are {', '.join(keys)}")
        raise KeyError(f"the model has no arc {arc}")

    def arcs(self) -> list[Arc]:
        """One index for each real arc that the solution has a variable for."""
        m = self._arcs.model()
        usable = m.LIVE_ARCS if m.component("TREE_ARCS") is None else m.TREE_ARCS
        return [(i, j) for i, j in usable if j not in self._tails]

    def leaving(self, node: Any) -> list[Arc]:
        """Those of `arcs()` that start at this node."""
        return list(self._at_nodes[0].get(self._node(node), ()))

    def entering(self, node: Any) -> list[Arc]:
        """Those of `arcs()` that end at this node."""
        return list(self._at_nodes[1].get(self._node(node), ()))

    def _node(self, label: Any) -> Node:
        if (node := symbol(label)) not in self._arcs.model().NODES:
            raise KeyError(f"the model has no node {label!r}")
        return node

    @cached_property
    def _at_nodes(self) -> tuple[dict[Node, list[Arc]], dict[Node, list[Arc]]]:
        leaving, entering = defaultdict(list), defaultdict(list)
        for i, j in self.arcs():
            leaving[self._tails.get(i, i)].append((i, j))
            entering[j].append((i, j))
        return leaving, entering


def _add_arc_index(m: Model) -> None:
    m.arc_index = ArcIndex(m)


def _require_intervals(m: Model) -> None:
    check_deadline()
    lower, upper = m.lower.extract_values(), m.upper.extract_values()
    for arc in m.ARCS:
        if arc not in lower or arc not in upper:
            raise InputError(f"the arc {arc} lacks its lower or its upper length")
        if not lower[arc] <= upper[arc] < math.inf:
            raise InputError(
                f"the arc {arc} has the lower length {lower[arc]} and the upper length {upper[arc]}: "
                "the upper one must be finite, and at least the lower one"
            )


def _settle_optional_entries(m: Model) -> None:
    """Check the entries that the model needs. Delete the empty others, which frees their names."""
    criterion = CRITERIA[m._criterion]
    if criterion.takes_gamma and not _is_amount(m.gamma.value if len(m.gamma) else None):
        cause = f"0 or more, not {m.gamma.value}" if len(m.gamma) else "but the data has no param gamma"
        raise InputError(f"this model needs Γ, the number of arcs that may be at their upper length, {cause}")
    if criterion.uses_scenarios:
        _require_scenarios(m)
    for name in reversed(OPTIONAL_ENTRIES):
        entry = m.component(name)
        is_needed = criterion.takes_gamma if name == "gamma" else criterion.uses_scenarios
        is_ours = entry is not None and entry.is_constructed()  # a modeller's own of that name comes later
        if is_ours and not is_needed and (not len(entry) or name in m.KEPT):
            m.del_component(name)


def _require_scenarios(m: Model) -> None:
    if not len(m.SCENARIOS):
        raise InputError("this model needs scenarios, but the data has no set SCENARIOS")
    lengths = m.scenario_length
    for k in m.SCENARIOS:
        check_deadline()
        for i, j in m.ARCS:
            length = lengths[k, i, j] if (k, i, j) in lengths else None  # noqa: SIM401 (a Param has no `get`)
            if not _is_amount(length):
                cause = "missing" if length is None else f"{length}, but a length is finite and not negative"
                raise InputError(f"the length of the arc {(i, j)} in the scenario {k} is {cause}")


def _is_amount(value: Any) -> bool:
    return isinstance(value, int | float) and 0 <= value < math.inf


def parameter_name(m: Model, column: str) -> str:
    """The name of a kept column's parameter.

    It ends in an underscore if Pyomo keeps the name for itself, as it does `name`, or the model uses it for
    something other than a parameter over the arcs.
    """
    own = m.component(column)
    is_free = own is None or (own.ctype is pyo.Param and own.dim() in (2, None))
    return column if is_free and not hasattr(pyo.ConcreteModel(), column) else f"{column}_"


def _add_kept_columns(m: Model) -> None:
    """Each becomes a parameter over the arcs, or fills the one that the modeller has declared for it."""
    columns: dict[str, dict[Arc, Any]] = {column: {} for column in m.KEPT}
    for (column, i, j), value in m.kept.sparse_items():
        columns[column][i, j] = value
    for column, values in columns.items():
        name = parameter_name(m, str(column))
        if m.component(name) is None:
            m.add_component(name, pyo.Param(m.ARCS, within=pyo.Any, initialize=values))
        m.component(name).construct(values)


def reachable(start: Node, arcs: Iterable[Arc]) -> set[Node]:
    ahead = defaultdict(list)
    for i, j in arcs:
        ahead[i].append(j)
    found, waiting = {start}, [start]
    while waiting:
        new = [j for j in ahead[waiting.pop()] if j not in found]
        found.update(new)
        waiting += new
    return found


def _last_node(component: Any) -> Node:
    """As in the paper, nodes 1..n mean a path from 1 to n."""
    nodes = component.model().NODES
    return len(nodes) if set(nodes) == set(range(1, len(nodes) + 1)) else "(no destination given)"


def _live_nodes(m: Model) -> list[Node]:
    check_deadline()
    return [node for node in m.NODES if node not in m.REMOVED_NODES]


def _live_arcs(m: Model) -> list[Arc]:
    """No route holds a removed arc, a loop, or an arc out of a zone that it did not start in."""
    check_deadline()
    heads, removed = set(m.LIVE_NODES), set(m.REMOVED_ARCS)
    tails = heads - (set(m.ZONES) - {m.origin.value})
    return [(i, j) for i, j in m.ARCS if i in tails and j in heads and i != j and (i, j) not in removed]
