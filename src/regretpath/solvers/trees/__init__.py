"""Exact methods for the tree problem."""
