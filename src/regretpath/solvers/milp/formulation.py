"""`Formulation`: a Pyomo instance for a problem, and the way back from its variables to arcs."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from regretpath.criteria.base import Criterion
from regretpath.formats.dat.content import dat_content
from regretpath.formats.symbols import Symbol
from regretpath.game.bounds import Bounds
from regretpath.network.indexing import Floats, Indices, indices, where
from regretpath.network.limit import ROW_LIMIT
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import NEGLIGIBLE
from regretpath.preprocessing.marking import marked_network
from regretpath.preprocessing.reduction import Reduction
from regretpath.runtime import tuning
from regretpath.runtime.control import Control, clock
from regretpath.runtime.highs import unit_for
from regretpath.runtime.memory import require_memory
from regretpath.solvers.milp.catalogue import pyomo_turn
from regretpath.solvers.milp.rival_rows import RivalRows

if TYPE_CHECKING:
    from regretpath.models.registry import ModelEntry


@dataclass(eq=False)
class Formulation:
    """A Pyomo instance, with the names and the unit that translate it back to the subnetwork."""

    instance: Any
    sub: Subnetwork
    names: list[tuple[Symbol, Symbol]]  # the model's index for each arc of `sub`
    entries: dict[int, tuple[Symbol, Symbol]]  # for each parallel arc: the arc into its helper node
    unit: float  # the user's length for which a length of 1 in the model stands
    build_seconds: float
    objective_unit: float  # the criterion's value for which an objective value of 1 stands
    has_own_objective: bool = False
    rival_rows: RivalRows | None = None  # if they are generated

    @cached_property
    def choice(self) -> Any:
        return self.instance.z if self.sub.is_tree else self.instance.y

    def with_entries(self, arcs: Indices) -> list[tuple[Symbol, Symbol]]:
        listed = arcs.tolist()
        return [self.names[arc] for arc in listed] + [self.entries[a] for a in listed if a in self.entries]

    def size(self) -> tuple[int, int]:
        """The rows, and the columns that are not fixed."""
        import pyomo.environ as pyo

        free = sum(not variable.fixed for variable in self.instance.component_data_objects(pyo.Var))
        return self.instance.nconstraints(), free

    def add_limit(self, use: Floats, most: float) -> None:
        """Require that the path's sum of `use`, which has a number for each arc, is at most `most`."""
        import pyomo.environ as pyo

        if self.instance.component("regretpath_limits") is None:
            self.instance.regretpath_limits = pyo.ConstraintList()
        amounts = ((self.names[arc], float(use[arc])) for arc in where(use > 0).tolist())
        if terms := [amount * self.choice[name] for name, amount in amounts if name in self.choice]:
            self.instance.regretpath_limits.add(sum(terms) <= most)

    def start_from(self, solution: Indices | None) -> bool:
        """Set the integer variables to a solution in the user's arc numbers. False if it is forbidden."""
        sub = self.sub
        arcs = None if solution is None else sub.local_arcs(solution)
        if arcs is None or sub.fixed_zero[arcs].any() or sub.fixed_one[arcs].sum() < sub.fixed_one.sum():
            return False
        ones = {*self.with_entries(arcs), *(self.entries.values() if sub.is_tree else ())}
        for name, variable in self.choice.items():
            if not variable.fixed:
                variable.set_value(int(name in ones), skip_validation=True)
        return True

    def chosen(self) -> Indices | None:
        """The arcs whose variables are 1, or None if the solver's point is fractional."""
        values = {name: variable.value or 0 for name, variable in self.choice.items()}
        if any(abs(value - round(value)) > 1e-4 for value in values.values()):
            return None
        return indices([arc for arc, name in enumerate(self.names) if values.get(name, 0) > 0.5])


def model_for(criterion: Criterion) -> "ModelEntry":
    """The criterion's model. Importing the models loads Pyomo, which the built-in methods do without."""
    from regretpath.models import registry

    return registry.model_for(criterion)


def most_rows_and_variables(reduction: Reduction) -> tuple[int, int]:
    """Upper bounds on the size of the model of what pegging left, without building it."""
    from regretpath.models.registry import Counts

    sub = reduction.sub
    destinations = sub.node_count - 1
    flows, rivals = destinations * reduction.open_arcs, destinations * int((~sub.rival_closed).sum())
    if reduction.flow_arcs is not None:
        flows = min(flows, len(reduction.flow_arcs))
    if reduction.rival_arcs is not None:
        rivals = min(rivals, len(reduction.rival_arcs))
    counts = Counts(
        sub.node_count, sub.arc_count, flows, rivals, 0 if sub.scenarios is None else len(sub.scenarios)
    )
    return model_for(reduction.problem.criterion).size(counts)


def require_room(reduction: Reduction) -> None:
    """Refuse, before it is built, a model that would not fit in memory."""
    rows, variables = most_rows_and_variables(reduction)
    advice = "--solver auto" + (" or --pegging strong" if not reduction.log else "")
    what = f"a model of up to {variables:,} variables and {rows:,} rows"
    require_memory((variables + rows) * tuning.MODEL_BYTES_PER_ITEM, what, f"try {advice}")


def scale_of(criterion: Criterion, sub: Subnetwork, bounds: Bounds) -> float:
    """The magnitude that a model is scaled for: the incumbent's, or without one that of the longest arc."""
    return bounds.magnitude or float(sub.upper.max(initial=0)) / criterion.length_of_one(sub)


def formulate(
    reduction: Reduction,
    scaled_for: Bounds | None = None,
    control: Control | None = None,
    mutable: bool = False,
    is_whole: bool = False,
) -> Formulation:
    """Build the model of what pegging left. With bounds, its lengths are capped and rescaled for a solver.

    Without bounds, the network's `column_limits` are data of the model. With bounds, each limit of the
    subnetwork gets a rounded row instead, and a rival within limits gets its rows as they are needed, unless
    the model `is_whole`. Raises OutOfTime if the run must stop before the model is complete.
    """
    from regretpath.models.data import as_data, limit_constraint
    from regretpath.models.deadline import building_within

    sub, criterion, control = reduction.sub, reduction.problem.criterion, control or Control()
    unit, objective_unit, most = 1.0, 1.0, math.inf
    control.require_time()
    generates_rows = scaled_for is not None and not is_whole
    stated = [limit.take(sub.arc_ids) for limit in criterion.rivals_limits if not generates_rows]
    network = replace(marked_network(reduction).without_removed(), scenarios=sub.scenarios)
    if mutable and not reduction.problem.network.fixings.reduced_for:  # no rule has run, so values may change
        network = replace(network, fixings=replace(network.fixings, reduced_for=None))
    model = model_for(criterion).create(mutable)
    if scaled_for is not None:
        magnitude, most = scale_of(criterion, sub, scaled_for), criterion.length_cap(sub, scaled_for)
        unit, objective_unit = unit_for(magnitude * criterion.length_of_one(sub)), unit_for(magnitude)
        network = replace(network, lower=sub.lower, upper=sub.upper, columns={}, column_limits={})
        if sub.scenarios is not None:  # far smaller lengths than the rest in one row can derail a solver
            network = replace(network, scenarios=sub.scenarios * (sub.scenarios > NEGLIGIBLE * magnitude))
        model.del_component("as_built")  # no modeller will see this one
    if stated and not network.column_limits:
        columns = {f"limited_{number}": limit for number, limit in enumerate(stated)}
        network = replace(
            network,
            columns={name: limit.use for name, limit in columns.items()},
            column_limits={name: limit.most for name, limit in columns.items()},
        )
    with pyomo_turn(control), building_within(control):
        data = as_data(dat_content(network), unit, most)
        started = clock()
        instance = model.create_instance(data)
    if not criterion.is_a_length and objective_unit != 1:  # rescaling the lengths leaves a ratio as it is
        instance.regret.set_value(instance.regret.expr / objective_unit)
    names = list(instance.ARCS)
    entries = dict(zip(sorted(network.keys), names[sub.arc_count :], strict=True))
    form = Formulation(
        instance, sub, names[: sub.arc_count], entries, unit, clock() - started, objective_unit
    )
    if scaled_for is None:
        return form
    if (rows := limit_constraint(instance)) is not None:  # the data's limits were meant for the rival alone
        rows.deactivate()
    for limit in sub.limits:
        form.add_limit(limit.row(), ROW_LIMIT)
    if generates_rows and criterion.rivals_limits:
        form.rival_rows = RivalRows(instance, form.names, sub, criterion, scaled_for, control)
    return form
