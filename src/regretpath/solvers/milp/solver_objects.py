"""The settings in a solver object that a modeller got from either of Pyomo's `SolverFactory`."""

from typing import Any

from regretpath.runtime.errors import InputError, SolverError, require_choice, shown
from regretpath.solvers.milp.catalogue import SolverSettings, factories
from regretpath.solvers.milp.solver_options import Kind, kind_of

# These run as they do when they are named. Any other solver runs through the object itself.
_AS_IF_NAMED = {"highs": "highs", "appsi_highs": "highs", "scip_direct": "scip"}
_ABSOLUTE_GAPS = {"highs": "mip_abs_gap", "scip": "limits/absgap"}
# The names under which the `options` of our own solver take its settings. Other solvers use them too.
_OPTIONS = {
    **dict.fromkeys(("time_limit", "timelimit", "sec", "seconds", "tmlim"), "time_limit"),
    **dict.fromkeys(("gap", "rel_gap", "mip_gap", "mipgap", "mip_rel_gap", "ratiogap"), "rel_gap"),
    **{name: name for name in ("threads", "pegging")},
}


def our_settings(config: Any, options: Any) -> dict[str, Any]:
    """The arguments of `solve_model` that stand in the `config` and the `options` of our own solver."""
    config = config(preserve_implicit=True)  # a copy, which converts and checks each value
    for name, setting in (config.solver_options.value() | dict(options)).items():
        require_choice("option of regretpath", name.lower(), tuple(_OPTIONS))
        config[_OPTIONS[name.lower()]] = setting
    numbers = {
        "time_limit": config.time_limit,
        "gap": config.rel_gap or 0.0,
        "threads": config.threads or None,
    }
    return numbers | {"pegging": config.pegging}


def settings_in(
    solver: Any, options: dict[str, Any], time_limit: float | None, gap: float, threads: int | None
) -> tuple[SolverSettings, float | None, float]:
    """The solver's settings, time limit and gap. Each argument that is set wins over the object's own."""
    name, executable, interface = _name_of(solver), None, None
    if name == "regretpath":
        ours = our_settings(solver.config, getattr(solver, "options", {}))
        seconds = ours["time_limit"] if time_limit is None else time_limit
        return SolverSettings("auto", threads or ours["threads"], options), seconds, gap or ours["gap"]
    if name in _AS_IF_NAMED:
        name = _AS_IF_NAMED[name]
    elif name in ("cbc", "glpk"):
        executable = solver.executable()
    elif solver.available(*([False] if hasattr(solver, "options") else [])):
        interface = solver
    else:
        raise SolverError(f"the solver {name} is not installed: Pyomo says that it is not available")
    config = dict(getattr(solver, "config", {}))
    own = {**dict(config.get("solver_options", {})), **dict(getattr(solver, "options", {}))}
    if name in _ABSOLUTE_GAPS and config.get("abs_gap") is not None:
        own = {_ABSOLUTE_GAPS[name]: config["abs_gap"]} | own
    given: dict[Kind, Any] = {Kind.SECONDS: time_limit, Kind.GAP: gap or None, Kind.THREADS: threads}
    stated = {
        Kind.SECONDS: config.get("time_limit"),
        Kind.GAP: config.get("rel_gap", config.get("mip_gap")),
        Kind.THREADS: config.get("threads") or None,
    }
    in_options = {kind_of(name, option)[0] for option in options}
    settled = {kind for kind, value in given.items() if value is not None or kind in in_options}
    own = {option: value for option, value in own.items() if kind_of(name, option)[0] not in settled}
    time_limit, share, threads = ((given if kind in settled else stated)[kind] for kind in given)
    return (
        SolverSettings(name, threads, own | options, executable=executable, interface=interface),
        time_limit,
        share or 0.0,
    )


def _name_of(solver: Any) -> str:
    """A name under which one of the factories knows the solver."""
    from pyomo.opt import UnknownSolver

    modern, legacy = factories()
    if isinstance(solver, UnknownSolver):
        raise SolverError(
            f"Pyomo could not make the solver {shown(solver.type)}: check its name and its executable"
        )
    if hasattr(solver, "solve") and not isinstance(solver, type):
        name = getattr(solver, "name", None)
        if isinstance(name, str) and (name == "regretpath" or name in modern or name in legacy):
            return name
        for factory in (modern, legacy):
            for name in factory:
                if factory.get_class(name) is type(solver):
                    return str(name)
    raise InputError(
        f"the solver must be a name or an object from Pyomo's SolverFactory, not {shown(solver)}"
    )
