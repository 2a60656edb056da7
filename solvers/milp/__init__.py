"""The Pyomo back ends."""
