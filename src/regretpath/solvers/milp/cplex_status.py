"""The package's one use of Pyomo's private state: how a CPLEX run ended.

Pyomo reports a run that stopped at a node or solution limit as an error, and gives no public way to tell it
from a real one. `tests/project/test_private_uses.py` fails if Pyomo renames the attribute that is read here.
"""

from typing import Any

from regretpath.solvers.milp.solver_call import SolverOutcome


def read_cplex_status(solver: Any, results: Any, outcome: SolverOutcome) -> bool:
    """Add the node count to the outcome, and return whether CPLEX stopped at a limit."""
    from pyomo.opt import SolverStatus

    solution = solver._solver_model.solution
    outcome.nodes = solution.progress.get_num_nodes_processed()
    outcome.timed_out |= solution.get_status() == solution.status.MIP_time_limit_infeasible
    is_at_a_limit = any(word in solution.get_status_string() for word in ("limit", "abort"))
    if is_at_a_limit:
        results.solver.status = SolverStatus.warning
    return is_at_a_limit
