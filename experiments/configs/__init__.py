"""The experiment configurations that ship with the package."""
