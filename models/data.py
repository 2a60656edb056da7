"""The entries of a `.dat` file, which every model declares, and the sets that follow from them."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from numbers import Real
from typing import Any

import pyomo.environ as pyo

from regretpath.criteria.registry import CRITERIA
from regretpath.formats.dat.content import DatContent
from regretpath.formats.symbols import symbol
from regretpath.models.deadline import StoppableData, StoppableSet, check_deadline
from regretpath.runtime.errors import InputError, NoPathError

Model = Any  # Pyomo's components appear at run time, so no static type describes a model
Row = Any
Node = int | str
Arc = tuple[Node, Node]
# Every model declares these, so that it can read any file. Only some criteria need them.
OPTIONAL_ENTRIES = ("gamma", "SCENARIOS", "scenario_length", "column_limit")
MUTABLE_ENTRIES = ("lower", "upper", "gamma", "scenario_length", "column_limit")


class ArcSet(StoppableSet):
    """A set of arcs (i, j), or of arcs (k, i, j) for each destination k, which finds the arcs at a node."""

    def leaving(self, *node: Node) -> list[Any]:
        return self._grouped("leaving", lambda arc: arc[:-1]).get(node, [])

    def entering(self, *node: Node) -> list[Any]:
        return self._grouped("entering", lambda arc: arc[:-2] + arc[-1:]).get(node, [])

    def along(self, i: Node, j: Node) -> list[Any]:
        return self._grouped("along", lambda arc: arc[-2:]).get((i, j), [])

    def _grouped(self, name: str, key: Callable[[Any], Any]) -> dict[Any, list[Any]]:
        if name not in self._groups:
            groups = defaultdict(list)
            for arc in self:
                groups[key(arc)].append(arc)
            self._groups[name] = groups
        return self._groups[name]

    @cached_property
    def _groups(self) -> dict[str, dict[Any, list[Any]]]:
        return {}


class _YieldingModel(pyo.AbstractModel):
    """An abstract model whose optional components give up their names to a modeller's own."""

    def __setattr__(self, name: str, value: Any) -> None:
        if isinstance(value, pyo.Component) and value is not self.component(name):
            self._free(name)
        super().__setattr__(name, value)

    def add_component(self, name: str, val: Any) -> None:
        self._free(name)
        super().add_component(name, val)

    def _free(self, name: str) -> None:
        if (ours := self.component(name)) is None:
            return
        if name == "within_limit" and ours is limit_constraint(self):  # the data's limits must still hold
            self.del_component(name)
            self.add_component("within_limit_", ours)
        elif name in OPTIONAL_ENTRIES and not _is_needed(self, name):
            lengths = self.component("scenario_length")
            if lengths is not None and any(part is ours for part in lengths.index_set().subsets()):
                self.del_component(lengths)
            self.del_component(name)


def model_with_data(name: str, criterion: str = "regret", mutable: bool = False) -> pyo.AbstractModel:
    """A model with the entries of a `.dat` file. It requires the optional ones that the criterion needs."""
    model = _YieldingModel(name=name)
    model._criterion = criterion

    def add_amount(name: str, *index: Any, doc: str, within: Any = pyo.Any) -> None:
        hook = partial(_on_change, name) if mutable else None
        model.add_component(name, pyo.Param(*index, within=within, mutable=mutable, validate=hook, doc=doc))

    model.NODES = pyo.Set(dimen=1, doc="The nodes")
    model.ARCS = pyo.Set(dimen=2, doc="The arcs")
    add_amount("lower", model.ARCS, within=pyo.NonNegativeReals, doc="l, an arc's least length")
    add_amount("upper", model.ARCS, within=pyo.NonNegativeReals, doc="u, an arc's greatest length")
    model.build_interval_check = pyo.BuildAction(rule=require_intervals, doc="Checks the intervals")
    model.origin = pyo.Param(within=pyo.Any, default=1, doc="s, the first node")
    model.destination = pyo.Param(within=pyo.Any, default=_last_node, doc="t, a path's last node")
    model.ZONES = pyo.Set(within=model.NODES, doc="The nodes that no route passes through")
    model.HELPERS = pyo.Set(within=model.NODES, doc="The nodes that split parallel arcs")
    model.helper_key = pyo.Param(model.HELPERS, within=pyo.Any, doc="The key of a helper's parallel arc")
    model.build_arc_index = pyo.BuildAction(rule=_add_arc_index, doc="Adds arc_index")
    model.KEPT = pyo.Set(dimen=1, doc="The names of the kept columns")
    model.kept = pyo.Param(model.KEPT, model.ARCS, within=pyo.Any, doc="An arc's value in a kept column")
    add_amount("column_limit", model.KEPT, doc="The most of a kept column that the path may use")
    add_amount("gamma", doc="Gamma, the number of arcs that may be at u")
    model.SCENARIOS = pyo.Set(dimen=1, doc="The names of the scenarios")
    add_amount("scenario_length", model.SCENARIOS, model.ARCS, doc="c, an arc's length in a scenario")
    model.build_optional = pyo.BuildAction(rule=_settle_optional_entries, doc="Checks the optional entries")
    model.build_kept = pyo.BuildAction(rule=_add_kept_columns, doc="Adds a parameter for each kept column")

    model.REMOVED_NODES = pyo.Set(within=model.NODES, doc="The nodes that are left out")
    model.REMOVED_ARCS = pyo.Set(dimen=2, within=model.ARCS, doc="The arcs that are left out")
    model.FIXED_ZERO = pyo.Set(dimen=2, within=model.ARCS, doc="The arcs that only the rival may use")
    model.FIXED_ONE = pyo.Set(dimen=2, within=model.ARCS, doc="The arcs that the solution must use")
    model.RIVAL_CLOSED = pyo.Set(dimen=2, within=model.ARCS, doc="The arcs that no rival of a tree needs")
    model.FLOW_ARCS = pyo.Set(dimen=3, doc="If given, the only arcs for each destination's flow")
    model.RIVAL_ARCS = pyo.Set(dimen=3, doc="If given, the only arcs for each destination's rival")
    model.reduced_for = pyo.Param(within=pyo.Any, default="", doc="The question that the data was pegged for")
    model.exact = pyo.Param(within=pyo.Binary, default=1, doc="0 if pegging may have lost the optimum")

    model.LIVE_NODES = StoppableSet(dimen=1, initialize=_live_nodes, doc="V, the nodes that are left")
    model.LIVE_ARCS = ArcSet(dimen=2, initialize=_live_arcs, doc="A, the arcs that are left")
    model.build_criterion_check = pyo.BuildAction(rule=_require_own_path, doc="Checks a path's question")
    return model


def is_tree(m: Model) -> bool:
    return m.component("TREE_ARCS") is not None


def limit_constraint(m: Model) -> Any:
    """Our `within_limit`, or None. Its name ends in an underscore if a modeller has taken that name."""
    parts = (m.component(name) for name in ("within_limit_", "within_limit"))
    rows = (part for part in parts if part is not None and part.ctype is pyo.Constraint)
    return None if is_tree(m) else next(rows, None)


def _on_change(name: str, m: Model, value: Any, *index: Any) -> bool:
    """Pyomo calls this for each new value of a mutable parameter. What the old value gave must not remain."""
    if (built := vars(m).get("_as_built")) is None:
        return True
    key = index if len(index) > 1 else next(iter(index), None)
    if not _is_amount(value):
        raise InputError(f"{name} must be a finite number that is 0 or more, not {value!r}")
    if name == "column_limit" and key not in (row.index() for row, _ in built.limit_rows):
        raise InputError(f"the instance has no row for a limit on {key}: build it with that limit")
    if name in built.reduced_values and value != built.reduced_values[name].get(key):
        raise InputError(
            f"{name} cannot change, since the data was reduced for its old values: use the original network"
        )
    if name == "column_limit" and CRITERIA[built.criterion].limits_the_rival:
        m.resource.follow(m, value)  # after every other refusal, since it changes the objective
    if (pegging := getattr(m, "_pegging", None)) is not None:
        pegging.undo(m)
    return True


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
    if content.column_limits:
        data["column_limit"] = dict(content.column_limits)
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
        usable = m.TREE_ARCS if is_tree(m) else m.LIVE_ARCS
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


def require_intervals(m: Model) -> None:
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
    limits = m.component("column_limit")
    if limits is not None and limits.is_constructed() and len(limits):
        _require_limits(m)
    elif (rows := limit_constraint(m)) is not None:
        m.del_component(rows)
    for name in reversed(OPTIONAL_ENTRIES):
        entry = m.component(name)
        is_ours = entry is not None and entry.is_constructed()  # a modeller's own of that name comes later
        is_hiding = name in m.KEPT and name != "column_limit"
        if is_ours and not _is_needed(m, name) and (not len(entry) or is_hiding):
            m.del_component(name)


def _is_needed(m: Model, name: str) -> bool:
    criterion = CRITERIA[m._criterion]
    return name != "column_limit" and (criterion.takes_gamma if name == "gamma" else criterion.uses_scenarios)


def _require_limits(m: Model) -> None:
    if is_tree(m):
        raise InputError(f"the data's column_limit is for paths, but {m.name} is a model of a tree")
    kept = dict(m.kept.sparse_items())
    for column, most in m.column_limit.extract_values().items():
        if not _is_amount(most):
            raise InputError(f"the column_limit of {column} must be finite and 0 or more, not {most}")
        for i, j in m.ARCS:
            if j not in m.HELPERS and not _is_amount(use := kept.get((column, i, j))):
                cause = "no value" if use is None else f"the value {use!r}"
                raise InputError(f"the arc {(i, j)} has {cause} in {column}, but a limit needs 0 or more")


def _require_own_path(m: Model) -> None:
    """Refuse data that was pegged for another criterion, since it may have lost this one's optimum."""
    if is_tree(m):
        return
    tag, own = str(m.reduced_for.value), CRITERIA[m._criterion]
    # The regret's model takes a file that was reduced for a tree.
    if tag not in ("", own.tag) and (tag.startswith(own.problem) or not own.is_interval_regret):
        raise InputError(
            f"the data was reduced for {tag}, and this model is for {own.tag}: use the original network"
        )
    if m.origin.value not in m.LIVE_NODES or m.destination.value not in m.LIVE_NODES:
        raise NoPathError(f"the data has no path from {m.origin.value} to {m.destination.value}")


def _require_scenarios(m: Model) -> None:
    if not len(m.SCENARIOS):
        raise InputError("this model needs scenarios, but the data has no set SCENARIOS")
    lengths = m.scenario_length.extract_values()
    for k in m.SCENARIOS:
        check_deadline()
        for i, j in m.ARCS:
            if not _is_amount(length := lengths.get((k, i, j))):
                cause = "missing" if length is None else f"{length}, but a length is finite and not negative"
                raise InputError(f"the length of the arc {(i, j)} in the scenario {k} is {cause}")


def _is_amount(value: Any) -> bool:
    return isinstance(value, (float, int, Real)) and 0 <= float(value) < math.inf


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
            m.add_component(name, pyo.Param(m.ARCS, within=pyo.Any, initialize=values, doc="A kept column"))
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
