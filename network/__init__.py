"""Interval networks as arrays: shortest paths, regret, generators and file formats."""
