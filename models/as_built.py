"""What an instance was when it was built, so that `solve_model` can tell what a modeller has changed."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from regretpath.criteria.registry import CRITERIA
from regretpath.formats.dat.helpers import folded
from regretpath.formats.symbols import symbol
from regretpath.models.data import (
    MUTABLE_ENTRIES,
    OPTIONAL_ENTRIES,
    Model,
    is_tree,
    limit_constraint,
    require_intervals,
)
from regretpath.network.core import Network
from regretpath.network.fixings import ARC_SETS, DESTINATION_SETS, Fixings
from regretpath.network.indexing import Indices, indices
from regretpath.network.tolerances import PROOF
from regretpath.runtime.errors import InputError

_SETS = ("NODES", "ARCS", "ZONES", "HELPERS", "REMOVED_NODES", *map(str.upper, ARC_SETS + DESTINATION_SETS))


class Range(NamedTuple):
    """The values that a variable may take."""

    least: float
    most: float
    is_integer: bool
    gapped_domain: Any = None  # its Pyomo domain, if that is neither an interval nor the integers in one

    @classmethod
    def of(cls, variable: Any) -> "Range":
        """A variable that is fixed outside its bounds has an empty range."""
        least, most = variable.bounds
        if least == 0 and most == 1 and variable.domain is pyo.Binary and not variable.fixed:
            return _FREE_BINARY
        least, most = -np.inf if least is None else least, np.inf if most is None else most
        if variable.fixed:
            if variable.value is None:
                raise InputError(f"{variable.name} is fixed, but has no value")
            least, most = max(least, variable.value), min(most, variable.value)
        domain = variable.domain
        if domain is pyo.Binary or domain is pyo.Reals:  # nearly all are, and an interval is slow to get
            return cls(least, most, domain is pyo.Binary)
        start, _, step = domain.get_interval()
        is_integer = step == 1 and (start is None or start % 1 == 0)
        return cls(least, most, is_integer, None if is_integer or step == 0 else domain)

    def holds(self, value: float, tolerance: float) -> bool:
        tolerance = max(tolerance, PROOF * abs(value)) if not self.is_integer else tolerance
        if not self.least - tolerance <= value <= self.most + tolerance:
            return False
        if self.gapped_domain is not None:
            return value in self.gapped_domain
        return not self.is_integer or abs(value - round(value)) <= tolerance

    @property
    def is_empty(self) -> bool:
        if self.least == self.most:
            return not self.holds(self.least, PROOF)
        if self.is_integer:
            return bool(np.ceil(self.least - PROOF) > np.floor(self.most + PROOF))
        return self.least > self.most + PROOF * abs(self.most)


_FREE_BINARY = Range(0, 1, True)  # most variables share this one


@dataclass(eq=False)
class AsBuilt:
    criterion: str  # by name
    sets: dict[str, list[Any]]
    components: dict[str, Any]  # our variables, by name
    variables: list[tuple[Any, Range]]
    indices: list[Any]  # of those variables, in their components
    rows: list[tuple[Any, str, Any, Any]]  # each with its component's name, its index and its expression
    objective: Any
    replaced: list[str]  # our components that the abstract model no longer had
    mutable: bool
    limit_rows: list[tuple[Any, Any]]  # the rows of `within_limit` with their expressions; not among `rows`
    reduced_values: dict[str, dict[Any, float]]  # of the mutable parameters, if the data was reduced for them

    @property
    def real_arcs(self) -> list[Any]:
        """The index of each arc of `network_of`, in its order."""
        helpers = set(self.sets["HELPERS"])
        return [arc for arc in self.sets["ARCS"] if arc[1] not in helpers]


def remembering(model: Model, criterion: str) -> Model:
    """Add the last steps, which fix arcs and record the instance. Later components count as edits."""
    for rows in ("flow", "one_parent", "shared_length"):
        if model.component(rows) is not None and model.component(f"build_{rows}") is None:
            model.add_component(f"build_{rows}", pyo.BuildAction(rule=_no_step, doc="Keeps a released name"))
    model.fixings = pyo.BuildAction(rule=_apply_fixings, doc="Fixes the arcs in FIXED_ZERO and FIXED_ONE")
    limits = limit_constraint(model)
    names = [part.local_name for part in model.component_objects(descend_into=False) if part is not limits]
    model._declared = criterion, [name for name in names if name not in OPTIONAL_ENTRIES]
    model.as_built = pyo.BuildAction(rule=_record, doc="Records the instance, so that edits can be found")
    return model


def _no_step(m: Model) -> None:
    pass


def _apply_fixings(m: Model) -> None:
    chosen = m.z if is_tree(m) else m.y
    for arcs, value in ((m.FIXED_ZERO, 0), (m.FIXED_ONE, 1)):
        for arc in arcs:
            if arc in chosen:
                chosen[arc].fix(value)


def _record(m: Model) -> None:
    criterion, ours = m._declared
    built = {name: c for name in ours if (c := m.component(name)) is not None and c.is_constructed()}
    components = {name: component for name, component in built.items() if component.ctype is pyo.Var}
    parameters = m.component_map(pyo.Param).items()
    entries = {name: c for name, c in parameters if name in MUTABLE_ENTRIES and c.is_constructed()}
    limits = limit_constraint(m) if "column_limit" in entries else None
    if limits is not None:
        limits.construct()  # if it gave up its name, then it stands after this step
    m._as_built = AsBuilt(
        criterion,
        {name: list(built[name]) for name in (*_SETS, "STATES") if name in built},
        components,
        [(variable, Range.of(variable)) for c in components.values() for variable in c.values()],
        [index for c in components.values() for index in c],
        [
            (row, name, index, row.expr)
            for name, component in built.items()
            if component.ctype is pyo.Constraint
            for index, row in component.items()
        ],
        m.regret.expr if "regret" in built else None,
        [name for name in ours if name not in built],
        m.lower.mutable,
        [] if limits is None else [(row, row.expr) for row in limits.values()],
        {name: c.extract_values() for name, c in entries.items() if c.mutable and m.reduced_for.value},
    )


def network_of(m: Model) -> Network:
    """The network of an instance, with the present values of its parameters, and without columns or limits.

    Its arcs keep their order, without the arcs into helpers.
    """
    sets, name = m._as_built.sets, "the instance"
    node = {label: number for number, label in enumerate(sets["NODES"])}
    arc = {pair: number for number, pair in enumerate(sets["ARCS"])}
    if strays := [pair for pair in arc if pair[0] not in node or pair[1] not in node]:
        raise InputError(f"{name} has the arc {strays[0]}, whose ends are not both in NODES")

    if m._as_built.mutable:
        require_intervals(m)
    for entry, values in m._as_built.reduced_values.items():  # `store_values` can pass by our own check
        if m.component(entry).extract_values() != values:
            raise InputError(f"{entry} was changed, but the data was reduced for its old values")
    lower, upper = m.lower.extract_values(), m.upper.extract_values()

    def numbers(set_name: str, known: dict[Any, int]) -> Indices:
        return indices([known[member] for member in sets[set_name]])

    def rows(set_name: str) -> Indices | None:
        listed = [(node[k], arc[i, j]) for k, i, j in sets[set_name] if k in node and (i, j) in arc]
        return indices(listed) if listed else None

    members: dict[str, Any] = {part: numbers(part.upper(), arc) for part in ARC_SETS}
    members |= {part: rows(part.upper()) for part in DESTINATION_SETS}
    members |= {"reduced_for": m.reduced_for.value or None, "exact": bool(m.exact.value)}
    fixings = Fixings(numbers("REMOVED_NODES", node), **members)
    criterion = CRITERIA[m._as_built.criterion]
    network = Network(
        sets["NODES"],
        indices([node[i] for i, _ in arc]),
        indices([node[j] for _, j in arc]),
        np.array([lower[pair] for pair in arc], float),
        np.array([upper[pair] for pair in arc], float),
        origin=m.origin.value,
        destination=None if criterion.is_tree else m.destination.value,
        zones=numbers("ZONES", node),
        fixings=fixings,
        name=name,
        gamma=m.gamma.value if criterion.takes_gamma else None,
    )
    if criterion.uses_scenarios:
        listed = m.scenario_length.extract_values()
        lengths = np.array([[listed[k, i, j] for i, j in arc] for k in m.SCENARIOS], float)
        network = replace(network, scenarios=lengths, scenario_names=tuple(m.SCENARIOS))
    stated = dict(m.helper_key.sparse_items())
    keys: dict[int, Any] = {node[helper]: symbol(stated.get(helper, helper)) for helper in sets["HELPERS"]}
    return folded(network, numbers("HELPERS", node), keys, lambda _, cause: InputError(f"{name}: {cause}"))


def with_limits_of(m: Model, network: Network) -> Network:
    """The network from `network_of`, with the limit and the column of an instance of `msp_restricted`."""
    limits = m.column_limit.extract_values() if m._as_built.limit_rows else {}
    for most in limits.values():
        m.resource.follow(m, most)  # `store_values` can pass by our own hook
    arcs = m._as_built.real_arcs
    columns = {str(name): np.array([m.kept[name, i, j] for i, j in arcs], float) for name in limits}
    return replace(network, columns=columns, column_limits={str(name): limits[name] for name in limits})
