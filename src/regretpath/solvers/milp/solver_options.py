"""What a solver's own options mean for a model whose lengths were rescaled, and for its proof.

The names, meanings and defaults are from each solver's manual or built-in help: HiGHS 1.16, CBC 2.10,
GLPK 5.0, SCIP 10, Gurobi 13, Xpress 9 and CPLEX 22. An option that is not listed only steers the search.
"""

import fnmatch
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from regretpath.runtime.errors import InputError, shown


class Kind(Enum):
    SECONDS = auto()  # the solver's name for --time-limit
    GAP = auto()  # its name for --gap
    THREADS = auto()  # its name for --threads
    DIFFERENCE = auto()  # a difference between two objective values, such as an absolute gap
    TARGET = auto()  # an objective value or bound at which to stop
    CUTOFF = auto()  # an objective value above which solutions are ignored
    INCREMENT = auto()  # a difference by which a new solution must be better; above its default, no proof
    TOLERANCE = auto()  # above its default, no proof
    HEURISTIC = auto()  # can discard the optimum at any value
    FILE = auto()  # writes the model or its solution
    REFUSED = auto()  # solves another problem, or leaves no solution to read


# For each solver and kind: the options' names as wildcards, in lower case and without punctuation.
# A number after = is the default. CBC accepts abbreviations, so its names are the shortest that it takes.
_KNOWN: dict[str, dict[Kind, str]] = {
    "highs": {
        Kind.SECONDS: "timelimit",
        Kind.GAP: "miprelgap",
        Kind.THREADS: "threads",
        Kind.DIFFERENCE: "mipabsgap",
        Kind.TARGET: "objectivetarget",
        Kind.CUTOFF: "objectivebound",
        Kind.TOLERANCE: "mipfeasibilitytolerance=1e-6 ipmoptimalitytolerance=1e-8 *tolerance=1e-7 "
        "smallmatrixvalue=1e-9",
        Kind.HEURISTIC: "infinitecost infinitebound userobjectivescale usercostscale userboundscale",
        Kind.FILE: "write*modelfile solutionfile mipimprovingsolutionfile",
        Kind.REFUSED: "solverelaxation readsolutionfile readbasisfile",
    },
    "cbc": {
        Kind.SECONDS: "sec*",
        Kind.GAP: "ratio*",
        Kind.THREADS: "thread*",
        Kind.DIFFERENCE: "allow* pumpi* artif*",
        Kind.TARGET: "pumpc*",
        Kind.CUTOFF: "cuto*",
        Kind.INCREMENT: "inc*=1e-5",
        Kind.TOLERANCE: "integert*=1e-7 primalt*=1e-7 dualt*=1e-7 pret*=1e-8 zerot*=1e-20",
        Kind.HEURISTIC: "fix* tighten* dextra* extra? fakeb* dualb* maxit* objective* rhs* vub* local* "
        "hop* mipo* more more[2m]* special* mores* exper*",
        Kind.FILE: "export savem* saves* solu* gsolu* nextb*",
        Kind.REFUSED: "max maxi maxim* direction reverse really* import restore* readst* mips* prio* "
        "debug* solv* branch* doh* quit stop exit end netlib* miplib unittest para* "
        "directory keepn* printm*",
    },
    "glpk": {
        Kind.SECONDS: "tmlim",
        Kind.GAP: "mipgap",
        Kind.FILE: "wmps wfreemps wlp output ranges",
        Kind.REFUSED: "max nomip interior check minisat objbnd write wglp read hide "
        "mps freemps lp cpxlp glp math model data mincost maxflow cnf",
    },
    "scip": {
        Kind.SECONDS: "limitstime",
        Kind.GAP: "limitsgap",
        Kind.DIFFERENCE: "limitsabsgap",
        Kind.TARGET: "limitsprimal limitsdual limitsobjectivestop",
        Kind.TOLERANCE: "numericsepsilon=1e-9 numericssumepsilon=1e-6 numericsfeastol=1e-6 "
        "numericsdualfeastol=1e-7 numerics*feastolfac*=1 numericsbarrierconvtol=1e-10",
        Kind.HEURISTIC: "numericsinfinity numericshugeval",
    },
    "gurobi": {
        Kind.SECONDS: "timelimit",
        Kind.GAP: "mipgap",
        Kind.THREADS: "threads",
        Kind.DIFFERENCE: "mipgapabs poolgapabs",
        Kind.TARGET: "bestobjstop bestbdstop",
        Kind.CUTOFF: "cutoff",
        Kind.TOLERANCE: "feasibilitytol=1e-6 optimalitytol=1e-6 intfeastol=1e-5",
        Kind.FILE: "resultfile solfiles",
    },
    "xpress": {
        Kind.SECONDS: "timelimit",
        Kind.GAP: "miprelstop",
        Kind.THREADS: "threads",
        Kind.DIFFERENCE: "mipabsstop",
        Kind.CUTOFF: "mipabscutoff",
        Kind.INCREMENT: "mipaddcutoff=1e-5",
        Kind.TOLERANCE: "miprelcutoff=0 feastol=1e-6 optimalitytol=1e-6 miptol=5e-6 matrixtol=1e-9 "
        "inputtol=0",
    },
    "cplex": {
        Kind.SECONDS: "timelimit",
        Kind.GAP: "miptolerancesmipgap mipgap",
        Kind.THREADS: "threads",
        Kind.DIFFERENCE: "*absmipgap mippoolabsgap",
        Kind.TARGET: "miplimits*objstop miptoleranceslowercutoff",
        Kind.CUTOFF: "miptolerancesuppercutoff",
        Kind.INCREMENT: "miptolerancesobjdifference=0",
        Kind.TOLERANCE: "miptolerancesrelobjdifference=0 miptolerancesintegrality=1e-5 "
        "simplextolerancesfeasibility=1e-6 simplextolerancesoptimality=1e-6",
        Kind.REFUSED: "simplexlimits*obj",
    },
}
# Of any other solver only the option's name tells whether it may concern the objective or a tolerance.
_OTHER = {Kind.REFUSED: "*cutoff* *abs*gap* *gap*abs* *obj* *increment*", Kind.HEURISTIC: "*tol* *eps*"}
_FLAGS = {Kind.GAP: "--gap", Kind.THREADS: "--threads"}
INFINITE = 1e20  # solvers read a limit from here on as none


@dataclass
class SolverOptions:
    """A user's options as they apply to one model, in that model's units."""

    values: dict[str, Any] = field(default_factory=dict)  # to pass on; a time limit is in `seconds` instead
    seconds: float = math.inf
    cutoff: float = math.inf
    weakening: list[str] = field(default_factory=list)  # the names of those that void the solver's proof
    notes: list[str] = field(default_factory=list)


def converted_options(
    solver: str, given: Mapping[str, Any], unit: float = 1.0, has_own_objective: bool = False
) -> SolverOptions:
    """Convert options to a model in which an objective value of 1 stands for `unit` of the user's.

    Raises InputError for an option that cannot be given its documented meaning.
    """
    options = SolverOptions()
    for name, value in given.items():
        kind, default = kind_of(solver, name)
        if kind is Kind.REFUSED and value not in (False, "false", "min", "minimize"):
            raise InputError(
                f"the option {name} of {solver} is not supported, because regretpath could not give it its "
                "documented meaning on the rescaled model and still check the answer"
            )
        if kind in (Kind.TARGET, Kind.CUTOFF) and has_own_objective:
            raise InputError(
                f"the option {name} of {solver} is not supported with a changed objective: "
                "write the limit on the objective as a constraint"
            )
        if kind is Kind.SECONDS:
            options.seconds = _number(solver, name, value)
            if options.seconds < 0:
                raise InputError(f"the option {name} of {solver} must not be negative")
            continue
        if kind in (Kind.DIFFERENCE, Kind.TARGET, Kind.CUTOFF, Kind.INCREMENT):
            value = _number(solver, name, value)
            value = value / unit if abs(value) < INFINITE else value
        if kind is Kind.CUTOFF:
            options.cutoff = value
        has_limit = kind in (Kind.INCREMENT, Kind.TOLERANCE)
        if kind is Kind.HEURISTIC or (has_limit and abs(_number(solver, name, value)) > default):
            options.weakening.append(name)
            options.notes.append(
                f"the option {name} can make {solver} miss the optimum, so its bound is not taken as a proof"
            )
        if kind is Kind.FILE:
            options.notes.append(f"{name} writes the solver's copy of the model, whose lengths are rescaled")
        options.values[name] = value
    return options


def overridden_flags(solver: str, given: Mapping[str, Any], gap: float, threads: int | None) -> list[str]:
    """A note for each of our flags whose place one of the solver's own options takes."""
    is_set = {Kind.GAP: gap > 0, Kind.THREADS: threads is not None}
    kinds = {name: kind_of(solver, name)[0] for name in given}
    return [
        f"{solver} was given the option {name} in place of {_FLAGS[kind]}"
        for name, kind in kinds.items()
        if kind is not None and is_set.get(kind)
    ]


def kind_of(solver: str, name: str) -> tuple[Kind | None, float]:
    """The option's kind, and its default where the table gives one."""
    table = next((table for family, table in _KNOWN.items() if family in solver.lower()), _OTHER)
    plain_name = re.sub(r"[^a-z0-9]", "", str(name).lower())
    for kind, entries in table.items():
        for entry in entries.split():
            pattern, _, default = entry.partition("=")
            if fnmatch.fnmatchcase(plain_name, pattern):
                return kind, float(default or 0)
    return None, 0.0


def _number(solver: str, name: str, value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if math.isnan(number):
        raise InputError(f"the option {name} of {solver} takes a number, not {shown(value)}")
    return number
