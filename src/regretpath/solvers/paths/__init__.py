"""Exact methods for the path problem."""
