"""Building a Pyomo model for a problem, and solving it on any MILP solver."""
