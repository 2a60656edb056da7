"""Interval networks as arrays, with their distances, regrets, tolerances and generators."""
