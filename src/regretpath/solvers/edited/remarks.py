"""What a modeller should be told about an edited instance, and what a solver cannot take."""

from collections.abc import Iterator

import pyomo.environ as pyo

from regretpath.runtime.errors import SolverError
from regretpath.solvers.edited.edits import EditedRow, Edits
from regretpath.solvers.milp.catalogue import entry_for

_LINEAR_ONLY = ("highs", "cbc", "glpk")
_WITHOUT_ORDERED_SETS = ("highs", "glpk")


def require_solvable(edits: Edits, solver: str) -> None:
    """Raise SolverError, naming the component, if this solver cannot take the model."""
    name = entry_for(solver).pyomo_name
    for row in edits.rows_and_objective:
        if row.rest is not None and name in _LINEAR_ONLY:
            raise SolverError(f"{row.name} is not linear, so {solver} cannot take it: choose scip")
    if edits.ordered_sets and name in _WITHOUT_ORDERED_SETS:
        raise SolverError(
            f"{edits.ordered_sets[0].name} is a special ordered set (SOS), so {solver} cannot take it: "
            "choose scip"
        )


def likely_slips(edits: Edits) -> Iterator[str]:
    """Notes on edits that are followed as written, but seldom do what their writer meant."""
    if helpers := set(edits.built.sets["HELPERS"]):
        for row in edits.rows_and_objective:
            if entry := _misused_entry(edits, row, helpers):
                yield (
                    f"{row.name} uses {entry}: to sum over real arcs, use arc_index.leaving(node), "
                    "arc_index.entering(node) or arc_index.arcs()"
                )
                break
    for name, members in edits.built.sets.items():
        if (now := edits.instance.component(name)) is not None and len(now) != len(members):
            yield f"{name} was changed after the instance was built, which has no effect on its rows"
    for suffix in edits.instance.component_objects(pyo.Suffix, active=True):
        yield f"the suffix {suffix.name} is not passed to or from the solver"


def _misused_entry(edits: Edits, row: EditedRow, helpers: set[object]) -> str | None:
    """A parallel arc (i, j) is modelled as (i, h) and (h, j), of which only the second stands for the arc."""
    tree = edits.built.components.get("z")
    ours = (tree, edits.built.components["y"])
    used = [v for v in (*row.variables, *row.rest_variables) if any(v.parent_component() is c for c in ours)]
    exits = {variable.index()[-2] for variable in used}
    for variable in used:
        if (head := variable.index()[-1]) not in helpers:
            continue
        if variable.parent_component() is tree:
            return f"{variable.name}, the entry into a helper node, which is 1 in every tree"
        if head in exits:
            return f"{variable.name}, the entry into a helper node, and so counts a parallel arc twice"
    return None
