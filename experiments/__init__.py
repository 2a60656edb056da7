"""Comparisons, studies and benchmarks."""
