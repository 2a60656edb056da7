"""Solving an instance that a modeller has changed.

The solver gets a copy that is rescaled and perhaps pegged.
"""
