"""`solve_model`: the best solution of an instance, as a modeller has changed it."""

from collections.abc import Mapping
from typing import Any

from regretpath.api.result import Result
from regretpath.api.result.building import result_of
from regretpath.runtime.control import Progress
from regretpath.runtime.errors import InputError, require_choice
from regretpath.solvers.registry import OWN_METHODS
from regretpath.solvers.settings import settings_for


def solve_model(
    instance: Any,
    *,
    solver: str | Any = "highs",
    pegging: str | None = None,
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int | None = None,
    solver_options: Mapping[str, Any] | None = None,
    solver_log: bool = False,
    progress: Progress | None = None,
) -> Result:
    """Solve a Pyomo instance with the changes that you have made to it.

    The status and the bound are those of the model as edited. The solver works on a rescaled copy. Your
    instance is left as it was, except that its variables hold the solution.

    Parameters
    ----------
    instance : pyomo.environ.ConcreteModel
        An instance from `build_model`, or from `create_instance` on one of the models in `regretpath.models`.
    solver : str or solver object
        "auto" gives fixings and budget rows to the built-in methods, and any other edit to HiGHS. Or a MILP
        solver: "highs", "cbc", "glpk", "scip", any other name that Pyomo knows, or an object from
        `SolverFactory` with its executable and options.
    pegging : {"none", "strong"}, optional
        "strong" finds the same optimum from far smaller models. If your edits make that unsafe, the whole
        model is solved and a note says why. The default is "strong" under "auto", and otherwise "none".
    time_limit : float, optional
        Seconds after which to stop with the best solution so far and a valid bound. The limit covers pegging
        and building the model.
    gap : float
        Stop once (regret − bound) / regret is no more than this share, such as 0.02 for 2%.
    threads : int, optional
        The number of threads for the solver. The default is 1.
    solver_options : dict, optional
        Options of the MILP solver, under its own names. Objective values and gaps are in the network's units.
    solver_log : bool
        Show the MILP solver's log on standard error.
    progress : function, optional
        Is called from time to time with the name of the stage, the best regret so far, and the bound.

    Returns
    -------
    Result
        The best path or tree that meets your constraints.

    Raises
    ------
    InputError
        If the instance is not one of this package's, has a component that cannot be followed, or is
        unbounded.
    NoPathError
        If no solution meets the constraints.
    TooLargeError
        If the network or its model would not fit in memory.
    SolverError
        If the solver is missing, fails, cannot take a component, or stops before it has any solution.

    Examples
    --------
    >>> import regretpath as rp
    >>> import pyomo.environ as pyo
    >>> network = rp.Network.from_arcs([("a", "b", 4, 12), ("b", "c", 3, 5), ("a", "c", 11, 14)])
    >>> instance = rp.build_model(network, origin="a", destination="c")
    >>> instance.one_arc = pyo.Constraint(expr=sum(instance.y.values()) <= 1)
    >>> result = rp.solve_model(instance, solver="auto")
    >>> result.path, result.regret, result.status
    (['a', 'c'], 7.0, 'optimal')
    """
    from regretpath.solvers.edited.solving import best_of_instance
    from regretpath.solvers.edited.source import source_of
    from regretpath.solvers.milp.solver_objects import our_settings

    name = solver.strip().lower() if isinstance(solver, str) else getattr(solver, "name", None)
    if name == "regretpath" and isinstance(solver, str):
        solver = name = "auto"
    if pegging is None and name == "regretpath" and not isinstance(solver, str):
        pegging = our_settings(solver.config, getattr(solver, "options", {}))["pegging"]
    elif pegging is None:
        pegging = "strong" if name == "auto" else "none"
    require_choice("pegging for an edited model", pegging, ("none", "strong"))
    source = source_of(instance)
    if name != "auto" and name in OWN_METHODS:
        raise InputError(f"{solver} cannot see a model's edits: choose auto or a MILP solver, such as highs")
    settings = settings_for(
        source.question,
        solver=solver,
        pegging=pegging,
        time_limit=time_limit,
        gap=gap,
        threads=threads,
        solver_options=solver_options,
        solver_log=solver_log,
    )
    control = settings.started(progress)
    return result_of(source.question, best_of_instance(instance, source, settings, control), control)
