"""Solving: peg, pick a method, run it, verify."""
