"""`forbid_cycles`: rows that make the path model's flow a simple path in one solve, on any solver."""

from collections import defaultdict
from typing import Any

from regretpath.runtime.errors import InputError

_BLOCK = "no_cycles"


def forbid_cycles(instance: Any) -> Any:
    """Add rows to an instance of the path model, so that y is one simple path and nothing else.

    The model's y is a unit flow, which can meet a row such as "visit this node" with a cycle apart from the
    path. `regretpath.solve_model` cuts such cycles off as they appear. Call this function instead if you
    give the instance to a solver yourself.

    Each of the n nodes gets a position p between 0 and n − 1, which must rise along each arc that is used:

        p_j ≥ p_i + 1 − n·(1 − y_ij) + (n − 2)·y_ji

    These are Miller–Tucker–Zemlin rows, lifted by the term for the opposite arc. Further rows let the path
    enter each node at most once.

    Parameters
    ----------
    instance : pyomo.environ.ConcreteModel
        An instance of any model for paths, from `create_instance` or `regretpath.build_model`. It is
        changed in place. A second call adds nothing.

    Returns
    -------
    pyomo.environ.Block
        The new block `instance.no_cycles`, with the variable `position`, and the constraints `rising` and
        `entered_once`.

    Raises
    ------
    InputError
        If this is not an instance of the path model.

    Examples
    --------
    >>> import pyomo.environ as pyo
    >>> import regretpath as rp
    >>> from regretpath.models import forbid_cycles
    >>> arcs = [(1, 4, 1, 2), (1, 2, 5, 6), (2, 3, 1, 1), (3, 2, 1, 1), (3, 4, 5, 6)]
    >>> instance = rp.build_model(rp.Network.from_arcs(arcs))
    >>> instance.stop = pyo.Constraint(expr=instance.y[2, 3] == 1)
    >>> _ = forbid_cycles(instance)
    >>> _ = pyo.SolverFactory("appsi_highs").solve(instance)
    >>> [arc for arc, y in instance.y.items() if y.value > 0.5]
    [(1, 2), (2, 3), (3, 4)]
    """
    import pyomo.environ as pyo  # here, so that importing this package stays quick

    _require_path_instance(instance)
    if instance.component(_BLOCK) is not None:
        return instance.component(_BLOCK)
    y, n = instance.y, len(instance.LIVE_NODES)
    block = pyo.Block(concrete=True, doc="Makes y a simple path")
    instance.add_component(_BLOCK, block)
    block.position = position = pyo.Var(instance.LIVE_NODES, bounds=(0, n - 1), doc="A node's place")
    block.rising = pyo.Constraint(instance.LIVE_ARCS, doc="The position rises along the path")
    block.entered_once = pyo.Constraint(instance.LIVE_NODES, doc="The path enters a node at most once")
    entering = defaultdict(list)
    for i, j in y:
        opposite = (n - 2) * y[j, i] if (j, i) in y else 0
        block.rising[i, j] = position[j] >= position[i] + 1 - n * (1 - y[i, j]) + opposite
        entering[j].append(y[i, j])
    for node, variables in entering.items():
        block.entered_once[node] = sum(variables) <= int(node != instance.origin.value)
    return block


def _require_path_instance(instance: Any) -> None:
    if not all(hasattr(instance, name) for name in ("is_constructed", "LIVE_ARCS", "y")):
        raise InputError(f"forbid_cycles takes an instance of the path model, not {type(instance).__name__}")
    if not instance.is_constructed():
        raise InputError("forbid_cycles takes an instance, not an abstract model: call create_instance first")
    if hasattr(instance, "TREE_ARCS"):
        raise InputError("forbid_cycles is for the path model: the tree models allow no cycle as they are")
