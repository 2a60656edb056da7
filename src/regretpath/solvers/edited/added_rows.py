"""Adding a modeller's variables and rows to our copy of the model, in numbers that a solver reads rightly."""

import math
import statistics
from typing import Any

import numpy as np
import pyomo.environ as pyo

from regretpath.models.as_built import Range
from regretpath.network.tolerances import PROOF
from regretpath.runtime.errors import InputError
from regretpath.runtime.highs import unit_for
from regretpath.solvers.edited.edits import EditedRow
from regretpath.solvers.milp.solver_options import INFINITE

Terms = list[tuple[float, Any]]  # coefficients, each with a variable of the copy
_EASY_SIZES = (1e-2, 1e6)  # of a row's numbers, for a solver
_GREATEST_COEFFICIENT = 1e15  # that HiGHS takes
_ROUNDING = 1e-12  # of a row's numbers
# HiGHS and SCIP drop a coefficient of 1e-9, CBC drops one of 1e-12, and all overlook a cost below 1e-7.
_CLEAR_SIZES = (1e-5, 1e9)  # of the coefficients in a row that has a small one
_NEGLIGIBLE = 1e-7  # the amount by which a solver may miss a row anyway
_MOST_LISTED_VALUES = 10_000  # in a domain without a regular step


def scale_for(terms: Terms, limit: float) -> float:
    """The power of two by which to divide a row."""
    magnitude = abs(limit) or statistics.median([abs(c) for c, _ in terms] or [1.0])
    return 1.0 if _EASY_SIZES[0] <= magnitude <= _EASY_SIZES[1] else unit_for(magnitude)


def visible_scale(name: str, terms: Terms, scale: float) -> float:
    """Lower a row's or an objective's scale until a solver sees every term that can matter.

    A term matters by its coefficient times its variable's range. Raises InputError if no scale shows all.
    """
    least, greatest = _CLEAR_SIZES
    small = sorted((term for term in terms if 0 < abs(term[0]) < least * scale), key=lambda t: abs(t[0]))
    effect = 0.0
    for coefficient, variable in small:
        allowed = Range.of(variable)
        effect += abs(coefficient) * max(-allowed.least, allowed.most)
        if effect > _NEGLIGIBLE * scale:
            wanted = max(abs(coefficient) / least, max(abs(c) for c, _ in terms) / greatest)
            scale = min(scale, 2.0 ** math.floor(math.log2(wanted)))
            if abs(coefficient) < _NEGLIGIBLE * scale:
                raise InputError(
                    f"the coefficients of {name} are too far apart for a solver, which would drop the "
                    "smallest: use a larger unit for its variable"
                )
            break
    return scale


class AddedRows:
    """A block of the copy that holds all that the modeller has added."""

    def __init__(self, instance: Any) -> None:
        instance.edits = self._block = pyo.Block(concrete=True)
        self._block.variables, self._block.rows = pyo.VarList(), pyo.ConstraintList()
        self._gapped: dict[int, Terms] = {}  # by variable: its value as terms in integer variables
        self._ordered_sets = 0
        self.is_infeasible = False

    def new_variable(self, original: Any) -> Any:
        variable = self._block.variables.add()
        self.set_range(variable, Range.of(original), 1.0, original.name)
        return variable

    def set_range(self, variable: Any, wanted: Range, unit: float, name: str) -> None:
        """Give a variable of the copy this range, in which each of its values stands for `unit`."""
        self.is_infeasible |= wanted.is_empty
        least, most = wanted.least / unit, wanted.most / unit
        if wanted.is_integer and unit == 1:
            least, most = np.ceil(least - PROOF), np.floor(most + PROOF)
        if least >= INFINITE or most <= -INFINITE:
            raise InputError(f"{name} has a bound that solvers take for infinite: use a larger unit for it")
        variable.unfix()
        variable.set_value(None)
        variable.domain = pyo.Integers if wanted.is_integer and unit == 1 else pyo.Reals
        variable.bounds = [float(limit) if abs(limit) < INFINITE else None for limit in (least, most)]
        if wanted.gapped_domain is not None:
            self._tie(variable, unit, self._member_of(wanted.gapped_domain, name), name)
        elif wanted.is_integer and unit != 1:
            self._tie(variable, unit, [(1, self._integer(None, None))], name)

    def value_of(self, variable: Any, unit: float) -> float:
        """The solver's value in the modeller's unit, with integer variables rounded."""
        if (exact := self._gapped.get(id(variable))) is not None:
            return sum(c * (1 if part is None else self.value_of(part, 1.0)) for c, part in exact)
        value = variable.value
        if value is None:  # it is in no row, so the solver never saw it
            allowed = Range.of(variable)
            value = min(max(0, allowed.least), allowed.most)
        if variable.is_integer():
            return round(value)
        is_whole = abs(value - round(value)) <= 2 * math.ulp(value)  # CBC's arithmetic blurs the last bit
        return (float(round(value)) if is_whole else value) * unit

    def add_row(self, row: EditedRow, terms: Terms, rest: Any, keeps_scale: bool) -> None:
        """`terms` and `rest` are the row's linear and other parts, in the copy's variables."""
        if rest is not None:
            scale = visible_scale(row.name, terms, 1.0)
            least, most = (end / scale if abs(end) < INFINITE else None for end in (row.least, row.most))
            if least is not None or most is not None:
                self._block.rows.add(
                    (least, pyo.quicksum(c / scale * v for c, v in terms) + rest / scale, most)
                )
            return
        if row.least == row.most and terms:
            self._block.rows.add(self._scaled(row.name, terms, row.most, keeps_scale, is_equation=True))
            return
        # Each side gets its own scale, so that a far limit on one side does not blur a near one on the other.
        for sign, limit in ((1, row.most), (-1, -row.least)):
            if limit < math.inf:
                self._add_at_most(row.name, [(sign * c, v) for c, v in terms], limit, keeps_scale)

    def add_ordered_set(self, members: list[Any], weights: list[float], level: int) -> None:
        self._ordered_sets += 1
        # CBC cannot read a member that is in no row, so this row names each one and limits none.
        self._block.rows.add(pyo.quicksum(members) == self._block.variables.add())
        ordered = pyo.SOSConstraint(rule=lambda _: (members, weights), sos=level)
        self._block.add_component(f"ordered_{self._ordered_sets}", ordered)

    def exclude_present_values(self, binaries: list[Any]) -> None:
        """Add a no-good cut: at least one of these variables must change."""
        self._block.rows.add(sum(1 - v if self.value_of(v, 1.0) else v for v in binaries) >= 1)

    def _add_at_most(self, name: str, terms: Terms, limit: float, keeps_scale: bool) -> None:
        ranges = [Range.of(variable) for _, variable in terms]
        ends = [sorted((c * r.least, c * r.most)) for (c, _), r in zip(terms, ranges, strict=True)]
        least, most = math.fsum(end[0] for end in ends), math.fsum(end[1] for end in ends)
        greatest = max((abs(c) for c, _ in terms), default=0.0)
        if most <= limit or limit >= max(INFINITE, greatest / _ROUNDING):
            return
        room = limit - least + _ROUNDING * max(abs(limit), abs(least))
        if room < 0 or not terms:
            self.is_infeasible |= room < 0
            return
        kept = []
        for (coefficient, variable), allowed in zip(terms, ranges, strict=True):
            # A coefficient such as 1e20, which only closes an arc, would swamp the others.
            if allowed.is_integer and allowed.least == 0 and coefficient > 2 * room and not variable.fixed:
                variable.setub(0)
            else:
                kept.append((coefficient, variable))
        if kept:
            self._block.rows.add(self._scaled(name, kept, limit, keeps_scale, is_equation=False))

    def _scaled(self, name: str, terms: Terms, limit: float, keeps_scale: bool, is_equation: bool) -> Any:
        scale = visible_scale(name, terms, 1.0 if keeps_scale else scale_for(terms, limit))
        if max(abs(c) for c, _ in terms) >= _GREATEST_COEFFICIENT * scale or abs(limit) >= INFINITE * scale:
            raise InputError(f"the numbers in the row {name} are too far apart for a solver to take")
        body = pyo.quicksum(c / scale * variable for c, variable in terms)
        return body == limit / scale if is_equation else body <= limit / scale

    def _integer(self, least: int | None, most: int | None) -> Any:
        variable = self._block.variables.add()
        variable.domain, variable.bounds = pyo.Integers, (least, most)
        return variable

    def _member_of(self, domain: Any, name: str) -> Terms:
        """Terms whose sum can be any member of a domain with gaps. None in place of a variable means 1."""
        start, _, step = domain.get_interval()
        if step and start is not None:
            return [(step, self._integer(0, None)), (start, None)]
        if not domain.isfinite() or len(domain) > _MOST_LISTED_VALUES:
            raise InputError(
                f"the domain of {name} is neither an interval nor a short list of values: "
                "model it with binary variables and rows"
            )
        terms = [(value, self._integer(0, 1)) for value in domain]
        self._block.rows.add(sum(choice for _, choice in terms) == 1)
        return terms

    def _tie(self, variable: Any, unit: float, terms: Terms, name: str) -> None:
        self._gapped[id(variable)] = terms
        row = [(unit, variable), *((-c, part) for c, part in terms if part is not None)]
        start = sum(c for c, part in terms if part is None)
        self._block.rows.add(self._scaled(name, row, start, keeps_scale=True, is_equation=True))
